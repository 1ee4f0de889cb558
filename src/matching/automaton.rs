//! A DFA over bytes, whose table is filled in as the text first needs each entry.
//!
//! **Invariant.** An entry is what `subset` would answer, or else an admission that it cannot tell.
//!
//! Two things keep the loop small. Where every thread dies, the entry holds the [`Verdict`], so
//! the loop tracks no last match; a text that needs one is run again, or left to a `Walk`. And the first
//! byte of a character usually settles where the character leads. The automaton then moves at once,
//! and every state lets continuation bytes pass. Only `é` against `[a-zé]` or `\b` needs states
//! within a character.

use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use foldhash::HashMap;

use super::characters::{LEADS, Side};
use super::row::Row;
use super::stop::{Start, Stop};
use super::subset::{Lexeme, Lexemes, Matched, State, Threads};
use super::verdict::Verdict;

/// How often the table may fill up and be emptied, with no progress between.
const MOST_FLUSHES: usize = 3;
/// Reading any more bytes again for each token could take quadratic time.
const FARTHEST_BACK: usize = 64;
/// Following a thread counts as this many bytes of table.
const THREAD_COST: usize = 2;

/// The automaton keeps outgrowing its limit. This lexeme has the most threads.
pub(crate) struct Overflow(pub u32);

pub(super) struct Known {
    pub state: State,
    pub is_start: bool,
    pub is_finished: bool,
    pub at_end: Verdict,
}

pub(crate) struct Automaton {
    pub(super) table: Vec<Row>,
    pub(super) states: Vec<Known>,
    pub(super) lexemes: Lexemes,
    /// By the hash of a state. Should two have one hash, a state is at worst made twice.
    ids: HashMap<u64, u32>,
    unused: Vec<u32>,
    /// For a walk: where a character leads if the table has a verdict there, and what matches before one.
    pub(super) exact: HashMap<(u32, char), Option<u32>>,
    pub(super) matched_before: HashMap<(u32, Side), Matched>,
    /// A bit for each first byte of tokens that it does not know of.
    distrusted: [u128; 2],
    /// The states of all starts, and by distrusted byte, the entries that the first of them had.
    starts: Vec<u32>,
    set_aside: HashMap<u8, Vec<Verdict>>,
    size: usize,
    most_size: usize,
    /// Differs each time that the states are forgotten.
    pub(super) generation: usize,
    flushes: usize,
}

impl Automaton {
    pub fn new(most_size: usize) -> Self {
        let (states, lexemes, ids, unused, exact, matched_before) = Default::default();
        let (table, distrusted, size, generation, flushes) = (Vec::new(), [0; 2], 0, 0, 0);
        let mut automaton = Self {
            table,
            states,
            lexemes,
            ids,
            unused,
            exact,
            matched_before,
            distrusted,
            starts: Vec::new(),
            set_aside: HashMap::default(),
            size,
            most_size,
            generation,
            flushes,
        };
        automaton.add(State::default(), false);
        (automaton.table[0], automaton.states[0].at_end) =
            (Row::filled(Verdict::UNDECIDED), Verdict::UNDECIDED);
        automaton
    }

    /// Whether it has learnt so little that it can serve another source.
    pub fn is_small(&self) -> bool {
        self.generation == 0 && self.size() < self.most_size / 4
    }

    /// Enough text has been read to pay for what was learnt so far.
    pub fn note_progress(&mut self) {
        self.flushes = 0;
    }

    pub fn add_lexeme(&mut self, lexeme: Lexeme) -> u32 {
        self.lexemes.add(lexeme)
    }

    /// A start for these lexemes, of which the first wins a tie.
    pub fn start(&mut self, lexemes: &[u32]) -> Start {
        let all = &self.lexemes.all;
        let mut witnesses: Vec<_> =
            lexemes.iter().filter_map(|&it| all[it as usize].witness).collect();
        witnesses.sort_unstable();
        let firsts = lexemes.iter().chain(&witnesses).copied();
        let threads = self.lexemes.begin(firsts);
        let (state, looks_behind) = (self.states.len() as u32, threads.waits);
        let start = Start::new(state, looks_behind);
        for behind in Side::BEHIND.into_iter().take(if looks_behind { usize::MAX } else { 1 }) {
            self.add(State { threads: threads.clone(), behind, ..State::default() }, true);
        }
        start
    }

