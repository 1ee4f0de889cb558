//! A shortest word for each nonterminal, by Knuth's generalisation of Dijkstra's algorithm (1977).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Cfg, RuleId, Symbol, Terminal};

#[derive(Debug, Clone)]
pub(crate) struct Shortest {
    /// The length, and the rule that attains it; nothing for an unproductive nonterminal.
    best: Vec<Option<(u64, RuleId)>>,
}

impl Shortest {
    pub fn new(cfg: &Cfg) -> Self {
        let mut shortest = Self { best: vec![None; cfg.nonterminal_count()] };
        let occurrences = cfg.occurrences();
        let mut awaited = vec![0_usize; cfg.rule_count()];
        occurrences.iter().flatten().for_each(|(rule, _)| awaited[rule.index()] += 1);
        let ready = cfg.rules().filter(|rule| awaited[rule.index()] == 0);
        let mut ready: BinaryHeap<_> =
            ready.map(|rule| Reverse((shortest.length(cfg.right(rule)), rule))).collect();
        while let Some(Reverse((length, rule))) = ready.pop() {
            let left = cfg.left(rule).index();
            if shortest.best[left].is_some() {
                continue;
            }
            shortest.best[left] = Some((length, rule));
            for &(user, _) in &occurrences[left] {
                awaited[user.index()] -= 1;
                if awaited[user.index()] == 0 {
                    ready.push(Reverse((shortest.length(cfg.right(user)), user)));
                }
            }
        }
        shortest
    }

    /// The length of a shortest word of `symbols`. It saturates, as it does if there is no word.
    pub fn length(&self, symbols: &[Symbol]) -> u64 {
        let length = |symbol: &Symbol| match symbol {
            Symbol::Terminal(_) => 1,
            Symbol::Nonterminal(inner) => self.best[inner.index()].map_or(u64::MAX, |best| best.0),
        };
        symbols.iter().map(length).fold(0, u64::saturating_add)
    }

    /// A shortest word of `symbols`, lazily, since it can be exponentially long.
    pub fn word(&self, cfg: &Cfg, symbols: &[Symbol]) -> impl Iterator<Item = Terminal> {
        let mut pending: Vec<_> = symbols.iter().rev().copied().collect();
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Symbol::Terminal(terminal) => return Some(terminal),
                    Symbol::Nonterminal(inner) => {
                        if let Some((1.., rule)) = self.best[inner.index()] {
                            pending.extend(cfg.right(rule).iter().rev());
                        }
                    }
                }
            }
        })
    }
}
