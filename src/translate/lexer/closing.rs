//! Finds the closer that answers an opener, reading each stretch of the source once.

use super::Machine;
use super::matcher::{Compiled, STRIDE};
use crate::diagnostic::Diagnostic;
use crate::notation::Closing;

impl Machine<'_> {
    /// The end of the closer for the opener that ends at `at`.
    pub(super) fn closer(
        &mut self,
        token: &Compiled,
        closing: &Closing,
        mut at: usize,
    ) -> Result<Option<usize>, Diagnostic> {
        let mut indexes = token.matchers.iter().copied();
        let opener = indexes.next().filter(|_| closing.nests);
        let closer = indexes.next();
        let unless = closing.unless.as_ref().and_then(|_| indexes.next());
        let ignoring = closing.ignoring.as_ref().and_then(|_| indexes.next());
        let key = token.matchers[0];
        // The offsets passed so far whose answer is still open, and where each level's begin.
        let (mut passed, mut levels) = (Vec::new(), vec![0]);
        let mut is_landmark = true;
        loop {
            let known =
                is_landmark.then(|| self.reader.memos.closers.get(&(key, at)).copied()).flatten();
            passed.extend((is_landmark && known.is_none()).then_some(at));
            let answer = if known.is_some() {
                known
            } else if let Some(end) = self.matched(ignoring, at)? {
                (at, is_landmark) = (end, true);
                None
            } else if let Some(end) = self.matched(closer, at)? {
                Some(Some(end))
            } else if self.reader.input.byte(at)?.is_none() || self.matched(unless, at)?.is_some() {
                Some(None)
            } else if let Some(end) = self.matched(opener, at)? {
                levels.push(passed.len());
                (at, is_landmark) = (end, true);
                None
            } else {
                at = self.next_candidate([opener, closer, unless, ignoring], at + 1);
                is_landmark = at.is_multiple_of(STRIDE);
                None
            };
            let Some(answer) = answer else { continue };
            // A level that is never closed leaves all those around it open too.
            let level = levels.pop().filter(|_| answer.is_some()).unwrap_or(0);
            self.reader
                .memos
                .closers
                .extend(passed.drain(level..).map(|offset| ((key, offset), answer)));
            match answer {
                Some(end) if !levels.is_empty() => (at, is_landmark) = (end, true),
                _ => return Ok(answer),
            }
        }
    }

    /// The next offset in the window at which a pattern may match or a note may lie.
    fn next_candidate(&self, matchers: [Option<usize>; 4], at: usize) -> usize {
        let closer = matchers[1].unwrap_or_default();
        let tables = matchers
            .map(|matcher| self.lexer.matchers.all[matcher.unwrap_or(closer)].first_bytes());
        let bytes = self.reader.input.text.as_bytes();
        let end = at.next_multiple_of(STRIDE).min(bytes.len());
        let starts_one =
            |&byte: &u8| tables.iter().fold(false, |any, table| any | table[usize::from(byte)]);
        bytes[at..end].iter().position(starts_one).map_or(end, |offset| at + offset)
    }
}
