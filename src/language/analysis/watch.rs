//! Which parts of the rule trees each diagram was made from, so that a change redoes only its own.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::explorer::Visit;
use super::lists::Lists;
use super::terminals::TerminalSet;
use crate::grammar::Terminal;
use crate::language::NodeId;
use crate::language::journal::{Map, journal};

/// A visit made while deciding a fork, by the token that was being looked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Watch {
    /// A new way on from here matters only if it can start with a terminal that is contended.
    FirstToken(Visit),
    LaterToken(Visit),
}

#[derive(Debug, Default)]
struct Watcher {
    contended: TerminalSet,
    /// In order.
    watches: Vec<Watch>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Watches {
    by_fork: Map<NodeId, Arc<Watcher>>,
    forks: Lists<Watch, NodeId>,
    /// The terminals that are contended at any fork.
    contended: Map<Terminal, ()>,
}

journal!(Watches: by_fork, forks, contended);

impl Watches {
    /// The terminals that the fork was last decided for.
    pub fn contended_at(&self, fork: NodeId) -> TerminalSet {
        self.by_fork.get(&fork).map(|watcher| watcher.contended.clone()).unwrap_or_default()
    }

    pub fn record(&mut self, fork: NodeId, contended: TerminalSet, mut watches: Vec<Watch>) {
        let earlier = self.by_fork.get(&fork).cloned().unwrap_or_default();
        watches.extend(&earlier.watches);
        watches.sort_unstable();
        watches.dedup();
        watches.shrink_to_fit();
        for &watch in watches.iter().filter(|it| earlier.watches.binary_search(it).is_err()) {
            self.forks.push(watch, fork);
        }
        for terminal in contended.iter().filter(|&it| !earlier.contended.contains(it)) {
            self.contended.insert(terminal, ());
        }
        self.by_fork.insert(fork, Arc::new(Watcher { contended, watches }));
    }

    /// Adds the forks that a new way on from `visit` can affect. `next` tells how that way starts.
    pub fn affected(
        &self,
        visit: Visit,
        next: impl FnOnce() -> TerminalSet,
        into: &mut BTreeSet<NodeId>,
    ) {
        into.extend(self.forks.get(Watch::LaterToken(visit)));
        let mut forks = self.forks.get(Watch::FirstToken(visit)).peekable();
        let next = forks.peek().map(|_| next()).unwrap_or_default();
        if next.iter().any(|terminal| self.contended.contains_key(&terminal)) {
            into.extend(
                forks.filter(|it| self.by_fork[it].contended.common(&next).next().is_some()),
            );
        }
    }
}
