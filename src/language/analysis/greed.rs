//! Which forks go on where they could stop.

use crate::language::{Dialect, NodeId};

impl Dialect {
    /// Whether the fork's empty branch gives way to another that the lookahead fits as well.
    pub fn is_greedy(&self, fork: NodeId) -> bool {
        let (forest, owner) = (&self.forest, self.forest[fork].owner);
        let is_groups_own =
            || forest[fork].parent.is_none() && forest.group(owner).is_some_and(|it| it.greedy);
        self.settings().extended || is_groups_own()
    }

    /// Whether it does so at the first token, so that what follows the empty branch never matters.
    pub fn is_greedy_at_once(&self, fork: NodeId) -> bool {
        self.settings().lookahead == 1 && self.is_greedy(fork)
    }
}
