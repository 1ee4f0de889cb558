//! Reads a shift/reduce table from a file, and checks what can be checked without a word.

use std::path::Path;
use std::sync::Arc;

use foldhash::HashSet;

use super::cells::{Cells, Reader, accepts, bad, inconsistent};
use super::machine::Machine;
use super::parse;
use crate::Error;
use crate::diagnostic::{Diagnostic, Span, Text, quote};
use crate::grammar::{Budget, RuleId, Terminal};
use crate::workbench::read::pieces::pieces;
use crate::workbench::read::{self, Faults, plain};
use crate::workbench::trace::Trace;
use crate::workbench::{Grammar, Options, codes, failure, word};

/// A shift/reduce parser given by its tables, as [`Format::Table`](crate::workbench::Format) writes
/// them or a person types them.
#[derive(Debug)]
pub struct Table {
    grammar: Grammar,
    machine: Machine,
    actions: Cells<Span>,
}

impl Table {
    /// Reads the table in a file.
    ///
    /// # Errors
    ///
    /// The file cannot be read, has bad lines, or contradicts itself.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        Self::read(&read::open(path.as_ref(), options)?, options)
    }

    /// Reads a table from text, as if it were in a file called `name`.
    ///
    /// # Errors
    ///
    /// The text has bad lines, or contradicts itself.
    pub fn from_text(name: &str, content: &str, options: &Options) -> Result<Self, Error> {
        Self::read(&read::decode(name, content)?, options)
    }

    /// What looked wrong in the file without stopping it from being read.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.grammar.warnings()
    }

    pub(in crate::workbench) fn run(
        &self,
        word: &str,
        options: &Options,
    ) -> Result<Trace<'_>, Error> {
        let budget = Budget::new(&options.limits, "recording the parse");
        let mut trace = Trace::new(&self.grammar.cfg, word::split(&self.grammar, word), budget);
        let locate =
            |state, terminal: Terminal| self.actions.get(&(state, terminal.into())).cloned();
        parse::run(&self.machine, &locate, &mut trace).map_err(failure)?;
        Ok(trace)
    }

    fn read(text: &Arc<Text>, options: &Options) -> Result<Self, Error> {
        let mut faults = Faults::default();
        let layout = Layout::new(text, &mut faults);
        faults.check()?;
        let mut grammar = layout.grammar(text, options, &mut faults);
        faults.check()?;
        read::choose_start(&mut grammar, options)?;
        let mut reader = Reader::new(&grammar);
        let mut actions = reader.cells(&layout.actions, &mut faults);
        let mut put = reader.cells(&layout.put, &mut faults);
        reader.reorder(&mut actions, &mut put);
        let machine = reader.machine(&actions, put, &mut faults);
        faults.check()?;
        let actions = actions.into_iter().map(|(cell, value)| (cell, value.span)).collect();
        let mut table = Self { grammar, machine, actions };
        table.check(text, &mut faults);
        table.grammar.warnings = faults.finish()?;
        Ok(table)
    }

    /// Follows Put from the bottom, and compares each reduction with what leads to its row.
    fn check(&self, text: &Arc<Text>, faults: &mut Faults) {
        let (cfg, rows) = (&self.grammar.cfg, &self.machine.rows);
        let mut entered_by = vec![HashSet::default(); rows.len()];
        let mut waiting = Vec::from_iter(rows.first());
        while let Some(row) = waiting.pop() {
            for &(symbol, target) in &row.moves {
                let symbols = &mut entered_by[target as usize];
                waiting.extend((symbols.is_empty() && target > 0).then(|| &rows[target as usize]));
                symbols.insert(symbol);
            }
        }
        let mut can_accept = false;
        for ((state, row), symbols) in (0..).zip(rows).zip(&entered_by) {
            let place = self.machine.place(state);
            for (rule, on) in &row.reductions {
                let terminal = Terminal(on.minimum().unwrap_or_default() as u32);
                let cell = &self.actions[&(state, terminal.into())];
                let last = cfg.right(*rule).last().filter(|last| !symbols.contains(*last));
                if symbols.is_empty() && state > 0 {
                    let message = format!("nothing leads to {place}");
                    faults.add(Diagnostic::new(codes::UNUSED_ROW, message).at(cell));
                    break;
                } else if let Some(&last) = last {
                    let (shown, last) = (quote(&cfg.show_rule(*rule)), quote(cfg.name(last)));
                    let fault = format!("{place} reduces by {shown}, but is never put for {last}");
                    faults.add(inconsistent(&fault, cell));
                }
                can_accept |= *rule == RuleId::ACCEPT;
            }
        }
        if !can_accept {
            let accepting = self.actions.values().find(|it| accepts(it.as_str()));
            let place = accepting.cloned().unwrap_or_else(|| text.span(0..0));
            let bottom = quote(&self.machine.name(0));
            let fault = format!("no row that accepts can be reached from the bottom, {bottom}");
            faults.add(inconsistent(&fault, &place));
        }
    }
}

