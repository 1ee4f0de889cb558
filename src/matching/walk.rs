//! The slow way through the automaton, which finds every lexeme's match and can wait for more text.
//!
//! A pattern may read far beyond the match that wins, and then again from the next token on. So a
//! long walk leaves notes (Reps, 1998): from this state at this offset, these lexemes match later.
//! The next walk to arrive there in that state stops, and all the walks of a text take linear time.

use std::rc::Rc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::automaton::{Automaton, Overflow};
use super::characters::{Side, character_at, is_continuation};
use super::stop::{Start, Stop};
use super::verdict::Verdict;

/// Notes are left at the first character from each multiple of this offset on.
const STRIDE: usize = 64;
/// A single pattern is first run the quick way, on at most this many bytes.
const QUICK_REACH: usize = 2 * STRIDE;

/// The part of a text that is at hand.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    pub bytes: &'a [u8],
    /// Where it starts in the text.
    pub offset: usize,
    /// The text ends where it does.
    pub is_final: bool,
}

/// A lexeme, and where its match ends.
type Found = SmallVec<[(u32, usize); 4]>;

/// What the earlier walks of one text found, by state and offset.
#[derive(Default)]
pub(crate) struct Notes {
    later: Option<HashMap<(u32, usize), Rc<Found>>>,
    generation: usize,
}

impl Notes {
    pub fn forget_before(&mut self, offset: usize) {
        self.later.iter_mut().for_each(|later| later.retain(|key, _| key.1 >= offset));
    }
}

pub(crate) struct Walk {
    state: u32,
    /// How far it has read.
    pub at: usize,
    next_note: usize,
    trail: Vec<(u32, usize)>,
    generation: usize,
    pub found: Found,
}

impl Walk {
    fn record(&mut self, lexeme: u32, end: usize) {
        match self.found.iter_mut().find(|found| found.0 == lexeme) {
            Some(found) => found.1 = end,
            None => self.found.push((lexeme, end)),
        }
    }
}

impl Automaton {
    pub fn begin_walk(&self, from: Start, window: Window, at: usize) -> Walk {
        let (state, next_note) = (
            from.state_at(window.bytes, 0, at - window.offset),
            (at + STRIDE).next_multiple_of(STRIDE),
        );
        Walk {
            state,
            at,
            next_note,
            trail: Vec::new(),
            generation: self.generation,
            found: Found::new(),
        }
    }

    /// Walks on. Gives false if it needs more of the text.
    pub fn walk(
        &mut self,
        walk: &mut Walk,
        window: Window,
        notes: &mut Notes,
    ) -> Result<bool, Overflow> {
        let Window { bytes, offset, is_final } = window;
        loop {
            let (known, mut index) = (&self.states[walk.state as usize], walk.at - offset);
            if !known.state.threads.waits && !known.is_start {
                self.leave(
                    walk.state,
                    &bytes[..bytes.len().min(walk.next_note - offset)],
                    &mut index,
                );
            }
            index += bytes[index..].iter().take_while(|&&byte| is_continuation(byte)).count();
            walk.at = index + offset;
            let next = character_at(bytes, index).filter(|_| !known.is_finished);
            if next.is_none() && !known.is_finished && !is_final {
                return Ok(false);
            } else if walk.at >= walk.next_note && self.follows_note(walk, notes) {
                break;
            }
            self.record_matches(walk, next.map(|(character, _)| character));
            let Some((character, length)) = next else { break };
            let Some(state) = self.successor(walk.state, character, bytes[index])? else { break };
            (walk.state, walk.at) = (state, walk.at + length);
        }
        if !walk.trail.is_empty() && walk.generation == self.generation {
            let found = Rc::new(walk.found.clone());
            notes
                .later
                .get_or_insert_default()
                .extend(walk.trail.drain(..).map(|key| (key, found.clone())));
        }
        Ok(true)
    }

