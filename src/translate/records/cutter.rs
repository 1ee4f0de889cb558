//! Cuts a source into its header, its records and its footer.

use memchr::memmem::Finder;
use smol_str::SmolStr;

use crate::budget::ends_the_run;
use crate::diagnostic::{Diagnostic, Place, codes, quote};
use crate::language::Records;
use crate::limits::{Limit, Limits};
use crate::matching::count_characters;
use crate::text::{Decoder, OnDamage};

/// A part of a file that is read as a whole text.
#[derive(Default)]
pub(super) struct Piece {
    pub text: String,
    /// In bytes of the file's text.
    pub offset: usize,
    pub line_and_column: (usize, usize),
}

pub(super) enum Cut {
    Header(Piece),
    Record(Piece),
    /// Text is lost here, and cutting goes on.
    Fault(Diagnostic),
    /// The last.
    Footer(Piece),
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    InHeader,
    InRecord,
    BetweenRecords,
    /// After a fault, until the next mark of either kind.
    Skipping,
}

pub(super) struct Cutter<'a> {
    name: SmolStr,
    decoder: Decoder<'a>,
    start: Option<Boundary<'a>>,
    end: Option<Boundary<'a>>,
    limits: Limits,
    state: State,
    /// The text from `from` on is yet to be cut. The character before it is kept.
    buffer: String,
    from: usize,
    /// How much of that text has no start of a mark in it.
    searched: usize,
    offset: usize,
    line_and_column: (usize, usize),
    /// How many bytes came last.
    pub latest_read: usize,
    /// What stopped the latest reading.
    fault: Option<Diagnostic>,
    has_ended: bool,
}

struct Boundary<'a> {
    text: &'a str,
    finder: Finder<'a>,
    /// The length of a newline that must come before the mark, and is no part of it.
    lead: usize,
}

impl<'a> Boundary<'a> {
    fn new(whole: &'a str, is_start: bool) -> Option<Self> {
        let text = whole.strip_prefix('\n').filter(|rest| is_start && !rest.is_empty());
        let text = text.unwrap_or(whole);
        let lead = whole.len() - text.len();
        (!text.is_empty()).then(|| Self { text, finder: Finder::new(whole), lead })
    }
}

impl Piece {
    /// Its first line.
    pub fn place(&self, name: &SmolStr) -> Place {
        Place::new(name, &self.text, 0..self.text.len(), self.line_and_column)
    }
}

impl<'a> Cutter<'a> {
    pub fn new(name: SmolStr, decoder: Decoder<'a>, records: &'a Records, limits: Limits) -> Self {
        Self {
            name,
            decoder,
            start: Boundary::new(&records.start, true),
            end: Boundary::new(&records.end, false),
            limits,
            state: State::InHeader,
            buffer: "\n".into(),
            from: 1,
            searched: 0,
            offset: 0,
            line_and_column: (1, 1),
            latest_read: 0,
            fault: None,
            has_ended: false,
        }
    }

    /// How many lines have been cut.
    pub fn lines(&self) -> usize {
        self.line_and_column.0 - usize::from(self.line_and_column.1 == 1)
    }

    /// The first cut.
    pub fn header(&mut self) -> Result<Piece, Diagnostic> {
        loop {
            match self.cut()? {
                Some(Cut::Header(header)) => return Ok(header),
                _ => self.read()?,
            }
        }
    }

    /// Reads more, which may wait for a pipe. Call it when [`Self::cut`] gives nothing.
    pub fn read(&mut self) -> Result<(), Diagnostic> {
        let done = self.buffer.floor_char_boundary(self.from - 1);
        self.buffer.drain(..done);
        self.from -= done;
        let known = self.buffer.len();
        self.decoder.on_damage =
            if self.state == State::Skipping { OnDamage::Skip } else { OnDamage::Tell };
        match self.decoder.read_into(&mut self.buffer) {
            Ok(has_more) => self.has_ended = !has_more,
            Err(error) if ends_the_run(&error) => return Err(error),
            Err(error) => self.fault = Some(error),
        }
        self.latest_read = self.buffer.len() - known;
        Ok(())
    }

    /// The next cut in what has been read. Only a fault in the header is an error.
    pub fn cut(&mut self) -> Result<Option<Cut>, Diagnostic> {
        loop {
            let state = self.state;
            let cut = match state {
                State::InHeader => self.before_records(),
                State::InRecord => self.record(),
                State::BetweenRecords => self.gap(),
                State::Skipping => self.skip(),
            };
            if cut.is_none() && self.state != state {
                continue;
            }
            return match cut.or_else(|| self.give_up().map(Cut::Fault)) {
                Some(Cut::Fault(fault)) if state == State::InHeader => Err(fault),
                cut => Ok(cut),
            };
        }
    }

    fn before_records(&mut self) -> Option<Cut> {
        let length = match self.find(&self.start, 0, self.rest().len()) {
            _ if self.start.is_none() => 0,
            None if self.has_ended => self.rest().len(),
            found => found?,
        };
        let header = self.piece(length, Cut::Header);
        self.state = State::BetweenRecords;
        Some(header)
    }

