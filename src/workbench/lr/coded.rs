//! The coded shift/reduce method of the Zagreb paper (2007).
//!
//! A stack entry is a *code*: a prefix of a right side that the stack ends in. Put gives the longest
//! code that is possible, and the action depends on the top code and one token. The paper fills
//! its tables by hand; here "possible" is found by running the LALR(1) machine beside the codes.
//! A code does whatever any state that it stands for would do, so without conflicts the two parsers
//! take the same steps on every word of the language.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use foldhash::{HashMap, HashSet};
use smol_str::{SmolStr, format_smolstr};

use super::machine::{Machine, Row};
use super::table::Table;
use super::{State, all_terminals};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Algorithm, Budget, Cfg, RuleId, Step, Steps, Symbol};

const BOTTOM: &str = "∇";

/// What a code and a state that go together cost in steps, for the memory that they keep.
const PAIR_COST: usize = 4;

const CODES: Algorithm = Algorithm {
    name: "codes",
    title: "Codes",
    pseudocode: &[
        "give a code to the stack bottom ∇, and to the start symbol on it",
        "give a code to each distinct non-empty prefix of a right side",
    ],
};

const PUT: Algorithm = Algorithm {
    name: "put",
    title: "The Put table",
    pseudocode: &[
        "repeat until nothing changes, for each code c and each symbol X that can come after it:",
        "    Put[c, X] = the longest code that the stack can then end in",
    ],
};

const ACTIONS: Algorithm = Algorithm {
    name: "coded-actions",
    title: "The shift/reduce table",
    pseudocode: &[
        "for each code c and each terminal a:",
        "    if Put[c, a] is filled: shift",
        "    if c ends in a right side, and a can follow its rule there: reduce; on ∇ S, accept",
    ],
};

#[derive(Debug, Clone, Copy)]
struct Code {
    /// The code is the first `length` symbols of this rule.
    rule: RuleId,
    length: usize,
}

pub(super) struct Codes {
    all: Vec<Code>,
    /// For each rule, the code of each of its prefixes.
    of_prefix: Vec<Vec<State>>,
}

impl Codes {
    /// The stack that a code stands for.
    pub fn show(&self, cfg: &Cfg, code: State) -> String {
        const MOST_SHOWN: usize = 40;
        let Code { rule, length } = self.all[code as usize];
        let shown = cfg.show(&cfg.right(rule)[length.saturating_sub(MOST_SHOWN)..length]);
        match (rule, length) {
            (RuleId::ACCEPT, 0) => BOTTOM.into(),
            (RuleId::ACCEPT, _) => format!("{BOTTOM} {shown}"),
            (_, ..=MOST_SHOWN) => shown,
            _ => format!("… {shown}"),
        }
    }

    /// The symbol that a code puts on the stack.
    pub fn symbol(&self, cfg: &Cfg, code: State) -> Option<Symbol> {
        let Code { rule, length } = self.all[code as usize];
        cfg.right(rule)[..length].last().copied()
    }

    /// The bottom counts, so `∇ S` is longer than `S`.
    fn length(&self, code: State) -> usize {
        let Code { rule, length } = self.all[code as usize];
        length + usize::from(rule == RuleId::ACCEPT)
    }

    fn new(cfg: &Cfg, steps: &mut Steps) -> (Self, Vec<SmolStr>) {
        steps.begin(&CODES);
        let all = [0, 1].map(|length| Code { rule: RuleId::ACCEPT, length }).to_vec();
        let mut codes = Self { all, of_prefix: vec![Vec::new(); cfg.rule_count()] };
        codes.of_prefix[0] = vec![0, 1];
        let mut longer = HashMap::default();
        for rule in cfg.rules() {
            let mut prefixes = vec![0];
            for (at, &symbol) in cfg.right(rule).iter().enumerate() {
                prefixes.push(*longer.entry((prefixes[at], symbol)).or_insert_with(|| {
                    codes.all.push(Code { rule, length: at + 1 });
                    codes.all.len() as State - 1
                }));
            }
            codes.of_prefix[rule.index()] = prefixes;
        }
        let (mut names, mut uses) = (Vec::new(), HashMap::default());
        for (code, &Code { rule, .. }) in (0..).zip(&codes.all) {
            let name = codes.symbol(cfg, code).map_or(BOTTOM.into(), |symbol| {
                let index = uses.entry(symbol).and_modify(|index| *index += 1).or_insert(1);
                format_smolstr!("{}_{index}", cfg.name(symbol))
            });
            steps.record(|| {
                let stack = codes.show(cfg, code);
                let step = match rule {
                    RuleId::ACCEPT => Step::new(1, format!("The whole stack can be {stack}.")),
                    _ => Step::new(2, format!("{stack} begins {}.", cfg.show_rule(rule))).by(rule),
                };
                step.cell(&name, "stack", vec![stack])
            });
            names.push(name);
        }
        (codes, names)
    }

