//! Which forks go on where they could stop.

use crate::language::{Dialect, NodeId};

impl Dialect {
    /// Whether the fork's empty branch gives way to another that the lookahead fits as well.
    pub fn is_greedy(&self, _fork: NodeId) -> bool {
        self.settings().extended
    }

    /// Whether it does so at the first token, so that what follows the empty branch never matters.
    pub fn is_greedy_at_once(&self, fork: NodeId) -> bool {
        self.settings().lookahead == 1 && self.is_greedy(fork)
    }
}
