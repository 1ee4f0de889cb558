//! Fills the action and goto tables from an automaton, and lets precedence settle what it can.

use fixedbitset::FixedBitSet;

use super::automaton::Automaton;
use super::machine::{Machine, Row};
use super::{State, lalr, terminal_set, terminals_in};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Algorithm, Budget, Cfg, RuleId, Step, Steps, Symbol, Terminal};
use crate::workbench::Method;
use crate::workbench::basis::Basis;
use crate::workbench::precedence::Precedences;

const TABLE: Algorithm = Algorithm {
    name: "lr-table",
    title: "The action and goto tables",
    pseudocode: &[
        "for each state:",
        "    for each move on a terminal a: shift on a",
        "    for each move on a nonterminal A: fill in the goto on A",
        "    for each item A -> α •: reduce on each of its lookaheads; by rule 0, accept",
        "    where a shift meets a reduction and both have a precedence: keep the stronger",
        "drop the states that only a removed shift led to",
    ],
};

/// A shift/reduce conflict that precedence settled.
#[derive(Debug, Clone, Copy)]
pub(super) struct Settled {
    pub state: State,
    pub terminal: Terminal,
    pub rule: RuleId,
    /// "shift", "reduce" or "error".
    pub outcome: &'static str,
    pub reason: &'static str,
}

pub(super) struct Table {
    pub automaton: Automaton,
    pub machine: Machine,
    /// The automaton's number for each row. It differs once a state has been dropped.
    pub item_sets: Vec<usize>,
    pub settled: Vec<Settled>,
}

impl Table {
    pub fn new(
        basis: &Basis<'_>,
        method: Method,
        budget: &mut Budget,
        steps: &mut Steps,
    ) -> Result<Self, Diagnostic> {
        let cfg = basis.cfg();
        let automaton = Automaton::new(basis, method == Method::Lr1, budget, steps)?;
        let lookaheads = match method {
            Method::Lalr1 => lalr::lookaheads(basis, &automaton, budget, steps)?,
            _ => simple_lookaheads(basis, &automaton, method, budget)?,
        };
        let item_sets = (0..automaton.states.len()).collect();
        let mut table = Self { automaton, machine: Machine::default(), item_sets, settled: vec![] };
        steps.begin(&TABLE);
        for (state, lookaheads) in lookaheads.into_iter().enumerate() {
            let mut row = table.fill(cfg, state, lookaheads, steps);
            budget.spend(row.size() / 2)?;
            // Without lookahead there is no token whose precedence could count.
            if method != Method::Lr0 && !basis.grammar.precedence.is_empty() {
                let known = table.settled.len();
                settle(&mut row, state as State, &basis.grammar.precedence, &mut table.settled);
                for settled in &table.settled[known..] {
                    steps.record(|| {
                        let Settled { terminal, rule, outcome, reason, .. } = *settled;
                        let why = format!("Against rule {}, {reason}: {outcome}.", rule.0);
                        let value = table.machine.cell(&row, terminal);
                        Step::new(5, why).cell(state, cfg.name(terminal), value).by(rule)
                    });
                }
            }
            table.machine.rows.push(row);
        }
        if !table.settled.is_empty() {
            table.drop_unreachable(steps);
        }
        Ok(table)
    }

    fn fill(
        &mut self,
        cfg: &Cfg,
        state: usize,
        lookaheads: Vec<FixedBitSet>,
        steps: &mut Steps,
    ) -> Row {
        let set = &mut self.automaton.states[state];
        let mut row = Row { moves: std::mem::take(&mut set.moves), reductions: Vec::new() };
        for &(symbol, target) in &row.moves {
            steps.record(|| {
                let (line, value) = match symbol {
                    Symbol::Terminal(terminal) => (2, self.machine.cell(&row, terminal)),
                    Symbol::Nonterminal(_) => (3, vec![target.to_string()]),
                };
                let name = cfg.name(symbol);
                let why = format!("State {state} goes to state {target} on {name}.");
                Step::new(line, why).cell(state, name, value)
            });
        }
        for (item, on) in set.complete.iter().zip(lookaheads) {
            row.reductions.push((item.rule, on));
            for terminal in terminals_in(&row.reductions[row.reductions.len() - 1].1) {
                steps.record(|| {
                    let (shown, name) = (cfg.show_rule(item.rule), cfg.name(terminal));
                    let value = self.machine.cell(&row, terminal);
                    let taken = if value.len() > 1 { " The cell has another action." } else { "" };
                    let why = format!("{shown} is complete here, and {name} may be next.{taken}");
                    Step::new(4, why).cell(state, name, value).by(item.rule)
                });
            }
        }
        row
    }