    /// Takes the rest of the walk from a note, or else plans to leave one.
    fn follows_note(&self, walk: &mut Walk, notes: &mut Notes) -> bool {
        if std::mem::replace(&mut notes.generation, self.generation) != self.generation {
            notes.later = None;
        }
        let key = (walk.state, walk.at);
        walk.next_note = (walk.at + 1).next_multiple_of(STRIDE);
        let Some(later) = notes.later.as_ref().and_then(|later| later.get(&key)) else {
            walk.trail.push(key);
            return false;
        };
        later
            .iter()
            .filter(|found| found.1 >= key.1)
            .for_each(|&(lexeme, end)| walk.record(lexeme, end));
        true
    }

    fn record_matches(&mut self, walk: &mut Walk, next: Option<char>) {
        let known = &self.states[walk.state as usize];
        let matched = match known.state.threads.waits {
            false => &known.state.threads.matched,
            true => (self.matched_before.entry((walk.state, Side::of(next))))
                .or_insert_with(|| self.lexemes.matched_before(&known.state, next)),
        };
        let real = matched.iter().filter(|&&lexeme| !self.lexemes.all[lexeme as usize].is_witness);
        real.for_each(|&lexeme| walk.record(lexeme, walk.at));
    }

    fn successor(
        &mut self,
        mut id: u32,
        character: char,
        first_byte: u8,
    ) -> Result<Option<u32>, Overflow> {
        let mut entry = self.table[id as usize].get(first_byte);
        if entry == Verdict::UNLEARNT {
            (id, entry) = self.learn(id, first_byte)?;
        }
        if !entry.has(Verdict::STOP) {
            let next = &self.states[entry.0 as usize];
            if !next.is_start && next.state.partial.is_empty() {
                return Ok(Some(entry.0));
            }
        } else if !entry.has(Verdict::INCLUSIVE | Verdict::GIVES_UP) || entry == Verdict::NO_MATCH {
            return Ok(None);
        }
        if let Some(&known) = self.exact.get(&(id, character)) {
            return Ok(known);
        }
        let id = self.make_room(id)?;
        let from = &self.states[id as usize].state;
        let resolved = self.lexemes.resolve(from, Some(character));
        let next = self.lexemes.step(from, resolved.as_ref().unwrap_or(&from.threads), character);
        let next = (!next.threads.all.is_empty()).then(|| self.id(next));
        self.exact.insert((id, character), next);
        Ok(next)
    }

    /// Takes a run on from a distrusted first byte, as if the automaton knew all that starts so.
    pub fn trusting(&mut self, text: &[u8], stop: Stop) -> Result<Option<Stop>, Overflow> {
        let Some(&byte) = text.get(stop.end).filter(|byte| byte.is_ascii()) else {
            return Ok(None);
        };
        let next = self.successor(stop.state, byte.into(), byte)?;
        Ok(next.map(|next| self.go_on(Stop { verdict: Verdict(next), ..stop }, text)))
    }

    /// Where the match of a start's only lexeme ends, if a short run can tell.
    #[inline]
    pub fn quick_match(
        &mut self,
        from: Start,
        window: Window,
        at: usize,
    ) -> Result<Option<Option<usize>>, Overflow> {
        let index = at - window.offset;
        let near = &window.bytes[..window.bytes.len().min(index + QUICK_REACH)];
        let mut stop = self.run(from, near, index);
        if stop.verdict != Verdict::NO_MATCH
            && stop.verdict.has(Verdict::GIVES_UP | Verdict::OVERSHOOT)
        {
            stop = self.complete(
                from,
                near,
                window.is_final && near.len() == window.bytes.len(),
                stop,
            )?;
        }
        Ok(match stop.verdict {
            Verdict::NO_MATCH => Some(None),
            verdict if verdict.has(Verdict::GIVES_UP) => None,
            _ => Some(Some(stop.end + window.offset)),
        })
    }
}
