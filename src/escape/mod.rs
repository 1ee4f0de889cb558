//! Makes text safe for a target.
//!
//! Text here is bytes: UTF-8, but for the [`holes`] in the body of a macro.

pub(crate) mod decode;
pub(crate) mod holes;
mod markup;

use std::ops::Range;

pub(crate) use self::markup::{Markup, Passage};
use crate::notation::Escape;

/// For each byte, the escapes that may have to rewrite the character that it starts.
const SUSPECT: [u8; 256] = {
    const fn mark(table: &mut [u8; 256], escape: Escape, bytes: &[u8]) {
        let mut index = 0;
        while index < bytes.len() {
            table[bytes[index] as usize] |= bit(escape);
            index += 1;
        }
    }
    let mut table = [0; 256];
    let mut byte = 0_u8;
    loop {
        if byte < 0x20 || byte == holes::LEAD {
            table[byte as usize] |= bit(Escape::Json) | bit(Escape::Xml);
            if byte != b'\n' && byte != b'\t' {
                table[byte as usize] |= bit(Escape::Latex);
            }
        }
        if !byte.is_ascii_alphanumeric() && !matches!(byte, b'-' | b'_' | b'.' | b'~') {
            table[byte as usize] |= bit(Escape::Url);
        }
        if byte == u8::MAX {
            break;
        }
        byte += 1;
    }
    mark(&mut table, Escape::Xml, b"&<>\"'\xef");
    mark(&mut table, Escape::Latex, b"\\{}$&#%_^~<>|\"'`[]-,*\x7f");
    mark(&mut table, Escape::Json, b"\"\\");
    table
};

pub(crate) const fn bit(escape: Escape) -> u8 {
    1 << escape as u8
}

/// Whether the escape leaves a text as it is, wherever it is written.
#[inline]
pub(crate) fn is_plain(text: &[u8], escape: Escape) -> bool {
    text.iter().fold(0, |seen, &byte| seen | SUSPECT[usize::from(byte)]) & bit(escape) == 0
}

/// The [`bit`] of each escape that does.
pub(crate) fn plain_under(text: &[u8]) -> u8 {
    let all = Escape::ALL.into_iter().fold(0, |all, escape| all | bit(escape));
    text.iter().fold(all, |plain, &byte| plain & !SUSPECT[usize::from(byte)])
}

/// Appends `text`, escaped for a target that is at `markup`. Tells whether it rewrote anything.
pub(crate) fn write(into: &mut Vec<u8>, text: &[u8], escape: Escape, markup: Markup) -> bool {
    let (mut rest, length) = (text, into.len() + text.len());
    while let Some(at) = rest.iter().position(|&byte| SUSPECT[usize::from(byte)] & bit(escape) != 0)
    {
        into.extend_from_slice(&rest[..at]);
        let (byte, is_first, after) =
            (rest[at], at == 0 && rest.len() == text.len(), &rest[at + 1..]);
        let used = match (escape, byte, after) {
            (_, holes::LEAD, _) => holes::defer(into, &rest[at..], holes::Deferred::Escape(escape)),
            // U+FFFE and U+FFFF
            (Escape::Xml, 0xef, [0xbf, 0xbe | 0xbf, ..]) => {
                into.extend_from_slice(REPLACEMENT);
                3
            }
            _ => {
                match escape {
                    Escape::None => into.push(byte),
                    Escape::Xml => xml(into, byte, markup),
                    Escape::Latex => latex(into, byte, is_first, after),
                    Escape::Json => json(into, byte),
                    Escape::Url => hex(into, b"%", byte, b"0123456789ABCDEF"),
                }
                1
            }
        };
        rest = &rest[at + used..];
    }
    into.extend_from_slice(rest);
    into.len() != length
}

const REPLACEMENT: &[u8] = "\u{fffd}".as_bytes();

fn xml(into: &mut Vec<u8>, byte: u8, markup: Markup) {
    match byte {
        b'&' => into.extend_from_slice(b"&amp;"),
        b'<' => into.extend_from_slice(b"&lt;"),
        b'>' => into.extend_from_slice(b"&gt;"),
        b'"' => into.extend_from_slice(b"&quot;"),
        b'\t' | b'\n' | b'\r' | b'\'' | 0x80.. => in_markup(into, byte, markup),
        _ => into.extend_from_slice(REPLACEMENT),
    }
}

