//! FOLLOW_k and its two parts, DLRF_k and NLRF_k: Šašek (2007), definitions 2.9, 2.16 and 2.17.

use super::worklist::Worklist;
use super::{
    Algorithm, Budget, Cfg, First, Nonterminal, Step, Steps, Symbol, Terminal, Word, WordSet,
};
use crate::diagnostic::Diagnostic;

const FOLLOW: Algorithm = Algorithm {
    name: "follow",
    title: "FOLLOW, DLRF and NLRF",
    pseudocode: &[
        "NLRF(S) = {$} for the start symbol; every other set is empty",
        "repeat until no set grows, for each nonterminal B in a rule A -> α B β:",
        "    if the rule is B -> B β: add FIRST(β) · FOLLOW(A) to DLRF(B)",
        "    otherwise: add FIRST(β) · FOLLOW(A) to NLRF(B)",
        "    FOLLOW(B) = DLRF(B) ∪ NLRF(B)",
    ],
};

/// The k terminals that can come after each nonterminal, as words of the [`First`] it was made with.
#[derive(Debug, Clone)]
pub(crate) struct Follow {
    all: Vec<WordSet>,
    dlrf: Vec<WordSet>,
    nlrf: Vec<WordSet>,
}

impl Follow {
    /// Every rule of `cfg` counts, reachable or not.
    pub fn new(
        cfg: &Cfg,
        first: &mut First,
        budget: &mut Budget,
        steps: &mut Steps,
    ) -> Result<Self, Diagnostic> {
        steps.begin(&FOLLOW);
        let empty = vec![WordSet::default(); cfg.nonterminal_count()];
        let (mut all, mut dlrf, mut nlrf) = (empty.clone(), empty.clone(), empty);
        for (column, sets) in [("NLRF", &mut nlrf), ("FOLLOW", &mut all)] {
            sets[cfg.start().index()].insert(Word::of(Terminal::END));
            steps.record(|| {
                let name = cfg.name(cfg.start());
                let why = format!("The end of input follows the start symbol {name}.");
                Step::new(1, why).cell(name, column, vec!["$".into()])
            });
        }
        let mut worklist = Worklist::of_all(cfg);
        while let Some(rule) = worklist.take() {
            let (left, right) = (cfg.left(rule), cfg.right(rule));
            let mut after = all[left.index()].clone();
            let leftmost = right.iter().position(|symbol| symbol.nonterminal().is_some());
            for position in (leftmost.unwrap_or(right.len())..right.len()).rev() {
                if let Some(&next) = right.get(position + 1) {
                    after = first.before(next, &after, budget)?;
                }
                let Symbol::Nonterminal(used) = right[position] else { continue };
                budget.spend(1)?;
                let (line, column, part) = match position == 0 && used == left {
                    true => (3, "DLRF", &mut dlrf[used.index()]),
                    false => (4, "NLRF", &mut nlrf[used.index()]),
                };
                if !part.absorb(&after) {
                    continue;
                }
                let step = |line, column, set: &WordSet| {
                    let (name, item) = (cfg.name(used), cfg.show_item(rule, position + 1));
                    let found = first.words.show(cfg, &after).join(", ");
                    let why = format!("In {item}, {{ {found} }} can come after {name}.");
                    Step::new(line, why).cell(name, column, first.words.show(cfg, set)).by(rule)
                };
                steps.record(|| step(line, column, part));
                if all[used.index()].absorb(&after) {
                    steps.record(|| step(5, "FOLLOW", &all[used.index()]));
                    budget.spend(cfg.rules_of(used).len())?;
                    worklist.add(cfg.rules_of(used).iter().copied());
                }
            }
        }
        Ok(Self { all, dlrf, nlrf })
    }

    pub fn of(&self, nonterminal: Nonterminal) -> &WordSet {
        &self.all[nonterminal.index()]
    }

    /// What starts the tail of a directly left-recursive rule.
    pub fn dlrf(&self, nonterminal: Nonterminal) -> &WordSet {
        &self.dlrf[nonterminal.index()]
    }

    /// What follows anywhere else.
    pub fn nlrf(&self, nonterminal: Nonterminal) -> &WordSet {
        &self.nlrf[nonterminal.index()]
    }
}
