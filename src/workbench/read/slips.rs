//! Warnings about plain rules that are valid, but seldom mean what they say.

use foldhash::HashMap;

use super::Faults;
use super::pieces::Piece;
use super::symbols::{Rights, Unit, alternatives, has_only_capitals, is_prose};
use crate::diagnostic::{Diagnostic, Span, quote};
use crate::matching::is_word_character;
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
    for alternative in right.split(Piece::is_bar) {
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
    let mut names = words.filter(|&word| word != text);
    let name = names.find(|name| grammar.find_nonterminal(name).is_some())?;
    let message = format!("{} is one terminal, though {} has rules", quote(text), quote(name));
    Some(slip(message, piece).help("put spaces between symbols, or quotes around a terminal"))
}

/// Looks for signs that the notation was guessed wrong.
pub(super) fn warn_of_guess(
    unit: Unit,
    rights: &Rights<'_>,
    grammar: &Grammar,
    faults: &mut Faults,
) {
    let is_spaced = alternatives(rights).any(|pieces| pieces.len() > 1);
    let mut pieces = rights.iter().copied().flatten();
    let warning = match unit {
        Unit::Character if is_spaced => pieces.find_map(|piece| cut_in_error(piece, grammar)),
        Unit::Piece if !is_spaced && has_only_capitals(rights, grammar) => {
            pieces.find_map(|piece| whole_in_error(piece, grammar))
        }
        _ => None,
    };
    warning.into_iter().for_each(|warning| faults.add(warning));
}

/// One `(E)` among spaced rules makes the guess compact, and so cuts their `id` in two.
fn cut_in_error(piece: &Piece, grammar: &Grammar) -> Option<Diagnostic> {
    let word = piece.text();
    (is_prose(piece, grammar) && word != "eps" && !word.contains(char::is_uppercase)).then(|| {
        slip(format!("{} is read as one terminal for each letter", quote(word)), piece)
            .note("a nonterminal stands inside a longer word, so the notation is taken for compact")
            .help("put spaces around every nonterminal")
    })
}

/// In `S->aX|b` the capital has no rule, so nothing shows that the notation is compact. A word that
/// only starts with a capital, or has nothing else, gets a warning as a name without rules.
fn whole_in_error(piece: &Piece, grammar: &Grammar) -> Option<Diagnostic> {
    let word = piece.bare().filter(|word| grammar.find_nonterminal(word).is_none())?;
    let has_inner_capital = word.chars().skip(1).any(char::is_uppercase);
    let is_short = word.chars().count() == 2 && word.starts_with(char::is_uppercase);
    (is_short || has_inner_capital && !word.chars().all(char::is_uppercase)).then(|| {
        slip(format!("{} is read as one terminal, but looks compact", quote(word)), piece)
            .note("no capital in it has a rule, so the notation is taken for spaced")
            .help("add the missing rule, or `--notation compact` for a symbol a character")
    })
}

pub(super) fn warn_of_duplicates(grammar: &Grammar, faults: &mut Faults) {
    let (cfg, mut firsts) = (&grammar.cfg, HashMap::default());
    for rule in cfg.rules() {
        let first = *firsts.entry((cfg.left(rule), cfg.right(rule))).or_insert(rule);
        let spans = grammar.span(rule).zip(grammar.span(first)).filter(|_| first != rule);
        if let Some((again, earlier)) = spans {
            let message = format!("rule {} is a duplicate of rule {}", rule.0, first.0);
            let warning = Diagnostic::new(codes::LIKELY_SLIP, message).at(again);
            faults.add(warning.also(earlier, "it stands here too"));
        }
    }
}

pub(super) fn misnumbered(label: &Span, number: usize) -> Diagnostic {
    Diagnostic::new(codes::LIKELY_SLIP, format!("the reports call this rule {number}"))
        .at(label)
        .note("rules are numbered from 1 in the order written, and each alternative is one")
}

fn slip(message: impl Into<String>, piece: &Piece) -> Diagnostic {
    Diagnostic::new(codes::LIKELY_SLIP, message).at(&piece.span)
}
