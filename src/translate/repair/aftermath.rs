//! What the edits so far leave behind in one text.

use std::collections::VecDeque;

use crate::translate::lexer::Token;

/// Edits this many bytes apart show a parser that has not found its feet.
const STUMBLING_DISTANCE: usize = 1000;

/// A syntax error before `until` may come of an edit that guessed wrong, and not of the source.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Uncertainty {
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
    pub uncertainty: Option<Uncertainty>,
    /// The end of the line in which a token was last inserted.
    pub invented_until: Option<usize>,
}

impl Aftermath {
    /// Whether a syntax error at this offset is worth telling. `is_again` if nothing was read since the last.
    pub fn is_news(&self, offset: usize, is_again: bool) -> bool {
        self.uncertainty
            .map_or(!is_again, |it| offset >= it.until && !self.outlasts_uncertainty(offset))
    }

    /// Whether the parser is still stumbling where the search stopped looking, and needs another.
    pub fn outlasts_uncertainty(&self, offset: usize) -> bool {
        self.uncertainty.is_some_and(|it| !it.ends_at_error && offset >= it.until)
            && self.edited_at.is_some_and(|at| offset < at + STUMBLING_DISTANCE)
    }

    /// Whether an action that runs with the cursor here may well have met an inserted token.
    pub fn is_near_insertion(&self, cursor: usize) -> bool {
        self.invented_until.is_some_and(|end| cursor <= end)
    }
}
