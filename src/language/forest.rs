//! The rule trees: two for each nonterminal, in which rules share their common prefix.
//!
//! A node is a position of the parser, and its id never changes. Removing a rule only counts its
//! nodes down, so a rule that is removed and added again has the same positions as before.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::journal::{Map, Table, journal};
use super::{Names, Segment};
use crate::diagnostic::Span;
use crate::grammar::{Nonterminal, Terminal};
use crate::notation::Repeat;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub u32);

impl NodeId {
    /// Where the starting symbol returns to. Only the end of input may follow.
    pub const BOTTOM: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What the parser does on the way into a node.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Edge {
    Root,
    /// `held`: a special terminal whose value goes to a label, and so not to the queue.
    Terminal {
        terminal: Terminal,
        held: bool,
    },
    Call {
        nonterminal: Nonterminal,
        captured: bool,
    },
    Group(Arc<Group>),
    /// The next round of `x+`.
    Again,
    /// A label on the head of a left-recursive rule.
    Head,
    Action(u32),
    OutTerm(u32),
    Effect(Arc<Segment>),
    End,
}

/// A group, option or repetition. It becomes a helper nonterminal that only its own node enters,
/// so it needs no stack frame and shares the labels of its rule.
#[derive(Debug, PartialEq)]
pub(crate) struct Group {
    pub alternatives: Vec<Alternative>,
    pub repeat: Repeat,
    pub captured: bool,
    /// It is made of terminals alone, so a label on it is the source's text.
    pub spelt: bool,
    /// Its items' labels have this slot or a later one.
    pub first_slot: u32,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Alternative {
    pub steps: Vec<Step>,
    pub span: Span,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Step {
    pub edge: Edge,
    /// Where a label on it is kept. A group notes the alternative taken in the slot before.
    pub slot: u32,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub head: Nonterminal,
    /// The body is then the tail, without the leading nonterminal.
    pub left_recursive: bool,
    pub body: Alternative,
    /// The slots that its templates and actions read.
    pub wanted: FixedBitSet,
    /// Written in `[Productions]`, so its span holds its left side too.
    pub classic: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub edge: Edge,
    /// The nonterminal whose tree this is.
    pub owner: Nonterminal,
    pub parent: Option<NodeId>,
    /// The nonterminal or helper that the edge enters.
    pub callee: Option<Nonterminal>,
    /// As in [`Step`]. For an end, the number of the alternative.
    pub slot: u32,
    pub span: Option<Span>,
    older_sibling: Option<NodeId>,
    older_use: Option<NodeId>,
}

/// The part of a node that changes.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Counts {
    /// The rules that pass through. At zero the node is dead.
    rules: u32,
    /// Those that read its label, and those that ask which alternative it took.
    pub keeps: u32,
    pub reports: u32,
    live_children: u32,
    newest_child: Option<NodeId>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Trees {
    pub head: NodeId,
    /// The tails of the left-recursive rules. Leaving the nonterminal is one more branch here.
    pub tail: NodeId,
    /// For a helper: the node that enters it, and where it returns.
    pub site: Option<NodeId>,
    /// How many rules fill a label here, in groups too; how many label their head.
    pub labels: u32,
    pub labelled_heads: u32,
    newest_use: Option<NodeId>,
}

/// What adding and removing rules did to the trees.
#[derive(Debug, Default)]
pub(super) struct Growth {
    /// Each node, once for every time that it came to life or died.
    pub flips: Vec<NodeId>,
    pub shrank: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Forest {
    nodes: Table<Node>,
    counts: Table<Counts>,
    trees: Table<Trees>,
    /// Children by their terminal or nonterminal, since a root may have thousands.
    by_symbol: Map<(NodeId, u32, u8), NodeId>,
    rules: Map<NodeId, Arc<Rule>>,
}

journal!(Forest: nodes, counts, trees, by_symbol, rules);

impl std::ops::Index<NodeId> for Forest {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}

impl Forest {
    pub(super) fn new() -> Self {
        let (by_symbol, rules) = Default::default();
        Self {
            nodes: Table::default(),
            counts: Table::default(),
            trees: Table::default(),
            by_symbol,
            rules,
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn trees(&self, nonterminal: Nonterminal) -> &Trees {
        &self.trees[nonterminal.index()]
    }

    pub fn nonterminal_count(&self) -> usize {
        self.trees.len()
    }

    pub fn counts(&self, node: NodeId) -> &Counts {
        &self.counts[node.index()]
    }

    pub fn is_live(&self, node: NodeId) -> bool {
        self.counts(node).rules > 0
    }

    pub fn live_nodes(&self) -> impl Iterator<Item = NodeId> {
        (0..self.len() as u32).map(NodeId).filter(|&node| self.is_live(node))
    }

    pub fn is_tail_root(&self, node: NodeId) -> bool {
        self.trees(self[node].owner).tail == node
    }

    /// Whether lookahead must choose here.
    pub fn is_fork(&self, node: NodeId) -> bool {
        self.counts(node).live_children + u32::from(self.is_tail_root(node)) > 1
    }

    /// The live children, newest first.
    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let counts = self.counts(node);
        let all = std::iter::successors(counts.newest_child, |&child| self[child].older_sibling);
        all.filter(|&child| self.is_live(child)).take(counts.live_children as usize)
    }

    /// The ways on from a node. A tail root stands for its own exit.
    pub fn branches(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        self.children(node).chain(self.is_tail_root(node).then_some(node))
    }

    /// The nodes from `node` up to its tree's root, without the root.
    pub fn path_up(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| self[node].parent)
            .filter(|&node| self[node].parent.is_some())
    }

    pub fn root_of(&self, node: NodeId) -> NodeId {
        self.path_up(node).last().and_then(|top| self[top].parent).unwrap_or(node)
    }

    /// The ends of the rules that pass through `node`.
    pub fn ends(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let mut pending = vec![node];
        let nodes = std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(self.children(node));
            Some(node)
        });
        nodes.filter(|&node| matches!(self[node].edge, Edge::End))
    }

    /// The live nodes that a named nonterminal returns to.
    pub fn uses(&self, nonterminal: Nonterminal) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self.trees(nonterminal).newest_use, |&node| self[node].older_use)
            .filter(|&node| self.is_live(node))
    }

