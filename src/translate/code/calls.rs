//! Where the parser is, and by which calls it came there.
//!
//! Most calls need no frame at run time. The code of `Atom` is made anew for the chain `Sum → Term →
//! Atom`, so entering all three costs nothing, and leaving them is decided when the code is made.
//! Only a call that would make the chain recur or grow too long is pushed on the parser's stack,
//! and a new chain starts above it. The rules that are open are so the links of all those chains.
//!
//! A call is named by rule-tree nodes alone, so it stays good when the language is switched.

use foldhash::HashMap;

use crate::language::NodeId;
use crate::notation::{Level, Precedence};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CallId(u32);

impl CallId {
    /// The start of a chain, in a nonterminal that was pushed on the stack.
    pub fn root(holds_output: bool) -> Self {
        Self(holds_output.into())
    }

    pub fn is_root(self) -> bool {
        self.0 < 2
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A node, and the chain of calls that it is reached through.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Point {
    pub call: CallId,
    pub node: NodeId,
}

/// How a nonterminal's output is held, for a label on the head of a left-recursive rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Holding {
    Not,
    Own,
    /// A capture or the caller's hold starts at the same place.
    Shared,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    /// Where it returns to.
    pub from: Point,
    /// Where its slots start, counted from the base of the chain.
    pub shift: u32,
    pub holding: Holding,
    pub floor: Level,
    /// How many of the chain's calls, up to this one, stand after the start of their rule.
    pub inner_calls: u8,
}

impl Call {
    fn bare(from: Point) -> Self {
        Self { from, shift: 0, holding: Holding::Not, floor: Precedence::LOOSEST, inner_calls: 0 }
    }
}

pub(crate) struct Calls {
    all: Vec<Call>,
    ids: HashMap<Call, CallId>,
    waiting: HashMap<Point, CallId>,
}

impl Default for Calls {
    fn default() -> Self {
        let from = Point { call: CallId::root(false), node: NodeId::BOTTOM };
        let root = |holding| Call { holding, ..Call::bare(from) };
        let (ids, waiting) = Default::default();
        Self { all: vec![root(Holding::Not), root(Holding::Shared)], ids, waiting }
    }
}

impl Calls {
    pub fn id(&mut self, call: Call) -> CallId {
        *self.ids.entry(call).or_insert_with(|| {
            self.all.push(call);
            CallId(self.all.len() as u32 - 1)
        })
    }

    /// The call that stands for a rule which waits at this point while another text is read.
    #[inline]
    pub fn waiting_at(&mut self, point: Point) -> CallId {
        self.waiting.get(&point).copied().unwrap_or_else(|| {
            let id = self.id(Call::bare(point));
            self.waiting.insert(point, id);
            id
        })
    }

    /// The calls of a chain, innermost first.
    pub fn chain(&self, last: CallId) -> impl Iterator<Item = &Call> {
        let ids = std::iter::successors(Some(last), |&id| Some(self[id].from.call));
        ids.take_while(|id| !id.is_root()).map(|id| &self[id])
    }

    pub(super) fn newest_node(&self, point: Point) -> NodeId {
        self.chain(point.call).map(|call| call.from.node).fold(point.node, NodeId::max)
    }
}

impl std::ops::Index<CallId> for Calls {
    type Output = Call;

    #[inline(always)]
    fn index(&self, id: CallId) -> &Call {
        &self.all[id.index()]
    }
}
