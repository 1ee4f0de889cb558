//! Values as a program sees them, and the functions that it lends to a language.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::constant::Constant;

/// What a rule returns, and what a [function](crate::Loader::function) takes and gives.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Conditions are integers too: 0 is false.
    Integer(i64),
    /// A real number.
    Real(f64),
    /// A string, an identifier, a character or output. Given to a language it is a string, which
    /// templates escape.
    Text(String),
    /// A list.
    List(Vec<Value>),
}

impl Value {
    pub(crate) fn of(constant: &Constant) -> Self {
        match constant {
            Constant::Integer(number) => Self::Integer(*number),
            Constant::Real(number) => Self::Real(*number),
            Constant::Character(character) => Self::Text(character.to_string()),
            Constant::String(text) => Self::Text(text.to_string()),
            Constant::Output(text) => Self::Text(String::from_utf8_lossy(text).into_owned()),
            Constant::List(items) => Self::List(items.iter().map(Self::of).collect()),
        }
    }

    /// Nothing if it holds a real that is not finite, which no language can work with.
    pub(crate) fn to_constant(&self) -> Option<Constant> {
        Some(match self {
            Self::Integer(number) => Constant::Integer(*number),
            Self::Real(number) => number.is_finite().then_some(Constant::Real(*number))?,
            Self::Text(text) => Constant::string(text),
            Self::List(items) => {
                Constant::List(items.iter().map(Self::to_constant).collect::<Option<_>>()?)
            }
        })
    }

    /// About how many bytes it takes.
    pub(crate) fn size(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Text(text) => text.len(),
                Self::List(items) => items.iter().map(Self::size).sum(),
                _ => 0,
            }
    }
}

/// A closure of the caller's. A run that it panics in is dropped whole, so nothing is left broken.
pub(crate) struct Callback<F: ?Sized>(Arc<AssertUnwindSafe<Box<F>>>);

impl<F: ?Sized> Callback<F> {
    pub fn new(closure: Box<F>) -> Self {
        Self(Arc::new(AssertUnwindSafe(closure)))
    }

    pub fn closure(&self) -> &F {
        &self.0
    }
}

impl<F: ?Sized> Clone for Callback<F> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<F: ?Sized> std::fmt::Debug for Callback<F> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Callback")
    }
}

type Body = dyn Fn(&[Value]) -> Result<Value, String> + Send + Sync;

#[derive(Debug, Clone)]
pub(crate) struct Function {
    pub parameter_count: usize,
    pub body: Callback<Body>,
}

/// By their names.
pub(crate) type Functions = Arc<std::collections::BTreeMap<String, Function>>;
