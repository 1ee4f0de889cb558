//! The parser's stack, on the heap. Each entry is a chain of calls.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::language::NodeId;
use crate::translate::code::{CallId, Calls};

/// Entries this near the top are looked at one by one; under them, each chain only once.
const NEAR: usize = 32;

#[derive(Default)]
pub(crate) struct Stack {
    chains: Vec<CallId>,
    /// Where the slots of the chain above them all begin, among the VM's locals.
    pub base: usize,
    /// The least depth since the index was last brought up to date.
    low_water: usize,
    index: Index,
}

/// Which chains and nodes are on the stack. It is updated on demand, from the low-water mark up, so
/// asking costs what has happened since and not the depth.
#[derive(Default)]
struct Index {
    /// For each entry: its chain, and the next entry down with the same one.
    entries: Vec<(CallId, Option<u32>)>,
    highest: HashMap<CallId, u32>,
    /// The values of `highest`, in order.
    heights: BTreeSet<u32>,
    /// How many of the different chains return to each node.
    nodes: HashMap<NodeId, usize>,
}

impl Stack {
    #[inline(always)]
    pub fn chains(&self) -> &[CallId] {
        &self.chains
    }

    #[inline(always)]
    pub(super) fn push(&mut self, call: CallId, shift: usize) {
        self.chains.push(call);
        self.base += shift;
    }

    #[inline(always)]
    pub(super) fn pop(&mut self, calls: &Calls) -> Option<CallId> {
        let call = self.chains.pop()?;
        self.low_water = self.low_water.min(self.chains.len());
        self.base -= calls[call].shift as usize;
        Some(call)
    }

    pub(super) fn truncate(&mut self, depth: usize, base: usize) {
        self.chains.truncate(depth);
        (self.low_water, self.base) = (self.low_water.min(depth), base);
    }

    /// Where the open rules return to, innermost first, if the parser is in this chain.
    pub fn returns<'a>(
        &'a self,
        calls: &'a Calls,
        top: CallId,
    ) -> impl Iterator<Item = NodeId> + 'a {
        let chains = [top].into_iter().chain(self.chains.iter().rev().copied());
        chains.flat_map(|chain| calls.chain(chain)).map(|call| call.from.node)
    }

    /// Whether a chain on the stack returns to this node.
    pub(super) fn holds(&mut self, node: NodeId, calls: &Calls) -> bool {
        self.update(calls);
        self.index.nodes.get(&node).is_some_and(|&count| count > 0)
    }

    /// The next entry under `height` that can tell something new. Walking every entry of a long
    /// right-recursive list for each token would be quadratic.
    pub(super) fn below(&mut self, height: usize, calls: &Calls) -> Option<usize> {
        if self.chains.len() - height < NEAR {
            return height.checked_sub(1);
        }
        self.update(calls);
        self.index.heights.range(..height as u32).next_back().map(|&height| height as usize)
    }

    fn update(&mut self, calls: &Calls) {
        let Index { entries, highest, heights, nodes } = &mut self.index;
        let mut count = |chain: CallId, delta: isize| {
            for call in calls.chain(chain) {
                let count = nodes.entry(call.from.node).or_default();
                *count = count.wrapping_add_signed(delta);
            }
        };
        while entries.len() > self.low_water
            && let Some((chain, below)) = entries.pop()
        {
            heights.remove(&(entries.len() as u32));
            heights.extend(below);
            match below {
                Some(below) => _ = highest.insert(chain, below),
                None => highest.remove(&chain).map_or((), |_| count(chain, -1)),
            }
        }
        for &chain in &self.chains[entries.len()..] {
            let below = highest.insert(chain, entries.len() as u32);
            match below {
                Some(below) => _ = heights.remove(&below),
                None => count(chain, 1),
            }
            heights.insert(entries.len() as u32);
            entries.push((chain, below));
        }
        self.low_water = self.chains.len();
    }
}
