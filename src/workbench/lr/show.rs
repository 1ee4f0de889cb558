//! Item sets and bottom-up tables in a report.

use std::fmt::Write;

use serde_json::{Map, Value, json};

use super::machine::Row;
use super::{BottomUp, State, all_terminals, show_terminals, terminals_in};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, RuleId, Symbol};
use crate::workbench::page::{Dot, Page, fits_grid};

/// Larger automata are shown by their kernels, without the items that the closure adds.
const MOST_STATES_IN_FULL: usize = 200;

/// What a cell or an item costs in steps as a JSON value.
const JSON_COST: usize = 6;

pub(super) fn write(tables: &BottomUp<'_>, page: &mut Page) {
    let (cfg, machine) = (tables.basis.cfg(), tables.machine());
    let as_grid = fits_grid(machine.rows.len(), cfg.terminal_count() + cfg.nonterminal_count());
    if let Some(coded) = &tables.coded {
        page.heading("Codes");
        let rows = tables.numbered().map(|(code, _)| {
            let symbol = coded.codes.symbol(cfg, code).map_or("", |symbol| cfg.name(symbol));
            vec![machine.name(code).into(), symbol.into(), coded.codes.show(cfg, code)]
        });
        page.table(&["code", "symbol", "the stack ends in"], rows.collect());
    }
    if tables.coded.is_none() || !as_grid {
        page.heading(if as_grid { "Item sets" } else { "States" });
        page.lines(|out| list_states(tables, !as_grid, out));
    }
    if as_grid && tables.coded.is_some() {
        page.heading("Put");
        let (header, rows) = tables.grid(false, &tables.put_columns());
        page.grid(&header, rows);
        page.heading("Actions");
        let (header, rows) = tables.grid(true, &[]);
        page.grid(&header, rows);
    } else if as_grid {
        page.heading("Actions and gotos");
        let (header, rows) = tables.grid(true, &tables.put_columns());
        page.grid(&header, rows);
    }
    if !tables.table.settled.is_empty() && tables.coded.is_none() {
        page.heading("Settled by precedence");
        let rows = tables.table.settled.iter().map(|settled| {
            let (state, token) = (settled.state.to_string(), cfg.name(settled.terminal).into());
            let outcome = format!("{}: {}", settled.outcome, settled.reason);
            vec![state, token, settled.rule.0.to_string(), outcome]
        });
        page.table(&["state", "token", "rule", "outcome"], rows.collect());
    }
}

/// A real grammar has a million cells, so they are written straight into the report.
fn list_states(tables: &BottomUp<'_>, with_actions: bool, out: &mut String) {
    let (cfg, machine) = (tables.basis.cfg(), tables.machine());
    let names: Vec<_> = tables.numbered().map(|(state, _)| machine.name(state)).collect();
    let list_moves = |out: &mut String, verb, moves: &[(Symbol, State)]| {
        for (index, &(symbol, target)) in moves.iter().enumerate() {
            let before = if index == 0 { verb } else { ", " };
            out.extend([before, cfg.name(symbol), " ", &names[target as usize]]);
        }
    };
    for (state, row) in tables.numbered() {
        out.extend(["  ", &machine.place(state)]);
        for item in tables.items(state) {
            out.extend(["\n    ", &item]);
        }
        if with_actions {
            let (shifts, gotos) = row.moves.split_at(row.shifts().count());
            list_moves(out, "\n      shift: ", shifts);
            for (rule, on) in row.reductions.iter().filter(|(_, on)| !on.is_clear()) {
                let _ = match *rule {
                    RuleId::ACCEPT => write!(out, "\n      accept on:"),
                    _ => write!(out, "\n      reduce {} on:", rule.0),
                };
                terminals_in(on).for_each(|terminal| out.extend([" ", cfg.name(terminal)]));
            }
            list_moves(out, "\n      goto: ", gotos);
        }
        out.push('\n');
    }
}

