//! The search for the ways in which a dialect is not kind. It gives them as data.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashSet;

use super::decider::{Clash, Decided, Decider};
use super::explorer::{Explorer, Visit};
use super::spread::{Spreader, Suspects};
use super::tables::Analysis;
use super::terminals::TerminalSet;
use crate::diagnostic::{Diagnostic, Span};
use crate::grammar::Terminal;
use crate::language::{Dialect, Edge, NodeId};
use crate::limits::{Limit, Limits};

/// Visiting a position takes a few hash look-ups, and so counts as this many steps of analysis.
const VISIT_COST: usize = 2;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fault {
    /// Indirect or hidden left recursion, by the ends of its rules.
    Cycle(Vec<NodeId>),
    /// A branch that starts with a nonterminal that has no rule to start with.
    Hollow(NodeId),
    /// Two branches of a fork fit this lookahead. With none, both can be empty and nothing follows.
    Clash { fork: NodeId, lookahead: Vec<Terminal>, branches: [NodeId; 2] },
}

/// All that keeps a dialect from being kind, by sort. The first three are as in [`Suspects`].
pub(super) struct Findings {
    pub cycles: Vec<Vec<NodeId>>,
    pub hollow: Vec<NodeId>,
    pub both_empty: Vec<(NodeId, [NodeId; 2])>,
    pub clashes: Vec<Clash>,
}

impl Findings {
    pub fn is_empty(&self) -> bool {
        self.cycles.len() + self.hollow.len() + self.both_empty.len() + self.clashes.len() == 0
    }

    /// An explorer that keeps out of the rules that would recurse for ever.
    pub fn explorer<'a>(&self, dialect: &'a Dialect, most_work: usize) -> Explorer<'a> {
        let mut explorer = Explorer::new(dialect, &|_| NodeId::BOTTOM, most_work);
        let ends = self.cycles.iter().flatten();
        explorer.barred = ends.filter_map(|&end| dialect.forest.path_up(end).last()).collect();
        explorer
    }

    /// One list in order, in which two empty branches clash on each terminal that can follow.
    pub fn into_faults(self, analysis: &Analysis, dialect: &Dialect) -> Vec<Fault> {
        let mut faults = Vec::from_iter(self.cycles.into_iter().map(Fault::Cycle));
        faults.extend(self.hollow.into_iter().map(Fault::Hollow));
        for (fork, branches) in self.both_empty {
            let after = analysis.after_empty(dialect, fork);
            let words = after.iter().map(|terminal| vec![terminal]);
            let words = words.chain(after.iter().next().is_none().then(Vec::new));
            faults.extend(words.map(|lookahead| Fault::Clash { fork, lookahead, branches }));
        }
        for Clash { fork, branches, lookahead } in self.clashes {
            faults.push(Fault::Clash { fork, lookahead, branches });
        }
        faults.sort_unstable();
        faults.dedup();
        faults
    }
}

/// Analyses a dialect from scratch. The error is the limit, which leaves the analysis unfinished.
pub(super) fn search_all(
    dialect: &Dialect,
    limits: &Limits,
) -> (Analysis, Result<Findings, Diagnostic>) {
    let forest = &dialect.forest;
    let ends: Vec<_> = forest.live_nodes().filter(|&it| forest[it].edge == Edge::End).collect();
    let mut analysis = Analysis::default();
    let mut spreader = Spreader::new(&mut analysis, dialect, limits);
    spreader.find_nullable(&ends);
    let suspects = spreader.add_rules(&ends);
    let findings =
        suspects.and_then(|it| decide(&mut analysis, dialect, limits, it, BTreeSet::new()));
    (analysis, findings)
}

/// Takes in the nodes that a change added. Gives nothing if they make a known nonterminal nullable.
pub(super) fn search_new(
    analysis: &mut Analysis,
    dialect: &Dialect,
    born: &[NodeId],
    limits: &Limits,
) -> Option<Result<Findings, Diagnostic>> {
    let ends: Vec<_> =
        born.iter().copied().filter(|&node| dialect.forest[node].edge == Edge::End).collect();
    let mut spreader = Spreader::new(analysis, dialect, limits);
    let suspects = spreader.find_nullable(&ends).then(|| spreader.add_rules(&ends))?;
    Some(suspects.and_then(|suspects| {
        let outdated = outdated_forks(analysis, dialect, born);
        decide(analysis, dialect, limits, suspects, outdated)
    }))
}

