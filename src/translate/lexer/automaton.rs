//! One DFA over all the kinds of token that compete at a site, learnt a transition at a time.
//!
//! A transition on which everything dies holds the verdict, so the loop never tracks a last match.
//! Whatever would need one, or a guard or a closer, gives up and goes to the scanner.

use std::cell::OnceCell;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::learner::{self, State};
use super::matcher::Matchers;
use super::{Class, Input, Lexer, Token};
use crate::diagnostic::Diagnostic;
use crate::grammar::Terminal;
use crate::language::{Dialect, TerminalSet};
use crate::limits::{Limit, Limits};
use crate::notation::Special;

/// An entry of the table: the next state, or with `STOP`, what was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Verdict(pub u32);

impl Verdict {
    pub const STOP: u32 = 1 << 31;
    /// The byte just read belongs to the token, since none could follow it.
    pub const INCLUSIVE: u32 = 1 << 30;
    pub const SKIP: u32 = 1 << 29;
    /// It is a keyword if it is in the table, else the terminal given.
    pub const WORD: u32 = 1 << 28;
    /// Something else matched too, which wins if the stack rules this terminal out.
    pub const CONTESTED: u32 = 1 << 27;
    pub const GIVES_UP: u32 = 1 << 26;
    const CLASS_SHIFT: u32 = 22;
    const TERMINAL: u32 = (1 << Self::CLASS_SHIFT) - 1;

    const ASK_SCANNER: Self = Self(Self::STOP | Self::GIVES_UP);
    pub const UNLEARNT: Self = Self(Self::STOP | Self::GIVES_UP | 1);

    pub fn token(terminal: Terminal, class: Class) -> Self {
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
    /// The token, if nothing more need be asked. `can_come` may err towards no.
    #[inline(always)]
    pub fn final_token(&self, can_come: impl FnOnce(Terminal) -> bool) -> Option<Token> {
        let (verdict, token) = (self.verdict, self.token());
        let is_doubtful = verdict.has(Verdict::WORD | Verdict::CONTESTED | Verdict::GIVES_UP)
            && (verdict.has(Verdict::WORD | Verdict::GIVES_UP) || !can_come(token.terminal));
        (!is_doubtful).then_some(token)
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
    pub(super) state: u32,
    /// It has a state for each of [`BEHIND`].
    pub(super) looks_behind: bool,
}

impl Start {
    pub fn is_set(self) -> bool {
        self.state != 0
    }

    /// The state for what stands before `at`.
    #[inline(never)]
    fn after(self, bytes: &[u8], at: usize) -> u32 {
        self.state
            + match at.checked_sub(1).and_then(|before| bytes.get(before)) {
                Some(b'\n') => 0,
                Some(b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'_') => 2,
                Some(b'\r') => 3,
                Some(0x80..) => 4,
                Some(_) => 1,
                None => 5,
            }
    }
}

/// What can stand before a token, as far as `^`, `\A` and `\b` care.
const BEHIND: [Option<u8>; 6] =
    [Some(b'\n'), Some(b' '), Some(b'a'), Some(b'\r'), Some(0x80), None];

/// The kinds of token that compete.
#[derive(Debug)]
pub(crate) struct Mode {
    /// Those with a symbol, a pattern or a special kind. Nothing stands for all.
    terminals: Option<Vec<Terminal>>,
    pub(super) has_keywords: bool,
    specials: [bool; Special::ALL.len()],
    patterns: Vec<usize>,
    pub(super) start: Start,
    by_first_byte: [OnceLock<Vec<usize>>; 256],
}

impl Mode {
    pub(super) fn has(&self, special: Special) -> bool {
        self.specials[special as usize]
    }

    pub(super) fn allows(&self, terminal: Terminal) -> bool {
        self.terminals.as_ref().is_none_or(|terminals| terminals.binary_search(&terminal).is_ok())
    }

    pub(super) fn patterns_starting<'a>(&'a self, byte: u8, matchers: &Matchers) -> &'a [usize] {
        let byte = usize::from(byte);
        let starts =
            |&index: &usize| matchers.all[matchers.tokens[index].matchers[0]].first_bytes()[byte];
        self.by_first_byte[byte]
            .get_or_init(|| self.patterns.iter().copied().filter(starts).collect())
    }
}

