//! Lookahead: which branch each token chooses, and whether the grammar is kind (Šašek, 2007).
//!
//! Adding a rule only makes FIRST and FOLLOW grow. So they are kept as sets that flow into one
//! another, and a change pays for the terminals that it moves and not for the grammar's size. A
//! fork looks further than one token only for the terminals that two of its branches claim.

mod conflict;
mod deep;
mod explorer;
mod faults;
mod flow;
mod witness;

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use self::deep::Deep;
pub(crate) use self::deep::Next;
pub(crate) use self::explorer::{Explorer, Position};
pub(crate) use self::faults::Fault;
use self::flow::{Flow, Sets, Sink};
use super::journal::{Command, Journal, Map, Table, journal};
use super::{Dialect, Edge, Graft, NodeId};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Nonterminal, Terminal};
use crate::limits::Limits;

#[derive(Debug, Clone, Default)]
pub(crate) struct TerminalSet(FixedBitSet);

impl TerminalSet {
    #[inline]
    pub fn contains(&self, terminal: Terminal) -> bool {
        self.0.contains(terminal.index())
    }

    pub fn insert(&mut self, terminal: Terminal) {
        self.0.grow_and_insert(terminal.index());
    }

    pub fn absorb(&mut self, other: &Self) {
        self.0.union_with(&other.0);
    }

    pub fn iter(&self) -> impl Iterator<Item = Terminal> {
        self.0.ones().map(|index| Terminal(index as u32))
    }

    pub fn common<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Terminal> {
        let (short, long) =
            if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        short.iter().filter(|&terminal| long.contains(terminal))
    }
}

impl FromIterator<Terminal> for TerminalSet {
    fn from_iter<I: IntoIterator<Item = Terminal>>(terminals: I) -> Self {
        Self(terminals.into_iter().map(Terminal::index).collect())
    }
}

/// The sets kept for each nonterminal. `Tail` is DLRF, `Exit` is NLRF, and `Follow` is both.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Set {
    First,
    Tail,
    Exit,
    Follow,
}

type SetId = (Nonterminal, Set);

/// What a token does at a fork.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Choice {
    /// It is read inside this branch.
    Enters(NodeId),
    /// No branch reads it, and this one can be empty.
    Passes(NodeId),
    /// More tokens must decide, from this state of the fork's lookahead.
    Deeper(usize),
    Stuck,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Analysis {
    /// By nonterminal: how many edges the parser follows to read it as empty; 0 if it cannot be.
    empty_steps: Table<usize>,
    sets: Sets,
    /// Where each set flows: the newest entry of `sinks`, which links to the older ones.
    newest_sink: Map<SetId, usize>,
    sinks: Table<(Sink, Option<usize>)>,
    /// The same pairs as a set, with the end of a rule that called for each.
    flows: Map<(SetId, Sink), NodeId>,
    /// The forks met so far, with the branch that can be empty.
    forks: Map<NodeId, Option<NodeId>>,
    /// The first branch of a fork that was found to start with a terminal.
    claims: Map<(NodeId, Terminal), NodeId>,
    contended: Map<(NodeId, Terminal), ()>,
    deep: Map<NodeId, Arc<Deep>>,
}

journal!(Analysis: empty_steps, sets, newest_sink, sinks, flows, forks, claims, contended, deep);

impl Analysis {
    /// Analyses a dialect from scratch, and gives the ways in which it is not kind.
    pub(super) fn new(dialect: &Dialect, limits: &Limits) -> (Self, Vec<Diagnostic>) {
        let forest = &dialect.forest;
        let ends: Vec<_> =
            forest.live_nodes().filter(|&node| forest[node].edge == Edge::End).collect();
        let mut analysis = Self::default();
        let faults = analysis.add(dialect, &ends, limits).unwrap_or_default();
        (analysis, faults)
    }

    /// Opens a save point and takes in the new rules that end at `ends`. If they make a known
    /// nonterminal nullable, it does neither and gives nothing: that calls for a fresh analysis.
    pub(super) fn grow(
        &mut self,
        dialect: &Dialect,
        ends: &[NodeId],
        limits: &Limits,
    ) -> Option<Vec<Diagnostic>> {
        self.apply(Command::Save);
        let faults = self.add(dialect, ends, limits);
        if faults.is_none() {
            self.apply(Command::Undo);
        }
        faults
    }

