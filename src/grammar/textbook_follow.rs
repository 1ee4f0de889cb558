//! FOLLOW as a textbook finds it, in passes over the rules: Choleva (2011), algorithm 2.3.4.
//!
//! It is only for the record of steps. [`Follow`](super::Follow) finds the same sets, and their parts.

use std::collections::BTreeSet;

use super::{Algorithm, Budget, Cfg, First, RuleId, Step, Steps, Symbol, Terminal, Word, WordSet};
use crate::diagnostic::Diagnostic;

const FOLLOW: Algorithm = Algorithm {
    name: "textbook-follow",
    title: "FOLLOW",
    pseudocode: &[
        "FOLLOW(S) = {$} for the start symbol; every other set is empty",
        "repeat until a pass changes nothing, for each nonterminal B in a rule A -> α B β:",
        "    add FIRST(β), without ε, to FOLLOW(B)",
        "    if β is empty or can derive ε: add FOLLOW(A) to FOLLOW(B)",
    ],
};

const FOLLOW_K: Algorithm = Algorithm {
    pseudocode: &[
        FOLLOW.pseudocode[0],
        FOLLOW.pseudocode[1],
        "    add the words of FIRST(β) that have k terminals to FOLLOW(B)",
        "    add each shorter one · FOLLOW(A), cut to k terminals, to FOLLOW(B)",
    ],
    ..FOLLOW
};

pub(crate) fn tell_textbook_follow(
    cfg: &Cfg,
    first: First,
    budget: &mut Budget,
    steps: &mut Steps,
) {
    steps.begin(if first.words.k() == 1 { &FOLLOW } else { &FOLLOW_K });
    let mut sets = vec![WordSet::default(); cfg.nonterminal_count()];
    sets[cfg.start().index()].insert(Word::of(Terminal::END));
    steps.record(|| {
        let name = cfg.name(cfg.start());
        let why = format!("The end of input follows the start symbol {name}.");
        Step::new(1, why).cell(name, "FOLLOW", vec!["$".into()])
    });
    let mut passes = Passes { cfg, first, sets, waiting: cfg.rules().collect(), number: 1 };
    if passes.run(budget, steps).is_err() {
        steps.break_off();
    }
}

struct Passes<'a> {
    cfg: &'a Cfg,
    first: First,
    sets: Vec<WordSet>,
    /// A pass skips the other rules: they would add nothing, since their left side's set is as it was.
    waiting: BTreeSet<RuleId>,
    number: usize,
}

impl Passes<'_> {
    fn run(&mut self, budget: &mut Budget, steps: &mut Steps) -> Result<(), Diagnostic> {
        while !self.waiting.is_empty() {
            let mut next = 0;
            while let Some(&rule) = self.waiting.range(RuleId(next)..).next() {
                self.waiting.remove(&rule);
                next = rule.0 + 1;
                for at in 0..self.cfg.right(rule).len() {
                    self.visit(rule, at, budget, steps)?;
                }
            }
            self.number += 1;
        }
        Ok(())
    }

    fn visit(
        &mut self,
        rule: RuleId,
        at: usize,
        budget: &mut Budget,
        steps: &mut Steps,
    ) -> Result<(), Diagnostic> {
        let cfg = self.cfg;
        let Symbol::Nonterminal(used) = cfg.right(rule)[at] else { return Ok(()) };
        let (left, rest) = (cfg.left(rule), &cfg.right(rule)[at + 1..]);
        let own = self.first.of_sequence(rest, budget)?;
        let words = &mut self.first.words;
        let whole = words.concat(&own, &WordSet::default(), budget)?;
        let continued = words.concat(&own, &self.sets[left.index()], budget)?;
        for (line, found) in [(3, whole), (4, continued)] {
            if !self.sets[used.index()].absorb(&found) {
                continue;
            }
            budget.spend(cfg.rules_of(used).len())?;
            self.waiting.extend(cfg.rules_of(used));
            steps.record(|| {
                let (name, left, after) = (cfg.name(used), cfg.name(left), cfg.show(rest));
                let reason = match line {
                    3 => format!("{name} stands before {after}, so FIRST({after}) follows it"),
                    _ if rest.is_empty() => format!("{name} is last, so FOLLOW({left}) follows it"),
                    _ if words.k() == 1 => {
                        format!("{after} can be empty, so FOLLOW({left}) follows {name}")
                    }
                    _ => format!("{after} can be short, so FOLLOW({left}) counts for {name}"),
                };
                let why = format!("Pass {}: in {}, {reason}.", self.number, cfg.show_rule(rule));
                let value = words.show(cfg, &self.sets[used.index()]);
                Step::new(line, why).cell(name, "FOLLOW", value).by(rule)
            });
        }
        Ok(())
    }
}
