//! The rule trees: two for each nonterminal, in which rules share their common prefix.
//!
//! A node is a position of the parser, and its id never changes. Removing a rule only counts its
//! nodes down, so a rule that is removed and added again has the same positions as before.

use std::sync::Arc;

use super::edge::{Edge, FIRST_ITEM_SLOT, Floor, Gathering, Group, ITEM_SLOTS, Leg, Rule};
use super::journal::{Map, Table, journal};
use super::names::Names;
use crate::diagnostic::Span;
use crate::grammar::{Nonterminal, Terminal};
use crate::notation::{Level, Precedence, Repeat};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub u32);

impl NodeId {
    /// Where the starting symbol returns to. Only the end of input may follow.
    pub const BOTTOM: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub edge: Edge,
    /// The nonterminal whose tree this is.
    pub owner: Nonterminal,
    pub parent: Option<NodeId>,
    /// The nonterminal or helper that the edge enters.
    pub callee: Option<Nonterminal>,
    /// As in [`Leg`]. For an end, the number of the alternative.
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
    /// Those that read its label, its label's regex groups, its place, and which way it took.
    pub keeps: u32,
    pub groups: u32,
    pub places: u32,
    pub reports: u32,
    /// Those that need any of its slots, or of those inside it.
    pub occupies: u32,
    /// Those in which it is an operand that binds tightest.
    tightest: u32,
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
    /// How many rules label their head, ask for its place, and have a level.
    pub labelled_heads: u32,
    pub placed_heads: u32,
    pub operators: u32,
    /// Its rules return a value.
    pub returns: bool,
    newest_use: Option<NodeId>,
}

/// What adding and removing rules did to the trees.
#[derive(Debug, Default)]
pub(super) struct Growth {
    /// Each node, once for every time that it came to life or died.
    pub flips: Vec<NodeId>,
    pub shrank: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum SymbolKey {
    Terminal(Terminal, bool),
    Call(Nonterminal, bool, Floor, Option<Gathering>),
    Operator(Precedence),
}

#[derive(Debug, Clone)]
pub(crate) struct Forest {
    nodes: Table<Node>,
    counts: Table<Counts>,
    trees: Table<Trees>,
    /// Children by their terminal or nonterminal, since a root may have thousands.
    by_symbol: Map<(NodeId, SymbolKey), NodeId>,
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

    /// The least level of an operator that the nonterminal called at `node` may go on with.
    pub fn floor(&self, node: NodeId) -> Level {
        let counts = self.counts(node);
        match self[node].edge {
            Edge::Call { floor: Floor::Operand(level) | Floor::Stated(level), .. } => level,
            _ if counts.tightest > 0 && counts.tightest == counts.rules => Precedence::TIGHTEST,
            _ => Precedence::LOOSEST,
        }
    }

    /// Whether what is called at `node` is an operand at the right edge of its rule.
    pub fn is_operand(&self, node: NodeId) -> bool {
        match self[node].edge {
            Edge::Call { floor: Floor::Operand(_), .. } => true,
            Edge::Call { nonterminal, .. } => {
                self.trees(nonterminal).operators > 0 && self.counts(node).tightest > 0
            }
            _ => false,
        }
    }

    /// The slot after those of the item that leads to `node`.
    pub fn end_slot(&self, node: NodeId) -> u32 {
        match &self[node].edge {
            Edge::Group(group) => group.end_slot,
            Edge::Effect(program) => program.temporaries.start,
            Edge::Terminal { .. } | Edge::Call { .. } => self[node].slot + ITEM_SLOTS,
            _ => FIRST_ITEM_SLOT,
        }
    }

    /// Gives trees to the nonterminals that have been named since the last call.
    pub(super) fn plant(&mut self, names: &Names) {
        while self.trees.len() < names.len() {
            let owner = Nonterminal(self.trees.len() as u32);
            let [head, tail] = [(); 2].map(|()| self.add_node(Edge::Root, owner, None, 0, None));
            let (site, newest_use) = (None, None);
            let (labelled_heads, placed_heads, operators, returns) = Default::default();
            self.trees.push(Trees {
                head,
                tail,
                site,
                labelled_heads,
                placed_heads,
                operators,
                returns,
                newest_use,
            });
        }
    }

    pub(super) fn set_returns(&mut self, nonterminal: Nonterminal) {
        self.trees.edit(nonterminal.index()).returns = true;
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
            Edge::Again { outward } => {
                let around = |&helper: &Nonterminal| Some(self[self.trees(helper).site?].owner);
                (std::iter::successors(Some(owner), around).nth(outward.into()), None)
            }
            _ => (None, None),
        };
        self.nodes.push(Node { edge, owner, parent, callee, slot, span, older_sibling, older_use });
        self.counts.push(Counts::default());
        id
    }