    fn add(
        &mut self,
        dialect: &Dialect,
        ends: &[NodeId],
        limits: &Limits,
    ) -> Option<Vec<Diagnostic>> {
        let mut flow = Flow::new(self, dialect, limits);
        let findings = flow.find_nullable(ends).then(|| flow.add_rules(ends))?;
        let faults = findings.and_then(|findings| conflict::check(self, dialect, limits, findings));
        Some(faults.unwrap_or_else(|limit| vec![limit]))
    }

    pub(super) fn can_undo(&self) -> bool {
        self.sets.can_undo()
    }

    /// Whether the latest growth left every older terminal's way through every older fork alone.
    pub(super) fn keeps_choices(&self, graft: Graft) -> bool {
        let is_new = |&(fork, terminal): &_| fork >= graft.node || terminal >= graft.terminal;
        self.claims.changed().all(is_new) && self.deep.changed().next().is_none()
    }

    pub fn is_nullable(&self, nonterminal: Nonterminal) -> bool {
        self.empty_steps[nonterminal.index()] > 0
    }

    pub fn first(&self, nonterminal: Nonterminal) -> &TerminalSet {
        &self.sets[(nonterminal, Set::First)]
    }

    pub fn follow(&self, nonterminal: Nonterminal) -> &TerminalSet {
        &self.sets[(nonterminal, Set::Follow)]
    }

    /// What follows a nonterminal once its left-recursive tails are done.
    pub fn exit(&self, nonterminal: Nonterminal) -> &TerminalSet {
        &self.sets[(nonterminal, Set::Exit)]
    }

    pub fn empty_branch(&self, fork: NodeId) -> Option<NodeId> {
        self.forks.get(&fork).copied().flatten()
    }

    pub fn choose(&self, fork: NodeId, terminal: Terminal) -> Choice {
        match self.deep.get(&fork).and_then(|deep| deep.next(0, terminal)) {
            Some(Next::State(state)) => return Choice::Deeper(state),
            Some(Next::Branch(branch)) if Some(branch) == self.empty_branch(fork) => {
                return Choice::Passes(branch);
            }
            Some(Next::Branch(branch)) => return Choice::Enters(branch),
            None => {}
        }
        match self.claims.get(&(fork, terminal)) {
            Some(&branch) => Choice::Enters(branch),
            None => self.empty_branch(fork).map_or(Choice::Stuck, Choice::Passes),
        }
    }

    /// Where a further token leads from a state of a fork's lookahead.
    pub fn after(&self, fork: NodeId, state: usize, terminal: Terminal) -> Option<Next> {
        self.deep.get(&fork)?.next(state, terminal)
    }

    /// The terminals that fit a state of a fork's lookahead, and where each leads.
    pub fn deeper(&self, fork: NodeId, state: usize) -> &[(Terminal, Next)] {
        self.deep.get(&fork).map_or(&[], |deep| deep.state(state))
    }

    /// Adds the terminals that can be read first in these branches before their rule ends, and
    /// tells whether it can end without any.
    pub fn first_in(
        &self,
        dialect: &Dialect,
        mut branches: Vec<NodeId>,
        into: &mut TerminalSet,
    ) -> bool {
        let mut can_end = false;
        while let Some(branch) = branches.pop() {
            let node = &dialect.forest[branch];
            let passes = match (&node.edge, node.callee) {
                (Edge::Terminal { terminal, .. }, _) => {
                    into.insert(*terminal);
                    false
                }
                (Edge::End | Edge::Root, _) => {
                    can_end = true;
                    false
                }
                (_, Some(callee)) => {
                    into.absorb(self.first(callee));
                    self.is_nullable(callee)
                }
                _ => true,
            };
            branches.extend(dialect.forest.children(branch).take_while(|_| passes));
        }
        can_end
    }

    /// Adds the terminals that can be read next from a position before its named nonterminal is
    /// left, and tells whether it can be left without any.
    pub fn first_at(&self, dialect: &Dialect, mut node: NodeId, into: &mut TerminalSet) -> bool {
        let forest = &dialect.forest;
        if node == NodeId::BOTTOM {
            into.insert(dialect.setup().eof());
            return false;
        }
        loop {
            let owner = forest[node].owner;
            let trees = forest.trees(owner);
            let can_end = if node == trees.head {
                into.absorb(self.first(owner));
                self.is_nullable(owner)
            } else {
                node == trees.tail || self.first_in(dialect, forest.children(node).collect(), into)
            };
            if !can_end {
                return false;
            }
            into.absorb(&self.sets[(owner, Set::Tail)]);
            let Some(site) = trees.site else { return true };
            node = site;
        }
    }
}
