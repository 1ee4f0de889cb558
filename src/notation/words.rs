//! The notation's tokens and its own words, for an editor.

use std::ops::Range;

use logos::Logos;

use super::code::Filter;
pub(crate) use super::cursor::Token;
pub(crate) use super::file::split_include;
use super::opcode::{Role, TABLE};
pub(crate) use super::token::WORDS as TOKEN_WORDS;
use super::{action, expression, file};

/// The first token from `at` on.
pub(crate) fn token_at(text: &str, at: usize) -> (Token, Range<usize>) {
    let mut lexer = Token::lexer(&text[at..]);
    let token = lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Unknown));
    (token, at + lexer.span().start..text.ceil_char_boundary(at + lexer.span().end))
}

pub(crate) fn sections() -> impl Iterator<Item = &'static str> {
    file::SECTIONS.into_iter().map(|(name, _)| name)
}

/// The words that start an instruction or a statement.
pub(crate) fn instructions() -> impl Iterator<Item = &'static str> {
    TABLE.iter().map(|row| row.0).chain(action::KEYWORDS)
}

/// Whether the instruction's last operand may be a jump label.
pub(crate) fn jumps(instruction: &str) -> bool {
    TABLE.iter().any(|row| row.0 == instruction && row.2.last() == Some(&Role::Offset))
}

pub(crate) fn filters() -> impl Iterator<Item = &'static str> {
    Filter::TABLE.iter().map(|row| row.0).chain(expression::OTHER_FILTERS)
}

pub(crate) fn is_operator(text: &str) -> bool {
    expression::operator(text).is_some()
}