    fn record(&mut self) -> Option<Cut> {
        let (all, own_start) =
            (self.rest().len(), self.start.as_ref().map_or(0, |it| it.text.len()));
        let end_length = self.end.as_ref().map_or(0, |end| end.text.len());
        let end = self.find(&self.end, own_start, all);
        // What looks like a start may turn out to be a part of the end.
        let sure = if self.has_ended { all } else { all.saturating_sub(end_length) };
        let next = self.find(&self.start, own_start, end.unwrap_or(sure));
        let last = self.has_ended.then_some(all);
        let length = next.or(end.map(|end| end + end_length)).or(last)?;
        self.state = State::BetweenRecords;
        Some(match (&self.start, &self.end) {
            (None, _) if end.is_none() && is_blank(self.rest()) => self.piece(all, Cut::Footer),
            (Some(_), Some(mark)) if next.is_some() || end.is_none() => {
                let message = match next {
                    Some(_) => "another record starts before this one has ended",
                    None => "the source is cut short in this record",
                };
                let label = format!("it has no {}", quote(mark.text));
                self.refuse(length, Diagnostic::new(codes::RECORD, message).label(label))
            }
            _ => self.piece(length, Cut::Record),
        })
    }

    fn gap(&mut self) -> Option<Cut> {
        let Some(start) = &self.start else {
            self.state = State::InRecord;
            return None;
        };
        let Some(length) = self.find(&self.start, 0, self.rest().len()) else {
            let (rest, all) =
                (self.has_ended.then(|| self.rest().trim_ascii_start())?, self.rest().len());
            if rest.is_empty() || !start.text.starts_with(rest) {
                return Some(self.piece(all, Cut::Footer));
            }
            self.advance(all - rest.len());
            let error = Diagnostic::new(codes::RECORD, "the source is cut short in this record");
            return Some(self.refuse(self.rest().len(), error));
        };
        let stray = self.rest()[..length].trim_ascii_start().len();
        let message = || format!("expected {}, found text that is in no record", quote(start.text));
        let error = (stray > 0).then(|| Diagnostic::new(codes::RECORD, message()));
        self.advance(length - stray);
        self.state = State::InRecord;
        error.map(|error| self.refuse(stray, error))
    }

    fn skip(&mut self) -> Option<Cut> {
        let all = self.rest().len();
        let end = self.find(&self.end, 0, all);
        let next = self.find(&self.start, 0, end.unwrap_or(all));
        let after_end = end.zip(self.end.as_ref()).map(|(at, mark)| at + mark.text.len());
        match next.or(after_end).or(self.has_ended.then_some(all)) {
            Some(length) => {
                self.advance(length);
                self.state = State::BetweenRecords;
            }
            None => self.advance(self.rest().floor_char_boundary(self.unsure_from())),
        }
        None
    }

    /// What is wrong, if the text so far has no cut and must be dropped.
    fn give_up(&mut self) -> Option<Diagnostic> {
        self.searched = self.unsure_from();
        let (rest, fault) = (self.rest().len(), self.fault.take());
        let error = match fault {
            Some(fault) => {
                let line_start = self.rest().rfind('\n').map_or(0, |at| at + 1);
                let line = self.take(line_start..rest);
                let end = line.text.len();
                let error =
                    fault.at(Place::new(&self.name, &line.text, end..end, self.line_and_column));
                if self.state == State::InRecord && rest > 0 {
                    error.note("the record that this is in is left out")
                } else {
                    error
                }
            }
            None => {
                let error = self.check_size(rest).err()?.at(self.place(rest));
                self.advance(self.rest().floor_char_boundary(self.searched));
                error
            }
        };
        self.state = State::Skipping;
        Some(error)
    }

    fn rest(&self) -> &str {
        &self.buffer[self.from..]
    }

    /// From where on the rest may hold the beginning of a mark.
    fn unsure_from(&self) -> usize {
        let marks = self.start.iter().chain(&self.end);
        self.rest().len().saturating_sub(marks.map(|mark| mark.text.len()).sum())
    }

    /// Where a mark begins that lies between these two offsets of the rest.
    fn find(&self, mark: &Option<Boundary>, from: usize, until: usize) -> Option<usize> {
        let (mark, from) = (mark.as_ref()?, from.max(self.searched));
        let bytes = self.buffer.as_bytes().get(self.from + from - mark.lead..self.from + until)?;
        mark.finder.find(bytes).map(|at| from + at)
    }

    fn place(&self, length: usize) -> Place {
        Place::new(&self.name, self.rest(), 0..length, self.line_and_column)
    }

    fn check_size(&self, length: usize) -> Result<(), Diagnostic> {
        let what = if self.state == State::InHeader { "the header" } else { "a record" };
        self.limits.check(Limit::ValueSize, length, what)
    }

    fn piece(&mut self, length: usize, kind: fn(Piece) -> Cut) -> Cut {
        match self.check_size(length) {
            Ok(()) => kind(self.take(0..length)),
            Err(error) => self.refuse(length, error),
        }
    }

    fn refuse(&mut self, length: usize, error: Diagnostic) -> Cut {
        let error = error.at(self.place(length));
        self.advance(length);
        Cut::Fault(error)
    }

    fn take(&mut self, range: std::ops::Range<usize>) -> Piece {
        self.advance(range.start);
        let text = self.rest()[..range.len()].to_owned();
        let piece = Piece { text, offset: self.offset, line_and_column: self.line_and_column };
        self.advance(range.len());
        piece
    }

    fn advance(&mut self, length: usize) {
        let (passed, (line, column)) = (&self.rest().as_bytes()[..length], self.line_and_column);
        self.line_and_column = match memchr::memrchr(b'\n', passed) {
            Some(last) => (
                line + memchr::memchr_iter(b'\n', passed).count(),
                count_characters(&passed[last..]),
            ),
            None => (line, column + count_characters(passed)),
        };
        (self.from, self.offset, self.searched) = (self.from + length, self.offset + length, 0);
    }
}

fn is_blank(text: &str) -> bool {
    text.trim_ascii_start().is_empty()
}
