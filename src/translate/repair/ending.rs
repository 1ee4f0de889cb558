//! Finishes a text that ends too soon.

use crate::grammar::{Cfg, Shortest, Symbol, Terminal};
use crate::language::{Dialect, NodeId};

/// A fork that looks past one token must see that many of the ending, or it may turn away from it.
const MOST_FORESEEN: usize = 64;

/// The shortest words of the grammar, and the epoch of the code that they are good for.
#[derive(Default)]
pub(crate) struct Endings(Option<(u64, Cfg, Shortest)>);

impl Endings {
    /// The first terminals of a shortest way to end the text from a node, under which the open rules
    /// return to these. Nothing if no terminal would help.
    pub fn first_terminals(
        &mut self,
        dialect: &Dialect,
        epoch: u64,
        mut node: NodeId,
        mut returns: impl Iterator<Item = NodeId>,
    ) -> Option<Vec<Terminal>> {
        self.0.take_if(|(made, ..)| *made != epoch);
        let (_, cfg, shortest) = self.0.get_or_insert_with(|| {
            let cfg = dialect.grammar().0;
            let shortest = Shortest::new(&cfg);
            (epoch, cfg, shortest)
        });
        let (forest, mut terminals) = (&dialect.forest, Vec::new());
        let most = if dialect.settings().lookahead > 1 { MOST_FORESEEN } else { 1 };
        while node != NodeId::BOTTOM && terminals.len() < most {
            if !forest.is_tail_root(node) {
                let rest = |end| {
                    let path = forest.path_up(end).take_while(|&step| step != node);
                    let mut symbols: Vec<Symbol> =
                        path.filter_map(|step| dialect.symbol(step)).collect();
                    symbols.reverse();
                    symbols
                };
                let symbols =
                    forest.ends(node).map(rest).min_by_key(|symbols| shortest.length(symbols))?;
                terminals.extend(shortest.word(cfg, &symbols).take(most - terminals.len()));
            }
            let outer = forest.trees(forest[node].owner).site.or_else(|| returns.next());
            node = outer.unwrap_or(NodeId::BOTTOM);
        }
        let eof = dialect.setup().eof();
        terminals.truncate(terminals.iter().take_while(|&&terminal| terminal != eof).count());
        (!terminals.is_empty()).then_some(terminals)
    }
}
