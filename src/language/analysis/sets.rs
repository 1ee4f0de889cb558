//! FIRST and FOLLOW, in a form that can be undone.

use super::terminals::{Block, TerminalSet};
use crate::grammar::Nonterminal;
use crate::language::NodeId;
use crate::language::journal::{Command, Journal, Log};

/// The sets kept for each nonterminal. `Tail` is DLRF, `Exit` is NLRF, and `Follow` is both.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Set {
    First,
    Tail,
    Exit,
    Follow,
}

pub(super) type SetId = (Nonterminal, Set);

/// Where terminals spread to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Outlet {
    Set(SetId),
    /// They start this branch.
    Claim(NodeId),
    /// They may follow the empty branch of this fork.
    Pass(NodeId),
    /// They may follow the nonterminal with operators that is called at this node.
    After(NodeId),
}

#[derive(Debug, Clone, Default)]
pub(super) struct Sets {
    sets: Vec<[TerminalSet; 4]>,
    log: Log<(SetId, Block)>,
}

impl std::ops::Index<SetId> for Sets {
    type Output = TerminalSet;

    fn index(&self, (nonterminal, set): SetId) -> &TerminalSet {
        &self.sets[nonterminal.index()][set as usize]
    }
}

impl Sets {
    pub fn make_room(&mut self, nonterminals: usize) {
        self.sets.resize_with(nonterminals.max(self.sets.len()), Default::default);
    }

    /// Gives the terminals that are new to the set, if any are.
    pub fn add(&mut self, id: SetId, terminals: Block) -> Option<Block> {
        let new = self.sets[id.0.index()][id.1 as usize].add_new(terminals)?;
        self.log.record(|| (id, new));
        Some(new)
    }

    pub fn can_undo(&self) -> bool {
        self.log.can_undo()
    }
}

impl Journal for Sets {
    fn apply(&mut self, command: Command) {
        self.log.apply(command, |((nonterminal, set), terminals)| {
            self.sets[nonterminal.index()][set as usize].remove(terminals);
        });
    }
}
