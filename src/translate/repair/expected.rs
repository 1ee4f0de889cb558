//! Sums up the terminals that can come: "`end`, an operator or Statement", and not forty tokens.

use foldhash::HashSet;

use crate::diagnostic::{self, clip};
use crate::grammar::{Nonterminal, Symbol, Terminal};
use crate::language::{Dialect, Edge, NodeId, Spellings, TerminalSet};
use crate::notation::{Kind, Repeat};

/// Up to this many operators are listed, and so are the starts of a nonterminal that has no description.
const FEW_OPERATORS: usize = 4;
const FEW_STARTS: usize = 8;
const LONGEST_NAME: usize = 100;
/// How many nodes are looked at for nonterminals and operators.
const MOST_NODES: usize = 20_000;

pub(crate) struct Expected {
    pub terminals: TerminalSet,
    /// Nonterminals that can come, and all of whose starts are among the terminals.
    pub phrases: Vec<Nonterminal>,
    operators: TerminalSet,
}

impl Expected {
    /// Each of `stacks` is a node at which the parser has looked at the token, and then the nodes
    /// that the open rules return to.
    pub fn new(
        dialect: &Dialect,
        terminals: TerminalSet,
        stacks: impl IntoIterator<Item = Vec<NodeId>>,
    ) -> Self {
        let expected = Self { terminals, phrases: Vec::new(), operators: TerminalSet::default() };
        let mut walk = Walk { dialect, expected, seen: HashSet::default() };
        for stack in stacks {
            walk.stack(stack);
        }
        let (mut expected, mut covered) = (walk.expected, TerminalSet::default());
        let first = |&phrase: &Nonterminal| dialect.analysis.first(phrase);
        expected.phrases.sort_by_cached_key(|it| std::cmp::Reverse(first(it).iter().count()));
        expected.phrases.retain(|phrase| {
            let is_news = first(phrase).iter().any(|start| !covered.contains(start));
            covered.absorb(first(phrase));
            is_news
        });
        expected
    }

    /// As in "`end` or Statement".
    pub fn words(&self, dialect: &Dialect) -> String {
        let mut covered = TerminalSet::default();
        self.phrases.iter().for_each(|&phrase| covered.absorb(dialect.analysis.first(phrase)));
        let has_many_operators = self.operators.iter().nth(FEW_OPERATORS).is_some();
        if has_many_operators {
            covered.absorb(&self.operators);
        }
        let (eof, spellings) = (dialect.setup().eof(), dialect.spellings());
        let show = |terminal| terminal_words(dialect, &spellings, terminal);
        let listed = self.terminals.iter().filter(|&it| it != eof && !covered.contains(it));
        let mut words: Vec<_> = listed.map(show).collect();
        words.extend(has_many_operators.then(|| "an operator".to_owned()));
        words.extend(self.phrases.iter().map(|&phrase| phrase_words(dialect, phrase)));
        words.extend(self.terminals.contains(eof).then(|| show(eof)));
        choice(words)
    }

    /// What the nonterminals start with, for those whose name may tell a reader little.
    pub fn notes(&self, dialect: &Dialect) -> Vec<String> {
        let spellings = dialect.spellings();
        let note = |&phrase: &Nonterminal| {
            let starts = dialect.analysis.first(phrase);
            (!is_described(dialect, phrase) && starts.iter().nth(FEW_STARTS).is_none()).then(|| {
                let starts = starts.iter().map(|it| terminal_words(dialect, &spellings, it));
                format!(
                    "{} starts with {}",
                    phrase_words(dialect, phrase),
                    choice(starts.collect())
                )
            })
        };
        self.phrases.iter().filter_map(note).take(FEW_STARTS).collect()
    }
}

/// A terminal by its description, its spelling or its name.
pub(crate) fn terminal_words(
    dialect: &Dialect,
    spellings: &Spellings,
    terminal: Terminal,
) -> String {
    match dialect.description(Kind::Terminal, terminal.0) {
        Some(words) => clip(words, LONGEST_NAME),
        None => dialect.show_terminal(spellings, terminal),
    }
}

fn phrase_words(dialect: &Dialect, phrase: Nonterminal) -> String {
    let words = dialect.description(Kind::Nonterminal, phrase.0);
    clip(words.unwrap_or(dialect.nonterminal_name(phrase)), LONGEST_NAME)
}

fn is_described(dialect: &Dialect, phrase: Nonterminal) -> bool {
    dialect.description(Kind::Nonterminal, phrase.0).is_some()
}

fn choice(mut words: Vec<String>) -> String {
    // Several tokens may share one description.
    let mut seen = HashSet::default();
    words.retain(|word| seen.insert(word.clone()));
    diagnostic::choice(words)
}

/// Goes from the parser's positions to all that can be read first, outermost nonterminals first.
struct Walk<'d> {
    dialect: &'d Dialect,
    expected: Expected,
    seen: HashSet<NodeId>,
}

