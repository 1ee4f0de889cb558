//! For an error's sake: how far a pattern got in text that is no token, such as an unclosed string.

use super::Machine;
use crate::grammar::Terminal;
use crate::language::TerminalSet;

/// Under `ErrorRecovery` there may be an error at every character, so each reads only so much.
const REACH: usize = 4096;

impl Machine<'_> {
    /// Of the expected and the skipped patterns, the one that fits the most text at `start` and yet
    /// has no match. Also where it fails, if that is within reach and before the end of input.
    pub(in crate::translate) fn nearest_miss(
        &mut self,
        expected: &TerminalSet,
        start: usize,
    ) -> Option<(Terminal, Option<usize>)> {
        let (text, matchers) = (&self.reader.input.text, &mut self.lexer.matchers);
        let bytes = &text.as_bytes()[start..text.len().min(start + REACH)];
        let behind = start.checked_sub(1).map(|before| text.as_bytes()[before]);
        let tokens = matchers.tokens.iter();
        let misses = tokens.filter(|token| token.rule.skip || expected.contains(token.terminal));
        let misses = misses.filter_map(|token| {
            let matcher = &mut matchers.all[token.matchers[0]];
            matcher.first_bytes()[usize::from(*bytes.first()?)].then_some(())?;
            let mut run = matcher.run(&self.limits).ok()?;
            let mut state = run.start(behind).ok()??;
            for (length, &byte) in bytes.iter().enumerate() {
                state = run.step(state, Some(byte)).ok()?;
                if state.is_match() || state.is_quit() {
                    return None;
                } else if state.is_dead() {
                    return Some((token.terminal, Some(text.floor_char_boundary(start + length))));
                }
            }
            (!run.step(state, None).ok()?.is_match()).then_some((token.terminal, None))
        });
        let misses = misses.filter(|&(_, end)| end != Some(start));
        misses.min_by_key(|&(_, end)| std::cmp::Reverse(end.unwrap_or(usize::MAX)))
    }
}
