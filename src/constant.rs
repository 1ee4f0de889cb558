//! Values that outlive a run: those written in a language file, and those that runs share.

use std::sync::Arc;

use smol_str::SmolStr;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Constant {
    Integer(i64),
    Real(f64),
    Character(char),
    String(SmolStr),
    /// Finished target text. It may hold the holes of a macro, which are not UTF-8.
    Output(Arc<[u8]>),
    List(Arc<[Constant]>),
}

impl Constant {
    pub fn string(text: impl Into<SmolStr>) -> Self {
        Self::String(text.into())
    }

    /// An integer if `text` is the plain spelling of one, else a string.
    pub fn inferred(text: &str) -> Self {
        match text.parse::<i64>() {
            Ok(number) if number.to_string() == text => Self::Integer(number),
            _ => Self::string(text),
        }
    }

    /// The name that it spells, if it is a text.
    pub fn as_name(&self) -> Option<SmolStr> {
        match self {
            Self::Character(character) => Some(character.to_string().into()),
            Self::String(text) => Some(text.clone()),
            _ => None,
        }
    }
}

impl std::fmt::Display for Constant {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(formatter),
            Self::Real(number) => write!(formatter, "{number:?}"),
            Self::Character(character) => write!(formatter, "{character:?}"),
            Self::String(text) => write!(formatter, "{text:?}"),
            Self::Output(text) => write!(formatter, "`{}`", text.escape_ascii()),
            Self::List(items) => {
                write!(
                    formatter,
                    "[{}]",
                    Vec::from_iter(items.iter().map(Self::to_string)).join(", ")
                )
            }
        }
    }
}
