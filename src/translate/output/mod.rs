//! The target: a buffer that streams out, except for what captures hold back.

mod captures;
mod digits;
mod short;

use std::io::Write;
use std::ops::Range;

use self::captures::Hold;
pub(crate) use self::short::Short;
use super::values::{BLOCK, Heap, Kind, Marks, Roots, Value, copy_block};
use crate::budget::unwritable;
use crate::bytecode::{Escaping, FixedText};
use crate::diagnostic::{Diagnostic, codes};
use crate::escape::{self, Markup, holes};
use crate::limits::{Limit, Limits};
use crate::matching::is_continuation;
use crate::notation::Escape;

const CHUNK: usize = 64 << 10;
/// How much of the buffer's memory is left to the next source.
const KEPT_MEMORY: usize = 1 << 20;
/// Longer text is escaped in parts, so that they can go out or meet the limit.
const LONGEST_ESCAPED: usize = 4 << 20;
/// No escape writes more for one byte.
const LONGEST_SEQUENCE: usize = 24;
/// Output up to this long is copied into a capture; longer output is spliced in.
const COPIED: usize = 256;

type Written = Result<(), Diagnostic>;

pub(crate) struct Output<'a> {
    /// Longer than what is `used`.
    buffer: Vec<u8>,
    used: usize,
    markup: Markup,
    /// The language's escape, and the marks of a string that it leaves as it is.
    escape: Escape,
    plain: u32,
    /// The escape that has rewritten a character since the latest capture began.
    escaped: Escape,
    holds: Vec<Hold>,
    /// Long output that belongs before these offsets of the buffer.
    splices: Vec<(usize, Value)>,
    /// Under LaTeX: where the latest value ends, and the last byte that has gone out.
    value_end: usize,
    last_sent: u8,
    /// A macro has been begun, so what goes out must be checked for its holes.
    pub may_have_holes: bool,
    scratch: Vec<u8>,
    writer: &'a mut dyn Write,
    limits: Limits,
}

impl<'a> Output<'a> {
    /// `buffer` is only for its memory, which [an earlier output](Self::into_buffer) may have left.
    pub fn new(writer: &'a mut dyn Write, mut buffer: Vec<u8>, limits: Limits) -> Self {
        buffer.resize(4 << 10, 0);
        Self {
            buffer,
            used: 0,
            markup: Markup::CONTENT,
            escape: Escape::None,
            plain: Marks::plain(Escape::None).0,
            escaped: Escape::None,
            holds: Vec::new(),
            splices: Vec::new(),
            value_end: usize::MAX,
            last_sent: 0,
            may_have_holes: false,
            scratch: Vec::new(),
            writer,
            limits,
        }
    }

    pub fn into_buffer(mut self) -> Vec<u8> {
        self.buffer.clear();
        self.buffer.shrink_to(KEPT_MEMORY);
        self.buffer
    }

    pub fn escape(&self) -> Escape {
        self.escape
    }

    pub fn set_escape(&mut self, escape: Escape) {
        (self.escape, self.plain) = (escape, Marks::plain(escape).0);
    }

    /// Writes part of `source` if there is room.
    #[inline(always)]
    fn try_copy(&mut self, source: &[u8], part: Range<usize>) -> bool {
        let length = part.end - part.start;
        let is_copied = match length <= BLOCK {
            true => copy_block(source, part.start, &mut self.buffer, self.used),
            false => self.try_copy_long(source, part),
        };
        self.used += if is_copied { length } else { 0 };
        is_copied
    }

    #[inline(never)]
    fn try_copy_long(&mut self, source: &[u8], part: Range<usize>) -> bool {
        let room = self.buffer.get_mut(self.used..self.used + part.len());
        room.map(|room| room.copy_from_slice(&source[part])).is_some()
    }

    /// Writes bytes as they are.
    pub fn write(&mut self, text: &[u8], heap: &Heap) -> Written {
        if self.used + text.len() + BLOCK > self.buffer.len() {
            self.make_room(text.len(), heap)?;
        }
        self.buffer[self.used..self.used + text.len()].copy_from_slice(text);
        self.used += text.len();
        Ok(())
    }