    /// From now on, no run that starts with this byte gives a verdict.
    pub fn distrust(&mut self, byte: u8) {
        if !self.distrusts(byte) {
            self.distrusted[usize::from(byte / 128)] |= 1 << (byte % 128);
            let set_aside = self.set_aside.entry(byte).or_default();
            for &state in &self.starts {
                let row = &mut self.table[state as usize];
                set_aside.push(row.get(byte));
                row.set(byte, Verdict::UNDECIDED);
            }
        }
    }

    pub fn trust(&mut self, byte: u8) {
        if self.distrusts(byte) {
            self.distrusted[usize::from(byte / 128)] &= !(1 << (byte % 128));
            let mut set_aside = self.set_aside.entry(byte).or_default().drain(..);
            for &state in &self.starts {
                let entry = set_aside.next().unwrap_or(Verdict::UNLEARNT);
                self.table[state as usize].set(byte, entry);
            }
        }
    }

    pub fn distrusts(&self, byte: u8) -> bool {
        self.distrusted[usize::from(byte / 128)] >> (byte % 128) & 1 == 1
    }

    /// Takes a run as far as it can go, learning the entries that it lacks.
    pub fn complete(
        &mut self,
        from: Start,
        text: &[u8],
        is_final: bool,
        mut stop: Stop,
    ) -> Result<Stop, Overflow> {
        loop {
            if stop.verdict == Verdict::UNLEARNT {
                let (state, verdict) = self.learn(stop.state, text[stop.end])?;
                stop = match self.states[state as usize].is_start {
                    true => self.run(from, text, stop.start),
                    false => self.go_on(Stop { verdict, state, ..stop }, text),
                };
                continue;
            } else if stop.verdict == Verdict::OUT_OF_TEXT && is_final {
                stop.verdict = self.verdict_at_end(stop.state);
            }
            stop.end -=
                ((stop.verdict.0 & Verdict::OVERSHOOT) >> Verdict::OVERSHOOT_SHIFT) as usize;
            stop.verdict.0 &= !Verdict::OVERSHOOT;
            if stop.verdict == Verdict::OVERRAN {
                stop = self.back_up(from, text, stop).unwrap_or(stop);
            }
            if !stop.verdict.has(Verdict::SKIP) {
                return Ok(stop);
            }
            stop = self.run(from, text, stop.end);
        }
    }

    /// The last match on the way to `stop`, if it is near and the states alone tell of it.
    fn back_up(&self, from: Start, text: &[u8], stop: Stop) -> Option<Stop> {
        let (mut state, mut end, mut last) = (from.state_at(text, 0, stop.start), stop.start, None);
        loop {
            let (entry, known) = (self.leave(state, text, &mut end), &self.states[state as usize]);
            let is_real = |&lexeme: &u32| !self.lexemes.all[lexeme as usize].is_witness;
            if known.state.threads.waits || known.is_start {
                last = None;
            } else if known.state.partial.is_empty()
                && known.state.threads.matched.iter().any(is_real)
            {
                last = Some((state, end));
            }
            if entry.has(Verdict::STOP) {
                break;
            }
            (state, end) = (entry.0, end + 1);
        }
        let (state, end) = last.filter(|&(_, end)| stop.end <= end + FARTHEST_BACK)?;
        let known = &self.states[state as usize];
        let verdict = self.lexemes.verdict(&known.state.threads.matched, known.state.earlier);
        Some(Stop { verdict, start: stop.start, end, state })
    }

    fn verdict_at_end(&mut self, id: u32) -> Verdict {
        let known = &mut self.states[id as usize];
        if known.at_end == Verdict::UNLEARNT {
            let matched = self.lexemes.matched_before(&known.state, None);
            let grows = matched.iter().any(|&it| self.lexemes.all[it as usize].grows);
            known.at_end = if grows {
                Verdict::UNDECIDED
            } else {
                self.lexemes.verdict(&matched, known.state.earlier)
            };
        }
        known.at_end
    }

