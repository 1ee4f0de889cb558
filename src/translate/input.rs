//! A window on the source. Offsets count from the window's start; lines and columns are worked out
//! only when something needs them.

use std::cell::Cell;
use std::ops::Range;

use smol_str::SmolStr;

use crate::diagnostic::{Diagnostic, Place, Span, Text};
use crate::limits::{Limit, Limits};
use crate::text::Decoder;

/// How much text is kept behind the parser, to show in errors.
const HISTORY: usize = 4096;
/// How much of the source around a run-time definition is kept with it.
const MARGIN: usize = 120;

type LineAndColumn = (usize, usize);

pub(super) struct Input<'a> {
    pub text: String,
    pub name: SmolStr,
    /// Gone once the text has all been read.
    decoder: Option<Decoder<'a>>,
    limits: Limits,
    /// The start of the token being read, for the limit on its size.
    pub token_start: usize,
    start: LineAndColumn,
    /// The offset located last. Most questions are about one just past it.
    located: Cell<(usize, LineAndColumn)>,
}

impl<'a> Input<'a> {
    pub fn new(name: SmolStr, text: String, decoder: Option<Decoder<'a>>, limits: Limits) -> Self {
        Self {
            text,
            name,
            decoder,
            limits,
            token_start: 0,
            start: (1, 1),
            located: Cell::new((0, (1, 1))),
        }
    }

    pub fn is_streaming(&self) -> bool {
        self.decoder.is_some()
    }

    /// Reads more text. Gives false at the end.
    #[cold]
    pub fn fill(&mut self) -> Result<bool, Diagnostic> {
        let end = self.text.len();
        let Some(decoder) = &mut self.decoder else { return Ok(false) };
        let start = self.token_start;
        if let Err(error) = self.limits.check(Limit::ValueSize, end - start, "a token") {
            return Err(error.at(self.place(start..end)));
        }
        match decoder.read_into(&mut self.text) {
            Ok(true) => return Ok(true),
            Ok(false) => self.decoder = None,
            Err(error) if error.is(crate::diagnostic::codes::READ) => return Err(error),
            Err(error) => return Err(error.at(self.place(end..end))),
        }
        Ok(false)
    }

    #[inline]
    pub fn byte(&mut self, at: usize) -> Result<Option<u8>, Diagnostic> {
        while at >= self.text.len() && self.fill()? {}
        Ok(self.text.as_bytes().get(at).copied())
    }

    #[inline]
    pub fn character(&mut self, at: usize) -> Result<Option<char>, Diagnostic> {
        Ok(self.byte(at)?.and_then(|_| self.text.get(at..)?.chars().next()))
    }

    pub fn starts_with(&mut self, at: usize, prefix: &str) -> Result<bool, Diagnostic> {
        for (offset, byte) in prefix.bytes().enumerate() {
            if self.byte(at + offset)? != Some(byte) {
                return Ok(false);
            }
        }
        Ok(!prefix.is_empty())
    }

    /// The end of the run of characters from `at` that pass the test.
    pub fn run(&mut self, mut at: usize, test: impl Fn(char) -> bool) -> Result<usize, Diagnostic> {
        while let Some(character) = self.character(at)?.filter(|&character| test(character)) {
            at += character.len_utf8();
        }
        Ok(at)
    }

    /// Where `needle` next starts.
    pub fn find(&mut self, mut at: usize, needle: &str) -> Result<Option<usize>, Diagnostic> {
        loop {
            if let Some(offset) =
                memchr::memmem::find(&self.text.as_bytes()[at..], needle.as_bytes())
            {
                return Ok(Some(at + offset));
            }
            at = at.max(self.text.len().saturating_sub(needle.len()));
            if !self.fill()? {
                return Ok(None);
            }
        }
    }

    /// How much can be dropped if the text from `needed` on must stay. It is nothing until that
    /// frees half the window, which keeps the copying linear.
    pub fn droppable(&self, needed: usize) -> usize {
        let count = needed.saturating_sub(HISTORY);
        let pays = self.is_streaming() && count >= 4 * HISTORY && count >= self.text.len() / 2;
        if pays { self.text.floor_char_boundary(count) } else { 0 }
    }

    pub fn drop_front(&mut self, count: usize) {
        self.start = self.locate(count);
        self.located.set((0, self.start));
        self.text.drain(..count);
    }

    pub fn locate(&self, offset: usize) -> LineAndColumn {
        let (from, (line, column)) = self.located.get();
        let between = &self.text[from.min(offset)..from.max(offset)];
        let newlines = memchr::memchr_iter(b'\n', between.as_bytes()).count();
        let found = if newlines == 0 {
            let width = between.chars().count();
            (line, if offset < from { column - width } else { column + width })
        } else {
            let line_start =
                memchr::memrchr(b'\n', &self.text.as_bytes()[..offset]).map(|at| at + 1);
            let width = self.text[line_start.unwrap_or(0)..offset].chars().count();
            let column = width + line_start.map_or(self.start.1, |_| 1);
            (if offset < from { line - newlines } else { line + newlines }, column)
        };
        self.located.set((offset, found));
        found
    }

    pub fn place(&self, range: Range<usize>) -> Place {
        Place::new(&self.name, &self.text, range.clone(), self.locate(range.start))
    }

    /// A copy of `range`, and of at least `length` bytes up to its end, that outlives the window.
    pub fn excerpt(&self, range: Range<usize>, length: usize) -> Span {
        let earliest = range.end.saturating_sub(length.max(range.len().min(HISTORY)) + MARGIN);
        let start = self.text.floor_char_boundary(earliest);
        let rest = &self.text[range.end..self.text.floor_char_boundary(range.end + MARGIN)];
        let end = range.end + rest.find('\n').unwrap_or(rest.len());
        let text =
            Text::piece(self.name.clone(), self.text[start..end].to_owned(), self.locate(start));
        text.span(range.start.saturating_sub(start)..range.end - start)
    }

    /// How many lines there are up to the end of the window.
    pub fn lines(&self) -> usize {
        let (line, column) = self.locate(self.text.len());
        line - usize::from(column == 1)
    }
}