    /// Bison does this too, and does not count the conflicts of such states.
    fn drop_unreachable(&mut self, steps: &mut Steps) {
        let rows = &mut self.machine.rows;
        let mut reached = vec![false; rows.len()];
        let mut waiting = vec![0];
        reached[0] = true;
        while let Some(state) = waiting.pop() {
            let targets = rows[state].moves.iter().map(|&(_, target)| target as usize);
            waiting
                .extend(targets.filter(|&target| !std::mem::replace(&mut reached[target], true)));
        }
        for state in (0..rows.len()).filter(|&state| !reached[state]) {
            steps.record(|| {
                let why = format!("Nothing leads to state {state} now; the later ones move up.");
                Step::new(6, why).cell(state, "dropped", vec!["yes".into()])
            });
        }
        self.item_sets.retain(|&state| reached[state]);
        let mut numbers = vec![0; rows.len()];
        self.item_sets.iter().zip(0..).for_each(|(&old, new)| numbers[old] = new);
        *rows = self.item_sets.iter().map(|&state| std::mem::take(&mut rows[state])).collect();
        for (_, target) in rows.iter_mut().flat_map(|row| &mut row.moves) {
            *target = numbers[*target as usize];
        }
        self.settled.retain(|settled| reached[settled.state as usize]);
        self.settled.iter_mut().for_each(|settled| settled.state = numbers[settled.state as usize]);
    }
}

/// For each state, the lookaheads of its complete items under LR(0), SLR(1) or LR(1).
fn simple_lookaheads(
    basis: &Basis<'_>,
    automaton: &Automaton,
    method: Method,
    budget: &mut Budget,
) -> Result<Vec<Vec<FixedBitSet>>, Diagnostic> {
    let cfg = basis.cfg();
    let complete: usize = automaton.states.iter().map(|set| set.complete.len()).sum();
    budget.spend_bits(complete * cfg.terminal_count())?;
    let of_item = |&item| match method {
        Method::Lr1 => automaton.lookaheads(item).clone(),
        Method::Slr1 if item.rule == RuleId::ACCEPT => {
            [Terminal::END.index()].into_iter().collect()
        }
        Method::Slr1 => terminal_set(cfg, basis.sets.follow.of(cfg.left(item.rule))),
        _ => (0..cfg.terminal_count()).collect(),
    };
    Ok(automaton.states.iter().map(|set| set.complete.iter().map(of_item).collect()).collect())
}

/// As in Bison, rules are taken in order, and a shift that has lost meets no later rule.
fn settle(row: &mut Row, state: State, precedences: &Precedences, settled: &mut Vec<Settled>) {
    let mut forbidden = Vec::new();
    for (rule, on) in &mut row.reductions {
        row.moves.retain(|&(symbol, _)| {
            let contested = symbol.terminal().filter(|terminal| on.contains(terminal.index()));
            let Some(terminal) = contested else { return true };
            let Some((outcome, reason)) = precedences.settle(*rule, terminal) else { return true };
            settled.push(Settled { state, terminal, rule: *rule, outcome, reason });
            on.set(terminal.index(), outcome == "reduce");
            forbidden.extend((outcome == "error").then_some(terminal));
            outcome == "shift"
        });
    }
    // The error overrides one other reduction; two of them are still in conflict with each other.
    for terminal in forbidden {
        if row.actions(terminal).count() == 1 {
            for (_, on) in row.reductions.iter_mut().filter(|(_, on)| on.contains(terminal.index()))
            {
                on.remove(terminal.index());
            }
        }
    }
}
