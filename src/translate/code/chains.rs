//! Entering and leaving nonterminals, while a run is made: which calls get a frame, and where their slots lie.

use super::calls::{Call, CallId, Holding, Point};
use super::compile::{Compiler, Onward};
use super::op::{Op, Step};
use crate::grammar::Nonterminal;
use crate::language::{Edge, FIRST_ITEM_SLOT, Group, HEAD_SLOT, NodeId};
use crate::notation::{Level, Precedence};

const LONGEST_CHAIN: usize = 24;
const SMALL_DEPTH: usize = 1000;
/// Each call that stands after the start of its rule multiplies the chains. A small grammar can
/// afford more of them.
const SMALL_GRAMMAR: usize = 150;
/// How many items back to look for a slot that is in use.
const FARTHEST_SLOT: usize = 64;

impl Compiler<'_> {
    pub fn enter(&mut self, nonterminal: Nonterminal, returns_to: NodeId) -> NodeId {
        let forest = &self.dialect.forest;
        let (trees, outer, node) =
            (forest.trees(nonterminal), self.code.calls[self.call], &forest[returns_to]);
        let is_captured = matches!(node.edge, Edge::Call { captured: true, .. });
        let starts_caller = node.parent == Some(forest.trees(node.owner).head)
            && forest.group(node.owner).is_none();
        let holding = match () {
            () if trees.returns || trees.labelled_heads == 0 => Holding::Not,
            () if is_captured || (starts_caller && outer.holding != Holding::Not) => {
                Holding::Shared
            }
            () => Holding::Own,
        };
        if is_captured {
            self.emit(Op::OpenCapture);
        } else if holding == Holding::Own {
            self.emit(Op::Hold);
        }
        let is_inner = forest
            .path_up(returns_to)
            .skip(1)
            .take(FARTHEST_SLOT)
            .any(|it| self.dialect.symbol(it).is_some());
        let call = Call {
            from: self.point(returns_to),
            shift: outer.shift + self.slots_in_use(returns_to),
            holding,
            floor: forest.floor(returns_to),
            inner_calls: outer.inner_calls + u8::from(is_inner),
        };
        self.call = self.code.calls.id(call);
        if returns_to != NodeId::BOTTOM && self.needs_frame(nonterminal) {
            self.unpushed.push(self.call);
            self.call = CallId::root(holding != Holding::Not);
        }
        if trees.placed_heads > 0 {
            self.look(trees.head);
            self.emit_at(Op::OpenPlace, HEAD_SLOT + 1);
        }
        self.observe(Step::Entered, trees.head);
        self.tell(
            Step::Entered,
            if returns_to == NodeId::BOTTOM { trees.head } else { returns_to },
        );
        trees.head
    }

    /// Whether the chain that has just been lengthened must end here.
    fn needs_frame(&self, callee: Nonterminal) -> bool {
        let (forest, calls) = (&self.dialect.forest, &self.code.calls);
        let most_inner_calls = if forest.len() < SMALL_GRAMMAR { 2 } else { 0 };
        let is_inside_itself =
            |call: &Call| forest[forest.outermost(call.from.node)].owner == callee;
        // With an operand in the chain, it is known at once which operators end it.
        let is_operand =
            calls[self.call].floor > Precedence::LOOSEST && calls[self.call].inner_calls > 0;
        // The depth limit counts frames, so a small one is only exact if every call has a frame.
        self.code.demands.most_depth < SMALL_DEPTH
            || self.is_added(calls[self.call].from.node)
            || calls[self.call].inner_calls > most_inner_calls
            || calls.chain(self.call).nth(LONGEST_CHAIN).is_some()
            || (!is_operand && calls.chain(self.call).any(is_inside_itself))
    }

    /// How many of the current rule's slots must outlast the call at this node.
    fn slots_in_use(&self, call: NodeId) -> u32 {
        let forest = &self.dialect.forest;
        if call == NodeId::BOTTOM {
            return 0;
        } else if forest.counts(call).places > 0 || self.dialect.programs.defines_rules {
            return forest.end_slot(call);
        }
        let mut node = call;
        for _ in 0..FARTHEST_SLOT {
            let trees = forest.trees(forest[node].owner);
            let Some(parent) = forest[node].parent.or(trees.site) else {
                let has_own = trees.returns || trees.labelled_heads > 0 || trees.operators > 0;
                return if has_own { FIRST_ITEM_SLOT } else { 0 };
            };
            let counts = forest.counts(parent);
            match forest[node].parent {
                Some(_) if counts.occupies > 0 => return forest.end_slot(parent),
                None if counts.keeps + counts.places + counts.reports > 0 => {
                    return forest[parent].slot + Group::SLOTS;
                }
                _ => node = parent,
            }
        }
        forest[call].slot
    }

    /// The least level of an operator that may come in the current rule, unless only the stack can tell.
    pub fn floor(&self) -> Option<Level> {
        let call = Some(self.call).filter(|call| !call.is_root()).or(self.unpushed.last().copied());
        call.map(|call| self.code.calls[call].floor)
    }

    pub fn leave(&mut self, nonterminal: Nonterminal) -> Onward {
        let trees = self.dialect.forest.trees(nonterminal);
        if let Some(site) = trees.site {
            return Some(self.close_group(site));
        }
        self.observe(Step::Left, trees.tail);
        self.tell(Step::Left, trees.tail);
        match Some(self.call).filter(|call| !call.is_root()).or_else(|| self.unpushed.pop()) {
            Some(call) => Some(self.come_back(call)),
            None => self.end(if self.known.is_some() { Op::ReturnSeeing } else { Op::Return }),
        }
    }

    /// Fills the label on a nonterminal that has ended.
    pub fn come_back(&mut self, call: CallId) -> NodeId {
        let Call { from: Point { call: outer, node }, shift, holding, .. } = self.code.calls[call];
        self.call = outer;
        let (forest, result) = (&self.dialect.forest, shift - self.code.calls[outer].shift);
        if holding == Holding::Own {
            self.emit(Op::Release);
        }
        if let Edge::Call { nonterminal, captured, gathered, .. } = forest[node].edge {
            let slot = forest[node].slot;
            if captured {
                self.emit_at(Op::CloseCapture, slot);
            } else if forest.trees(nonterminal).returns
                && (forest.counts(node).keeps > 0 || self.dialect.programs.defines_rules)
            {
                self.carry(slot, result);
            }
            match gathered {
                Some(gathering) if gathering.is_list => {
                    let (list, from) = (self.slot(gathering.slot), self.slot(result));
                    self.emit(Op::Gather { list, from });
                }
                Some(gathering) => self.carry(gathering.slot, result),
                None => {}
            }
        }
        self.close_place(node);
        node
    }
}