/// The lines of a file, sorted by section.
#[derive(Default)]
struct Layout {
    start: Option<Span>,
    end: Option<Span>,
    rules: Vec<Span>,
    /// The lines of each section; a section may come again, with other columns.
    actions: Vec<Vec<Span>>,
    put: Vec<Vec<Span>>,
}

impl Layout {
    fn new(text: &Arc<Text>, faults: &mut Faults) -> Self {
        const HELP: &str = "the sections are `[Rules]`, `[Actions]`, and `[Put]` or `[Goto]`";
        let mut layout = Self::default();
        let mut sections: Vec<(String, Vec<Span>)> = Vec::new();
        for line in read::lines(text) {
            let name = line.as_str().strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
            let lowered = name.unwrap_or_default().trim().to_lowercase();
            let setting =
                line.split_once("=").map(|(key, value)| (key.as_str().to_lowercase(), value));
            match (lowered.as_str(), sections.last_mut(), setting) {
                ("rules" | "actions" | "put" | "goto", ..) => sections.push((lowered, Vec::new())),
                _ if name.is_some_and(|name| name.starts_with(char::is_uppercase)) => {
                    faults.add(bad("unknown section", &line).help(HELP));
                    sections.push((lowered, Vec::new()));
                }
                (_, Some((_, lines)), _) => lines.push(line),
                (_, None, Some((key, value))) if key == "start" => layout.start = Some(value),
                (_, None, Some((key, value))) if key == "end" => layout.end = Some(value),
                _ => {
                    faults.add(bad("this line is in no section", &line).help(HELP));
                    sections.push((lowered, Vec::new()));
                }
            }
        }
        for (name, lines) in sections {
            match name.as_str() {
                "rules" => layout.rules.extend(lines),
                "actions" => layout.actions.push(lines),
                _ => layout.put.push(lines),
            }
        }
        if layout.actions.is_empty() && !faults.has_errors() {
            faults.add(bad("the table has no `[Actions]`", &text.span(0..0)).help(HELP));
        }
        layout
    }

    /// A rule may be labelled with its number, as in `2: S -> x`.
    fn grammar(&self, text: &Arc<Text>, options: &Options, faults: &mut Faults) -> Grammar {
        let mut labels = Vec::new();
        let lines = self.rules.iter().map(|line| {
            let Some((label, rest)) = plain::numbered(line) else { return line.clone() };
            labels.push(label);
            rest
        });
        let mut grammar = Grammar::default();
        let end = self.end.as_ref().and_then(|end| pieces(end, |_| false).ok()?.pop());
        end.inspect(|end| grammar.name_end(end.text()));
        let mut grammar = plain::read(grammar, text, lines, options.notation, faults);
        if !faults.has_errors() {
            for (label, number) in plain::misnumbered(labels.iter(), &grammar) {
                let help =
                    "rules are numbered from 1 in the order written; add new ones at the end";
                faults.add(bad(format!("this is rule {number}"), label).help(help));
            }
        }
        if let Some(name) = &self.start {
            match grammar.find_nonterminal(name.as_str()) {
                Some(start) => grammar.cfg.set_start(start),
                None => faults.add(bad("the start symbol has no rules", name)),
            }
        }
        grammar
    }
}
