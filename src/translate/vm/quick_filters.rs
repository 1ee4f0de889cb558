//! The common cases of the common filters: those whose result is a number or a part of the text.

use std::ops::Range;

use crate::matching::{count_characters, find};
use crate::notation::{Escape, Filter};
use crate::translate::values::{Heap, Kind, Value};

/// A longer text is left to the code that counts the work on it more closely.
pub(super) const LONGEST: usize = 1 << 10;

/// The text must have no hole of a macro. An argument that is not given is unset.
#[inline(never)]
pub(super) fn try_filter(
    filter: Filter,
    text: Value,
    [first, second]: [Value; 2],
    heap: &Heap,
) -> Option<Value> {
    let is_bare =
        text.is(Kind::String) || (text.is(Kind::Output) && text.marks().escaped() == Escape::None);
    if !is_bare || text.len() > LONGEST {
        return None;
    }
    let bytes = heap.get(text);
    let part =
        |range: Range<usize>| if range.len() == text.len() { text } else { text.part(range) };
    let count = |end: usize| count_characters(&bytes[..end]) as i64;
    let lacks = |opener: u8| (!bytes.contains(&opener)).then(|| text.retyped(Kind::String));
    match filter {
        Filter::Trim => Some(part(trimmed(bytes))),
        Filter::Slice => {
            let start = ascii_offset(bytes, first.as_integer()?)?;
            let end = match second {
                Value::UNSET => bytes.len(),
                _ => ascii_offset(bytes, second.as_integer()?)?,
            };
            Some(part(start.min(end)..end))
        }
        Filter::Find if first.is(Kind::String) && first.len() <= LONGEST => {
            Some(Value::integer(find(bytes, heap.get(first)).map_or(-1, count)))
        }
        Filter::Length => Some(Value::integer(count(bytes.len()))),
        Filter::Lower => is_lower_ascii(bytes).then_some(text),
        Filter::Entities => lacks(b'&'),
        Filter::Unurl => lacks(b'%'),
        Filter::Escape(Escape::None) => Some(text.retyped(Kind::Output)),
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

/// The offset of a character, if only ASCII lies between it and the end that the index counts from.
#[inline(always)]
pub(super) fn ascii_offset(text: &[u8], index: i64) -> Option<usize> {
    let distance = text.len().min(index.unsigned_abs() as usize);
    let (at, passed) = match index < 0 {
        true => (text.len() - distance, &text[text.len() - distance..]),
        false => (distance, &text[..distance]),
    };
    let is_ascii = match passed {
        [] => true,
        [one] => one.is_ascii(),
        [one, two] => (one | two).is_ascii(),
        _ => passed.is_ascii(),
    };
    is_ascii.then_some(at)
}

pub(super) fn is_lower_ascii(text: &[u8]) -> bool {
    text.iter().all(|byte| matches!(byte, ..b'A' | b'['..0x80))
}
