//! LL(1) and strong LL(k): Predict sets and the table, after Choleva (2011) and Šašek (2007),
//! definition 2.11.

mod parse;
mod show;

use foldhash::HashMap;
use serde_json::Value;
use smallvec::SmallVec;

use super::basis::{Basis, Sets};
use super::conflict::{Conflict, Situation};
use super::context::Contexts;
use super::page::Page;
use super::tables::Tables;
use super::trace::Trace;
use crate::diagnostic::Diagnostic;
use crate::grammar::{
    Algorithm, Budget, First, Nonterminal, RuleId, Step, Steps, Terminal, Word, WordSet,
};

/// What a filled cell costs in steps, for the memory that it keeps.
const CELL_COST: usize = 4;

const PREDICT: Algorithm = Algorithm {
    name: "predict",
    title: "Predict",
    pseudocode: &[
        "for each rule A -> α:",
        "    if each word of FIRST(α) has k terminals: Predict = FIRST(α)",
        "    otherwise: Predict = FIRST(α) · FOLLOW(A), each word cut to k terminals",
    ],
};

const TABLE: Algorithm = Algorithm {
    name: "ll-table",
    title: "The LL table",
    pseudocode: &[
        "for each rule A -> α and each word w that predicts it:",
        "    if the cell [A, w] is empty: put the rule there",
        "    otherwise: add the rule, and report a conflict",
    ],
};

type Lookahead = SmallVec<[Terminal; 4]>;
type Rules = SmallVec<[RuleId; 2]>;

pub(super) struct Table<'a> {
    basis: &'a Basis<'a>,
    /// A copy that also knows the words of `predict`.
    first: First,
    predict: Vec<WordSet>,
    /// The filled cells of each nonterminal.
    rows: Vec<HashMap<Word, Rules>>,
}

impl<'a> Table<'a> {
    pub fn new(
        basis: &'a Basis<'a>,
        sets: &Sets,
        budget: &mut Budget,
        steps: &mut Steps,
    ) -> Result<Self, Diagnostic> {
        let cfg = basis.cfg();
        let mut table = Self {
            basis,
            first: sets.first.clone(),
            predict: vec![WordSet::default(); cfg.rule_count()],
            rows: vec![HashMap::default(); cfg.nonterminal_count()],
        };
        table.find_predict(sets, budget, steps)?;
        table.fill(budget, steps)?;
        Ok(table)
    }

    fn find_predict(
        &mut self,
        sets: &Sets,
        budget: &mut Budget,
        steps: &mut Steps,
    ) -> Result<(), Diagnostic> {
        steps.begin(&PREDICT);
        let cfg = self.basis.cfg();
        for rule in cfg.rules() {
            let own = self.first.of_sequence(cfg.right(rule), budget)?;
            let words = &mut self.first.words;
            let predict = words.concat(&own, sets.follow.of(cfg.left(rule)), budget)?;
            steps.record(|| {
                let (shown, left) = (cfg.show_rule(rule), cfg.name(cfg.left(rule)));
                let step = match words.is_open(&own) {
                    false => Step::new(2, format!("FIRST of its right side predicts {shown}.")),
                    true => Step::new(
                        3,
                        format!("{shown} can end within the lookahead, so FOLLOW({left}) counts."),
                    ),
                };
                step.cell(rule.0, "Predict", words.show(cfg, &predict)).by(rule)
            });
            self.predict[rule.index()] = predict;
        }
        Ok(())
    }

    fn fill(&mut self, budget: &mut Budget, steps: &mut Steps) -> Result<(), Diagnostic> {
        steps.begin(&TABLE);
        let cfg = self.basis.cfg();
        for rule in cfg.rules() {
            let left = cfg.left(rule);
            for word in self.predict[rule.index()].iter() {
                budget.spend(CELL_COST)?;
                let cell = self.rows[left.index()].entry(word).or_default();
                cell.push(rule);
                steps.record(|| {
                    let word = cfg.show(&self.first.words.terminals(word));
                    let (line, outcome) = match cell[..] {
                        [earlier, _, ..] => {
                            (3, format!(", but also rule {}: a conflict", earlier.0))
                        }
                        _ => (2, String::new()),
                    };
                    let why = format!("{word} predicts {}{outcome}.", cfg.show_rule(rule));
                    let value = cell.iter().map(|rule| rule.0.to_string()).collect();
                    Step::new(line, why).cell(cfg.name(left), word, value).by(rule)
                });
            }
        }
        Ok(())
    }

    fn cell(&self, nonterminal: Nonterminal, lookahead: &[Terminal]) -> &[RuleId] {
        let word = self.first.words.find(lookahead);
        word.and_then(|word| self.rows[nonterminal.index()].get(&word)).map_or(&[], |rules| rules)
    }

    /// The filled cells of a row, in order.
    fn row(&self, nonterminal: Nonterminal) -> impl Iterator<Item = (Lookahead, &[RuleId])> {
        let words = self.first.words.sorted(self.rows[nonterminal.index()].keys().copied());
        words.into_iter().map(move |word| {
            let rules = self.cell(nonterminal, &word);
            (word, rules)
        })
    }
}

impl Tables for Table<'_> {
    fn conflict_count(&self) -> usize {
        self.rows.iter().flat_map(HashMap::values).filter(|rules| rules.len() > 1).count()
    }

    fn explain(
        &self,
        wanted: usize,
        found: &mut Vec<Conflict>,
        budget: &mut Budget,
    ) -> Result<(), Diagnostic> {
        let cfg = self.basis.cfg();
        let contexts = Contexts::new(self.basis, &self.first, budget)?;
        let mut first = self.first.clone();
        let cells =
            cfg.nonterminals().flat_map(|left| self.row(left).map(move |cell| (left, cell)));
        for (left, (lookahead, rules)) in cells.filter(|(_, cell)| cell.1.len() > 1).take(wanted) {
            let tails = rules.iter().map(|&rule| cfg.right(rule));
            let before = &contexts.before(left, tails, &lookahead, budget)?;
            let (mut choices, mut by_first) = (Vec::new(), 0);
            for &rule in rules {
                let own = first.of_sequence(cfg.right(rule), budget)?;
                let begins = first.words.find(&lookahead).is_some_and(|word| own.contains(word));
                by_first += usize::from(begins);
                let reason = if begins { "FIRST" } else { "FOLLOW" };
                let shown = cfg.show_rule(rule);
                choices.push((rule, format!("expand by rule {} ({reason}): {shown}", rule.0)));
            }
            let kind = ["follow/follow", "first/follow", "first/first"][by_first.min(2)];
            let row = cfg.name(left).to_owned();
            let situation = Situation { place: row.clone(), row, before, lookahead: &lookahead };
            found.push(Conflict::new(self.basis, kind, situation, choices, budget)?);
        }
        Ok(())
    }

    fn parse(&self, trace: &mut Trace<'_>) -> Result<(), Diagnostic> {
        parse::run(self, trace)
    }

    fn write(&self, page: &mut Page) {
        show::write(self, page);
    }

    fn json(&self, _: &mut Budget) -> Result<Value, Diagnostic> {
        Ok(show::json(self))
    }
}
