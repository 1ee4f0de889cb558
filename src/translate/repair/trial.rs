//! A parse on trial, which writes nothing and can go on from any state that it has been in.
//!
//! A state is the set of positions that the tokens so far may have led to, stacks included, so a
//! fork needs no lookahead. States are made as they are met and then shared. Two edits that come to
//! the same state at the same offset fare alike from there, and only the first is followed.

use foldhash::HashMap;

use super::Tokens;
use crate::grammar::Terminal;
use crate::language::{Explorer, Position};
use crate::translate::lexer::Token;

/// What lexing a token costs, beside the edges that a new state does, and how many bytes cost one more.
const TOKEN_FUEL: usize = 6;
const BYTES_PER_FUEL: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct State(u32);

/// How far a state gets in the text.
#[derive(Debug, Clone, Copy)]
pub(super) struct Course {
    /// Where the token starts that does not fit. [`Course::CLEAR`] if all did, up to the horizon.
    pub stop: usize,
    /// The tokens read before it.
    pub tokens: usize,
}

impl Course {
    pub const CLEAR: usize = usize::MAX;
}

pub(crate) struct Trial<'t, 'e, 'l, 'a> {
    explorer: &'t mut Explorer<'e>,
    pub(super) tokens: &'t mut Tokens<'l, 'a>,
    /// By state: each terminal that can come and the position after it, in order.
    moves: Vec<Vec<(Terminal, Position)>>,
    states: HashMap<Vec<Position>, State>,
    successors: HashMap<(State, Terminal), State>,
    /// By offset: the next token if all terminals compete.
    lexed: HashMap<usize, Option<Token>>,
    courses: HashMap<(State, usize), Course>,
}

impl<'t, 'e, 'l, 'a> Trial<'t, 'e, 'l, 'a> {
    pub fn new(
        explorer: &'t mut Explorer<'e>,
        tokens: &'t mut Tokens<'l, 'a>,
        fuel: usize,
    ) -> Self {
        explorer.most_work = fuel;
        let (moves, states, successors, lexed, courses) = Default::default();
        Self { explorer, tokens, moves, states, successors, lexed, courses }
    }

    pub fn fuel_spent(&self) -> usize {
        self.explorer.work
    }

    /// Once it has not, its answers are void.
    pub(super) fn has_fuel(&self) -> bool {
        self.explorer.work <= self.explorer.most_work && self.tokens.failure.is_none()
    }

    pub(super) fn spend(&mut self, fuel: usize) {
        self.explorer.work += fuel;
    }

    pub(super) fn state(&mut self, mut positions: Vec<Position>) -> State {
        positions.sort_unstable();
        positions.dedup();
        *self.states.entry(positions).or_insert_with_key(|positions| {
            let mut moves = self.explorer.advance(positions.iter().copied());
            moves.sort_unstable();
            self.moves.push(moves);
            State(self.moves.len() as u32 - 1)
        })
    }

    /// The terminals that can come in a state.
    pub(super) fn coming(&self, state: State) -> Vec<Terminal> {
        self.moves[state.0 as usize].chunk_by(|a, b| a.0 == b.0).map(|same| same[0].0).collect()
    }

    pub(super) fn fits(&self, state: State, terminal: Terminal) -> bool {
        !moves_on(&self.moves[state.0 as usize], terminal).is_empty()
    }

    pub(super) fn after(&mut self, state: State, terminal: Terminal) -> Option<State> {
        if let Some(&known) = self.successors.get(&(state, terminal)) {
            return Some(known);
        }
        let moves = moves_on(&self.moves[state.0 as usize], terminal);
        let positions = Vec::from_iter(moves.iter().map(|&(_, position)| position));
        let next = (!positions.is_empty()).then(|| self.state(positions))?;
        self.successors.insert((state, terminal), next);
        Some(next)
    }

    /// The next token if all terminals compete.
    pub(super) fn any_token(&mut self, from: usize) -> Option<Token> {
        self.spend(1);
        *self.lexed.entry(from).or_insert_with(|| {
            let token = self.tokens.next(from, &|_| true);
            self.explorer.work += cost(token, from);
            token
        })
    }

    /// The next token as the parser would lex it in this state.
    pub(super) fn token(&mut self, state: State, from: usize) -> Option<Token> {
        // A token that wins against all others also wins against some.
        let any = self.any_token(from)?;
        if self.fits(state, any.terminal) || !self.tokens.dialect.settings().contextual {
            return Some(any);
        }
        let moves = &self.moves[state.0 as usize];
        let token = self.tokens.next(from, &|terminal| !moves_on(moves, terminal).is_empty());
        self.spend(cost(token, from));
        token
    }

    /// Reads on from an offset, until a token does not fit or `horizon` is reached. One trial has
    /// only one horizon.
    pub(super) fn follow(&mut self, mut state: State, mut at: usize, horizon: usize) -> Course {
        /// Every step is remembered only near the start, where edits most often meet.
        const DENSE: usize = 32;
        let (mut remembered, mut count) = (Vec::new(), 0);
        let rest = loop {
            let stopped = |stop| Course { stop, tokens: 0 };
            if let Some(&known) = self.courses.get(&(state, at)) {
                break known;
            } else if at >= horizon {
                break stopped(Course::CLEAR);
            }
            remembered
                .extend((count < DENSE || at.is_multiple_of(DENSE)).then_some((state, at, count)));
            let Some(token) = self.token(state, at).filter(|_| self.has_fuel()) else {
                break stopped(at);
            };
            let Some(next) = self.after(state, token.terminal) else { break stopped(token.start) };
            if token.terminal == self.tokens.dialect.setup().eof() {
                break stopped(Course::CLEAR);
            }
            (state, at, count) = (next, token.end, count + 1);
        };
        for (state, at, before) in remembered {
            self.courses
                .insert((state, at), Course { tokens: rest.tokens + count - before, ..rest });
        }
        Course { tokens: rest.tokens + count, ..rest }
    }
}

fn moves_on(moves: &[(Terminal, Position)], terminal: Terminal) -> &[(Terminal, Position)] {
    let rest = &moves[moves.partition_point(|&(on, _)| on < terminal)..];
    &rest[..rest.iter().take_while(|&&(on, _)| on == terminal).count()]
}

fn cost(token: Option<Token>, from: usize) -> usize {
    TOKEN_FUEL + token.map_or(0, |token| token.end.saturating_sub(from) / BYTES_PER_FUEL)
}
