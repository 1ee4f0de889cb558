//! Lookahead: which branch each token chooses, and whether the grammar is kind (Šašek, 2007).
//!
//! Adding a rule only makes FIRST and FOLLOW grow. So they are kept as sets that spread into one
//! another, and a change pays for the terminals that it moves and not for the grammar's size. A
//! fork looks further than one token only for the terminals that two of its branches claim.
//!
//! | files | job |
//! | --- | --- |
//! | `tables`, `sets`, `diagram`, `watch` | what is known, and what the parser asks |
//! | `spread`, `decider`, `explorer`, `greed` | the first token, and those after it |
//! | `faults`, `unreachable` | what is wrong, as data |
//! | `report`, `witness`, `trials` | the same in words, with an input and a cure |

mod decider;
mod diagram;
mod explorer;
mod faults;
mod greed;
mod lists;
mod report;
mod sets;
mod spread;
mod tables;
mod terminals;
mod trials;
mod unreachable;
mod watch;
mod witness;

pub(crate) use self::diagram::Next;
pub(crate) use self::explorer::{Explorer, Position};
pub(crate) use self::faults::Fault;
pub(crate) use self::tables::{Analysis, Choice};
pub(crate) use self::terminals::TerminalSet;
use super::journal::{Command, Journal};
use super::{Dialect, NodeId};
use crate::diagnostic::Diagnostic;
use crate::limits::Limits;

impl Analysis {
    /// Analyses a dialect from scratch, and gives the ways in which it is not kind.
    pub(super) fn new(dialect: &Dialect, limits: &Limits) -> (Self, Vec<Diagnostic>) {
        let (analysis, findings) = faults::search_all(dialect, limits);
        let errors = report::errors(&analysis, dialect, limits, findings);
        (analysis, errors)
    }

    /// The same as data and with none left out, for the workbench.
    pub(super) fn with_faults(
        dialect: &Dialect,
        limits: &Limits,
    ) -> Result<(Self, Vec<Fault>), Diagnostic> {
        let (analysis, findings) = faults::search_all(dialect, limits);
        let faults = findings?.into_faults(&analysis, dialect);
        Ok((analysis, faults))
    }

    /// Opens a save point and takes in the nodes that were `born`. If they make a known nonterminal
    /// nullable, it does neither and gives nothing: that calls for a fresh analysis.
    pub(super) fn grow(
        &mut self,
        dialect: &Dialect,
        born: &[NodeId],
        limits: &Limits,
    ) -> Option<Vec<Diagnostic>> {
        self.apply(Command::Save);
        let Some(findings) = faults::search_new(self, dialect, born, limits) else {
            self.apply(Command::Undo);
            return None;
        };
        Some(report::errors(self, dialect, limits, findings))
    }

    /// Warns of what the greedy forks of a kind dialect leave unreachable.
    pub fn warnings(&self, dialect: &Dialect, limits: &Limits) -> Vec<Diagnostic> {
        report::warnings(self, dialect, limits, &unreachable::find(self, dialect))
    }
}
