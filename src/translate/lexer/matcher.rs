//! Runs one user's pattern at one offset, in time that stays linear over the whole source.

use std::cell::OnceCell;
use std::sync::Arc;

use foldhash::HashMap;
use regex_automata::Anchored;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::util::start;
use smallvec::SmallVec;

use super::super::input::Input;
use crate::diagnostic::Diagnostic;
use crate::grammar::Terminal;
use crate::language::Dialect;
use crate::limits::{Limit, Limits};
use crate::notation::{Pattern, TokenRule};

/// A long scan leaves a note at every multiple of this offset.
pub(super) const STRIDE: usize = 128;

/// What earlier scans of this text found, so that no stretch is read again and again (Reps, 1998).
#[derive(Default)]
pub(super) struct Memos {
    /// By matcher, offset and state: the end of the last match after it.
    scans: HashMap<(usize, usize, LazyStateID), Option<usize>>,
    /// By closer and offset: the end of the closer that answers an opener before it.
    pub closers: HashMap<(usize, usize), Option<usize>>,
}

pub(super) struct Matcher {
    pattern: Arc<Pattern>,
    /// Made when it first runs: most patterns of a big language never meet their first byte.
    engine: Option<Box<Engine>>,
    first_bytes: OnceCell<[bool; 256]>,
}

struct Engine {
    dfa: Arc<DFA>,
    cache: Cache,
    /// The answers of [`Run::can_go_on`].
    goes_on: HashMap<LazyStateID, bool>,
}

/// A token's pattern, with the indexes of its matchers in the order of [`TokenRule::patterns`].
pub(super) struct Compiled {
    pub terminal: Terminal,
    pub rule: Arc<TokenRule>,
    pub matchers: SmallVec<[usize; 4]>,
}

#[derive(Default)]
pub(super) struct Matchers {
    pub all: Vec<Matcher>,
    /// In order of precedence.
    pub tokens: Vec<Arc<Compiled>>,
}

impl Matchers {
    /// Follows a change of the patterns, and keeps the states of those that are still there.
    pub fn update(&mut self, dialect: &Dialect) {
        let mut old: HashMap<_, _> =
            self.all.drain(..).map(|matcher| (Arc::as_ptr(&matcher.pattern), matcher)).collect();
        self.tokens.clear();
        for token in dialect.lexicon.patterns() {
            let matchers = token.rule.patterns().map(|pattern| {
                let fresh = || Matcher {
                    pattern: pattern.clone(),
                    engine: None,
                    first_bytes: OnceCell::new(),
                };
                self.all.push(old.remove(&Arc::as_ptr(pattern)).unwrap_or_else(fresh));
                self.all.len() - 1
            });
            let compiled = Compiled {
                terminal: token.terminal,
                rule: token.rule.clone(),
                matchers: matchers.collect(),
            };
            self.tokens.push(compiled.into());
        }
    }

    /// The bytes that their states take.
    pub fn size(&self) -> usize {
        self.all.iter().flat_map(|matcher| &matcher.engine).map(|it| it.cache.memory_usage()).sum()
    }

    /// The end of the matcher's match at `at`.
    pub fn find(
        &mut self,
        index: usize,
        input: &mut Input,
        memos: &mut Memos,
        at: usize,
        limits: &Limits,
    ) -> Result<Option<usize>, Diagnostic> {
        let matcher = &mut self.all[index];
        if input.byte(at)?.is_some_and(|byte| !matcher.first_bytes()[usize::from(byte)]) {
            return Ok(None);
        }
        let behind = at.checked_sub(1).map(|before| input.text.as_bytes()[before]);
        let mut run = matcher.run(limits)?;
        let Some(mut state) = run.start(behind)? else { return run.by_backup(input, at) };
        let (mut offset, mut end, mut trail) = (at, None, SmallVec::<[_; 4]>::new());
        while !state.is_dead() {
            if offset.is_multiple_of(STRIDE) && offset > at + STRIDE {
                match memos.scans.get(&(index, offset, state)) {
                    Some(&later) => {
                        end = later.or(end);
                        break;
                    }
                    None => trail.push((offset, state)),
                }
            }
            let byte = input.byte(offset)?;
            state = run.step(state, byte)?;
            if state.is_quit() {
                return run.by_backup(input, at);
            } else if state.is_match() {
                // A match shows one byte late.
                end = Some(offset);
            }
            if byte.is_none() {
                break;
            }
            offset += 1;
        }
        let notes = trail
            .into_iter()
            .map(|(offset, state)| ((index, offset, state), end.filter(|&end| end >= offset)));
        memos.scans.extend(notes);
        Ok(end)
    }
}

