//! Recognises the commonest change, a macro with a keyword of its own, which disturbs nothing.

use super::{Dialect, Edge, NodeId};
use crate::grammar::Terminal;
use crate::notation::Definition;

/// A change whose rules only new terminals lead into. With an older terminal at an older node the
/// parser does what it did before, so its code for those outlives the change and the change's end.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Graft {
    /// The first node and the first terminal that are new.
    pub node: NodeId,
    pub terminal: Terminal,
    /// What else the parser's code depends on, as it was before.
    basis: Basis,
}

impl Graft {
    /// What the change will be if it passes [`Graft::took`].
    pub(super) fn propose(before: &Dialect, definitions: &[Definition]) -> Option<Self> {
        use Definition::{Keyword, Name, Production, Rule, Symbol};
        let only_adds = |definition: &_| {
            matches!(
                definition,
                Name(..) | Keyword { .. } | Symbol { .. } | Production(_) | Rule(_)
            )
        };
        definitions.iter().all(only_adds).then(|| Self {
            node: NodeId(before.forest.len() as u32),
            terminal: Terminal(before.terminals.len() as u32),
            basis: basis(before),
        })
    }

    /// Whether the nodes that were `born` hang only on roots where there was a choice already.
    pub(super) fn took(self, after: &Dialect, born: &[NodeId]) -> bool {
        let forest = &after.forest;
        let was_forked_root = |node: NodeId| {
            forest[node].parent.is_none()
                && forest.branches(node).filter(|&branch| branch < self.node).nth(1).is_some()
        };
        let hangs_well = |&node: &NodeId| match forest[node].parent {
            _ if node < self.node => false,
            Some(parent) if parent < self.node => {
                !matches!(forest[node].edge, Edge::Head | Edge::Operator(_))
                    && was_forked_root(parent)
            }
            _ => true,
        };
        basis(after) == self.basis
            && born.iter().all(hangs_well)
            && after.analysis.keeps_choices(self)
    }
}

type Basis = (u64, bool, bool);

fn basis(dialect: &Dialect) -> Basis {
    let programs = &dialect.programs;
    (dialect.lexicon.revision(), programs.may_fetch(), programs.defines_rules)
}
