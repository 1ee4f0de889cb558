//! Reads the cells of a table file, and makes a [`Machine`] of them.

use std::collections::BTreeMap;

use foldhash::HashMap;
use smol_str::{SmolStr, ToSmolStr};

use super::State;
use super::machine::{Machine, Row};
use crate::diagnostic::{Diagnostic, Span, quote};
use crate::grammar::{RuleId, Symbol, Terminal};
use crate::workbench::read::pieces::{Piece, pieces};
use crate::workbench::read::{Faults, plain};
use crate::workbench::{Grammar, codes};

pub(super) type Cells<T> = BTreeMap<(State, Symbol), T>;

pub(super) struct Reader<'a> {
    grammar: &'a Grammar,
    names: Vec<SmolStr>,
    states: HashMap<SmolStr, State>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        Self { grammar, names: Vec::new(), states: HashMap::default() }
    }

    /// The filled cells of some sections. Naming a row makes it a state.
    pub(super) fn cells(&mut self, sections: &[Vec<Span>], faults: &mut Faults) -> Cells<Piece> {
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
        let mut pieces = pieces(line, |name| self.grammar.find_nonterminal(name).is_some())?;
        let ruled = ruled_columns(&pieces);
        pieces.retain(|piece| !piece.is_bar());
        let mut column = |piece| self.column(piece).map_err(|error| faults.add(error)).ok();
        let (row, filled): (_, Vec<_>) = match (&pieces[..], &header) {
            _ if pieces.iter().all(|piece| piece.text().starts_with("---")) => return Ok(()),
            ([row, on, arrow, value], _) if arrow.bare().is_some_and(plain::is_arrow) => {
                (row, vec![(column(on), value)])
            }
            ([row, values @ ..], Some(columns)) if values.len() == columns.len() => {
                (row, columns.iter().copied().zip(values).collect())
            }
            ([row, values @ ..], Some(columns))
                if let Some(ruled) = ruled.filter(|it| it.iter().all(|&at| at < columns.len())) =>
            {
                (row, ruled.into_iter().map(|at| columns[at]).zip(values).collect())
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
            let is_empty =
                value.bare().is_some_and(|it| matches!(it, "." | "-") || verb(it) == "reject");
            let Some(symbol) = symbol.filter(|_| !is_empty) else { continue };
            if let Some(earlier) = cells.insert((state, symbol), value.clone()) {
                faults
                    .add(bad("this cell is filled twice", &value.span).also(earlier.span, "first"));
            }
        }
        Ok(())
    }

    /// Puts the bottom of the stack first, and numbered rows in their order.
    pub(super) fn reorder(&mut self, actions: &mut Cells<Piece>, put: &mut Cells<Piece>) {
        let mut order: Vec<_> = (0..self.names.len() as State).collect();
        let bottom = self.bottom(actions, put);
        order.sort_by_key(|&row| (row != bottom, self.names[row as usize].parse::<u64>().ok()));
        let names = std::mem::take(&mut self.names);
        self.states.clear();
        order.into_iter().for_each(|row| _ = self.state(&names[row as usize]));
        for cells in [actions, put] {
            let moved = |((row, symbol), value): ((State, _), _)| {
                ((self.states[&names[row as usize]], symbol), value)
            };
            *cells = std::mem::take(cells).into_iter().map(moved).collect();
        }
    }

    /// The first row on which the start symbol is accepted. If a faulty table has none, the row that
    /// is named as a bottom, or else the first.
    fn bottom(&self, actions: &Cells<Piece>, put: &Cells<Piece>) -> State {
        let start = self.grammar.cfg.start().into();
        let accepts_start = |row: &State| {
            let above = put.get(&(*row, start)).and_then(|name| self.states.get(name.text()));
            let action = above.and_then(|&above| actions.get(&(above, Terminal::END.into())));
            action.is_some_and(|action| accepts(action.text()))
        };
        let named = ["∇", "▽", "0"].into_iter().find_map(|name| self.states.get(name).copied());
        let mut rows = [0].into_iter().chain(named).chain(0..self.names.len() as State);
        rows.find(accepts_start).or(named).unwrap_or(0)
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

    pub(super) fn machine(
        self,
        actions: &Cells<Piece>,
        put: Cells<Piece>,
        faults: &mut Faults,
    ) -> Machine {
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
        let (text, span) = (verb(value.text()), &value.span);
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

/// An action in lower case and in English. The Zagreb paper writes `Pomakni()` and `Reduciraj1()`.
fn verb(action: &str) -> String {
    const CROATIAN: [(&str, &str); 4] = [
        ("pomakni", "shift"),
        ("reduciraj", "reduce"),
        ("prihvati", "accept"),
        ("odbaci", "reject"),
    ];
    let action = action.to_ascii_lowercase();
    let translated = CROATIAN.iter().find_map(|(theirs, ours)| {
        Some([ours, action.strip_prefix(theirs)?.trim_end_matches("()")].concat())
    });
    translated.unwrap_or(action)
}

pub(super) fn accepts(action: &str) -> bool {
    matches!(verb(action).as_str(), "acc" | "accept")
}

/// The column of each value in a row, if bars or tabs stand between all of them. Such a row can leave
/// cells blank.
fn ruled_columns(pieces: &[Piece]) -> Option<Vec<usize>> {
    let has_bars = pieces.iter().any(Piece::is_bar);
    let values: Vec<_> = pieces.iter().filter(|piece| !piece.is_bar()).map(|it| &it.span).collect();
    let mut passed = 0;
    let column = |pair: &[&Span]| {
        let gap = &pair[0].text.content[pair[0].range.end..pair[1].range.start];
        let rules = gap.matches(if has_bars { '|' } else { '\t' }).count();
        passed += rules;
        (rules > 0).then(|| passed - 1)
    };
    values
        .windows(2)
        .map(column)
        .collect::<Option<Vec<_>>>()
        .filter(|it| has_bars || !it.is_empty())
}

pub(super) fn bad(message: impl Into<String>, span: &Span) -> Diagnostic {
    Diagnostic::new(codes::BAD_TABLE, message).at(span)
}

pub(super) fn inconsistent(fault: &str, span: &Span) -> Diagnostic {
    Diagnostic::new(codes::INCONSISTENT, format!("the table is inconsistent: {fault}")).at(span)
}