    /// The common case of [`Self::write_fixed`], which must be used for a text that [may join](Self::may_join).
    #[inline(always)]
    pub fn try_write_fixed(&mut self, table: &[u8], text: FixedText) -> bool {
        let is_written = self.try_copy(table, text.range());
        if is_written {
            self.markup = self.markup.after(text.passage);
        }
        is_written
    }

    /// Whether an author's text could form a ligature with a value before it.
    pub fn may_join(text: &[u8], escape: Escape) -> bool {
        escape == Escape::Latex && matches!(text.first(), Some(b',' | b'`'))
    }

    /// Writes an author's own text.
    #[inline]
    pub fn write_fixed(&mut self, table: &[u8], text: FixedText, heap: &Heap) -> Written {
        if self.value_end == self.used && self.escape == Escape::Latex {
            self.part_from(table[text.range().start], heap)?;
        }
        if !self.try_write_fixed(table, text) {
            self.write(&table[text.range()], heap)?;
            self.markup = self.markup.after(text.passage);
        }
        Ok(())
    }

    /// The common cases of [`Self::write_value`] with the language's escape.
    #[inline(always)]
    pub fn try_write_value(&mut self, value: Value, heap: &mut Heap) -> bool {
        let marks = value.marks();
        if self.escape == Escape::Latex {
            return self.try_write_with_care(value, heap);
        } else if value.is(Kind::String) {
            if marks.0 & self.plain != 0 || self.escape == Escape::None {
                return self.try_copy(heap.bytes(), value.range());
            }
        } else if value.is(Kind::Output) && !self.guards_attribute() {
            return self.try_write_output(value, heap);
        } else if let Some(number) = value.as_integer() {
            return self.try_write_integer(number);
        }
        self.try_write_with_care(value, heap)
    }

    /// Whether a text of this length fits however it is escaped, so that writing it cannot fail.
    fn has_room_for(&self, length: usize) -> bool {
        self.used + LONGEST_SEQUENCE * length + 2 * BLOCK <= self.buffer.len()
    }

    #[inline(never)]
    fn try_write_with_care(&mut self, value: Value, heap: &mut Heap) -> bool {
        if value.is_flat()
            && value.len() <= COPIED
            && self.escape != Escape::Latex
            && value.marks().escaped() == Escape::None
            && escape::is_plain(heap.get(value), self.escape)
        {
            return self.try_copy(heap.bytes(), value.range());
        }
        self.try_write_short_value(value, Escaping::Language, heap)
    }

    /// The common case of [`Self::write_value`] with a filter's escape.
    #[inline(never)]
    pub fn try_write_escaped(&mut self, text: Value, escape: Escape, heap: &mut Heap) -> bool {
        self.try_write_short_value(text, Escaping::Filter(escape), heap)
    }

    fn try_write_short_value(&mut self, text: Value, escaping: Escaping, heap: &mut Heap) -> bool {
        text.is_flat()
            && text.len() <= COPIED
            && self.has_room_for(text.len())
            && self.write_value(text, escaping, heap).is_ok()
    }

    /// The common case of [`Self::write_fixed`], for a text that may join.
    #[inline(never)]
    pub fn try_write_apart(&mut self, table: &[u8], text: FixedText, heap: &Heap) -> bool {
        self.has_room_for(text.range().len()) && self.write_fixed(table, text, heap).is_ok()
    }

    /// The common cases of [`Self::write_value`].
    #[inline(always)]
    pub fn try_emit(&mut self, value: Value, escaping: Escaping, heap: &mut Heap) -> bool {
        match escaping {
            Escaping::Language => self.try_write_value(value, heap),
            Escaping::Off | Escaping::Filter(Escape::None) => {
                if value.is(Kind::String) {
                    return self.try_copy(heap.bytes(), value.range());
                }
                self.try_write_output(value, heap)
            }
            Escaping::Dropped => true,
            _ => false,
        }
    }

    /// Short output, as it is.
    #[inline(always)]
    fn try_write_output(&mut self, value: Value, heap: &Heap) -> bool {
        let is_written = value.is(Kind::Output)
            && value.len() <= COPIED
            && self.try_copy(heap.bytes(), value.range());
        if is_written && value.marks() != Marks::NONE {
            self.follow_output(value.marks());
        }
        is_written
    }

