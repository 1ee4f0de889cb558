//! A parse tree, or the trees that a parse has so far.

use crate::grammar::{Cfg, RuleId, Symbol};

#[derive(Debug)]
pub(super) struct Node {
    pub symbol: Symbol,
    pub rule: Option<RuleId>,
    pub children: Vec<usize>,
    /// The first configuration in which the node exists.
    pub step: usize,
    /// The first in which it has its rule.
    pub rule_step: usize,
}

#[derive(Debug, Default)]
pub(super) struct Tree {
    pub nodes: Vec<Node>,
    /// The nodes that have no parent yet, from left to right.
    pub roots: Vec<usize>,
}

impl Tree {
    /// The tree of a leftmost derivation.
    pub fn of_left_parse(cfg: &Cfg, rules: &[RuleId]) -> Self {
        let mut tree = Self::default();
        let mut open = vec![tree.add(cfg.start().into(), 0)];
        tree.roots.clone_from(&open);
        for &rule in rules {
            let Some(node) = open.pop() else { break };
            let children: Vec<_> = cfg.right(rule).iter().map(|&it| tree.add(it, 0)).collect();
            let is_open = |&&child: &&usize| tree.nodes[child].symbol.nonterminal().is_some();
            open.extend(children.iter().rev().filter(is_open));
            (tree.nodes[node].rule, tree.nodes[node].children) = (Some(rule), children);
        }
        tree
    }

    pub fn add(&mut self, symbol: Symbol, step: usize) -> usize {
        self.nodes.push(Node { symbol, rule: None, children: Vec::new(), step, rule_step: step });
        self.nodes.len() - 1
    }

    pub fn left_parse(&self) -> Vec<RuleId> {
        self.preorder().filter_map(|(node, ..)| node.rule).collect()
    }

    /// The nodes in preorder, each with its depth and whether it is the last of its siblings.
    pub fn preorder(&self) -> impl Iterator<Item = (&Node, usize, bool)> {
        let mut pending: Vec<_> = self.roots.iter().rev().map(|&root| (root, 0, true)).collect();
        std::iter::from_fn(move || {
            let (node, depth, is_last) = pending.pop()?;
            let children = self.nodes[node].children.iter().rev().enumerate();
            pending.extend(children.map(|(index, &child)| (child, depth + 1, index == 0)));
            Some((&self.nodes[node], depth, is_last))
        })
    }
}
