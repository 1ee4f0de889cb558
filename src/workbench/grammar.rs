//! A grammar as it was read: its rules, and what the notation says beyond them.

use foldhash::HashMap;
use smol_str::{SmolStr, format_smolstr};

use super::Notation;
use super::link::Link;
use super::precedence::Precedences;
use crate::diagnostic::{Diagnostic, Span, clip};
use crate::grammar::{Cfg, Nonterminal, RuleId, Symbol, Terminal};

/// A context-free grammar, read from plain rules, a yacc file or a language file.
#[derive(Debug, Default)]
pub struct Grammar {
    pub(super) cfg: Cfg,
    pub(super) origin: Origin,
    pub(super) precedence: Precedences,
    pub(super) warnings: Vec<Diagnostic>,
    /// The terminal for each way to write one in a word.
    pub(super) spellings: HashMap<SmolStr, Terminal>,
    /// Each terminal's text. Its name is that text, in quotes where it could be misread.
    pub(super) texts: HashMap<Terminal, SmolStr>,
    /// Whether plain rules have names in brackets, such as `<S>`.
    pub(super) has_brackets: bool,
    spans: HashMap<RuleId, Span>,
    terminals: HashMap<SmolStr, Terminal>,
    nonterminals: HashMap<SmolStr, Nonterminal>,
}

#[derive(Debug, Default)]
pub(super) enum Origin {
    Plain {
        notation: Notation,
        guessed: bool,
    },
    #[default]
    Yacc,
    Language(Box<Link>),
}

impl Grammar {
    /// What looked wrong in the file without stopping it from being read.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Finds or adds a nonterminal. All of them must be in before the first terminal.
    pub(super) fn nonterminal(&mut self, name: &str) -> Nonterminal {
        let entry = self.nonterminals.entry(name.into());
        *entry.or_insert_with(|| self.cfg.add_nonterminal(printable(name)))
    }

    pub(super) fn find_nonterminal(&self, name: &str) -> Option<Nonterminal> {
        self.nonterminals.get(name).copied()
    }

    pub(super) fn find_terminal(&self, text: &str) -> Option<Terminal> {
        self.terminals.get(text).copied()
    }

    /// Makes `text` the way in which rules write the end of input.
    pub(super) fn name_end(&mut self, text: &str) {
        self.terminals.insert(text.into(), Terminal::END);
        self.texts.insert(Terminal::END, text.into());
    }

    /// Finds or adds the terminal with this text.
    pub(super) fn terminal(&mut self, text: &str) -> Terminal {
        if let Some(terminal) = self.find_terminal(text) {
            return terminal;
        }
        let shown = printable(text);
        let misleads = matches!(text, "$" | "ε" | "")
            || shown.contains(char::is_whitespace)
            || self.nonterminals.contains_key(text);
        let name = if misleads { format_smolstr!("'{shown}'") } else { shown.clone() };
        let terminal = self.cfg.add_terminal(name);
        self.terminals.insert(text.into(), terminal);
        self.spellings.insert(shown.clone(), terminal);
        self.texts.insert(terminal, shown);
        terminal
    }

    /// Lets a word spell `terminal` this way too, unless that already means another.
    pub(super) fn alias(&mut self, spelling: &str, terminal: Terminal) {
        self.spellings.entry(spelling.into()).or_insert(terminal);
    }

    pub(super) fn rule(&mut self, left: Nonterminal, right: Vec<Symbol>, span: Span) -> RuleId {
        let rule = self.cfg.add_rule(left, right);
        self.spans.insert(rule, span);
        rule
    }

    pub(super) fn span(&self, rule: RuleId) -> Option<&Span> {
        self.spans.get(&rule)
    }

    /// The lookahead to use when none is asked for.
    pub(super) fn lookahead(&self) -> usize {
        if let Origin::Language(link) = &self.origin { link.lookahead() } else { 1 }
    }
}

fn printable(text: &str) -> SmolStr {
    clip(text, usize::MAX).into()
}
