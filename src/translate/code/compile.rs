//! Makes one run of operations, by walking the rule trees as far as they leave no choice.
//!
//! A run that starts from a token knows that token, so all the forks that it decides are decided
//! here, once. For `Sum = Sum "+" Term | Term` and `Term = Term "*" number | number`, the run for `+`
//! after a `Term` leaves `Term`, begins a round of `Sum`, and enters `Term` again. All that is left
//! to do when it runs is `Advance`.

use smallvec::{SmallVec, smallvec};

use super::calls::{CallId, Holding, Point};
use super::op::{Address, Op, Packed, SiteId, Step};
use super::sites::SiteKey;
use super::{Code, Onset, Source};
use crate::grammar::{Nonterminal, Terminal};
use crate::language::{
    Choice, Dialect, Edge, FIRST_ITEM_SLOT, Group, HEAD_SLOT, ITEM_SLOTS, Next, NodeId,
    OPERATOR_SLOT,
};
use crate::notation::{Precedence, Repeat, Special};
use crate::translate::vm::Library;

/// How many edges one run follows. It bounds the code for rules that recurse with no fork.
const LONGEST_RUN: usize = 128;
/// How many calls deep to look for the token that a nonterminal starts with.
const DEEPEST_PEEK: usize = 24;

/// What a run of the translator asks of its code.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Demands {
    /// Every step is told, and every action is left to the VM.
    pub is_observed: bool,
    /// A program listens to its events.
    pub is_heard: bool,
    pub keeps_going: bool,
    pub most_instructions: usize,
    pub most_depth: usize,
    /// How many terminals and nodes the language has before any change.
    pub loaded_terminals: usize,
    pub loaded_nodes: usize,
}

pub(super) struct Compiler<'a> {
    pub dialect: &'a Dialect,
    pub code: &'a mut Code,
    pub library: &'a mut Library,
    pub ops: Vec<(Op, Source)>,
    /// The next token, if the run knows it.
    pub known: Option<Terminal>,
    pub call: CallId,
    /// The chains to be pushed, unless they are left again within the run.
    pub unpushed: SmallVec<[CallId; 4]>,
}

/// The node to go on from, or nothing at the end of the run.
pub(super) type Onward = Option<NodeId>;

pub(super) fn compile(
    code: &mut Code,
    dialect: &Dialect,
    library: &mut Library,
    onset: Onset,
) -> Address {
    let (ops, known, call, unpushed) =
        (Vec::with_capacity(16), None, CallId::root(false), SmallVec::new());
    let mut compiler = Compiler { dialect, code, library, ops, known, call, unpushed };
    let mut onward = compiler.begin(onset);
    for _ in 0..LONGEST_RUN {
        let Some(node) = onward else { break };
        onward = compiler.step(node);
        if onward.is_some_and(|next| compiler.is_added(node) && !compiler.is_added(next)) {
            break;
        }
    }
    if let Some(node) = onward {
        let point = compiler.point(node);
        compiler.end(compiler.code.find(Onset::At(point)).map_or(Op::Goto(point), Op::Jump));
    }
    compiler.shorten_writes();
    let Compiler { code, ops, .. } = compiler;
    let address = code.ops.len() as Address;
    code.ops.extend(ops.iter().map(|(op, _)| op));
    code.sources.extend(ops.iter().map(|(_, source)| source));
    address
}

