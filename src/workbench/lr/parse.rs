//! The shift/reduce driver. It trusts nothing in the table, since a person may have typed it.

use foldhash::HashSet;
use smol_str::SmolStr;

use super::machine::{Action, Machine};
use super::{State, all_terminals};
use crate::diagnostic::{Diagnostic, Span, quote};
use crate::grammar::{Algorithm, Cfg, RuleId, Symbol, Terminal};
use crate::workbench::codes;
use crate::workbench::trace::{Move, Stack, Stacks, Trace};

const PARSE: Algorithm = Algorithm {
    name: "lr-parse",
    title: "The shift/reduce parse",
    pseudocode: &[
        "push the first state, and repeat, by the cell [top, next terminal]:",
        "    shift: push the state for the terminal, and consume it",
        "    reduce A -> α: pop α; push the state for A on the new top; put the rule out",
        "    accept: stop",
        "    empty: reject",
    ],
};

/// Where a cell is written, if the table came from a file.
pub(super) type Locate<'a> = dyn Fn(State, Terminal) -> Option<Span> + 'a;

enum Outcome {
    Shift(Stack),
    Reduce(RuleId, Stack),
    Accept,
    /// With the rule whose left side had no state to go to, if that is the reason.
    Reject(Option<(RuleId, State)>),
}

struct Driver<'a> {
    machine: &'a Machine,
    cfg: &'a Cfg,
    /// The bottom entry has no symbol.
    stacks: Stacks<(State, Option<Symbol>)>,
    /// Since the last token: each state pushed, with what it was pushed on, and the least depth.
    pushed: HashSet<(Stack, State)>,
    lowest: usize,
}

pub(super) fn run(
    machine: &Machine,
    locate: &Locate<'_>,
    trace: &mut Trace<'_>,
) -> Result<(), Diagnostic> {
    trace.algorithm = Some(&PARSE);
    let cfg = trace.cfg;
    let mut driver =
        Driver { machine, cfg, stacks: Stacks::new(), pushed: HashSet::default(), lowest: 0 };
    let mut stack = driver.stacks.push(Stack::default(), (0, None));
    let mut at_last_token = stack;
    loop {
        let (state, terminal) = (driver.top(stack), trace.peek(0));
        let outcome = driver.step(stack, terminal).map_err(|fault| {
            let (count, ahead) = (trace.position, quote(&trace.show_lookahead(1)));
            let fault = fault.note(format!("{count} terminals were consumed, and {ahead} is next"));
            locate(state, terminal).into_iter().fold(fault, Diagnostic::at)
        })?;
        let next = driver.describe(state, &outcome, &trace.show_lookahead(1));
        trace.record(driver.show(stack), driver.shown_depth(stack), next)?;
        match outcome {
            Outcome::Shift(after) => {
                trace.shift();
                stack = after;
                if terminal != Terminal::END {
                    at_last_token = after;
                    driver.forget(after);
                }
            }
            Outcome::Reduce(rule, after) => {
                trace.reduce(rule);
                stack = after;
            }
            Outcome::Accept => return Ok(()),
            Outcome::Reject(_) => break,
        }
    }
    // Reductions made on the bad token may have ruled out good ones, so each is tried afresh.
    let mut expected = Vec::new();
    for terminal in all_terminals(cfg) {
        let mut stack = at_last_token;
        driver.forget(stack);
        loop {
            trace.budget.spend(1)?;
            match driver.step(stack, terminal) {
                Ok(Outcome::Reduce(_, after)) => stack = after,
                Ok(Outcome::Shift(_) | Outcome::Accept) => break expected.push(terminal),
                Ok(Outcome::Reject(_)) | Err(_) => break,
            }
        }
    }
    trace.reject(0, expected);
    Ok(())
}

