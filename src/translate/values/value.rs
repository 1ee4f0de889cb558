//! One value.

use std::ops::Range;

use crate::constant::Constant;
use crate::escape;
use crate::notation::Escape;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Integer,
    String,
    /// Finished target text, which is never escaped again by default.
    Output,
    Identifier,
    /// Long output, as a list of pieces. Splicing it into the next capture copies nothing, which
    /// keeps nested captures linear in the size of the target.
    Rope,
    Character,
    Real,
    /// A stretch of a text that is being read, for a message to point at.
    Place,
    List,
    /// A token whose text is yet to become its value, with the characters on both sides of it.
    Token,
    /// A label on something that was read before any rule asked for it.
    Lost,
    Unset,
}

/// What is known of a text, so that writing it need not look at it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Marks(pub u32);

impl Marks {
    pub const NONE: Self = Self(0);
    /// On the empty string of a label that was not reached.
    const ABSENT: u32 = 1 << 7;

    /// Of a string that this escape leaves as it is.
    #[inline(always)]
    pub fn plain(escape: Escape) -> Self {
        Self(escape::bit(escape).into())
    }

    /// Of output: how it leaves the target's markup, and which escape wrote sequences in it.
    #[inline(always)]
    pub fn of_output(markup_change: u8, escaped: Escape) -> Self {
        Self(u32::from(markup_change) << 8 | (escaped as u32) << 12)
    }

    #[inline(always)]
    pub fn markup_change(self) -> u8 {
        (self.0 >> 8) as u8 & 7
    }

    #[inline(always)]
    pub fn escaped(self) -> Escape {
        Escape::ALL.get(self.0 as usize >> 12 & 7).copied().unwrap_or(Escape::None)
    }

    #[inline(always)]
    pub fn is_escaped(self) -> bool {
        self.0 >> 12 & 7 != 0
    }

    /// Of a part of the text.
    pub fn of_part(self) -> Self {
        Self(self.0 & !(7 << 8 | Self::ABSENT))
    }
}

/// Two plain words, and not an enum: those are written a field at a time and then read whole,
/// which stalls the processor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Value {
    /// From the low end: the kind, 24 bits of marks, and a text's length.
    head: u64,
    /// A number, or where a text starts, or the index of a list.
    word: u64,
}

impl Value {
    pub const UNSET: Self = Self::new(Kind::Unset, Marks::NONE, 0, 0);
    pub const LOST: Self = Self::new(Kind::Lost, Marks::NONE, 0, 0);
    pub const EMPTY: Self = Self::new(Kind::String, Marks(0x1f), 0, 0);
    pub const ABSENT: Self = Self::new(Kind::String, Marks(0x1f | Marks::ABSENT), 0, 0);
    pub const LONGEST: usize = u32::MAX as usize;

    #[inline(always)]
    pub const fn new(kind: Kind, marks: Marks, word: usize, length: usize) -> Self {
        Self {
            head: kind as u64 | (marks.0 as u64 & 0xff_ffff) << 8 | (length as u64) << 32,
            word: word as u64,
        }
    }

    #[inline(always)]
    pub fn integer(number: i64) -> Self {
        Self { head: Kind::Integer as u64, word: number as u64 }
    }

    pub fn real(number: f64) -> Self {
        Self { head: Kind::Real as u64, word: number.to_bits() }
    }

    pub fn character(character: char) -> Self {
        Self::new(Kind::Character, Marks::NONE, character as usize, 0)
    }

    #[inline(always)]
    pub fn text(kind: Kind, marks: Marks, range: Range<usize>) -> Self {
        Self::new(kind, marks, range.start, range.end - range.start)
    }

    #[inline(always)]
    pub fn string(range: Range<usize>) -> Self {
        Self::text(Kind::String, Marks::NONE, range)
    }

    /// `range` of the text with this number.
    #[inline(always)]
    pub fn place(text: u32, range: Range<usize>) -> Self {
        Self::new(
            Kind::Place,
            Marks(text),
            range.start,
            (range.end - range.start).min(Self::LONGEST),
        )
    }

    /// Keeps a copy from reading both words at once, for a value that may just have been written.
    #[inline(always)]
    pub fn by_words(self) -> Self {
        Self { word: std::hint::black_box(self.word), ..self }
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        use Kind::*;
        match self.head as u8 {
            0 => Integer,
            1 => String,
            2 => Output,
            3 => Identifier,
            4 => Rope,
            5 => Character,
            6 => Real,
            7 => Place,
            8 => List,
            9 => Token,
            10 => Lost,
            _ => Unset,
        }
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        self.head as u8 == kind as u8
    }

    /// Whether copying it is all that it takes to read it.
    #[inline(always)]
    pub fn is_simple(self) -> bool {
        (self.head as u8) < Kind::List as u8
    }

    /// The same, but for noting that a list is shared.
    #[inline(always)]
    pub fn is_ready(self) -> bool {
        (self.head as u8) <= Kind::List as u8
    }

    /// Whether it is a text in one piece.
    #[inline(always)]
    pub fn is_flat(self) -> bool {
        (Kind::String as u8..=Kind::Identifier as u8).contains(&(self.head as u8))
    }

    #[inline]
    pub fn is_text(self) -> bool {
        (Kind::String as u8..=Kind::Character as u8).contains(&(self.head as u8))
    }

    #[inline]
    pub fn is_output(self) -> bool {
        self.is(Kind::Output) || self.is(Kind::Rope)
    }

    #[inline(always)]
    pub fn marks(self) -> Marks {
        Marks(self.head as u32 >> 8)
    }

    /// In bytes, of a text.
    #[inline(always)]
    pub fn len(self) -> usize {
        (self.head >> 32) as usize
    }

    /// Of the heap for a flat text or a token, and of its text for a place.
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.word as usize..self.word as usize + self.len()
    }

    /// Of a list or a rope.
    #[inline]
    pub fn index(self) -> usize {
        self.word as usize
    }

    pub fn moved_to(self, start: usize) -> Self {
        Self { word: start as u64, ..self }
    }

    /// The same kind of text, with only this range of its bytes.
    #[inline]
    pub fn part(self, range: Range<usize>) -> Self {
        Self::new(
            self.kind(),
            self.marks().of_part(),
            self.word as usize + range.start,
            range.len(),
        )
    }

    #[inline]
    pub fn retyped(self, kind: Kind) -> Self {
        if self.is(kind) { self } else { Self::text(kind, Marks::NONE, self.range()) }
    }

    #[inline(always)]
    pub fn as_integer(self) -> Option<i64> {
        self.is(Kind::Integer).then_some(self.word as i64)
    }

    pub fn as_real(self) -> Option<f64> {
        self.is(Kind::Real).then(|| f64::from_bits(self.word))
    }

    pub fn as_character(self) -> Option<char> {
        char::from_u32(self.word as u32).filter(|_| self.is(Kind::Character))
    }

    /// A number or a character, which needs no heap.
    pub fn as_scalar(self) -> Option<Constant> {
        (self.as_integer().map(Constant::Integer))
            .or(self.as_real().map(Constant::Real))
            .or(self.as_character().map(Constant::Character))
    }

    pub fn type_name(self) -> &'static str {
        match self.kind() {
            Kind::Integer => "an integer",
            Kind::Real => "a real",
            Kind::Character => "a character",
            Kind::String | Kind::Token => "a string",
            Kind::Identifier => "an identifier",
            Kind::Output | Kind::Rope => "output",
            Kind::Place => "a place",
            Kind::List => "a list",
            Kind::Lost | Kind::Unset => "unset",
        }
    }
}
