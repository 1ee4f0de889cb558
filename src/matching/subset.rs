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

use std::borrow::Cow;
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

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// In order of preference.
    pub threads: Arc<[Thread]>,
    /// It matters only while a thread waits.
    pub behind: Side,
    pub earlier: Earlier,
    /// The first bytes of a character, which are too few to tell where it leads.
    pub partial: SmallVec<[u8; 4]>,
}

#[derive(Default)]
pub(super) struct Lexemes {
    pub all: Vec<Lexeme>,
    /// By lexeme and node: the number of the latest `follow` that came by.
    visits: Vec<Vec<u64>>,
    follows: u64,
    pending: Vec<NodeIndex>,
    /// What the latest `follow` found.
    followed: Vec<Thread>,
    /// How many threads have been followed.
    pub work: usize,
}

impl Lexemes {
    pub fn add(&mut self, lexeme: Lexeme) -> u32 {
        self.all.push(lexeme);
        self.visits.push(Vec::new());
        self.all.len() as u32 - 1
    }

    fn node(&self, (lexeme, node): Thread) -> Node {
        self.all[lexeme as usize].nfa.nodes[node as usize]
    }

    pub fn waits(&self, threads: &[Thread]) -> bool {
        threads
            .iter()
            .any(|&thread| matches!(self.node(thread), Node::Look(..) | Node::LiteralEnd(_)))
    }

    /// Whether nothing is left to do but to match.
    pub fn is_finished(&self, threads: &[Thread]) -> bool {
        threads.iter().all(|&it| it.1 == MATCH || self.all[it.0 as usize].is_witness)
    }

    pub fn matched(&self, threads: &[Thread]) -> Matched {
        let mut matched = Matched::new();
        threads.iter().filter(|it| it.1 == MATCH).for_each(|it| matched.push(it.0));
        matched
    }

    /// Follows threads as far as they go without reading. With `around`, they pass assertions too.
    pub fn follow(&mut self, from: &[Thread], around: Option<(Side, Side)>) -> &[Thread] {
        let (mut threads, pending) = (std::mem::take(&mut self.followed), &mut self.pending);
        threads.clear();
        let (mut settled, mut last_tier) = (None, u8::MAX);
        self.follows += 1;
        for &(lexeme, node) in from {
            let (own, visits) = (&self.all[lexeme as usize], &mut self.visits[lexeme as usize]);
            if visits.is_empty() {
                visits.resize(own.nfa.nodes.len(), 0);
            }
            pending.push(node);
            while let Some(node) = pending.pop() {
                // What the regex prefers has matched, so its other threads are beaten.
                if settled == Some(lexeme)
                    || std::mem::replace(&mut visits[node as usize], self.follows) == self.follows
                {
                    continue;
                }
                self.work += 1;
                match (own.nfa.nodes[node as usize], around) {
                    (Node::Split(first, second), _) => pending.extend([second, first]),
                    (Node::Look(look, next), Some((behind, ahead))) => {
                        pending.extend(holds(look, behind, ahead).then_some(next))
                    }
                    (Node::LiteralEnd(next), Some((_, ahead))) => {
                        pending.extend((!ahead.continues_literal()).then_some(next))
                    }
                    (kind, _) => {
                        threads.push((lexeme, node));
                        if let Node::Match = kind {
                            settled = own.prefers_first.then_some(lexeme);
                            last_tier = last_tier.min(own.tier.unwrap_or(u8::MAX));
                        }
                    }
                }
            }
        }
        if last_tier < u8::MAX {
            threads.retain(|it| self.all[it.0 as usize].tier.is_none_or(|tier| tier <= last_tier));
        }
        // Witnesses come last, and last only as long as a lexeme that they serve. Their match counts
        // only where that may match too, and would else tell a string's first letter from the rest.
        let first_witness =
            threads.partition_point(|thread| !self.all[thread.0 as usize].is_witness);
        let mut witnesses = SmallVec::<[_; 8]>::from_slice(&threads[first_witness..]);
        threads.truncate(first_witness);
        let reads_on = |it| matches!(self.node(it), Node::Character(..) | Node::Class(..));
        witnesses.retain(|witness| {
            let has_matched = witness.1 == MATCH;
            threads.iter().any(|&it| {
                self.all[it.0 as usize].witness == Some(witness.0) && !(has_matched && reads_on(it))
            })
        });
        threads.extend_from_slice(&witnesses);
        self.followed = threads;
        &self.followed
    }

    /// A state's threads, once it is known what follows.
    pub fn resolve<'s>(&mut self, state: &'s State, next: Option<char>) -> Cow<'s, [Thread]> {
        match self.waits(&state.threads) {
            true => {
                self.follow(&state.threads, Some((state.behind, Side::of(next)))).to_vec().into()
            }
            false => state.threads[..].into(),
        }
    }

    /// The state after a character. `threads` are those of `from`, resolved.
    pub fn step(&mut self, from: &State, threads: &[Thread], character: char) -> State {
        let read = |&(lexeme, node): &Thread| {
            Some((lexeme, self.all[lexeme as usize].nfa.step(node, character)?))
        };
        let mut survivors = SmallVec::<[_; 32]>::new();
        threads.iter().filter_map(read).for_each(|thread| survivors.push(thread));
        let matched = self.matched(threads);
        self.work += threads.len();
        let threads: Arc<[_]> = self.follow(&survivors, None).into();
        // Counting what matches now as well makes one state of a name's first letter and the rest.
        let matched = matched.into_iter().chain(self.matched(&threads));
        let real = matched.filter(|&it| !self.all[it as usize].is_witness);
        let earlier = real.fold(from.earlier, Earlier::and);
        let behind =
            if self.waits(&threads) { Side::of(Some(character)).behind() } else { Side::Other };
        State { threads, behind, earlier, partial: SmallVec::new() }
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
        threads: &[Thread],
        character: char,
    ) -> RangeInclusive<u32> {
        let (code, all) = (u32::from(character), 0x80..=u32::from(char::MAX));
        let asks_of_words = |&thread: &Thread| {
            self.all[thread.0 as usize].nfa.sees_words
                || matches!(self.node(thread), Node::LiteralEnd(_))
        };
        if state.threads.iter().any(asks_of_words) {
            return code..=code;
        }
        threads.iter().fold(all, |alike, &thread| {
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

    /// A bit for each ASCII character that these threads cannot tell from `byte`.
    pub fn ascii_like(&self, threads: &[Thread], byte: u8, sees_sides: bool) -> u128 {
        let bit =
            |character: char| if character.is_ascii() { 1_u128 << u32::from(character) } else { 0 };
        let at_first = if sees_sides { ASCII_SIDES[usize::from(byte)] } else { u128::MAX };
        threads.iter().fold(at_first, |alike, &thread| {
            let read = match self.node(thread) {
                Node::Character(character, _) => bit(character),
                Node::Folded(character, _) => bit(character) | bit(character.to_ascii_uppercase()),
                Node::Class(class, _) => {
                    self.all[thread.0 as usize].nfa.classes[class as usize].ascii
                }
                _ => 0,
            };
            alike & if read >> byte & 1 == 1 { read } else { !read }
        })
    }
}