impl Compiler<'_> {
    fn begin(&mut self, onset: Onset) -> Onward {
        let point = match onset {
            Onset::Text(root) => {
                return Some(self.enter(self.dialect.forest[root].owner, NodeId::BOTTOM));
            }
            Onset::Returned(call) => return Some(self.come_back(call)),
            Onset::ReturnedSeeing(call, terminal) => {
                self.known = Some(terminal);
                return Some(self.come_back(call));
            }
            Onset::At(point) => point,
            Onset::Seeing(site, _) | Onset::Taking(site, _) | Onset::Leaving(site) => {
                let key = &self.code.sites[site as usize].key;
                self.known = key.peeked.first().copied();
                key.point
            }
        };
        self.call = point.call;
        match onset {
            Onset::Seeing(site, terminal) if self.known.is_some() => {
                self.begin_peeked(site, terminal)
            }
            Onset::Seeing(site, terminal) => {
                if self.vets() && !self.is_sure(site, terminal) {
                    self.emit(Op::Vet(site));
                }
                self.known = Some(terminal);
                Some(point.node)
            }
            Onset::Taking(_, branch) => self.take_on_trust(point.node, branch),
            Onset::Leaving(_) => self.take(point.node, point.node),
            _ => Some(point.node),
        }
    }

    fn begin_peeked(&mut self, site: SiteId, terminal: Terminal) -> Onward {
        let SiteKey { point, state, .. } = self.code.sites[site as usize].key;
        let Some(Next::Branch(branch)) = self.dialect.analysis.after(point.node, state, terminal)
        else {
            return self.end(Op::PeekFurther(site));
        };
        if !self.is_sure(site, terminal) {
            self.emit(Op::VetPeeked(site));
        }
        self.take(point.node, branch)
    }

    /// Whether a token must be refused before any list is closed for it.
    fn vets(&self) -> bool {
        self.code.demands.keeps_going || self.dialect.settings().error_recovery
    }

    /// Takes a branch for tokens that may not fit it. The next fork then has to vet the first again.
    fn take_on_trust(&mut self, from: NodeId, to: NodeId) -> Onward {
        let vets = self.vets();
        self.known.take_if(|_| vets && from == to);
        let onward = self.take(from, to);
        self.known.take_if(|_| vets);
        onward
    }

    /// Whether a change has made the node. Its code goes with that change, so it is kept short: it
    /// joins the lasting runs as soon as it can.
    pub fn is_added(&self, node: NodeId) -> bool {
        node.index() >= self.code.demands.loaded_nodes
    }

    fn is_sure(&mut self, site: SiteId, terminal: Terminal) -> bool {
        self.code.reach(site, self.dialect).terminals.contains(terminal)
    }

    pub fn point(&self, node: NodeId) -> Point {
        Point { call: self.call, node }
    }

    pub fn site(&mut self, node: NodeId) -> SiteId {
        self.code.site(self.point(node))
    }

    /// Where the current rule's slots start, as the stack stands when the next operation runs.
    pub fn shift(&self) -> u32 {
        self.unpushed.iter().chain([&self.call]).map(|&call| self.code.calls[call].shift).sum()
    }

    /// The index that an operation names a slot of the current rule by. The few after it exist too.
    pub fn slot(&mut self, slot: u32) -> u32 {
        let index = self.shift() + slot;
        self.code.slots = self.code.slots.max((index + FIRST_ITEM_SLOT) as usize);
        index
    }

    pub fn emit(&mut self, op: Op) {
        self.ops.push((op, None));
    }

    pub fn emit_at(&mut self, op: fn(u32) -> Op, slot: u32) {
        let slot = self.slot(slot);
        self.emit(op(slot));
    }

    pub fn last_op(&self) -> Option<Op> {
        self.ops.last().map(|&(op, _)| op)
    }

    /// Brings the stack up to date, for an operation that looks at it.
    pub fn push_chains(&mut self) {
        for call in std::mem::take(&mut self.unpushed) {
            self.emit(Op::Enter { call, shift: self.code.calls[call].shift });
        }
    }

    pub fn emit_exact(&mut self, op: Op) {
        self.push_chains();
        self.emit(op);
    }

    pub fn end(&mut self, op: Op) -> Onward {
        self.emit_exact(op);
        None
    }

    pub fn observe(&mut self, step: Step, node: NodeId) {
        if self.code.demands.is_observed {
            self.emit_exact(Op::Observe(step, self.point(node)));
        }
    }

    fn choose(&mut self, node: NodeId) -> Onward {
        let site = self.site(node);
        self.push_chains();
        // These neither look at the input nor fail for it, so a `Consume` may wait until after them.
        let is_blind = |op: &Op| {
            matches!(
                op,
                Op::Enter { .. }
                    | Op::Write(_)
                    | Op::OpenCapture
                    | Op::Hold
                    | Op::Release
                    | Op::Ended { .. }
            )
        };
        match self
            .ops
            .iter()
            .rposition(|(op, _)| !is_blind(op))
            .filter(|&at| self.ops[at].0 == Op::Consume)
        {
            Some(at) => {
                self.ops.remove(at);
                self.end(Op::Advance(site))
            }
            None => self.end(Op::Choose(site)),
        }
    }

    /// Makes sure that there is a lookahead, for an operation that notes where it starts.
    pub fn look(&mut self, node: NodeId) {
        if self.known.is_none() {
            let site = self.site(node);
            self.emit_exact(Op::Look(site));
        }
    }

    fn reject(&mut self, node: NodeId) -> Onward {
        let site = self.site(node);
        self.end(Op::Reject(site))
    }

    fn step(&mut self, node: NodeId) -> Onward {
        let (forest, analysis) = (&self.dialect.forest, &self.dialect.analysis);
        if node != NodeId::BOTTOM && !forest.is_fork(node) {
            return match forest.branches(node).next() {
                Some(only) => self.take(node, only),
                None => self.end(Op::Empty(self.point(node))),
            };
        }
        let Some(terminal) = self.known else { return self.choose(node) };
        match analysis.choose(node, terminal) {
            _ if node == NodeId::BOTTOM && terminal == self.dialect.setup().eof() => {
                if self.dialect.setup().echo.is_some() {
                    self.consume_echoing(Op::Consume, FIRST_ITEM_SLOT);
                    self.echo(node, FIRST_ITEM_SLOT);
                }
                self.end(Op::Finish)
            }
            Choice::Enters(branch) | Choice::Passes(branch) => self.take(node, branch),
            Choice::Deeper(state) => {
                let site = self.code.site_of(SiteKey {
                    point: self.point(node),
                    peeked: smallvec![terminal],
                    state,
                });
                self.end(Op::Peek(site))
            }
            Choice::Stuck => self.reject(node),
        }
    }

    /// Follows the edge from `from` to `to`. They are the same for leaving at a tail root.
    fn take(&mut self, from: NodeId, to: NodeId) -> Onward {
        let (forest, node) = (&self.dialect.forest, &self.dialect.forest[to]);
        if from == to {
            return self.leave(node.owner);
        } else if self.known.is_none()
            && node.callee.is_some_and(|callee| self.starts_by_reading(callee))
        {
            return self.choose(from);
        } else if let Edge::Operator(precedence) = node.edge {
            if self.floor().is_some_and(|floor| precedence.level < floor) {
                return self.leave(node.owner);
            }
            self.bind(from, precedence);
        }
        if forest.is_tail_root(from) && forest.group(node.owner).is_none() {
            self.observe(Step::Recurred, from);
            self.tell(Step::Recurred, to);
        }
        if forest.counts(to).places > 0 && node.edge != Edge::Head {
            self.look(from);
            self.emit_at(Op::OpenPlace, node.slot + 1);
        }
        match (&node.edge, node.callee) {
            (&Edge::Terminal { terminal, held }, _) => {
                return self.terminal(from, to, terminal, held);
            }
            (Edge::Call { .. }, Some(callee)) => return Some(self.enter(callee, to)),
            (edge, Some(helper)) => {
                if let Edge::Group(group) = edge {
                    self.open_group(from, to, group);
                }
                return Some(forest.trees(helper).head);
            }
            (Edge::End, _) => return Some(self.end_rule(to)),
            (Edge::Head, _) => self.take_head(to),
            (Edge::Operator(_), _) => {}
            _ => self.effect(from, to),
        }
        Some(to)
    }

    fn bind(&mut self, tail: NodeId, precedence: Precedence) {
        let is_left_allowed = matches!(self.last_op(),
            Some(Op::Ended { level, .. }) if { level.0 } >= precedence.left_floor());
        if is_left_allowed && self.floor().is_some() {
            self.ops.pop();
            return self.emit_at(Op::Bound, OPERATOR_SLOT);
        }
        let site = self.site(tail);
        self.push_chains();
        self.slot(0);
        self.emit(Op::Bind { site, precedence: self.code.precedences.len() as u32 });
        self.code.precedences.push(precedence);
    }

    /// Whether the nonterminal needs a token before it does anything. Its caller then asks for
    /// the token, and the run that follows may be able to do all of it.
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
        let (counts, slot, echoes) =
            (dialect.forest.counts(to), dialect.forest[to].slot, dialect.setup().echo.is_some());
        let consume = match self.known.take() {
            Some(known) if known == terminal => Op::Consume,
            Some(_) => return self.reject(from),
            None if echoes => return self.choose(from),
            None => {
                self.push_chains();
                Op::Expect { site: self.site(from), terminal }
            }
        };
        if echoes {
            self.consume_echoing(consume, slot + ITEM_SLOTS);
        } else {
            self.emit(consume);
        }
        // A rule that is added while this one is open may share the token, and label it.
        if counts.groups > 0 {
            self.emit_at(Op::KeepWhole, slot);
        } else if counts.keeps > 0 || dialect.programs.defines_rules {
            let is_fused = self.ops.pop_if(|(op, _)| *op == Op::Consume).is_some();
            self.emit_at(if is_fused { Op::Take } else { Op::Keep }, slot);
        }
        if terminal == dialect.setup().eof()
            || dialect.lexicon.pattern(terminal).is_some_and(|it| it.rule.peek)
        {
            self.emit(Op::Idle);
        }
        let is_fetched = !dialect.settings().ignore_values && dialect.programs.may_fetch();
        if is_fetched && !held && dialect.setup().special(terminal).is_some_and(Special::has_value)
        {
            self.emit(Op::Queue);
        }
        self.close_place(to);
        self.observe(Step::Consumed, to);
        self.tell(Step::Consumed, to);
        if echoes {
            self.echo(to, slot + ITEM_SLOTS);
        }
        Some(to)
    }

    /// The echo's three arguments lie from `slot` on.
    fn consume_echoing(&mut self, consume: Op, slot: u32) {
        self.emit_at(Op::KeepSkipped, slot + 2);
        self.emit(consume);
    }

    fn echo(&mut self, node: NodeId, slot: u32) {
        self.push_chains();
        let slot = self.slot(slot);
        self.emit(Op::Echo { slot, point: self.point(node) });
    }

    pub fn close_place(&mut self, node: NodeId) {
        if self.dialect.forest.counts(node).places > 0 {
            self.emit_at(Op::ClosePlace, self.dialect.forest[node].slot + 1);
        }
    }

    fn open_group(&mut self, from: NodeId, to: NodeId, group: &Group) {
        let (keeps, slot) =
            (self.dialect.forest.counts(to).keeps > 0, self.dialect.forest[to].slot);
        match group.gathers {
            Some(gathering) if gathering.is_list => self.emit_at(Op::NewList, slot),
            Some(_) => self.clear(slot..slot + 1),
            None if group.captured => self.emit(Op::OpenCapture),
            None if group.spelt && keeps => {
                self.look(from);
                self.emit(Op::OpenSpelling);
            }
            None if group.spelt && self.dialect.programs.defines_rules => {
                self.emit_at(Op::Lose, slot)
            }
            None => {}
        }
    }

    fn clear(&mut self, slots: std::ops::Range<u32>) {
        self.slot(slots.end);
        self.emit(Op::Clear { first: self.shift() + slots.start, count: slots.end - slots.start });
    }

    fn take_head(&mut self, node: NodeId) {
        let forest = &self.dialect.forest;
        if forest.trees(forest[node].owner).returns {
            self.carry(HEAD_SLOT, 0);
        } else if self.code.calls[self.call].holding == Holding::Not {
            self.clear(HEAD_SLOT..HEAD_SLOT + 1);
            self.emit(Op::HeadIsGone);
        } else {
            self.emit_at(Op::TakeHead, HEAD_SLOT);
        }
        self.close_place(node);
    }

    pub fn carry(&mut self, to: u32, from: u32) {
        if to != from {
            let (to, from) = (self.slot(to), self.slot(from));
            self.emit(Op::Carry { to, from });
        }
    }

    fn end_rule(&mut self, end: NodeId) -> NodeId {
        self.tell_end(end);
        let forest = &self.dialect.forest;
        let (trees, number) = (forest.trees(forest[end].owner), forest[end].slot);
        if let Some((site, group)) = trees.site.zip(forest.group(forest[end].owner)) {
            let (counts, taken) = (forest.counts(site), forest[site].slot + ITEM_SLOTS);
            let is_asked = |count: u32| count > 0 || self.dialect.programs.defines_rules;
            if number == u32::MAX
                && group.repeat != Repeat::AtLeastOnce
                && is_asked(counts.occupies)
            {
                self.clear(taken..group.end_slot);
            } else if is_asked(counts.reports)
                && let Ok(number) = i32::try_from(number)
            {
                let to = self.slot(taken);
                self.emit(Op::Set { to, number });
            }
        } else if let Some(rule) = forest.rule(end) {
            if rule.saves_variables {
                self.push_chains();
                self.emit_at(Op::Restore, 0);
                // It may have dropped the lookahead.
                self.known = None;
            }
            if trees.operators > 0 {
                // Only the rule that ended last can be a left operand.
                self.ops.pop_if(|(op, _)| matches!(op, Op::Ended { .. }));
                self.emit(Op::Ended { end, level: Packed(rule.level()) });
            }
        }
        trees.tail
    }

    pub fn close_group(&mut self, node: NodeId) -> NodeId {
        let forest = &self.dialect.forest;
        match &forest[node].edge {
            Edge::Group(group) if group.captured => {
                self.emit_at(Op::CloseCapture, forest[node].slot)
            }
            Edge::Group(group) if group.spelt && forest.counts(node).keeps > 0 => {
                self.emit_at(Op::CloseSpelling, forest[node].slot)
            }
            _ => {}
        }
        self.close_place(node);
        node
    }
}
