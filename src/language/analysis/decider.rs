//! Lookahead of more than one token, for the forks that need it.
//!
//! FIRST_k is never built. Only token sequences that two branches still share are followed, and
//! equal sets of positions are followed once, so `Lookahead = 8` costs what the grammar uses of it.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::diagram::{Diagram, Next};
use super::explorer::{Explorer, Position, Visit};
use super::tables::Analysis;
use super::terminals::TerminalSet;
use super::watch::Watch;
use crate::grammar::Terminal;
use crate::language::{Dialect, NodeId};

/// Tokens that fit two branches.
#[derive(Debug, Clone)]
pub(super) struct Clash {
    pub fork: NodeId,
    pub branches: [NodeId; 2],
    pub lookahead: Vec<Terminal>,
}

/// Each position that the tokens so far lead to, with the branch that it came through.
type Threads = Vec<(NodeId, Position)>;

pub(super) struct Decider<'a, 'explorer> {
    pub dialect: &'a Dialect,
    pub explorer: &'a mut Explorer<'explorer>,
    pub lookahead: usize,
    /// Whether the fork goes on where it could stop.
    pub greedy: bool,
}

pub(super) struct Decided {
    pub diagram: Diagram,
    /// One for each terminal that the diagram does not settle.
    pub clashes: Vec<Clash>,
    pub watches: Vec<Watch>,
}

struct Draft {
    diagram: Diagram,
    known: HashMap<(usize, Option<NodeId>, Threads), Next>,
    path: Vec<Terminal>,
    /// The branch that would stop here, if the fork is greedy.
    yielding: Option<NodeId>,
}

impl Decider<'_, '_> {
    /// Looks past these terminals at a fork.
    /// The result means nothing once the explorer has run out of work.
    pub fn decide(
        &mut self,
        analysis: &Analysis,
        fork: NodeId,
        terminals: &TerminalSet,
    ) -> Decided {
        self.explorer.visits = Some(vec![Visit::Branches(fork)]);
        let mut by_terminal = BTreeMap::<Terminal, Threads>::new();
        for branch in self.dialect.forest.branches(fork) {
            for (terminal, after) in self.explorer.advance_into(Position::anywhere(fork), branch) {
                if terminals.contains(terminal) {
                    by_terminal.entry(terminal).or_default().push((branch, after));
                }
            }
        }
        let first_visits = self.explorer.visits.replace(Vec::new()).into_iter().flatten();
        let empty = analysis.empty_branch(fork).filter(|_| self.greedy);
        let mut read_by_empty = TerminalSet::default();
        analysis.first_in(self.dialect, Vec::from_iter(empty), &mut read_by_empty);

        let diagram = Diagram { states: vec![Vec::new()] };
        let mut draft =
            Draft { diagram, known: HashMap::default(), path: Vec::new(), yielding: None };
        let mut clashes = Vec::new();
        for (terminal, threads) in by_terminal {
            draft.path = vec![terminal];
            draft.yielding = empty.filter(|_| !read_by_empty.contains(terminal));
            match self.settle(&mut draft, threads) {
                Ok(next) => draft.diagram.states[0].push((terminal, next)),
                Err(branches) => {
                    clashes.push(Clash { fork, branches, lookahead: draft.path.clone() })
                }
            }
        }
        let later_visits = self.explorer.visits.take().into_iter().flatten();
        let watches =
            first_visits.map(Watch::FirstToken).chain(later_visits.map(Watch::LaterToken));
        Decided { diagram: draft.diagram, clashes, watches: watches.collect() }
    }

    /// On a clash, the draft's path is the lookahead that the two branches share.
    fn settle(&mut self, draft: &mut Draft, mut threads: Threads) -> Result<Next, [NodeId; 2]> {
        self.explorer.work += threads.len();
        let at_last_token = draft.path.len() == self.lookahead;
        if let Some(yielding) = draft.yielding {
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
        let key = (draft.path.len(), draft.yielding, threads);
        if let Some(&next) = draft.known.get(&key) {
            return Ok(next);
        }
        let mut moves = Vec::new();
        for (terminal, threads) in self.advance(&key.2, draft.path.last().copied()) {
            draft.path.push(terminal);
            moves.push((terminal, self.settle(draft, threads)?));
            draft.path.pop();
        }
        draft.diagram.states.push(moves);
        let next = Next::State(draft.diagram.states.len() - 1);
        draft.known.insert(key, next);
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
