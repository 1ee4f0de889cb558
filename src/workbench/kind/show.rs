//! Positions, rule trees and their lookahead in a report.

use std::collections::BTreeMap;

use foldhash::HashMap;
use serde_json::{Map, Value, json};

use super::{Trees, rank};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, Nonterminal, Symbol};
use crate::language::{Drawing, DrawnNode, Edge, NodeId};
use crate::workbench::page::{Dot, Page};

/// Past this depth a tree's lines are indented no further.
const DEEPEST_INDENT: usize = 40;
/// How many symbols before the dot name a position.
const REACH: usize = 30;
/// What a node or a cell costs in steps as a JSON value.
const JSON_COST: usize = 12;

impl Trees<'_> {
    pub(super) fn owner(&self, node: NodeId) -> Nonterminal {
        let owner = self.link.own(self.link.dialect.forest[node].owner);
        owner.nonterminal().unwrap_or(Nonterminal::ACCEPT)
    }

    pub(super) fn symbols_before(&self, node: NodeId) -> Vec<Symbol> {
        self.link.dialect.symbols_before(node).into_iter().map(|it| self.link.own(it)).collect()
    }

    /// As in `E -> E + •`: what all the rules through a node have in common.
    pub(super) fn show_position(&self, node: NodeId) -> String {
        let (cfg, before) = (self.basis.cfg(), self.symbols_before(node));
        let cut = before.len().saturating_sub(REACH);
        let names = before[cut..].iter().map(|&symbol| cfg.name(symbol));
        let start = [cfg.name(self.owner(node)), "->"].into_iter().chain((cut > 0).then_some("…"));
        start.chain(names).chain(["•"]).collect::<Vec<_>>().join(" ")
    }

    /// As in `E -> E + • T`: the position in the first rule that goes on by `branch`.
    pub(super) fn show_item(&self, node: NodeId, branch: Option<NodeId>, again: bool) -> String {
        let forest = &self.link.dialect.forest;
        let way =
            std::iter::successors(branch.or(Some(node)), |&node| forest.children(node).last());
        match way.last().and_then(|end| self.rule(end, again)) {
            Some(rule) => {
                let dot = self.symbols_before(node).len() + usize::from(again);
                self.basis.cfg().show_item(rule, dot)
            }
            None => self.show_position(node),
        }
    }

    /// The first edge of a branch, in the grammar's terms.
    pub(super) fn show_branch(&self, fork: NodeId, branch: NodeId) -> String {
        let dialect = &self.link.dialect;
        match (&dialect.forest[branch].edge, dialect.symbol(branch)) {
            _ if branch == fork => "leave".into(),
            (Edge::Again { outward: 0 }, _) => "again".into(),
            (Edge::End, _) => format!("end {}", self.link.rule(branch).map_or(0, |rule| rule.0)),
            (_, Some(symbol)) => self.basis.cfg().name(self.link.own(symbol)).into(),
            (_, None) => dialect.show_edge(branch),
        }
    }

    /// The trees of each nonterminal that has rules, with the lookahead of each branch.
    fn drawings(&self) -> impl Iterator<Item = Drawing> {
        let (dialect, cfg) = (&self.link.dialect, self.basis.cfg());
        let drawings = dialect.named_nonterminals().map(|(named, _)| (named, dialect.draw(named)));
        drawings.filter(|(_, drawing)| drawing.nodes.len() > 1).map(move |(named, mut drawing)| {
            let mut lookaheads = HashMap::<_, (Vec<_>, bool)>::default();
            for drawn in &mut drawing.nodes {
                let Some(parent) = drawn.parent.map(NodeId) else {
                    let mark = if drawn.kind == "tail" { "↻ " } else { "" };
                    drawn.label = format!("{mark}{}", cfg.name(self.owner(drawn.node)));
                    self.gather(drawn.node, &mut lookaheads);
                    continue;
                };
                drawn.label = self.show_branch(parent, drawn.node);
                if let Some((words, conflict)) = lookaheads.remove(&drawn.node) {
                    (drawn.lookahead, drawn.conflict) = (Some(words), conflict);
                }
                if drawn.node != parent {
                    self.gather(drawn.node, &mut lookaheads);
                }
            }
            Drawing { name: cfg.name(self.link.own(named)).into(), ..drawing }
        })
    }

    /// Notes for each branch of a fork what chooses it, and whether that chooses another too.
    fn gather(&self, node: NodeId, into: &mut HashMap<NodeId, (Vec<String>, bool)>) {
        if !self.link.dialect.forest.is_fork(node) {
            return;
        }
        for (word, branches) in self.cells(node) {
            for &branch in &branches {
                let (words, conflict) = into.entry(branch).or_default();
                words.push(self.basis.cfg().show(&word));
                *conflict |= branches.len() > 1;
            }
        }
    }

    fn show_lookahead(&self, drawn: &DrawnNode) -> Option<String> {
        Some(drawn.lookahead.as_ref()?.join(if self.basis.k == 1 { " " } else { ", " }))
    }

    pub fn dot(&self) -> String {
        let mut dot = Dot::new("rankdir=LR; node [shape=circle, width=0.15]");
        for drawn in self.drawings().flat_map(|drawing| drawing.nodes) {
            let id = drawn.id as usize;
            let Some(parent) = drawn.parent else {
                dot.node(id, &[&drawn.label], "shape=box");
                continue;
            };
            let on = self.show_lookahead(&drawn).map_or(String::new(), |it| format!("  [{it}]"));
            dot.node(id, &[""], "");
            dot.edge(
                parent as usize,
                id,
                &(drawn.label + &on),
                if drawn.conflict { "color=red" } else { "" },
            );
        }
        dot.finish()
    }
}