    /// The rule that ends at this node. A helper's ends have none.
    pub fn rule(&self, end: NodeId) -> Option<&Arc<Rule>> {
        self.rules.get(&end)
    }

    /// The node itself, or for a node inside a helper, the group's node in the author's rule.
    pub fn outermost(&self, node: NodeId) -> NodeId {
        let sites = std::iter::successors(Some(node), |&node| self.trees(self[node].owner).site);
        sites.last().unwrap_or(node)
    }

    /// The group that a helper stands for.
    pub fn group(&self, helper: Nonterminal) -> Option<&Group> {
        match &self[self.trees(helper).site?].edge {
            Edge::Group(group) => Some(group),
            _ => None,
        }
    }

    /// Gives trees to the nonterminals that have been named since the last call.
    pub(super) fn plant(&mut self, names: &Names) {
        while self.trees.len() < names.len() {
            let owner = Nonterminal(self.trees.len() as u32);
            let [head, tail] = [(); 2].map(|()| self.add_node(Edge::Root, owner, None, 0, None));
            let (site, newest_use) = (None, None);
            self.trees.push(Trees { head, tail, site, labels: 0, labelled_heads: 0, newest_use });
        }
    }

    fn add_node(
        &mut self,
        edge: Edge,
        owner: Nonterminal,
        parent: Option<NodeId>,
        slot: u32,
        span: Option<Span>,
    ) -> NodeId {
        let id = NodeId(self.len() as u32);
        let older_sibling =
            parent.and_then(|parent| self.counts.edit(parent.index()).newest_child.replace(id));
        let (callee, older_use) = match edge {
            Edge::Call { nonterminal, .. } => {
                (Some(nonterminal), self.trees.edit(nonterminal.index()).newest_use.replace(id))
            }
            Edge::Group(_) => (Some(Nonterminal(self.trees.len() as u32)), None),
            Edge::Again => (Some(owner), None),
            _ => (None, None),
        };
        self.nodes.push(Node { edge, owner, parent, callee, slot, span, older_sibling, older_use });
        self.counts.push(Counts::default());
        id
    }

    fn symbol_key(parent: NodeId, edge: &Edge) -> Option<(NodeId, u32, u8)> {
        match *edge {
            Edge::Terminal { terminal, held } => Some((parent, terminal.0, u8::from(held))),
            Edge::Call { nonterminal, captured } => {
                Some((parent, nonterminal.0, 2 + u8::from(captured)))
            }
            _ => None,
        }
    }

    /// The child with this edge, live or dead.
    fn child(&self, parent: NodeId, edge: &Edge) -> Option<NodeId> {
        match Self::symbol_key(parent, edge) {
            Some(key) => self.by_symbol.get(&key).copied(),
            None => std::iter::successors(self.counts(parent).newest_child, |&child| {
                self[child].older_sibling
            })
            .find(|&child| self[child].edge == *edge),
        }
    }

    fn root_for(&self, rule: &Rule) -> NodeId {
        let trees = self.trees(rule.head);
        if rule.left_recursive { trees.tail } else { trees.head }
    }

    /// The end of the rule in force that has exactly these edges.
    pub(super) fn find(&self, rule: &Rule) -> Option<NodeId> {
        let mut edges = rule.body.steps.iter().map(|step| &step.edge).chain([&Edge::End]);
        let end = edges.try_fold(self.root_for(rule), |node, edge| self.child(node, edge))?;
        self.is_live(end).then_some(end)
    }

    pub(super) fn add(&mut self, rule: Arc<Rule>, names: &mut Names, growth: &mut Growth) {
        let end = Counting { forest: self, names, growth, rule: &rule, delta: 1 }.rule();
        self.rules.insert(end, rule);
    }

