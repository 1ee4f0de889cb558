//! The subset construction (Rabin and Scott, 1959): what a state is, and where a character leads.
//!
//! A state is the *threads* that the text so far has left alive, each a node of one lexeme's NFA.
//! They are followed as far as they go without reading, except that a thread waits at an assertion
//! such as `$` or `\b`, which needs the next character. So a step is: let the waiting threads
//! through, note which lexemes match before the character, read it, and follow the threads again.
//!
//! With the lexemes `"if"` and `/[a-z]+/`, the text `if` leaves three threads: the keyword waits to
//! see that no letter follows, and the name both matches and can read on. On `(` both match, the
//! keyword first, and no thread survives. On `x` only the name matches, and it goes on alone.

use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;
use std::sync::{Arc, LazyLock};

use foldhash::HashMap;
use smallvec::SmallVec;

use super::characters::{Side, holds};
use super::nfa::{MATCH, Nfa, Node, NodeIndex};
use super::verdict::Verdict;

/// By ASCII character: a bit for each that an assertion cannot tell from it.
static ASCII_SIDES: LazyLock<[u128; 128]> = LazyLock::new(|| {
    let sides: [_; 128] = std::array::from_fn(|code| Side::of(Some(char::from(code as u8))));
    let mut masks = HashMap::<_, u128>::default();
    (0..).zip(sides).for_each(|(code, side)| *masks.entry(side).or_default() |= 1 << code);
    sides.map(|side| masks[&side])
});

/// One of the things that an automaton looks for.
pub(crate) struct Lexeme {
    pub nfa: Arc<Nfa>,
    /// The node at which its threads set out.
    pub start: NodeIndex,
    /// What the table holds where this is the longest match, and the first of that length.
    pub verdict: Verdict,
    /// It matches what the `regex` crate would prefer, and not the most that it can.
    pub prefers_first: bool,
    /// Once it has matched, no lexeme of a later tier does.
    pub tier: Option<u8>,
    /// Its match is only the start of its token, which may so outgrow any other.
    pub grows: bool,
    /// A lexeme that is run beside it, only to tell whether it matches the same text.
    pub witness: Option<u32>,
    pub is_witness: bool,
}

impl Lexeme {
    pub fn new(nfa: Arc<Nfa>, verdict: Verdict) -> Self {
        Self {
            prefers_first: nfa.is_lazy,
            start: nfa.start,
            nfa,
            verdict,
            tier: None,
            grows: false,
            witness: None,
            is_witness: false,
        }
    }
}

/// A lexeme, and a node of its NFA.
pub(super) type Thread = (u32, NodeIndex);
pub(super) type Matched = SmallVec<[u32; 4]>;

/// Which lexemes have matched the text so far, or a shorter one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Earlier {
    #[default]
    None,
    Only(u32),
    Several,
}

impl Earlier {
    pub fn and(self, lexeme: u32) -> Self {
        if self == Self::None || self == Self::Only(lexeme) {
            Self::Only(lexeme)
        } else {
            Self::Several
        }
    }
}

/// Threads that have been followed, in order of preference.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Threads {
    pub all: Box<[Thread]>,
    /// One of them needs the next character, so `matched` is not all.
    pub waits: bool,
    pub matched: Matched,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct State {
    pub threads: Threads,
    /// It matters only while a thread waits.
    pub behind: Side,
    pub earlier: Earlier,
    /// The first bytes of a character, which are too few to tell where it leads.
    pub partial: SmallVec<[u8; 4]>,
}

impl Hash for State {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        for &(lexeme, node) in &self.threads.all {
            hasher.write_u64(u64::from(lexeme) << 32 | u64::from(node));
        }
        (self.behind, self.earlier).hash(hasher);
        self.partial.iter().for_each(|&byte| hasher.write_u8(byte));
    }
}

#[derive(Default)]
pub(super) struct Lexemes {
    pub all: Vec<Lexeme>,
    /// By lexeme and node: the number of the latest `follow` that came by.
    visits: Vec<Box<[u64]>>,
    follows: u64,
    /// Where the next `follow` sets out from, what it has yet to try, and what it has found.
    survivors: Vec<Thread>,
    pending: Vec<NodeIndex>,
    followed: Vec<Thread>,
    /// How many threads have been followed.
    pub work: usize,
}

