//! Finishes a text that ends too soon.

use crate::grammar::{Cfg, Shortest, Symbol, Terminal};
use crate::language::{Dialect, NodeId};

/// The shortest words of the grammar, and the epoch of the code that they are good for.
#[derive(Default)]
pub(crate) struct Endings(Option<(u64, Cfg, Shortest)>);

impl Endings {
    /// The first terminal of a shortest way to end the text from a node, under which the open rules
    /// return to these.
    pub fn first_terminal(
        &mut self,
        dialect: &Dialect,
        epoch: u64,
        mut node: NodeId,
        mut returns: impl Iterator<Item = NodeId>,
    ) -> Option<Terminal> {
        self.0.take_if(|(made, ..)| *made != epoch);
        let (_, cfg, shortest) = self.0.get_or_insert_with(|| {
            let cfg = dialect.grammar().0;
            let shortest = Shortest::new(&cfg);
            (epoch, cfg, shortest)
        });
        let forest = &dialect.forest;
        while node != NodeId::BOTTOM {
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
                if shortest.length(&symbols) > 0 {
                    return shortest
                        .word(cfg, &symbols)
                        .next()
                        .filter(|&first| first != dialect.setup().eof());
                }
            }
            node = forest.trees(forest[node].owner).site.or_else(|| returns.next())?;
        }
        None
    }
}
