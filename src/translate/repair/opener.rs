//! Finds the construct that a syntax error leaves open, and the token that opened it.
//!
//! The parser's stack tells which rules are open, but not where they began: noting that would cost
//! every clean source. So the opener is looked for afterwards. Each place where it is spelt is tried,
//! nearest first, by parsing the rule from there. In `f(a, (b), c`, the rule from the second `(`
//! ends before the error. From the first it reaches the error and still waits for its `)`.

use std::ops::Range;

use foldhash::HashSet;

use super::trial::{Course, State};
use super::{Repairs, Tokens, Trial};
use crate::grammar::Terminal;
use crate::language::{Dialect, Edge, Explorer, NodeId, Position, Spellings, TerminalSet};

const BRACKETS: [(char, char); 4] = [('(', ')'), ('[', ']'), ('{', '}'), ('<', '>')];
/// How many constructs are closed on trial.
const MOST_CLOSED: usize = 16;
/// A line longer than this is not lexed to tell whether an opener lies in a string or a comment.
const LONGEST_LINE: usize = 1000;

/// An open rule that has read an opener, and waits for its closer.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Construct {
    pub opener: Terminal,
    pub closer: Terminal,
    /// The node that the opener led to.
    pub node: NodeId,
    /// The closer need not be the next thing that the rule lacks.
    is_at_end: bool,
    has_bracket: bool,
}

impl Construct {
    /// The innermost one, given the parser's node and those that the open rules return to. Where
    /// the text has ended, any word closes, as `then` does.
    pub fn innermost(dialect: &Dialect, stack: &[NodeId], is_at_end: bool) -> Option<Self> {
        let spellings = dialect.spellings();
        for (depth, &node) in stack.iter().enumerate() {
            let (closers, can_end) = next_terminals(dialect, node, is_at_end);
            let caller = stack.get(depth + 1).copied();
            let open = |closer| Self::closed_by(dialect, &spellings, closer, caller, is_at_end);
            let has_opened = |it: &Self| !closers.contains(&it.node);
            let found = closers.iter().copied().filter_map(open).find(has_opened);
            if !can_end && (found.is_some() || !is_at_end) {
                return found;
            }
        }
        None
    }

    fn closed_by(
        dialect: &Dialect,
        spellings: &Spellings,
        node: NodeId,
        caller: Option<NodeId>,
        is_at_end: bool,
    ) -> Option<Self> {
        let closer = dialect.symbol(node)?.terminal()?;
        let spelling = |terminal| spellings.get(&terminal).copied();
        let is_word =
            |terminal| spelling(terminal).is_some_and(|it| it.starts_with(char::is_alphabetic));
        let last_words = |before: Vec<(NodeId, Option<Terminal>)>| {
            let words = before.into_iter().rev().take_while(|it| it.1.is_some_and(is_word));
            words.last()
        };
        let before = items_before(dialect, node).split_off(1);
        let is_last = dialect.forest.ends(node).any(|end| {
            dialect.forest.path_up(end).find(|&it| dialect.symbol(it).is_some()) == Some(node)
        });
        let opener = match spelling(closer) {
            Some(_) if is_word(closer) => {
                // The words that a rule starts with may be in its caller, as `function` is.
                let has_content = before.iter().any(|it| it.1.is_none());
                let in_caller = || last_words(items_before(dialect, caller?));
                (has_content && (is_last || is_at_end))
                    .then(|| last_words(before).or_else(in_caller))?
            }
            Some(closing) => before.into_iter().find(|it| {
                it.1.and_then(spelling).is_some_and(|opening| is_pair(opening, closing))
            }),
            None => before.last().copied().filter(|&(_, opener)| {
                is_last
                    && opener.is_some_and(|it| spelling(it).is_none() && only_opens(dialect, it))
            }),
        };
        let ((node, opener), has_bracket) = (opener?, is_bracket(spellings, closer));
        Some(Self { opener: opener?, closer, node, is_at_end, has_bracket })
    }

    /// Whether closing it, and perhaps some around it, lets the text from `cursor` fit up to `horizon`.
    pub fn explains(
        &self,
        trial: &mut Trial,
        start: Position,
        cursor: usize,
        horizon: usize,
    ) -> bool {
        let spellings = trial.tokens.dialect.spellings();
        let is_closer = |it: &Terminal| *it == self.closer || is_bracket(&spellings, *it);
        let start = trial.state(vec![start]);
        // The wrong closer needs no more proof.
        if trial.any_token(cursor).is_some_and(|found| is_closer(&found.terminal)) {
            return true;
        }
        let mut state = trial.after(start, self.closer);
        for _ in 0..MOST_CLOSED {
            let Some(closed) = state else { break };
            if trial.follow(closed, cursor, horizon).stop == Course::CLEAR {
                return true;
            }
            let next = trial.coming(closed).into_iter().find(is_closer);
            state = next.and_then(|closer| trial.after(closed, closer));
        }
        false
    }

    /// Where its opener stands, if that is still in memory. The construct's text so far ends at `cursor`.
    pub fn locate(
        &self,
        tokens: &mut Tokens,
        cursor: usize,
        repairs: &mut Repairs,
    ) -> Option<Range<usize>> {
        let (dialect, fuel) = (tokens.dialect, repairs.fuel(cursor));
        let mut explorer = Explorer::new(dialect, &|_| NodeId::BOTTOM, fuel);
        let mut trial = Trial::new(&mut explorer, tokens, fuel);
        let found = self.search_back(&mut trial, cursor);
        repairs.spend(trial.fuel_spent());
        found
    }

