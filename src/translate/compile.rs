//! Makes one run of operations, by walking the rule trees as far as they leave no choice.
//!
//! A run that starts from a token knows that token, so all the forks that it decides are decided
//! here, once. Entering a nonterminal is put off until something needs its frame; a chain of unit
//! rules that is left again within the run then costs nothing.

use std::sync::Arc;

use smallvec::SmallVec;

use super::code::{Address, Code, Entry, Op};
use super::observer::Event;
use crate::grammar::{Nonterminal, Terminal};
use crate::language::{Choice, Dialect, Edge, HEAD_SLOT, NodeId, Segment};
use crate::notation::Special;

/// How many edges one run follows. It bounds the code for rules that recurse with no fork.
const LONGEST_RUN: usize = 64;
/// How many calls deep to look for the token that a nonterminal starts with.
const DEEPEST_PEEK: usize = 16;

/// What a run of the translator asks of its code.
#[derive(Clone, Copy)]
pub(super) struct Demands {
    pub observed: bool,
    pub most_instructions: usize,
}

pub(super) struct Compiler<'a> {
    pub(super) dialect: &'a Dialect,
    pub(super) code: &'a mut Code,
    pub(super) demands: Demands,
    /// Every step is made by itself, with the stack exact, since something may look at it.
    pub(super) stepwise: bool,
    /// The next token, if the run knows it.
    known: Option<Terminal>,
    /// Where the nonterminals that this run has entered return to.
    entered: SmallVec<[NodeId; 16]>,
    /// The `Enter` and `Keep` operations that are put off.
    pub(super) deferred: SmallVec<[Op; 16]>,
    first_op: usize,
}

/// The node to go on from, or nothing at the end of the run.
type Onward = Option<NodeId>;

pub(super) fn compile(
    dialect: &Dialect,
    code: &mut Code,
    demands: Demands,
    entry: Entry,
) -> Address {
    let stepwise =
        demands.observed || dialect.settings().error_recovery || dialect.setup().echo.is_some();
    let (first_op, entered, deferred) = (code.ops.len(), SmallVec::new(), SmallVec::new());
    let mut compiler =
        Compiler { dialect, code, demands, stepwise, known: None, entered, deferred, first_op };
    let mut onward = compiler.begin(entry);
    for _ in 0..LONGEST_RUN {
        let Some(node) = onward else { break };
        onward = compiler.step(node);
    }
    if let Some(node) = onward {
        compiler.end(Op::Goto(node));
    }
    first_op as Address
}

