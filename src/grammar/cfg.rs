//! Symbols, rules and their ids.

use smol_str::{SmolStr, format_smolstr};

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A terminal. They count from 1 in the order they were added; 0 is the end of input.
    Terminal
}
id! {
    /// A nonterminal. They count from 1 in the order they were added; 0 is the added `S'`.
    Nonterminal
}
id! {
    /// A rule's number. They count from 1 in the order they were added; 0 is `S' -> S`.
    RuleId
}

impl Terminal {
    pub const END: Self = Self(0);
}

impl Nonterminal {
    pub const ACCEPT: Self = Self(0);
}

impl RuleId {
    pub const ACCEPT: Self = Self(0);
}

/// Terminals sort before nonterminals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Symbol {
    Terminal(Terminal),
    Nonterminal(Nonterminal),
}

impl Symbol {
    pub fn terminal(self) -> Option<Terminal> {
        match self {
            Self::Terminal(terminal) => Some(terminal),
            Self::Nonterminal(_) => None,
        }
    }

    pub fn nonterminal(self) -> Option<Nonterminal> {
        match self {
            Self::Terminal(_) => None,
            Self::Nonterminal(nonterminal) => Some(nonterminal),
        }
    }
}

impl From<Terminal> for Symbol {
    fn from(terminal: Terminal) -> Self {
        Self::Terminal(terminal)
    }
}

impl From<Nonterminal> for Symbol {
    fn from(nonterminal: Nonterminal) -> Self {
        Self::Nonterminal(nonterminal)
    }
}

#[derive(Debug, Clone)]
struct Rule {
    left: Nonterminal,
    right: Box<[Symbol]>,
}

/// A context-free grammar, built symbol by symbol and rule by rule. Names are only for display.
///
/// It is always augmented, but the iterators leave out `S'` and its rule.
#[derive(Debug, Clone)]
pub(crate) struct Cfg {
    terminals: Vec<SmolStr>,
    nonterminals: Vec<SmolStr>,
    rules: Vec<Rule>,
    /// The rules in force: all but those that [`Cfg::restricted`] dropped.
    in_force: Vec<RuleId>,
    alternatives: Vec<Vec<RuleId>>,
    start: Nonterminal,
}

impl Default for Cfg {
    fn default() -> Self {
        Self {
            terminals: vec!["$".into()],
            nonterminals: vec![SmolStr::default()],
            rules: vec![Rule { left: Nonterminal::ACCEPT, right: Box::default() }],
            in_force: Vec::new(),
            alternatives: vec![vec![RuleId::ACCEPT]],
            start: Nonterminal::ACCEPT,
        }
    }
}

impl Cfg {
    pub fn add_terminal(&mut self, name: impl Into<SmolStr>) -> Terminal {
        self.terminals.push(name.into());
        Terminal(self.terminals.len() as u32 - 1)
    }

    pub fn add_nonterminal(&mut self, name: impl Into<SmolStr>) -> Nonterminal {
        self.nonterminals.push(name.into());
        self.alternatives.push(Vec::new());
        Nonterminal(self.nonterminals.len() as u32 - 1)
    }

    pub fn add_rule(&mut self, left: Nonterminal, right: impl Into<Box<[Symbol]>>) -> RuleId {
        let rule = RuleId(self.rules.len() as u32);
        self.rules.push(Rule { left, right: right.into() });
        self.in_force.push(rule);
        self.alternatives[left.index()].push(rule);
        rule
    }

    /// Call it once the symbols are in, so that `S'` gets a name that none of them has.
    pub fn set_start(&mut self, start: Nonterminal) {
        let mut name = format_smolstr!("{}'", self.name(start));
        while self.nonterminals[1..].contains(&name) || self.terminals.contains(&name) {
            name = format_smolstr!("{name}'");
        }
        self.nonterminals[0] = name;
        self.rules[0].right = Box::new([start.into()]);
        self.start = start;
    }

    /// The same grammar with only some of its rules. Symbols and rules keep their ids.
    pub fn restricted(&self, keep: impl Fn(RuleId) -> bool) -> Self {
        let mut restricted = self.clone();
        restricted.in_force.retain(|&rule| keep(rule));
        for alternatives in &mut restricted.alternatives[1..] {
            alternatives.retain(|&rule| keep(rule));
        }
        restricted
    }

    pub fn start(&self) -> Nonterminal {
        self.start
    }

    /// The size of a table indexed by [`Terminal`].
    pub fn terminal_count(&self) -> usize {
        self.terminals.len()
    }

    /// The size of a table indexed by [`Nonterminal`].
    pub fn nonterminal_count(&self) -> usize {
        self.nonterminals.len()
    }

    /// The size of a table indexed by [`RuleId`].
    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// The terminals without the end of input.
    pub fn terminals(&self) -> impl Iterator<Item = Terminal> + Clone + use<> {
        (1..self.terminals.len() as u32).map(Terminal)
    }

    pub fn nonterminals(&self) -> impl Iterator<Item = Nonterminal> + Clone + use<> {
        (1..self.nonterminals.len() as u32).map(Nonterminal)
    }

    pub fn rules(&self) -> impl Iterator<Item = RuleId> + Clone {
        self.in_force.iter().copied()
    }

    pub fn rules_of(&self, nonterminal: Nonterminal) -> &[RuleId] {
        &self.alternatives[nonterminal.index()]
    }

    pub fn left(&self, rule: RuleId) -> Nonterminal {
        self.rules[rule.index()].left
    }

    pub fn right(&self, rule: RuleId) -> &[Symbol] {
        &self.rules[rule.index()].right
    }

    /// For each nonterminal, the rules and positions where it stands on a right side.
    pub fn occurrences(&self) -> Vec<Vec<(RuleId, usize)>> {
        let mut occurrences = vec![Vec::new(); self.nonterminal_count()];
        for rule in self.rules() {
            for (position, symbol) in self.right(rule).iter().enumerate() {
                if let Symbol::Nonterminal(nonterminal) = symbol {
                    occurrences[nonterminal.index()].push((rule, position));
                }
            }
        }
        occurrences
    }

    pub fn name(&self, symbol: impl Into<Symbol>) -> &str {
        match symbol.into() {
            Symbol::Terminal(terminal) => &self.terminals[terminal.index()],
            Symbol::Nonterminal(nonterminal) => &self.nonterminals[nonterminal.index()],
        }
    }

    /// The names with spaces between them, or `ε` for none.
    pub fn show(&self, symbols: &[impl Into<Symbol> + Copy]) -> String {
        if symbols.is_empty() {
            return "ε".into();
        }
        symbols.iter().map(|&symbol| self.name(symbol)).collect::<Vec<_>>().join(" ")
    }

    /// As in `E -> E + T`.
    pub fn show_rule(&self, rule: RuleId) -> String {
        format!("{} -> {}", self.name(self.left(rule)), self.show(self.right(rule)))
    }

    /// As in `E -> E • + T`. A rule has an item for each symbol, so a long one is cut short.
    pub fn show_item(&self, rule: RuleId, dot: usize) -> String {
        const REACH: usize = 30;
        let (before, after) = self.right(rule).split_at(dot);
        let name = |&symbol: &Symbol| self.name(symbol);
        let mut names = vec![self.name(self.left(rule)), "->"];
        names.extend((before.len() > REACH).then_some("…"));
        names.extend(before[dot.saturating_sub(REACH)..].iter().map(name));
        names.push("•");
        names.extend(after.iter().take(REACH).map(name));
        names.extend((after.len() > REACH).then_some("…"));
        names.join(" ")
    }
}