    fn symbol_key(parent: NodeId, edge: &Edge) -> Option<(NodeId, SymbolKey)> {
        let key = match *edge {
            Edge::Terminal { terminal, held } => SymbolKey::Terminal(terminal, held),
            Edge::Call { nonterminal, captured, floor, gathered } => {
                SymbolKey::Call(nonterminal, captured, floor, gathered)
            }
            Edge::Operator(precedence) => SymbolKey::Operator(precedence),
            _ => return None,
        };
        Some((parent, key))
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
        let mut edges = rule.body.legs.iter().map(|leg| &leg.edge).chain([&Edge::End]);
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
        if rule.precedence.is_some() {
            let trees = self.forest.trees.edit(rule.head.index());
            trees.operators = trees.operators.wrapping_add_signed(self.delta);
        }
        self.path(self.forest.root_for(rule), &rule.body.legs, &rule.body.span, 0).0
    }

    /// Returns the end, and whether the path needs any slot.
    fn path(&mut self, root: NodeId, legs: &[Leg], span: &Span, number: u32) -> (NodeId, bool) {
        let (mut node, mut occupies) = (root, false);
        self.count(root);
        for leg in legs {
            node = self.child(node, &leg.edge, leg.slot, &leg.span);
            self.count(node);
            occupies |= self.leg(node, leg);
        }
        let end = self.child(node, &Edge::End, number, span);
        self.count(end);
        (end, occupies)
    }

    /// Counts what the rule needs of a leg's slots, and tells whether it needs any.
    fn leg(&mut self, node: NodeId, leg: &Leg) -> bool {
        let (rule, delta) = (self.rule, self.delta);
        let is_read = |offset: u32| rule.read.contains((leg.slot + offset) as usize);
        let (keeps, places, reports, inside) = match (&leg.edge, self.forest[node].callee) {
            (Edge::Terminal { .. }, _) => (is_read(0), is_read(1), false, false),
            (Edge::Call { captured, .. }, _) => (*captured || is_read(0), is_read(1), false, false),
            (Edge::Group(group), Some(helper)) => {
                let keeps =
                    group.captured || group.gathers.is_some() || (group.spelt && is_read(0));
                (keeps, is_read(1), is_read(2), self.group(helper, group, &leg.span))
            }
            (Edge::Head, _) => {
                let trees = self.forest.trees.edit(rule.head.index());
                trees.labelled_heads = trees.labelled_heads.wrapping_add_signed(delta);
                trees.placed_heads =
                    trees.placed_heads.wrapping_add_signed(delta * i32::from(is_read(1)));
                (true, is_read(1), false, false)
            }
            (Edge::Effect(program), _) => (false, false, false, program.keeps_locals),
            _ => return false,
        };
        let occupies = keeps || places || reports || inside;
        if occupies || leg.binds_tightest {
            let counts = self.forest.counts.edit(node.index());
            for (count, holds) in [
                (&mut counts.keeps, keeps),
                (&mut counts.groups, keeps && rule.grouped.contains(leg.slot as usize)),
                (&mut counts.places, places),
                (&mut counts.reports, reports),
                (&mut counts.occupies, occupies),
                (&mut counts.tightest, leg.binds_tightest),
            ] {
                *count = count.wrapping_add_signed(delta * i32::from(holds));
            }
        }
        occupies
    }

    /// `x?` is `H = x |`, `x*` is `H = | H x`, and `x+` is `H = x | H again`.
    fn group(&mut self, helper: Nonterminal, group: &Group, span: &Span) -> bool {
        let Trees { head, tail, .. } = *self.forest.trees(helper);
        let root = if group.repeat == Repeat::Any { tail } else { head };
        let mut occupies = false;
        for (number, alternative) in (0..).zip(&group.alternatives) {
            occupies |= self.path(root, &alternative.legs, &alternative.span, number).1;
        }
        match group.repeat {
            Repeat::Once | Repeat::Separated => {}
            Repeat::Optional | Repeat::Any => drop(self.path(head, &[], span, u32::MAX)),
            Repeat::AtLeastOnce => {
                let again = Leg::new(Edge::Again { outward: 0 }, 0, span);
                self.path(tail, &[again], span, u32::MAX);
            }
        }
        occupies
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

    fn count(&mut self, node: NodeId) {
        let (delta, parent) = (self.delta, self.forest[node].parent);
        let counts = self.forest.counts.edit(node.index());
        let was_live = counts.rules > 0;
        counts.rules = counts.rules.wrapping_add_signed(delta);
        if let Some(parent) = parent.filter(|_| was_live != (counts.rules > 0)) {
            let siblings = &mut self.forest.counts.edit(parent.index()).live_children;
            *siblings = siblings.wrapping_add_signed(delta);
            self.growth.flips.push(node);
        }
    }
}
