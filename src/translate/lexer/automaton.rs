//! One DFA over all the kinds of token that compete at a site, learnt a transition at a time.
//!
//! A transition on which everything dies holds the verdict, so the loop never tracks a last match.
//! Whatever would need one, or a guard or a closer, gives up and goes to the scanner.

use std::cell::OnceCell;
use std::rc::Rc;

use foldhash::HashMap;
use regex_automata::hybrid::LazyStateID;
use smallvec::SmallVec;

use super::matcher::Matchers;
use super::scanner::Lexeme;
use super::{Class, Lexer, Token, builtin};
use crate::diagnostic::Diagnostic;
use crate::grammar::Terminal;
use crate::language::{Dialect, Prefix, TerminalSet, UNKNOWN};
use crate::limits::{Limit, Limits};
use crate::notation::{Conversion, Special};
use crate::translate::escape;

/// An entry of the table: the next state, or with `STOP`, what was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Verdict(u32);

impl Verdict {
    const STOP: u32 = 1 << 31;
    /// The byte just read belongs to the token, since none could follow it.
    const INCLUSIVE: u32 = 1 << 30;
    const SKIP: u32 = 1 << 29;
    /// It is a keyword if it is in the table, else the terminal given.
    pub const WORD: u32 = 1 << 28;
    /// Something else matched too, which wins if the stack rules this terminal out.
    pub const CONTESTED: u32 = 1 << 27;
    pub const GIVES_UP: u32 = 1 << 26;
    const CLASS_SHIFT: u32 = 22;
    const TERMINAL: u32 = (1 << Self::CLASS_SHIFT) - 1;

    const ASK_SCANNER: Self = Self(Self::STOP | Self::GIVES_UP);
    pub const UNLEARNT: Self = Self(Self::STOP | Self::GIVES_UP | 1);

    fn token(terminal: Terminal, class: Class) -> Self {
        match terminal.0 {
            id @ ..=Self::TERMINAL => Self(Self::STOP | (class as u32) << Self::CLASS_SHIFT | id),
            _ => Self::ASK_SCANNER,
        }
    }

    #[inline]
    pub fn has(self, flags: u32) -> bool {
        self.0 & flags != 0
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Outcome {
    pub(super) verdict: Verdict,
    pub(super) start: usize,
    pub(super) end: usize,
    /// The state in which the run stopped.
    state: u32,
}

impl Outcome {
    /// The token, if nothing more need be asked.
    #[inline(always)]
    pub fn final_token(&self) -> Option<Token> {
        (!self.verdict.has(Verdict::WORD | Verdict::CONTESTED | Verdict::GIVES_UP))
            .then(|| self.token())
    }

    #[inline(always)]
    pub(super) fn token(&self) -> Token {
        Token {
            terminal: Terminal(self.verdict.0 & Verdict::TERMINAL),
            class: match (self.verdict.0 >> Verdict::CLASS_SHIFT) & 7 {
                0 => Class::Text,
                1 => Class::Integer,
                2 => Class::Real,
                3 => Class::JsonString,
                4 => Class::PlainText,
                5 => Class::PlainString,
                6 => Class::Identifier,
                _ => Class::ClassicInteger,
            },
            start: self.start,
            end: self.end,
        }
    }
}

/// Where a mode's runs begin. The default gives up at once.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Start {
    state: u32,
    /// It has a state for each of [`BEHIND`].
    looks_behind: bool,
}

impl Start {
    pub fn is_set(self) -> bool {
        self.state != 0
    }
}

/// What can stand before a token, as far as `^` and `\b` care.
const BEHIND: [u8; 3] = [b'\n', b' ', b'a'];

/// The kinds of token that compete.
#[derive(Debug)]
pub(crate) struct Mode {
    /// Those with a symbol, a pattern or a special kind. Nothing stands for all.
    terminals: Option<Vec<Terminal>>,
    pub(super) has_keywords: bool,
    specials: [bool; Special::ALL.len()],
    patterns: Vec<usize>,
    start: Start,
    by_first_byte: OnceCell<Vec<Vec<usize>>>,
}

impl Mode {
    pub(super) fn has(&self, special: Special) -> bool {
        self.specials[special as usize]
    }

