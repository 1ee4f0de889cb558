//! The lexer's definition: find every kind of token that matches, and take the longest that the
//! parser and its own guards allow.

use std::cmp::Reverse;
use std::ops::Range;

use smallvec::SmallVec;

use super::vocabulary::{Meaning, Vocabulary, is_keyword_readable};
use super::{Context, Reader, Token};
use crate::diagnostic::Diagnostic;
use crate::grammar::Terminal;
use crate::language::{Dialect, Prefix, TerminalSet, TokenPattern, UNKNOWN};
use crate::limits::{Limit, Limits};
use crate::matching::{
    Notes, Start, Stop, Verdict, Walk, Window, character_at, character_before, is_word_character,
};
use crate::notation::{Guard, Pattern};
use crate::translate::values::{Class, Heap, Value};

/// After a run of the automaton this long has been in vain, the scanner works alone up to its end.
const LONG_RUN: usize = 256;
/// Skipped text longer than this is let go of, unless something may lex it again.
const LONGEST_GAP: usize = 64 << 10;

type Lexed<T> = Result<T, Diagnostic>;

pub(crate) enum Scanned {
    Token(Token),
    /// Skipped text, up to here.
    Skip(usize),
}

/// By where they end, longest first, and then by their rank in a tie.
type Matches = SmallVec<[(Reverse<usize>, usize, Meaning); 8]>;

/// The lexer at work on one token.
pub(crate) struct Scanner<'s, 'a> {
    pub(super) reader: &'s mut Reader<'a>,
    pub(super) vocabulary: &'s mut Vocabulary,
    pub(super) dialect: &'s Dialect,
    pub(super) heap: &'s mut Heap,
    pub(super) context: &'s mut dyn Context,
    pub(super) limits: &'s Limits,
    pub(super) token_start: usize,
}

impl Scanner<'_, '_> {
    /// The first token from `from` on. Nothing if it has let go of much skipped text, and the heap
    /// should be collected before it goes on.
    pub fn next(&mut self, start: Start, from: usize) -> Lexed<Option<Token>> {
        if from == self.reader.input.end() && !self.reader.input.is_streaming() {
            return Ok(Some(self.end_of_input(from)));
        }
        let (mut at, mut gap_start) = (from, from);
        loop {
            let scanned = match self.by_table(start, &mut at)? {
                Some(scanned) => scanned,
                None => {
                    if self.reader.input.is_streaming() && self.reader.input.end() - at < 2 {
                        self.context.before_waiting(self.heap)?;
                    }
                    if at - gap_start > LONGEST_GAP
                        && gap_start == self.reader.cursor()
                        && self.may_forget_gap()
                    {
                        (self.reader.last.start, self.reader.last.end, gap_start) = (at, at, at);
                        if self.heap.is_due() {
                            return Ok(None);
                        }
                    }
                    let held = at
                        - self
                            .reader
                            .spellings
                            .first()
                            .map_or(gap_start, |&start| start.min(gap_start));
                    self.fits(held, "the text held for a label or a switch", at..at)?;
                    self.scan(start, at)?
                }
            };
            match scanned {
                Scanned::Skip(end) => at = end,
                Scanned::Token(token) => return Ok(Some(token)),
            }
        }
    }

    fn end_of_input(&self, at: usize) -> Token {
        Token::new(self.dialect.setup().eof(), Class::Text, at..at)
    }

    fn may_forget_gap(&self) -> bool {
        !self.dialect.programs.changes_language
            && self.dialect.setup().echo.is_none()
            && self.reader.spellings.is_empty()
    }

    fn fits(&self, size: usize, what: &str, range: Range<usize>) -> Lexed<()> {
        self.limits
            .check(Limit::ValueSize, size, what)
            .map_err(|error| error.at(self.reader.input.place(range, self.heap)))
    }

