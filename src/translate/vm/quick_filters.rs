//! The common cases of the common filters: short texts, in which no escape has left a sequence.

use std::ops::Range;

use crate::escape::is_plain;
use crate::matching::{count_characters, find, is_continuation};
use crate::notation::{Escape, Filter};
use crate::translate::values::{Heap, Kind, Value};

/// A longer text is left to the code that counts the work on it more closely.
pub(super) const LONGEST: usize = 1 << 10;

/// Whether it is a text that these filters take: one with no sequence of an escape in it.
#[inline(always)]
pub(super) fn takes(text: Value, longest: usize) -> bool {
    let is_bare = text.is(Kind::String) || (text.is(Kind::Output) && !text.marks().is_escaped());
    is_bare && text.len() <= longest
}

#[inline(always)]
fn part(text: Value, range: Range<usize>) -> Value {
    if range.len() == text.len() { text } else { text.part(range) }
}

#[inline(always)]
pub(super) fn length(text: Value, heap: &Heap) -> Value {
    Value::integer(count_characters(heap.get(text)) as i64)
}

#[inline(always)]
pub(super) fn trim(text: Value, heap: &Heap) -> Value {
    part(text, trimmed(heap.get(text)))
}

#[inline(always)]
pub(super) fn slice(text: Value, [start, end]: [Value; 2], heap: &Heap) -> Option<Value> {
    let bytes = heap.get(text);
    let (start, end) = (offset(bytes, start.as_integer()?), offset(bytes, end.as_integer()?));
    Some(part(text, start.min(end)..end))
}

#[inline(never)]
pub(super) fn other(
    filter: Filter,
    text: Value,
    argument: Value,
    heap: &mut Heap,
) -> Option<Value> {
    let bytes = heap.get(text);
    let lacks = |opener: u8| find(bytes, &[opener]).is_none().then(|| text.retyped(Kind::String));
    match filter {
        Filter::Find if argument.is(Kind::String) && argument.len() <= LONGEST => {
            let found = find(bytes, heap.get(argument));
            Some(Value::integer(found.map_or(-1, |at| count_characters(&bytes[..at]) as i64)))
        }
        Filter::Lower if is_lower_ascii(bytes) => Some(text),
        Filter::Lower if text.is(Kind::String) && bytes.is_ascii() && !heap.is_due() => {
            Some(Value::string(heap.add_lowered(text.range())))
        }
        Filter::Entities => lacks(b'&'),
        Filter::Unurl => lacks(b'%'),
        Filter::Escape(escape) => {
            (escape == Escape::None || is_plain(bytes, escape)).then(|| text.retyped(Kind::Output))
        }
        Filter::String => Some(text.retyped(Kind::String)),
        _ => None,
    }
}

#[inline(always)]
pub(super) fn trimmed(text: &[u8]) -> Range<usize> {
    let is_filled = |byte: &u8| !matches!(byte, b' ' | b'\t' | b'\n' | b'\r');
    let end = text.iter().rposition(is_filled).map_or(0, |last| last + 1);
    text[..end].iter().position(is_filled).unwrap_or(0)..end
}

/// The offset of a character. A negative index counts from the end.
#[inline(always)]
pub(super) fn offset(text: &[u8], index: i64) -> usize {
    let distance = index.unsigned_abs() as usize;
    let (at, passed) = match text.len().checked_sub(distance) {
        None => return if index < 0 { 0 } else { text.len() },
        Some(rest) if index < 0 => (rest, &text[rest..]),
        Some(_) => (distance, &text[..distance]),
    };
    match passed {
        [] => at,
        [first, .., last] | [first @ last] if distance <= 2 && (first | last).is_ascii() => at,
        _ => far_offset(text, index, passed, at),
    }
}

/// It is `at` if the bytes `passed` on the way there are ASCII.
#[inline(never)]
fn far_offset(text: &[u8], index: i64, passed: &[u8], at: usize) -> usize {
    if passed.is_ascii() { at } else { nth_start(text, index, |_| true) }
}

/// The offset of a character, of those that start where `counts` allows.
pub(super) fn nth_start(text: &[u8], index: i64, counts: impl Fn(usize) -> bool) -> usize {
    let mut starts = (0..text.len()).filter(|&at| !is_continuation(text[at]) && counts(at));
    match usize::try_from(index) {
        Ok(index) => starts.nth(index).unwrap_or(text.len()),
        Err(_) => usize::try_from(!index).ok().and_then(|back| starts.nth_back(back)).unwrap_or(0),
    }
}

pub(super) fn is_lower_ascii(text: &[u8]) -> bool {
    text.iter().all(|byte| matches!(byte, ..b'A' | b'['..0x80))
}
