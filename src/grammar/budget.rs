//! The bound on work that can explode.

use crate::diagnostic::Diagnostic;
use crate::limits::{Limit, Limits};

/// Counts steps against [`Limit::Analysis`]. A step stands for a few dozen nanoseconds or bytes, so
/// the one bound holds both time and memory.
#[derive(Debug)]
pub(crate) struct Budget {
    limits: Limits,
    what: String,
    spent: usize,
}

impl Budget {
    /// `what` names the work in the error, as in "the LR(1) automaton".
    pub fn new(limits: &Limits, what: impl Into<String>) -> Self {
        Self { limits: *limits, what: what.into(), spent: 0 }
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Diagnostic> {
        self.spent = self.spent.saturating_add(steps);
        self.limits.check(Limit::Analysis, self.spent, &self.what)
    }

    pub fn left(&self) -> usize {
        self.limits.get(Limit::Analysis).saturating_sub(self.spent)
    }

    /// Pays for making or combining a bit set of this length.
    #[inline]
    pub fn spend_bits(&mut self, bits: usize) -> Result<(), Diagnostic> {
        self.spend(1 + bits / 256)
    }
}