    #[inline(never)]
    pub fn try_write_integer(&mut self, number: i64) -> bool {
        let Some(room) = self.buffer.get_mut(self.used..).and_then(<[u8]>::first_chunk_mut) else {
            return false;
        };
        self.used += digits::write(number, room);
        true
    }

    #[inline]
    fn follow_output(&mut self, marks: Marks) {
        self.markup = self.markup.changed(marks.markup_change());
        if marks.escaped() != Escape::None {
            self.escaped = marks.escaped();
        }
    }

    /// Whether writing the value costs the same whatever its length.
    pub fn splices(&self, value: Value) -> bool {
        value.is_output()
            && value.len() > COPIED
            && !self.holds.is_empty()
            && !self.guards_attribute()
    }

    fn guards_attribute(&self) -> bool {
        self.escape == Escape::Xml && self.markup.is_in_attribute()
    }

    /// Writes a value as a template does.
    pub fn write_value(&mut self, value: Value, escaping: Escaping, heap: &mut Heap) -> Written {
        let escape = match escaping {
            Escaping::Dropped => return Ok(()),
            Escaping::Language if value.is_output() => {
                return self.write_output(value, self.escape, heap);
            }
            Escaping::Off | Escaping::Filter(Escape::None) if value.is_output() => {
                return self.write_output(value, Escape::None, heap);
            }
            Escaping::Language => self.escape,
            Escaping::Off => Escape::None,
            Escaping::Filter(escape) => escape,
        };
        let text = heap.flat(value)?;
        let is_number = !value.is_text() && escaping == Escaping::Language;
        let is_plain =
            is_number || (text.is(Kind::String) && text.marks().0 & Marks::plain(escape).0 != 0);
        let bytes = heap.get(text);
        if let (Escape::Latex, Some(&first)) = (escape, bytes.first()) {
            // The escape leaves a backtick no chance to join.
            self.part_from(if first == b'`' { 0 } else { first }, heap)?;
        }
        self.write_escaped(bytes, if is_plain { Escape::None } else { escape }, heap)?;
        self.end_value(escape, bytes.len());
        Ok(())
    }

    pub fn write_escaped(&mut self, text: &[u8], escape: Escape, heap: &Heap) -> Written {
        if escape == Escape::None || escape::is_plain(text, escape) {
            return self.write(text, heap);
        } else if text.len() > LONGEST_ESCAPED {
            let middle = text[..text.len() / 2].iter().rposition(|&byte| !is_continuation(byte));
            let (first, second) =
                text.split_at(middle.filter(|&at| at > 0).unwrap_or(text.len() / 2));
            self.write_escaped(first, escape, heap)?;
            if escape == Escape::Latex {
                self.part_from(second[0], heap)?;
            }
            return self.write_escaped(second, escape, heap);
        }
        let mut scratch = std::mem::take(&mut self.scratch);
        scratch.clear();
        if escape::write(&mut scratch, text, escape, self.markup) {
            self.escaped = escape;
        }
        let written = self.write(&scratch, heap);
        self.scratch = scratch;
        written
    }

    /// Output has been escaped, but not for where it now goes.
    fn write_output(&mut self, output: Value, escape: Escape, heap: &Heap) -> Written {
        let first = || heap.pieces(output).find_map(|piece| heap.bytes()[piece].first().copied());
        if escape == Escape::Latex && matches!(self.last_byte(), b',' | b'-' | b'!' | b'?') {
            self.part_from(first().unwrap_or(0), heap)?;
        }
        if escape == Escape::Xml && self.guards_attribute() {
            let mut scratch = Vec::new();
            for part in heap.pieces(output).flat_map(|piece| heap.bytes()[piece].chunks(CHUNK)) {
                scratch.clear();
                part.iter().for_each(|&byte| escape::in_markup(&mut scratch, byte, self.markup));
                self.write(&scratch, heap)?;
            }
            self.escaped = Escape::Xml;
            return Ok(());
        } else if output.len() > COPIED && !self.holds.is_empty() {
            self.splices.push((self.used, output));
            self.limits.check(Limit::Values, self.splices.len(), "a capture")?;
        } else {
            heap.pieces(output).try_for_each(|piece| self.write(&heap.bytes()[piece], heap))?;
        }
        self.follow_output(output.marks());
        self.end_value(escape, output.len());
        Ok(())
    }

