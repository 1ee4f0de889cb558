//! The rules that a fixed-point computation has yet to visit.

use std::collections::BTreeSet;

use super::{Cfg, RuleId};

/// Yields the waiting rules in sweeps, down the grammar and back up. Facts then travel along a chain
/// of rules in one sweep, whichever way round the chain is written.
pub(crate) struct Worklist {
    waiting: BTreeSet<RuleId>,
    last: RuleId,
    downwards: bool,
}

impl Worklist {
    pub fn of_all(cfg: &Cfg) -> Self {
        Self { waiting: cfg.rules().collect(), last: RuleId::ACCEPT, downwards: true }
    }

    pub fn add(&mut self, rules: impl IntoIterator<Item = RuleId>) {
        self.waiting.extend(rules);
    }

    pub fn take(&mut self) -> Option<RuleId> {
        let below = self.waiting.range(self.last..).next();
        let above = self.waiting.range(..=self.last).next_back();
        let (ahead, behind) = if self.downwards { (below, above) } else { (above, below) };
        self.downwards ^= ahead.is_none();
        self.last = *ahead.or(behind)?;
        self.waiting.take(&self.last)
    }
}