    /// What the automaton's table says, if that is all that matters. Moves `at` past what it skips.
    fn by_table(&mut self, start: Start, at: &mut usize) -> Lexed<Option<Scanned>> {
        let (reader, automaton) = (&mut *self.reader, &mut self.vocabulary.automaton);
        reader.reach =
            if *at < reader.scanned_until { 0 } else { self.limits.get(Limit::ValueSize) };
        if reader.reach == 0 {
            return Ok(None);
        }
        let Window { bytes, offset, is_final } = reader.input.window(self.heap);
        let near = &bytes[..bytes.len().min(*at - offset + reader.reach)];
        let stop = automaton.run(start, near, *at - offset);
        let is_final = is_final && near.len() == bytes.len();
        let completed = automaton.complete(start, near, is_final, stop).and_then(|stop| {
            Ok(self
                .vocabulary
                .word_at_distrusted(self.dialect, start, near, is_final, stop)?
                .unwrap_or(stop))
        });
        let Stop { verdict, start, end, .. } =
            completed.map_err(|overflow| self.vocabulary.overflow(overflow))?;
        let token = Token::of_verdict(verdict, start + offset..end + offset);
        *at = token.start;
        let checked =
            verdict.has(Verdict::CHECK).then(|| self.dialect.lexicon.pattern(token.terminal));
        let scanned = match checked.flatten() {
            _ if verdict.has(Verdict::GIVES_UP) => None,
            Some(pattern) => self.admit(pattern, token)?,
            _ => (!verdict.has(Verdict::RIVALLED) || self.context.competes(token.terminal))
                .then_some(Scanned::Token(token)),
        };
        if scanned.is_none() && token.range().len() > LONG_RUN {
            (self.reader.scanned_until, self.reader.reach) = (token.end, 0);
        }
        Ok(scanned)
    }

    /// What stands at `at`.
    pub fn scan(&mut self, start: Start, at: usize) -> Lexed<Scanned> {
        self.token_start = at;
        let Some((_, first_length)) = self.character(at)? else {
            return Ok(Scanned::Token(self.end_of_input(at)));
        };
        let mut matches = Matches::new();
        for (lexeme, end) in self.walk(start, at)?.found {
            let (rank, meaning) = self.vocabulary.meaning(lexeme);
            let end = match meaning {
                Meaning::Pattern(terminal) => self.whole_end(terminal, at..end)?,
                _ => Some(end),
            };
            matches
                .extend(end.filter(|&end| end > at).map(|end| (Reverse(end), rank + 1, meaning)));
        }
        if self.vocabulary.automaton.distrusts(self.reader.input.bytes(at..at + 1, self.heap)[0]) {
            self.vocabulary.lookups += 1;
            self.look_up_literals(at, &mut matches)?;
        }
        matches.sort_by_key(|&(end, rank, meaning)| {
            (end, rank, if let Meaning::Token(it, _) = meaning { it } else { UNKNOWN })
        });
        for (Reverse(end), _, meaning) in matches {
            let scanned = match meaning {
                Meaning::Skipped => Some(Scanned::Skip(end)),
                Meaning::Token(terminal, class) => (terminal == UNKNOWN
                    || self.context.competes(terminal))
                .then_some(Scanned::Token(Token::new(terminal, class, at..end))),
                Meaning::Pattern(terminal) => match self.dialect.lexicon.pattern(terminal) {
                    Some(it) => self.admit(
                        it,
                        Token::new(terminal, Class::of_pattern(it.rule.conversion), at..end),
                    )?,
                    None => None,
                },
            };
            if let Some(scanned) = scanned {
                if let Scanned::Token(token) = &scanned {
                    self.fits(token.range().len(), "a token", token.range())?;
                }
                return Ok(scanned);
            }
        }
        Ok(Scanned::Token(Token::new(UNKNOWN, Class::UnknownCharacter, at..at + first_length)))
    }

    /// Where a pattern's token ends, given where its match does.
    fn whole_end(&mut self, terminal: Terminal, matched: Range<usize>) -> Lexed<Option<usize>> {
        match self.dialect.lexicon.pattern(terminal).map(|it| &*it.rule) {
            Some(rule) if rule.closing.as_ref().is_some_and(|closing| closing.whole) => {
                self.closer(terminal, rule, matched)
            }
            _ => Ok(Some(matched.end)),
        }
    }

