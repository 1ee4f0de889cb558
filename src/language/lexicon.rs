//! What the terminals look like: keywords, symbols and patterns.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;
use smol_str::SmolStr;

use super::journal::{Map, Single, Table, journal};
use super::names::{duplicate, missing};
use crate::bytecode::Program;
use crate::diagnostic::{Diagnostic, Span, codes, quote};
use crate::grammar::Terminal;
use crate::matching::{folded, is_word_character};
use crate::notation::{Shape, TokenRule};

/// A keyword or a symbol.
#[derive(Debug, Clone)]
pub(crate) struct Literal {
    pub terminal: Terminal,
    pub text: SmolStr,
    pub is_keyword: bool,
    /// `CaseSensitive` covers it. It does not cover the classic symbols.
    pub may_fold: bool,
    /// Greater than that of any literal before it, even of one that has been undone.
    pub serial: u64,
    pub span: Span,
}

/// A node of the trie of symbols, which is keyed by characters with their case folded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Prefix(u32);

impl Prefix {
    pub const EMPTY: Self = Self(0);
}

#[derive(Debug, Clone)]
pub(crate) struct TokenPattern {
    pub terminal: Terminal,
    pub rule: Arc<TokenRule>,
    /// Its `if` guards, in order.
    pub conditions: Vec<Arc<Program>>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Lexicon {
    /// Oldest first. A removed literal leaves a gap.
    literals: Table<Option<Literal>>,
    keywords: Map<SmolStr, usize>,
    longest_keyword: usize,
    case_sensitive: Single<bool>,
    prefixes: Map<(Prefix, char), Prefix>,
    inner_prefixes: Map<Prefix, ()>,
    symbols: Map<Prefix, SmallVec<[usize; 1]>>,
    /// In order of precedence. A removed pattern leaves a gap.
    patterns: Table<Option<TokenPattern>>,
    pattern_of: Map<Terminal, usize>,
    revision: Single<u64>,
    last_serial: u64,
}

journal!(Lexicon: literals, keywords, case_sensitive, prefixes, inner_prefixes, symbols, patterns, pattern_of, revision);

pub(crate) fn is_word(text: &str) -> bool {
    text.starts_with(char::is_alphabetic) && text.chars().all(is_word_character)
}

impl Lexicon {
    /// Differs whenever anything does, settings included, but for literals that are added.
    pub fn revision(&self) -> u64 {
        *self.revision
    }

    pub(super) fn revise(&mut self) {
        self.last_serial += 1;
        self.revision.set(self.last_serial);
    }

    pub fn folds(&self, literal: &Literal) -> bool {
        literal.may_fold && !*self.case_sensitive
    }

