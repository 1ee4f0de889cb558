//! Warnings about plain rules that are valid, but seldom mean what they say.

use super::Faults;
use super::plain::{Piece, is_bar};
use crate::diagnostic::{Diagnostic, quote};
use crate::language::is_word_character;
use crate::workbench::{Grammar, codes};

/// How other books and tools write the empty word.
const FOREIGN_EMPTY_WORDS: [&str; 6] = ["λ", "ϵ", "ɛ", "epsilon", "%empty", "<empty>"];

/// Looks over the right side of one line.
pub(super) fn warn(right: &[Piece], grammar: &Grammar, faults: &mut Faults) {
    for pair in right.windows(2) {
        let (message, help) = match (pair[0].bare(), pair[1].bare()) {
            (Some("|"), Some("|")) if pair[0].span.range.end == pair[1].span.range.start => {
                ("`||` is two bars with an empty alternative between", "the terminal is `'||'`")
            }
            (Some("#"), Some(_)) if is_prose(&pair[1], grammar) => {
                ("`#` is a terminal here", "a comment needs its own line; the terminal is `'#'`")
            }
            _ => continue,
        };
        faults.add(slip(message, &pair[0]).help(help));
    }
    let is_foreign = |word: &str| {
        FOREIGN_EMPTY_WORDS.contains(&word) && grammar.find_nonterminal(word).is_none()
    };
    for alternative in right.split(is_bar) {
        let (piece, help) = match alternative {
            [only] if only.bare().is_some_and(is_foreign) => {
                (only, "the empty word is `eps` or `ε`")
            }
            [_, .., last] if last.bare() == Some("$") => (last, "the end of input needs no symbol"),
            _ => continue,
        };
        let message = format!("{} is an ordinary terminal here", quote(piece.text()));
        faults.add(slip(message, piece).help(format!("{help}; quotes say that it is meant")));
    }
}

/// A terminal such as `(Sum)`, in which a nonterminal stands against a sign.
pub(super) fn glued(piece: &Piece, grammar: &Grammar) -> Option<Diagnostic> {
    let text = piece.text();
    let words = text.split(|sign| !is_word_character(sign) && !matches!(sign, '-' | '.' | '\''));
    let mut names =
        words.filter(|&word| word != text).flat_map(|it| [it.into(), format!("<{it}>")]);
    let name = names.find(|name| grammar.find_nonterminal(name).is_some())?;
    let message = format!("{} is one terminal, though {} has rules", quote(text), quote(&name));
    Some(slip(message, piece).help("put spaces between symbols, or quotes around a terminal"))
}

/// One `(E)` among spaced rules makes the guess compact, and so cuts their `id` in two.
pub(super) fn warn_of_mixture<'a>(
    rights: impl Iterator<Item = &'a [Piece]> + Clone,
    grammar: &Grammar,
    faults: &mut Faults,
) {
    let is_spaced = rights.clone().flat_map(|right| right.split(is_bar)).any(|it| it.len() > 1);
    let is_name = |piece: &&Piece| {
        is_prose(piece, grammar)
            && piece.text() != "eps"
            && !piece.text().contains(char::is_uppercase)
    };
    if let Some(word) = rights.flatten().find(is_name).filter(|_| is_spaced) {
        let message = format!("{} is read as one terminal for each letter", quote(word.text()));
        let note =
            "a nonterminal stands inside a longer word, so the notation is taken for compact";
        faults.add(slip(message, word).note(note).help("put spaces around every nonterminal"));
    }
}

fn is_prose(piece: &Piece, grammar: &Grammar) -> bool {
    piece.bare().is_some_and(|word| {
        word.chars().count() > 1
            && word.chars().all(char::is_alphabetic)
            && grammar.find_nonterminal(word).is_none()
    })
}

fn slip(message: impl Into<String>, piece: &Piece) -> Diagnostic {
    Diagnostic::new(codes::LIKELY_SLIP, message).at(&piece.span)
}