impl Matcher {
    #[inline]
    pub fn first_bytes(&self) -> &[bool; 256] {
        self.first_bytes.get_or_init(|| self.pattern.first_bytes())
    }

    pub fn looks_behind(&self) -> bool {
        !self.pattern.hir().properties().look_set_prefix_any().is_empty()
    }

    #[inline]
    pub fn tells_apart(&self, one: u8, other: u8) -> bool {
        let classes = self.engine.as_ref().map(|engine| engine.dfa.byte_classes());
        classes.is_none_or(|classes| classes.get(one) != classes.get(other))
    }

    pub fn run<'a>(&'a mut self, limits: &'a Limits) -> Result<Run<'a>, Diagnostic> {
        let Engine { dfa, cache, goes_on } = match &mut self.engine {
            Some(engine) => &mut **engine,
            vacant => {
                let dfa = self.pattern.automaton(limits)?;
                vacant.insert(Box::new(Engine {
                    cache: dfa.create_cache(),
                    dfa,
                    goes_on: HashMap::default(),
                }))
            }
        };
        Ok(Run { pattern: &self.pattern, dfa, cache, goes_on, limits })
    }
}

/// Steps through a lazy DFA. Its cache is never cleared, so a state's id stays good.
pub(super) struct Run<'a> {
    pattern: &'a Pattern,
    dfa: &'a DFA,
    cache: &'a mut Cache,
    goes_on: &'a mut HashMap<LazyStateID, bool>,
    limits: &'a Limits,
}

impl Run<'_> {
    #[cold]
    fn exploded(&self) -> Diagnostic {
        self.limits.exceeded(Limit::RegexSize, "the automaton of this regex").at(&self.pattern.span)
    }

    /// Nothing if the DFA cannot tell, as for `\b` next to a character outside ASCII.
    pub fn start(&mut self, behind: Option<u8>) -> Result<Option<LazyStateID>, Diagnostic> {
        let config = start::Config::new().anchored(Anchored::Yes).look_behind(behind);
        match self.dfa.start_state(self.cache, &config) {
            Ok(state) => Ok(Some(state)),
            Err(regex_automata::hybrid::StartError::Quit { .. }) => Ok(None),
            Err(_) => Err(self.exploded()),
        }
    }

    #[inline(always)]
    pub fn step(
        &mut self,
        state: LazyStateID,
        byte: Option<u8>,
    ) -> Result<LazyStateID, Diagnostic> {
        let next = match byte {
            Some(byte) => self.dfa.next_state(self.cache, state, byte),
            None => self.dfa.next_eoi_state(self.cache, state),
        };
        next.map_err(|_| self.exploded())
    }

    /// Whether a longer match is possible. A state may be alive only to report the last one.
    pub fn can_go_on(&mut self, state: LazyStateID) -> Result<bool, Diagnostic> {
        if state.is_dead() || !state.is_match() {
            return Ok(!state.is_dead());
        }
        if let Some(&known) = self.goes_on.get(&state) {
            return Ok(known);
        }
        let (mut units, mut goes_on) = (self.dfa.byte_classes().representatives(..), false);
        while !goes_on && let Some(unit) = units.next() {
            goes_on = !self.step(state, unit.as_u8())?.is_dead();
        }
        self.goes_on.insert(state, goes_on);
        Ok(goes_on)
    }

    /// The same match by the NFA, which knows Unicode's word boundaries but cannot stream.
    #[cold]
    fn by_backup(&self, input: &mut Input, at: usize) -> Result<Option<usize>, Diagnostic> {
        const MARGIN: usize = 16 << 10;
        let config = PikeVM::config().match_kind(self.dfa.get_config().get_match_kind());
        let backup = PikeVM::builder().configure(config).build_from_nfa(self.dfa.get_nfa().clone());
        let backup = backup.map_err(|_| self.exploded())?;
        let (mut cache, mut reach) = (backup.create_cache(), MARGIN);
        loop {
            let has_more = input.byte(at + reach + MARGIN)?.is_some();
            let search =
                regex_automata::Input::new(&input.text).range(at..).anchored(Anchored::Yes);
            match backup.find(&mut cache, search).map(|found| found.end()) {
                Some(end) if has_more && end > at + reach => reach = 2 * (end - at),
                end => return Ok(end),
            }
        }
    }
}