impl Compiler<'_> {
    fn begin(&mut self, entry: Entry) -> Onward {
        match entry {
            Entry::Text(root) => Some(self.enter(self.dialect.forest[root].owner, NodeId::BOTTOM)),
            Entry::At(node) => Some(node),
            Entry::Returned(node) => Some(self.returned(node)),
            Entry::ReturnedSeeing(node, terminal) => {
                self.known = Some(terminal);
                Some(self.returned(node))
            }
            Entry::Seeing(node, terminal) => {
                self.known = Some(terminal);
                Some(node)
            }
            Entry::Taking(branch, terminal) => {
                self.known = Some(terminal);
                self.take(self.dialect.forest[branch].parent.unwrap_or(branch), branch)
            }
        }
    }

    pub(super) fn emit(&mut self, op: Op) {
        self.code.ops.push(op);
    }

    /// The last operation of this run.
    pub(super) fn last_op(&mut self) -> Option<&mut Op> {
        self.code.ops[self.first_op..].last_mut()
    }

    /// Emits an operation that needs the stack and the labels as they should be.
    pub(super) fn emit_exact(&mut self, op: Op) {
        self.code.ops.extend(self.deferred.drain(..));
        self.emit(op);
    }

    fn end(&mut self, op: Op) -> Onward {
        self.emit_exact(op);
        None
    }

    fn defer(&mut self, op: Op) {
        if self.stepwise { self.emit(op) } else { self.deferred.push(op) }
    }

    fn observe(&mut self, event: Event) {
        if self.demands.observed {
            self.emit(Op::Observe(event));
        }
    }

    fn choose(&mut self, node: NodeId) -> Onward {
        let site = self.code.site(node) as u32;
        if self.dialect.settings().error_recovery {
            self.emit_exact(Op::Vet(site));
        }
        // Neither `Enter` nor `Write` looks at the input, so a `Consume` may wait until after them.
        let is_blind = |op: &Op| matches!(op, Op::Enter(_) | Op::Write(_));
        self.code.ops.extend(self.deferred.drain(..));
        let run = &self.code.ops[self.first_op..];
        match run.iter().rposition(|op| !is_blind(op)).filter(|&at| run[at] == Op::Consume) {
            Some(at) if !self.stepwise => {
                self.code.ops.remove(self.first_op + at);
                self.end(Op::Advance(site))
            }
            _ => self.end(Op::Choose(site)),
        }
    }

    fn step(&mut self, node: NodeId) -> Onward {
        let (forest, analysis) = (&self.dialect.forest, &self.dialect.analysis);
        if node != NodeId::BOTTOM && !forest.is_fork(node) {
            return match forest.branches(node).next() {
                Some(only) => self.take(node, only),
                None => self.end(Op::Empty(forest[node].owner)),
            };
        }
        let Some(terminal) = self.known else { return self.choose(node) };
        if node == NodeId::BOTTOM {
            return self.end(if terminal == self.dialect.setup().eof() {
                Op::Finish
            } else {
                Op::Reject(node)
            });
        }
        match analysis.choose(node, terminal) {
            Choice::Enters(branch) | Choice::Passes(branch) => self.take(node, branch),
            Choice::Deeper(state) => self.end(Op::Deep { fork: node, state: state as u32 }),
            Choice::Stuck => self.end(Op::Reject(node)),
        }
    }

    /// Follows the edge from `from` to `to`. They are the same for leaving at a tail root.
    fn take(&mut self, from: NodeId, to: NodeId) -> Onward {
        let dialect = self.dialect;
        let (forest, node) = (&dialect.forest, &dialect.forest[to]);
        if from == to {
            return self.leave(node.owner);
        }
        let spells =
            matches!(&node.edge, Edge::Group(group) if group.spelt) && forest.counts(to).keeps > 0;
        if self.known.is_none()
            && (spells || node.callee.is_some_and(|callee| self.starts_by_reading(callee)))
        {
            return self.choose(from);
        } else if forest.is_tail_root(from) {
            self.begin_round(node.owner);
        }
        match (&node.edge, node.callee) {
            (&Edge::Terminal { terminal, held }, _) => {
                return self.terminal(from, to, terminal, held);
            }
            (Edge::Call { captured, .. }, Some(callee)) => {
                if *captured {
                    self.emit(Op::OpenCapture);
                }
                return Some(self.enter(callee, to));
            }
            (edge, Some(helper)) => {
                if spells {
                    self.emit(Op::OpenSpelling);
                } else if matches!(edge, Edge::Group(group) if group.captured) {
                    self.emit(Op::OpenCapture);
                }
                return Some(forest.trees(helper).head);
            }
            (Edge::End, _) => return Some(self.end_rule(to)),
            (Edge::Head, _) => self.emit_exact(Op::TakeHead),
            _ => self.effect(from, to),
        }
        Some(to)
    }

    /// Whether the nonterminal needs a token before it does anything. Its caller then asks for
    /// the token, and the run that follows knows where to return to.
    fn starts_by_reading(&self, mut nonterminal: Nonterminal) -> bool {
        let forest = &self.dialect.forest;
        for _ in 0..DEEPEST_PEEK {
            let trees = forest.trees(nonterminal);
            let Some(only) = forest.children(trees.head).next() else { return false };
            match (&forest[only].edge, forest[only].callee) {
                _ if forest.is_fork(trees.head) => return true,
                (Edge::End, _) => return forest.is_fork(trees.tail),
                (_, Some(callee)) => nonterminal = callee,
                _ => return false,
            }
        }
        false
    }

    fn terminal(&mut self, from: NodeId, to: NodeId, terminal: Terminal, held: bool) -> Onward {
        let dialect = self.dialect;
        let echoes = dialect.setup().echo.is_some();
        let consume = match self.known.take() {
            Some(known) if known == terminal => Op::Consume,
            Some(_) => return self.end(Op::Reject(from)),
            None if self.stepwise => return self.choose(from),
            None => Op::Expect { site: self.code.site(from) as u32, terminal },
        };
        // A `Keep` that is put off means the last token.
        let keeps = self.deferred.iter().rposition(|op| matches!(op, Op::Keep(_)));
        self.code.ops.extend(self.deferred.drain(..keeps.map_or(0, |at| at + 1)));
        if echoes {
            self.emit(Op::Mark);
        }
        self.emit(consume);
        if terminal == dialect.setup().eof()
            || dialect.lexicon.pattern(terminal).is_some_and(|rule| rule.peek)
        {
            self.emit(Op::Idle);
        }
        let is_fetched = !dialect.settings().ignore_values && dialect.programs.may_fetch();
        if is_fetched && !held && dialect.setup().special(terminal).is_some_and(Special::has_value)
        {
            self.emit(Op::Queue);
        }
        if dialect.forest.counts(to).keeps > 0 {
            self.defer(Op::Keep(dialect.forest[to].slot));
        }
        self.observe(Event::Consumed(to));
        if echoes {
            self.emit(Op::Echo(to));
        }
        Some(to)
    }

    fn enter(&mut self, nonterminal: Nonterminal, returns_to: NodeId) -> NodeId {
        let trees = self.dialect.forest.trees(nonterminal);
        self.entered.push(returns_to);
        self.defer(Op::Enter(returns_to));
        if trees.labelled_heads > 0 {
            self.emit_exact(Op::Hold);
        }
        self.observe(Event::Entered(trees.head));
        trees.head
    }

    /// The index of the `Enter` of the current nonterminal, if that is still put off.
    fn deferred_enter(&self) -> Option<usize> {
        self.deferred.iter().rposition(|op| matches!(op, Op::Enter(_)))
    }

    fn begin_round(&mut self, nonterminal: Nonterminal) {
        let forest = &self.dialect.forest;
        let group = forest.group(nonterminal);
        if forest.trees(nonterminal).labels > 0 && self.deferred_enter().is_none() {
            self.emit_exact(Op::Round(group.map_or(HEAD_SLOT, |group| group.first_slot)));
        }
        if group.is_none() {
            self.observe(Event::Recurred(forest.trees(nonterminal).tail));
        }
    }

    fn end_rule(&mut self, end: NodeId) -> NodeId {
        let forest = &self.dialect.forest;
        let (trees, number) = (forest.trees(forest[end].owner), forest[end].slot);
        if let Some(site) =
            trees.site.filter(|&site| forest.counts(site).reports > 0 && number != u32::MAX)
        {
            self.emit_exact(Op::Taken { slot: forest[site].slot - 1, number });
        }
        trees.tail
    }

    fn leave(&mut self, nonterminal: Nonterminal) -> Onward {
        let trees = self.dialect.forest.trees(nonterminal);
        if let Some(site) = trees.site {
            return Some(self.returned(site));
        }
        self.observe(Event::Left(trees.tail));
        let cancelled = self.deferred_enter();
        self.deferred.truncate(cancelled.unwrap_or(0));
        let Some(caller) = self.entered.pop() else {
            let sees = self.known.is_some() && !self.stepwise;
            return self.end(if sees { Op::ReturnSeeing } else { Op::Return });
        };
        if cancelled.is_none() {
            self.emit(Op::Leave);
        }
        Some(self.returned(caller))
    }

    /// Fills the label on the nonterminal or group that has come back to `node`.
    fn returned(&mut self, node: NodeId) -> NodeId {
        let forest = &self.dialect.forest;
        let slot = forest[node].slot;
        match &forest[node].edge {
            Edge::Call { captured: true, .. } => self.emit_exact(Op::CloseCapture(slot)),
            Edge::Group(group) if group.captured => self.emit_exact(Op::CloseCapture(slot)),
            Edge::Group(group) if group.spelt && forest.counts(node).keeps > 0 => {
                self.emit_exact(Op::CloseSpelling(slot));
            }
            _ => {}
        }
        node
    }

    /// An action, an output terminal or a template.
    fn effect(&mut self, from: NodeId, to: NodeId) {
        let (dialect, settings) = (self.dialect, self.dialect.settings());
        if settings.all_aheads {
            let site = self.code.site(from) as u32;
            self.emit_exact(Op::Vet(site));
            // Recovery may have put another token next.
            self.known = None;
        }
        self.observe(Event::Acting(to));
        match &dialect.forest[to].edge {
            Edge::OutTerm(id) if !settings.ignore_out_terms => {
                self.write(dialect.shape(*id).map_or("", |shape| shape));
            }
            Edge::Action(id) if !settings.ignore_actions => {
                if let Some((segment, offset)) = dialect.programs.program(*id) {
                    self.action(to, segment, offset);
                }
            }
            Edge::Effect(segment) if !segment.is_ignored(settings) => self.action(to, segment, 0),
            _ => {}
        }
    }

    fn action(&mut self, node: NodeId, segment: &Arc<Segment>, offset: usize) {
        if self.stepwise || !self.inline(segment, offset) {
            let body = self.code.add_body(segment, offset);
            self.emit_exact(Op::Perform { node, body });
            // It may have dropped the lookahead.
            self.known = None;
        }
    }
}
