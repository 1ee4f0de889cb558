//! Tries other settings on a whole dialect, so that a help offers only what works.

use std::cell::OnceCell;
use std::sync::Arc;

use super::faults;
use super::unreachable::{self, Unreachable};
use crate::language::{Dialect, Setup};
use crate::limits::{Limit, Limits};
use crate::notation::Settings;

/// What a dialect comes to with other settings.
pub(super) struct Trial {
    pub is_kind: bool,
    pub unreachable: Vec<Unreachable>,
}

/// A trial for each `Lookahead`, made when it is first asked for.
pub(super) struct Trials<'a> {
    dialect: &'a Dialect,
    extended: bool,
    /// Those of one trial: all together may cost what one analysis may.
    limits: Limits,
    by_lookahead: Vec<OnceCell<Option<Trial>>>,
}

impl<'a> Trials<'a> {
    pub fn new(dialect: &'a Dialect, extended: bool, limits: &Limits) -> Self {
        let by_lookahead: Vec<_> = Settings::lookahead_range().map(|_| OnceCell::new()).collect();
        let mut limits = *limits;
        limits.set(Limit::Analysis, limits.get(Limit::Analysis) / by_lookahead.len());
        Self { dialect, extended, limits, by_lookahead }
    }

    /// Gives nothing if that costs too much to tell.
    pub fn with(&self, lookahead: usize) -> Option<&Trial> {
        let trial = self.by_lookahead[lookahead - 1].get_or_init(|| {
            let (mut dialect, mut setup) =
                (self.dialect.clone(), Setup::clone(self.dialect.setup()));
            (setup.settings.lookahead, setup.settings.extended) = (lookahead, self.extended);
            dialect.setup.set(Arc::new(setup));
            let (analysis, findings) = faults::search_all(&dialect, &self.limits);
            let findings = findings.ok()?;
            // Left recursion would take the search round and round.
            let unreachable = match findings.cycles.is_empty() {
                true => unreachable::find(&analysis, &dialect),
                false => Vec::new(),
            };
            Some(Trial { is_kind: findings.is_empty(), unreachable })
        });
        trial.as_ref()
    }
}