    fn allows(&self, terminal: Terminal) -> bool {
        self.terminals.as_ref().is_none_or(|terminals| terminals.binary_search(&terminal).is_ok())
    }

    pub(super) fn patterns_starting<'a>(&'a self, byte: u8, matchers: &Matchers) -> &'a [usize] {
        let starting = |byte: usize| {
            let patterns = self.patterns.iter().copied();
            patterns
                .filter(|&index| matchers.all[matchers.tokens[index].matchers[0]].first_bytes[byte])
                .collect()
        };
        &self.by_first_byte.get_or_init(|| (0..256).map(starting).collect())[usize::from(byte)]
    }
}

/// Everything that is still matching.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
struct State {
    /// For a start: its mode, and the byte before it.
    start: Option<(usize, u8)>,
    patterns: SmallVec<[(usize, LazyStateID); 2]>,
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
    fn only_has_literal_or_white(&self) -> bool {
        self.patterns.is_empty() && !(self.keyword || self.identifier || self.digits)
    }

    fn is_dead(&self) -> bool {
        self.only_has_literal_or_white() && self.symbol.is_none() && self.white.is_none()
    }
}

#[derive(Default)]
pub(crate) struct Automaton {
    table: Vec<[Verdict; 256]>,
    states: Vec<State>,
    state_ids: HashMap<State, u32>,
    modes: Vec<Rc<Mode>>,
    starts: HashMap<(Option<Vec<Terminal>>, bool), Start>,
    /// The terminals that the automaton itself recognises; keywords are not among them.
    own_terminals: OnceCell<TerminalSet>,
    pub is_ordered: bool,
}

impl Automaton {
    pub(super) fn reset(&mut self, dialect: &Dialect) {
        self.table.clear();
        self.table.push([Verdict::ASK_SCANNER; 256]);
        self.states = vec![State::default()];
        self.state_ids.clear();
        self.modes.clear();
        self.starts.clear();
        self.own_terminals.take();
        self.is_ordered = dialect.lexes_in_order();
    }

    #[inline(always)]
    pub fn run(&self, from: Start, bytes: &[u8], mut at: usize) -> Outcome {
        loop {
            let mut state = from.state;
            if from.looks_behind {
                state = match at.checked_sub(1).map(|before| bytes.get(before)) {
                    None | Some(Some(b'\n')) => state,
                    Some(Some(byte)) if byte.is_ascii_alphanumeric() || *byte == b'_' => state + 2,
                    Some(Some(byte)) if byte.is_ascii() && *byte != b'\r' => state + 1,
                    _ => 0,
                };
            }
            // A start leads back to itself only on white space.
            let mut verdict = self.leave(state, bytes, &mut at);
            let start = at;
            while !verdict.has(Verdict::STOP) {
                (state, at) = (verdict.0, at + 1);
                verdict = self.leave(state, bytes, &mut at);
            }
            at += usize::from(verdict.has(Verdict::INCLUSIVE));
            if !verdict.has(Verdict::SKIP) {
                return Outcome { verdict, start, end: at, state };
            }
        }
    }

    /// Finds the first byte that leads out of a state. No look-up here waits for the one before.
    #[inline(always)]
    fn leave(&self, state: u32, bytes: &[u8], at: &mut usize) -> Verdict {
        let row = &self.table[state as usize];
        while let Some(&byte) = bytes.get(*at) {
            match row[usize::from(byte)] {
                Verdict(same) if same == state => *at += 1,
                next => return next,
            }
        }
        Verdict::ASK_SCANNER
    }

    pub(super) fn mode(&self, start: Start) -> Rc<Mode> {
        self.modes[self.states[start.state as usize].start.map_or(0, |(mode, _)| mode)].clone()
    }

