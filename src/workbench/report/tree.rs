//! Parse trees as text, dot and JSON.

use serde_json::{Value, json};

use crate::grammar::{Cfg, Symbol};
use crate::workbench::page::Dot;
use crate::workbench::tree::Tree;

/// A tree is indented this far; deeper nodes say their depth, which keeps the text linear.
const DEEPEST_INDENT: usize = 40;

pub(super) fn draw(cfg: &Cfg, tree: &Tree, out: &mut String) {
    // For each ancestor below the root, whether it is the last of its siblings.
    let mut lasts = Vec::new();
    for (node, depth, is_last) in tree.preorder() {
        lasts.truncate(depth.saturating_sub(1));
        *out += "  ";
        out.extend(lasts.iter().take(DEEPEST_INDENT).map(|&last| if last { "   " } else { "│  " }));
        if depth > DEEPEST_INDENT + 1 {
            *out += &format!("[depth {depth}] ");
        }
        if depth > 0 {
            *out += if is_last { "└─ " } else { "├─ " };
            lasts.push(is_last);
        }
        *out += cfg.name(node.symbol);
        *out += &match node.rule {
            Some(rule) if node.children.is_empty() => format!(" -> ε ({})\n", rule.0),
            Some(rule) => format!(" ({})\n", rule.0),
            None => "\n".into(),
        };
    }
}

/// The trees side by side.
pub(super) fn as_dot(cfg: &Cfg, trees: &[Tree]) -> String {
    let mut dot = Dot::new("ordering=out; edge [arrowhead=none]");
    let mut first = 0;
    for tree in trees {
        for (id, node) in (first..).zip(&tree.nodes) {
            let style = if let Symbol::Terminal(_) = node.symbol { "shape=box" } else { "" };
            dot.node(id, &[cfg.name(node.symbol)], style);
            node.children.iter().for_each(|&child| dot.edge(id, first + child, "", ""));
            if node.rule.is_some() && node.children.is_empty() {
                dot.node(tree.nodes.len() + id, &["ε"], "shape=plain");
                dot.edge(id, tree.nodes.len() + id, "", "");
            }
        }
        first += 2 * tree.nodes.len();
    }
    dot.finish()
}

pub(super) fn as_json(cfg: &Cfg, tree: &Tree) -> Value {
    let nodes = tree.nodes.iter().map(|node| {
        json!({
            "symbol": cfg.name(node.symbol),
            "terminal": node.symbol.terminal().is_some(),
            "rule": node.rule.map(|rule| rule.0),
            "children": node.children,
            "step": node.step,
            "rule_step": node.rule_step,
        })
    });
    Value::from_iter([("roots", json!(tree.roots)), ("nodes", nodes.collect())])
}
