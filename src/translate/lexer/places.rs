//! Turns offsets into places that a reader of the source knows.

use std::ops::Range;

use super::input::HISTORY;
use super::{Input, Lexer, Token};
use crate::diagnostic::{Diagnostic, Place, Span, codes};
use crate::matching::character_at;
use crate::translate::values::{Heap, Kind, Value};

impl Input<'_> {
    /// The end of a token. For an empty one it is that of the next character, so that reading moves on.
    pub fn past(&self, token: Token, heap: &Heap) -> usize {
        let first = character_at(self.bytes(token.start..self.end(), heap), 0);
        token.end.max(token.start + first.map_or(0, |(_, length)| length))
    }
}

impl<'a> Lexer<'a> {
    /// The text that a range of this one is best shown in. A string that is being translated is
    /// often a part of the text around it, just read.
    fn shown_in(
        &self,
        mut level: usize,
        mut range: Range<usize>,
        heap: &Heap,
    ) -> (&Input<'a>, Range<usize>) {
        let reader = |level| self.waiting.get(level).unwrap_or(&self.reader);
        while reader(level).input.is_string && level > 0 {
            let (text, outer) = (reader(level).input.bytes(0..usize::MAX, heap), reader(level - 1));
            let from =
                outer.cursor().saturating_sub(text.len() + HISTORY / 2).max(outer.input.offset);
            let found = memchr::memmem::rfind(outer.input.bytes(from..outer.cursor(), heap), text);
            let Some(start) = found.map(|at| from + at) else { break };
            (level, range) = (level - 1, start + range.start..start + range.end);
        }
        (&reader(level).input, range)
    }

    /// The place of a range of the text being read.
    pub fn place(&self, range: Range<usize>, heap: &Heap) -> Place {
        let (input, range) = self.shown_in(self.waiting.len(), range, heap);
        input.place(range, heap)
    }

    pub fn source_encoding(&self) -> &'static str {
        self.waiting.first().unwrap_or(&self.reader).input.encoding
    }

    pub fn last_place(&self, heap: &Heap) -> Place {
        self.place(self.reader.last.range(), heap)
    }

    /// Where a value points, if it is a place in a text that is still open.
    pub fn place_of(&self, value: Value, heap: &Heap) -> Option<Place> {
        let mut readers = self.waiting.iter().chain([&self.reader]);
        let level = readers
            .position(|reader| value.is(Kind::Place) && reader.input.id == value.marks().0)?;
        let (input, range) = self.shown_in(level, value.range(), heap);
        Some(input.place(range, heap))
    }

    /// See [`Input::excerpt`].
    pub fn excerpt(&self, range: Range<usize>, length: usize, heap: &Heap) -> Span {
        let (input, range) = self.shown_in(self.waiting.len(), range, heap);
        input.excerpt(range, length, heap)
    }

    /// Gives an error the place of the last token, unless it has one or is about a file as a whole.
    pub fn placed(&self, error: Diagnostic, heap: &Heap) -> Diagnostic {
        match error.place().is_some() || error.is(codes::READ) || error.is(codes::WRITE) {
            true => error,
            false => error.at(self.last_place(heap)),
        }
    }

    /// Whether this file is the source or one that it has imported, and so no part of the language.
    pub fn has_read(&self, file: &str) -> bool {
        let mut inputs = self.waiting.iter().chain([&self.reader]).map(|reader| &reader.input);
        inputs.any(|it| it.name == file || it.imports().iter().any(|import| import.name == file))
    }

    /// Adds who imported the file that an error lies in.
    pub fn with_importers(&self, mut error: Diagnostic) -> Diagnostic {
        let inputs = self.waiting.iter().chain([&self.reader]).map(|reader| &reader.input);
        let Some(file) = error.place().map(|place| place.file().to_owned()) else { return error };
        for (imports, cursor) in
            inputs.map(|input| (input.imports(), input.import_at(self.reader.last.start)))
        {
            // A file that is imported twice is taken to be at fault where it is being read.
            let open = std::iter::successors(cursor, |&index| imports[index].from.1);
            let first =
                open.chain((0..imports.len()).rev()).find(|&index| imports[index].name == file);
            for index in std::iter::successors(first, |&index| imports[index].from.1) {
                error = error.context(imports[index].from.0.clone(), "imported here");
            }
        }
        error
    }
}