impl Lexemes {
    pub fn add(&mut self, lexeme: Lexeme) -> u32 {
        self.visits.push(vec![0; lexeme.nfa.nodes.len()].into());
        self.all.push(lexeme);
        self.all.len() as u32 - 1
    }

    fn node(&self, (lexeme, node): Thread) -> Node {
        self.all[lexeme as usize].nfa.nodes[node as usize]
    }

    /// Whether nothing is left to do but to match.
    pub fn is_finished(&self, threads: &Threads) -> bool {
        threads.all.iter().all(|&it| it.1 == MATCH || self.all[it.0 as usize].is_witness)
    }

    /// The threads of these lexemes before any text.
    pub fn begin(&mut self, lexemes: impl Iterator<Item = u32>) -> Threads {
        self.survivors.extend(lexemes.map(|it| (it, self.all[it as usize].start)));
        self.follow(None)
    }

    /// A state's threads once it is known what follows, if any of them waits for that.
    pub fn resolve(&mut self, state: &State, next: Option<char>) -> Option<Threads> {
        state.threads.waits.then(|| {
            self.survivors.extend_from_slice(&state.threads.all);
            self.follow(Some((state.behind, Side::of(next))))
        })
    }

    pub fn matched_before(&mut self, state: &State, next: Option<char>) -> Matched {
        self.resolve(state, next).map_or_else(|| state.threads.matched.clone(), |it| it.matched)
    }

    /// The state after a character. `threads` are those of `from`, resolved.
    pub fn step(&mut self, from: &State, threads: &Threads, character: char) -> State {
        let read = |&(lexeme, node): &Thread| {
            Some((lexeme, self.all[lexeme as usize].nfa.step(node, character)?))
        };
        self.survivors.extend(threads.all.iter().filter_map(read));
        self.after_reading(from, threads, character)
    }

    /// The same for an ASCII character, and a bit for each that surely leads to that state too.
    pub fn step_ascii(&mut self, from: &State, threads: &Threads, byte: u8) -> (State, u128) {
        let (own, mut alike) = (1 << byte, u128::MAX);
        for &(lexeme, node) in &threads.all {
            let (read, next) = self.all[lexeme as usize].nfa.step_ascii(node);
            if read & own == 0 {
                alike &= !read;
            } else {
                alike &= read;
                self.survivors.push((lexeme, next));
            }
        }
        let next = self.after_reading(from, threads, byte.into());
        if from.threads.waits || next.threads.waits {
            alike &= ASCII_SIDES[usize::from(byte)];
        }
        (next, alike)
    }

    fn after_reading(&mut self, from: &State, before: &Threads, character: char) -> State {
        self.work += before.all.len();
        let threads = self.follow(None);
        // Counting what matches now as well makes one state of a name's first letter and the rest.
        let matched = before.matched.iter().chain(&threads.matched).copied();
        let real = matched.filter(|&it| !self.all[it as usize].is_witness);
        let earlier = real.fold(from.earlier, Earlier::and);
        let behind = if threads.waits { Side::of(Some(character)).behind() } else { Side::Other };
        State { threads, behind, earlier, partial: SmallVec::new() }
    }

