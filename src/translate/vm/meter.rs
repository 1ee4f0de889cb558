//! What an action's work counts for. All of it is counted here, so that one limit bounds its time.

use crate::diagnostic::Diagnostic;
use crate::limits::{Limit, Limits};

/// Handling this many bytes of text counts as one instruction.
const BYTES_PER_INSTRUCTION: usize = 16;

/// What takes as long as this many instructions.
pub(crate) mod cost {
    /// Making a text or a list, or looking up a key.
    pub const ALLOCATION: usize = 2;
    pub const FILTER: usize = 4;
    pub const SEARCH: usize = 8;
    /// Starting on another text.
    pub const TRANSLATION: usize = 50;
    /// Each node of the rule trees, when all lookahead is computed again.
    pub const ANALYSIS: usize = 50;
    /// Reading a definition and holding it, or switching the language.
    pub const DEFINITION: usize = 100;
    /// Showing a message to a person.
    pub const MESSAGE: usize = 10_000;
}

pub(crate) struct Meter {
    /// How many more instructions the running action may take.
    left: isize,
    limits: Limits,
}

impl Meter {
    pub fn new(limits: Limits) -> Self {
        Self { left: 0, limits }
    }

    #[inline]
    pub(super) fn begin_action(&mut self) {
        self.left = self.limits.get(Limit::Instructions).min(isize::MAX as usize) as isize;
    }

    /// Counts work that is already done. The next instruction is refused if it was too much.
    #[inline(always)]
    pub fn add(&mut self, instructions: usize) {
        self.left = self.left.saturating_sub_unsigned(instructions);
    }

    #[inline(always)]
    pub fn spend(&mut self, instructions: usize) -> Result<(), Diagnostic> {
        self.left = self.left.wrapping_sub_unsigned(instructions.min(u32::MAX as usize));
        if self.left < 0 { Err(self.exhausted()) } else { Ok(()) }
    }

    #[cold]
    fn exhausted(&mut self) -> Diagnostic {
        self.left = -1;
        self.limits.exceeded(Limit::Instructions, "the work of one action")
    }

    /// Accounts for going over this much text.
    #[inline(always)]
    pub fn handle(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.spend(bytes / BYTES_PER_INSTRUCTION)
    }

    /// How much more text may be gone over.
    pub fn bytes_left(&self) -> usize {
        (self.left.max(0) as usize + 1).saturating_mul(BYTES_PER_INSTRUCTION)
    }

    /// Accounts for making a string of this length.
    #[inline]
    pub fn make(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.limits.check(Limit::ValueSize, bytes, "a string")?;
        self.spend(cost::ALLOCATION + bytes / BYTES_PER_INSTRUCTION)
    }

    /// Refuses too many entries in a stack, a list or a map.
    #[inline]
    pub fn count(&self, entries: usize, what: &str) -> Result<(), Diagnostic> {
        self.limits.check(Limit::Values, entries, what)
    }

    #[inline(always)]
    pub fn limits(&self) -> &Limits {
        &self.limits
    }
}
