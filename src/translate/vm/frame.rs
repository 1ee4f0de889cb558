//! A program that is running.

use crate::bytecode::{Escaping, Program};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct ProgramId(pub(super) u32);

/// An index of the instructions of all programs, one after the other.
pub(super) type Address = u32;

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub program: ProgramId,
    /// Of the next instruction.
    pub next: Address,
    pub base: usize,
    pub caller: Caller,
}

/// Who began a frame, and so what its end means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Caller {
    /// The parser or the lexer.
    Outside,
    /// The instruction `call`.
    Action,
    /// The result of a named template is written, or else left in its first local.
    Template { writes: Option<Escaping>, captures: bool },
}

impl Caller {
    pub fn of_template(body: &Program, writes: Option<Escaping>) -> Self {
        // One that returns has no need of a capture, and what it writes goes on its way.
        Self::Template { writes, captures: writes.is_none() && !body.returns }
    }
}
