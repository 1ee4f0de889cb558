//! A dialect's rule trees for those who show them: the workbench and the page.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::{Analysis, Choice, Dialect, Edge, Fault, Next, NodeId, Setup, TerminalSet, change};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Nonterminal, Terminal};
use crate::limits::Limits;
use crate::notation::{Definition, Kind};

/// More lookaheads than this that start with one terminal are not spelt out.
const MOST_WORDS: usize = 32;

/// A nonterminal's two trees, and those of the groups in its rules.
#[derive(Debug, Serialize)]
pub(crate) struct Drawing {
    pub name: String,
    /// In preorder.
    pub nodes: Vec<DrawnNode>,
}

/// A position, labelled by the edge that leads to it.
#[derive(Debug, Serialize)]
pub(crate) struct DrawnNode {
    /// For the exit of a tail tree, which is no node of the forest, this is the tree's root.
    #[serde(skip)]
    pub node: NodeId,
    pub id: u32,
    pub parent: Option<u32>,
    pub kind: &'static str,
    pub label: String,
    /// What chooses this branch, if its parent is a fork.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lookahead: Option<Vec<String>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub conflict: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub change: Option<&'static str>,
}

/// For each lookahead at a fork, the branches that it leaves open.
pub(crate) type Decisions = BTreeMap<Vec<Terminal>, Vec<NodeId>>;

impl Dialect {
    /// The same language with more rules, analysed for `k` tokens, and what keeps it from being kind.
    pub fn examined(
        &self,
        rules: Vec<Definition>,
        k: usize,
        limits: &Limits,
    ) -> Result<(Self, Vec<Fault>), Diagnostic> {
        let (mut dialect, mut setup) = (self.clone(), Setup::clone(self.setup()));
        setup.settings.lookahead = k;
        dialect.setup.set(Arc::new(setup));
        let applied = change::apply(&mut dialect, rules, true, limits);
        applied.diagnostics.into_iter().find(Diagnostic::is_error).map_or(Ok(()), Err)?;
        let faults;
        (dialect.analysis, faults) = Analysis::with_faults(&dialect, limits)?;
        Ok((dialect, faults))
    }

    /// The nonterminals that have a name, and so are not groups.
    pub fn named_nonterminals(&self) -> impl Iterator<Item = (Nonterminal, &str)> {
        self.names(Kind::Nonterminal).defined().map(|(id, name)| (Nonterminal(id), name))
    }

    /// The ways on from a node, oldest first. A tail root stands for its own exit, which is last.
    pub fn branches_in_order(&self, node: NodeId) -> Vec<NodeId> {
        let mut branches: Vec<_> = self.forest.branches(node).collect();
        branches.sort_by_key(|&branch| (branch == node, branch));
        branches
    }

    /// What the parser does at a fork. A lookahead is only as long as it needs to be.
    pub fn decisions(&self, fork: NodeId) -> Decisions {
        let analysis = &self.analysis;
        let mut decisions = Decisions::new();
        for branch in self.branches_in_order(fork) {
            let mut first = TerminalSet::default();
            if analysis.first_in(self, vec![branch], &mut first) {
                first.absorb(if branch == fork {
                    analysis.after_empty(self, fork)
                } else {
                    analysis.follow(self.forest[fork].owner)
                });
            }
            first
                .iter()
                .for_each(|terminal| decisions.entry(vec![terminal]).or_default().push(branch));
        }
        let gives_way = self.is_greedy_at_once(fork);
        let contended = decisions.iter().filter(|(_, branches)| branches.len() > 1);
        for (word, branches) in
            contended.map(|(word, all)| (word.clone(), all.len())).collect::<Vec<_>>()
        {
            let is_settled = analysis.after(fork, 0, word[0]).is_some();
            let yields = gives_way
                && branches == 2
                && analysis.empty_branch(fork).is_some_and(|it| decisions[&word].contains(&it));
            match analysis.choose(fork, word[0]) {
                Choice::Deeper(state) => {
                    decisions.remove(&word);
                    decisions.extend(self.spell_out(fork, word, state).take(MOST_WORDS));
                }
                Choice::Enters(branch) | Choice::Passes(branch) if is_settled || yields => {
                    decisions.insert(word, vec![branch]);
                }
                _ => {}
            }
        }
        decisions
    }

    /// Each way through a fork's lookahead from `state`, which `word` leads to.
    fn spell_out(
        &self,
        fork: NodeId,
        word: Vec<Terminal>,
        state: usize,
    ) -> impl Iterator<Item = (Vec<Terminal>, Vec<NodeId>)> {
        let mut pending = vec![(word, Next::State(state))];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    (word, Next::Branch(branch)) => return Some((word, vec![branch])),
                    (word, Next::State(state)) => {
                        let moves = self.analysis.deeper(fork, state).iter().rev();
                        pending
                            .extend(moves.map(|&(on, next)| ([&word[..], &[on]].concat(), next)));
                    }
                }
            }
        })
    }

    /// The trees with their edges as the author wrote them, and nothing marked.
    pub fn draw(&self, nonterminal: Nonterminal) -> Drawing {
        let forest = &self.forest;
        let (mut nodes, mut owners) = (Vec::new(), vec![nonterminal]);
        let mut done = 0;
        while let Some(&owner) = owners.get(done) {
            done += 1;
            let trees = forest.trees(owner);
            let mut pending =
                Vec::from_iter(forest.is_live(trees.tail).then_some((trees.tail, None)));
            pending.push((trees.head, None));
            while let Some((node, parent)) = pending.pop() {
                let is_exit = parent == Some(node);
                let (kind, label) =
                    if is_exit { ("exit", "leave".into()) } else { self.caption(node) };
                let id = if is_exit { !node.0 } else { node.0 };
                let (parent, lookahead) = (parent.map(|parent: NodeId| parent.0), None);
                nodes.push(DrawnNode {
                    node,
                    id,
                    parent,
                    kind,
                    label,
                    lookahead,
                    conflict: false,
                    change: None,
                });
                owners.extend(forest[node].callee.filter(|_| kind == "group"));
                // The end after another round is never reached: the round has an end of its own.
                if !is_exit && !matches!(forest[node].edge, Edge::Again { .. }) {
                    let branches = self.branches_in_order(node).into_iter().rev();
                    pending.extend(branches.map(|branch| (branch, Some(node))));
                }
            }
        }
        Drawing { name: self.nonterminal_name(nonterminal).into(), nodes }
    }

    /// The kind of the edge into a node, and its label.
    fn caption(&self, node: NodeId) -> (&'static str, String) {
        let (forest, written) = (&self.forest, self.show_edge(node));
        let owner = forest[node].owner;
        let name = || match forest.trees(owner).site {
            Some(site) => self.show_edge(site),
            None => self.nonterminal_name(owner).into(),
        };
        match forest[node].edge {
            Edge::Root if forest.is_tail_root(node) => ("tail", format!("↻ {}", name())),
            Edge::Root => ("head", name()),
            Edge::Terminal { .. } => ("terminal", written),
            Edge::Call { .. } => ("nonterminal", written),
            Edge::Group(_) => ("group", written),
            Edge::Again { .. } => ("end", "again".into()),
            Edge::End => ("end", "end".into()),
            Edge::OutTerm(_) => ("output", written),
            Edge::Operator(_) | Edge::Head | Edge::Action(_) | Edge::Effect(_) => {
                ("action", written)
            }
        }
    }
}