    fn end_value(&mut self, escape: Escape, length: usize) {
        if escape == Escape::Latex && length > 0 {
            self.value_end = self.used;
        }
    }

    /// What the next byte will follow, as far as is known. The end of a splice is taken for a comma.
    fn last_byte(&self) -> u8 {
        let start = self.holds.last().filter(|hold| hold.is_capture).map(|hold| hold.offset);
        match self.splices.last() {
            _ if start == Some(self.used)
                && self.holds.last().is_some_and(|it| it.splices == self.splices.len()) =>
            {
                0
            }
            Some(&(at, _)) if at == self.used => b',',
            _ => self.used.checked_sub(1).map_or(self.last_sent, |last| self.buffer[last]),
        }
    }

    /// Keeps TeX from joining the next byte to the one before it.
    fn part_from(&mut self, next: u8, heap: &Heap) -> Written {
        if escape::forms_ligature(self.last_byte(), next) {
            self.write(b"{}", heap)
        } else {
            Ok(())
        }
    }

    /// For the page: how many bytes only wait to be sent, and the text that captures hold.
    pub fn unsent(&self) -> (usize, &[u8]) {
        let (offset, splices) = self.settled();
        let spliced: usize = self.splices[..splices].iter().map(|(_, part)| part.len()).sum();
        (offset + spliced, &self.buffer[offset..self.used])
    }

    /// How much of the buffer and of the splices no capture holds.
    fn settled(&self) -> (usize, usize) {
        self.holds
            .first()
            .map_or((self.used, self.splices.len()), |hold| (hold.offset, hold.splices))
    }

    #[cold]
    fn make_room(&mut self, length: usize, heap: &Heap) -> Written {
        if self.used >= CHUNK {
            self.send(heap)?;
        }
        if !self.holds.is_empty() {
            self.limits.check(Limit::ValueSize, self.used - self.settled().0, "a capture")?;
        }
        let needed = self.used + length + BLOCK;
        if needed + CHUNK / 2 > self.buffer.len() {
            self.buffer.resize(needed + self.buffer.len().min(CHUNK), 0);
        }
        Ok(())
    }

    /// Sends all that no capture holds.
    fn send(&mut self, heap: &Heap) -> Written {
        let (end, count) = self.settled();
        if end + count == 0 {
            return Ok(());
        }
        let mut writer =
            std::io::BufWriter::with_capacity(if count > 0 { CHUNK } else { 0 }, &mut *self.writer);
        let mut send = |text: &[u8]| match self.may_have_holes
            && memchr::memchr(holes::LEAD, text).is_some()
        {
            true => Err(Diagnostic::new(
                codes::MACRO,
                "a part of a macro was written outside of its body",
            )
            .help("put a label on the body, and give that to `endmacro`")),
            false => writer.write_all(text).map_err(|error| unwritable(&error)),
        };
        let mut sent = 0;
        for (at, output) in self.splices.drain(..count) {
            send(&self.buffer[std::mem::replace(&mut sent, at)..at])?;
            heap.pieces(output).try_for_each(|piece| send(&heap.bytes()[piece]))?;
        }
        send(&self.buffer[sent..end])?;
        writer.into_inner().map_err(|error| unwritable(error.error()))?;
        self.last_sent = self.buffer[..end].last().copied().unwrap_or(self.last_sent);
        self.buffer.copy_within(end..self.used, 0);
        (self.used, self.value_end) =
            (self.used - end, self.value_end.checked_sub(end).unwrap_or(usize::MAX));
        self.splices.iter_mut().for_each(|(at, _)| *at -= end);
        self.holds.iter_mut().for_each(|hold| {
            (hold.offset, hold.splices) = (hold.offset - end, hold.splices - count)
        });
        Ok(())
    }

    pub fn flush(&mut self, heap: &Heap) -> Written {
        self.send(heap)?;
        self.writer.flush().map_err(|error| unwritable(&error))
    }
}

impl Roots for Output<'_> {
    fn visit(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        self.splices.iter_mut().for_each(|(_, output)| visit(output));
    }
}