    pub(super) fn remove(&mut self, end: NodeId, names: &mut Names, growth: &mut Growth) {
        if let Some(rule) = self.rules.remove(&end) {
            growth.shrank = true;
            Counting { forest: self, names, growth, rule: &rule, delta: -1 }.rule();
        }
    }
}

/// One walk along a rule, which counts its nodes up or down and makes those that are missing.
struct Counting<'a> {
    forest: &'a mut Forest,
    names: &'a mut Names,
    growth: &'a mut Growth,
    rule: &'a Rule,
    delta: i32,
}

impl Counting<'_> {
    fn rule(&mut self) -> NodeId {
        let rule = self.rule;
        self.path(self.forest.root_for(rule), &rule.body.steps, &rule.body.span, 0).0
    }

    /// Returns the end, and whether the path fills any label.
    fn path(&mut self, root: NodeId, steps: &[Step], span: &Span, number: u32) -> (NodeId, bool) {
        let (mut node, mut fills_labels) = (root, false);
        self.count(root, false, false);
        for step in steps {
            node = self.child(node, &step.edge, step.slot, &step.span);
            fills_labels |= self.step(node, step);
        }
        let end = self.child(node, &Edge::End, number, span);
        self.count(end, false, false);
        if fills_labels {
            let trees = self.forest.trees.edit(self.forest[root].owner.index());
            trees.labels = trees.labels.wrapping_add_signed(self.delta);
        }
        (end, fills_labels)
    }

    fn step(&mut self, node: NodeId, step: &Step) -> bool {
        let wanted = |slot: u32| self.rule.wanted.contains(slot as usize);
        let (keeps, reports) = match &step.edge {
            Edge::Terminal { .. } => (wanted(step.slot), false),
            Edge::Call { captured, .. } => (*captured, false),
            Edge::Group(group) => {
                (group.captured || (group.spelt && wanted(step.slot)), wanted(step.slot - 1))
            }
            Edge::Head => {
                let trees = self.forest.trees.edit(self.rule.head.index());
                trees.labelled_heads = trees.labelled_heads.wrapping_add_signed(self.delta);
                (true, false)
            }
            _ => (false, false),
        };
        self.count(node, keeps, reports);
        match (&step.edge, self.forest[node].callee) {
            (Edge::Group(group), Some(helper)) => {
                self.group(helper, group, &step.span) || keeps || reports
            }
            _ => keeps,
        }
    }

    /// `x?` is `H = x |`, `x*` is `H = | H x`, and `x+` is `H = x | H again`.
    fn group(&mut self, helper: Nonterminal, group: &Group, span: &Span) -> bool {
        let Trees { head, tail, .. } = *self.forest.trees(helper);
        let root = if group.repeat == Repeat::Any { tail } else { head };
        let mut fills_labels = false;
        for (number, alternative) in (0..).zip(&group.alternatives) {
            fills_labels |= self.path(root, &alternative.steps, &alternative.span, number).1;
        }
        match group.repeat {
            Repeat::Once => {}
            Repeat::Optional | Repeat::Any => drop(self.path(head, &[], span, u32::MAX)),
            Repeat::AtLeastOnce => {
                let again = Step { edge: Edge::Again, slot: 0, span: span.clone() };
                self.path(tail, &[again], span, u32::MAX);
            }
        }
        fills_labels
    }

    fn child(&mut self, parent: NodeId, edge: &Edge, slot: u32, span: &Span) -> NodeId {
        let forest = &mut *self.forest;
        forest.child(parent, edge).unwrap_or_else(|| {
            let owner = forest[parent].owner;
            let node = forest.add_node(edge.clone(), owner, Some(parent), slot, Some(span.clone()));
            if let Some(key) = Forest::symbol_key(parent, edge) {
                forest.by_symbol.insert(key, node);
            } else if matches!(edge, Edge::Group(_)) {
                let helper =
                    self.names.anonymous(crate::diagnostic::clip(span.as_str(), 40).into());
                forest.plant(self.names);
                forest.trees.edit(helper as usize).site = Some(node);
            }
            node
        })
    }

    fn count(&mut self, node: NodeId, keeps: bool, reports: bool) {
        let (delta, parent) = (self.delta, self.forest[node].parent);
        let counts = self.forest.counts.edit(node.index());
        let was_live = counts.rules > 0;
        counts.rules = counts.rules.wrapping_add_signed(delta);
        counts.keeps = counts.keeps.wrapping_add_signed(delta * i32::from(keeps));
        counts.reports = counts.reports.wrapping_add_signed(delta * i32::from(reports));
        if let Some(parent) = parent.filter(|_| was_live != (counts.rules > 0)) {
            let siblings = &mut self.forest.counts.edit(parent.index()).live_children;
            *siblings = siblings.wrapping_add_signed(delta);
            self.growth.flips.push(node);
        }
    }
}
