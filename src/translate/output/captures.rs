//! Output that is held back, to become a value.

use std::collections::VecDeque;

use super::Output;
use crate::diagnostic::Diagnostic;
use crate::escape::Markup;
use crate::limits::Limit;
use crate::notation::Escape;
use crate::translate::values::{Heap, Kind, Marks, Value};

/// Where held output begins: in the buffer, and among the splices.
#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub offset: usize,
    pub splices: usize,
    /// If not, it is held only in case a left-recursive rule asks for it, and else stays where it is.
    pub is_capture: bool,
    /// The target's state before it, and at its start.
    outer: (Markup, Escape),
    markup: Markup,
}

impl Output<'_> {
    #[inline(always)]
    pub fn begin_capture(&mut self) {
        let (outer, markup) = ((self.markup, self.escaped), self.markup.captured());
        self.holds.push(Hold {
            offset: self.used,
            splices: self.splices.len(),
            is_capture: true,
            outer,
            markup,
        });
        (self.markup, self.escaped) = (markup, Escape::None);
    }

    /// Holds what a nonterminal writes, for a label on the head of a left-recursive rule.
    #[inline(always)]
    pub fn hold(&mut self) {
        let (outer, markup) = ((self.markup, self.escaped), self.markup);
        self.holds.push(Hold {
            offset: self.used,
            splices: self.splices.len(),
            is_capture: false,
            outer,
            markup,
        });
    }

    /// Ends a `hold`, and leaves what it gathered in place.
    #[inline(always)]
    pub fn release(&mut self) {
        self.holds.pop();
    }

    /// The common case of [`Self::take`].
    #[inline(always)]
    pub fn try_take(&mut self, heap: &mut Heap) -> Option<Value> {
        let hold = self.holds.last().filter(|hold| hold.splices == self.splices.len())?;
        let is_allowed = self.used - hold.offset <= self.limits.get(Limit::ValueSize);
        let range = heap.try_add(&self.buffer, hold.offset..self.used).filter(|_| is_allowed)?;
        let marks = Marks::of_output(self.markup.change_from(hold.markup), self.escaped);
        (self.used, self.markup) = (hold.offset, hold.markup);
        Some(Value::text(Kind::Output, marks, range))
    }

    /// Takes out what the latest hold has gathered, and lets it go on gathering.
    pub fn take(&mut self, heap: &mut Heap) -> Result<Value, Diagnostic> {
        let Some(&Hold { offset, splices, markup, .. }) = self.holds.last() else {
            return Ok(Value::EMPTY);
        };
        let marks = Marks::of_output(self.markup.change_from(markup), self.escaped);
        let spliced: usize = self.splices[splices..].iter().map(|(_, part)| part.len()).sum();
        let length = self.used - offset + spliced;
        self.limits.check(Limit::ValueSize, length, "a capture")?;
        let own = Value::text(Kind::Output, marks, heap.add(&self.buffer[offset..self.used]));
        (self.used, self.markup) = (offset, markup);
        if spliced == 0 {
            return Ok(own);
        }
        let (mut pieces, mut done) =
            (VecDeque::with_capacity(2 * (self.splices.len() - splices) + 1), 0);
        for (at, part) in self.splices.drain(splices..) {
            pieces.extend((at - offset > done).then(|| own.part(done..at - offset)));
            pieces.push_back(part);
            done = at - offset;
        }
        pieces.extend((own.len() > done).then(|| own.part(done..own.len())));
        Ok(match pieces[0] {
            only if pieces.len() == 1 => Value::new(only.kind(), marks, only.index(), length),
            _ => heap.rope(pieces, marks, length),
        })
    }

    /// Ends a capture whose output has been taken.
    #[inline(always)]
    fn end_capture(&mut self) {
        if let Some(hold) = self.holds.pop() {
            (self.markup, self.escaped) = hold.outer;
        }
    }

    /// The common case of [`Self::capture`].
    #[inline(always)]
    pub fn try_capture(&mut self, heap: &mut Heap) -> Option<Value> {
        self.try_take(heap).inspect(|_| self.end_capture())
    }

    /// Ends the latest capture, and gives what it gathered.
    #[inline]
    pub fn capture(&mut self, heap: &mut Heap) -> Result<Value, Diagnostic> {
        let output = self.try_take(heap).map_or_else(|| self.take(heap), Ok)?;
        self.end_capture();
        Ok(output)
    }

    /// For an editor: all that has not been sent, with the splices in their places.
    #[cfg(feature = "lsp")]
    pub fn unsent_text(&self, heap: &Heap) -> Vec<u8> {
        let (mut text, mut done) = (Vec::new(), 0);
        for &(at, output) in &self.splices {
            text.extend(&self.buffer[std::mem::replace(&mut done, at)..at]);
            heap.pieces(output).for_each(|piece| text.extend(&heap.bytes()[piece]));
        }
        [&text, &self.buffer[done..self.used]].concat()
    }

    pub fn depth(&self) -> usize {
        self.holds.len()
    }

    /// Ends the holds that an error cut short. What a capture has gathered never reaches the target.
    pub fn abandon_to(&mut self, depth: usize) {
        while self.holds.len() > depth
            && let Some(hold) = self.holds.pop()
        {
            if hold.is_capture {
                self.splices.truncate(hold.splices);
                (self.used, (self.markup, self.escaped)) = (hold.offset, hold.outer);
            }
        }
    }
}
