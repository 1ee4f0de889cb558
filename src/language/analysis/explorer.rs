//! Follows every way through the rule trees at once, a token at a time, running nothing.

use foldhash::{HashMap, HashSet};

use crate::grammar::{Nonterminal, Terminal};
use crate::language::{Dialect, Edge, NodeId};
use crate::notation::{Level, Precedence};

/// A node, and the stack that it would be reached with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Position {
    pub node: NodeId,
    stack: Stack,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Stack {
    /// Whatever the grammar allows, which makes the lookahead "strong".
    Any,
    /// This many frames of the parser's own.
    Actual(u32),
    /// An index of `Explorer::pushed`.
    Pushed(u32),
}

impl Position {
    pub fn anywhere(node: NodeId) -> Self {
        Self { node, stack: Stack::Any }
    }

    pub fn on_stack(node: NodeId, depth: usize) -> Self {
        Self { node, stack: Stack::Actual(depth as u32) }
    }
}

/// A part of the rule trees that the explorer has read, and that a new rule can add to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Visit {
    Branches(NodeId),
    Uses(Nonterminal),
}

pub(crate) struct Explorer<'a> {
    dialect: &'a Dialect,
    /// Where each of the parser's frames returns to.
    frames: &'a dyn Fn(usize) -> NodeId,
    pushed: Vec<(NodeId, Stack)>,
    pushed_ids: HashMap<(NodeId, Stack), u32>,
    /// The nodes at which it goes no further: those that would recurse for ever.
    pub barred: HashSet<NodeId>,
    /// How many positions it has been at, and the most that it may be at.
    pub work: usize,
    pub most_work: usize,
    /// Whether it has passed an action that may switch the language.
    pub passed_switch: bool,
    /// Filled only if it is there.
    pub(super) visits: Option<Vec<Visit>>,
}

impl<'a> Explorer<'a> {
    pub fn new(
        dialect: &'a Dialect,
        frames: &'a dyn Fn(usize) -> NodeId,
        most_work: usize,
    ) -> Self {
        let (pushed, pushed_ids, barred) = Default::default();
        Self {
            dialect,
            frames,
            pushed,
            pushed_ids,
            barred,
            work: 0,
            most_work,
            passed_switch: false,
            visits: None,
        }
    }

    fn note(&mut self, visit: Visit) {
        if let Some(visits) = &mut self.visits {
            visits.push(visit);
        }
    }

    /// Each terminal that can be read next from these positions, and the position after it.
    pub fn advance(
        &mut self,
        from: impl IntoIterator<Item = Position>,
    ) -> Vec<(Terminal, Position)> {
        self.close(from.into_iter().collect(), Vec::new())
    }

    /// The same for one branch of the fork at `from`.
    pub fn advance_into(&mut self, from: Position, branch: NodeId) -> Vec<(Terminal, Position)> {
        let (mut pending, mut moves) = (Vec::new(), Vec::new());
        self.take(from, branch, &mut pending, &mut moves);
        // Where an operand ends, the levels choose between going on inside it and outside it.
        pending.retain(|to| {
            branch != from.node
                || from.stack != Stack::Any
                || !self.dialect.forest.is_operand(to.node)
        });
        self.close(pending, moves)
    }

    fn close(
        &mut self,
        mut pending: Vec<Position>,
        mut moves: Vec<(Terminal, Position)>,
    ) -> Vec<(Terminal, Position)> {
        let (dialect, mut seen) = (self.dialect, HashSet::default());
        while let Some(position) = pending.pop().filter(|_| self.work <= self.most_work) {
            if position.node == NodeId::BOTTOM {
                moves.push((dialect.setup().eof(), position));
            } else if seen.insert(position) {
                self.note(Visit::Branches(position.node));
                for branch in dialect.forest.branches(position.node) {
                    self.take(position, branch, &mut pending, &mut moves);
                }
            }
        }
        moves
    }

