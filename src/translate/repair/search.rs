//! Finds the edit with which the parse goes on after a syntax error.
//!
//! This follows CPCT+ (Diekmann and Tratt, *Don't Panic! Better, Fewer, Syntax Errors for LR
//! Parsers*, 2020): try edits in order of cost, accept those after which three tokens fit, and of
//! these take the one that gets furthest. An edit deletes some tokens at the error and inserts
//! others. A deletion and an insertion together are a replacement, and cost as one.
//!
//! The cheapest edit is not always the true one. In `f(x) then a() else b() end`, which has lost its
//! `if`, it is `do` for `then`, and that makes an error of `else`. So the text after the error is
//! also parsed as a piece of *any* text (Richter, 1985). Where that fails there is an error whatever
//! came before, and no edit can get further: it is the *limit*. An edit that stops short of it may
//! be to blame for the stop, so those that cost one more get their turn; here, inserting `if name` wins.

use foldhash::HashSet;

use super::aftermath::Uncertainty;
use super::trial::{Course, State, Trial};
use crate::grammar::Terminal;
use crate::language::{Edge, Position};
use crate::translate::lexer::Token;

/// How many tokens must fit after an edit.
const ENOUGH_TOKENS: usize = 3;
/// An edit that costs no more than this, and after which this many tokens fit, is trusted.
const CHEAP: usize = 2;
const CONVINCING_TOKENS: usize = 5;
/// How far a thorough search reads ahead, in bytes.
const FAR: usize = 256 << 10;

/// A token that does not fit.
pub(crate) struct Fault {
    /// Where the token before it ends.
    pub cursor: usize,
    pub found: Token,
    /// The terminal that it seems to be a slip for.
    pub meant: Option<Terminal>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// One token, for an error that nobody is shown.
    Least,
    /// It reads only up to this offset, so that it waits for no more of the source.
    UpTo(usize),
    Thorough,
}

