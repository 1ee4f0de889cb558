//! Finds the closer that answers an opener, reading each stretch of the text once.
//!
//! **Invariant.** What a search finds from an offset does not depend on where it set out. So each
//! search notes its answer at the *landmarks* that it passes: just after an opener, a closer or
//! ignored text, and at every multiple of [`STRIDE`]. A later search that meets one is done.
//!
//! In `( ( ( a )`, the search from the first `(` opens a level at each of the others. The `)` answers
//! the third, and is noted there. The text then ends, and "none" is noted after the first two. When
//! the lexer comes to the second `(`, that is its answer, and nothing is read again.

use std::ops::Range;

use super::scanner::Scanner;
use crate::diagnostic::Diagnostic;
use crate::grammar::Terminal;
use crate::notation::{Pattern, TokenRule};

const STRIDE: usize = 128;

/// By token and landmark: the end of the closer that answers an opener before it.
pub(super) type Answers = foldhash::HashMap<(Terminal, usize), Option<usize>>;

impl Scanner<'_, '_> {
    /// The end of the closer for this opener.
    pub(super) fn closer(
        &mut self,
        terminal: Terminal,
        rule: &TokenRule,
        opener: Range<usize>,
    ) -> Result<Option<usize>, Diagnostic> {
        let Some(closing) = &rule.closing else { return Ok(None) };
        let (closer, nested) = (Some(&*closing.closer), closing.nests.then_some(&*rule.pattern));
        let (unless, ignoring) = (closing.unless.as_deref(), closing.ignoring.as_deref());
        // The landmarks whose answer is still open, and where those of each level begin.
        let (mut passed, mut levels) = (Vec::new(), vec![0]);
        let (mut at, mut is_landmark) = (opener.end, true);
        loop {
            let answers = self.reader.closers.as_ref().filter(|_| is_landmark);
            let known = answers.and_then(|answers| answers.get(&(terminal, at)).copied());
            passed.extend((is_landmark && known.is_none()).then_some(at));
            let answer = if let Some(known) = known {
                known
            } else if let Some(end) = self.match_if_any(ignoring, at)? {
                (at, is_landmark) = (end, true);
                continue;
            } else if let Some(end) = self.match_if_any(closer, at)? {
                Some(end)
            } else if self.character(at)?.is_none() || self.match_if_any(unless, at)?.is_some() {
                None
            } else if let Some(end) = self.match_if_any(nested, at)? {
                levels.push(passed.len());
                (at, is_landmark) = (end, true);
                continue;
            } else {
                (at, is_landmark) = self.next_candidate([closer, nested, unless, ignoring], at);
                continue;
            };
            // A level that is never closed leaves all those around it open too.
            let level = levels.pop().filter(|_| answer.is_some()).unwrap_or(0);
            // Reading a short way again costs less than noting it.
            if at > opener.end + STRIDE {
                let answers = self.reader.closers.get_or_insert_default();
                answers
                    .extend(passed[level..].iter().map(|&landmark| ((terminal, landmark), answer)));
            }
            passed.truncate(level);
            match answer {
                Some(end) if !levels.is_empty() => (at, is_landmark) = (end, true),
                _ => return Ok(answer),
            }
        }
    }

    fn match_if_any(
        &mut self,
        pattern: Option<&Pattern>,
        at: usize,
    ) -> Result<Option<usize>, Diagnostic> {
        pattern.map_or(Ok(None), |pattern| self.match_at(pattern, at))
    }

    /// The next offset in the window at which a pattern may match, or else the next landmark.
    fn next_candidate(&self, patterns: [Option<&Pattern>; 4], after: usize) -> (usize, bool) {
        let (input, landmark) = (&self.reader.input, (after + 1).next_multiple_of(STRIDE));
        let tables =
            patterns.map(|pattern| pattern.map_or(&[false; 256], |it| &it.nfa().first_bytes));
        let may_start =
            |byte: u8| tables.iter().fold(false, |any, table| any | table[usize::from(byte)]);
        let bytes = input.bytes(after + 1..usize::MAX, self.heap);
        let is_stop = |(&byte, at): (&u8, usize)| {
            may_start(byte) || (at >= landmark && !crate::matching::is_continuation(byte))
        };
        let at = after + 1 + bytes.iter().zip(after + 1..).position(is_stop).unwrap_or(bytes.len());
        (at, at >= landmark)
    }
}
