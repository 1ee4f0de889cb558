//! The tokens that need no pattern: words, numbers, strings, comments and symbols.

use super::super::input::Input;
use super::Class;
use crate::diagnostic::Diagnostic;
use crate::grammar::Terminal;
use crate::language::{Dialect, Prefix, is_word_character};
use crate::notation::{Settings, Special};

pub(super) fn is_letter(settings: &Settings, character: char) -> bool {
    character.is_ascii_alphabetic()
        || (character == '_' && settings.underline)
        || (!character.is_ascii()
            && character.is_alphabetic()
            && settings.active_locale().is_some())
}

pub(super) fn white_kind(byte: u8) -> Option<Special> {
    match byte {
        b'\n' => Some(Special::Newline),
        b' ' => Some(Special::Space),
        b'\t' => Some(Special::Tab),
        _ => None,
    }
}

/// Whether a comment, a string or a character may start with this byte.
pub(super) fn may_open(settings: &Settings, byte: u8) -> bool {
    let comments = [&settings.comment_start1, &settings.comment_start2, &settings.comment_line];
    let opens = |special, delimiter: char| {
        settings.uses(special) && delimiter.encode_utf8(&mut [0; 4]).as_bytes()[0] == byte
    };
    comments.iter().any(|start| start.as_bytes().first() == Some(&byte))
        || opens(Special::String, settings.string_delimiter)
        || opens(Special::Character, settings.character_delimiter)
}

/// A letter, then letters and digits.
pub(super) fn word(
    settings: &Settings,
    input: &mut Input,
    at: usize,
) -> Result<Option<usize>, Diagnostic> {
    if !input.character(at)?.is_some_and(|first| is_letter(settings, first)) {
        return Ok(None);
    }
    input.run(at, |next| next.is_ascii_digit() || is_letter(settings, next)).map(Some)
}

/// The end of the digits, and of the real if there is one.
pub(super) fn number(
    settings: &Settings,
    input: &mut Input,
    at: usize,
) -> Result<Option<(usize, Option<usize>)>, Diagnostic> {
    let is_digit = |character: char| character.is_ascii_digit();
    let integer = input.run(at, is_digit)?;
    if integer == at {
        return Ok(None);
    } else if !settings.uses(Special::Real)
        || input.character(integer)? != Some(settings.decimal_point)
    {
        return Ok(Some((integer, None)));
    }
    let fraction = integer + settings.decimal_point.len_utf8();
    let end = input.run(fraction, is_digit)?;
    Ok(Some((integer, (end > fraction).then_some(end))))
}

/// The end of a comment, or of the opener of one that is never closed.
pub(super) fn comment(
    settings: &Settings,
    input: &mut Input,
    at: usize,
) -> Result<Option<Result<usize, usize>>, Diagnostic> {
    let mut forms = [
        (&settings.comment_start1, Some(&settings.comment_end1)),
        (&settings.comment_start2, Some(&settings.comment_end2)),
        (&settings.comment_line, None),
    ];
    // `--[[` must be tried before `--`.
    forms.sort_by_key(|(start, _)| std::cmp::Reverse(start.len()));
    for (start, end) in forms {
        if input.starts_with(at, start)? {
            let body = at + start.len();
            return Ok(Some(match end {
                Some(end) => input.find(body, end)?.map(|found| found + end.len()).ok_or(body),
                None => Ok(input.find(body, "\n")?.unwrap_or(input.text.len())),
            }));
        }
    }
    Ok(None)
}

/// The end of a string or a character and which it is, or why it is neither.
type Quoted = (usize, Result<Special, Class>);

pub(super) fn quoted(
    settings: &Settings,
    input: &mut Input,
    at: usize,
) -> Result<Option<Quoted>, Diagnostic> {
    let Some(delimiter) = input.character(at)? else { return Ok(None) };
    let may_be_string = settings.uses(Special::String) && delimiter == settings.string_delimiter;
    let may_be_character =
        settings.uses(Special::Character) && delimiter == settings.character_delimiter;
    if !may_be_string && !may_be_character {
        return Ok(None);
    }
    let body = at + delimiter.len_utf8();
    let (mut end, mut length) = (body, 0);
    while let Some(character) = input.character(end)?.filter(|_| may_be_string || length <= 1) {
        end += character.len_utf8();
        if character == delimiter {
            return Ok(Some(match length {
                1 if may_be_character => (end, Ok(Special::Character)),
                _ if may_be_string => (end, Ok(Special::String)),
                _ => (end, Err(Class::BadCharacter)),
            }));
        } else if character == '\\' {
            end += input
                .character(end)?
                .filter(|&next| next == '\\' || next == delimiter)
                .map_or(0, char::len_utf8);
        }
        let is_ordinary =
            |byte: &&u8| byte.is_ascii() && **byte != b'\\' && char::from(**byte) != delimiter;
        let ordinary = input.text.as_bytes()[end..]
            .iter()
            .take_while(|byte| may_be_string && is_ordinary(byte))
            .count();
        (end, length) = (end + ordinary, length + 1 + ordinary);
    }
    Ok(Some((body, Err(if may_be_string { Class::Unclosed } else { Class::BadCharacter }))))
}

/// Gives `found` each symbol at `at` with its end, shortest first.
pub(super) fn symbols(
    dialect: &Dialect,
    input: &mut Input,
    at: usize,
    respects_words: bool,
    mut found: impl FnMut(Terminal, usize),
) -> Result<(), Diagnostic> {
    let (lexicon, mut prefix, mut end) = (&dialect.lexicon, Prefix::EMPTY, at);
    while lexicon.can_grow(prefix)
        && let Some(longer) = input.byte(end)?.and_then(|byte| lexicon.longer_prefix(prefix, byte))
    {
        (prefix, end) = (longer, end + 1);
        let ends_in_word = respects_words
            && input.text.get(at..end).is_some_and(|text| text.ends_with(is_word_character));
        if !(ends_in_word && input.character(end)?.is_some_and(is_word_character)) {
            let spelt = lexicon.symbols_spelt(prefix, &input.text.as_bytes()[at..end]);
            spelt.for_each(|symbol| found(symbol.terminal, end));
        }
    }
    Ok(())
}
