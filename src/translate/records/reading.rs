//! Reads one piece of a file as a whole text.

use std::io::{self, Write};
use std::sync::Arc;

use smol_str::SmolStr;

use super::cutter::Piece;
use super::sharing::{self, Contribution, Harvest};
use super::{Audience, Basis, Notice, Ran, Run, Summary};
use crate::diagnostic::{Diagnostic, codes};
use crate::grammar::Nonterminal;
use crate::limits::Limit;
use crate::translate::Options;
use crate::translate::lexer::Input;
use crate::translate::parser::Parts;

/// Those of a record wait in memory for their turn, so any more are only counted.
const MOST_NOTICES: usize = 1000;

/// How the pieces of one kind are read.
#[derive(Clone)]
pub(super) struct Reading {
    pub basis: Basis,
    pub options: Arc<Options>,
    /// Of the file.
    pub name: SmolStr,
    /// With none, a piece is passed over.
    pub passes: Vec<Nonterminal>,
    pub harvest: Harvest,
}

#[derive(Default)]
pub(super) struct Outcome {
    /// Of the piece.
    pub offset: usize,
    pub output: Vec<u8>,
    pub entries: Vec<Contribution>,
    pub summary: Summary,
    /// What ended the run, if it failed.
    pub errors: Vec<Diagnostic>,
}

impl Outcome {
    pub fn has_failed(&self) -> bool {
        !self.errors.is_empty()
    }
}

impl Reading {
    pub fn new(basis: Basis, options: &Options, name: SmolStr) -> Self {
        let (options, harvest) = (options.clone().into(), Harvest::Totals(Vec::new()));
        Self { basis, options, name, passes: Vec::new(), harvest }
    }

    /// Makes what the header leaves the basis of all that is read after it.
    pub fn read_header(&mut self, header: &Piece, audience: Audience) -> Ran<Summary> {
        let Some(rule) = self.basis.dialect.setup().records.header else {
            return Ok(Summary::default());
        };
        let summary;
        (summary, self.basis) =
            self.run(&[rule], header, audience, |parts| sharing::left_by(parts, &self.basis))?;
        Ok(summary)
    }

    /// The output is in the outcome, and does not go to the audience's target.
    pub fn read(&self, piece: &Piece, Audience { notify, mut watchers, .. }: Audience) -> Outcome {
        let mut outcome = Outcome { offset: piece.offset, ..Outcome::default() };
        if self.passes.is_empty() {
            return outcome;
        }
        let most = self.options.limits.get(Limit::ValueSize);
        let mut held = Held { output: Vec::new(), most, is_full: false };
        let target: &mut dyn Write = match self.harvest {
            Harvest::Totals(_) => &mut held,
            Harvest::Maps => &mut io::sink(),
        };
        let mut heard = 0;
        let notify = &mut |notice: Notice| {
            heard += usize::from(!self.options.trace);
            match notice {
                Notice::Diagnostic(found) => {
                    outcome.summary.count(found);
                    if heard <= MOST_NOTICES {
                        notify(Notice::Diagnostic(&self.placed(found.clone(), piece)));
                    }
                }
                _ if heard <= MOST_NOTICES => notify(notice),
                _ => {}
            }
        };
        let audience = Audience { target, notify, watchers: watchers.again() };
        match self
            .run(&self.passes, piece, audience, |parts| sharing::entries(parts, &self.harvest))
        {
            Ok((_, entries)) => outcome.entries = entries,
            Err(_) if held.is_full => {
                let error =
                    self.options.limits.exceeded(Limit::ValueSize, "the output of a record");
                outcome.errors = vec![self.placed(error, piece)];
            }
            Err(errors) => {
                outcome.errors = errors.into_iter().map(|it| self.placed(it, piece)).collect()
            }
        }
        Outcome { output: held.output, ..outcome }
    }

    fn run<T>(
        &self,
        passes: &[Nonterminal],
        piece: &Piece,
        mut audience: Audience,
        harvest: impl FnOnce(&Parts) -> Result<T, Diagnostic>,
    ) -> Ran<(Summary, T)> {
        audience.watchers.begin_piece(piece.offset).map_err(super::alone)?;
        let run = Run { basis: &self.basis, options: &self.options, passes };
        run.read(
            |heap| {
                Input::of_piece(self.name.clone(), heap.string(&piece.text), piece.line_and_column)
            },
            audience.again(),
            |parts, _| harvest(parts),
        )
    }

    /// Sees to it that a message tells which record it is about.
    fn placed(&self, found: Diagnostic, piece: &Piece) -> Diagnostic {
        match found.place() {
            Some(place) if place.file() == self.name => found,
            Some(_) => found.also(piece.place(&self.name), "in this record"),
            None if found.is(codes::WRITE) => found,
            None => found.at(piece.place(&self.name)),
        }
    }
}

/// The output of a record, which is written only once the record has succeeded.
struct Held {
    output: Vec<u8>,
    most: usize,
    is_full: bool,
}

impl Write for Held {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.is_full |= self.output.len() + bytes.len() > self.most;
        if self.is_full { Err(io::ErrorKind::StorageFull.into()) } else { self.output.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