    fn search_back(&self, trial: &mut Trial, cursor: usize) -> Option<Range<usize>> {
        let dialect = trial.tokens.dialect;
        let opened = trial.state(vec![Position::on_stack(self.node, 1)]);
        let initial = dialect.spellings().get(&self.opener).and_then(|it| it.bytes().next());
        let earliest = cursor - trial.tokens.bytes(0..cursor).len();
        for at in (earliest..cursor).rev() {
            let byte = *trial.tokens.bytes(at..at + 1).first()?;
            if initial.is_some_and(|initial| !initial.eq_ignore_ascii_case(&byte))
                || crate::matching::is_continuation(byte)
            {
                continue;
            }
            trial.spend(1);
            let token = trial.tokens.next(at, &|terminal| terminal == self.opener);
            if let Some(token) = token.filter(|it| it.start == at && it.terminal == self.opener)
                && token.end <= cursor
                && self.stays_open(trial, opened, token.end..cursor)
                && starts_token(trial, at)
            {
                return Some(token.range());
            } else if !trial.has_fuel() {
                break;
            }
        }
        None
    }

    /// Whether the rule, in this state, reads all of the text and then waits for the closer.
    fn stays_open(&self, trial: &mut Trial, mut state: State, text: Range<usize>) -> bool {
        let (mut at, eof) = (text.start, trial.tokens.dialect.setup().eof());
        while at < text.end {
            let Some(token) = trial.token(state, at).filter(|_| trial.has_fuel()) else {
                return false;
            };
            match trial.after(state, token.terminal) {
                Some(next) if trial.fits(next, eof) => return false,
                Some(next) => (state, at) = (next, token.end),
                None => return self.outnumbers_closers(trial, text),
            }
        }
        at == text.end && (self.is_at_end || trial.fits(state, self.closer))
    }

    /// Text that has a repair in it, or that was read under another syntax, does not parse again.
    /// Brackets can still be counted.
    fn outnumbers_closers(&self, trial: &mut Trial, text: Range<usize>) -> bool {
        if !self.has_bracket {
            return false;
        }
        let (mut at, mut open) = (text.start, 1);
        while at < text.end
            && open > 0
            && let Some(token) = trial.any_token(at).filter(|_| trial.has_fuel())
        {
            open += i32::from(token.terminal == self.opener);
            open -= i32::from(token.terminal == self.closer);
            at = trial.tokens.past(token);
        }
        at == text.end && open == 1
    }
}

/// Whether a token starts at this offset, and it does not lie in a string or a comment on its line.
fn starts_token(trial: &mut Trial, offset: usize) -> bool {
    let before = trial.tokens.bytes(offset.saturating_sub(LONGEST_LINE)..offset);
    let line = memchr::memrchr(b'\n', before).map(|newline| offset - before.len() + newline + 1);
    let Some(mut at) = line.or((before.len() == offset).then_some(0)) else { return true };
    while let Some(token) = trial.any_token(at) {
        if token.end > offset || token.start >= offset {
            return token.start == offset;
        }
        at = trial.tokens.past(token);
    }
    true
}

/// The nodes after the terminals that a rule itself can read next, or with `all` at any time, and
/// whether it can end without reading anything.
fn next_terminals(dialect: &Dialect, node: NodeId, all: bool) -> (Vec<NodeId>, bool) {
    let (forest, mut pending, mut found) = (&dialect.forest, vec![node], Vec::new());
    let mut seen = HashSet::default();
    while let Some(node) = pending.pop() {
        if !seen.insert(node) {
            continue;
        }
        let site = forest.trees(forest[node].owner).site;
        if forest.is_tail_root(node) {
            pending.extend(site);
            continue;
        }
        for child in forest.children(node) {
            let is_passed = match (&forest[child].edge, forest[child].callee) {
                (Edge::Terminal { .. }, _) => {
                    found.push(child);
                    all
                }
                (Edge::End, _) => {
                    pending.extend(site);
                    false
                }
                (_, Some(callee)) => all || dialect.analysis.is_nullable(callee),
                _ => true,
            };
            pending.extend(is_passed.then_some(child));
        }
    }
    (found, dialect.analysis.first_at(dialect, node, &mut TerminalSet::default()))
}

/// The items of a rule from this node back to its start, each with its terminal if it is one.
fn items_before(dialect: &Dialect, node: NodeId) -> Vec<(NodeId, Option<Terminal>)> {
    let path = dialect.forest.path_up(node);
    path.filter_map(|node| Some((node, dialect.symbol(node)?.terminal()))).collect()
}

/// As `{%` and `%}` are, or `<b>` and `</b>`, or two quotes.
fn is_pair(opening: &str, closing: &str) -> bool {
    let is_quote = opening == closing && !matches!(closing, "," | ";" | ":" | "." | "=");
    is_quote
        || BRACKETS.iter().any(|&(left, right)| opening.contains(left) && closing.contains(right))
}

fn is_bracket(spellings: &Spellings, terminal: Terminal) -> bool {
    spellings.get(&terminal).is_some_and(|it| it.ends_with([')', ']', '}']))
}

/// Whether a named token only ever starts rules that go on with a phrase and end in a token.
fn only_opens(dialect: &Dialect, terminal: Terminal) -> bool {
    let forest = &dialect.forest;
    let mut uses = forest.live_nodes().filter(|&it| dialect.symbol(it) == Some(terminal.into()));
    uses.all(|node| {
        items_before(dialect, node).len() == 1
            && forest
                .ends(node)
                .all(|end| matches!(items_before(dialect, end)[..], [(_, Some(_)), (_, None), ..]))
    })
}
