//! Finds the symbols in the pieces of a right side, where no spaces set them apart.

use foldhash::HashSet;

use super::pieces::{Piece, bracketed, unbracketed, unquote};
use crate::matching::is_word_character;
use crate::workbench::{Grammar, Notation};

/// Signs that are never part of a longer one.
const PUNCTUATION: &str = "()[]{},;";

/// The pieces after the arrow of each line, bars included.
pub(super) type Rights<'a> = [&'a [Piece]];

/// What one symbol is, besides a name in brackets or a text in quotes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Unit {
    /// `E -> E + id`
    Piece,
    /// `<sum> ::= <sum>+id`: a word, a mark of punctuation, or a run of other signs.
    Word,
    /// `S->aSb`
    Character,
}

impl Unit {
    /// `grammar` has its nonterminals. Without a `notation`, it is guessed.
    pub fn new(rights: &Rights<'_>, grammar: &Grammar, notation: Option<Notation>) -> Self {
        let is_glued = |word: &str| {
            let mut names = word.char_indices().filter_map(|(at, _)| bracketed(&word[at..]));
            grammar.find_nonterminal(word).is_none()
                && names.any(|name| grammar.find_nonterminal(name).is_some())
        };
        let has_glued_name = bare_words(rights).any(is_glued);
        match notation {
            Some(Notation::Compact) => Self::Character,
            None if has_glued_name && has_only_letters(rights, grammar) => Self::Character,
            _ if has_glued_name => Self::Word,
            None if has_glued_capital(rights, grammar) => Self::Character,
            _ => Self::Piece,
        }
    }

    pub fn notation(self) -> Notation {
        if self == Self::Character { Notation::Compact } else { Notation::Spaced }
    }

    pub fn cut(self, piece: &Piece, grammar: &Grammar) -> Vec<Piece> {
        let is_whole = |word: &str| match self {
            Self::Piece => true,
            Self::Word => grammar.find_nonterminal(word).is_some(),
            Self::Character => word == "eps",
        };
        let Some(word) = piece.bare().filter(|word| !is_whole(word)) else {
            return vec![piece.clone()];
        };
        let mut symbols = Vec::new();
        let mut at = 0;
        while at < word.len() {
            let (length, quoted) = match unquote(&word[at..]) {
                Some((length, text)) if !text.is_empty() => (length, Some(text)),
                _ => (self.length(&word[at..], grammar), None),
            };
            symbols.push(Piece { span: piece.span.part(at..at + length), quoted });
            at += length;
        }
        symbols
    }

    /// The length of the first symbol. A nonterminal keeps its primes.
    fn length(self, text: &str, grammar: &Grammar) -> usize {
        let name = bracketed(text).filter(|&name| grammar.has_brackets || name == "<epsilon>");
        let first = text.chars().next().map_or(0, char::len_utf8);
        let goes_on = |(at, next): &(usize, char)| match text.starts_with(is_word_character) {
            true => is_word_character(*next),
            false => {
                !is_word_character(*next)
                    && !PUNCTUATION.contains(*next)
                    && !matches!(next, '\'' | '"')
                    && bracketed(&text[*at..]).is_none()
            }
        };
        let stem = match name {
            Some(name) => name.len(),
            None if self == Self::Character => first,
            None => text.char_indices().find(|it| !goes_on(it)).map_or(text.len(), |it| it.0),
        };
        let stem = stem.max(first);
        let primed = text.len() - text[stem..].trim_start_matches('\'').len();
        if grammar.find_nonterminal(&text[..primed]).is_some() { primed } else { stem }
    }
}

pub(super) fn alternatives<'a>(rights: &Rights<'a>) -> impl Iterator<Item = &'a [Piece]> {
    rights.iter().flat_map(|right| right.split(Piece::is_bar))
}

fn bare_words<'a>(rights: &Rights<'a>) -> impl Iterator<Item = &'a str> {
    rights.iter().copied().flatten().filter_map(Piece::bare)
}

fn names(grammar: &Grammar) -> impl Iterator<Item = &str> + Clone {
    grammar.cfg.nonterminals().map(|nonterminal| grammar.cfg.name(nonterminal))
}

/// Whether each name is one letter, as `<S>` is, and no word stands between spaces.
fn has_only_letters(rights: &Rights<'_>, grammar: &Grammar) -> bool {
    let is_letter = |name: &str| {
        let name = name.trim_end_matches('\'');
        let name = unbracketed(name).unwrap_or(name);
        name.trim_end_matches(|c: char| c == '\'' || c.is_numeric()).chars().count() == 1
    };
    let mut spaced = alternatives(rights).filter(|pieces| pieces.len() > 1).flatten();
    names(grammar).all(is_letter) && !spaced.any(|piece| is_prose(piece, grammar))
}

/// Whether each name is a capital. It may have primes, as in `E->TE'`, if no alternative has a space.
pub(super) fn has_only_capitals(rights: &Rights<'_>, grammar: &Grammar) -> bool {
    let primes = primes(rights);
    names(grammar).all(|name| {
        name.starts_with(char::is_uppercase) && name.trim_end_matches(primes).chars().count() == 1
    })
}

/// Whether each name is a capital, and one of those stands inside a word.
fn has_glued_capital(rights: &Rights<'_>, grammar: &Grammar) -> bool {
    let primes = primes(rights);
    let capitals: HashSet<_> = names(grammar).filter_map(|name| name.chars().next()).collect();
    let is_glued = |word: &str| {
        word.trim_end_matches(primes).chars().count() != 1
            && word.contains(|c| capitals.contains(&c))
    };
    has_only_capitals(rights, grammar) && bare_words(rights).any(is_glued)
}

fn primes(rights: &Rights<'_>) -> &'static [char] {
    if alternatives(rights).all(|pieces| pieces.len() < 2) { &['\''] } else { &[] }
}

pub(super) fn is_prose(piece: &Piece, grammar: &Grammar) -> bool {
    piece.bare().is_some_and(|word| {
        word.chars().count() > 1
            && word.chars().all(char::is_alphabetic)
            && grammar.find_nonterminal(word).is_none()
    })
}