/// Writes a byte so that an XML parser reads it back: it would make a space of an attribute's white
/// space, and a newline of any carriage return.
#[inline]
pub(crate) fn in_markup(into: &mut Vec<u8>, byte: u8, markup: Markup) {
    match byte {
        b'\r' => into.extend_from_slice(b"&#13;"),
        b'\t' if markup.is_in_attribute() => into.extend_from_slice(b"&#9;"),
        b'\n' if markup.is_in_attribute() => into.extend_from_slice(b"&#10;"),
        b'\'' if markup.is_in_apostrophes() => into.extend_from_slice(b"&#39;"),
        _ => into.push(byte),
    }
}

const LATEX_NAMES: [(u8, &str); 9] = [
    (b'\\', r"\textbackslash{}"),
    (b'^', r"\textasciicircum{}"),
    (b'~', r"\textasciitilde{}"),
    (b'<', r"\textless{}"),
    (b'>', r"\textgreater{}"),
    (b'|', r"\textbar{}"),
    (b'"', r"\textquotedbl{}"),
    (b'\'', r"\textquotesingle{}"),
    (b'`', r"\textasciigrave{}"),
];

fn latex(into: &mut Vec<u8>, byte: u8, is_first: bool, rest: &[u8]) {
    match byte {
        b'{' | b'}' | b'$' | b'&' | b'#' | b'%' | b'_' => into.extend([b'\\', byte]),
        // A command just before would take these as its options.
        b'[' | b']' => into.extend([b'{', byte, b'}']),
        b'*' if is_first => into.extend_from_slice(b"{*}"),
        // Two in a row would form a ligature.
        b'-' if rest.is_empty() || rest.starts_with(b"-") => into.extend_from_slice(b"-{}"),
        b',' if rest.starts_with(b",") => into.extend_from_slice(b",{}"),
        b'-' | b',' | b'*' => into.push(byte),
        b'\r' => into.push(b' '),
        _ => {
            let name = LATEX_NAMES.iter().find(|row| row.0 == byte);
            into.extend_from_slice(name.map_or(REPLACEMENT, |row| row.1.as_bytes()));
        }
    }
}

/// Whether TeX would join these two characters into one.
pub(crate) fn forms_ligature(first: u8, second: u8) -> bool {
    matches!((first, second), (b',', b',') | (b'-', b'-') | (b'!' | b'?', b'`'))
}

fn json(into: &mut Vec<u8>, byte: u8) {
    match b"\"\\\n\t\r\x08\x0c".iter().position(|&known| known == byte) {
        Some(index) => into.extend([b'\\', b"\"\\ntrbf"[index]]),
        None => hex(into, b"\\u00", byte, b"0123456789abcdef"),
    }
}

fn hex(into: &mut Vec<u8>, prefix: &[u8], byte: u8, digits: &[u8; 16]) {
    into.extend_from_slice(prefix);
    into.extend([byte >> 4, byte & 15].map(|digit| digits[usize::from(digit)]));
}

/// Where text that has been escaped has a sequence that stands for one character.
pub(crate) fn sequences(text: &[u8], escape: Escape) -> Vec<Range<usize>> {
    const XML: [&str; 8] = ["&amp;", "&lt;", "&gt;", "&quot;", "&#9;", "&#10;", "&#13;", "&#39;"];
    let length_of =
        |rest: &[u8], known: &str| rest.starts_with(known.as_bytes()).then_some(known.len());
    let length = |rest: &[u8]| match (escape, rest) {
        (Escape::Xml, [b'&', ..]) => XML.iter().find_map(|known| length_of(rest, known)),
        (Escape::Latex, [b'\\', b'{' | b'}' | b'$' | b'&' | b'#' | b'%' | b'_' | b'\\', ..]) => {
            Some(2)
        }
        (Escape::Latex, [b'\\', ..]) => LATEX_NAMES.iter().find_map(|row| length_of(rest, row.1)),
        (Escape::Latex, [b'{', b'[' | b']' | b'*', b'}', ..] | [b'-' | b',', b'{', b'}', ..]) => {
            Some(3)
        }
        (Escape::Json, [b'\\', b'u', ..0x80, ..0x80, ..0x80, ..0x80, ..]) => Some(6),
        (Escape::Json, [b'\\', ..0x80, ..]) => Some(2),
        (Escape::Url, [b'%', ..0x80, ..0x80, more @ ..]) => {
            let continuing = more
                .chunks_exact(3)
                .take_while(|it| matches!(it, [b'%', b'8' | b'9' | b'A' | b'B', ..0x80]));
            Some(3 + 3 * continuing.count())
        }
        _ => None,
    };
    let (mut found, mut at) = (Vec::new(), 0);
    while at < text.len() && escape != Escape::None {
        let length = length(&text[at..]);
        found.extend(length.map(|length| at..at + length));
        at += length.unwrap_or(1);
    }
    found
}
