//! The quick way through the automaton, which only reads its table.
//!
//! Its speed is set by how long the next token has to wait for this one. So whatever the next token's
//! start or offset depends on is decided by a branch, which the processor guesses, and not computed.

use super::automaton::Automaton;
use super::row::Row;
use super::stop::{FIRST_START, Start, Stop};
use super::verdict::Verdict;

impl Automaton {
    /// Finds the next match that is not skipped, as far as the table tells.
    #[inline]
    pub fn run(&self, from: Start, text: &[u8], at: usize) -> Stop {
        self.runner().run(&from, text, || 0, at)
    }

    #[inline(always)]
    pub fn runner(&self) -> Runner<'_> {
        let first = self.table.get(FIRST_START as usize).unwrap_or(&self.table[0]);
        Runner { automaton: self, first }
    }

    /// The parts of a [`Stop`]. Given whole, it would make every run leave its own in memory.
    #[inline(never)]
    fn run_looking_behind(
        &self,
        from: &Start,
        text: &[u8],
        origin: usize,
        mut at: usize,
    ) -> (Verdict, u32, [usize; 2]) {
        loop {
            let state = from.state_at(text, origin, at);
            let verdict = self.leave(state, text, &mut at);
            let stop = self.go_on(Stop { verdict, start: at, end: at, state }, text);
            if !stop.is_skipped() {
                return (stop.verdict, stop.state, [stop.start, stop.end]);
            }
            at = stop.end;
        }
    }

    /// Follows the entry that `stop` holds, and all after it, to the end of the match.
    #[inline(always)]
    pub(super) fn go_on(&self, stop: Stop, text: &[u8]) -> Stop {
        self.follow(stop, text).inclusive()
    }

    /// The same, up to the byte whose entry is a verdict.
    #[inline(always)]
    fn follow(&self, Stop { mut verdict, start, mut end, mut state }: Stop, text: &[u8]) -> Stop {
        while !verdict.has(Verdict::STOP) {
            (state, end) = (verdict.0, end + 1);
            verdict = self.leave(state, text, &mut end);
        }
        Stop { verdict, start, end, state }
    }

    #[inline(always)]
    pub(super) fn leave(&self, state: u32, text: &[u8], at: &mut usize) -> Verdict {
        self.table[state as usize].leave(state, text, at)
    }
}

/// An automaton that is about to find many matches.
#[derive(Clone, Copy)]
pub(crate) struct Runner<'a> {
    automaton: &'a Automaton,
    first: &'a Row,
}

impl Runner<'_> {
    /// The verdict on a run that is out of text, if no more follows, as far as it has been learnt.
    pub fn at_end(self, stop: Stop) -> Verdict {
        self.automaton.states[stop.state as usize].at_end
    }

    /// [`Automaton::run`], for a text that begins at `origin` of these bytes.
    #[inline(always)]
    pub fn run(
        self,
        from: &Start,
        text: &[u8],
        origin: impl FnOnce() -> usize,
        mut at: usize,
    ) -> Stop {
        let automaton = self.automaton;
        let (state, row) = if from.is_first {
            (FIRST_START, self.first)
        } else if from.looks_behind {
            std::hint::cold_path();
            let (verdict, state, [start, end]) =
                automaton.run_looking_behind(from, text, origin(), at);
            return Stop { verdict, start, end, state };
        } else {
            std::hint::cold_path();
            (from.state, &automaton.table[from.state as usize])
        };
        while let Some(&byte) = text.get(at) {
            let verdict = row.get(byte);
            if verdict.is_whole_byte() {
                return Stop { verdict, start: at, end: at + 1, state };
            } else if verdict == Verdict(state) {
                // A start leads back to itself only on white space.
                at += 1;
                continue;
            }
            let stop = automaton.follow(Stop { verdict, start: at, end: at, state }, text);
            if !stop.verdict.has(Verdict::INCLUSIVE | Verdict::SKIP) {
                return stop;
            } else if !stop.verdict.has(Verdict::SKIP) {
                return Stop { end: stop.end + 1, ..stop };
            } else if !stop.is_skipped() {
                return stop.inclusive();
            }
            at = stop.inclusive().end;
        }
        Stop { verdict: Verdict::OUT_OF_TEXT, start: at, end: at, state }
    }
}
