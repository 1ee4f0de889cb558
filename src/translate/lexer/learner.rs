//! Works out the automaton's transitions, each when the source first takes it.

use std::ops::RangeInclusive;

use regex_automata::hybrid::LazyStateID;
use smallvec::SmallVec;

use super::automaton::Verdict;
use super::scanner::Lexeme;
use super::{Class, Lexer, builtin};
use crate::diagnostic::Diagnostic;
use crate::language::{Dialect, Prefix, UNKNOWN};
use crate::limits::Limits;
use crate::notation::{Conversion, Special};
use crate::translate::escape;

/// Everything that is still matching.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// For a start: its mode, and the byte before it.
    start: Option<(usize, Option<u8>)>,
    patterns: Vec<(usize, LazyStateID)>,
    /// The mode, the place in the trie, and the bytes that led there.
    symbol: Option<(usize, Prefix, SmallVec<[u8; 8]>)>,
    keyword: bool,
    identifier: bool,
    digits: bool,
    white: Option<Lexeme>,
    /// Up to two different things that matched a shorter text.
    earlier: SmallVec<[Lexeme; 2]>,
    blemishes: Blemishes,
}

/// What keeps the text so far from being written as it stands. Knowing it saves a second pass.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Blemishes {
    as_text: bool,
    /// Between the first byte and the last, which a `string` drops.
    as_string: bool,
    /// The last byte will count if another follows.
    pending: bool,
    /// The last byte is the first too, or is not a whole character.
    bad_end: bool,
}

impl State {
    pub fn start_of(mode: usize, behind: Option<u8>) -> Self {
        Self { start: Some((mode, behind)), ..Self::default() }
    }

    /// Of a start.
    pub fn mode(&self) -> usize {
        self.start.map_or(0, |(mode, _)| mode)
    }

    fn only_has_literal_or_white(&self) -> bool {
        self.patterns.is_empty() && !(self.keyword || self.identifier || self.digits)
    }

    fn is_dead(&self) -> bool {
        self.only_has_literal_or_white() && self.symbol.is_none() && self.white.is_none()
    }
}

/// Where a byte, or the end of the text, leads from a state. Nothing if only the scanner can tell.
pub(super) fn transition(
    lexer: &mut Lexer,
    dialect: &Dialect,
    limits: &Limits,
    from: usize,
    byte: Option<u8>,
) -> Result<Option<Verdict>, Diagnostic> {
    let from = lexer.automaton.states[from].clone();
    if from.start.is_some() && byte.is_none() {
        return Ok(Some(Verdict::token(dialect.setup().eof(), Class::Text)));
    }
    // To words, numbers and symbols, the end is like any byte that does not continue them.
    Learner { lexer, dialect, limits, byte: byte.unwrap_or(0), is_at_end: byte.is_none() }
        .transition(&from)
}

/// The bytes around `byte` that nothing in a state tells from it, and that so lead the same way.
pub(super) fn alike(
    lexer: &Lexer,
    dialect: &Dialect,
    state: usize,
    byte: u8,
) -> RangeInclusive<usize> {
    let (state, matchers) = (&lexer.automaton.states[state], &lexer.matchers);
    let has_only_patterns = state.start.is_none()
        && state.symbol.is_none()
        && !(state.keyword || state.identifier || state.digits);
    let bits = [escape::bit(dialect.settings().escape), escape::BACKSLASH];
    let blemishes = |byte: u8| (byte.is_ascii(), bits.map(|bit| escape::is_plain(&[byte], bit)));
    let is_alike = |&other: &u8| {
        let mut patterns =
            state.patterns.iter().map(|&(index, _)| matchers.tokens[index].matchers[0]);
        has_only_patterns
            && blemishes(other) == blemishes(byte)
            && patterns.all(|matcher| !matchers.all[matcher].tells_apart(byte, other))
    };
    let first = (0..byte).rev().take_while(is_alike).last().unwrap_or(byte);
    first.into()..=(byte..=u8::MAX).take_while(is_alike).last().unwrap_or(byte).into()
}

/// Each of its methods gives nothing where only the scanner can tell.
struct Learner<'a> {
    lexer: &'a mut Lexer,
    dialect: &'a Dialect,
    limits: &'a Limits,
    byte: u8,
    is_at_end: bool,
}

/// What matches the text before the byte.
#[derive(Default)]
struct Ended {
    lexemes: SmallVec<[Lexeme; 4]>,
    keyword: bool,
    blemishes: Blemishes,
}