impl Effort {
    /// The most that an edit may cost, and how much more than the cheapest that is accepted.
    fn costs(self) -> (usize, usize) {
        match self {
            Self::Least => (1, 0),
            Self::UpTo(_) => (3, 0),
            Self::Thorough => (4, 1),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Edit {
    /// The text from the cursor up to here is deleted.
    pub resume: usize,
    pub inserted: Vec<Terminal>,
    pub uncertainty: Option<Uncertainty>,
}

impl Edit {
    pub fn skipping_to(resume: usize) -> Self {
        Self { resume, inserted: Vec::new(), uncertainty: None }
    }
}

struct Candidate {
    cost: usize,
    resume: usize,
    inserted: Vec<Terminal>,
    course: Course,
}

/// The best edit. If none lets any token fit, it deletes the one found.
pub(crate) fn search(trial: &mut Trial, start: Position, fault: &Fault, effort: Effort) -> Edit {
    let Fault { cursor, found, .. } = *fault;
    let past_found = trial.tokens.past(found);
    let horizon = match effort {
        Effort::Least => past_found + 1,
        Effort::UpTo(offset) => offset.max(past_found),
        Effort::Thorough => past_found + FAR,
    };
    let insertions = vec![vec![(trial.state(vec![start]), Vec::new())]];
    let (resumes, limit, best) = (vec![cursor, past_found], None, None);
    let mut search = Search { trial, fault, effort, horizon, insertions, resumes, limit, best };
    search.run();
    let is_uncertain = search.best.as_ref().is_none_or(|best| {
        best.course.stop != Course::CLEAR
            && (best.cost > CHEAP || best.course.tokens < CONVINCING_TOKENS)
    });
    let limit = (is_uncertain && effort == Effort::Thorough).then(|| search.limit());
    let ends_at_error = limit < Some(horizon) && search.trial.has_fuel();
    let uncertainty = limit.map(|until| Uncertainty { until, ends_at_error });
    match search.best {
        Some(Candidate { resume, inserted, .. }) => Edit { resume, inserted, uncertainty },
        None => Edit { resume: past_found, inserted: Vec::new(), uncertainty },
    }
}

struct Search<'s, 't, 'e, 'l, 'a> {
    trial: &'s mut Trial<'t, 'e, 'l, 'a>,
    fault: &'s Fault,
    effort: Effort,
    horizon: usize,
    /// By length: one insertion for each state that no shorter or likelier one leads to.
    insertions: Vec<Vec<(State, Vec<Terminal>)>>,
    /// By the number of tokens deleted: where the text goes on.
    resumes: Vec<usize>,
    limit: Option<usize>,
    best: Option<Candidate>,
}

impl Search<'_, '_, '_, '_, '_> {
    fn run(&mut self) {
        let (mut most_cost, margin) = self.effort.costs();
        let start = self.insertions[0][0].0;
        if let Some(meant) = self.fault.meant
            && let Some(state) = self.trial.after(start, meant)
            && self.consider(1, 1, state, &[meant])
        {
            return;
        }
        let mut cost = 1;
        while cost <= most_cost {
            self.lengthen_insertions();
            self.lengthen_deletions(cost);
            // Of two that get as far, the one that loses and invents less is tried first, and stays.
            let shapes = (0..cost).flat_map(|fewer| [(fewer, cost), (cost, fewer)]);
            for (deleted, length) in shapes.chain([(cost, cost)]) {
                for (state, inserted) in self.insertions[length].clone() {
                    if self.consider(cost, deleted, state, &inserted) {
                        return;
                    }
                }
            }
            if let Some(best) = &self.best
                && (self.is_accepted(best.course) || self.effort != Effort::Thorough)
            {
                most_cost = most_cost.min(best.cost + margin);
            }
            cost += 1;
        }
    }

    /// Whether enough tokens fit, or all that there are.
    fn is_accepted(&self, Course { stop, tokens }: Course) -> bool {
        tokens >= ENOUGH_TOKENS || self.trial.tokens.bytes(stop..stop.saturating_add(1)).is_empty()
    }

    /// Tries an edit, and tells whether the search is over.
    fn consider(
        &mut self,
        cost: usize,
        deleted: usize,
        state: State,
        inserted: &[Terminal],
    ) -> bool {
        let Some(&resume) = self.resumes.get(deleted) else { return false };
        let course = self.trial.follow(state, resume, self.horizon);
        let fits = course.tokens > 0 || course.stop == Course::CLEAR;
        if fits && self.best.as_ref().is_none_or(|best| course.stop > best.course.stop) {
            self.best = Some(Candidate { cost, resume, inserted: inserted.to_vec(), course });
            if course.stop == Course::CLEAR
                || (self.effort == Effort::Thorough && course.stop >= self.limit())
            {
                return true;
            }
        }
        !self.trial.has_fuel()
    }

    fn lengthen_insertions(&mut self) {
        let dialect = self.trial.tokens.dialect;
        let mut seen: HashSet<_> = self.insertions.iter().flatten().map(|it| it.0).collect();
        let mut longer = Vec::new();
        for (state, inserted) in self.insertions.last().into_iter().flatten() {
            let mut coming = self.trial.coming(*state);
            coming.retain(|&terminal| terminal != dialect.setup().eof());
            // Punctuation is forgotten more often than a value, and inventing it does less harm.
            coming.sort_by_key(|&it| {
                dialect.lexicon.pattern(it).is_some() || dialect.setup().special(it).is_some()
            });
            for terminal in coming {
                self.trial.spend(1);
                if self.trial.has_fuel()
                    && let Some(next) = self.trial.after(*state, terminal)
                    // Only an insertion can stand between a token and the state that refused it.
                    && (seen.insert(next) || inserted.is_empty())
                {
                    longer.push((next, [inserted.as_slice(), &[terminal]].concat()));
                }
            }
        }
        self.insertions.push(longer);
    }

    fn lengthen_deletions(&mut self, count: usize) {
        let (from, eof) =
            (self.resumes[self.resumes.len() - 1], self.trial.tokens.dialect.setup().eof());
        if self.resumes.len() == count
            && from < self.horizon
            && let Some(token) = self.trial.any_token(from).filter(|it| it.terminal != eof)
        {
            self.resumes.push(self.trial.tokens.past(token));
        }
    }

    /// Where the text after the token found stops being a piece of any text of the language.
    fn limit(&mut self) -> usize {
        *self.limit.get_or_insert_with(|| {
            let (forest, from) = (&self.trial.tokens.dialect.forest, self.resumes[1]);
            let after_tokens =
                forest.live_nodes().filter(|&it| matches!(forest[it].edge, Edge::Terminal { .. }));
            self.trial.spend(forest.len());
            let anywhere = self.trial.state(after_tokens.map(Position::anywhere).collect());
            self.trial.follow(anywhere, from, self.horizon).stop.min(self.horizon)
        })
    }
}