    /// Follows the survivors as far as they go without reading. With `around`, they pass assertions too.
    fn follow(&mut self, around: Option<(Side, Side)>) -> Threads {
        let Self { all, visits, follows, survivors, pending, followed, work } = self;
        let (mut settled, mut last_tier, mut may_wait) = (None, u8::MAX, false);
        *follows += 1;
        for (lexeme, first) in survivors.drain(..) {
            let (own, visits) = (&all[lexeme as usize], &mut visits[lexeme as usize]);
            let mut onward = Some(first);
            while let Some(node) = onward.take().or_else(|| pending.pop()) {
                // What the regex prefers has matched, so its other threads are beaten.
                if settled == Some(lexeme)
                    || std::mem::replace(&mut visits[node as usize], *follows) == *follows
                {
                    continue;
                }
                *work += 1;
                match (own.nfa.nodes[node as usize], around) {
                    (Node::Split(first, second), _) => {
                        pending.push(second);
                        onward = Some(first);
                    }
                    (Node::Look(look, next), Some((behind, ahead))) => {
                        onward = holds(look, behind, ahead).then_some(next)
                    }
                    (Node::LiteralEnd(next), Some((_, ahead))) => {
                        onward = (!ahead.continues_literal()).then_some(next)
                    }
                    (kind, _) => {
                        followed.push((lexeme, node));
                        may_wait |= kind.waits();
                        if let Node::Match = kind {
                            settled = own.prefers_first.then_some(lexeme);
                            last_tier = last_tier.min(own.tier.unwrap_or(u8::MAX));
                        }
                    }
                }
            }
        }
        if last_tier < u8::MAX {
            followed.retain(|it| all[it.0 as usize].tier.is_none_or(|tier| tier <= last_tier));
        }
        self.drop_idle_witnesses();
        let waits = may_wait && self.followed.iter().any(|&it| self.node(it).waits());
        let mut matched = Matched::new();
        self.followed.iter().filter(|it| it.1 == MATCH).for_each(|it| matched.push(it.0));
        let threads = Threads { all: self.followed[..].into(), waits, matched };
        self.followed.clear();
        threads
    }

    /// Witnesses come last, and last only as long as a lexeme that they serve. Their match counts
    /// only where that may match too, and would else tell a string's first letter from the rest.
    fn drop_idle_witnesses(&mut self) {
        for index in (0..self.followed.len()).rev() {
            let (witness, node) = self.followed[index];
            if !self.all[witness as usize].is_witness {
                break;
            }
            let reads_on = |it| matches!(self.node(it), Node::Character(..) | Node::Class(..));
            let is_served = |&it: &Thread| {
                self.all[it.0 as usize].witness == Some(witness) && !(node == MATCH && reads_on(it))
            };
            if !self.followed.iter().any(is_served) {
                self.followed.remove(index);
            }
        }
    }

    /// What the table holds where no thread survives, and these matched last.
    pub fn verdict(&self, matched: &[u32], earlier: Earlier) -> Verdict {
        let mut real = matched.iter().copied().filter(|&it| !self.all[it as usize].is_witness);
        let Some(best) = real.next() else {
            return if earlier == Earlier::None { Verdict::NO_MATCH } else { Verdict::OVERRAN };
        };
        let Lexeme { verdict, witness, .. } = self.all[best as usize];
        let is_alone = real.next().is_none() && earlier.and(best) != Earlier::Several;
        let is_witnessed = witness.is_some_and(|witness| matched.contains(&witness));
        Verdict(
            verdict.0 & !(u32::from(is_alone) * Verdict::RIVALLED)
                | (u32::from(is_witnessed) * Verdict::WITNESSED),
        )
    }

    /// The codes around a character outside ASCII that lead the same way. `threads` are those of
    /// `state`, resolved.
    pub fn others_like(
        &self,
        state: &State,
        threads: &Threads,
        character: char,
    ) -> RangeInclusive<u32> {
        let (code, all) = (u32::from(character), 0x80..=u32::from(char::MAX));
        let asks_of_words = |&thread: &Thread| {
            self.all[thread.0 as usize].nfa.sees_words
                || matches!(self.node(thread), Node::LiteralEnd(_))
        };
        if state.threads.all.iter().any(asks_of_words) {
            return code..=code;
        }
        threads.all.iter().fold(all, |alike, &thread| {
            let own = match self.node(thread) {
                Node::Character(other, _) if other < character => u32::from(other) + 1..=u32::MAX,
                Node::Character(other, _) if other > character => 0..=u32::from(other) - 1,
                Node::Character(..) | Node::Folded(..) => code..=code,
                Node::Class(class, _) => {
                    self.all[thread.0 as usize].nfa.classes[class as usize].alike(character)
                }
                _ => return alike,
            };
            *alike.start().max(own.start())..=*alike.end().min(own.end())
        })
    }
}