    /// The longest code that the stack is known to end in, in each state of the LR machine.
    fn of_states(&self, lalr: &Table) -> Vec<State> {
        let longest = |&state: &usize| {
            let kernel = lalr.automaton.states[state].kernel.iter();
            let codes = kernel.map(|item| self.of_prefix[item.rule.index()][item.dot as usize]);
            codes.max_by_key(|&code| self.length(code)).unwrap_or_default()
        };
        lalr.item_sets.iter().map(longest).collect()
    }
}

/// The codes and their machine, with the LR states that each code stands for.
pub(super) struct Coded {
    pub codes: Codes,
    pub states: Vec<Vec<State>>,
    /// The LALR(1) machine.
    pub guide: Machine,
}

/// Replaces the machine of `lalr` with the coded one.
pub(super) fn encode(
    cfg: &Cfg,
    lalr: &mut Table,
    budget: &mut Budget,
    steps: &mut Steps,
) -> Result<Coded, Diagnostic> {
    let (codes, names) = Codes::new(cfg, steps);
    let own_codes = codes.of_states(lalr);
    let guide = std::mem::replace(&mut lalr.machine, Machine { rows: Vec::new(), names });
    let mut coded = Coded { codes, states: Vec::new(), guide };
    let mut put = vec![BTreeMap::new(); coded.codes.all.len()];
    steps.begin(&PUT);
    while coded.walk(cfg, &own_codes, &lalr.machine, &mut put, budget, steps)? {}
    steps.begin(&ACTIONS);
    for (code, put) in (0..).zip(put) {
        let row = coded.row(code, &put, budget)?;
        budget.spend(cfg.terminal_count() / 8)?;
        for terminal in all_terminals(cfg).filter(|&it| row.actions(it).next().is_some()) {
            steps.record(|| {
                let (stack, name) = (coded.codes.show(cfg, code), cfg.name(terminal));
                let value = lalr.machine.cell(&row, terminal);
                let (line, why) = match (value.len(), row.target(terminal)) {
                    (1, Some(_)) => (2, format!("{name} can go on after {stack}.")),
                    (1, None) => (3, format!("{stack} ends a rule that {name} can follow.")),
                    _ => (3, format!("After {stack}, {name} allows several actions: a conflict.")),
                };
                Step::new(line, why).cell(lalr.machine.name(code), name, value)
            });
        }
        lalr.machine.rows.push(row);
    }
    Ok(coded)
}

impl Coded {
    /// Visits every code and state that can be on top together, lengthening Put on the way. Tells
    /// whether a cell that was in use changed, which makes what the walk found out of date.
    fn walk(
        &mut self,
        cfg: &Cfg,
        own_codes: &[State],
        named: &Machine,
        put: &mut [BTreeMap<Symbol, State>],
        budget: &mut Budget,
        steps: &mut Steps,
    ) -> Result<bool, Diagnostic> {
        self.states = vec![Vec::new(); put.len()];
        let mut seen = HashSet::from_iter([(0, 0)]);
        let mut waiting = std::collections::VecDeque::from([(0, 0)]);
        let mut is_stale = false;
        while let Some((code, state)) = waiting.pop_front() {
            self.states[code as usize].push(state);
            let moves = &self.guide.rows[state as usize].moves;
            budget.spend(PAIR_COST + moves.len())?;
            for &(symbol, target) in moves {
                let possible = own_codes[target as usize];
                let cell = put[code as usize].entry(symbol).or_insert(0);
                if *cell == 0 || self.codes.length(possible) > self.codes.length(*cell) {
                    is_stale |= std::mem::replace(cell, possible) != 0;
                    steps.record(|| {
                        let (name, stack) = (cfg.name(symbol), self.codes.show(cfg, possible));
                        let top = self.codes.show(cfg, code);
                        let why = format!("With {name} put on {top}, the stack ends in {stack}.");
                        let value = vec![named.name(possible).into()];
                        Step::new(2, why).cell(named.name(code), name, value)
                    });
                }
                if seen.insert((*cell, target)) {
                    waiting.push_back((*cell, target));
                }
            }
        }
        Ok(is_stale)
    }

    /// Cells of Put that only an earlier walk used are left out.
    fn row(
        &self,
        code: State,
        put: &BTreeMap<Symbol, State>,
        budget: &mut Budget,
    ) -> Result<Row, Diagnostic> {
        let mut symbols = HashSet::default();
        let mut reductions = BTreeMap::<_, FixedBitSet>::new();
        for &state in &self.states[code as usize] {
            let row = &self.guide.rows[state as usize];
            symbols.extend(row.moves.iter().map(|&(symbol, _)| symbol));
            for (rule, on) in &row.reductions {
                budget.spend_bits(on.len())?;
                reductions.entry(*rule).or_default().union_with(on);
            }
        }
        let moves = put.iter().filter(|(symbol, _)| symbols.contains(*symbol));
        let moves = moves.map(|(&symbol, &target)| (symbol, target)).collect();
        Ok(Row { moves, reductions: reductions.into_iter().collect() })
    }
}