/// One line for each stretch between forks.
pub(super) fn write(trees: &Trees<'_>, page: &mut Page) {
    let mut lines: Vec<[String; 2]> = Vec::new();
    for Drawing { nodes, .. } in trees.drawings() {
        let mut children = HashMap::<_, Vec<_>>::default();
        nodes.iter().for_each(|drawn| children.entry(drawn.parent).or_default().push(drawn.id));
        // What stands before the lines of each node's branches, and their depth.
        let mut indents = HashMap::<_, (String, usize)>::default();
        for drawn in &nodes {
            let siblings = &children[&drawn.parent];
            let (indent, depth) = indents.get(&drawn.parent).cloned().unwrap_or_default();
            let is_last = siblings.last() == Some(&drawn.id);
            let below = match lines.last_mut() {
                _ if drawn.parent.is_none() => {
                    lines.push([drawn.label.clone(), String::new()]);
                    (indent, 0)
                }
                Some([line, _]) if depth > 0 && siblings.len() == 1 => {
                    line.extend([" ", &drawn.label]);
                    (indent, depth)
                }
                _ => {
                    let (mark, bar) = if is_last { ("└─", "   ") } else { ("├─", "│  ") };
                    let on =
                        trees.show_lookahead(drawn).map_or(String::new(), |it| format!("on {it}"));
                    let conflict = if drawn.conflict { "  (conflict)" } else { "" };
                    lines.push([format!("{indent}{mark} {}", drawn.label), on + conflict]);
                    (if depth < DEEPEST_INDENT { indent + bar } else { indent }, depth + 1)
                }
            };
            indents.insert(Some(drawn.id), below);
        }
    }
    page.heading("Rule trees");
    let rows: Vec<_> = lines.into_iter().map(Vec::from).collect();
    page.lines(|out| crate::workbench::page::align(&[], &rows, "  ", out));
}

pub(super) fn json(trees: &Trees<'_>, budget: &mut Budget) -> Result<Value, Diagnostic> {
    let cfg = trees.basis.cfg();
    let (mut table, mut columns) = (Map::new(), BTreeMap::new());
    for &fork in &trees.forks {
        let mut row = Map::new();
        for (word, branches) in trees.cells(fork) {
            budget.spend(JSON_COST * branches.len())?;
            let labels = branches.iter().map(|&branch| trees.show_branch(fork, branch));
            row.insert(cfg.show(&word), labels.collect());
            columns.insert(rank(&word), cfg.show(&word));
        }
        table.insert(trees.fork_names[&fork].clone(), row.into());
    }
    budget.spend(JSON_COST * trees.link.dialect.forest.len())?;
    let (drawings, columns) = (Vec::from_iter(trees.drawings()), Vec::from_iter(columns.values()));
    Ok(json!({ "trees": drawings, "columns": columns, "table": table }))
}
