//! Writes bottom-up tables as a file that a person can edit and [`Table`](super::Table) can read.

use std::fmt::Write;

use super::machine::Row;
use super::{BottomUp, State, all_terminals};
use crate::grammar::{Symbol, Terminal};
use crate::workbench::page::{align, fits_grid};
use crate::workbench::read::plain;

const LEGEND: &str = "\
# Run it with `extra parse --table FILE WORD`. The first row is the bottom of the stack.
# Actions: `s` shifts and pushes what Put says, `s5` shifts and pushes 5, `r2` reduces by rule 2,
# `acc` accepts and `.` rejects. One cell can also be written as `ROW COLUMN -> VALUE`.
";

impl BottomUp<'_> {
    pub fn file(&self) -> String {
        let grammar = self.basis.grammar;
        let (cfg, machine) = (&grammar.cfg, self.machine());
        let mut out = format!("# {} tables\n{LEGEND}", self.method.title(1));
        let _ = writeln!(out, "Start = {}", cfg.name(cfg.start()));
        if grammar.texts.contains_key(&Terminal::END) {
            let _ = writeln!(out, "End = {}", plain::spell(grammar, cfg, &[Terminal::END.into()]));
        }
        out += "\n[Rules]\n";
        for rule in cfg.rules() {
            let (left, right) =
                (cfg.name(cfg.left(rule)), plain::spell(grammar, cfg, cfg.right(rule)));
            let _ = writeln!(out, "{}: {left} -> {right}", rule.0);
        }
        out += "\n[Actions]\n";
        let terminals: Vec<_> = all_terminals(cfg).map(Symbol::from).collect();
        self.section(&terminals, &mut out, |row, symbol| {
            let terminal = symbol.terminal()?;
            let cell = machine.cell(row, terminal).join("/");
            (!cell.is_empty() && (cell != "acc" || terminal == Terminal::END)).then_some(cell)
        });
        out += if self.coded.is_some() { "\n[Put]\n" } else { "\n[Goto]\n" };
        self.section(&self.put_columns(), &mut out, |row, on| Some(self.spell(row.target(on)?)));
        out
    }

    fn section(
        &self,
        columns: &[Symbol],
        out: &mut String,
        cell: impl Fn(&Row, Symbol) -> Option<String>,
    ) {
        let spell = |&symbol: &Symbol| match symbol {
            Symbol::Terminal(Terminal::END) => "$".into(),
            _ => plain::spell(self.basis.grammar, self.basis.cfg(), &[symbol]),
        };
        let header: Vec<_> = columns.iter().map(spell).collect();
        if fits_grid(self.states(), columns.len()) {
            let rows = self.numbered().map(|(state, row)| {
                let cells = columns.iter().map(|&symbol| cell(row, symbol).unwrap_or(".".into()));
                std::iter::once(self.spell(state)).chain(cells).collect()
            });
            align(&[vec![String::new()], header].concat(), &rows.collect::<Vec<_>>(), "", out);
            return;
        }
        for (state, row) in self.numbered() {
            let (name, start) = (self.spell(state), out.len());
            for (&symbol, column) in columns.iter().zip(&header) {
                if let Some(value) = cell(row, symbol) {
                    out.extend([&name, " ", column, " -> ", &value, "\n"]);
                }
            }
            // A state exists by having a row.
            if let Some(column) = header.first().filter(|_| out.len() == start) {
                out.extend([&name, " ", column, " -> .\n"]);
            }
        }
    }

    fn spell(&self, state: State) -> String {
        let name = self.machine().name(state);
        if plain::is_one_piece(&name) { name.into() } else { plain::enquote(&name) }
    }
}
