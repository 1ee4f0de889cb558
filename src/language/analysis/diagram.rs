//! What a fork does with the tokens after the first.

use crate::grammar::Terminal;
use crate::language::NodeId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Next {
    Branch(NodeId),
    State(usize),
}

/// A decision diagram over tokens. State 0 holds the terminals that one token does not settle.
#[derive(Debug, PartialEq)]
pub(super) struct Diagram {
    pub states: Vec<Vec<(Terminal, Next)>>,
}

impl Diagram {
    pub fn state(&self, state: usize) -> &[(Terminal, Next)] {
        &self.states[state]
    }

    pub fn next(&self, state: usize, terminal: Terminal) -> Option<Next> {
        let moves = self.state(state);
        moves.binary_search_by_key(&terminal, |&(on, _)| on).ok().map(|index| moves[index].1)
    }
}
