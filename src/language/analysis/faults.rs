//! The ways in which a dialect is not kind, as data and with none left out, for the workbench.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashSet;

use super::deep::{Clash, Decider};
use super::flow::Flow;
use super::{Analysis, Explorer, TerminalSet};
use crate::diagnostic::Diagnostic;
use crate::grammar::Terminal;
use crate::language::{Dialect, Edge, NodeId};
use crate::limits::{Limit, Limits};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fault {
    /// Indirect or hidden left recursion, by the ends of its rules.
    Cycle(Vec<NodeId>),
    /// A branch that starts with a nonterminal that has no rule to start with.
    Hollow(NodeId),
    /// Two branches of a fork fit this lookahead. With none, both can be empty and nothing follows.
    Clash { fork: NodeId, lookahead: Vec<Terminal>, branches: [NodeId; 2] },
}

impl Analysis {
    /// Like [`Analysis::new`], without the cost of putting each fault into words.
    pub(in crate::language) fn with_faults(
        dialect: &Dialect,
        limits: &Limits,
    ) -> Result<(Self, Vec<Fault>), Diagnostic> {
        let (forest, settings) = (&dialect.forest, dialect.settings());
        let ends: Vec<_> = forest.live_nodes().filter(|&it| forest[it].edge == Edge::End).collect();
        let mut analysis = Self::default();
        let mut flow = Flow::new(&mut analysis, dialect, limits);
        flow.find_nullable(&ends);
        let findings = flow.add_rules(&ends)?;

        let mut faults = Vec::from_iter(findings.hollow.into_iter().map(Fault::Hollow));
        let mut explorer = Explorer::new(dialect, &|_| NodeId::BOTTOM, limits.get(Limit::Analysis));
        let (mut recursive, mut twice_empty) = (HashSet::default(), HashSet::default());
        for ends in findings.cycles {
            explorer.barred.extend(ends.iter().filter_map(|&end| forest.path_up(end).last()));
            recursive.extend(ends.iter().map(|&end| forest[end].owner));
            faults.push(Fault::Cycle(ends));
        }
        for (fork, branches) in findings.both_empty {
            let after = analysis.after_empty(dialect, fork);
            let words = after.iter().map(|terminal| vec![terminal]);
            let words = words.chain(after.iter().next().is_none().then(Vec::new));
            faults.extend(words.map(|lookahead| Fault::Clash { fork, lookahead, branches }));
            twice_empty.insert(fork);
        }

        let mut contended = BTreeMap::<NodeId, TerminalSet>::new();
        for &(fork, terminal) in analysis.contended.keys() {
            contended.entry(fork).or_default().insert(terminal);
        }
        // A fork that is wrong for another reason would only repeat itself.
        contended.retain(|fork, _| {
            !recursive.contains(&forest[*fork].owner) && !twice_empty.contains(fork)
        });
        let (lookahead, extended) = (settings.lookahead, settings.extended);
        let mut decider = Decider { dialect, explorer: &mut explorer, lookahead, extended };
        for (fork, terminals) in contended {
            let (deep, clashes) = decider.decide(&analysis, fork, &terminals);
            let what = "telling the rules apart by lookahead";
            limits.check(Limit::Analysis, decider.explorer.work, what)?;
            analysis.deep.insert(fork, Arc::new(deep));
            let fault = |Clash { branches, lookahead }| Fault::Clash { fork, lookahead, branches };
            faults.extend(clashes.into_iter().map(fault));
        }
        faults.sort_unstable();
        faults.dedup();
        Ok((analysis, faults))
    }

    /// What can come after a branch of this fork that reads nothing.
    pub fn after_empty(&self, dialect: &Dialect, fork: NodeId) -> &TerminalSet {
        let owner = dialect.forest[fork].owner;
        if dialect.forest.is_tail_root(fork) { self.exit(owner) } else { self.follow(owner) }
    }
}
