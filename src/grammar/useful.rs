//! Productive, nullable and reachable nonterminals, each in time linear in the grammar.
//!
//! Choleva (2011), section 2.2.2, repeats passes over the rules. Here each rule counts the symbols
//! that it still waits for, which gives the same marks.

use std::collections::VecDeque;

use super::{Algorithm, Cfg, Nonterminal, RuleId, Step, Steps, Symbol};

const PRODUCTIVE: Algorithm = Algorithm {
    name: "productive",
    title: "Productive nonterminals",
    pseudocode: &[
        "while some rule A -> α has A unmarked and only terminals and marked symbols in α:",
        "    mark A as productive",
        "whatever is still unmarked is unproductive",
    ],
};

const NULLABLE: Algorithm = Algorithm {
    name: "nullable",
    title: "Empty: the nullable nonterminals",
    pseudocode: &[
        "while some rule A -> α has A unmarked and only marked symbols in α:",
        "    mark A as nullable",
        "whatever is still unmarked cannot derive the empty word",
    ],
};

const REACHABLE: Algorithm = Algorithm {
    name: "reachable",
    title: "Reachable nonterminals",
    pseudocode: &[
        "mark the start symbol as reachable",
        "while some rule A -> α has A marked and an unmarked nonterminal B in α:",
        "    mark B as reachable",
        "whatever is still unmarked is unreachable",
    ],
};

/// The nonterminals that have some property.
#[derive(Debug, Clone)]
pub(crate) struct Marks(Vec<bool>);

impl Marks {
    /// Terminals are never marked.
    pub fn has(&self, symbol: impl Into<Symbol>) -> bool {
        symbol.into().nonterminal().is_some_and(|nonterminal| self.0[nonterminal.index()])
    }

    /// Whether every nonterminal of the rule is marked.
    pub fn covers(&self, cfg: &Cfg, rule: RuleId) -> bool {
        let mut right = cfg.right(rule).iter().filter_map(|symbol| symbol.nonterminal());
        self.has(cfg.left(rule)) && right.all(|nonterminal| self.has(nonterminal))
    }

    /// Whether the mark is new.
    fn mark(&mut self, nonterminal: Nonterminal) -> bool {
        !std::mem::replace(&mut self.0[nonterminal.index()], true)
    }

    fn record_rest(&self, cfg: &Cfg, algorithm: &Algorithm, reason: &str, steps: &mut Steps) {
        for nonterminal in cfg.nonterminals().filter(|&nonterminal| !self.has(nonterminal)) {
            let name = cfg.name(nonterminal);
            steps.record(|| {
                let why = format!("{name} is not {}: {reason}.", algorithm.name);
                let line = algorithm.pseudocode.len();
                Step::new(line, why).cell(name, algorithm.name, vec!["no".into()])
            });
        }
    }
}

/// The nonterminals that derive some word of terminals.
pub(crate) fn productive(cfg: &Cfg, steps: &mut Steps) -> Marks {
    let marks = deriving(cfg, &PRODUCTIVE, |symbol| symbol.terminal().is_some(), steps);
    marks.record_rest(cfg, &PRODUCTIVE, "none of its rules has only productive symbols", steps);
    marks
}

/// The nonterminals that derive the empty word.
pub(crate) fn nullable(cfg: &Cfg, steps: &mut Steps) -> Marks {
    let marks = deriving(cfg, &NULLABLE, |_| false, steps);
    marks.record_rest(cfg, &NULLABLE, "none of its rules has only nullable symbols", steps);
    marks
}

/// The nonterminals that derive a word of `given` symbols.
fn deriving(
    cfg: &Cfg,
    algorithm: &'static Algorithm,
    given: impl Fn(Symbol) -> bool,
    steps: &mut Steps,
) -> Marks {
    steps.begin(algorithm);
    let occurrences = cfg.occurrences();
    let mut marks = Marks(vec![false; cfg.nonterminal_count()]);
    let mut awaited = vec![0; cfg.rule_count()];
    for rule in cfg.rules() {
        awaited[rule.index()] = cfg.right(rule).iter().filter(|&&symbol| !given(symbol)).count();
    }
    let mut ready: VecDeque<_> = cfg.rules().filter(|rule| awaited[rule.index()] == 0).collect();
    while let Some(rule) = ready.pop_front() {
        let left = cfg.left(rule);
        if !marks.mark(left) {
            continue;
        }
        steps.record(|| {
            let (name, property, shown) = (cfg.name(left), algorithm.name, cfg.show_rule(rule));
            let why = match cfg.right(rule) {
                [] => format!("{name} is {property}: {shown} has an empty right side."),
                _ => format!("{name} is {property}: so is each symbol on the right of {shown}."),
            };
            Step::new(2, why).cell(name, property, vec!["yes".into()]).by(rule)
        });
        for &(user, _) in &occurrences[left.index()] {
            awaited[user.index()] -= 1;
            if awaited[user.index()] == 0 {
                ready.push_back(user);
            }
        }
    }
    marks
}

/// The nonterminals that occur in something derived from the start symbol.
pub(crate) fn reachable(cfg: &Cfg, steps: &mut Steps) -> Marks {
    steps.begin(&REACHABLE);
    let found = |line, nonterminal: Nonterminal, reason: String| {
        let name = cfg.name(nonterminal);
        let why = format!("{name} is reachable: {reason}.");
        Step::new(line, why).cell(name, REACHABLE.name, vec!["yes".into()])
    };
    let mut marks = Marks(vec![false; cfg.nonterminal_count()]);
    marks.mark(cfg.start());
    steps.record(|| found(1, cfg.start(), "it is the start symbol".into()));
    let mut waiting = VecDeque::from([cfg.start()]);
    while let Some(left) = waiting.pop_front() {
        for &rule in cfg.rules_of(left) {
            for used in cfg.right(rule).iter().filter_map(|symbol| symbol.nonterminal()) {
                if marks.mark(used) {
                    let reason = || format!("it is on the right of {}", cfg.show_rule(rule));
                    steps.record(|| found(3, used, reason()).by(rule));
                    waiting.push_back(used);
                }
            }
        }
    }
    marks.record_rest(cfg, &REACHABLE, "no rule of a reachable nonterminal uses it", steps);
    marks
}
