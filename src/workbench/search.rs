//! Cheapest paths, by Dijkstra's algorithm (1959), in a graph that is made as it is searched.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use foldhash::HashMap;

use crate::diagnostic::Diagnostic;
use crate::grammar::Budget;

/// An edge: its target, its cost and its label.
pub(super) type Edge<Node, Label> = (Node, u64, Label);

pub(super) struct Paths<Node, Label> {
    /// The cost of each node, and the edge by which it is best reached.
    best: HashMap<Node, (u64, Option<(Node, Label)>)>,
    /// The goal at which the search stopped.
    pub goal: Option<Node>,
}

impl<Node: Copy + Ord + Hash, Label: Copy> Paths<Node, Label> {
    /// Calls `visit` on each node, the cheapest first. It lists the node's edges, and returns
    /// whether the node is a goal.
    pub fn search(
        starts: impl IntoIterator<Item = Node>,
        budget: &mut Budget,
        mut visit: impl FnMut(
            Node,
            &mut Vec<Edge<Node, Label>>,
            &mut Budget,
        ) -> Result<bool, Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let mut best: HashMap<_, _> = starts.into_iter().map(|node| (node, (0, None))).collect();
        let mut waiting: BinaryHeap<_> = best.keys().map(|&node| Reverse((0_u64, node))).collect();
        let mut edges = Vec::new();
        while let Some(Reverse((cost, node))) = waiting.pop() {
            if best[&node].0 < cost {
                continue;
            } else if visit(node, &mut edges, budget)? {
                return Ok(Self { best, goal: Some(node) });
            }
            budget.spend(1 + edges.len())?;
            for (target, length, label) in edges.drain(..) {
                let cost = cost.saturating_add(length);
                if best.get(&target).is_none_or(|known| cost < known.0) {
                    best.insert(target, (cost, Some((node, label))));
                    waiting.push(Reverse((cost, target)));
                }
            }
        }
        Ok(Self { best, goal: None })
    }

    pub fn cost(&self, node: Node) -> u64 {
        self.best.get(&node).map_or(u64::MAX, |known| known.0)
    }

    /// The labels on the way to `node`, the last one first.
    pub fn labels_back(&self, mut node: Node) -> impl Iterator<Item = Label> {
        std::iter::from_fn(move || {
            let (before, label) = self.best.get(&node)?.1?;
            node = before;
            Some(label)
        })
    }

    /// The labels on the way to `node`.
    pub fn labels(&self, node: Node) -> Vec<Label> {
        let mut labels: Vec<_> = self.labels_back(node).collect();
        labels.reverse();
        labels
    }

    /// The cost of walking an edge of this graph backwards, from `target` to `source`, in a search
    /// that heads for the start: how much longer it makes the whole path. That search is then A*.
    pub fn detour(&self, source: Node, length: u64, target: Node) -> u64 {
        self.cost(source).saturating_add(length).saturating_sub(self.cost(target))
    }
}
