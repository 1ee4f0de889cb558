//! What `$x` writes in the body of a macro: a mark, which `endmacro` turns into `${x}`.
//!
//! A mark starts with a byte that UTF-8 never has, so no source can spell one. The rest of it is
//! continuation bytes, so it counts as one character: four for its number, and then one for each
//! filter that must wait for the text that will fill it.

use std::borrow::Cow;

use crate::diagnostic::{Diagnostic, codes};
use crate::notation::Escape;

pub(crate) const LEAD: u8 = 0xf8;
const NUMBER_BYTES: usize = 4;

/// What a mark stands for. It is in the lowest bits of its number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Hole,
    /// The suffix of `fresh()`.
    Fresh,
    /// A filter of a text with holes.
    Postponed,
}

impl Role {
    const BITS: usize = 2;

    /// Indexes wrap round, since only the marks of the open macros must differ.
    pub fn number(self, index: usize) -> u32 {
        ((index << Self::BITS | self as usize) % (1 << (6 * NUMBER_BYTES))) as u32
    }

    /// The index in a number of this role.
    pub fn index(self, number: u32) -> Option<usize> {
        (number % (1 << Self::BITS) == self as u32).then_some(number as usize >> Self::BITS)
    }
}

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

/// Whether a mark in it may turn into any text at all.
pub(crate) fn has_unknown_text(text: &[u8]) -> bool {
    memchr::memchr_iter(LEAD, text).any(|at| Role::Fresh.index(read(&text[at..]).0).is_none())
}

/// For a person: with `$…` for each hole.
pub(crate) fn shown(text: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = simdutf8::basic::from_utf8(text) {
        return text.into();
    }
    let show = |part: &[u8]| match part[0] {
        LEAD if has_unknown_text(part) => {
            format!("$…{}", String::from_utf8_lossy(&part[length(part)..]))
        }
        LEAD => String::from_utf8_lossy(&part[length(part)..]).into_owned(),
        _ => String::from_utf8_lossy(part).into_owned(),
    };
    text.chunk_by(|_, &next| next != LEAD).map(show).collect()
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

#[cold]
pub(crate) fn not_known_yet() -> Diagnostic {
    Diagnostic::new(codes::MACRO, "a part of a macro cannot stand here")
        .note("its value is needed now, but is not known until the macro is used")
        .for_users()
}
