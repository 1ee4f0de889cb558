//! A dialect in words, and as a plain grammar.

use super::{Dialect, Edge, NodeId, TerminalSet};
use crate::diagnostic::{Span, choice, clip, quote};
use crate::grammar::{Cfg, Nonterminal, Symbol, Terminal};

const LONGEST_RULE: usize = 100;

pub(crate) type Spellings<'d> = foldhash::HashMap<Terminal, &'d str>;

fn one_line(span: Option<&Span>) -> String {
    let words: Vec<_> =
        span.map_or("", Span::as_str).split_whitespace().take(LONGEST_RULE).collect();
    clip(&words.join(" "), LONGEST_RULE)
}

impl Dialect {
    pub fn terminal_name(&self, terminal: Terminal) -> &str {
        self.terminals.name(terminal.0)
    }

    pub fn nonterminal_name(&self, nonterminal: Nonterminal) -> &str {
        self.nonterminals.name(nonterminal.0)
    }

    /// The name of the author's rule that a node is in, even from inside a group.
    pub fn rule_name(&self, node: NodeId) -> &str {
        self.nonterminal_name(self.forest[self.forest.outermost(node)].owner)
    }

    /// The first keyword or symbol of each terminal that has one.
    pub fn spellings(&self) -> Spellings<'_> {
        let mut literals: Vec<_> = self.lexicon.literals().collect();
        literals
            .sort_by_key(|literal| std::cmp::Reverse((literal.span.range.start, &literal.text)));
        literals.into_iter().map(|literal| (literal.terminal, literal.text.as_str())).collect()
    }

    /// Terminals as a reader of the source knows them: by their shape, or else by their name.
    pub fn show_terminals(&self, terminals: impl IntoIterator<Item = Terminal>) -> Vec<String> {
        let spellings = self.spellings();
        terminals.into_iter().map(|terminal| self.show_terminal(&spellings, terminal)).collect()
    }

    pub fn show_terminal(&self, spellings: &Spellings, terminal: Terminal) -> String {
        match spellings.get(&terminal) {
            Some(text) => quote(text),
            None if terminal == self.setup.eof() => self.terminal_name(Terminal::END).to_owned(),
            None => clip(self.terminal_name(terminal), LONGEST_RULE),
        }
    }

    /// As in "`+`, `*` or number".
    pub fn show_choice(&self, terminals: &TerminalSet) -> String {
        let mut all: Vec<_> = terminals.iter().collect();
        all.sort_by_key(|&terminal| terminal == self.setup.eof());
        choice(self.show_terminals(all))
    }

    /// The rule or alternative that ends at a node, on one line, as its author wrote it.
    pub fn show_rule(&self, end: NodeId) -> String {
        let (node, rule) = (&self.forest[end], self.forest.rule(end));
        let span = rule.map(|rule| &rule.body.span).or(node.span.as_ref());
        let text = one_line(span);
        let is_empty =
            node.parent.is_some_and(|parent| parent == self.forest.trees(node.owner).head);
        match rule {
            Some(rule) if rule.classic => text,
            Some(_) if is_empty => format!("{} =", self.nonterminal_name(node.owner)),
            Some(_) => format!("{} = {text}", self.nonterminal_name(node.owner)),
            None if is_empty => String::new(),
            None => text,
        }
    }

    /// The edge into a node, much as its author wrote it.
    pub fn show_edge(&self, node: NodeId) -> String {
        let node = &self.forest[node];
        match &node.edge {
            Edge::Root => String::new(),
            Edge::End => "(end)".to_owned(),
            Edge::Operator(precedence) => precedence.to_string(),
            Edge::Again { .. } => "(again)".to_owned(),
            Edge::Head => "(label the head)".to_owned(),
            Edge::Terminal { terminal, .. } => clip(self.terminal_name(*terminal), LONGEST_RULE),
            Edge::Action(id) => format!("{{{}}}", self.actions.name(*id)),
            Edge::OutTerm(id) => format!("<{}>", self.out_terms.name(*id)),
            _ => one_line(node.span.as_ref()),
        }
    }

    /// A position in dotted form. The rest of the rule is shown as far as it is decided.
    pub fn show_position(&self, node: NodeId) -> String {
        const MOST_EDGES: usize = 12;
        let forest = &self.forest;
        let name = self.nonterminal_name(forest[node].owner);
        if forest.is_tail_root(node) {
            return format!("{name} = … •");
        }
        let is_written = |&node: &NodeId| {
            !matches!(forest[node].edge, Edge::End | Edge::Head | Edge::Operator(_))
        };
        let mut words: Vec<_> = forest
            .path_up(node)
            .filter(is_written)
            .take(MOST_EDGES)
            .map(|node| self.show_edge(node))
            .collect();
        words.extend(forest.is_tail_root(forest.root_of(node)).then(|| name.to_owned()));
        words.reverse();
        words.push("•".to_owned());
        let only_child =
            |&node: &NodeId| forest.children(node).next().filter(|_| !forest.is_fork(node));
        let rest: Vec<_> = std::iter::successors(Some(node), only_child).take(MOST_EDGES).collect();
        words.extend(rest[1..].iter().copied().filter(is_written).map(|node| self.show_edge(node)));
        words.extend(
            rest.last().and_then(|&last| forest.children(last).next()).map(|_| "…".to_owned()),
        );
        format!("{name} = {}", words.join(" "))
    }

    /// The symbol that the edge into a node reads, if it reads one.
    pub fn symbol(&self, node: NodeId) -> Option<Symbol> {
        match self.forest[node].edge {
            Edge::Terminal { terminal, .. } => Some(terminal.into()),
            _ => self.forest[node].callee.map(Symbol::from),
        }
    }

    /// The symbols from the root of a node's tree down to it. A tail starts with its nonterminal.
    pub fn symbols_before(&self, node: NodeId) -> Vec<Symbol> {
        let mut symbols: Vec<_> =
            self.forest.path_up(node).filter_map(|node| self.symbol(node)).collect();
        symbols.extend(
            self.forest
                .is_tail_root(self.forest.root_of(node))
                .then_some(Symbol::from(self.forest[node].owner)),
        );
        symbols.reverse();
        symbols
    }

    /// The grammar without actions and output, with the same ids for symbols, and the end of each
    /// of its rules. Groups are nonterminals of their own.
    pub fn grammar(&self) -> (Cfg, Vec<NodeId>) {
        let mut cfg = Cfg::default();
        (1..self.terminals.len() as u32)
            .for_each(|id| _ = cfg.add_terminal(self.terminals.name(id)));
        (1..self.nonterminals.len() as u32)
            .for_each(|id| _ = cfg.add_nonterminal(self.nonterminals.name(id)));
        let ends: Vec<_> =
            self.forest.live_nodes().filter(|&node| self.forest[node].edge == Edge::End).collect();
        for &end in &ends {
            cfg.add_rule(self.forest[end].owner, self.symbols_before(end));
        }
        self.setup.passes.last().inspect(|&&start| cfg.set_start(start));
        (cfg, ends)
    }
}
