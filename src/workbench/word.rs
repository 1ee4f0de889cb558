//! Cuts the word to be parsed into terminals.

use std::cmp::Reverse;

use regex_automata::meta::Regex;
use regex_automata::{Anchored, Input};

use super::Grammar;
use super::grammar::Origin;
use crate::diagnostic::clip;
use crate::grammar::Terminal;

/// Stands for text that is no terminal. No table has a column for it.
pub(super) const UNKNOWN: Terminal = Terminal(u32::MAX - 1);

#[derive(Debug)]
pub(super) struct Token {
    pub terminal: Terminal,
    /// The terminal's name, or the text that is none.
    pub name: String,
    /// In characters, from 1.
    pub column: usize,
}

/// Spaces separate terminals. Whatever is not one by itself is split into the longest ones.
///
/// If their names and shapes do not cover the word, a language file's patterns compete with them, so
/// that `3+2` does for `num + num`.
pub(super) fn split(grammar: &Grammar, word: &str) -> Vec<Token> {
    let is_empty_word = ["eps", "ε", "<epsilon>"].contains(&word.trim());
    if is_empty_word && !grammar.spellings.contains_key(word.trim()) {
        return Vec::new();
    }
    // A textbook ends the word with the end of input.
    let marked = word.trim_end().strip_suffix('$');
    let word =
        marked.filter(|_| !grammar.spellings.keys().any(|it| it.ends_with('$'))).unwrap_or(word);
    let tokens = split_with(grammar, &[], word);
    match &grammar.origin {
        Origin::Language(link) if tokens.iter().any(|token| token.terminal == UNKNOWN) => {
            split_with(grammar, &link.patterns(), word)
        }
        _ => tokens,
    }
}

fn split_with(grammar: &Grammar, patterns: &[(Terminal, Regex)], word: &str) -> Vec<Token> {
    let longest = grammar.spellings.keys().map(|spelling| spelling.len() + 2).max().unwrap_or(0);
    let mut tokens = Vec::new();
    let (mut rest, mut column) = (word, 1);
    while let Some(first) = rest.chars().next() {
        let spelt = longest_terminal(grammar, &rest[..rest.floor_char_boundary(longest)]);
        let matched = patterns.iter().filter_map(|(terminal, pattern)| {
            Some((*terminal, pattern.find(Input::new(rest).anchored(Anchored::Yes))?.end()))
        });
        let found = spelt.into_iter().chain(matched).min_by_key(|&(_, length)| Reverse(length));
        let length = match found {
            _ if first.is_whitespace() => first.len_utf8(),
            Some((terminal, length)) => {
                tokens.push(Token { terminal, name: grammar.cfg.name(terminal).into(), column });
                length
            }
            None => {
                let length = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
                let length = length.max(first.len_utf8());
                tokens.push(Token { terminal: UNKNOWN, name: clip(&rest[..length], 60), column });
                length
            }
        };
        column += rest[..length].chars().count();
        rest = &rest[length..];
    }
    tokens
}

/// The terminal with the longest spelling that starts `text`. Only quotes let one hold a space.
fn longest_terminal(grammar: &Grammar, text: &str) -> Option<(Terminal, usize)> {
    let ends = text.char_indices().map(|(at, character)| at + character.len_utf8());
    ends.rev().find_map(|end| {
        let spelling = &text[..end];
        let inside = |quote| spelling.strip_prefix(quote)?.strip_suffix(quote);
        let bare = Some(spelling).filter(|spelling| !spelling.contains(char::is_whitespace));
        let mut readings = [bare, inside('\''), inside('"')].into_iter().flatten();
        Some((*readings.find_map(|reading| grammar.spellings.get(reading))?, end))
    })
}
