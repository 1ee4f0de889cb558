//! Decodes the escapes of a source.

use std::borrow::Cow;

/// `text` without its first and last character.
#[inline]
pub(crate) fn inside(text: &str) -> &str {
    let mut characters = text.chars();
    characters.next();
    characters.next_back();
    characters.as_str()
}

/// Decodes JSON's escapes. Any other escaped character stands for itself.
pub(crate) fn decode_json(text: &str) -> Cow<'_, str> {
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
pub(crate) fn decode_classic(quoted: &str) -> Cow<'_, str> {
    let delimiter = quoted.chars().next();
    decode(inside(quoted), |into, rest| {
        let hidden = rest.chars().next().filter(|&next| next == '\\' || Some(next) == delimiter);
        into.push(hidden.unwrap_or('\\'));
        hidden.map_or(0, char::len_utf8)
    })
}

/// Decodes HTML's character references. One that lacks its semicolon, has an unknown name or
/// stands for no printable character stays as it is.
pub(crate) fn decode_entities(text: &str) -> Cow<'_, str> {
    let Some((first, rest)) = text.split_once('&') else { return text.into() };
    let mut decoded = String::with_capacity(text.len());
    decoded.push_str(first);
    for piece in rest.split('&') {
        match piece.split_once(';').and_then(|(name, after)| Some((entity(name)?, after))) {
            Some((meant, after)) => decoded.extend([&*meant, after]),
            None => decoded.extend(["&", piece]),
        }
    }
    decoded.into()
}

fn entity(name: &str) -> Option<Cow<'static, str>> {
    // A text from XML is full of these, so they go without the table.
    match name {
        "lt" => return Some("<".into()),
        "gt" => return Some(">".into()),
        "amp" => return Some("&".into()),
        "quot" => return Some("\"".into()),
        _ => {}
    }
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
pub(crate) fn decode_percents(text: &str) -> Cow<'_, str> {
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
