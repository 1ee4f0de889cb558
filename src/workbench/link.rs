//! Ties a grammar to the translator's rule trees for it.

use foldhash::HashMap;
use regex_automata::meta::Regex;

use crate::Limits;
use crate::diagnostic::{Diagnostic, Span, Text};
use crate::grammar::{Cfg, Nonterminal, RuleId, Symbol, Terminal};
use crate::language::{Dialect, Fault, NodeId};
use crate::notation::{Definition, Kind, Production, Special};

/// A dialect, and what its symbols and the ends of its rules are in a grammar.
#[derive(Debug)]
pub(super) struct Link {
    pub dialect: Dialect,
    symbols: HashMap<Symbol, Symbol>,
    /// The other way round.
    terminals: HashMap<Terminal, Terminal>,
    rules: HashMap<NodeId, RuleId>,
}

impl Link {
    pub fn new(
        dialect: Dialect,
        symbols: HashMap<Symbol, Symbol>,
        rules: HashMap<NodeId, RuleId>,
    ) -> Self {
        let pairs =
            symbols.iter().filter_map(|(theirs, own)| own.terminal().zip(theirs.terminal()));
        Self { dialect, terminals: pairs.collect(), symbols, rules }
    }

    pub fn lookahead(&self) -> usize {
        self.dialect.settings().lookahead
    }

    /// What the terminals in the rules look like if they are no literals. Guards are not tested.
    pub fn patterns(&self) -> Vec<(Terminal, Regex)> {
        let (setup, settings) = (self.dialect.setup(), self.dialect.settings());
        let escape = |sign: char| regex_syntax::escape(&sign.to_string());
        let quoted = |sign, repeat| format!(r"{0}(\\.|[^\\{0}]){repeat}{0}", escape(sign));
        let specials = [
            (Special::Identifier, r"[\p{L}_]\w*".to_owned()),
            (Special::Integer, "[0-9]+".to_owned()),
            (Special::Real, format!("[0-9]+{}[0-9]+", escape(settings.decimal_point))),
            (Special::Character, quoted(settings.character_delimiter, "")),
            (Special::String, quoted(settings.string_delimiter, "*")),
        ];
        let specials = specials
            .into_iter()
            .filter_map(|(special, regex)| setup.active(special).zip(Regex::new(&regex).ok()));
        let declared = self.dialect.lexicon.patterns();
        let declared =
            declared.filter_map(|it| Some((it.terminal, it.rule.pattern.searcher().ok()?.clone())));
        let own = |(theirs, regex): (Terminal, _)| {
            Some((self.symbols.get(&theirs.into())?.terminal()?, regex))
        };
        declared.chain(specials).filter_map(own).collect()
    }

    /// A language file's own trees, for `k` tokens.
    pub fn examined(&self, k: usize, limits: &Limits) -> Result<(Self, Vec<Fault>), Diagnostic> {
        let (dialect, faults) = self.dialect.examined(Vec::new(), k, limits)?;
        Ok((Self::new(dialect, self.symbols.clone(), self.rules.clone()), faults))
    }

    /// The trees that a language file with just these `rules` would have. No two may be the same.
    pub fn of_rules(
        cfg: &Cfg,
        rules: &[RuleId],
        k: usize,
        limits: &Limits,
    ) -> Result<(Self, Vec<Fault>), Diagnostic> {
        // A symbol goes by its number there, which is sure to be unique.
        let span = |text: &str| Text::new("", text).whole();
        let name = |symbol: Symbol| -> (Kind, Span) {
            match symbol {
                Symbol::Terminal(it) => (Kind::Terminal, span(&it.0.to_string())),
                Symbol::Nonterminal(it) => (Kind::Nonterminal, span(&it.0.to_string())),
            }
        };
        let terminals = cfg.terminals().chain([Terminal::END]).map(Symbol::from);
        let all = terminals.chain(cfg.nonterminals().map(Symbol::from));
        let settings =
            [("StartingSymbol", Symbol::from(cfg.start())), ("EofName", Terminal::END.into())]
                .map(|(key, value)| Definition::Setting { key: span(key), value: name(value).1 });
        let names = all.clone().map(name).map(|(kind, name)| Definition::Name(kind, name));
        let bare = Dialect::load(names.chain(settings).collect(), false, limits).0;

        let productions = rules.iter().map(|&rule| {
            let (head, symbols) = (name(cfg.left(rule).into()).1, cfg.right(rule).iter());
            let symbols = symbols.copied().map(name).collect();
            Definition::Production(Production { span: head.clone(), head, symbols })
        });
        let (dialect, faults) = bare.examined(productions.collect(), k, limits)?;
        let symbols = all.filter_map(|own| {
            let (kind, name) = name(own);
            let id = dialect.names(kind).get(name.as_str())?;
            Some((own.terminal().map_or(Nonterminal(id).into(), |_| Terminal(id).into()), own))
        });
        let symbols = symbols.collect();
        // Each rule made its own end, so the ends are in the order of the rules.
        let ends = dialect.forest.live_nodes().filter(|&node| dialect.forest.rule(node).is_some());
        let rules = ends.zip(rules.iter().copied()).collect();
        Ok((Self::new(dialect, symbols, rules), faults))
    }

    /// Every symbol in a tree has one. Any other stands for the end of input.
    pub fn own(&self, theirs: impl Into<Symbol>) -> Symbol {
        self.symbols.get(&theirs.into()).copied().unwrap_or(Terminal::END.into())
    }

    pub fn own_word(&self, theirs: &[Terminal]) -> Vec<Terminal> {
        theirs.iter().filter_map(|&terminal| self.own(terminal).terminal()).collect()
    }

    pub fn theirs(&self, own: Terminal) -> Terminal {
        self.terminals.get(&own).copied().unwrap_or(crate::language::UNKNOWN)
    }

    /// The rule that ends at a node.
    pub fn rule(&self, end: NodeId) -> Option<RuleId> {
        self.rules.get(&end).copied()
    }
}
