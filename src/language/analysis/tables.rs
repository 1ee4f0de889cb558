//! What the analysis knows, and the questions that the parser asks of it.

use std::sync::Arc;

use super::diagram::{Diagram, Next};
use super::lists::Lists;
use super::sets::{Outlet, Set, SetId, Sets};
use super::terminals::TerminalSet;
use super::watch::Watches;
use crate::grammar::{Nonterminal, Terminal};
use crate::language::journal::{Map, Table, journal};
use crate::language::{Dialect, Edge, Graft, NodeId};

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
    pub(super) empty_steps: Table<usize>,
    pub(super) sets: Sets,
    /// Where each set spreads to.
    pub(super) outlets: Lists<SetId, Outlet>,
    /// The same pairs as a set, with the end of a rule that called for each.
    pub(super) connections: Map<(SetId, Outlet), NodeId>,
    /// The forks met so far, with the branch that can be empty.
    pub(super) forks: Map<NodeId, Option<NodeId>>,
    /// The first branch of a fork that was found to start with a terminal.
    pub(super) claims: Map<(NodeId, Terminal), NodeId>,
    /// The terminals that fit two branches of a fork.
    pub(super) contended: Map<(NodeId, Terminal), ()>,
    /// By tail root: the lowest floor under which a terminal follows a nonterminal with operators.
    pub(super) floors: Map<(NodeId, Terminal), crate::notation::Level>,
    pub(super) diagrams: Map<NodeId, Arc<Diagram>>,
    pub(super) watches: Watches,
}

journal!(Analysis: empty_steps, sets, outlets, connections, forks, claims, contended, floors, diagrams, watches);

impl Analysis {
    pub(in crate::language) fn can_undo(&self) -> bool {
        self.sets.can_undo()
    }

    /// Whether the latest growth left every older terminal's way through every older fork alone.
    pub(in crate::language) fn keeps_choices(&self, graft: Graft) -> bool {
        let is_new = |&(fork, terminal): &_| fork >= graft.node || terminal >= graft.terminal;
        self.claims.changed().all(is_new) && self.diagrams.changed().next().is_none()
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

    /// What can come after a branch of this fork that reads nothing.
    pub fn after_empty(&self, dialect: &Dialect, fork: NodeId) -> &TerminalSet {
        &self.sets[set_after_empty(dialect, fork)]
    }

    pub fn empty_branch(&self, fork: NodeId) -> Option<NodeId> {
        self.forks.get(&fork).copied().flatten()
    }

    pub fn choose(&self, fork: NodeId, terminal: Terminal) -> Choice {
        match self.diagrams.get(&fork).and_then(|diagram| diagram.next(0, terminal)) {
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
        self.diagrams.get(&fork)?.next(state, terminal)
    }

    /// The terminals that fit a state of a fork's lookahead, and where each leads.
    pub fn deeper(&self, fork: NodeId, state: usize) -> &[(Terminal, Next)] {
        self.diagrams.get(&fork).map_or(&[], |diagram| diagram.state(state))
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

    /// The terminals that can be read next through these branches of a node, with any stack.
    pub(super) fn next_through(
        &self,
        dialect: &Dialect,
        node: NodeId,
        branches: Vec<NodeId>,
    ) -> TerminalSet {
        let (owner, leaves) = (dialect.forest[node].owner, branches == [node]);
        let mut next = TerminalSet::default();
        if leaves {
            next.absorb(self.exit(owner));
        } else if self.first_in(dialect, branches, &mut next) {
            next.absorb(self.follow(owner));
        }
        next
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

pub(super) fn set_after_empty(dialect: &Dialect, fork: NodeId) -> SetId {
    let forest = &dialect.forest;
    (forest[fork].owner, if forest.is_tail_root(fork) { Set::Exit } else { Set::Follow })
}
