//! Left recursion (`A =>+ A α`) and cycles (`A =>+ A`), as components of the left-corner graph.

use super::{Cfg, Marks, Nonterminal, RuleId, components};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RecursionKind {
    /// `A -> A α`.
    Direct,
    /// Through other nonterminals.
    Indirect,
    /// Behind symbols that can be empty.
    Hidden,
}

impl RecursionKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Direct => "direct",
            Self::Indirect => "indirect",
            Self::Hidden => "hidden",
        }
    }
}

/// Nonterminals that all lead to each other, and the rules by which they do.
#[derive(Debug, Clone)]
pub(crate) struct Recursion {
    /// The worst kind among the rules.
    pub kind: RecursionKind,
    pub members: Vec<Nonterminal>,
    pub rules: Vec<RuleId>,
}

pub(crate) fn left_recursion(cfg: &Cfg, nullable: &Marks) -> Vec<Recursion> {
    find(cfg, |rule| {
        let right = cfg.right(rule);
        0..right.iter().position(|&symbol| !nullable.has(symbol)).map_or(right.len(), |at| at + 1)
    })
}

pub(crate) fn cycles(cfg: &Cfg, nullable: &Marks) -> Vec<Recursion> {
    find(cfg, |rule| {
        let right = cfg.right(rule);
        let mut solid = (0..right.len()).filter(|&at| !nullable.has(right[at]));
        match (solid.next(), solid.next()) {
            (None, _) => 0..right.len(),
            (Some(only), None) => only..only + 1,
            _ => 0..0,
        }
    })
}

/// The loops of the graph in which a rule leads from its left side to the symbols at `positions`.
fn find(cfg: &Cfg, positions: impl Fn(RuleId) -> std::ops::Range<usize>) -> Vec<Recursion> {
    let edges =
        |rule| positions(rule).filter_map(move |at| Some((at, cfg.right(rule)[at].nonterminal()?)));
    let mut successors = vec![Vec::new(); cfg.nonterminal_count()];
    for rule in cfg.rules() {
        successors[cfg.left(rule).index()].extend(edges(rule).map(|(_, target)| target.0));
    }
    let mut found = Vec::new();
    for mut component in components(&successors) {
        component.sort_unstable();
        let members: Vec<_> = component.into_iter().map(Nonterminal).collect();
        let (mut kind, mut rules) = (RecursionKind::Direct, Vec::new());
        for &rule in members.iter().flat_map(|&member| cfg.rules_of(member)) {
            for (at, target) in edges(rule).filter(|(_, to)| members.binary_search(to).is_ok()) {
                rules.push(rule);
                if at > 0 {
                    kind = RecursionKind::Hidden;
                } else if target != cfg.left(rule) {
                    kind = kind.max(RecursionKind::Indirect);
                }
            }
        }
        rules.sort_unstable();
        rules.dedup();
        if !rules.is_empty() {
            found.push(Recursion { kind, members, rules });
        }
    }
    found.sort_by_key(|recursion| recursion.members[0]);
    found
}
