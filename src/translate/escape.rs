//! Makes text safe for a target, and decodes the escapes of a source.

use std::borrow::Cow;

use crate::notation::Escape;

/// The bit of [`SUSPECT`] that marks a backslash. The others are by [`Escape`].
pub(super) const BACKSLASH: u8 = 1 << 7;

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
        if byte < 0x20 {
            table[byte as usize] |= bit(Escape::Json);
            if byte != b'\n' && byte != b'\t' {
                table[byte as usize] |= bit(Escape::Xml) | bit(Escape::Latex);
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
    mark(&mut table, Escape::Xml, b"&<>\"\xef");
    mark(&mut table, Escape::Latex, b"\\{}$&#%_^~<>|\"'`[]-,*\x7f");
    mark(&mut table, Escape::Json, b"\"\\");
    table[b'\\' as usize] |= BACKSLASH;
    table
};

pub(super) const fn bit(escape: Escape) -> u8 {
    1 << escape as u8
}

/// Whether no byte of `text` has any of these bits.
#[inline]
pub(super) fn is_plain(text: &[u8], bits: u8) -> bool {
    text.iter().fold(0, |seen, &byte| seen | SUSPECT[usize::from(byte)]) & bits == 0
}

pub(super) fn escaped(text: &str, escape: Escape) -> Cow<'_, str> {
    if is_plain(text.as_bytes(), bit(escape)) {
        return text.into();
    }
    let mut escaped = String::new();
    write(&mut escaped, text, escape);
    escaped.into()
}

pub(super) fn write(into: &mut String, text: &str, escape: Escape) {
    let mut rest = text;
    while let Some(at) = rest.bytes().position(|byte| SUSPECT[usize::from(byte)] & bit(escape) != 0)
    {
        into.push_str(&rest[..at]);
        let is_first = at == 0 && rest.len() == text.len();
        let mut characters = rest[at..].chars();
        let Some(character) = characters.next() else { return };
        rest = characters.as_str();
        match escape {
            Escape::None => into.push(character),
            Escape::Xml => xml(into, character),
            Escape::Latex => latex(into, character, is_first, rest),
            Escape::Json => json(into, character),
            Escape::Url => {
                for byte in character.encode_utf8(&mut [0; 4]).bytes() {
                    into.push('%');
                    hex(into, byte, b"0123456789ABCDEF");
                }
            }
        }
    }
    into.push_str(rest);
}

fn xml(into: &mut String, character: char) {
    match character {
        '&' => into.push_str("&amp;"),
        '<' => into.push_str("&lt;"),
        '>' => into.push_str("&gt;"),
        '"' => into.push_str("&quot;"),
        '\r' => into.push('\r'),
        '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => into.push(char::REPLACEMENT_CHARACTER),
        _ => into.push(character),
    }
}

fn latex(into: &mut String, character: char, is_first: bool, rest: &str) {
    match character {
        '{' | '}' | '$' | '&' | '#' | '%' | '_' => into.extend(['\\', character]),
        '\\' => into.push_str(r"\textbackslash{}"),
        '^' => into.push_str(r"\textasciicircum{}"),
        '~' => into.push_str(r"\textasciitilde{}"),
        '<' => into.push_str(r"\textless{}"),
        '>' => into.push_str(r"\textgreater{}"),
        '|' => into.push_str(r"\textbar{}"),
        '"' => into.push_str(r"\textquotedbl{}"),
        '\'' => into.push_str(r"\textquotesingle{}"),
        '`' => into.push_str(r"\textasciigrave{}"),
        // A command just before would take these as its options.
        '[' | ']' => into.extend(['{', character, '}']),
        '*' if is_first => into.push_str("{*}"),
        // Two in a row would form a ligature, even across two values.
        '-' if rest.is_empty() || rest.starts_with('-') => into.push_str("-{}"),
        ',' if rest.starts_with(',') => into.push_str(",{}"),
        '-' | ',' | '*' => into.push(character),
        '\r' => into.push(' '),
        _ => into.push(char::REPLACEMENT_CHARACTER),
    }
}

fn json(into: &mut String, character: char) {
    into.push('\\');
    match character {
        '"' | '\\' => into.push(character),
        '\n' => into.push('n'),
        '\t' => into.push('t'),
        '\r' => into.push('r'),
        '\x08' => into.push('b'),
        '\x0c' => into.push('f'),
        _ => {
            into.push_str("u00");
            hex(into, character as u8, b"0123456789abcdef");
        }
    }
}

