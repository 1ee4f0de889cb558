//! The filters of `${x|filter}` that take no regex.
//!
//! **Invariant.** A filter of output gives output, and a filter of anything else gives a string,
//! unless it says otherwise. So what is escaped once is not escaped again, and what is not yet will be.
//!
//! For that, output that an escape has rewritten is taken as [`Characters`], of which `&amp;` is
//! one. If a capture of `r&d` holds `r&amp;d`, its `length` is 3, `slice(0, 2)` is `r&amp;`, and
//! `upper` is `R&amp;D`.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr_iter, memmem::find_iter};

use super::arithmetic::{self, integer};
use super::executor::{Done, Executor};
use super::meter::cost;
use super::quick_filters::{is_lower_ascii, nth_start, offset, trimmed};
use crate::bytecode::Operand;
use crate::diagnostic::closest;
use crate::escape::holes::{self, Deferred, Piece};
use crate::escape::{self, Markup, decode};
use crate::matching::{character_at, count_characters, find, is_continuation};
use crate::notation::{Escape, Filter};
use crate::translate::values::{Heap, Kind, Marks, Value};

/// Changing the case of a byte, or decoding it, takes as long as copying this many.
const SLOW_BYTE: usize = 8;

/// Where a text is split. Most have few pieces.
type Cuts = smallvec::SmallVec<[Range<usize>; 32]>;

/// A flat text as its characters.
pub(super) struct Characters<'a> {
    bytes: &'a [u8],
    /// The sequences that an escape wrote.
    sequences: Vec<Range<usize>>,
}

impl<'a> Characters<'a> {
    #[inline]
    pub fn of(text: Value, heap: &'a Heap) -> Self {
        let (bytes, escaped) = (heap.get(text), text.marks().escaped());
        let has_sequences = text.is(Kind::Output) && escaped != Escape::None;
        Self {
            bytes,
            sequences: if has_sequences { escape::sequences(bytes, escaped) } else { Vec::new() },
        }
    }

    pub fn into_sequences(self) -> Vec<Range<usize>> {
        self.sequences
    }

    /// The sequence that this offset would cut in two.
    pub fn cut_by(&self, offset: usize) -> Option<&Range<usize>> {
        self.sequences
            .get(self.sequences.partition_point(|it| it.end <= offset))
            .filter(|it| it.start < offset)
    }

    pub fn count_before(&self, offset: usize) -> usize {
        let hidden = self
            .sequences
            .iter()
            .take_while(|it| it.start < offset)
            .map(|it| it.end.min(offset) - it.start - 1);
        count_characters(&self.bytes[..offset]) - hidden.sum::<usize>()
    }

    /// The offset of a character. A negative index counts from the end.
    fn offset(&self, index: i64) -> usize {
        if self.sequences.is_empty() {
            return offset(self.bytes, index);
        }
        nth_start(self.bytes, index, |at| self.cut_by(at).is_none())
    }

    /// With `change` applied to all but the sequences and the holes of a macro.
    fn changed(&self, change: impl Fn(&str) -> Cow<str>, deferred: Option<Deferred>) -> Vec<u8> {
        let (mut changed, mut done) = (Vec::with_capacity(self.bytes.len()), 0);
        for kept in self
            .sequences
            .iter()
            .cloned()
            .chain(std::iter::once(self.bytes.len()..self.bytes.len()))
        {
            for piece in holes::pieces(&self.bytes[done..kept.start]) {
                match (piece, deferred) {
                    (Piece::Text(text), _) => changed.extend_from_slice(change(text).as_bytes()),
                    (Piece::Mark(mark), Some(deferred)) => {
                        _ = holes::defer(&mut changed, mark, deferred)
                    }
                    (Piece::Mark(mark), None) => changed.extend_from_slice(mark),
                }
            }
            done = kept.end;
            changed.extend_from_slice(&self.bytes[kept]);
        }
        changed
    }
}

