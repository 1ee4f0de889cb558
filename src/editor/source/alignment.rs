//! Which parts of the text that a pass has written stand in the source too.
//!
//! Values carry no origin, so the two texts are compared, word by word.

use std::ops::Range;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp};

/// After this the comparison settles for a coarser answer.
const PATIENCE: Duration = Duration::from_millis(200);

/// Stretches of the pass's text, in order, each with its start in the source.
pub(super) struct Alignment(Vec<(Range<usize>, usize)>);

impl Alignment {
    pub fn new(source: &str, text: &str) -> Self {
        let [(source_starts, source_words), (starts, words)] = [source, text].map(words);
        let deadline = Some(Instant::now() + PATIENCE);
        let steps = similar::capture_diff_slices_deadline(
            Algorithm::Patience,
            &source_words,
            &words,
            deadline,
        );
        let shared = steps.into_iter().filter_map(|step| match step {
            DiffOp::Equal { old_index, new_index, len } => {
                Some((starts[new_index]..starts[new_index + len], source_starts[old_index]))
            }
            _ => None,
        });
        Self(shared.collect())
    }

    /// Where a range stands in the source, if all of it does.
    pub fn exact(&self, range: Range<usize>) -> Option<Range<usize>> {
        let (shared, start) = self.before(range.start).filter(|it| range.end <= it.0.end)?;
        Some(start + (range.start - shared.start)..start + (range.end - shared.start))
    }

    /// The same, or else the end of the last stretch before it that does.
    pub fn near(&self, range: Range<usize>) -> Range<usize> {
        let end = self
            .before(range.start)
            .map_or(0, |(shared, start)| start + (range.start.min(shared.end) - shared.start));
        self.exact(range).unwrap_or(end..end)
    }

    fn before(&self, offset: usize) -> Option<&(Range<usize>, usize)> {
        self.0[..self.0.partition_point(|(shared, _)| shared.start <= offset)].last()
    }
}

/// Each word and each other character, and where they start. The last start is the text's end.
fn words(text: &str) -> (Vec<usize>, Vec<&str>) {
    let mut in_word = false;
    let starts = text.char_indices().filter(|&(_, character)| {
        let was_in_word = std::mem::replace(&mut in_word, character.is_alphanumeric());
        !(was_in_word && in_word)
    });
    let starts = Vec::from_iter(starts.map(|(start, _)| start).chain([text.len()]));
    let words = starts.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect();
    (starts, words)
}
