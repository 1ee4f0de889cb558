//! A token: a terminal, and a range of the text.

use std::ops::Range;

use crate::grammar::Terminal;
use crate::language::Dialect;
use crate::matching::Verdict;
use crate::translate::values::Class;

/// A verdict's payload is a class above a terminal.
const CLASS_SHIFT: u32 = 19;
pub(super) const TERMINAL_BITS: u32 = (1 << CLASS_SHIFT) - 1;

/// The fields lie apart, or they would be copied as one wide word just after being written as
/// several, which stalls the processor.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub(crate) struct Token {
    pub start: usize,
    pub terminal: Terminal,
    pub end: usize,
    /// Its class, and whether it is plain, where a verdict has them.
    bits: u32,
}

impl Token {
    /// Stands in the lookahead while there is none.
    pub const NONE: Terminal = Terminal(u32::MAX);
    pub(super) const START: Self = Self::new(Self::NONE, Class::Text, 0..0);

    pub const fn new(terminal: Terminal, class: Class, range: Range<usize>) -> Self {
        Self { terminal, bits: (class as u32) << CLASS_SHIFT, start: range.start, end: range.end }
    }

    /// Moves `from` here a field at a time, and leaves no token there.
    #[inline(always)]
    pub(super) fn take(&mut self, from: &mut Self) {
        (self.start, self.end) = (from.start, from.end);
        (self.terminal, self.bits) = (std::mem::replace(&mut from.terminal, Self::NONE), from.bits);
    }

    /// One that takes up no text, for a repair to insert.
    pub fn missing(dialect: &Dialect, terminal: Terminal, at: usize) -> Self {
        let pattern =
            dialect.lexicon.pattern(terminal).map(|it| Class::of_pattern(it.rule.conversion));
        let class = pattern.or(dialect.setup().special(terminal).map(Class::of_special));
        Self::new(terminal, class.unwrap_or(Class::Text), at..at)
    }

    #[inline(always)]
    pub(super) fn of_verdict(verdict: Verdict, range: Range<usize>) -> Self {
        Self {
            terminal: Terminal(verdict.bits() & TERMINAL_BITS),
            bits: verdict.bits(),
            start: range.start,
            end: range.end,
        }
    }

    /// What the automaton says of a token of this kind. Nothing if the terminal does not fit in it.
    pub(super) fn verdict_bits(terminal: Terminal, class: Class) -> Option<u32> {
        const _: () = assert!(Verdict::PAYLOAD >> CLASS_SHIFT == 15);
        (terminal.0 <= TERMINAL_BITS).then_some((class as u32) << CLASS_SHIFT | terminal.0)
    }

    #[inline(always)]
    pub fn class(&self) -> Class {
        Class::numbered(self.bits >> CLASS_SHIFT)
    }

    #[inline(always)]
    pub(super) fn is(&self, class: Class) -> bool {
        self.bits >> CLASS_SHIFT & 15 == class as u32
    }

    /// The two classes differ in one bit.
    #[inline(always)]
    pub(super) fn is_integer(&self) -> bool {
        const EITHER: u32 = Class::Integer as u32 ^ Class::ClassicInteger as u32;
        const _: () = assert!(EITHER.is_power_of_two());
        self.bits & (15 & !EITHER) << CLASS_SHIFT == (Class::Integer as u32) << CLASS_SHIFT
    }

    /// The automaton saw nothing in it to decode, and nothing for the language's escape to rewrite.
    #[inline(always)]
    pub(super) fn is_plain(&self) -> bool {
        self.bits & Verdict::WITNESSED != 0
    }

    #[inline(always)]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }
}
