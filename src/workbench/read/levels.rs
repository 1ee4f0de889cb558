//! A language file's levels and `%greedy`, as precedence for the bottom-up methods.

use foldhash::HashMap;

use crate::grammar::{RuleId, Symbol, Terminal};
use crate::language::{Dialect, Edge, Forest, NodeId, TerminalSet};
use crate::notation::{Grouping, Precedence, Repeat};
use crate::workbench::precedence::{Operand, Precedences};

/// `symbols` gives the grammar's symbol for each of the dialect's, and `rules` has each rule's end.
pub(super) fn precedences(
    dialect: &Dialect,
    symbols: &HashMap<Symbol, Symbol>,
    rules: &[(RuleId, NodeId)],
) -> Precedences {
    let (forest, mut found) = (&dialect.forest, Precedences::default());
    let own = |theirs: Symbol| symbols.get(&theirs).copied();
    let first = |branches: Vec<NodeId>| -> Vec<Terminal> {
        let mut first = TerminalSet::default();
        dialect.analysis.first_in(dialect, branches, &mut first);
        first.iter().filter_map(|it| own(it.into())?.terminal()).collect()
    };
    for (theirs, _) in dialect.named_nonterminals() {
        let (trees, own) = (forest.trees(theirs), own(theirs.into()).and_then(Symbol::nonterminal));
        let Some(own) = own.filter(|_| trees.operators > 0) else { continue };
        for tail in forest.children(trees.tail) {
            let precedence = match forest[tail].edge {
                Edge::Operator(precedence) => precedence,
                _ => Precedence { grouping: Grouping::Left, level: Precedence::TIGHTEST },
            };
            found.operators.extend(first(vec![tail]).into_iter().map(|it| ((own, it), precedence)));
        }
    }
    for &(rule, end) in rules {
        if let Some(operand) = operand(forest, end)
            && let Some(Symbol::Nonterminal(nonterminal)) = own(operand.nonterminal.into())
        {
            found.operands.insert(rule, Operand { nonterminal, ..operand });
        }
        let onward = greedy_root(forest, end).map(|root| first(forest.children(root).collect()));
        found.yielding.extend(onward.into_iter().flatten().map(|terminal| (rule, terminal)));
    }
    found
}

/// What is read last before `end`, if levels bound it. For an empty group that stands before the group.
pub(super) fn operand(forest: &Forest, end: NodeId) -> Option<Operand> {
    let around = |&node: &NodeId| {
        let trees = forest.trees(forest[node].owner);
        trees.site.filter(|_| forest.root_of(node) == trees.head).and_then(|it| forest[it].parent)
    };
    let last =
        std::iter::successors(Some(end), around).find_map(|node| last_symbol(forest, node))?;
    let Edge::Call { nonterminal, .. } = forest[last].edge else { return None };
    let rule = forest.rule(end).filter(|rule| rule.head == nonterminal);
    let level = rule.and_then(|rule| rule.precedence).map(|precedence| precedence.level);
    let floor = forest.floor(last);
    let is_bound = floor > Precedence::LOOSEST && forest.trees(nonterminal).operators > 0;
    is_bound.then_some(Operand { nonterminal, floor, level })
}

fn last_symbol(forest: &Forest, node: NodeId) -> Option<NodeId> {
    let is_symbol = |&it: &NodeId| {
        matches!(forest[it].edge, Edge::Terminal { .. }) || forest[it].callee.is_some()
    };
    forest.path_up(node).find(is_symbol)
}

/// The root of the greedy group that could go on at `end`: an option that `end` skips, or a
/// repetition that stands just before it.
fn greedy_root(forest: &Forest, end: NodeId) -> Option<NodeId> {
    let last = last_symbol(forest, end);
    let helper = last.map_or(Some(forest[end].owner), |last| forest[last].callee)?;
    let (group, trees) = (forest.group(helper).filter(|it| it.greedy)?, forest.trees(helper));
    match (group.repeat, last) {
        (Repeat::Optional | Repeat::Once, None) | (Repeat::AtLeastOnce, Some(_)) => {
            Some(trees.head)
        }
        (Repeat::Any, Some(_)) => Some(trees.tail),
        _ => None,
    }
}
