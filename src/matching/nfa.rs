//! Thompson's construction (1968), over characters.

use std::ops::RangeInclusive;
use std::sync::Arc;

use regex_syntax::hir::{self, Hir, HirKind, Look, LookSet};

use super::bytes::ByteSet;
use super::characters::{folded, is_word_character, lossy};

/// A regex, some of whose groups may stand for other regexes.
#[derive(Debug)]
pub(crate) struct Regex {
    pub hir: Hir,
    /// Each with the index of its group.
    pub parts: Vec<(u32, Arc<Regex>)>,
}

impl From<Hir> for Regex {
    fn from(hir: Hir) -> Self {
        Self { hir, parts: Vec::new() }
    }
}

impl Regex {
    /// As if its parts were spelt out.
    pub fn group_count(&self) -> usize {
        let own = self.hir.properties().explicit_captures_len().saturating_sub(self.parts.len());
        own + self.parts.iter().map(|(_, part)| part.group_count()).sum::<usize>()
    }
}

/// An index of [`Nfa::nodes`].
pub(super) type NodeIndex = u32;

#[derive(Debug, Clone, Copy)]
pub(super) enum Node {
    Match,
    Character(char, NodeIndex),
    /// By its index in [`Nfa::classes`].
    Class(u32, NodeIndex),
    /// One character of a literal whose case is folded. The text's `ß` takes two of these.
    Folded(char, NodeIndex),
    /// Both ways, of which the first is preferred.
    Split(NodeIndex, NodeIndex),
    Look(Look, NodeIndex),
    /// No letter, digit or `_` follows.
    LiteralEnd(NodeIndex),
}

impl Node {
    /// Whether it needs to see the next character, and does not read it.
    pub fn waits(self) -> bool {
        matches!(self, Self::Look(..) | Self::LiteralEnd(_))
    }
}

#[derive(Debug)]
pub(super) struct Class {
    /// A bit for each ASCII character in it.
    ascii: u128,
    ranges: Vec<(char, char)>,
}

impl Class {
    fn new(ranges: Vec<(char, char)>) -> Self {
        let bits = |&(first, last): &(char, char)| {
            (u128::MAX << u32::from(first)) & (u128::MAX >> (127 - u32::from(last).min(127)))
        };
        let ascii = ranges.iter().take_while(|range| range.0.is_ascii()).map(bits);
        Self { ascii: ascii.fold(0, |all, bits| all | bits), ranges }
    }

    /// The index of the first range that does not end before `character`.
    fn range_from(&self, character: char) -> usize {
        self.ranges.partition_point(|range| range.1 < character)
    }

    #[inline]
    pub fn contains(&self, character: char) -> bool {
        match u32::from(character) {
            code @ ..128 => self.ascii >> code & 1 == 1,
            _ => self.ranges.get(self.range_from(character)).is_some_and(|it| it.0 <= character),
        }
    }