impl Executor<'_, '_> {
    pub(super) fn filter(
        &mut self,
        filter: Filter,
        subject: Operand,
        argument: Operand,
        second: Operand,
    ) -> Done<Value> {
        let (value, count) = (self.read(subject)?, |count: usize| Ok(Value::integer(count as i64)));
        self.meter.add(cost::FILTER);
        match (filter, value.kind()) {
            (Filter::Escape(Escape::None), Kind::Output | Kind::Rope)
            | (Filter::Integer, Kind::Integer) => return Ok(value),
            (Filter::Integer, Kind::Real) => {
                return arithmetic::truncate(arithmetic::real(value, self.heap)?);
            }
            (Filter::Character, _) => {
                let code = u32::try_from(integer(value, self.heap)?).ok();
                return Ok(Value::character(
                    code.and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER),
                ));
            }
            (Filter::Length, Kind::List) => return count(self.heap.items(value).len()),
            (Filter::Slice, Kind::List) => {
                return self.bounds(argument, second).and_then(|it| self.sublist(value, it));
            }
            (Filter::Math(function), _) => return self.math(function, value, argument),
            (Filter::Join, _) => return self.join(value, argument),
            _ => {}
        }
        let text = self.text(value)?;
        if self.has_hole(text)
            && let Some(mark) = self.postpone_filter(filter, text, argument, second)?
        {
            return Ok(mark);
        }
        // What leaves a text as it is leaves its type too.
        let part = |range: Range<usize>| match range.len() == text.len() && value.is_text() {
            true => Ok(if value.is(Kind::Rope) { text } else { value }),
            false => Ok(like(text, text.part(range))),
        };
        match filter {
            Filter::Length => count(Characters::of(text, self.heap).count_before(text.len())),
            Filter::Code => {
                count(character_at(self.heap.get(text), 0).map_or(0, |(first, _)| first as usize))
            }
            Filter::Integer => {
                let number = self.heap.lossy(text).trim().parse().ok();
                number
                    .map(Value::integer)
                    .ok_or_else(|| self.heap.wrong_type("an integer's digits", value))
            }
            Filter::Real => {
                let number =
                    self.heap.lossy(text).trim().parse().ok().filter(|real: &f64| real.is_finite());
                number
                    .map(Value::real)
                    .ok_or_else(|| self.heap.wrong_type("a real's digits", value))
            }
            Filter::Find => {
                let needle = self.read_text(argument)?;
                let found = find(self.heap.get(text), self.heap.get(needle));
                self.meter.handle(text.len())?;
                found.map_or(Ok(Value::integer(-1)), |at| {
                    count(Characters::of(text, self.heap).count_before(at))
                })
            }
            Filter::Common => {
                let other = self.read_text(argument)?;
                let (own, other) = (self.heap.get(text), self.heap.get(other));
                let same = own.iter().zip(other).take_while(|(a, b)| a == b).count();
                let is_cut = own.get(same).is_some_and(|&byte| is_continuation(byte));
                count(Characters::of(text, self.heap).count_before(same) - usize::from(is_cut))
            }
            Filter::Trim => part(trimmed(self.heap.get(text))),
            Filter::Slice => {
                let (from, to) = self.bounds(argument, second)?;
                let characters = Characters::of(text, self.heap);
                let (start, end) =
                    (characters.offset(from), to.map_or(text.len(), |to| characters.offset(to)));
                self.meter
                    .handle(2 * start.min(text.len() - start) + 2 * end.min(text.len() - end))?;
                part(start.min(end)..end)
            }
            Filter::Lower if is_lower_ascii(self.heap.get(text)) => part(0..text.len()),
            Filter::Lower => {
                self.rewritten(text, Some(Deferred::Lower), |it| it.to_lowercase().into())
            }
            Filter::Upper => {
                self.rewritten(text, Some(Deferred::Upper), |it| it.to_uppercase().into())
            }
            Filter::Entities => self.decoded(text, b'&', decode::decode_entities),
            Filter::Unurl => self.decoded(text, b'%', decode::decode_percents),
            Filter::Repeat => {
                let times = self.read(argument).and_then(|times| integer(times, self.heap))?;
                let times = usize::try_from(times).unwrap_or(0);
                self.meter.make(text.len().saturating_mul(times))?;
                self.made_like(text, &self.heap.get(text).repeat(times))
            }
            Filter::Escape(escape) => self.escaped(text, escape),
            Filter::Split => self.split(text, argument),
            Filter::Nearest => self.nearest(text, argument),
            Filter::Literal => self.quoted(text, b'"', b"\\\"\n\t"),
            Filter::Template => self.quoted(text, b'`', b"\\`$\n\t"),
            Filter::String | Filter::Character | Filter::Join | Filter::Math(_) => {
                Ok(text.retyped(Kind::String))
            }
        }
    }

    /// The item of a list that `text` is most likely a slip for.
    fn nearest(&mut self, text: Value, list: Operand) -> Done<Value> {
        let list = self.read(list).and_then(|list| self.must_be_list(list))?;
        let items = self.heap.items(list).clone();
        let items = items.into_iter().map(|item| self.text(item)).collect::<Done<Vec<_>>>()?;
        self.meter.spend(items.iter().map(|item| cost::FILTER + item.len() * text.len()).sum())?;
        let names = Vec::from_iter(items.iter().map(|&item| self.heap.lossy(item)));
        let found = closest(&self.heap.lossy(text), names.iter().map(|name| &**name));
        let position = names.iter().position(|name| Some(&**name) == found);
        Ok(position.map_or(Value::EMPTY, |position| items[position]))
    }

    pub(super) fn bounds(&mut self, first: Operand, second: Operand) -> Done<(i64, Option<i64>)> {
        let mut bound = |operand| self.read(operand).and_then(|bound| integer(bound, self.heap));
        Ok((bound(first)?, (second != Operand::NOWHERE).then(|| bound(second)).transpose()?))
    }

    fn sublist(&mut self, list: Value, (from, to): (i64, Option<i64>)) -> Done<Value> {
        let length = self.heap.items(list).len();
        let position = |index: i64| {
            if index < 0 {
                length.saturating_add_signed(index as isize)
            } else {
                length.min(index as usize)
            }
        };
        let end = to.map_or(length, position);
        let items: Vec<_> =
            self.heap.items(list).range(position(from).min(end)..end).copied().collect();
        let items = items.into_iter().map(|item| self.heap.share(item)).collect();
        self.new_list(items)
    }

    /// A new text that is output if `model` is.
    pub(super) fn made_like(&mut self, model: Value, text: &[u8]) -> Done<Value> {
        self.meter.make(text.len())?;
        let marks = if model.is(Kind::Output) { model.marks().of_part() } else { Marks::NONE };
        Ok(like(model, Value::text(model.kind(), marks, self.heap.add(text))))
    }

    fn rewritten(
        &mut self,
        text: Value,
        deferred: Option<Deferred>,
        change: impl Fn(&str) -> Cow<str>,
    ) -> Done<Value> {
        let is_ascii = self.heap.get(text).is_ascii() && deferred.is_some();
        self.meter.handle(if is_ascii { 0 } else { SLOW_BYTE * text.len() })?;
        self.made_like(text, &Characters::of(text, self.heap).changed(change, deferred))
    }

    fn decoded(
        &mut self,
        text: Value,
        opener: u8,
        decode: impl Fn(&str) -> Cow<str>,
    ) -> Done<Value> {
        let text = text.retyped(Kind::String);
        if memchr::memchr(opener, self.heap.get(text)).is_some() {
            self.rewritten(text, None, decode)
        } else {
            Ok(text)
        }
    }

    /// A flat text as output.
    pub(super) fn escaped(&mut self, text: Value, escape: Escape) -> Done<Value> {
        if escape == Escape::None || escape::is_plain(self.heap.get(text), escape) {
            return Ok(text.retyped(Kind::Output));
        }
        let (mut escaped, mut is_rewritten) = (Vec::new(), false);
        // An escape may be sixteen times as long as its character, so the limit is met on the way.
        let mut rest = self.heap.get(text);
        while !rest.is_empty() {
            const PART: usize = 4 << 20;
            let length = (rest.len().min(PART)..rest.len())
                .find(|&at| !is_continuation(rest[at]) && rest[at] != b',');
            let part = rest.split_off(..length.unwrap_or(rest.len())).unwrap_or_default();
            is_rewritten |= escape::write(&mut escaped, part, escape, Markup::CONTENT);
            self.meter.handle(SLOW_BYTE / 2 * part.len())?;
            self.meter.make(escaped.len())?;
        }
        let marks = Marks::of_output(0, if is_rewritten { escape } else { Escape::None });
        Ok(Value::text(Kind::Output, marks, self.heap.add(&escaped)))
    }

    /// The text as the notation spells it between these marks.
    fn quoted(&mut self, text: Value, mark: u8, hidden: &[u8]) -> Done<Value> {
        self.meter.handle(SLOW_BYTE * text.len())?;
        let mut quoted = vec![mark];
        for &byte in self.heap.get(text) {
            quoted.extend(hidden.contains(&byte).then_some(b'\\'));
            quoted.push(match byte {
                b'\n' => b'n',
                b'\t' => b't',
                other => other,
            });
        }
        quoted.push(mark);
        self.made_like(Value::EMPTY, &quoted)
    }

    /// With an empty separator, the characters.
    fn split(&mut self, text: Value, separator: Operand) -> Done<Value> {
        let separator = self.read_text(separator)?;
        let (bytes, separator) = (self.heap.get(text), self.heap.get(separator));
        let most = self.meter.limits().get(crate::Limit::Values);
        let mut cuts = Cuts::new();
        match separator.len() {
            0 => {
                let starts = (1..bytes.len()).filter(|&at| !is_continuation(bytes[at]));
                cuts.extend(starts.map(|at| at..at).take(most))
            }
            1 => cuts.extend(memchr_iter(separator[0], bytes).map(|at| at..at + 1).take(most)),
            length => cuts.extend(find_iter(bytes, separator).map(|at| at..at + length).take(most)),
        }
        self.pieces_between(text, &cuts)
    }

    /// The list of what lies between these parts of a flat text. The empty text has no pieces.
    pub(super) fn pieces_between(&mut self, text: Value, cuts: &[Range<usize>]) -> Done<Value> {
        let characters = Characters::of(text, self.heap);
        let (mut pieces, mut done) = (Vec::with_capacity(cuts.len() + 1), 0);
        for cut in cuts {
            if characters.cut_by(cut.start).or(characters.cut_by(cut.end)).is_none() {
                pieces.push(like(text, text.part(done..cut.start)));
                done = cut.end;
            }
        }
        if text.len() > 0 {
            pieces.push(like(text, text.part(done..text.len())));
        }
        self.new_list(pieces.into())
    }

    /// If any part is output, the others are escaped and the result is output.
    fn join(&mut self, list: Value, separator: Operand) -> Done<Value> {
        let (list, separator) = (self.must_be_list(list)?, self.read(separator)?);
        let is_output =
            separator.is_output() || self.heap.items(list).iter().any(|item| item.is_output());
        let escaping = if is_output {
            crate::bytecode::Escaping::Language
        } else {
            crate::bytecode::Escaping::Off
        };
        self.output.begin_capture();
        for index in 0..self.heap.items(list).len() {
            if index > 0 {
                self.write(separator, escaping)?;
            }
            self.write(self.heap.items(list)[index], escaping)?;
        }
        let joined = self.output.capture(self.heap)?;
        Ok(if is_output { joined } else { self.text(joined)?.retyped(Kind::String) })
    }
}

/// `text` as output if `model` is, and else as a string.
pub(super) fn like(model: Value, text: Value) -> Value {
    text.retyped(if model.is(Kind::Output) { Kind::Output } else { Kind::String })
}
