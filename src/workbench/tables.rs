//! What all parsing methods have in common.

use serde_json::Value;

use super::conflict::Conflict;
use super::page::Page;
use super::trace::Trace;
use crate::diagnostic::Diagnostic;
use crate::grammar::Budget;

/// The tables that a method built for a grammar.
pub(super) trait Tables {
    fn conflict_count(&self) -> usize;

    /// Adds the first `wanted` conflicts to `found`, as far as the budget goes.
    fn explain(
        &self,
        wanted: usize,
        found: &mut Vec<Conflict>,
        budget: &mut Budget,
    ) -> Result<(), Diagnostic>;

    /// Runs the parser. There must be no conflict.
    fn parse(&self, trace: &mut Trace<'_>) -> Result<(), Diagnostic>;

    fn write(&self, page: &mut Page);

    fn json(&self, budget: &mut Budget) -> Result<Value, Diagnostic>;

    fn bottom_up(&self) -> Option<BottomUpCounts> {
        None
    }
}

#[derive(Clone, Copy)]
pub(super) struct BottomUpCounts {
    pub states: usize,
    /// The conflicts that precedence settled.
    pub settled: usize,
}