    fn take(
        &mut self,
        from: Position,
        branch: NodeId,
        pending: &mut Vec<Position>,
        moves: &mut Vec<(Terminal, Position)>,
    ) {
        self.work += 1;
        let (dialect, forest) = (self.dialect, &self.dialect.forest);
        let to = |node| Position { node, ..from };
        let node = &forest[branch];
        match (&node.edge, node.callee) {
            _ if self.barred.contains(&branch) => {}
            (Edge::Root, _) => self.leave(from, pending),
            (Edge::Terminal { terminal, .. }, _) => moves.push((*terminal, to(branch))),
            (Edge::End, _) => self.end_rule(to(branch), pending, moves),
            (Edge::Operator(precedence), _) => {
                pending.extend((precedence.level >= self.floor(from.stack)).then(|| to(branch)));
            }
            (Edge::Call { .. }, Some(callee)) => {
                let frame = (branch, from.stack);
                let id = *self.pushed_ids.entry(frame).or_insert_with(|| {
                    self.pushed.push(frame);
                    self.pushed.len() as u32 - 1
                });
                pending
                    .push(Position { node: forest.trees(callee).head, stack: Stack::Pushed(id) });
            }
            (_, Some(helper)) => pending.push(to(forest.trees(helper).head)),
            (edge, None) => {
                self.passed_switch |= may_switch(dialect, edge);
                pending.push(to(branch));
            }
        }
    }

    /// The least level of an operator that the nonterminal on top of this stack may go on with.
    fn floor(&self, stack: Stack) -> Level {
        match stack {
            Stack::Pushed(id) => self.dialect.forest.floor(self.pushed[id as usize].0),
            Stack::Actual(depth @ 1..) => {
                self.dialect.forest.floor((self.frames)(depth as usize - 1))
            }
            _ => Precedence::LOOSEST,
        }
    }

    /// Goes on to the tails, but not to an operator that needs a tighter operand than this rule is.
    fn end_rule(
        &mut self,
        end: Position,
        pending: &mut Vec<Position>,
        moves: &mut Vec<(Terminal, Position)>,
    ) {
        let forest = &self.dialect.forest;
        let tail = Position { node: forest.trees(forest[end.node].owner).tail, ..end };
        let precedence = forest.rule(end.node).and_then(|rule| rule.precedence);
        let Some(Precedence { level, .. }) = precedence.filter(|_| end.stack != Stack::Any) else {
            return pending.push(tail);
        };
        self.note(Visit::Branches(tail.node));
        for branch in forest.branches(tail.node) {
            if !matches!(forest[branch].edge, Edge::Operator(next) if next.left_floor() > level) {
                self.take(tail, branch, pending, moves);
            }
        }
    }

    fn leave(&mut self, from: Position, pending: &mut Vec<Position>) {
        let forest = &self.dialect.forest;
        let owner = forest[from.node].owner;
        match (forest.trees(owner).site, from.stack) {
            (Some(node), stack) => pending.push(Position { node, stack }),
            (None, Stack::Pushed(id)) => {
                let (node, stack) = self.pushed[id as usize];
                pending.push(Position { node, stack });
            }
            (None, Stack::Actual(depth)) => {
                let below = (depth as usize).checked_sub(1);
                pending.extend(below.map(|below| Position::on_stack((self.frames)(below), below)));
            }
            (None, Stack::Any) => {
                self.note(Visit::Uses(owner));
                let bottom = self.dialect.entries.contains_key(&owner).then_some(NodeId::BOTTOM);
                pending.extend(forest.uses(owner).chain(bottom).map(Position::anywhere));
            }
        }
    }
}

/// Whether the edge runs an action that may switch the language.
pub(super) fn may_switch(dialect: &Dialect, edge: &Edge) -> bool {
    match edge {
        Edge::Action(action) => dialect.programs.may_switch(*action),
        Edge::Effect(effect) => effect.may_switch && dialect.programs.changes_language,
        _ => false,
    }
}
