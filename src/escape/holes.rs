//! What `$x` writes in the body of a macro: a mark, which `endmacro` turns into `${x}`.
//!
//! A mark starts with a byte that UTF-8 never has, so no source can spell one. The rest of it is
//! continuation bytes, so it counts as one character: four for its number, and then one for each
//! filter that must wait for the text that will fill it.

use crate::notation::Escape;

pub(crate) const LEAD: u8 = 0xf8;
const NUMBER_BYTES: usize = 4;
pub(crate) const MOST_NUMBERS: u32 = 1 << (6 * NUMBER_BYTES);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Deferred {
    Escape(Escape),
    Upper,
    Lower,
}

pub(crate) fn mark(number: u32) -> Vec<u8> {
    let digits = (0..NUMBER_BYTES).map(|index| 0x80 | (number >> (6 * index)) as u8 & 0x3f);
    [LEAD].into_iter().chain(digits).collect()
}

/// The length of the mark that `text` starts with.
pub(crate) fn length(text: &[u8]) -> usize {
    1 + text[1..].iter().take_while(|&&byte| byte & 0xc0 == 0x80).count()
}

/// Copies the mark that `text` starts with, adds a filter to it, and gives its length.
pub(crate) fn defer(into: &mut Vec<u8>, text: &[u8], filter: Deferred) -> usize {
    let length = length(text);
    into.extend_from_slice(&text[..length]);
    into.push(match filter {
        Deferred::Upper => 0x80,
        Deferred::Lower => 0x81,
        Deferred::Escape(escape) => 0x82 + escape as u8,
    });
    length
}

/// A mark's number and its filters.
pub(crate) fn read(mark: &[u8]) -> (u32, impl Iterator<Item = Deferred>) {
    let digits = mark.iter().skip(1).take(NUMBER_BYTES).rev();
    let filters = mark.iter().skip(1 + NUMBER_BYTES).filter_map(|&code| match code {
        0x80 => Some(Deferred::Upper),
        0x81 => Some(Deferred::Lower),
        _ => Escape::ALL.get(usize::from(code).checked_sub(0x82)?).copied().map(Deferred::Escape),
    });
    (digits.fold(0, |number, digit| number << 6 | u32::from(digit & 0x3f)), filters)
}

pub(crate) enum Piece<'a> {
    Text(&'a str),
    Mark(&'a [u8]),
}

/// The marks of a text, and what stands between them.
pub(crate) fn pieces(mut text: &[u8]) -> impl Iterator<Item = Piece<'_>> {
    std::iter::from_fn(move || {
        let end = match memchr::memchr(LEAD, text) {
            Some(0) => length(text),
            found => found.unwrap_or(text.len()),
        };
        let piece = text.split_off(..end).filter(|piece| !piece.is_empty())?;
        Some(match piece[0] {
            LEAD => Piece::Mark(piece),
            _ => Piece::Text(simdutf8::basic::from_utf8(piece).unwrap_or_default()),
        })
    })
}