    /// Adds the keywords and symbols at `at`, which the automaton may not know.
    fn look_up_literals(&mut self, at: usize, matches: &mut Matches) -> Lexed<()> {
        let (lexicon, is_ordered) = (&self.dialect.lexicon, self.vocabulary.is_ordered);
        let literal = |terminal, end| (Reverse(end), 0, Meaning::Token(terminal, Class::Text));
        // The classic lexer has read a word by now if there is one, and reads a symbol only if it has read nothing.
        let first_applying = matches
            .iter()
            .min_by_key(|it| (it.0, it.1))
            .filter(|it| is_ordered && !self.is_symbol(at, it));
        let word_end = match first_applying {
            Some(&(Reverse(end), _, Meaning::Token(..))) => end,
            _ if is_ordered => at,
            // A longer word is no keyword, and reading all of it for each token would be quadratic.
            _ => self.word_end(at, at + 4 * lexicon.longest_keyword())?,
        };
        let allows_symbols = first_applying.is_none();
        let word = self
            .reader
            .input
            .text(at..word_end.min(at + 4 * lexicon.longest_keyword() + 4), self.heap);
        let keyword =
            lexicon.keyword(&word).filter(|_| is_keyword_readable(&word, self.dialect, is_ordered));
        matches.extend(keyword.map(|terminal| literal(terminal, word_end)));
        let (mut prefix, mut end) = (Prefix::EMPTY, at);
        while allows_symbols
            && lexicon.can_grow(prefix)
            && let Some((last, length)) = self.character(end)?
            && let Some(longer) = lexicon.longer_prefix(prefix, last)
        {
            (prefix, end) = (longer, end + length);
            if is_ordered || !is_word_character(last) || self.word_end(end, end)? == end {
                let spelt =
                    lexicon.symbols_spelt(prefix, self.reader.input.bytes(at..end, self.heap));
                matches.extend(spelt.map(|symbol| literal(symbol.terminal, end)));
            }
        }
        Ok(())
    }

    fn is_symbol(
        &self,
        at: usize,
        &(Reverse(end), _, meaning): &(Reverse<usize>, usize, Meaning),
    ) -> bool {
        let (lexicon, text) =
            (&self.dialect.lexicon, || self.reader.input.text(at..end, self.heap));
        matches!(meaning, Meaning::Token(terminal, Class::Text) if lexicon.literal(&text()) == Some(terminal) && lexicon.keyword(&text()).is_none())
    }

    /// The end of the word characters from `at`, or somewhere just past `enough`.
    pub fn word_end(&mut self, mut at: usize, enough: usize) -> Lexed<usize> {
        while at <= enough
            && let Some((_, length)) =
                self.character(at)?.filter(|&(next, _)| is_word_character(next))
        {
            at += length;
        }
        Ok(at)
    }

    /// The token, if it may come and its guards hold.
    fn admit(&mut self, pattern: &TokenPattern, mut token: Token) -> Lexed<Option<Scanned>> {
        let (rule, mut conditions) = (&*pattern.rule, pattern.conditions.iter());
        self.token_start = token.start;
        if !rule.skip && !self.context.competes(token.terminal) {
            return Ok(None);
        }
        for guard in &rule.guards {
            let passes = match (guard, conditions.as_slice().first()) {
                (Guard::Before(pattern, wanted), _) => {
                    self.match_at(pattern, token.end)?.is_some() == *wanted
                }
                (Guard::After(pattern, wanted), _) => {
                    let Window { bytes, offset, .. } = self.reader.input.window(self.heap);
                    let before = character_before(bytes, token.start - offset)
                        .map(|(_, length)| token.start - length);
                    before.map(|at| self.match_at(pattern, at)).transpose()?.flatten().is_some()
                        == *wanted
                }
                (Guard::If(_), Some(condition)) => {
                    conditions.next();
                    let text = Value::string(self.reader.input.in_heap(token.range()));
                    self.context.holds(condition, text, self.heap).map_err(|error| {
                        error
                            .at(self.reader.input.place(token.range(), self.heap))
                            .also(&rule.name, "in this token's guard")
                    })?
                }
                (Guard::If(_), None) => true,
            };
            if !passes {
                return Ok(None);
            }
        }
        if rule.closing.as_ref().is_some_and(|it| !it.whole)
            && self.closer(token.terminal, rule, token.range())?.is_none()
        {
            return Ok(None);
        } else if rule.peek {
            token.end = token.start;
        }
        Ok(Some(if rule.skip { Scanned::Skip(token.end) } else { Scanned::Token(token) }))
    }