impl Driver<'_> {
    fn step(&mut self, stack: Stack, terminal: Terminal) -> Result<Outcome, Diagnostic> {
        let rows = &self.machine.rows;
        Ok(match rows[self.top(stack) as usize].actions(terminal).next() {
            Some(Action::Shift(target)) => {
                Outcome::Shift(self.push(stack, target, terminal.into())?)
            }
            // LR(0) has "accept" for a whole state, but input that is left over is an error.
            Some(Action::Reduce(RuleId::ACCEPT)) if terminal == Terminal::END => {
                if self.pop(stack, RuleId::ACCEPT)?.depth > 1 {
                    return Err(self.inconsistent(stack, RuleId::ACCEPT));
                }
                Outcome::Accept
            }
            Some(Action::Reduce(RuleId::ACCEPT)) | None => Outcome::Reject(None),
            Some(Action::Reduce(rule)) => {
                let (below, left) = (self.pop(stack, rule)?, self.cfg.left(rule));
                match rows[self.top(below) as usize].target(left) {
                    Some(target) => Outcome::Reduce(rule, self.push(below, target, left.into())?),
                    None => Outcome::Reject(Some((rule, self.top(below)))),
                }
            }
        })
    }

    fn top(&self, stack: Stack) -> State {
        self.stacks.pop(stack).map_or(0, |((state, _), _)| state)
    }

    /// Pops the right side of a rule.
    fn pop(&self, stack: Stack, rule: RuleId) -> Result<Stack, Diagnostic> {
        self.cfg.right(rule).iter().rev().try_fold(stack, |rest, &symbol| {
            match self.stacks.pop(rest) {
                Some(((_, found), below)) if found == Some(symbol) => Ok(below),
                _ => Err(self.inconsistent(stack, rule)),
            }
        })
    }

    /// While one token is next, the parser is in a loop exactly when it pushes a state on the same
    /// entry twice, or has some state twice among the entries that it has pushed.
    fn push(&mut self, below: Stack, state: State, symbol: Symbol) -> Result<Stack, Diagnostic> {
        self.lowest = self.lowest.min(below.depth);
        let consumes = symbol.terminal().is_some_and(|terminal| terminal != Terminal::END);
        let grows = below.depth - self.lowest > self.machine.rows.len();
        if !consumes && (grows || !self.pushed.insert((below, state))) {
            let place = self.machine.place(state);
            let message = format!("the table loops: it comes back to {place} without reading on");
            return Err(Diagnostic::new(codes::LOOP, message));
        }
        Ok(self.stacks.push(below, (state, Some(symbol))))
    }

    fn forget(&mut self, stack: Stack) {
        self.pushed = HashSet::default();
        self.lowest = stack.depth;
    }

    fn inconsistent(&self, stack: Stack, rule: RuleId) -> Diagnostic {
        let count = self.cfg.right(rule).len() + 4;
        let mut symbols: Vec<_> =
            self.stacks.iter(stack).take(count).filter_map(|it| it.1).collect();
        symbols.reverse();
        let (top, shown) = (quote(&self.cfg.show(&symbols)), quote(&self.cfg.show_rule(rule)));
        let fault = match rule {
            RuleId::ACCEPT => format!("it accepts with {top} on the stack, not the start symbol"),
            _ => format!("it reduces by {shown}, but the stack ends in {top}"),
        };
        Diagnostic::new(codes::INCONSISTENT, format!("the table is inconsistent: {fault}"))
    }

    /// The stack from the top down. A code names its symbol; a number has it shown below.
    fn show(&self, stack: Stack) -> impl Iterator<Item = SmolStr> {
        self.stacks.iter(stack).flat_map(|(state, symbol)| {
            let symbol = symbol.filter(|_| self.machine.names.is_empty());
            std::iter::once(self.machine.name(state))
                .chain(symbol.map(|it| self.cfg.name(it).into()))
        })
    }

    fn shown_depth(&self, stack: Stack) -> usize {
        if self.machine.names.is_empty() { 2 * stack.depth - 1 } else { stack.depth }
    }

    fn describe(&self, state: State, outcome: &Outcome, ahead: &str) -> Move {
        let name = |state| self.machine.name(state);
        let cell = format!("The cell [{}, {ahead}]", name(state));
        let (line, action, rule, why) = match *outcome {
            Outcome::Shift(after) => {
                let target = name(self.top(after));
                (2, format!("shift {target}"), None, format!("{cell} says to shift {ahead}."))
            }
            Outcome::Reduce(rule, after) => {
                let (left, target) = (self.cfg.name(self.cfg.left(rule)), name(self.top(after)));
                let why = format!("{cell} has rule {}; {left} then leads to {target}.", rule.0);
                (3, format!("reduce {}: {}", rule.0, self.cfg.show_rule(rule)), Some(rule), why)
            }
            Outcome::Accept => (4, "accept".into(), None, format!("{cell} says to accept.")),
            Outcome::Reject(None) => (5, "reject".into(), None, format!("{cell} is empty.")),
            Outcome::Reject(Some((rule, below))) => {
                let (left, below) = (self.cfg.name(self.cfg.left(rule)), name(below));
                let why = format!("{cell} has rule {}, but {left} cannot go on {below}.", rule.0);
                (5, "reject".into(), Some(rule), why)
            }
        };
        Move { line, action, rule, why, state: name(state).into(), forks: Vec::new() }
    }
}
