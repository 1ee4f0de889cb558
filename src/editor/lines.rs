//! Offsets as lines and columns, both counted from 0.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use crate::diagnostic::{Place, Text};

/// What a column counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    Byte,
    Utf16,
    Character,
}

impl Unit {
    fn of(self, character: char) -> usize {
        match self {
            Self::Byte => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Character => 1,
        }
    }

    pub fn count(self, text: &str) -> usize {
        if text.is_ascii() { text.len() } else { text.chars().map(|it| self.of(it)).sum() }
    }
}

pub(crate) struct Lines {
    pub text: Arc<Text>,
    unit: Unit,
    /// The latest offset and its column. Going through one long line then takes linear time.
    latest: Cell<(usize, usize)>,
}

impl Lines {
    pub fn new(text: &Arc<Text>, unit: Unit) -> Self {
        Self { text: text.clone(), unit, latest: Cell::default() }
    }

    pub fn line(&self, offset: usize) -> usize {
        self.text.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// Without its newline. A line after the last is empty.
    pub fn range(&self, line: usize) -> Range<usize> {
        let end = self.text.content.len();
        let start = self.text.line_starts().get(line).copied().unwrap_or(end);
        start..self.text.line_starts().get(line.saturating_add(1)).map_or(end, |next| next - 1)
    }

    pub fn position(&self, offset: usize) -> (usize, usize) {
        let offset = self.text.content.floor_char_boundary(offset);
        let line = self.line(offset);
        let is_before =
            |latest: &(usize, usize)| (self.text.line_starts()[line]..=offset).contains(&latest.0);
        let (from, known) =
            Some(self.latest.get()).filter(is_before).unwrap_or((self.text.line_starts()[line], 0));
        let column = known + self.unit.count(&self.text.content[from..offset]);
        self.latest.set((offset, column));
        (line, column)
    }

    /// A column past the end of its line stands for that end.
    pub fn offset(&self, line: usize, column: usize) -> usize {
        let Range { start, end } = self.range(line);
        let is_before = |it: &(usize, usize)| (start..=end).contains(&it.0) && it.1 <= column;
        let (mut offset, mut reached) =
            Some(self.latest.get()).filter(is_before).unwrap_or((start, 0));
        for character in self.text.content[offset..end].chars() {
            if reached + self.unit.of(character) > column {
                break;
            }
            (offset, reached) = (offset + character.len_utf8(), reached + self.unit.of(character));
        }
        if line < self.text.line_starts().len() {
            self.latest.set((offset, reached));
        }
        offset
    }

    /// What a place in this text marks.
    pub fn marked(&self, place: &Place) -> Range<usize> {
        let line = self.range(place.line() - 1);
        let text = &self.text.content[line.clone()];
        let offset =
            |column| text.char_indices().nth(column).map_or(line.end, |it| line.start + it.0);
        offset(place.column() - 1)..offset(place.column() - 1 + place.width())
    }
}