    /// Fills in an entry and those like it. Gives it, and the state's id, which may have changed.
    pub(super) fn learn(&mut self, id: u32, byte: u8) -> Result<(u32, Verdict), Overflow> {
        let id = self.make_room(id)?;
        let Known { ref state, is_start, .. } = self.states[id as usize];
        let verdict = match byte {
            _ if is_start && self.distrusts(byte) => Verdict::UNDECIDED,
            ..0x80 if state.partial.is_empty() => self.learn_ascii(id, byte),
            _ => self.learn_other(id, byte),
        };
        let row = &mut self.table[id as usize];
        row.set(byte, verdict);
        if verdict == Verdict(id) && !is_start {
            row.note_loops(id);
        }
        Ok((id, verdict))
    }

    fn learn_ascii(&mut self, id: u32, byte: u8) -> Verdict {
        let Known { state: ref from, is_start, .. } = self.states[id as usize];
        let resolved = self.lexemes.resolve(from, Some(byte.into()));
        let threads = resolved.as_ref().unwrap_or(&from.threads);
        let (next, alike) = self.lexemes.step_ascii(from, threads, byte);
        let verdict = self.verdict_on(id, threads, &next, true);
        let entry = verdict.unwrap_or_else(|| Verdict(self.id(next)));
        let distrusted = if is_start { self.distrusted[0] } else { 0 };
        self.table[id as usize].set_ascii(alike & !distrusted, entry);
        entry
    }

    /// Most patterns tell few characters beyond ASCII apart, so one entry serves many bytes.
    fn learn_other(&mut self, id: u32, byte: u8) -> Verdict {
        let Known { state: ref from, is_start, .. } = self.states[id as usize];
        let characters = characters_starting(&from.partial, byte);
        let first = *characters.start();
        let resolved = self.lexemes.resolve(from, Some(first));
        let threads = resolved.as_ref().unwrap_or(&from.threads);
        let alike = self.lexemes.others_like(from, threads, first);
        if first != *characters.end() && !alike.contains(&u32::from(*characters.end())) {
            let partial = from.partial.iter().copied().chain([byte]).collect();
            return Verdict(self.id(State { partial, ..from.clone() }));
        }
        let next = self.lexemes.step(from, threads, first);
        let bytes = bytes_within(&from.partial, byte, &alike);
        let verdict = self.verdict_on(id, threads, &next, false);
        let entry = verdict.unwrap_or_else(|| Verdict(self.id(next)));
        if !is_start || self.distrusted[1] == 0 {
            self.table[id as usize].set_all(bytes, entry);
        }
        entry
    }

    /// The entry for a character that leads from the resolved `threads` to `next`, unless it is that state.
    fn verdict_on(
        &self,
        id: u32,
        threads: &Threads,
        next: &State,
        is_ascii: bool,
    ) -> Option<Verdict> {
        let (lexemes, Known { state: from, is_start, .. }) =
            (&self.lexemes, &self.states[id as usize]);
        let mut matched = threads.matched.iter().chain(&next.threads.matched);
        if matched.any(|&it| lexemes.all[it as usize].grows) {
            return Some(Verdict::UNDECIDED);
        } else if next.threads.all.is_empty() {
            let (verdict, overshoot) =
                (lexemes.verdict(&threads.matched, from.earlier), from.partial.len() as u32);
            return Some(Verdict(verdict.0 | overshoot << Verdict::OVERSHOOT_SHIFT));
        } else if !lexemes.is_finished(&next.threads) || !is_ascii {
            return None;
        }
        Some(match lexemes.verdict(&next.threads.matched, next.earlier) {
            verdict if verdict.has(Verdict::GIVES_UP) => Verdict::UNDECIDED,
            verdict if verdict.has(Verdict::SKIP) && *is_start && !from.threads.waits => {
                Verdict(id)
            }
            verdict => Verdict(verdict.0 | Verdict::INCLUSIVE),
        })
    }

    pub(super) fn id(&mut self, state: State) -> u32 {
        let hash = self.ids.hasher().hash_one(&state);
        let known = self.ids.get(&hash).filter(|&&id| self.states[id as usize].state == state);
        known.copied().unwrap_or_else(|| {
            let id = self.add(state, false);
            self.ids.insert(hash, id);
            id
        })
    }

