//! What the errors so far leave behind in one text.

use std::collections::VecDeque;
use std::ops::Range;

use foldhash::HashSet;

use crate::translate::lexer::Token;

/// How many of the latest spoilt places are remembered.
const MOST_SPOILT: usize = 100;
/// Edits this many bytes apart show a parser that has not found its feet.
const STUMBLING_DISTANCE: usize = 1000;
const MOST_NAMES: usize = 10_000;
pub(crate) const LONGEST_NAME: usize = 200;

/// A syntax error before `until` may come of an edit that guessed wrong, and not of the source.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Doubt {
    pub until: usize,
    /// There is surely an error there. Otherwise the search merely looked no further.
    pub ends_at_error: bool,
}

#[derive(Default)]
pub(crate) struct Aftermath {
    /// The tokens that an edit has inserted, and that the parser has yet to see.
    pub inserted: VecDeque<Token>,
    /// Where the latest edit left the cursor.
    pub edited_at: Option<usize>,
    /// Left by the latest thorough search, if its edit may be wrong.
    pub doubt: Option<Doubt>,
    /// An action has failed, and what it would have set is missing.
    pub has_lost_values: bool,
    /// What the author's `error` points at, while that is on its way to be reported.
    pub blamed: Option<Range<usize>>,
    /// The end of the line in which a token was last inserted.
    invented_until: Option<usize>,
    /// Where tokens were inserted, and where actions failed. What is made of such text has no true value.
    spoilt: VecDeque<Range<usize>>,
    /// The labels of the actions that a lost value has stopped. One may be a name that was to be defined.
    undefined: HashSet<Vec<u8>>,
}

impl Aftermath {
    /// Whether a syntax error at this offset is worth telling. `is_again` if nothing was read since the last.
    pub fn is_news(&self, offset: usize, is_again: bool) -> bool {
        self.doubt.map_or(!is_again, |doubt| offset >= doubt.until && !self.outlasts_doubt(offset))
    }

    /// Whether the parser is still stumbling where the search stopped looking, and needs another.
    pub fn outlasts_doubt(&self, offset: usize) -> bool {
        self.doubt.is_some_and(|doubt| !doubt.ends_at_error && offset >= doubt.until)
            && self.edited_at.is_some_and(|at| offset < at + STUMBLING_DISTANCE)
    }

    /// An edit has inserted tokens here. They have also decided what the token `found` is read as.
    pub fn note_insertion(&mut self, at: usize, found: Token, line_end: usize) {
        self.invented_until = Some(line_end);
        self.spoil(at..at);
        self.spoil(found.range());
    }

    pub fn note_undefined(&mut self, name: &str) {
        if !name.is_empty() && self.undefined.len() < MOST_NAMES {
            self.undefined.insert(name.into());
        }
    }

    pub fn spoil(&mut self, range: Range<usize>) {
        self.spoilt.truncate(MOST_SPOILT - 1);
        self.spoilt.push_front(range);
    }

    /// Whether an action that finds fault with this range, which has this text, may only have met a
    /// value that is made up or missing.
    pub fn is_spoilt(&self, range: &Range<usize>, text: &[u8]) -> bool {
        self.spoilt.iter().any(|it| range.start <= it.start && it.end <= range.end)
            || (text.len() <= LONGEST_NAME && self.undefined.contains(text))
    }

    /// The same for an action that names no range, and runs with the cursor here.
    pub fn is_near_insertion(&self, cursor: usize) -> bool {
        self.invented_until.is_some_and(|end| cursor <= end)
    }
}
