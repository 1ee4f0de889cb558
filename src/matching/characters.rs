//! Characters in text that is held as bytes, and what an assertion such as `\b` sees of them.

use std::ops::RangeInclusive;

use regex_syntax::hir::Look;

/// The first bytes of the characters outside ASCII.
pub(crate) const LEADS: RangeInclusive<u8> = 0xc2..=0xf4;

/// A letter, a digit or `_`: a literal that ends in one never matches just before another.
#[inline]
pub(crate) fn is_word_character(character: char) -> bool {
    character == '_' || character.is_alphanumeric()
}

/// What a character is compared as where case does not matter, by Unicode's full case folding.
pub(crate) fn folded(character: char) -> impl Iterator<Item = char> {
    // The dotless i is the one letter whose capital belongs to another.
    let is_apart = character == 'ı';
    let through_capitals =
        character.to_lowercase().flat_map(char::to_uppercase).flat_map(char::to_lowercase);
    through_capitals.map(move |folded| if is_apart { character } else { folded })
}

#[inline(always)]
pub(crate) fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

pub(crate) fn count_characters(text: &[u8]) -> usize {
    // A sum of bytes is what the compiler can vectorise.
    let count =
        |chunk: &[u8]| chunk.iter().map(|&byte| u8::from(!is_continuation(byte))).sum::<u8>();
    text.chunks(128).map(|chunk| usize::from(count(chunk))).sum()
}

/// The character at this offset and its length. The hole of a macro reads as U+FFFD.
#[inline]
pub(crate) fn character_at(text: &[u8], at: usize) -> Option<(char, usize)> {
    let first = *text.get(at)?;
    if first.is_ascii() {
        return Some((first.into(), 1));
    }
    let length = 1 + text[at + 1..].iter().take_while(|&&byte| is_continuation(byte)).count();
    let decoded = str::from_utf8(&text[at..at + length]).ok().and_then(|it| it.chars().next());
    Some((decoded.unwrap_or(char::REPLACEMENT_CHARACTER), length))
}

pub(crate) fn character_before(text: &[u8], at: usize) -> Option<(char, usize)> {
    character_at(text, text[..at].iter().rposition(|&byte| !is_continuation(byte))?)
}

/// What stands on one side of a position.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Side {
    #[default]
    Other,
    Edge,
    Newline,
    Return,
    AsciiWord,
    /// In `\w`, and a letter or a digit.
    Word,
    /// In `\w` alone, as a combining mark is.
    Mark,
    /// A digit that is not in `\w`, such as `²`.
    Numeral,
}

impl Side {
    /// The sides that can be told apart behind a position.
    pub const BEHIND: [Self; 6] =
        [Self::Other, Self::Edge, Self::Newline, Self::Return, Self::AsciiWord, Self::Word];

    #[inline]
    pub fn of(character: Option<char>) -> Self {
        match character {
            None => Self::Edge,
            Some('\n') => Self::Newline,
            Some('\r') => Self::Return,
            Some('0'..='9' | 'A'..='Z' | 'a'..='z' | '_') => Self::AsciiWord,
            Some(..'\u{80}') => Self::Other,
            Some(other) => {
                match (regex_syntax::is_word_character(other), other.is_alphanumeric()) {
                    (true, true) => Self::Word,
                    (true, false) => Self::Mark,
                    (false, true) => Self::Numeral,
                    (false, false) => Self::Other,
                }
            }
        }
    }

    /// The one of [`Self::BEHIND`] that it is the same as there.
    pub fn behind(self) -> Self {
        match self {
            Self::Mark => Self::Word,
            Self::Numeral => Self::Other,
            _ => self,
        }
    }

    pub fn continues_literal(self) -> bool {
        matches!(self, Self::AsciiWord | Self::Word | Self::Numeral)
    }
}

pub(super) fn holds(look: Look, behind: Side, ahead: Side) -> bool {
    let ascii = [behind, ahead].map(|side| side == Side::AsciiWord);
    let unicode =
        [behind, ahead].map(|side| matches!(side, Side::AsciiWord | Side::Word | Side::Mark));
    let is_inside_newline = (behind, ahead) == (Side::Return, Side::Newline);
    match look {
        Look::Start => behind == Side::Edge,
        Look::End => ahead == Side::Edge,
        Look::StartLF => matches!(behind, Side::Edge | Side::Newline),
        Look::EndLF => matches!(ahead, Side::Edge | Side::Newline),
        Look::StartCRLF => {
            matches!(behind, Side::Edge | Side::Newline | Side::Return) && !is_inside_newline
        }
        Look::EndCRLF => {
            matches!(ahead, Side::Edge | Side::Newline | Side::Return) && !is_inside_newline
        }
        Look::WordAscii => ascii[0] != ascii[1],
        Look::WordAsciiNegate => ascii[0] == ascii[1],
        Look::WordUnicode => unicode[0] != unicode[1],
        Look::WordUnicodeNegate => unicode[0] == unicode[1],
        Look::WordStartAscii => ascii == [false, true],
        Look::WordEndAscii => ascii == [true, false],
        Look::WordStartUnicode => unicode == [false, true],
        Look::WordEndUnicode => unicode == [true, false],
        Look::WordStartHalfAscii => !ascii[0],
        Look::WordEndHalfAscii => !ascii[1],
        Look::WordStartHalfUnicode => !unicode[0],
        Look::WordEndHalfUnicode => !unicode[1],
    }
}

/// Like `String::from_utf8_lossy`, which takes several times as long over a sound text.
#[inline]
pub(crate) fn lossy(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    std::str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Into::into)
}

/// Where `needle` first stands.
pub(crate) fn find(text: &[u8], needle: &[u8]) -> Option<usize> {
    match needle {
        [byte] => memchr::memchr(*byte, text),
        // Setting up a searcher takes longer than this.
        [first, ..] if text.len() < 64 || (needle.len() <= 4 && text.len() < 1024) => {
            memchr::memchr_iter(*first, text).find(|&at| text[at..].starts_with(needle))
        }
        _ => memchr::memmem::find(text, needle),
    }
}
