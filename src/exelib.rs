//! For programs that the `exe` instruction runs: the translator's registers and semantic stack.
//!
//! They come in a JSON file whose path is in `EXTRA_STATE`, so a program in any language can do
//! what this module does. An unset value is `null`, and the top of the stack comes last:
//!
//! ```json
//! {"registers": [{"string": "text"}, null, null], "stack": [{"integer": 1}, {"real": 2.5}]}
//! ```
//!
//! This program replaces the string on top of the stack with its length:
//!
//! ```no_run
//! use extra::exelib::{State, Value};
//!
//! let mut state = State::open()?;
//! if let Value::String(text) = state.pop()? {
//!     state.push(Value::Integer(text.chars().count() as i64));
//! }
//! state.close()?;
//! # Ok::<(), extra::exelib::Error>(())
//! ```

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub(crate) const STATE_VARIABLE: &str = "EXTRA_STATE";

/// What a register or an entry of the stack holds. Matching on it tells its type.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Value {
    /// A 64-bit integer.
    Integer(i64),
    /// A finite real.
    Real(f64),
    /// One character.
    Character(char),
    /// A string, which `put` writes between delimiters.
    String(String),
    /// An identifier, which `put` writes bare.
    Identifier(String),
    /// Finished target text, which is not escaped again.
    Output(String),
}

/// Why an operation on the state failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The program was not started by `exe`.
    #[error("{STATE_VARIABLE} is not set: this program is meant to be run by `exe`")]
    NoState,
    /// The file could not be read or written, or holds no state.
    #[error("the state file: {0}")]
    File(#[from] std::io::Error),
    /// There are only the registers 0 to 2.
    #[error("there is no register r{0}")]
    NoRegister(usize),
    /// The register or the top of the stack is unset.
    #[error("the value is unset")]
    Unset,
    /// There is nothing to pop.
    #[error("the semantic stack is empty")]
    EmptyStack,
}

/// The registers and the stack. The translator sees changes only after [`State::close`].
#[derive(Debug, Serialize, Deserialize)]
pub struct State {
    #[serde(skip)]
    path: PathBuf,
    registers: [Option<Value>; 3],
    stack: Vec<Option<Value>>,
}

impl State {
    pub(crate) fn new(
        path: PathBuf,
        registers: [Option<Value>; 3],
        stack: Vec<Option<Value>>,
    ) -> Self {
        Self { path, registers, stack }
    }

    pub(crate) fn into_parts(self) -> ([Option<Value>; 3], Vec<Option<Value>>) {
        (self.registers, self.stack)
    }

    pub(crate) fn open_at(path: PathBuf) -> Result<Self, Error> {
        let state = serde_json::from_slice(&std::fs::read(&path)?).map_err(std::io::Error::from)?;
        Ok(Self { path, ..state })
    }

    /// Reads the state that the translator has saved.
    pub fn open() -> Result<Self, Error> {
        Self::open_at(std::env::var_os(STATE_VARIABLE).ok_or(Error::NoState)?.into())
    }

    /// Saves the state for the translator to read back.
    pub fn close(self) -> Result<(), Error> {
        let json = serde_json::to_vec(&self).map_err(std::io::Error::from)?;
        Ok(std::fs::write(&self.path, json)?)
    }

    /// The value of `r0`, `r1` or `r2`.
    pub fn register(&self, index: usize) -> Result<&Value, Error> {
        self.registers.get(index).ok_or(Error::NoRegister(index))?.as_ref().ok_or(Error::Unset)
    }

    /// Sets `r0`, `r1` or `r2`.
    pub fn set_register(&mut self, index: usize, value: Value) -> Result<(), Error> {
        *self.registers.get_mut(index).ok_or(Error::NoRegister(index))? = Some(value);
        Ok(())
    }

    /// The top of the stack, which stays there.
    pub fn top(&self) -> Result<&Value, Error> {
        self.stack.last().ok_or(Error::EmptyStack)?.as_ref().ok_or(Error::Unset)
    }

    /// Takes the top off the stack.
    pub fn pop(&mut self) -> Result<Value, Error> {
        self.stack.pop().ok_or(Error::EmptyStack)?.ok_or(Error::Unset)
    }

    /// Puts a value on top of the stack.
    pub fn push(&mut self, value: Value) {
        self.stack.push(Some(value));
    }

    /// Whether the stack is empty.
    pub fn is_empty(&self) -> bool {
        self.stack.is_empty()
    }
}