pub(super) fn json(tables: &BottomUp<'_>, budget: &mut Budget) -> Result<Value, Diagnostic> {
    let (cfg, machine) = (tables.basis.cfg(), tables.machine());
    let mut states = Vec::new();
    for (state, row) in tables.numbered() {
        let items = tables.items(state);
        budget.spend(
            JSON_COST * (row.size() + items.iter().map(|it| it.len() / 32).sum::<usize>()),
        )?;
        let (shifts, gotos) = row.moves.split_at(row.shifts().count());
        let moves = |moves: &[(Symbol, State)]| -> Value {
            moves.iter().map(|&(symbol, target)| (cfg.name(symbol), target)).collect()
        };
        let reductions = row
            .reductions
            .iter()
            .map(|(rule, on)| (rule.0.to_string(), Value::from(show_terminals(cfg, on))));
        let kernel = match tables.coded {
            Some(_) => items.len(),
            None => {
                tables.table.automaton.states[tables.table.item_sets[state as usize]].kernel.len()
            }
        };
        let members = [
            ("name", machine.name(state).as_str().into()),
            ("items", items.into()),
            ("kernel", kernel.into()),
            ("shift", moves(shifts)),
            ("reduce", reductions.collect::<Map<_, _>>().into()),
            ("goto", moves(gotos)),
            ("contested", show_terminals(cfg, &row.contested()).into()),
        ];
        states.push(Value::from_iter(members));
    }
    let settled = tables.table.settled.iter().filter(|_| tables.coded.is_none()).map(|settled| {
        json!({
            "state": settled.state,
            "lookahead": cfg.name(settled.terminal),
            "rule": settled.rule.0,
            "outcome": settled.outcome,
            "reason": settled.reason,
        })
    });
    Ok(Value::from_iter([("states", Value::from(states)), ("settled", settled.collect())]))
}

impl BottomUp<'_> {
    pub fn dot(&self) -> String {
        let (cfg, machine) = (self.basis.cfg(), self.machine());
        let mut dot = Dot::new("rankdir=LR; node [shape=box, fontname=monospace]");
        for (state, row) in self.numbered() {
            let lines = [vec![machine.place(state).into()], self.items(state)].concat();
            let colour = if row.contested().is_clear() { "" } else { "color=red, penwidth=2" };
            dot.node(state as usize, &lines, colour);
            for &(symbol, target) in &row.moves {
                dot.edge(state as usize, target as usize, cfg.name(symbol), "");
            }
        }
        dot.finish()
    }

    pub(super) fn numbered(&self) -> impl Iterator<Item = (State, &Row)> {
        (0..).zip(&self.machine().rows)
    }

    /// What a state stands for: its items, or the stack that a code ends.
    fn items(&self, state: State) -> Vec<String> {
        let (cfg, automaton) = (self.basis.cfg(), &self.table.automaton);
        if let Some(coded) = &self.coded {
            return vec![coded.codes.show(cfg, state)];
        }
        let set = self.table.item_sets[state as usize];
        let count = match self.states() {
            ..=MOST_STATES_IN_FULL => usize::MAX,
            _ => automaton.states[set].kernel.len(),
        };
        automaton.items(cfg, set).take(count).map(|item| automaton.show_item(cfg, item)).collect()
    }

    /// The columns of Put, or of the goto table: numbered states have their shifts in the actions.
    pub(super) fn put_columns(&self) -> Vec<Symbol> {
        let cfg = self.basis.cfg();
        let terminals = all_terminals(cfg).filter(|_| self.coded.is_some()).map(Symbol::from);
        let symbols = terminals.chain(cfg.nonterminals().map(Symbol::from));
        let is_used =
            |&symbol: &Symbol| self.numbered().any(|(_, row)| row.target(symbol).is_some());
        symbols.filter(is_used).collect()
    }

    /// The header and the rows of a table with all the actions or none, and these columns of Put.
    fn grid(&self, with_actions: bool, put: &[Symbol]) -> (Vec<String>, Vec<Vec<String>>) {
        let (cfg, machine) = (self.basis.cfg(), self.machine());
        let terminals = all_terminals(cfg).filter(|_| with_actions);
        let symbols = terminals.clone().map(Symbol::from).chain(put.iter().copied());
        let header = std::iter::once("").chain(symbols.map(|symbol| cfg.name(symbol)));
        let rows = self.numbered().map(|(state, row)| {
            let actions = terminals.clone().map(|terminal| machine.cell(row, terminal).join("/"));
            let targets = put.iter().map(|&symbol| {
                row.target(symbol).map_or_else(String::new, |target| machine.name(target).into())
            });
            std::iter::once(machine.name(state).into()).chain(actions).chain(targets).collect()
        });
        (header.map(String::from).collect(), rows.collect())
    }
}
