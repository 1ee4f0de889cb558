//! Where a run of the automaton starts, and where it stops.

use super::characters::{Side, character_before};
use super::verdict::Verdict;

/// The state of the start that was made first. Most languages need no other.
pub(super) const FIRST_START: u32 = 1;

/// Where the runs of one set of lexemes begin. The default gives up at once.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Start {
    pub(super) state: u32,
    /// It has a state for each of [`Side::BEHIND`].
    pub(super) looks_behind: bool,
    /// Its only state is [`FIRST_START`].
    pub(super) is_first: bool,
}

impl Start {
    pub(super) fn new(state: u32, looks_behind: bool) -> Self {
        Self { state, looks_behind, is_first: state == FIRST_START && !looks_behind }
    }

    pub fn is_set(self) -> bool {
        self.state != 0
    }

    #[inline(always)]
    pub(super) fn state_at(self, text: &[u8], origin: usize, at: usize) -> u32 {
        if self.looks_behind { self.state + side_before(text, origin, at) } else { self.state }
    }
}

fn side_before(text: &[u8], origin: usize, at: usize) -> u32 {
    let before = match text.get(origin..at).unwrap_or_default() {
        [] => None,
        &[.., last @ ..0x80] => Some(last.into()),
        text => character_before(text, text.len()).map(|(character, _)| character),
    };
    Side::of(before).behind() as u32
}

/// Where a run stopped, and why.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    pub verdict: Verdict,
    pub start: usize,
    pub end: usize,
    pub(super) state: u32,
}

impl Stop {
    pub fn judged(self, verdict: Verdict) -> Self {
        Self { verdict, ..self }
    }

    /// With the byte that it stopped at, if that belongs to the match.
    #[inline(always)]
    pub(super) fn inclusive(self) -> Self {
        Self { end: self.end + usize::from(self.verdict.has(Verdict::INCLUSIVE)), ..self }
    }

    #[inline(always)]
    pub(super) fn is_skipped(self) -> bool {
        self.verdict.has(Verdict::SKIP) && !self.verdict.has(Verdict::OVERSHOOT)
    }
}
