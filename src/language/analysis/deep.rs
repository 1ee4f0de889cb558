//! Lookahead of more than one token, for the forks that need it.
//!
//! FIRST_k is never built. Only token sequences that two branches still share are followed, and
//! equal sets of positions are followed once, so `Lookahead = 8` costs what the grammar uses of it.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::{Analysis, Explorer, Position, TerminalSet};
use crate::grammar::Terminal;
use crate::language::{Dialect, NodeId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Next {
    Branch(NodeId),
    State(usize),
}

/// A decision diagram over tokens. State 0 holds the terminals that one token does not settle.
#[derive(Debug, Default)]
pub(super) struct Deep {
    states: Vec<Vec<(Terminal, Next)>>,
}

impl Deep {
    pub fn state(&self, state: usize) -> &[(Terminal, Next)] {
        &self.states[state]
    }

    pub fn next(&self, state: usize, terminal: Terminal) -> Option<Next> {
        let moves = self.state(state);
        moves.binary_search_by_key(&terminal, |&(on, _)| on).ok().map(|index| moves[index].1)
    }
}

/// Tokens that fit two branches.
#[derive(Debug, Clone)]
pub(super) struct Clash {
    pub branches: [NodeId; 2],
    pub lookahead: Vec<Terminal>,
}

/// Each position that the tokens so far lead to, with the branch that it came through.
type Threads = Vec<(NodeId, Position)>;

pub(super) struct Decider<'a, 'explorer> {
    pub dialect: &'a Dialect,
    pub explorer: &'a mut Explorer<'explorer>,
    pub lookahead: usize,
    pub extended: bool,
}

struct Search {
    deep: Deep,
    known: HashMap<(usize, Option<NodeId>, Threads), Next>,
    path: Vec<Terminal>,
    /// The branch that would stop here, if `Extended` makes it give way.
    yielding: Option<NodeId>,
}

impl Decider<'_, '_> {
    /// The diagram for these terminals at a fork, and a clash for each that it cannot settle.
    /// The result means nothing once the explorer has run out of work.
    pub fn decide(
        &mut self,
        analysis: &Analysis,
        fork: NodeId,
        terminals: &TerminalSet,
    ) -> (Deep, Vec<Clash>) {
        let mut by_terminal = BTreeMap::<Terminal, Threads>::new();
        for branch in self.dialect.forest.branches(fork) {
            for (terminal, after) in self.explorer.advance_into(Position::anywhere(fork), branch) {
                if terminals.contains(terminal) {
                    by_terminal.entry(terminal).or_default().push((branch, after));
                }
            }
        }
        let empty = analysis.empty_branch(fork).filter(|_| self.extended);
        let mut read_by_empty = TerminalSet::default();
        analysis.first_in(self.dialect, Vec::from_iter(empty), &mut read_by_empty);

        let deep = Deep { states: vec![Vec::new()] };
        let mut search =
            Search { deep, known: HashMap::default(), path: Vec::new(), yielding: None };
        let mut clashes = Vec::new();
        for (terminal, threads) in by_terminal {
            search.path = vec![terminal];
            search.yielding = empty.filter(|_| !read_by_empty.contains(terminal));
            match self.settle(&mut search, threads) {
                Ok(next) => search.deep.states[0].push((terminal, next)),
                Err(branches) => clashes.push(Clash { branches, lookahead: search.path.clone() }),
            }
        }
        (search.deep, clashes)
    }

    /// On a clash, the search's path is the lookahead that the two branches share.
    fn settle(&mut self, search: &mut Search, mut threads: Threads) -> Result<Next, [NodeId; 2]> {
        self.explorer.work += threads.len();
        let at_last_token = search.path.len() == self.lookahead;
        if let Some(yielding) = search.yielding {
            // From a position that another branch is at too, no token can tell them apart.
            let others = threads.iter().filter(|thread| thread.0 != yielding);
            let taken: HashSet<_> = others.map(|thread| thread.1).collect();
            let is_last_word = at_last_token && !taken.is_empty();
            threads.retain(|(branch, at)| {
                *branch != yielding || !(is_last_word || taken.contains(at))
            });
        }
        threads.sort_unstable();
        threads.dedup();
        let first = threads[0].0;
        let Some(&(second, _)) = threads.iter().find(|thread| thread.0 != first) else {
            return Ok(Next::Branch(first));
        };
        if at_last_token || self.explorer.work > self.explorer.most_work {
            return Err([first, second]);
        }
        let key = (search.path.len(), search.yielding, threads);
        if let Some(&next) = search.known.get(&key) {
            return Ok(next);
        }
        let mut moves = Vec::new();
        for (terminal, threads) in self.advance(&key.2, search.path.last().copied()) {
            search.path.push(terminal);
            moves.push((terminal, self.settle(search, threads)?));
            search.path.pop();
        }
        search.deep.states.push(moves);
        let next = Next::State(search.deep.states.len() - 1);
        search.known.insert(key, next);
        Ok(next)
    }

    fn advance(
        &mut self,
        threads: &Threads,
        last: Option<Terminal>,
    ) -> BTreeMap<Terminal, Threads> {
        let eof = self.dialect.setup().eof();
        let mut by_terminal = BTreeMap::<Terminal, Threads>::new();
        for same_branch in threads.chunk_by(|a, b| a.0 == b.0) {
            for (terminal, after) in
                self.explorer.advance(same_branch.iter().map(|thread| thread.1))
            {
                if last != Some(eof) || terminal == eof {
                    by_terminal.entry(terminal).or_default().push((same_branch[0].0, after));
                }
            }
        }
        by_terminal
    }
}