    pub(super) fn start(
        &mut self,
        dialect: &Dialect,
        matchers: &Matchers,
        terminals: Option<&TerminalSet>,
    ) -> Start {
        let (lexicon, setup) = (&dialect.lexicon, dialect.setup());
        let own = || {
            let specials = Special::ALL.into_iter().filter_map(|special| setup.active(special));
            let patterns = matchers.tokens.iter().map(|token| token.terminal);
            lexicon
                .symbols()
                .map(|symbol| symbol.terminal)
                .chain(patterns)
                .chain(specials)
                .collect()
        };
        let key = (
            terminals
                .map(|terminals| terminals.common(self.own_terminals.get_or_init(own)).collect()),
            terminals.is_none_or(|terminals| {
                terminals.iter().any(|terminal| lexicon.has_keyword(terminal))
            }),
        );
        if let Some(&start) = self.starts.get(&key) {
            return start;
        }
        let (terminals, has_keywords) = key.clone();
        let mut mode = Mode {
            terminals,
            has_keywords,
            specials: Default::default(),
            patterns: Vec::new(),
            start: Start::default(),
            by_first_byte: OnceCell::new(),
        };
        mode.specials = Special::ALL
            .map(|special| setup.active(special).is_some_and(|terminal| mode.allows(terminal)));
        let competing = matchers
            .tokens
            .iter()
            .enumerate()
            .filter(|(_, token)| token.rule.skip || mode.allows(token.terminal));
        mode.patterns = competing.map(|(index, _)| index).collect();
        let looks_behind = mode
            .patterns
            .iter()
            .any(|&index| matchers.all[matchers.tokens[index].matchers[0]].looks_behind());
        let start = Start { state: self.states.len() as u32, looks_behind };
        mode.start = start;
        for behind in BEHIND.into_iter().take(if looks_behind { BEHIND.len() } else { 1 }) {
            self.add(State { start: Some((self.modes.len(), behind)), ..State::default() });
        }
        self.modes.push(mode.into());
        self.starts.insert(key, start);
        start
    }

    fn add(&mut self, state: State) -> u32 {
        self.table.push([Verdict::UNLEARNT; 256]);
        self.states.push(state);
        self.states.len() as u32 - 1
    }
}

impl Lexer {
    /// Fills in the transition on which a run stopped.
    pub(super) fn learn(
        &mut self,
        dialect: &Dialect,
        text: &str,
        outcome: &Outcome,
        limits: &Limits,
    ) -> Result<(), Diagnostic> {
        let (state, byte) = (outcome.state as usize, text.as_bytes()[outcome.end]);
        let from = self.automaton.states[state].clone();
        let verdict = Learner { lexer: self, dialect, limits, byte }.transition(&from)?;
        self.automaton.table[state][usize::from(byte)] = verdict.unwrap_or(Verdict::ASK_SCANNER);
        Ok(())
    }
}

/// Works out one transition. Each of its methods gives nothing where only the scanner can tell.
struct Learner<'a> {
    lexer: &'a mut Lexer,
    dialect: &'a Dialect,
    limits: &'a Limits,
    byte: u8,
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
        if next.is_dead() {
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
        let automaton = &mut self.lexer.automaton;
        if let Some(&known) = automaton.state_ids.get(&next) {
            return Ok(Some(Verdict(known)));
        } else if size_of_val(&automaton.table[..]) > self.limits.get(Limit::RegexSize) {
            return Ok(None);
        }
        let id = automaton.add(next.clone());
        automaton.state_ids.insert(next, id);
        Ok(Some(Verdict(id)))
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
                states.extend(run.start(Some(behind))?.map(|state| (index, state)));
            }
        }
        for (index, state) in states {
            let token = &matchers.tokens[index];
            let mut run = matchers.all[token.matchers[0]].run(self.limits)?;
            let state = run.step(state, Some(self.byte))?;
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
