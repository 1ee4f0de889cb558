//! The bottom-up methods. Each ends in a [`Machine`], which one driver runs and one format saves.

mod automaton;
mod cells;
mod coded;
mod conflicts;
mod file;
mod lalr;
mod machine;
mod parse;
mod save;
mod show;
mod table;

use fixedbitset::FixedBitSet;
use serde_json::Value;

use self::coded::Coded;
pub use self::file::Table;
use self::machine::Machine;
use super::Method;
use super::basis::Basis;
use super::conflict::Conflict;
use super::page::Page;
use super::tables::{BottomUpCounts, Tables};
use super::trace::Trace;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, Cfg, Steps, Symbol, Terminal, WordSet};

type State = u32;

/// The tables of a bottom-up method.
pub(super) struct BottomUp<'a> {
    basis: &'a Basis<'a>,
    method: Method,
    table: table::Table,
    /// Only for the coded method.
    coded: Option<Coded>,
    clashes: Vec<conflicts::Clash>,
}

impl<'a> BottomUp<'a> {
    pub fn new(
        basis: &'a Basis<'a>,
        method: Method,
        budget: &mut Budget,
        steps: &mut Steps,
    ) -> Result<Self, Diagnostic> {
        let (table, coded) = if method == Method::ShiftReduce {
            let mut table = table::Table::new(basis, Method::Lalr1, budget, &mut Steps::off())?;
            let coded = coded::encode(basis.cfg(), &mut table, budget, steps)?;
            (table, Some(coded))
        } else {
            (table::Table::new(basis, method, budget, steps)?, None)
        };
        let mut tables = Self { basis, method, table, coded, clashes: Vec::new() };
        tables.clashes = conflicts::find(&tables);
        Ok(tables)
    }

    fn states(&self) -> usize {
        self.machine().rows.len()
    }

    fn machine(&self) -> &Machine {
        &self.table.machine
    }

    /// The machine whose rows are item sets.
    fn lr_machine(&self) -> &Machine {
        self.coded.as_ref().map_or(self.machine(), |coded| &coded.guide)
    }
}

impl Tables for BottomUp<'_> {
    fn conflict_count(&self) -> usize {
        self.clashes.len()
    }

    fn explain(
        &self,
        wanted: usize,
        found: &mut Vec<Conflict>,
        budget: &mut Budget,
    ) -> Result<(), Diagnostic> {
        conflicts::explain(self, wanted, found, budget)
    }

    fn parse(&self, trace: &mut Trace<'_>) -> Result<(), Diagnostic> {
        parse::run(self.machine(), &|_, _| None, trace)
    }

    fn write(&self, page: &mut Page) {
        show::write(self, page);
    }

    fn json(&self, budget: &mut Budget) -> Result<Value, Diagnostic> {
        show::json(self, budget)
    }

    fn bottom_up(&self) -> Option<BottomUpCounts> {
        Some(BottomUpCounts { states: self.states(), settled: self.table.settled.len() })
    }
}

fn move_on(moves: &[(Symbol, State)], symbol: Symbol) -> Option<State> {
    moves.binary_search_by_key(&symbol, |&(on, _)| on).ok().map(|at| moves[at].1)
}

/// The terminals of a set of words for k = 1.
fn terminal_set(cfg: &Cfg, words: &WordSet) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(cfg.terminal_count());
    set.extend(words.iter().filter_map(|word| Some(word.single()?.index())));
    set
}

/// The columns of an action table: the end of input is the last.
fn all_terminals(cfg: &Cfg) -> impl Iterator<Item = Terminal> + Clone {
    cfg.terminals().chain([Terminal::END])
}

/// In the order of the columns.
fn terminals_in(set: &FixedBitSet) -> impl Iterator<Item = Terminal> {
    let end = set.contains(Terminal::END.index()).then_some(Terminal::END);
    set.ones().map(|index| Terminal(index as u32)).filter(|&it| it != Terminal::END).chain(end)
}

fn show_terminals(cfg: &Cfg, set: &FixedBitSet) -> Vec<String> {
    terminals_in(set).map(|terminal| cfg.name(terminal).to_owned()).collect()
}
