//! What every method starts from: the useful rules and their sets.

use super::Grammar;
use crate::Limits;
use crate::diagnostic::Diagnostic;
use crate::grammar::{
    self, Budget, Cfg, First, Follow, Marks, Nonterminal, RuleId, Shortest, Steps, WordSet, Words,
};

/// What a word of a set costs in steps once it is written out.
const SHOWING_COST: usize = 2;
/// The same for the sets of right sides, which a report can do without.
const RULE_SET_COST: usize = 10;

/// A grammar without its unproductive rules, and then without its unreachable ones.
pub(super) struct Reduced {
    /// Only the useful rules, under the numbers that they were written with.
    pub cfg: Cfg,
    pub unproductive: Vec<Nonterminal>,
    pub unreachable: Vec<Nonterminal>,
    /// The productive rules, reachable or not.
    pub productive: Cfg,
}

impl Reduced {
    pub fn new(written: &Cfg, steps: &mut Steps) -> Self {
        let marks = grammar::productive(written, steps);
        let productive = written.restricted(|rule| marks.covers(written, rule));
        let reachable = grammar::reachable(&productive, steps);
        let (unreachable, unproductive) = written
            .nonterminals()
            .filter(|&nonterminal| !marks.has(nonterminal) || !reachable.has(nonterminal))
            .partition(|&nonterminal| marks.has(nonterminal));
        let cfg = productive.restricted(|rule| reachable.has(written.left(rule)));
        Self { cfg, unproductive, unreachable, productive }
    }
}

/// FIRST_k and FOLLOW_k. An unreachable nonterminal has a FIRST, but nothing follows it.
pub(super) struct Sets {
    pub first: First,
    pub follow: Follow,
}

impl Sets {
    fn new(
        reduced: &Reduced,
        k: usize,
        limits: &Limits,
        steps: &mut Steps,
    ) -> Result<Self, Diagnostic> {
        let budget = &mut Budget::new(limits, format!("finding FIRST and FOLLOW for k = {k}"));
        let mut first = First::new(&reduced.productive, k, budget, steps)?;
        if steps.is_on() {
            let budget = &mut Budget::new(limits, "recording FOLLOW");
            grammar::tell_textbook_follow(&reduced.cfg, first.clone(), budget, steps);
        }
        let follow = Follow::new(&reduced.cfg, &mut first, budget, steps)?;
        let sets = Self { first, follow };
        for nonterminal in reduced.cfg.nonterminals() {
            for (_, set) in sets.of(nonterminal) {
                budget.spend(SHOWING_COST * k * set.iter().count())?;
            }
        }
        Ok(sets)
    }

    pub fn of(&self, nonterminal: Nonterminal) -> [(&'static str, &WordSet); 4] {
        [
            ("FIRST", self.first.of(nonterminal)),
            ("FOLLOW", self.follow.of(nonterminal)),
            ("DLRF", self.follow.dlrf(nonterminal)),
            ("NLRF", self.follow.nlrf(nonterminal)),
        ]
    }
}

pub(super) struct Basis<'a> {
    pub grammar: &'a Grammar,
    pub limits: Limits,
    pub k: usize,
    pub reduced: Reduced,
    pub nullable: Marks,
    pub shortest: Shortest,
    /// The sets for one terminal of lookahead.
    pub sets: Sets,
    /// The sets for k terminals, if k is more than 1.
    pub deep_sets: Option<Result<Sets, Diagnostic>>,
}

impl<'a> Basis<'a> {
    pub fn new(
        grammar: &'a Grammar,
        k: usize,
        limits: &Limits,
        steps: &mut Steps,
    ) -> Result<Self, Diagnostic> {
        let reduced = Reduced::new(&grammar.cfg, steps);
        let nullable = grammar::nullable(&grammar.cfg, steps);
        // The steps are those of the sets for k, so that no algorithm is told twice.
        let deep_sets = (k > 1).then(|| Sets::new(&reduced, k, limits, steps));
        let untold = &mut Steps::off();
        let sets = Sets::new(&reduced, 1, limits, if k > 1 { untold } else { steps })?;
        let shortest = Shortest::new(&reduced.cfg);
        Ok(Self { grammar, limits: *limits, k, reduced, nullable, shortest, sets, deep_sets })
    }

    /// The grammar that the methods work on.
    pub fn cfg(&self) -> &Cfg {
        &self.reduced.cfg
    }

    pub fn sets_for_k(&self) -> Result<&Sets, Diagnostic> {
        self.deep_sets.as_ref().map_or(Ok(&self.sets), |sets| sets.as_ref().map_err(Clone::clone))
    }

    /// FIRST of each productive rule's right side, and the words that those sets are made of.
    pub fn first_of_rules(
        &self,
        sets: &Sets,
    ) -> Result<(Words, Vec<(RuleId, WordSet)>), Diagnostic> {
        let (cfg, mut first) = (&self.reduced.productive, sets.first.clone());
        let budget = &mut self.budget("finding FIRST of each right side");
        let mut found = Vec::new();
        for rule in cfg.rules() {
            let set = first.of_sequence(cfg.right(rule), budget)?;
            budget.spend(RULE_SET_COST * first.words.k() * set.iter().count())?;
            found.push((rule, set));
        }
        Ok((first.words, found))
    }

    pub fn budget(&self, what: impl Into<String>) -> Budget {
        Budget::new(&self.limits, what)
    }
}