impl Learner<'_> {
    fn transition(&mut self, from: &State) -> Result<Option<Verdict>, Diagnostic> {
        let mut ended = Ended::default();
        let next = match from.start {
            Some((mode, _)) => self.open(mode),
            None => self.extend(from, &mut ended),
        };
        let Some(mut next) = next else { return Ok(None) };
        if !self.step_patterns(from, &mut next, &mut ended)? {
            return Ok(None);
        }
        ended.lexemes.sort_unstable();
        ended.blemishes = from.blemishes;
        next.blemishes = self.blemishes(from, &next);
        next.earlier = from.earlier.clone();
        for lexeme in
            ended.lexemes.iter().copied().chain(ended.keyword.then_some(Lexeme::Literal(UNKNOWN)))
        {
            if next.earlier.len() < 2 && !next.earlier.contains(&lexeme) {
                next.earlier.push(lexeme);
            }
        }
        if next.is_dead() || self.is_at_end {
            return Ok(self.verdict(&ended, &from.earlier));
        } else if let Some(last) = self.last_word(&next) {
            let mode = from.start.map(|(mode, _)| self.lexer.automaton.modes[mode].start);
            return Ok(self.verdict(&last, &next.earlier).map(|verdict| match mode {
                Some(start) if verdict.has(Verdict::SKIP) && !start.looks_behind => {
                    Verdict(start.state)
                }
                _ => Verdict(verdict.0 | Verdict::INCLUSIVE),
            }));
        }
        Ok(self.lexer.automaton.id(next, self.limits).map(Verdict))
    }

    /// Only what a pattern that is still matching would ask is noted, to keep the states few.
    fn blemishes(&self, from: &State, next: &State) -> Blemishes {
        let mut rules =
            next.patterns.iter().map(|&(index, _)| &self.lexer.matchers.tokens[index].rule);
        let is_text = rules.clone().any(|rule| rule.conversion == Conversion::None && !rule.skip);
        let is_string = rules.any(|rule| rule.conversion == Conversion::String);
        let (before, is_first) = (from.blemishes, from.start.is_some());
        let bit = escape::bit(self.dialect.settings().escape);
        let is_suspect = |bits| !escape::is_plain(&[self.byte], bits);
        let as_string = before.as_string || before.pending || (is_first && !self.byte.is_ascii());
        Blemishes {
            as_text: is_text && (before.as_text || is_suspect(bit)),
            as_string: is_string && as_string,
            pending: is_string && !as_string && !is_first && is_suspect(bit | escape::BACKSLASH),
            bad_end: is_string && !as_string && (is_first || !self.byte.is_ascii()),
        }
    }

    /// The built-in kinds of token that the first byte starts.
    fn open(&self, mode_index: usize) -> Option<State> {
        let (byte, settings) = (self.byte, self.dialect.settings());
        let (mode, is_ordered) =
            (&self.lexer.automaton.modes[mode_index], self.lexer.automaton.is_ordered);
        let has_words = is_ordered || mode.has_keywords || mode.has(Special::Identifier);
        if builtin::may_open(settings, byte) || (has_words && (!byte.is_ascii() || byte == b'_')) {
            return None;
        }
        let white = builtin::white_kind(byte).and_then(|kind| match settings.skip_white {
            true => Some(Lexeme::Skip),
            false => mode.has(kind).then_some(Lexeme::Special(kind)),
        });
        let mut state = State {
            keyword: byte.is_ascii_alphabetic() && mode.has_keywords,
            identifier: byte.is_ascii_alphabetic() && mode.has(Special::Identifier),
            digits: byte.is_ascii_digit()
                && (mode.has(Special::Integer) || mode.has(Special::Real)),
            white,
            ..State::default()
        };
        if !is_ordered || (state.is_dead() && !byte.is_ascii_alphanumeric()) {
            let prefix = self.dialect.lexicon.longer_prefix(Prefix::EMPTY, byte);
            state.symbol = prefix.map(|prefix| (mode_index, prefix, SmallVec::from_slice(&[byte])));
        }
        Some(state)
    }

    /// Carries the built-in kinds of token over one more byte.
    fn extend(&self, from: &State, ended: &mut Ended) -> Option<State> {
        let (byte, settings) = (self.byte, self.dialect.settings());
        let mut next = State::default();
        let in_word = byte.is_ascii_alphanumeric() || (byte == b'_' && settings.underline);
        if from.keyword || from.identifier {
            (byte.is_ascii() && (byte != b'_' || in_word)).then_some(())?;
            (next.keyword, next.identifier) = (from.keyword && in_word, from.identifier && in_word);
            ended.keyword = from.keyword && !in_word;
            ended.lexemes.extend(
                (from.identifier && !in_word).then_some(Lexeme::Special(Special::Identifier)),
            );
        }
        if from.digits {
            let point = settings.decimal_point.encode_utf8(&mut [0; 4]).as_bytes()[0];
            (!settings.uses(Special::Real) || byte != point).then_some(())?;
            next.digits = byte.is_ascii_digit();
            ended.lexemes.extend((!next.digits).then_some(Lexeme::Special(Special::Integer)));
        }
        ended.lexemes.extend(from.white);
        if let Some((mode, prefix, text)) = &from.symbol {
            let is_bounded = self.is_bounded(text);
            (!is_bounded || (byte.is_ascii() && text.is_ascii())).then_some(())?;
            if !(is_bounded && (byte.is_ascii_alphanumeric() || byte == b'_')) {
                ended.lexemes.extend(self.symbols(*mode, *prefix, text));
            }
            let longer = self.dialect.lexicon.longer_prefix(*prefix, byte);
            next.symbol =
                longer.map(|prefix| (*mode, prefix, text.iter().copied().chain([byte]).collect()));
        }
        Some(next)
    }

    /// Whether a symbol with this text may end in a word character that no other may follow.
    fn is_bounded(&self, text: &[u8]) -> bool {
        let in_word = |&last: &u8| !last.is_ascii() || last.is_ascii_alphanumeric() || last == b'_';
        !self.lexer.automaton.is_ordered && text.last().is_some_and(in_word)
    }

    fn symbols<'a>(
        &'a self,
        mode: usize,
        prefix: Prefix,
        text: &'a [u8],
    ) -> impl Iterator<Item = Lexeme> {
        let terminals =
            self.dialect.lexicon.symbols_spelt(prefix, text).map(|symbol| symbol.terminal);
        terminals
            .filter(move |&terminal| self.lexer.automaton.modes[mode].allows(terminal))
            .map(Lexeme::Literal)
    }

    fn step_patterns(
        &mut self,
        from: &State,
        next: &mut State,
        ended: &mut Ended,
    ) -> Result<bool, Diagnostic> {
        let Lexer { automaton, matchers, .. } = &mut *self.lexer;
        let mut states = from.patterns.clone();
        if let Some((mode, behind)) = from.start {
            for &index in automaton.modes[mode].patterns_starting(self.byte, matchers) {
                let mut run = matchers.all[matchers.tokens[index].matchers[0]].run(self.limits)?;
                let Some(state) = run.start(behind)? else { return Ok(false) };
                states.push((index, state));
            }
        }
        for (index, state) in states {
            let token = &matchers.tokens[index];
            let mut run = matchers.all[token.matchers[0]].run(self.limits)?;
            let state = run.step(state, (!self.is_at_end).then_some(self.byte))?;
            let grows_later = state.is_match()
                && token.rule.closing.as_ref().is_some_and(|closing| closing.whole);
            if state.is_quit() || grows_later {
                return Ok(false);
            }
            let lexeme =
                if token.rule.skip { Lexeme::SkipPattern(index) } else { Lexeme::Pattern(index) };
            ended.lexemes.extend((state.is_match() && from.start.is_none()).then_some(lexeme));
            next.patterns.extend(run.can_go_on(state)?.then_some((index, state)));
        }
        Ok(true)
    }

    /// What matches in a state that no byte can prolong or undo, if this is one.
    fn last_word(&self, state: &State) -> Option<Ended> {
        state.only_has_literal_or_white().then_some(())?;
        let mut lexemes = SmallVec::new();
        if let Some((mode, prefix, text)) = &state.symbol {
            (!self.dialect.lexicon.can_grow(*prefix) && !self.is_bounded(text)).then_some(())?;
            lexemes.extend(self.symbols(*mode, *prefix, text));
        }
        lexemes.extend(state.white);
        (!lexemes.is_empty()).then_some(Ended { lexemes, ..Ended::default() })
    }

    fn verdict(&self, ended: &Ended, earlier: &[Lexeme]) -> Option<Verdict> {
        let best = ended.lexemes.first().copied();
        let found = match best {
            None if ended.keyword => Verdict::token(UNKNOWN, Class::Text),
            Some(Lexeme::Literal(terminal)) if !ended.keyword => {
                Verdict::token(terminal, Class::Text)
            }
            Some(Lexeme::Special(kind)) => {
                Verdict::token(self.dialect.setup().active(kind)?, Class::of_special(kind))
            }
            Some(Lexeme::Pattern(index)) => {
                let token = Some(&self.lexer.matchers.tokens[index])
                    .filter(|token| token.rule.is_plain())?;
                let Blemishes { as_text, as_string, bad_end, .. } = ended.blemishes;
                let class = match token.rule.conversion {
                    Conversion::None if !as_text => Class::PlainText,
                    Conversion::String if !as_string && !bad_end => Class::PlainString,
                    conversion => Class::of_pattern(conversion),
                };
                Verdict::token(token.terminal, class)
            }
            Some(Lexeme::SkipPattern(index))
                if !self.lexer.matchers.tokens[index].rule.is_plain() =>
            {
                return None;
            }
            Some(Lexeme::Skip | Lexeme::SkipPattern(_)) if !ended.keyword => {
                return Some(Verdict(Verdict::STOP | Verdict::SKIP));
            }
            _ => return None,
        };
        let has_rival = ended.lexemes.iter().chain(earlier).any(|&lexeme| Some(lexeme) != best);
        // The digits of a real are matched even where no integer competes.
        let is_doubtful = has_rival
            || best == Some(Lexeme::Special(Special::Integer))
                && self.dialect.settings().uses(Special::Real);
        let contested =
            if is_doubtful && self.dialect.settings().contextual { Verdict::CONTESTED } else { 0 };
        Some(Verdict(found.0 | contested | if ended.keyword { Verdict::WORD } else { 0 }))
    }
}
