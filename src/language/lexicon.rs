//! What the terminals look like: keywords, symbols and patterns.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;
use smol_str::SmolStr;

use super::journal::{Cell, Map, Table, journal};
use super::names::{duplicate, missing};
use crate::diagnostic::{Diagnostic, Span, codes, quote};
use crate::grammar::Terminal;
use crate::notation::{Shape, TokenRule};

/// A keyword or a symbol.
#[derive(Debug, Clone)]
pub(crate) struct Literal {
    pub terminal: Terminal,
    pub text: SmolStr,
    /// `CaseSensitive` covers it. It does not cover the classic symbols.
    pub may_fold: bool,
    pub span: Span,
}

/// A node of the trie of symbols, which is keyed by bytes in lower case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Prefix(u32);

impl Prefix {
    pub const EMPTY: Self = Self(0);
}

#[derive(Debug, Clone)]
pub(crate) struct TokenPattern {
    pub terminal: Terminal,
    pub rule: Arc<TokenRule>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Lexicon {
    /// Apart from the rest, so that a new keyword leaves the lexer's automaton alone.
    keywords: Map<SmolStr, Literal>,
    keyword_terminals: Map<Terminal, ()>,
    longest_keyword: usize,
    case_sensitive: Cell<bool>,
    prefixes: Map<(Prefix, u8), Prefix>,
    inner_prefixes: Map<Prefix, ()>,
    symbols: Map<Prefix, SmallVec<[Literal; 1]>>,
    /// In order of precedence. A removed pattern leaves a gap.
    patterns: Table<Option<TokenPattern>>,
    pattern_of: Map<Terminal, usize>,
    revision: Cell<u64>,
    revisions_made: u64,
}

journal!(Lexicon: keywords, keyword_terminals, case_sensitive, prefixes, inner_prefixes, symbols, patterns, pattern_of, revision);

/// A letter, a digit or `_`: a literal that ends in one never matches just before another.
#[inline]
pub(crate) fn is_word_character(character: char) -> bool {
    character == '_' || character.is_alphanumeric()
}

pub(super) fn is_word(text: &str) -> bool {
    text.starts_with(char::is_alphabetic) && text.chars().all(is_word_character)
}

impl Lexicon {
    /// Differs whenever anything but the keywords does, settings included.
    pub fn revision(&self) -> u64 {
        *self.revision
    }

    pub(super) fn revise(&mut self) {
        self.revisions_made += 1;
        self.revision.set(self.revisions_made);
    }

