//! Searches a whole text for a regex, as the `regex` crate would, in linear time for all matches together.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use super::automaton::{Automaton, Overflow};
use super::nfa::Nfa;
use super::stop::Start;
use super::subset::Lexeme;
use super::verdict::Verdict;
use super::walk::{Notes, Window};

/// Changes of language may bring new regexes for ever.
const MOST_REGEXES: usize = 4096;

pub(crate) struct Searcher {
    automaton: Automaton,
    /// By the address of an NFA, which the automaton keeps alive.
    starts: HashMap<usize, Start>,
    most_size: usize,
    /// How many bytes it has read, and how many times it has set out.
    pub work: usize,
}

impl Searcher {
    pub fn new(most_size: usize) -> Self {
        Self {
            automaton: Automaton::new(most_size),
            starts: HashMap::default(),
            most_size,
            work: 0,
        }
    }

    pub fn is_small(&self) -> bool {
        self.automaton.is_small()
    }

    pub fn note_progress(&mut self) {
        self.automaton.note_progress();
    }

    /// The first match from `from` on, unless the `work` passes its most first. The searches of one
    /// text share their `notes`.
    pub fn find(
        &mut self,
        nfa: &Arc<Nfa>,
        text: &[u8],
        from: usize,
        notes: &mut Notes,
        most_work: usize,
    ) -> Result<Option<Range<usize>>, Overflow> {
        const ATTEMPT_COST: usize = 16;
        let window = Window { bytes: text, offset: 0, is_final: true };
        let last = if nfa.is_anchored { 0 } else { text.len() };
        let (mut at, mut start) = (from, None);
        while at <= last && self.work <= most_work {
            let candidates = &text[at..text.len().min(last + 1)];
            let passed = nfa.first_bytes.find(candidates).unwrap_or(candidates.len());
            (at, self.work) = (at + passed, self.work + passed + ATTEMPT_COST);
            if at > last {
                break;
            }
            let start = *start.get_or_insert_with(|| self.start(nfa));
            let end = match self.automaton.quick_match(start, window, at)? {
                Some(end) => end,
                None => {
                    let mut walk = self.automaton.begin_walk(start, window, at);
                    self.automaton.walk(&mut walk, window, notes)?;
                    self.work += 2 * (walk.at - at) + 8 * ATTEMPT_COST;
                    walk.found.first().map(|found| found.1)
                }
            };
            if let Some(end) = end {
                self.work += end - at;
                return Ok(Some(at..end));
            }
            at += 1;
        }
        Ok(None)
    }

    fn start(&mut self, nfa: &Arc<Nfa>) -> Start {
        if self.starts.len() > MOST_REGEXES {
            *self = Self { work: self.work, ..Self::new(self.most_size) };
        }
        *self.starts.entry(Arc::as_ptr(nfa).addr()).or_insert_with(|| {
            let lexeme = Lexeme::new(nfa.clone(), Verdict::found(0));
            let lexeme = Lexeme { prefers_first: true, start: nfa.start_of_search(), ..lexeme };
            let lexeme = self.automaton.add_lexeme(lexeme);
            self.automaton.start(&[lexeme])
        })
    }
}
