//! FIRST_k: Šašek (2007), definition 2.8, as a least fixed point.

use std::borrow::Cow;

use super::worklist::Worklist;
use super::{Algorithm, Budget, Cfg, Nonterminal, Step, Steps, Symbol, Word, WordSet, Words};
use crate::diagnostic::Diagnostic;

const FIRST: Algorithm = Algorithm {
    name: "first",
    title: "FIRST",
    pseudocode: &[
        "FIRST(a) = {a} for each terminal; FIRST(A) = {} for each nonterminal",
        "repeat until no set grows, for each rule A -> X1 … Xn:",
        "    add FIRST(X1) · … · FIRST(Xn), each word cut to k terminals, to FIRST(A)",
    ],
};

/// The first k terminals of what each nonterminal derives. A nullable one has the empty word.
#[derive(Debug, Clone)]
pub(crate) struct First {
    pub words: Words,
    sets: Vec<WordSet>,
}

impl First {
    pub fn new(
        cfg: &Cfg,
        k: usize,
        budget: &mut Budget,
        steps: &mut Steps,
    ) -> Result<Self, Diagnostic> {
        steps.begin(&FIRST);
        let sets = vec![WordSet::default(); cfg.nonterminal_count()];
        let mut first = Self { words: Words::new(cfg, k), sets };
        let occurrences = cfg.occurrences();
        let mut worklist = Worklist::of_all(cfg);
        while let Some(rule) = worklist.take() {
            let left = cfg.left(rule);
            let found = first.of_sequence(cfg.right(rule), budget)?;
            if first.sets[left.index()].absorb(&found) {
                budget.spend(occurrences[left.index()].len())?;
                worklist.add(occurrences[left.index()].iter().map(|&(user, _)| user));
                steps.record(|| {
                    let (name, shown) = (cfg.name(left), cfg.show_rule(rule));
                    let found = first.words.show(cfg, &found).join(", ");
                    let why = format!("By {shown}, {name} can begin with {{ {found} }}.");
                    let value = first.words.show(cfg, first.of(left));
                    Step::new(3, why).cell(name, "FIRST", value).by(rule)
                });
            }
        }
        Ok(first)
    }

    pub fn of(&self, nonterminal: Nonterminal) -> &WordSet {
        &self.sets[nonterminal.index()]
    }

    pub fn of_sequence(
        &mut self,
        symbols: &[Symbol],
        budget: &mut Budget,
    ) -> Result<WordSet, Diagnostic> {
        let mut found = WordSet::of(Word::EMPTY);
        for &symbol in symbols {
            if !self.words.is_open(&found) {
                break;
            }
            found = self.words.concat(&found, &of_symbol(&self.sets, symbol), budget)?;
        }
        Ok(found)
    }

    /// FIRST_k of `symbol` followed by any word of `rest`.
    pub fn before(
        &mut self,
        symbol: Symbol,
        rest: &WordSet,
        budget: &mut Budget,
    ) -> Result<WordSet, Diagnostic> {
        self.words.concat(&of_symbol(&self.sets, symbol), rest, budget)
    }
}

fn of_symbol(sets: &[WordSet], symbol: Symbol) -> Cow<'_, WordSet> {
    match symbol {
        Symbol::Terminal(terminal) => Cow::Owned(WordSet::of(Word::of(terminal))),
        Symbol::Nonterminal(nonterminal) => Cow::Borrowed(&sets[nonterminal.index()]),
    }
}
