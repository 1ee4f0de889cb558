//! Reads a shift/reduce table from a file, and checks what can be checked without a word.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use smol_str::{SmolStr, ToSmolStr};

use super::machine::{Machine, Row};
use super::{State, parse};
use crate::Error;
use crate::diagnostic::{Diagnostic, Span, Text, quote};
use crate::grammar::{Budget, RuleId, Symbol, Terminal};
use crate::workbench::read::plain::{self, Piece};
use crate::workbench::read::{self, Faults};
use crate::workbench::trace::Trace;
use crate::workbench::{Grammar, Options, Parse, codes, failure, report, word};

/// A shift/reduce parser given by its tables, as [`Format::Table`](crate::workbench::Format) writes
/// them or a person types them.
#[derive(Debug)]
pub struct Table {
    grammar: Grammar,
    machine: Machine,
    actions: Cells<Span>,
}

type Cells<T> = BTreeMap<(State, Symbol), T>;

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

    /// Runs the table on a word, as [`parse`](crate::workbench::parse) runs a method.
    ///
    /// # Errors
    ///
    /// On this word the table loops, or reduces what is not on the stack.
    pub fn parse(&self, word: &str, options: &Options) -> Result<Parse, Error> {
        let budget = Budget::new(&options.limits, "recording the parse");
        let mut trace = Trace::new(&self.grammar.cfg, word::split(&self.grammar, word), budget);
        let locate =
            |state, terminal: Terminal| self.actions.get(&(state, terminal.into())).cloned();
        parse::run(&self.machine, &locate, &mut trace).map_err(failure)?;
        report::parse(&trace, None, options).map_err(failure)
    }

    fn read(text: &Arc<Text>, options: &Options) -> Result<Self, Error> {
        let mut faults = Faults::default();
        let layout = Layout::new(text, &mut faults);
        faults.check()?;
        let grammar = layout.grammar(text, options, &mut faults);
        faults.check()?;
        let mut reader =
            Reader { grammar: &grammar, names: Vec::new(), states: HashMap::default() };
        let actions = reader.cells(&layout.actions, &mut faults);
        let put = reader.cells(&layout.put, &mut faults);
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
            let accepting = self.actions.values().find(|it| it.as_str().starts_with(['a', 'A']));
            let place = accepting.cloned().unwrap_or_else(|| text.span(0..0));
            faults.add(inconsistent("no row that accepts can be reached from the first", &place));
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
            let rest = line.as_str().trim_start_matches(|c: char| c.is_ascii_digit());
            let digits = line.range.len() - rest.len();
            if digits == 0 || !rest.starts_with([':', ')', '.']) {
                return line.clone();
            }
            labels.push(line.part(0..digits));
            line.part(digits + 1..line.range.len()).trim()
        });
        let mut grammar = Grammar::default();
        let end = self.end.as_ref().and_then(|end| plain::pieces(end).ok()?.pop());
        end.inspect(|end| grammar.name_end(end.text()));
        let mut grammar = plain::read(grammar, text, lines, options.notation, faults);
        let starts: Vec<_> = grammar.cfg.rules().filter_map(|rule| grammar.span(rule)).collect();
        for label in labels.iter().filter(|_| !faults.has_errors()).collect::<Vec<_>>() {
            let number = 1 + starts.partition_point(|rule| rule.range.start < label.range.start);
            if label.as_str().parse() != Ok(number) {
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

struct Reader<'a> {
    grammar: &'a Grammar,
    names: Vec<SmolStr>,
    states: HashMap<SmolStr, State>,
}

impl Reader<'_> {
    /// The filled cells of some sections. Naming a row makes it a state.
    fn cells(&mut self, sections: &[Vec<Span>], faults: &mut Faults) -> Cells<Piece> {
        let mut cells = Cells::new();
        for lines in sections {
            let mut columns = None;
            for line in lines {
                if let Err(error) = self.line(line, &mut columns, &mut cells, faults) {
                    faults.add(error);
                }
            }
        }
        cells
    }

    /// line = column+ | row value+ | row column "->" value. Bars and ruled lines are decoration.
    fn line(
        &mut self,
        line: &Span,
        header: &mut Option<Vec<Option<Symbol>>>,
        cells: &mut Cells<Piece>,
        faults: &mut Faults,
    ) -> Result<(), Diagnostic> {
        let mut pieces = plain::pieces(line)?;
        pieces.retain(|piece| piece.bare() != Some("|"));
        let mut column = |piece| self.column(piece).map_err(|error| faults.add(error)).ok();
        let (row, filled): (_, Vec<_>) = match (&pieces[..], &header) {
            _ if pieces.iter().all(|piece| piece.text().starts_with("---")) => return Ok(()),
            ([row, on, arrow, value], _) if arrow.bare().is_some_and(plain::is_arrow) => {
                (row, vec![(column(on), value)])
            }
            ([row, values @ ..], Some(columns)) if values.len() == columns.len() => {
                (row, columns.iter().copied().zip(values).collect())
            }
            (_, Some(columns)) => {
                let (found, wanted) = (pieces.len() - 1, columns.len());
                self.state(pieces[0].text());
                let message = format!("this row has {found} cells, but there are {wanted} columns");
                return Err(bad(message, line).help("write `.` in an empty cell"));
            }
            (_, None) => {
                *header = Some(pieces.iter().map(column).collect());
                return Ok(());
            }
        };
        let state = self.state(row.text());
        for (symbol, value) in filled {
            let is_empty = matches!(value.bare(), Some("." | "-" | "reject"));
            let Some(symbol) = symbol.filter(|_| !is_empty) else { continue };
            if let Some(earlier) = cells.insert((state, symbol), value.clone()) {
                faults
                    .add(bad("this cell is filled twice", &value.span).also(earlier.span, "first"));
            }
        }
        Ok(())
    }

    fn state(&mut self, name: &str) -> State {
        *self.states.entry(name.into()).or_insert_with(|| {
            self.names.push(name.into());
            self.names.len() as State - 1
        })
    }

    fn column(&self, piece: &Piece) -> Result<Symbol, Diagnostic> {
        let nonterminal = piece.bare().and_then(|name| self.grammar.find_nonterminal(name));
        let terminal = match piece.bare() {
            Some("$" | "⊥") => Some(Terminal::END),
            _ => self.grammar.find_terminal(piece.text()),
        };
        nonterminal.map(Symbol::from).or(terminal.map(Symbol::from)).ok_or_else(|| {
            bad(format!("no rule has the symbol {}", quote(piece.text())), &piece.span)
                .help("the first line of a table names its columns; `$` is the end of input")
        })
    }

    fn machine(self, actions: &Cells<Piece>, put: Cells<Piece>, faults: &mut Faults) -> Machine {
        let mut targets = Cells::new();
        for (cell, value) in put {
            match self.target(value.text(), &value.span) {
                Ok(target) => drop(targets.insert(cell, target)),
                Err(error) => faults.add(error),
            }
        }
        let mut rows = vec![Row::default(); self.names.len()];
        for (&(state, symbol), value) in actions {
            let put = targets.get(&(state, symbol)).copied();
            if let Err(error) = self.action(value, symbol, put, &mut rows[state as usize]) {
                faults.add(error);
            }
        }
        for ((state, symbol), target) in targets {
            if let Symbol::Nonterminal(_) = symbol {
                rows[state as usize].moves.push((symbol, target));
            }
        }
        let are_numbers = (0..).zip(&self.names).all(|(state, name)| *name == state.to_smolstr());
        Machine { rows, names: if are_numbers { Vec::new() } else { self.names } }
    }

    /// action = "s" state? | "shift" | ("r" | "reduce") number | "acc" | "accept"
    fn action(
        &self,
        value: &Piece,
        column: Symbol,
        put: Option<State>,
        row: &mut Row,
    ) -> Result<(), Diagnostic> {
        let (text, span) = (value.text().to_ascii_lowercase(), &value.span);
        let Symbol::Terminal(terminal) = column else {
            return Err(bad("an action stands under a terminal or `$`", span)
                .help("nonterminals have their columns in `[Put]`"));
        };
        let number = text.strip_prefix("reduce").or(text.strip_prefix('r'));
        let rule = match (text.as_str(), number.and_then(|number| number.parse().ok())) {
            ("acc" | "accept", _) if terminal == Terminal::END => RuleId::ACCEPT,
            ("acc" | "accept", _) => return Err(inconsistent("it accepts before the end", span)),
            (_, Some(rule @ 1..)) if (rule as usize) < self.grammar.cfg.rule_count() => {
                RuleId(rule)
            }
            (_, Some(rule)) => return Err(bad(format!("there is no rule {rule}"), span)),
            _ if text.contains("/r") || text.contains("/acc") => {
                return Err(inconsistent("this cell has several actions", span).help("keep one"));
            }
            // As in the paper, a shift with nothing to put rejects the word.
            ("s" | "shift", _) => {
                row.moves.extend(put.map(|target| (column, target)));
                return Ok(());
            }
            _ if text.starts_with('s') => {
                let target = self.target(&value.text()[1..], span)?;
                if put.is_some_and(|put| put != target) {
                    return Err(inconsistent("Put has another state for this shift", span));
                }
                row.moves.push((column, target));
                return Ok(());
            }
            _ => {
                return Err(bad(format!("{} is not an action", quote(value.text())), span)
                    .help("write `s`, `s5`, `r2`, `acc` or `.`"));
            }
        };
        let at =
            row.reductions.binary_search_by_key(&rule, |(rule, _)| *rule).unwrap_or_else(|at| {
                row.reductions.insert(at, (rule, fixedbitset::FixedBitSet::new()));
                at
            });
        row.reductions[at].1.grow_and_insert(terminal.index());
        Ok(())
    }

    fn target(&self, name: &str, span: &Span) -> Result<State, Diagnostic> {
        let missing = || bad(format!("there is no row {}", quote(name)), span);
        self.states.get(name).copied().ok_or_else(missing)
    }
}

fn bad(message: impl Into<String>, span: &Span) -> Diagnostic {
    Diagnostic::new(codes::BAD_TABLE, message).at(span)
}

fn inconsistent(fault: &str, span: &Span) -> Diagnostic {
    Diagnostic::new(codes::INCONSISTENT, format!("the table is inconsistent: {fault}")).at(span)
}