/// The forks whose lookahead can lead into a new branch, a new use or a new entry.
fn outdated_forks(analysis: &Analysis, dialect: &Dialect, born: &[NodeId]) -> BTreeSet<NodeId> {
    let (forest, watches, mut forks) = (&dialect.forest, &analysis.watches, BTreeSet::new());
    for &node in born {
        if let Some(parent) = forest[node].parent {
            let next = || analysis.next_through(dialect, parent, vec![node]);
            watches.affected(Visit::Branches(parent), next, &mut forks);
        }
        if let Edge::Call { nonterminal, .. } = forest[node].edge {
            let next = || analysis.next_through(dialect, node, forest.children(node).collect());
            watches.affected(Visit::Uses(nonterminal), next, &mut forks);
        }
    }
    for &entry in dialect.entries.changed() {
        let next = || TerminalSet::from_iter([dialect.setup().eof()]);
        watches.affected(Visit::Uses(entry), next, &mut forks);
    }
    forks
}

/// Makes the diagrams of the forks that are newly contended or `outdated`.
fn decide(
    analysis: &mut Analysis,
    dialect: &Dialect,
    limits: &Limits,
    suspects: Suspects,
    outdated: BTreeSet<NodeId>,
) -> Result<Findings, Diagnostic> {
    let Suspects { cycles, mut hollow, mut both_empty, contended } = suspects;
    hollow.sort_unstable();
    hollow.dedup();
    both_empty.sort_unstable();
    both_empty.dedup();
    let mut findings = Findings { cycles, hollow, both_empty, clashes: Vec::new() };

    let known = |fork| analysis.watches.contended_at(fork);
    let mut forks: BTreeMap<_, _> = outdated.into_iter().map(|fork| (fork, known(fork))).collect();
    for (fork, terminal) in contended {
        forks.entry(fork).or_insert_with(|| known(fork)).insert(terminal);
    }
    // A fork that is wrong for another reason would only repeat itself.
    let owner = |node: NodeId| dialect.forest[node].owner;
    let recursive: HashSet<_> = findings.cycles.iter().flatten().map(|&end| owner(end)).collect();
    let twice_empty: HashSet<_> = findings.both_empty.iter().map(|&(fork, _)| fork).collect();
    forks.retain(|fork, _| !recursive.contains(&owner(*fork)) && !twice_empty.contains(fork));
    if forks.is_empty() {
        return Ok(findings);
    }

    let mut explorer = findings.explorer(dialect, limits.get(Limit::Analysis) / VISIT_COST);
    let lookahead = dialect.settings().lookahead;
    for (fork, terminals) in forks {
        let greedy = dialect.is_greedy(fork);
        let mut decider = Decider { dialect, explorer: &mut explorer, lookahead, greedy };
        let Decided { diagram, clashes, watches } = decider.decide(analysis, fork, &terminals);
        if explorer.work > explorer.most_work {
            return Err(too_costly(dialect, limits, fork));
        }
        // The parser keeps its code only if no diagram is touched.
        if analysis.diagrams.get(&fork).is_none_or(|earlier| **earlier != diagram) {
            analysis.diagrams.insert(fork, Arc::new(diagram));
        }
        analysis.watches.record(fork, terminals, watches);
        findings.clashes.extend(clashes);
    }
    Ok(findings)
}

fn too_costly(dialect: &Dialect, limits: &Limits, fork: NodeId) -> Diagnostic {
    let (name, lookahead) = (dialect.rule_name(fork), dialect.settings().lookahead);
    let what = format!("telling the rules of `{name}` apart by {lookahead} tokens");
    let error = limits.exceeded(Limit::Analysis, &what).help("a smaller `Lookahead` costs less");
    let place = dialect.forest.ends(fork).next().and_then(|end| rule_span(dialect, end));
    place.into_iter().fold(error, Diagnostic::at)
}

/// The rule, or the alternative of a group, that ends at a node.
pub(super) fn rule_span(dialect: &Dialect, end: NodeId) -> Option<&Span> {
    let forest = &dialect.forest;
    forest.rule(end).map(|rule| &rule.body.span).or(forest[end].span.as_ref())
}
