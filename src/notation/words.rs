//! The notation's tokens and its own words, for an editor.

use super::code::Filter;
pub(crate) use super::cursor::{Token, token_at};
pub(crate) use super::file::split_include;
use super::opcode::{Role, TABLE};
pub(crate) use super::token::WORDS as TOKEN_WORDS;
use super::{action, expression, file};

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