    #[inline]
    fn key<'a>(&self, word: &'a str) -> Cow<'a, str> {
        let may_differ = |byte: u8| byte.is_ascii_uppercase() || !byte.is_ascii();
        match !*self.case_sensitive && word.bytes().any(may_differ) {
            true => word.to_lowercase().into(),
            false => word.into(),
        }
    }

    #[inline]
    pub fn keyword(&self, word: &str) -> Option<Terminal> {
        self.keywords.get(&*self.key(word)).map(|keyword| keyword.terminal)
    }

    pub fn has_keyword(&self, terminal: Terminal) -> bool {
        self.keyword_terminals.contains_key(&terminal)
    }

    pub fn keywords(&self) -> impl Iterator<Item = &Literal> {
        self.keywords.values()
    }

    pub fn symbols(&self) -> impl Iterator<Item = &Literal> {
        self.symbols.values().flatten()
    }

    pub fn longer_prefix(&self, prefix: Prefix, byte: u8) -> Option<Prefix> {
        self.prefixes.get(&(prefix, byte.to_ascii_lowercase())).copied()
    }

    /// The symbols that `text` spells, given the prefix that it leads to.
    pub fn symbols_spelt<'a>(
        &'a self,
        prefix: Prefix,
        text: &'a [u8],
    ) -> impl Iterator<Item = &'a Literal> {
        let symbols = self.symbols.get(&prefix).into_iter().flatten();
        symbols.filter(move |symbol| {
            (symbol.may_fold && !*self.case_sensitive) || symbol.text.as_bytes() == text
        })
    }

    fn prefix(&self, text: &str) -> Option<Prefix> {
        text.bytes().try_fold(Prefix::EMPTY, |prefix, byte| self.longer_prefix(prefix, byte))
    }

    fn symbol<'a>(&'a self, text: &'a str) -> Option<&'a Literal> {
        self.symbols_spelt(self.prefix(text)?, text.as_bytes()).next()
    }

    /// The terminal of the keyword or symbol with this text.
    pub fn literal(&self, text: &str) -> Option<Terminal> {
        self.keyword(text).or_else(|| self.symbol(text).map(|symbol| symbol.terminal))
    }

    /// Whether some symbol starts with the prefix and goes on.
    pub fn can_grow(&self, prefix: Prefix) -> bool {
        self.inner_prefixes.contains_key(&prefix)
    }

    /// In bytes. No keyword is longer.
    pub fn longest_keyword(&self) -> usize {
        self.longest_keyword
    }

    pub fn patterns(&self) -> impl Iterator<Item = &TokenPattern> {
        self.patterns.iter().flatten()
    }

    pub fn pattern(&self, terminal: Terminal) -> Option<&Arc<TokenRule>> {
        Some(&self.patterns[*self.pattern_of.get(&terminal)?].as_ref()?.rule)
    }

    pub(super) fn add_keyword(
        &mut self,
        terminal: Terminal,
        shape: &Shape,
    ) -> Result<(), Diagnostic> {
        let key = SmolStr::from(self.key(filled(shape)?));
        if let Some(first) = self.keywords.get(&key) {
            let what = format!("the keyword {}", quote(&shape.text));
            return Err(duplicate(&what, &shape.span, Some(&first.span)));
        }
        let (text, span) = (shape.text.clone(), shape.span.clone());
        self.longest_keyword = self.longest_keyword.max(text.len());
        self.keywords.insert(key, Literal { terminal, text, may_fold: true, span });
        self.keyword_terminals.insert(terminal, ());
        Ok(())
    }

    pub(super) fn remove_keyword(&mut self, shape: &Shape) -> Result<(), Diagnostic> {
        let key = self.key(&shape.text);
        self.keywords.remove(&*key).map(drop).ok_or_else(|| missing("keyword", &shape.span))
    }

    /// Files the keywords anew. Two may now be the same.
    pub(super) fn set_case_sensitive(&mut self, sensitive: bool) -> Result<(), Diagnostic> {
        if sensitive == *self.case_sensitive {
            return Ok(());
        }
        self.case_sensitive.set(sensitive);
        let mut keys: Vec<_> = self.keywords.keys().cloned().collect();
        keys.sort_unstable();
        let keywords: Vec<_> = keys.iter().filter_map(|key| self.keywords.remove(key)).collect();
        keywords.into_iter().try_for_each(|Literal { terminal, text, span, .. }| {
            self.add_keyword(terminal, &Shape { text, span })
        })
    }

    pub(super) fn add_symbol(
        &mut self,
        terminal: Terminal,
        shape: &Shape,
        may_fold: bool,
    ) -> Result<(), Diagnostic> {
        if let Some(first) = self.symbol(filled(shape)?) {
            let what = format!("the symbol {}", quote(&shape.text));
            return Err(duplicate(&what, &shape.span, Some(&first.span)));
        }
        let prefix = shape.text.bytes().fold(Prefix::EMPTY, |prefix, byte| {
            self.longer_prefix(prefix, byte).unwrap_or_else(|| {
                let longer = Prefix(self.prefixes.len() as u32 + 1);
                self.prefixes.insert((prefix, byte.to_ascii_lowercase()), longer);
                self.inner_prefixes.insert(prefix, ());
                longer
            })
        });
        let mut symbols = self.symbols.get(&prefix).cloned().unwrap_or_default();
        symbols.push(Literal {
            terminal,
            text: shape.text.clone(),
            may_fold,
            span: shape.span.clone(),
        });
        self.symbols.insert(prefix, symbols);
        self.revise();
        Ok(())
    }

    pub(super) fn remove_symbol(&mut self, shape: &Shape) -> Result<(), Diagnostic> {
        let found = self.prefix(&shape.text).zip(self.symbol(&shape.text));
        let (prefix, symbol) = found.ok_or_else(|| missing("symbol", &shape.span))?;
        let mut symbols = self.symbols[&prefix].clone();
        symbols.retain(|other| other.text != symbol.text);
        self.symbols.insert(prefix, symbols);
        self.revise();
        Ok(())
    }

    /// Removes the keywords and symbols of the terminals that pass the test.
    pub(super) fn remove_literals(&mut self, goes: impl Fn(Terminal) -> bool) {
        let going = self.keywords().chain(self.symbols()).filter(|literal| goes(literal.terminal));
        for Literal { terminal, text, span, .. } in going.cloned().collect::<Vec<_>>() {
            let shape = Shape { text, span };
            let is_keyword = self.keyword(&shape.text) == Some(terminal);
            // It was just found, so this cannot fail.
            _ = if is_keyword { self.remove_keyword(&shape) } else { self.remove_symbol(&shape) };
        }
    }

    /// A pattern that replaces another takes its place in the order.
    pub(super) fn set_pattern(&mut self, terminal: Terminal, rule: TokenRule) {
        let pattern = Some(TokenPattern { terminal, rule: Arc::new(rule) });
        match self.pattern_of.get(&terminal) {
            Some(&index) => *self.patterns.edit(index) = pattern,
            None => {
                let index = self.patterns.push(pattern);
                self.pattern_of.insert(terminal, index);
            }
        }
        self.revise();
    }

    pub(super) fn remove_pattern(&mut self, terminal: Terminal) -> bool {
        let index = self.pattern_of.remove(&terminal);
        index
            .inspect(|&index| *self.patterns.edit(index) = None)
            .inspect(|_| self.revise())
            .is_some()
    }
}

fn filled(shape: &Shape) -> Result<&str, Diagnostic> {
    match shape.text.is_empty() {
        true => {
            Err(Diagnostic::new(codes::NOTATION, "a keyword or symbol cannot be empty")
                .at(&shape.span))
        }
        false => Ok(&shape.text),
    }
}
