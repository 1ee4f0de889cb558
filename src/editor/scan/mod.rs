//! Tells what each word of a language file is, however broken the file.
//!
//! The reader in `notation` drops an entry at its first error, which is the very entry that an
//! author is typing. This one shares its tokens, but expects nothing, and so never fails.

mod code;
mod sections;
mod walk;
mod words;

use std::ops::Range;
use std::sync::Arc;

use self::walk::Walk;
pub(crate) use self::words::{Name, Role, Section, SectionEntry, Space, Standing, Topic, Word};
use crate::diagnostic::Text;

pub(crate) struct Scan {
    pub text: Arc<Text>,
    /// In order.
    pub words: Vec<Word>,
    pub sections: Vec<Section>,
    scopes: Vec<usize>,
}

impl Scan {
    pub fn new(text: &Arc<Text>) -> Self {
        let walk = |is_wary| {
            let mut walk = Walk::new(&text.content, is_wary);
            walk.sections();
            walk
        };
        let Walk { words, sections, scopes, .. } =
            Some(walk(false)).filter(|walk| !walk.lacks_a_closer).unwrap_or_else(|| walk(true));
        Self { text: text.clone(), words, sections, scopes }
    }

    /// The word at a cursor, or else the one that ends there. A name goes before any other.
    pub fn word_at(&self, offset: usize) -> Option<&Word> {
        let from = self.words.partition_point(|word| word.range.end < offset);
        let touching = self.words[from..].iter().take_while(|word| word.range.start <= offset);
        touching.max_by_key(|word| !matches!(word.role, Role::Plain(_)))
    }

    /// The [`Name::scope`] of a label at this offset.
    pub fn scope_at(&self, offset: usize) -> Option<usize> {
        self.scopes.iter().copied().rfind(|&start| start <= offset)
    }

    pub fn spelling(&self, word: &Word) -> &str {
        &self.text.content[word.range.clone()]
    }

    pub fn names(&self) -> impl Iterator<Item = (&Word, Name)> {
        self.words.iter().filter_map(|word| match word.role {
            Role::Name(name) => Some((word, name)),
            _ => None,
        })
    }

    /// The sections and their entries.
    pub fn folds(&self) -> Vec<Range<usize>> {
        let sections = self.sections.iter().map(|section| section.range.clone());
        sections.chain(self.entries().map(|entry| entry.range.clone())).collect()
    }

    pub fn entries(&self) -> impl Iterator<Item = &SectionEntry> {
        self.sections.iter().flat_map(|section| &section.entries)
    }
}