    fn key<'a>(&self, word: &'a str) -> Cow<'a, str> {
        let may_differ = |byte: u8| byte.is_ascii_uppercase() || !byte.is_ascii();
        match !*self.case_sensitive && word.bytes().any(may_differ) {
            true => word.chars().flat_map(folded).collect(),
            false => word.into(),
        }
    }

    pub fn keyword(&self, word: &str) -> Option<Terminal> {
        Some(self.literals[*self.keywords.get(&*self.key(word))?].as_ref()?.terminal)
    }

    /// Oldest first, with a gap for each that was removed.
    pub fn literal_table(&self) -> &[Option<Literal>] {
        &self.literals
    }

    pub fn literals(&self) -> impl Iterator<Item = &Literal> {
        self.literals.iter().flatten()
    }

    pub fn longer_prefix(&self, prefix: Prefix, next: char) -> Option<Prefix> {
        folded(next).try_fold(prefix, |prefix, next| self.prefixes.get(&(prefix, next)).copied())
    }

    /// The symbols that `text` spells, given the prefix that it leads to.
    pub fn symbols_spelt<'a>(
        &'a self,
        prefix: Prefix,
        text: &'a [u8],
    ) -> impl Iterator<Item = &'a Literal> {
        let symbols = self
            .symbols
            .get(&prefix)
            .into_iter()
            .flatten()
            .flat_map(|&index| &self.literals[index]);
        symbols.filter(move |symbol| self.folds(symbol) || symbol.text.as_bytes() == text)
    }

    fn prefix(&self, text: &str) -> Option<Prefix> {
        text.chars().try_fold(Prefix::EMPTY, |prefix, next| self.longer_prefix(prefix, next))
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

    pub fn pattern(&self, terminal: Terminal) -> Option<&TokenPattern> {
        self.patterns[*self.pattern_of.get(&terminal)?].as_ref()
    }

    fn add_literal(
        &mut self,
        terminal: Terminal,
        shape: &Shape,
        is_keyword: bool,
        may_fold: bool,
    ) -> usize {
        self.last_serial += 1;
        let (Shape { text, span }, serial) = (shape.clone(), self.last_serial);
        self.literals.push(Some(Literal { terminal, text, is_keyword, may_fold, serial, span }))
    }

    pub(super) fn add_keyword(
        &mut self,
        terminal: Terminal,
        shape: &Shape,
    ) -> Result<(), Diagnostic> {
        self.refuse_twin(filled(shape)?, &shape.span)?;
        let index = self.add_literal(terminal, shape, true, true);
        self.keywords.insert(self.key(&shape.text).into(), index);
        self.longest_keyword = self.longest_keyword.max(shape.text.len());
        Ok(())
    }

    fn refuse_twin(&self, keyword: &str, span: &Span) -> Result<(), Diagnostic> {
        match self
            .keywords
            .get(&*self.key(keyword))
            .and_then(|&index| self.literals[index].as_ref())
        {
            Some(first) => {
                Err(duplicate(&format!("the keyword {}", quote(keyword)), span, Some(&first.span)))
            }
            None => Ok(()),
        }
    }

    pub(super) fn remove_keyword(&mut self, shape: &Shape) -> Result<(), Diagnostic> {
        let key = self.key(&shape.text);
        let index = self.keywords.remove(&*key).ok_or_else(|| missing("keyword", &shape.span))?;
        *self.literals.edit(index) = None;
        self.revise();
        Ok(())
    }

    /// Files the keywords anew. Two may now be the same.
    pub(super) fn set_case_sensitive(&mut self, sensitive: bool) -> Result<(), Diagnostic> {
        if sensitive == *self.case_sensitive {
            return Ok(());
        }
        self.case_sensitive.set(sensitive);
        let keys: Vec<_> = self.keywords.keys().cloned().collect();
        let mut indexes: Vec<_> = keys.iter().filter_map(|key| self.keywords.remove(key)).collect();
        indexes.sort_unstable();
        for index in indexes {
            let Some(Literal { text, span, .. }) = self.literals[index].clone() else { continue };
            self.refuse_twin(&text, &span)?;
            self.keywords.insert(self.key(&text).into(), index);
        }
        Ok(())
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
        let prefix = shape.text.chars().flat_map(folded).fold(Prefix::EMPTY, |prefix, next| {
            self.prefixes.get(&(prefix, next)).copied().unwrap_or_else(|| {
                let longer = Prefix(self.prefixes.len() as u32 + 1);
                self.prefixes.insert((prefix, next), longer);
                self.inner_prefixes.insert(prefix, ());
                longer
            })
        });
        let mut symbols = self.symbols.get(&prefix).cloned().unwrap_or_default();
        symbols.push(self.add_literal(terminal, shape, false, may_fold));
        self.symbols.insert(prefix, symbols);
        Ok(())
    }

    pub(super) fn remove_symbol(&mut self, shape: &Shape) -> Result<(), Diagnostic> {
        let found =
            self.prefix(&shape.text).zip(self.symbol(&shape.text).map(|symbol| symbol.serial));
        let (prefix, serial) = found.ok_or_else(|| missing("symbol", &shape.span))?;
        let mut symbols = self.symbols[&prefix].clone();
        symbols.retain(|&mut index| {
            self.literals.edit(index).take_if(|it| it.serial == serial).is_none()
        });
        self.symbols.insert(prefix, symbols);
        self.revise();
        Ok(())
    }

    /// Removes the keywords and symbols of the terminals that pass the test.
    pub(super) fn remove_literals(&mut self, goes: impl Fn(Terminal) -> bool) {
        let going = self.literals().filter(|literal| goes(literal.terminal));
        for Literal { text, span, is_keyword, .. } in going.cloned().collect::<Vec<_>>() {
            let shape = Shape { text, span };
            // It was just found, so this cannot fail.
            _ = if is_keyword { self.remove_keyword(&shape) } else { self.remove_symbol(&shape) };
        }
    }

    /// A pattern that replaces another takes its place in the order.
    pub(super) fn set_pattern(&mut self, pattern: TokenPattern) {
        match self.pattern_of.get(&pattern.terminal) {
            Some(&index) => *self.patterns.edit(index) = Some(pattern),
            None => {
                self.pattern_of.insert(pattern.terminal, self.patterns.len());
                self.patterns.push(Some(pattern));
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