fn hex(into: &mut String, byte: u8, digits: &[u8; 16]) {
    into.extend([byte >> 4, byte & 15].map(|digit| char::from(digits[usize::from(digit)])));
}

/// `text` without its first and last character.
#[inline]
pub(super) fn inside(text: &str) -> &str {
    let mut characters = text.chars();
    characters.next();
    characters.next_back();
    characters.as_str()
}

/// Decodes JSON's escapes. Any other escaped character stands for itself.
pub(super) fn decode_json(text: &str) -> Cow<'_, str> {
    decode(text, |into, rest| {
        let Some(escaped) = rest.chars().next() else {
            into.push('\\');
            return 0;
        };
        let unit = |at: usize| {
            let digits = rest
                .get(at..at + 4)
                .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
            u16::from_str_radix(digits?, 16).ok()
        };
        let (character, length) = match (escaped, unit(1)) {
            ('u', Some(first)) => {
                let second = unit(7).filter(|_| rest.get(5..7) == Some("\\u"));
                match char::decode_utf16([first].into_iter().chain(second)).next() {
                    Some(Ok(character)) => (character, 6 * character.len_utf16() - 1),
                    _ => (char::REPLACEMENT_CHARACTER, 5),
                }
            }
            ('b', _) => ('\x08', 1),
            ('f', _) => ('\x0c', 1),
            ('n', _) => ('\n', 1),
            ('r', _) => ('\r', 1),
            ('t', _) => ('\t', 1),
            _ => (escaped, escaped.len_utf8()),
        };
        into.push(character);
        length
    })
}

/// The value of a classic string or character, where a backslash hides only itself and the delimiter.
pub(super) fn decode_classic(quoted: &str) -> Cow<'_, str> {
    let delimiter = quoted.chars().next();
    decode(inside(quoted), |into, rest| {
        let hidden = rest.chars().next().filter(|&next| next == '\\' || Some(next) == delimiter);
        into.push(hidden.unwrap_or('\\'));
        hidden.map_or(0, char::len_utf8)
    })
}

/// Decodes HTML's character references. One that lacks its semicolon, has an unknown name or
/// stands for no printable character stays as it is.
pub(super) fn decode_entities(text: &str) -> Cow<'_, str> {
    let Some((first, rest)) = text.split_once('&') else { return text.into() };
    let mut decoded = first.to_owned();
    for piece in rest.split('&') {
        match piece.split_once(';').and_then(|(name, after)| Some((entity(name)?, after))) {
            Some((meant, after)) => decoded.extend([&*meant, after]),
            None => decoded.extend(["&", piece]),
        }
    }
    decoded.into()
}

fn entity(name: &str) -> Option<Cow<'static, str>> {
    let reference = format!("&{name};");
    let Some(number) = name.strip_prefix('#') else {
        return htmlize::ENTITIES.get(reference.as_bytes()).map(|it| String::from_utf8_lossy(it));
    };
    let (digits, radix) = number.strip_prefix(['x', 'X']).map_or((number, 10), |hex| (hex, 16));
    let code = u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?;
    let is_printable = matches!(char::from_u32(code)?, '\t' | '\n' | ' '..='~' | '\u{80}'..);
    // HTML reads 128 to 159 as Windows-1252.
    is_printable.then(|| htmlize::unescape(reference))
}

/// Decodes `%41`. If the bytes are not UTF-8, the text stays as it is.
pub(super) fn decode_percents(text: &str) -> Cow<'_, str> {
    let Some((first, rest)) = text.split_once('%') else { return text.into() };
    let mut bytes = first.as_bytes().to_vec();
    for piece in rest.split('%') {
        let digits = piece.get(..2).filter(|digits| !digits.starts_with('+'));
        let byte = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(byte.unwrap_or(b'%'));
        bytes.extend(piece[byte.map_or(0, |_| 2)..].bytes());
    }
    String::from_utf8(bytes).map_or(text.into(), Cow::Owned)
}

/// `escape` gets the text after each backslash, and says how much of it it used.
fn decode(text: &str, escape: impl Fn(&mut String, &str) -> usize) -> Cow<'_, str> {
    let Some((first, mut rest)) = text.split_once('\\') else { return text.into() };
    let mut decoded = String::with_capacity(text.len());
    decoded.push_str(first);
    loop {
        rest = &rest[escape(&mut decoded, rest)..];
        let Some((plain, more)) = rest.split_once('\\') else { return (decoded + rest).into() };
        decoded.push_str(plain);
        rest = more;
    }
}