impl Walk<'_> {
    fn stack(&mut self, stack: Vec<NodeId>) {
        let (dialect, mut stack) = (self.dialect, stack.into_iter().peekable());
        let mut has_read = false;
        while let Some(node) = stack.next().filter(|&node| node != NodeId::BOTTOM) {
            // The parser may have entered a nonterminal before it asked for the token.
            let outermost = dialect.forest.outermost(node);
            has_read |= [node, outermost].iter().any(|&it| {
                let before = dialect.forest[it].parent.filter(|_| it != node).unwrap_or(it);
                !dialect.symbols_before(before).is_empty()
            });
            let owner = dialect.forest[outermost].owner;
            let is_whole_text = stack.peek().is_none_or(|&it| it == NodeId::BOTTOM);
            if !has_read && (!is_whole_text || is_described(dialect, owner)) {
                self.name(owner);
            }
            self.from(node);
            if !dialect.analysis.first_at(dialect, node, &mut TerminalSet::default()) {
                break;
            }
        }
    }

    fn from(&mut self, node: NodeId) {
        let (forest, mut pending) = (&self.dialect.forest, vec![node]);
        while let Some(node) = pending.pop() {
            if self.seen.len() > MOST_NODES || !self.seen.insert(node) {
                continue;
            }
            for branch in forest.branches(node) {
                let trees = forest.trees(forest[branch].owner);
                if forest.is_tail_root(node) && branch != node {
                    self.note_operators(branch);
                }
                match (&forest[branch].edge, forest[branch].callee) {
                    (Edge::Terminal { .. }, _) => {}
                    (Edge::Root, _) => pending.extend(trees.site),
                    (Edge::End, _) => pending.push(trees.tail),
                    (Edge::Call { .. }, Some(callee)) => {
                        pending.extend(self.dialect.analysis.is_nullable(callee).then_some(branch));
                        pending.extend((!self.name(callee)).then(|| forest.trees(callee).head));
                    }
                    (_, Some(helper)) => pending.push(forest.trees(helper).head),
                    (_, None) => pending.push(branch),
                }
            }
        }
    }

    /// Takes a nonterminal as a phrase, if its name says more than the list of its starts would.
    fn name(&mut self, nonterminal: Nonterminal) -> bool {
        let (dialect, first) = (self.dialect, self.dialect.analysis.first(nonterminal));
        let count = first.iter().count();
        if count == 0 || !first.iter().all(|start| self.expected.terminals.contains(start)) {
            return false;
        }
        let described = self.described(nonterminal, count);
        let is_list = || {
            let mut ways = dialect.forest.children(dialect.forest.trees(nonterminal).head);
            dialect.analysis.is_nullable(nonterminal) && ways.nth(2).is_none()
        };
        let has_parameters = dialect.nonterminal_name(nonterminal).contains('[');
        // The author has chosen the words of a described nonterminal, but not this name.
        let wraps_described =
            || self.first_callees(nonterminal).any(|it| is_described(dialect, it));
        let is_named = described.is_some()
            || (count > 1 && !has_parameters && !is_list() && !wraps_described());
        self.expected.phrases.extend(is_named.then(|| described.unwrap_or(nonterminal)));
        is_named
    }

    /// The nonterminal if it has a description, or else one that it starts with and that has as many starts.
    fn described(&self, nonterminal: Nonterminal, starts: usize) -> Option<Nonterminal> {
        const DEEPEST: usize = 30;
        let inner = |&outer: &Nonterminal| {
            self.first_callees(outer)
                .find(|&it| self.dialect.analysis.first(it).iter().count() == starts)
        };
        let mut chain = std::iter::successors(Some(nonterminal), inner).take(DEEPEST);
        chain.find(|&it| is_described(self.dialect, it))
    }

    fn first_callees(&self, nonterminal: Nonterminal) -> impl Iterator<Item = Nonterminal> {
        let forest = &self.dialect.forest;
        let ways = forest.children(forest.trees(nonterminal).head);
        ways.filter_map(|way| forest[first_item(self.dialect, way)?].callee)
    }

    /// Notes the starts of a round of a loop, if that has a level or is as in `X op Y` or `X (op X)*`.
    fn note_operators(&mut self, round: NodeId) {
        let (dialect, forest) = (self.dialect, &self.dialect.forest);
        let owner = forest[round].owner;
        let operand_before = forest
            .trees(owner)
            .site
            .and_then(|site| forest.path_up(site).skip(1).find_map(|node| dialect.symbol(node)));
        for end in forest.ends(round).take(MOST_NODES) {
            let symbols = dialect.symbols_before(end);
            let has_level = forest.rule(end).is_some_and(|rule| rule.precedence.is_some());
            let is_infix = match (forest.group(owner), &symbols[..]) {
                (None, [_, _, Symbol::Nonterminal(_)]) => !dialect.analysis.is_nullable(owner),
                (Some(group), &[_, _, operand]) => {
                    group.repeat == Repeat::Any && Some(operand) == operand_before
                }
                _ => false,
            };
            let starts = match symbols.get(1).filter(|_| has_level || is_infix) {
                Some(&Symbol::Terminal(terminal)) => [terminal].into_iter().collect(),
                Some(&Symbol::Nonterminal(it)) if forest.group(it).is_some() => {
                    dialect.analysis.first(it).clone()
                }
                _ => continue,
            };
            let punctuation = [",", ";", "(", "[", "{"].map(|it| dialect.lexicon.literal(it));
            for start in starts.common(&self.expected.terminals) {
                // In `Branch ("elseif" Branch)*` the word is no operator.
                let is_clause = forest.group(owner).is_some()
                    && dialect.terminal_name(start).contains(char::is_alphabetic);
                if !punctuation.contains(&Some(start)) && !is_clause {
                    self.expected.operators.insert(start);
                }
            }
        }
    }
}

/// The first node that reads something, from this one on.
fn first_item(dialect: &Dialect, node: NodeId) -> Option<NodeId> {
    std::iter::successors(Some(node), |&node| dialect.forest.children(node).next())
        .find(|&node| dialect.symbol(node).is_some())
}