    /// The codes around `character` that it has all of, or none.
    pub fn alike(&self, character: char) -> RangeInclusive<u32> {
        let index = self.range_from(character);
        let gap_start = self.ranges[..index].last().map_or(0, |range| u32::from(range.1) + 1);
        match self.ranges.get(index) {
            Some(&(first, last)) if first <= character => first.into()..=last.into(),
            Some(&(first, _)) => gap_start..=u32::from(first) - 1,
            None => gap_start..=char::MAX.into(),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Nfa {
    pub(super) nodes: Vec<Node>,
    pub(super) classes: Vec<Class>,
    pub(super) start: NodeIndex,
    /// It has a lazy quantifier.
    pub is_lazy: bool,
    /// It has a `\b` or the like that knows the letters outside ASCII.
    pub(super) sees_words: bool,
    /// Every match starts with `\A`.
    pub(super) is_anchored: bool,
    /// The bytes that a match may start with: all, if it can be empty.
    pub first_bytes: ByteSet,
}

/// The only [`Node::Match`].
pub(super) const MATCH: NodeIndex = 0;

impl Nfa {
    pub fn of_regex(regex: &Regex) -> Self {
        let (nfa, class_ids) = (Self::empty(), Default::default());
        let mut builder = Builder { nfa, class_ids, parts: &regex.parts };
        let start = builder.regex(&regex.hir, MATCH);
        let is_anchored = regex.hir.properties().look_set_prefix().contains(Look::Start);
        Self { start, is_anchored, ..builder.nfa }.with_first_bytes()
    }

    /// With `respects_words`, a literal that ends in a word character does not match before another.
    pub fn of_literal(text: &str, folds_case: bool, respects_words: bool) -> Self {
        let mut nfa = Self::empty();
        if respects_words && text.ends_with(is_word_character) {
            nfa.start = nfa.add(Node::LiteralEnd(MATCH));
        }
        let characters: Vec<_> = if folds_case {
            text.chars().flat_map(folded).collect()
        } else {
            text.chars().collect()
        };
        for character in characters.into_iter().rev() {
            let node = if folds_case { Node::Folded } else { Node::Character };
            nfa.start = nfa.add(node(character, nfa.start));
        }
        nfa.with_first_bytes()
    }

    fn empty() -> Self {
        let (classes, is_lazy, sees_words, is_anchored) = Default::default();
        Self {
            nodes: vec![Node::Match],
            classes,
            start: MATCH,
            is_lazy,
            sees_words,
            is_anchored,
            first_bytes: ByteSet::default(),
        }
    }

    fn add(&mut self, node: Node) -> NodeIndex {
        self.nodes.push(node);
        self.nodes.len() as NodeIndex - 1
    }

    fn with_first_bytes(mut self) -> Self {
        let lead = |character: char| usize::from(character.encode_utf8(&mut [0; 4]).as_bytes()[0]);
        let (mut pending, mut seen) = (vec![self.start], vec![false; self.nodes.len()]);
        let mut bytes = [false; 256];
        while let Some(index) = pending.pop() {
            match self.nodes[index as usize] {
                _ if std::mem::replace(&mut seen[index as usize], true) => {}
                Node::Match => bytes.fill(true),
                Node::Character(character, _) => bytes[lead(character)] = true,
                Node::Folded(character, _) => {
                    (bytes[lead(character)], bytes[lead(character.to_ascii_uppercase())]) =
                        (true, true);
                    bytes[0xc0..].fill(true);
                }
                Node::Class(class, _) => {
                    let ranges = &self.classes[class as usize].ranges;
                    ranges
                        .iter()
                        .for_each(|&(first, last)| bytes[lead(first)..=lead(last)].fill(true));
                }
                Node::Split(first, second) => pending.extend([first, second]),
                Node::Look(_, next) | Node::LiteralEnd(next) => pending.push(next),
            }
        }
        // No character starts with a continuation byte, and a macro's hole reads as U+FFFD.
        bytes[0x80..0xc0].fill(false);
        bytes[0xf8] = bytes[0xef];
        self.first_bytes = bytes.into();
        self
    }

    /// Where a search sets out, which tries an anchored regex only at the start of the text.
    pub(super) fn start_of_search(&self) -> NodeIndex {
        match self.nodes[self.start as usize] {
            Node::Look(Look::Start, next) if self.is_anchored => next,
            _ => self.start,
        }
    }

    /// A bit for each ASCII character that a node reads, and where those lead.
    #[inline]
    pub(super) fn step_ascii(&self, node: NodeIndex) -> (u128, NodeIndex) {
        let bit = |character: char| 1_u128.unbounded_shl(character.into());
        match self.nodes[node as usize] {
            Node::Character(wanted, next) => (bit(wanted), next),
            Node::Folded(wanted, next) => (bit(wanted) | bit(wanted.to_ascii_uppercase()), next),
            Node::Class(class, next) => (self.classes[class as usize].ascii, next),
            _ => (0, MATCH),
        }
    }

    /// Where a character leads from a node that reads one.
    pub(super) fn step(&self, node: NodeIndex, character: char) -> Option<NodeIndex> {
        match self.nodes[node as usize] {
            Node::Character(wanted, next) => (wanted == character).then_some(next),
            Node::Class(class, next) => {
                self.classes[class as usize].contains(character).then_some(next)
            }
            Node::Folded(wanted, next) if character.is_ascii() => {
                (wanted == character.to_ascii_lowercase()).then_some(next)
            }
            Node::Folded(..) => {
                folded(character).try_fold(node, |node, part| match self.nodes[node as usize] {
                    Node::Folded(wanted, next) if wanted == part => Some(next),
                    _ => None,
                })
            }
            _ => None,
        }
    }
}

struct Builder<'r> {
    nfa: Nfa,
    /// Those of the regex that it is in.
    parts: &'r [(u32, Arc<Regex>)],
    /// `\w{1000}` needs its class once.
    class_ids: foldhash::HashMap<*const hir::Class, u32>,
}

impl Builder<'_> {
    /// The node from which `regex` is matched, and then whatever starts at `next`.
    fn regex(&mut self, regex: &Hir, next: NodeIndex) -> NodeIndex {
        match regex.kind() {
            HirKind::Empty => next,
            HirKind::Literal(literal) => {
                let text = lossy(&literal.0);
                text.chars()
                    .rev()
                    .fold(next, |next, character| self.nfa.add(Node::Character(character, next)))
            }
            HirKind::Class(class) => {
                let classes = &mut self.nfa.classes;
                let id = *self.class_ids.entry(class).or_insert_with(|| {
                    classes.push(Class::new(match class {
                        hir::Class::Unicode(class) => {
                            class.iter().map(|it| (it.start(), it.end())).collect()
                        }
                        hir::Class::Bytes(class) => {
                            class.iter().map(|it| (it.start().into(), it.end().into())).collect()
                        }
                    }));
                    classes.len() as u32 - 1
                });
                self.nfa.add(Node::Class(id, next))
            }
            HirKind::Look(look) => {
                self.nfa.sees_words |= LookSet::singleton(*look).contains_word_unicode();
                self.nfa.add(Node::Look(*look, next))
            }
            HirKind::Capture(group)
                if let Some((_, part)) = self.parts.iter().find(|it| it.0 == group.index) =>
            {
                let outer = std::mem::replace(&mut self.parts, &part.parts);
                let start = self.regex(&part.hir, next);
                self.parts = outer;
                start
            }
            HirKind::Capture(group) => self.regex(&group.sub, next),
            HirKind::Concat(parts) => {
                parts.iter().rev().fold(next, |next, part| self.regex(part, next))
            }
            HirKind::Alternation(ways) => {
                let starts: Vec<_> = ways.iter().map(|way| self.regex(way, next)).collect();
                starts
                    .into_iter()
                    .rev()
                    .reduce(|rest, way| self.nfa.add(Node::Split(way, rest)))
                    .unwrap_or(next)
            }
            HirKind::Repetition(repetition) => self.repetition(repetition, next),
        }
    }

    fn repetition(&mut self, repetition: &hir::Repetition, next: NodeIndex) -> NodeIndex {
        let hir::Repetition { min, max, greedy, ref sub } = *repetition;
        self.nfa.is_lazy |= !greedy;
        let choice =
            |more, done| if greedy { Node::Split(more, done) } else { Node::Split(done, more) };
        let (rest, needed) = match max {
            Some(max) => {
                let optional = |rest, _| {
                    let more = self.regex(sub, rest);
                    self.nfa.add(choice(more, next))
                };
                ((min..max).fold(next, optional), min)
            }
            None => {
                let again = self.nfa.add(Node::Match);
                let round = self.regex(sub, again);
                self.nfa.nodes[again as usize] = choice(round, next);
                match min {
                    // If a round can be empty, only `(x+)?` prefers what a backtracker would.
                    0 if sub.properties().minimum_len() == Some(0) || !self.parts.is_empty() => {
                        (self.nfa.add(choice(round, next)), 0)
                    }
                    0 => (again, 0),
                    _ => (round, min - 1),
                }
            }
        };
        (0..needed).fold(rest, |rest, _| self.regex(sub, rest))
    }
}