    /// The character at this offset and its length, for which more is read if need be.
    pub fn character(&mut self, at: usize) -> Lexed<Option<(char, usize)>> {
        while at >= self.reader.input.end() && self.fill()? {}
        let window = self.reader.input.window(self.heap);
        Ok(character_at(window.bytes, at - window.offset))
    }

    pub(super) fn fill(&mut self) -> Lexed<bool> {
        self.reader.input.fill(self.token_start, self.heap, self.limits)
    }

    fn walk(&mut self, start: Start, at: usize) -> Lexed<Walk> {
        let mut walk =
            self.vocabulary.automaton.begin_walk(start, self.reader.input.window(self.heap), at);
        loop {
            let window = self.reader.input.window(self.heap);
            match self.vocabulary.automaton.walk(&mut walk, window, &mut self.reader.notes) {
                Ok(true) => return Ok(walk),
                Ok(false) => _ = self.fill()?,
                Err(overflow) => return Err(self.vocabulary.overflow(overflow)),
            }
        }
    }

    /// The end of the pattern's match at `at`.
    pub(super) fn match_at(&mut self, pattern: &Pattern, at: usize) -> Lexed<Option<usize>> {
        let window = self.reader.input.window(self.heap);
        if window
            .bytes
            .get(at - window.offset)
            .is_some_and(|&byte| !pattern.nfa().first_bytes.contains(byte))
        {
            return Ok(None);
        }
        let start = self.vocabulary.single(pattern);
        match self.vocabulary.automaton.quick_match(start, window, at) {
            Ok(Some(end)) => Ok(end),
            Ok(None) => Ok(self.walk(start, at)?.found.first().map(|found| found.1)),
            Err(overflow) => Err(self.vocabulary.overflow(overflow)),
        }
    }

    /// For an error's sake: reads to the end of the line from `at`, or at least this many bytes of it.
    pub fn read_line(&mut self, at: usize, most: usize) -> Lexed<()> {
        self.token_start = at;
        while self.reader.input.end() < at + most
            && !self.reader.input.bytes(at..at + most, self.heap).contains(&b'\n')
            && self.fill()?
        {}
        Ok(())
    }

    /// For an error's sake: the longest match at `at` of a pattern that a guard or a missing closer
    /// may have refused.
    pub fn refused(&mut self, at: usize) -> Option<Token> {
        let patterns = self.dialect.lexicon.patterns();
        let checked = patterns.filter(|it| !it.rule.guards.is_empty() || it.rule.closing.is_some());
        let matches = checked.filter_map(|it| {
            let end = self.match_at(&it.rule.pattern, at).ok()??;
            (end > at).then_some(Token::new(it.terminal, Class::Text, at..end))
        });
        matches.min_by_key(|token| Reverse(token.end))
    }

    /// For an error's sake, of the expected and the skipped patterns: the one that fits the most text
    /// at `at` and yet has no match. Also where it fails, if that is near and before the end of input.
    pub fn nearest_miss(
        &mut self,
        expected: &TerminalSet,
        at: usize,
    ) -> Option<(Terminal, Option<usize>)> {
        // Under recovery there may be an error at every character, so each reads only so much.
        const REACH: usize = 4096;
        let (input, heap) = (&self.reader.input, &*self.heap);
        let end = input.floor(at + REACH, heap);
        let window =
            Window { bytes: input.bytes(0..end, heap), is_final: true, ..input.window(heap) };
        let tokens = self
            .dialect
            .lexicon
            .patterns()
            .filter(|it| it.rule.skip || expected.contains(it.terminal));
        let misses = tokens.filter_map(|token| {
            let start = self.vocabulary.single(&token.rule.pattern);
            let mut walk = self.vocabulary.automaton.begin_walk(start, window, at);
            self.vocabulary.automaton.walk(&mut walk, window, &mut Notes::default()).ok()?;
            (walk.found.is_empty() && walk.at > at).then_some((token.terminal, walk.at))
        });
        misses
            .min_by_key(|&(_, reached)| Reverse(reached))
            .map(|(terminal, reached)| (terminal, (reached < end).then_some(reached)))
    }
}
