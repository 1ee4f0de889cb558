//! What the VM keeps from one search to the next.

use std::ops::Range;
use std::sync::Arc;

use super::meter::{Meter, cost};
use crate::grammar::Terminal;
use crate::limits::{Limit, Limits};
use crate::matching::{Nfa, Notes, Searcher};
use crate::notation::Groups;
use crate::translate::values::Value;

pub(crate) struct Regexes {
    pub(super) searcher: Searcher,
    pub(super) groups: Groups,
    /// The token that `groups` are those of, until the heap is collected.
    pub(super) grouped: Option<(Value, Terminal)>,
}

impl Regexes {
    pub fn new(limits: &Limits) -> Self {
        Self {
            searcher: Searcher::new(limits.get(Limit::RegexSize)),
            groups: Groups::new(),
            grouped: None,
        }
    }

    pub(super) fn is_small(&self) -> bool {
        self.searcher.is_small()
    }

    pub(super) fn note_progress(&mut self) {
        self.searcher.note_progress();
    }

    /// The first match in a short text. Nothing if the automaton overflows.
    #[inline(never)]
    pub(super) fn try_find(
        &mut self,
        nfa: &Arc<Nfa>,
        text: &[u8],
        meter: &mut Meter,
    ) -> Option<Option<Range<usize>>> {
        let found = self.searcher.find(nfa, text, 0, &mut Notes::default(), usize::MAX).ok();
        meter.add(cost::SEARCH);
        meter.note_handled(std::mem::take(&mut self.searcher.work));
        found
    }

    /// Another token may now lie where the last one did.
    pub(super) fn forget_token(&mut self) {
        self.grouped = None;
    }

    /// It is empty if the group took no part.
    pub(super) fn group(&self, index: usize) -> Range<usize> {
        let end =
            |side: usize| self.groups.get(2 * index + side).copied().flatten().map(|at| at.get());
        end(0).zip(end(1)).map_or(0..0, |(start, end)| start..end)
    }
}
