//! Which label a token or a nonterminal has.
//!
//! Rules share their common prefix whatever they call its items. So the label at a node may be
//! settled only by the ends that the parser comes to: those of the groups around it, and the rule's.

use super::edge::{Edge, Leg};
use super::{Forest, NodeId};

/// Something in a rule that can have a label.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Item {
    /// What is read on the way to this node.
    At(NodeId),
    /// The head of the left-recursive rule that starts with this node.
    Head(NodeId),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Label<'a> {
    Known(Option<&'a str>),
    Unsettled,
}

impl Item {
    fn node(self) -> NodeId {
        let (Self::At(node) | Self::Head(node)) = self;
        node
    }
}

impl Leg {
    /// That of a macro's hole has marks before the hole's name, so that no author can write it.
    fn label(&self) -> Option<&str> {
        Some(self.label.as_str().trim_start_matches(['#', '$'])).filter(|label| !label.is_empty())
    }
}

impl Forest {
    /// The item's own label, or else that of the nearest group around it that has one.
    pub fn label(&self, item: Item, ends_passed: &[NodeId]) -> Label<'_> {
        let labels: Vec<_> = match item {
            Item::At(node) => self.legs(node, ends_passed).into_iter().map(|it| it.1).collect(),
            Item::Head(node) => {
                let rules = self.ends_left(node, ends_passed).filter_map(|end| self.rule(end));
                let heads =
                    rules.map(|rule| rule.body.legs.iter().find(|it| it.edge == Edge::Head));
                heads.map(|head| head.and_then(Leg::label)).collect()
            }
        };
        match labels.windows(2).all(|pair| pair[0] == pair[1]) {
            true => Label::Known(labels.first().copied().flatten()),
            false => Label::Unsettled,
        }
    }

    /// Whether coming to this end may settle a label.
    pub fn may_settle_labels(&self, end: NodeId) -> bool {
        let is_unsettled = |item| self.label(item, &[]) == Label::Unsettled;
        self.path_up(end).filter(|&node| self.ends(node).nth(1).is_some()).any(|node| {
            let is_first = self[node].parent.is_some_and(|parent| self.is_tail_root(parent));
            matches!(self[node].edge, Edge::Group(_))
                || is_unsettled(Item::At(node))
                || (is_first && is_unsettled(Item::Head(node)))
        })
    }

    /// Whether this is the end of the item's rule, or of the round of a group that it was read in.
    pub fn is_end_for(&self, end: NodeId, item: Item, ends_passed: &[NodeId]) -> bool {
        let owner = self[end].owner;
        let around = |&node: &NodeId| self.trees(self[node].owner).site;
        std::iter::successors(Some(item.node()), around).any(|node| self[node].owner == owner)
            && ends_passed.iter().all(|&passed| self[passed].owner != owner)
    }

    /// The legs that a node may stand for, each with its label.
    fn legs(&self, node: NodeId, ends_passed: &[NodeId]) -> Vec<(&Leg, Option<&str>)> {
        let ends = || self.ends_left(node, ends_passed);
        let rows: Vec<_> = match self.trees(self[node].owner).site {
            None => ends().filter_map(|end| Some((&self.rule(end)?.body, None))).collect(),
            Some(site) => {
                let groups = self.legs(site, ends_passed).into_iter().filter_map(|(leg, label)| {
                    if let Edge::Group(group) = &leg.edge { Some((group, label)) } else { None }
                });
                let alternatives = groups.flat_map(|(group, label)| {
                    let taken =
                        ends().filter_map(|end| group.alternatives.get(self[end].slot as usize));
                    taken.map(move |alternative| (alternative, label))
                });
                alternatives.collect()
            }
        };
        let index = self.path_up(node).count().saturating_sub(1);
        let legs = rows.into_iter().filter_map(|(row, outer)| Some((row.legs.get(index)?, outer)));
        legs.map(|(leg, outer)| (leg, leg.label().or(outer))).collect()
    }

    /// The ends in the node's own tree that the parser has come to, or else may come to.
    fn ends_left(&self, node: NodeId, ends_passed: &[NodeId]) -> impl Iterator<Item = NodeId> {
        let passed = ends_passed.iter().copied().find(|&end| self[end].owner == self[node].owner);
        self.ends(passed.unwrap_or(node))
    }
}
