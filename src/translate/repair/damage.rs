//! The values that errors have made up or lost. An action that stumbles on one has no news to tell.

use std::collections::VecDeque;
use std::ops::Range;

use foldhash::HashSet;
use smol_str::SmolStr;

/// How many of the latest spoilt places are remembered, and how many names.
const MOST_SPOILT: usize = 300;
const MOST_NAMES: usize = 10_000;
pub(crate) const LONGEST_NAME: usize = 200;

/// What an author's `error` or `warn` points at.
pub(crate) struct Blame {
    /// The text, which need not be the one being read, and the range in it.
    pub text: u32,
    pub range: Range<usize>,
    pub words: SmolStr,
}

#[derive(Default)]
pub(crate) struct Damage {
    /// An action has failed, and what it would have set is missing.
    pub has_lost_values: bool,
    /// That of the `error` now on its way to be reported.
    pub blame: Option<Blame>,
    /// By text: where tokens were inserted, and where actions failed.
    spoilt: VecDeque<(u32, Range<usize>)>,
    /// The labels of the actions that a lost value has stopped. One may be a name that was to be defined.
    undefined: HashSet<SmolStr>,
}

impl Damage {
    pub fn spoil(&mut self, text: u32, range: Range<usize>) {
        self.spoilt.truncate(MOST_SPOILT - 1);
        self.spoilt.push_front((text, range));
    }

    pub fn note_undefined(&mut self, name: &str) {
        if !name.is_empty() && self.undefined.len() < MOST_NAMES {
            self.undefined.insert(name.into());
        }
    }

    /// Whether what is blamed holds a spoilt place, or is a name that an error has left undefined.
    pub fn explains(&self, Blame { text, range, words }: &Blame) -> bool {
        let lies_inside = |(other, it): &(u32, Range<usize>)| {
            other == text && range.start <= it.start && it.end <= range.end
        };
        self.spoilt.iter().any(lies_inside) || self.undefined.contains(words)
    }
}