#[derive(Default)]
pub(crate) struct Automaton {
    table: Vec<[Verdict; 256]>,
    /// By state: the verdict where the text ends.
    at_end: Vec<Verdict>,
    pub(super) states: Vec<State>,
    state_ids: HashMap<State, u32>,
    pub(super) modes: Vec<Arc<Mode>>,
    starts: HashMap<(Option<Vec<Terminal>>, bool), Start>,
    /// The terminals that the automaton itself recognises; keywords are not among them.
    own_terminals: OnceCell<TerminalSet>,
    pub is_ordered: bool,
}

impl Automaton {
    pub(super) fn reset(&mut self, dialect: &Dialect) {
        self.table.clear();
        self.table.push([Verdict::ASK_SCANNER; 256]);
        self.at_end = vec![Verdict::ASK_SCANNER];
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
            let state = if from.looks_behind { from.after(bytes, at) } else { from.state };
            // A start leads back to itself only on white space.
            let verdict = self.leave(state, bytes, &mut at);
            let outcome = self.go_on(Outcome { verdict, start: at, end: at, state }, bytes);
            if !outcome.verdict.has(Verdict::SKIP) {
                return outcome;
            }
            at = outcome.end;
        }
    }

    /// Follows the transition that an outcome holds, and all after it, to the end of the token.
    #[inline(always)]
    fn go_on(
        &self,
        Outcome { mut verdict, start, mut end, mut state }: Outcome,
        bytes: &[u8],
    ) -> Outcome {
        while !verdict.has(Verdict::STOP) {
            (state, end) = (verdict.0, end + 1);
            verdict = self.leave(state, bytes, &mut end);
        }
        Outcome { verdict, start, end: end + usize::from(verdict.has(Verdict::INCLUSIVE)), state }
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

    pub(super) fn mode(&self, start: Start) -> Arc<Mode> {
        self.modes[self.states[start.state as usize].mode()].clone()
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
            by_first_byte: [const { OnceLock::new() }; 256],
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
            self.add(State::start_of(self.modes.len(), behind));
        }
        self.modes.push(mode.into());
        self.starts.insert(key, start);
        start
    }

    fn add(&mut self, state: State) -> u32 {
        self.table.push([Verdict::UNLEARNT; 256]);
        self.at_end.push(Verdict::UNLEARNT);
        self.states.push(state);
        self.states.len() as u32 - 1
    }

    /// Nothing if the state is new and there is no room for it.
    pub(super) fn id(&mut self, state: State, limits: &Limits) -> Option<u32> {
        if let Some(&known) = self.state_ids.get(&state) {
            return Some(known);
        }
        (self.size() <= limits.get(Limit::RegexSize)).then_some(())?;
        let id = self.add(state.clone());
        self.state_ids.insert(state, id);
        Some(id)
    }

    pub(super) fn size(&self) -> usize {
        size_of_val(&self.table[..])
    }
}

impl Lexer {
    /// Takes a run as far as it can go, learning the transitions that it lacks.
    pub(super) fn complete(
        &mut self,
        dialect: &Dialect,
        input: &Input,
        from: Start,
        mut outcome: Outcome,
        limits: &Limits,
    ) -> Result<Outcome, Diagnostic> {
        let bytes = input.text.as_bytes();
        loop {
            let (state, byte) = (outcome.state as usize, bytes.get(outcome.end).copied());
            if outcome.verdict == Verdict::ASK_SCANNER && byte.is_none() && !input.is_streaming() {
                outcome.verdict = self.automaton.at_end[state];
            }
            if outcome.verdict == Verdict::UNLEARNT {
                let learnt = learner::transition(self, dialect, limits, state, byte)?;
                let verdict = learnt.unwrap_or(Verdict::ASK_SCANNER);
                match byte {
                    Some(byte) => {
                        let alike = learner::alike(self, dialect, state, byte);
                        self.automaton.table[state][alike].fill(verdict);
                    }
                    None => self.automaton.at_end[state] = verdict,
                }
                outcome = match outcome.start == outcome.end && byte.is_some() {
                    true => self.automaton.run(from, bytes, outcome.start),
                    false => self.automaton.go_on(Outcome { verdict, ..outcome }, bytes),
                };
            } else if outcome.verdict.has(Verdict::SKIP) {
                outcome = self.automaton.run(from, bytes, outcome.end);
            } else {
                return Ok(outcome);
            }
        }
    }
}
