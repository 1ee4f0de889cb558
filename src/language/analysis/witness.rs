//! A shortest input that brings the parser to a fork, by Dijkstra's algorithm over the rule trees.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::tables::Analysis;
use super::terminals::TerminalSet;
use crate::diagnostic::clip;
use crate::grammar::{Cfg, Shortest, Symbol, Terminal};
use crate::language::{Dialect, Edge, NodeId};

const MOST_TOKENS: usize = 40;

pub(super) struct Witnesses<'a> {
    analysis: &'a Analysis,
    dialect: &'a Dialect,
    cfg: Cfg,
    shortest: Shortest,
}

/// A position, and whether the lookahead can follow its nonterminal on the way taken to it.
type State = (NodeId, bool);

impl<'a> Witnesses<'a> {
    pub fn new(analysis: &'a Analysis, dialect: &'a Dialect) -> Self {
        let cfg = dialect.grammar().0;
        Self { analysis, dialect, shortest: Shortest::new(&cfg), cfg }
    }

    /// The tokens before the fork, a dot, and the lookahead.
    pub fn input(&self, fork: NodeId, lookahead: &[Terminal]) -> Option<String> {
        let symbols = self.way_to(fork, lookahead[0])?;
        let mut before: Vec<_> =
            self.shortest.word(&self.cfg, &symbols).take(MOST_TOKENS + 1).collect();
        let cut = before.drain(before.len().min(MOST_TOKENS)..).next().map(|_| "…".to_owned());
        let spellings = self.dialect.spellings();
        let spell = |&terminal: &Terminal| match spellings.get(&terminal) {
            Some(text) => clip(text, MOST_TOKENS),
            None if terminal == self.dialect.setup().eof() => "(end)".to_owned(),
            None => self.dialect.terminal_name(terminal).to_owned(),
        };
        let words = before
            .iter()
            .map(spell)
            .chain(cut)
            .chain(["•".to_owned()])
            .chain(lookahead.iter().map(spell));
        Some(words.collect::<Vec<_>>().join(" "))
    }

    /// Whether `terminal` can come next at a node, given whether it can follow the nonterminal.
    fn can_come(&self, node: NodeId, terminal: Terminal, follows: bool) -> bool {
        let mut next = TerminalSet::default();
        let can_leave = self.analysis.first_at(self.dialect, node, &mut next);
        next.contains(terminal) || (can_leave && follows)
    }

    /// Whether the terminal fits the fork's empty branch only by what lies outside the named rule.
    fn needs_context(&self, fork: NodeId, terminal: Terminal) -> bool {
        let forest = &self.dialect.forest;
        let trees = forest.trees(forest[fork].owner);
        let after = if fork == trees.tail { trees.site } else { Some(trees.tail) };
        self.analysis.empty_branch(fork).is_some()
            && !after.is_some_and(|after| self.can_come(after, terminal, false))
            && self.analysis.exit(forest[forest.outermost(fork)].owner).contains(terminal)
    }

    fn way_to(&self, fork: NodeId, terminal: Terminal) -> Option<Vec<Symbol>> {
        let forest = &self.dialect.forest;
        let needs_context = self.needs_context(fork, terminal);
        let is_eof = terminal == self.dialect.setup().eof();
        let starts = self
            .dialect
            .entries
            .keys()
            .map(|&entry| (forest.trees(entry).head, needs_context && is_eof));
        let mut queue: BinaryHeap<_> = starts.map(|state| Reverse((0_u64, state, None))).collect();
        let mut came_from = HashMap::<State, Option<(State, Option<Symbol>)>>::default();
        let goal = (fork, needs_context);
        while !came_from.contains_key(&goal) {
            let Reverse((length, state @ (node, follows), step)) = queue.pop()?;
            if came_from.contains_key(&state) {
                continue;
            }
            came_from.insert(state, step);
            let mut go = |to: State, over: Option<Symbol>| {
                let length = length.saturating_add(self.shortest.length(over.as_slice()));
                queue.push(Reverse((length, to, Some((state, over)))));
            };
            for child in forest.children(node) {
                let callee = forest[child].callee.map(|callee| forest.trees(callee).head);
                match (&forest[child].edge, callee) {
                    (Edge::End, _) => go((forest.trees(forest[node].owner).tail, follows), None),
                    (Edge::Call { .. }, Some(head)) => {
                        go((head, needs_context && self.can_come(child, terminal, follows)), None)
                    }
                    (_, Some(head)) => go((head, follows), None),
                    _ => {}
                }
                go((child, follows), self.dialect.symbol(child));
            }
        }
        let steps = std::iter::successors(came_from[&goal], |(state, _)| came_from[state]);
        let mut symbols: Vec<_> = steps.filter_map(|(_, over)| over).collect();
        symbols.reverse();
        Some(symbols)
    }
}
