//! What the labels of the open rules stand for.
//!
//! They form one stack, in which each rule's are in the order of their slots. A label on a token is
//! only a range of the input until the window moves on.

use super::Machine;
use super::lexer::{Class, Token};
use super::output::Target;
use crate::diagnostic::{Diagnostic, codes};
use crate::language::HEAD_SLOT;
use crate::notation::Label;
use crate::value::{Str, Value};

#[derive(Debug, Clone)]
pub(super) enum Kept {
    Token(Token),
    /// A token whose text has left the window.
    Saved(Token, Str),
    Value(Value),
    /// Which alternative a group took.
    Taken(u32),
    /// The nonterminal's output is held, for a label on the head of a left-recursive rule.
    Hold,
}

#[derive(Default)]
pub(super) struct Labels {
    entries: Vec<Entry>,
    /// Where the current rule's begin.
    pub base: usize,
}

struct Entry {
    slot: u32,
    /// Neither this entry nor any under it refers to the window.
    settled: bool,
    kept: Kept,
}

impl Labels {
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn keep(&mut self, slot: u32, kept: Kept) {
        self.entries.push(Entry { slot, settled: false, kept });
    }

    #[inline]
    pub fn get(&self, slot: u32) -> Option<&Kept> {
        self.entries[self.base..]
            .iter()
            .rev()
            .find(|entry| entry.slot == slot)
            .map(|entry| &entry.kept)
    }

    /// Empties the current rule's labels from this slot on.
    #[inline]
    pub fn clear_from(&mut self, slot: u32) {
        while self.entries.len() > self.base
            && self.entries.pop_if(|entry| entry.slot >= slot).is_some()
        {}
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.entries.iter().filter_map(|entry| match &entry.kept {
            Kept::Value(value) => Some(value),
            _ => None,
        })
    }

    pub fn holds_output(&self) -> bool {
        matches!(self.entries.get(self.base), Some(Entry { kept: Kept::Hold, .. }))
    }

    /// Forgets the labels of the rule that is being left, which has some.
    #[inline(always)]
    pub fn drop_own(&mut self, target: &mut Target) {
        // A label on a token needs no drop.
        std::mem::forget(self.entries.pop_if(|entry| matches!(entry.kept, Kept::Token(_))));
        if self.entries.len() > self.base {
            self.drop_rest(target);
        }
    }

    #[inline(never)]
    fn drop_rest(&mut self, target: &mut Target) {
        if self.holds_output() {
            target.release();
        }
        self.truncate(self.base);
    }

    #[inline]
    pub fn truncate(&mut self, length: usize) {
        self.entries.truncate(length);
    }

    /// Copies the text of every labelled token out of the window.
    pub fn settle(&mut self, window: &str) {
        for entry in self.entries.iter_mut().rev().take_while(|entry| !entry.settled) {
            if let Kept::Token(token) = entry.kept {
                entry.kept = Kept::Saved(token, window[token.range()].into());
            }
            entry.settled = true;
        }
    }

    /// What a label stands for, and the regex group that is meant. Nothing if it was not reached.
    #[inline]
    pub fn find(&self, label: &Label) -> Option<(&Kept, Option<usize>)> {
        let was_taken = |&(slot, number): &(u32, u32)| matches!(self.get(slot), Some(&Kept::Taken(taken)) if taken == number);
        for source in label.sources.iter().rev() {
            if let Some(kept) = self.get(source.slot)
                && source.taken.iter().all(was_taken)
            {
                return Some((kept, source.group));
            }
        }
        None
    }
}

impl Machine<'_> {
    /// Gives a label on a left-recursive head what its nonterminal has written so far.
    pub(super) fn take_head(&mut self) -> Result<(), Diagnostic> {
        if !self.labels.holds_output() {
            let message = "a label on the head of this rule needs output that has already gone out";
            return Err(Diagnostic::new(codes::OUTPUT_GONE, message)
                .note("the rule was added while the parser was inside its nonterminal")
                .help("label the head in one of the language's own rules, which makes it hold the output"));
        }
        let output = self.target.take()?;
        self.labels.keep(HEAD_SLOT, Kept::Value(Value::Output(output)));
        Ok(())
    }

    /// Labels the source from the first token of a group to its last.
    pub(super) fn close_spelling(&mut self, slot: u32) -> Result<(), Diagnostic> {
        let reader = &mut self.reader;
        let start = reader.spellings.pop().unwrap_or_default().min(reader.cursor);
        let token = Token { start, end: reader.cursor, class: Class::Text, ..reader.last };
        self.labels.keep(slot, Kept::Token(token));
        self.limits.check(crate::Limit::ValueSize, token.range().len(), "a label's text")
    }
}
