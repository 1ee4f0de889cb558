//! The parser's stack, on the heap.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::labels::Labels;
use crate::diagnostic::Diagnostic;
use crate::language::NodeId;
use crate::limits::{Limit, Limits};

#[derive(Debug, Clone, Copy)]
struct Frame {
    /// Where the nonterminal returns to.
    node: NodeId,
    /// Where the caller's labels begin.
    labels: u32,
}

#[derive(Default)]
pub(super) struct Frames {
    frames: Vec<Frame>,
    /// The least depth since the census was last brought up to date.
    low_water: usize,
    census: Census,
}

/// Which nodes are on the stack. It is updated on demand, from the low-water mark up, so asking
/// costs what has happened since and not the depth.
#[derive(Default)]
struct Census {
    /// For each frame: its node, and the next frame down with the same one.
    frames: Vec<(NodeId, Option<u32>)>,
    highest: HashMap<NodeId, u32>,
    /// The values of `highest`, in order.
    heights: BTreeSet<u32>,
}

impl Frames {
    #[inline]
    pub fn len(&self) -> usize {
        self.frames.len()
    }

    /// Begins a nonterminal that returns to `node`.
    #[inline(always)]
    pub fn enter(
        &mut self,
        node: NodeId,
        labels: &mut Labels,
        limits: &Limits,
    ) -> Result<(), Diagnostic> {
        self.frames.push(Frame { node, labels: labels.base as u32 });
        labels.base = labels.len();
        // A label takes far more room than a frame, so the labels of the open rules have the bound too.
        limits.check(Limit::Depth, self.frames.len().max(labels.base), "the parser's stack")
    }

    #[inline(always)]
    pub fn leave(&mut self, labels: &mut Labels) -> NodeId {
        let Some(frame) = self.frames.pop() else { return NodeId::BOTTOM };
        self.low_water = self.low_water.min(self.frames.len());
        labels.base = frame.labels as usize;
        frame.node
    }

    pub fn truncate(&mut self, depth: usize) {
        self.frames.truncate(depth);
        self.low_water = self.low_water.min(depth);
    }

    #[inline]
    pub fn node(&self, height: usize) -> NodeId {
        self.frames[height].node
    }

    pub fn holds(&mut self, node: NodeId) -> bool {
        self.count();
        self.census.highest.contains_key(&node)
    }

    /// The next frame under `height` whose node is not on the stack again above it.
    pub fn distinct_below(&mut self, height: usize) -> Option<usize> {
        self.count();
        self.census.heights.range(..height as u32).next_back().map(|&height| height as usize)
    }

    fn count(&mut self) {
        let Census { frames: counted, highest, heights } = &mut self.census;
        while counted.len() > self.low_water
            && let Some((node, below)) = counted.pop()
        {
            heights.remove(&(counted.len() as u32));
            heights.extend(below);
            match below {
                Some(below) => highest.insert(node, below),
                None => highest.remove(&node),
            };
        }
        for frame in &self.frames[counted.len()..] {
            let below = highest.insert(frame.node, counted.len() as u32);
            if let Some(below) = below {
                heights.remove(&below);
            }
            heights.insert(counted.len() as u32);
            counted.push((frame.node, below));
        }
        self.low_water = self.frames.len();
    }
}
