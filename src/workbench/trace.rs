//! The record of one parse: its configurations, its output and the tree as it grows.

use smol_str::SmolStr;

use super::tree::{Node, Tree};
use super::word::Token;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Algorithm, Budget, Cfg, RuleId, Symbol, Terminal};

/// A stack whose earlier states stay valid, so that a parser can go back to its last token and
/// find out exactly what could have come next.
#[derive(Debug)]
pub(super) struct Stacks<T> {
    entries: Vec<(T, Stack)>,
}

/// One state of [`Stacks`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Stack {
    top: usize,
    pub depth: usize,
}

impl<T: Copy> Stacks<T> {
    pub fn new() -> Self {
        Self { entries: Vec::new() }
    }

    pub fn push(&mut self, below: Stack, entry: T) -> Stack {
        self.entries.push((entry, below));
        Stack { top: self.entries.len() - 1, depth: below.depth + 1 }
    }

    pub fn pop(&self, stack: Stack) -> Option<(T, Stack)> {
        (stack.depth > 0).then(|| self.entries[stack.top])
    }

    /// The entries from the top down.
    pub fn iter(&self, stack: Stack) -> impl Iterator<Item = T> {
        std::iter::successors(self.pop(stack), |&(_, below)| self.pop(below)).map(|(top, _)| top)
    }
}

/// What the parser does next, and the line of its pseudocode that says so.
#[derive(Debug)]
pub(super) struct Move {
    pub line: usize,
    pub action: String,
    pub rule: Option<RuleId>,
    pub why: String,
    /// The row of the table that decided, or the position in the rule trees.
    pub state: String,
    /// In the rule trees, the forks that decided, as the rows of their table name them.
    pub forks: Vec<String>,
}

#[derive(Debug)]
pub(super) struct Configuration {
    /// How many tokens have been consumed, and how many rules put out.
    pub position: usize,
    pub output: usize,
    /// The top of the stack, bottom first, and the number of entries in all.
    pub stack: Vec<SmolStr>,
    pub depth: usize,
    pub next: Move,
}

#[derive(Debug)]
pub(super) struct Rejection {
    pub position: usize,
    pub expected: Vec<Terminal>,
}

#[derive(Debug)]
pub(super) struct Trace<'a> {
    pub cfg: &'a Cfg,
    pub tokens: Vec<Token>,
    pub position: usize,
    pub algorithm: Option<&'static Algorithm>,
    /// Whether the parser has a position that its stack does not show.
    pub shows_state: bool,
    pub configurations: Vec<Configuration>,
    pub output: Vec<RuleId>,
    pub tree: Tree,
    pub rejection: Option<Rejection>,
    /// How many symbols of the input, the stack and the output a configuration shows. All of them
    /// would make the record of a long word quadratic.
    pub window: usize,
    pub budget: Budget,
}

impl<'a> Trace<'a> {
    pub fn new(cfg: &'a Cfg, tokens: Vec<Token>, budget: Budget) -> Self {
        Self {
            cfg,
            window: (100_000 / (tokens.len() + 1)).clamp(4, 500),
            tokens,
            position: 0,
            algorithm: None,
            shows_state: false,
            configurations: Vec::new(),
            output: Vec::new(),
            tree: Tree::default(),
            rejection: None,
            budget,
        }
    }

    /// The terminal so many places ahead.
    pub fn peek(&self, ahead: usize) -> Terminal {
        self.tokens.get(self.position + ahead).map_or(Terminal::END, |token| token.terminal)
    }

    /// The next k terminals, or as many as there are and the end of input.
    pub fn lookahead(&self, k: usize) -> Vec<Terminal> {
        (0..k.min(self.tokens.len() - self.position + 1)).map(|ahead| self.peek(ahead)).collect()
    }

    /// The same as text.
    pub fn show_lookahead(&self, k: usize) -> String {
        let names = self.tokens[self.position..].iter().map(|token| token.name.as_str());
        names.chain(["$"]).take(k).collect::<Vec<_>>().join(" ")
    }

    /// The end of input can be consumed, but stays.
    pub fn advance(&mut self) {
        self.position = self.tokens.len().min(self.position + 1);
    }

    /// Records the present configuration. `stack` runs from the top down.
    pub fn record(
        &mut self,
        stack: impl Iterator<Item = SmolStr>,
        depth: usize,
        next: Move,
    ) -> Result<(), Diagnostic> {
        let mut stack: Vec<_> = stack.take(self.window).collect();
        stack.reverse();
        let (position, output) = (self.position, self.output.len());
        let shown = (self.tokens.len() - position).min(self.window) + output.min(self.window);
        self.budget.spend(24 + stack.len() + shown + next.why.len() / 32)?;
        self.configurations.push(Configuration { position, output, stack, depth, next });
        Ok(())
    }

    pub fn add_node(&mut self, symbol: Symbol) -> usize {
        self.tree.add(symbol, self.configurations.len())
    }

    /// Consumes a token as a new leaf of a tree that grows from the bottom.
    pub fn shift(&mut self) {
        let leaf = self.add_node(self.peek(0).into());
        self.tree.roots.push(leaf);
        self.advance();
    }

    /// Puts out a rule, and joins the last roots under its left side.
    pub fn reduce(&mut self, rule: RuleId) {
        let kept = self.tree.roots.len().saturating_sub(self.cfg.right(rule).len());
        let node = self.add_node(self.cfg.left(rule).into());
        self.tree.nodes[node].children = self.tree.roots.split_off(kept);
        self.tree.roots.push(node);
        self.apply(node, rule);
    }

    /// Puts out a rule as the one that a node is derived by.
    pub fn apply(&mut self, node: usize, rule: RuleId) {
        (self.tree.nodes[node].rule, self.tree.nodes[node].rule_step) =
            (Some(rule), self.configurations.len());
        self.output.push(rule);
    }

    /// Makes what a node has derived its first child, for a round of left recursion.
    pub fn push_down(&mut self, node: usize) {
        let outer =
            Node { rule: None, children: vec![self.tree.nodes.len()], ..self.tree.nodes[node] };
        let inner = std::mem::replace(&mut self.tree.nodes[node], outer);
        self.tree.nodes.push(inner);
    }

    /// Rejects the token so many places ahead.
    pub fn reject(&mut self, ahead: usize, mut expected: Vec<Terminal>) {
        expected.sort_by_key(|&terminal| (terminal == Terminal::END, terminal));
        expected.dedup();
        self.rejection = Some(Rejection { position: self.position + ahead, expected });
    }
}
