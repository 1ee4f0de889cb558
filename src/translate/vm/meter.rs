//! What an action's work counts for. All of it is counted here, so that one limit bounds its time.

use std::sync::Arc;

use crate::budget::Budget;
use crate::diagnostic::Diagnostic;
use crate::limits::{Limit, Limits};

/// Handling this many bytes of text counts as one instruction.
const BYTES_PER_INSTRUCTION: usize = 16;
/// A run that is cancelled ends within this many instructions.
const SLICE: usize = 1 << 16;

/// What takes as long as this many instructions.
pub(crate) mod cost {
    /// Making a text or a list, or looking up a key.
    pub const ALLOCATION: usize = 2;
    pub const FILTER: usize = 4;
    pub const SEARCH: usize = 8;
    /// Besides its items.
    pub const LIST: usize = 16;
    /// Starting on another text.
    pub const TRANSLATION: usize = 50;
    /// Each node of the rule trees, when all lookahead is computed again.
    pub const ANALYSIS: usize = 50;
    /// Reading a definition and holding it, or switching the language.
    pub const DEFINITION: usize = 100;
    /// Showing a message to a person.
    pub const MESSAGE: usize = 10_000;
}

/// Instructions are granted a slice at a time, so that counting one is a subtraction and a test
/// whatever bounds there are.
pub(crate) struct Meter {
    /// Of the slice.
    left: i64,
    /// In all slices together.
    granted: i64,
    /// How many had been spent when the running action began, and when the budget was last told.
    action_began: i64,
    reported: i64,
    limits: Limits,
    pub budget: Option<Arc<Budget>>,
}

impl Meter {
    pub fn new(limits: Limits) -> Self {
        Self { left: 0, granted: 0, action_began: 0, reported: 0, limits, budget: None }
    }

    #[inline(always)]
    fn spent(&self) -> i64 {
        self.granted - self.left
    }

    #[inline]
    pub(super) fn begin_action(&mut self) {
        self.action_began = self.spent();
    }

    /// Counts work that is already done. The next instruction is refused if it was too much.
    #[inline(always)]
    pub fn add(&mut self, instructions: usize) {
        self.left -= instructions.min(u32::MAX as usize) as i64;
    }

    #[inline(always)]
    pub fn spend(&mut self, instructions: usize) -> Result<(), Diagnostic> {
        self.add(instructions);
        if self.left < 0 { self.grant_slice() } else { Ok(()) }
    }

    /// Counts one instruction. If this gives false, it must be refunded, and left to `tick`.
    #[inline(always)]
    pub(super) fn try_tick(&mut self) -> bool {
        self.left -= 1;
        self.left >= 0
    }

    /// The end of a program does not count.
    #[inline(always)]
    pub(super) fn tick(&mut self, is_end: bool) -> Result<(), Diagnostic> {
        self.spend((!is_end).into())
    }

    #[inline(always)]
    pub(super) fn refund(&mut self, is_due: bool) {
        self.left += i64::from(is_due);
    }

    /// Like `handle`, for text that has been gone over already.
    #[inline(always)]
    pub(super) fn note_handled(&mut self, bytes: usize) {
        self.add(bytes / BYTES_PER_INSTRUCTION);
    }

    #[cold]
    fn grant_slice(&mut self) -> Result<(), Diagnostic> {
        let of_run = self.settle(0)?;
        let of_action = self
            .left_to_action()
            .ok_or_else(|| self.limits.exceeded(Limit::Instructions, "the work of one action"))?;
        let slice = SLICE.min(of_run).min(of_action) as i64;
        (self.granted, self.left) = (self.spent() + slice, slice);
        Ok(())
    }

    fn left_to_action(&self) -> Option<usize> {
        let spent = usize::try_from(self.spent() - self.action_began).ok()?;
        self.limits.get(Limit::Instructions).checked_sub(spent)
    }

    /// Tells the run's budget of all work so far, and of this much that is no action's. Gives what is left of it.
    pub fn settle(&mut self, more: usize) -> Result<usize, Diagnostic> {
        let Some(budget) = &self.budget else { return Ok(usize::MAX) };
        let spent = self.spent();
        budget.spend((spent - std::mem::replace(&mut self.reported, spent)) as usize + more)
    }

    /// Accounts for going over this much text.
    #[inline(always)]
    pub fn handle(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.spend(bytes / BYTES_PER_INSTRUCTION)
    }

    /// How much more text may be gone over.
    pub fn bytes_left(&self) -> usize {
        self.left_to_action().unwrap_or(0).saturating_add(1).saturating_mul(BYTES_PER_INSTRUCTION)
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
