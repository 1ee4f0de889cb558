//! Why a grammar is not kind, each reason with a shortest input that reaches it.

use super::Trees;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, Nonterminal, RuleId, Symbol, Terminal};
use crate::language::{Fault, NodeId};
use crate::workbench::conflict::{Conflict, DUPLICATE, Situation};
use crate::workbench::context::Contexts;

/// A branch that many rules share is told by this many of them.
const MOST_RULES: usize = 3;

/// A conflict before it is explained.
pub(super) enum Clash {
    /// The same rule stands twice, which the translator refuses before it builds a tree.
    Twice([RuleId; 2]),
    /// One of the translator's faults, by its index.
    Fault(usize),
}

/// One clash for each fork and lookahead, however many branches take part.
pub(super) fn gather(faults: &[Fault]) -> impl Iterator<Item = Clash> {
    let cell = |index: usize| match &faults[index] {
        Fault::Clash { fork, lookahead, .. } => Some((fork, lookahead)),
        _ => None,
    };
    let is_new =
        move |&index: &usize| index == 0 || cell(index).is_none() || cell(index) != cell(index - 1);
    (0..faults.len()).filter(is_new).map(Clash::Fault)
}

pub(super) fn explain(
    trees: &Trees<'_>,
    wanted: usize,
    found: &mut Vec<Conflict>,
    budget: &mut Budget,
) -> Result<(), Diagnostic> {
    let basis = trees.basis;
    // If the sets for k are over the limit, one terminal still leads to the right place.
    let first = &basis.sets_for_k().unwrap_or(&basis.sets).first;
    let contexts = Contexts::new(basis, first, budget)?;
    let explainer = Explainer { trees, contexts, k: first.words.k() };
    for clash in trees.clashes.iter().take(wanted) {
        found.push(explainer.explain(clash, budget)?);
    }
    Ok(())
}

struct Explainer<'a> {
    trees: &'a Trees<'a>,
    contexts: Contexts<'a>,
    k: usize,
}

impl Explainer<'_> {
    fn explain(&self, clash: &Clash, budget: &mut Budget) -> Result<Conflict, Diagnostic> {
        let (trees, forest) = (self.trees, &self.trees.link.dialect.forest);
        let (kind, rules, verb) = match *clash {
            Clash::Twice(rules) => (DUPLICATE, rules.to_vec(), "stands twice"),
            Clash::Fault(index) => match &trees.faults[index] {
                Fault::Clash { fork, lookahead, branches } => {
                    return self.at_fork(*fork, &trees.own_lookahead(lookahead), *branches, budget);
                }
                Fault::Hollow(branch) => {
                    let rules = trees.rules_through(NodeId::BOTTOM, *branch);
                    (
                        "empty branch",
                        rules,
                        "forks into a nonterminal that has no rule to start with",
                    )
                }
                Fault::Cycle(ends) => {
                    let rules = |&end| {
                        trees.rules_through(
                            NodeId::BOTTOM,
                            forest
                                .path_up(end)
                                .last()
                                .filter(|_| trees.link.rule(end).is_none())
                                .unwrap_or(end),
                        )
                    };
                    (
                        "left recursion",
                        ends.iter().flat_map(rules).collect(),
                        "is on a cycle of indirect or hidden left recursion",
                    )
                }
            },
        };
        let cfg = &trees.basis.grammar.cfg;
        let left = rules.first().map_or(cfg.start(), |&rule| cfg.left(rule));
        let describe =
            |&rule: &RuleId| (rule, format!("rule {} {verb}: {}", rule.0, cfg.show_rule(rule)));
        let before = &self.contexts.before(left, [&[][..]].into_iter(), &[], budget)?;
        let row = cfg.name(left).to_owned();
        let situation = Situation { place: row.clone(), row, before, lookahead: &[] };
        Conflict::new(trees.basis, kind, situation, rules.iter().map(describe).collect(), budget)
    }

    fn at_fork(
        &self,
        fork: NodeId,
        lookahead: &[Terminal],
        pair: [NodeId; 2],
        budget: &mut Budget,
    ) -> Result<Conflict, Diagnostic> {
        let (trees, cfg) = (self.trees, &self.trees.basis.grammar.cfg);
        let cells = trees.cells(fork);
        budget.spend(cells.len())?;
        let cell =
            cells.into_iter().find(|(word, branches)| word == lookahead && branches.len() > 1);
        let branches = cell.map_or(pair.to_vec(), |(_, branches)| branches);
        let (left, prefix) = (trees.owner(fork), trees.symbols_before(fork));

        let (mut choices, mut tails, mut rules) = (Vec::new(), Vec::new(), Vec::new());
        for &branch in &branches {
            let through = trees.rules_through(fork, branch);
            budget.spend(through.len())?;
            tails.extend(through.iter().map(|&rule| &cfg.right(rule)[prefix.len()..]));
            for &rule in through.iter().take(MOST_RULES) {
                let verb = if cfg.right(rule).len() == prefix.len() { "end" } else { "go on with" };
                let item = cfg.show_item(rule, prefix.len());
                choices.push((rule, format!("{verb} rule {}: {item}", rule.0)));
            }
            rules.extend(through);
            if branch == fork {
                choices.push(self.leaving(left, lookahead));
            }
        }
        let known = &lookahead[..lookahead.len().min(self.k)];
        let before =
            &[self.contexts.before(left, tails.into_iter(), known, budget)?, prefix].concat();
        let kind = if branches.contains(&fork) { "repeat/leave" } else { "branch/branch" };
        let row = trees.fork_names.get(&fork).cloned().unwrap_or_else(|| trees.show_position(fork));
        let situation = Situation { place: format!("[{row}]"), row, before, lookahead };
        let mut conflict = Conflict::new(trees.basis, kind, situation, choices, budget)?;
        conflict.rules.extend(rules.iter().map(|rule| rule.0));
        conflict.rules.sort_unstable();
        conflict.rules.dedup();
        Ok(conflict)
    }

    /// Leaving `left`, told by a rule in which the lookahead can come next.
    fn leaving(&self, left: Nonterminal, lookahead: &[Terminal]) -> (RuleId, String) {
        let (basis, cfg) = (self.trees.basis, self.trees.basis.cfg());
        let next = crate::grammar::Word::of(lookahead.first().copied().unwrap_or(Terminal::END));
        let can_follow = |rule: RuleId, at: usize| {
            for &symbol in &cfg.right(rule)[at + 1..] {
                let begins = match symbol {
                    Symbol::Terminal(terminal) => Some(terminal) == next.single(),
                    Symbol::Nonterminal(inner) => basis.sets.first.of(inner).contains(next),
                };
                if begins || !basis.nullable.has(symbol) {
                    return begins;
                }
            }
            basis.sets.follow.of(cfg.left(rule)).contains(next)
        };
        let uses = self.contexts.uses(left).iter().copied();
        let mut uses = uses.filter(|&(rule, at)| at > 0 || cfg.left(rule) != left);
        let name = cfg.name(left);
        match uses.find(|&(rule, at)| can_follow(rule, at)) {
            Some((rule, at)) => (
                rule,
                format!("leave {name}, back to rule {}: {}", rule.0, cfg.show_item(rule, at + 1)),
            ),
            None => (RuleId::ACCEPT, format!("leave {name}")),
        }
    }
}