    fn add(&mut self, state: State, is_start: bool) -> u32 {
        // The states of one start must be neighbours.
        let id = self.unused.pop_if(|_| !is_start).unwrap_or(self.states.len() as u32);
        self.starts.extend(is_start.then_some(id));
        let row = match state.partial.is_empty() {
            true => Row::passing_continuations(id),
            false => Row::filled(Verdict::UNLEARNT),
        };
        self.size += size_of::<Row>() + 2 * size_of_val(&state.threads.all[..]);
        let is_finished = self.lexemes.is_finished(&state.threads);
        let known = Known { state, is_start, is_finished, at_end: Verdict::UNLEARNT };
        if id as usize == self.states.len() {
            self.states.push(known);
            self.table.push(row);
        } else {
            (self.states[id as usize], self.table[id as usize]) = (known, row);
        }
        id
    }

    fn size(&self) -> usize {
        const MAP_ENTRY: usize = 32;
        self.size + THREAD_COST * self.lexemes.work + MAP_ENTRY * self.exact.len()
    }

    /// If the automaton is full, forgets all but the starts and this state, and gives its new id.
    pub(super) fn make_room(&mut self, id: u32) -> Result<u32, Overflow> {
        if self.size() <= self.most_size {
            return Ok(id);
        }
        let kept = self.states[id as usize].state.clone();
        self.flushes += 1;
        if self.flushes > MOST_FLUSHES {
            let busiest =
                kept.threads.all.chunk_by(|a, b| a.0 == b.0).max_by_key(|same| same.len());
            return Err(Overflow(busiest.map_or(0, |same| same[0].0)));
        }
        (self.size, self.lexemes.work, self.generation) = (0, 0, self.generation + 1);
        (self.ids, self.unused, self.exact, self.matched_before, self.set_aside) =
            Default::default();
        for (other, (known, row)) in (0..).zip(self.states.iter_mut().zip(&mut self.table)).skip(1)
        {
            if known.is_start {
                *row = Row::passing_continuations(other);
            } else {
                known.state = State::default();
                self.unused.push(other);
            }
        }
        Ok(if self.states[id as usize].is_start { id } else { self.id(kept) })
    }
}

/// The bytes around `byte` that, after those `before`, start only characters with these codes.
fn bytes_within(before: &[u8], byte: u8, codes: &RangeInclusive<u32>) -> RangeInclusive<u8> {
    let peers = if before.is_empty() { LEADS } else { 0x80..=0xbf };
    if before.is_empty() && *codes == (0x80..=char::MAX.into()) {
        return 0xc0..=0xff;
    } else if !peers.contains(&byte) {
        return byte..=byte;
    }
    let is_within = |&peer: &u8| {
        let characters = characters_starting(before, peer);
        [characters.start(), characters.end()].iter().all(|&&it| codes.contains(&it.into()))
    };
    let first = (*peers.start()..byte).rev().take_while(is_within).last();
    let last = (byte + 1..=*peers.end()).take_while(is_within).last();
    first.unwrap_or(byte)..=last.unwrap_or(byte)
}

/// The characters whose UTF-8 starts with the bytes `before`, and then this one.
fn characters_starting(before: &[u8], byte: u8) -> RangeInclusive<char> {
    let mut bytes = [byte; 4];
    bytes.iter_mut().zip(before).for_each(|(own, byte)| *own = *byte);
    let bytes = &bytes[..bytes.len().min(before.len() + 1)];
    let (length, least) = match bytes[0] {
        ascii @ ..0x80 => return ascii.into()..=ascii.into(),
        0xc0..0xe0 => (2, 0x80),
        0xe0..0xf0 => (3, 0x800),
        0xf0..0xf8 => (4, 0x10000),
        _ => return char::REPLACEMENT_CHARACTER..=char::REPLACEMENT_CHARACTER,
    };
    let lead = u32::from(bytes[0] & (0x7f >> length));
    let missing_bits = 6 * usize::saturating_sub(length, bytes.len());
    let first = bytes[1..].iter().fold(lead, |code, byte| code << 6 | u32::from(byte & 0x3f))
        << missing_bits;
    // Those of 0xED stop where the surrogates begin.
    let last = (first | ((1 << missing_bits) - 1)).min(if bytes[0] == 0xed {
        0xd7ff
    } else {
        char::MAX.into()
    });
    let character = |code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
    character(first.max(least))..=character(last)
}
