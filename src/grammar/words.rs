//! Sets of lookahead words, at most k terminals long.
//!
//! Words are interned in a trie and a set is a bit set of their ids. At k = 1 every operation is
//! therefore a plain union of terminal sets, and one implementation serves every k.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use smallvec::SmallVec;

use super::{Budget, Cfg, Terminal};
use crate::diagnostic::Diagnostic;

/// What a new word costs in steps, for the memory that it keeps.
const WORD_COST: usize = 8;

/// A word interned in [`Words`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Word(u32);

impl Word {
    pub const EMPTY: Self = Self(0);

    pub fn of(terminal: Terminal) -> Self {
        Self(terminal.0 + 1)
    }

    /// The inverse of [`Word::of`]. It holds only for k = 1, where there are no longer words.
    pub fn single(self) -> Option<Terminal> {
        self.0.checked_sub(1).map(Terminal)
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct WordSet(FixedBitSet);

impl WordSet {
    pub fn of(word: Word) -> Self {
        let mut set = Self::default();
        set.insert(word);
        set
    }

    pub fn insert(&mut self, word: Word) {
        self.0.grow_and_insert(word.0 as usize);
    }

    pub fn contains(&self, word: Word) -> bool {
        self.0.contains(word.0 as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = Word> {
        self.0.ones().map(|id| Word(id as u32))
    }

    /// Adds the words of `other`, and tells whether any was new.
    pub fn absorb(&mut self, other: &Self) -> bool {
        let grows = !other.0.is_subset(&self.0);
        if grows {
            self.0.union_with(&other.0);
        }
        grows
    }
}

#[derive(Debug, Clone, Copy)]
struct TrieNode {
    prefix: Word,
    last: Terminal,
    length: usize,
}

/// All the words seen so far. A word is *closed* once it has k terminals or ends the input.
#[derive(Debug, Clone)]
pub(crate) struct Words {
    k: usize,
    trie: Vec<TrieNode>,
    longer: HashMap<(Word, Terminal), Word>,
    open: FixedBitSet,
}

impl Words {
    pub fn new(cfg: &Cfg, k: usize) -> Self {
        let empty = TrieNode { prefix: Word::EMPTY, last: Terminal::END, length: 0 };
        let open = WordSet::of(Word::EMPTY).0;
        let mut words = Self { k, trie: vec![empty], longer: HashMap::default(), open };
        for terminal in std::iter::once(Terminal::END).chain(cfg.terminals()) {
            words.extend(Word::EMPTY, terminal);
        }
        words
    }

    pub fn k(&self) -> usize {
        self.k
    }

    pub fn terminals(&self, mut word: Word) -> SmallVec<[Terminal; 4]> {
        let mut terminals = SmallVec::new();
        while word != Word::EMPTY {
            let node = self.trie[word.0 as usize];
            terminals.push(node.last);
            word = node.prefix;
        }
        terminals.reverse();
        terminals
    }

    /// The word with these terminals, if any set has held it or a longer one.
    pub fn find(&self, terminals: &[Terminal]) -> Option<Word> {
        terminals
            .iter()
            .try_fold(Word::EMPTY, |word, &next| self.longer.get(&(word, next)).copied())
    }

    /// The words in the order of their terminals, with the end of input last.
    pub fn sorted(&self, words: impl Iterator<Item = Word>) -> Vec<SmallVec<[Terminal; 4]>> {
        let mut words: Vec<_> = words.map(|word| self.terminals(word)).collect();
        let rank = |terminal: &Terminal| terminal.0.wrapping_sub(1);
        words.sort_by(|a, b| a.iter().map(rank).cmp(b.iter().map(rank)));
        words
    }

    /// Each word as text, in order.
    pub fn show(&self, cfg: &Cfg, set: &WordSet) -> Vec<String> {
        self.sorted(set.iter()).iter().map(|word| cfg.show(word)).collect()
    }

    /// The set on one line. Commas are needed only between words of several terminals.
    pub fn show_set(&self, cfg: &Cfg, set: &WordSet) -> String {
        self.show(cfg, set).join(if self.k == 1 { " " } else { ", " })
    }

    /// Whether what comes next can still change some word of the set.
    pub fn is_open(&self, set: &WordSet) -> bool {
        !set.0.is_disjoint(&self.open)
    }

    /// Each word of `left` followed by each word of `right`, cut to k terminals. A closed word
    /// stays even if `right` has no words.
    pub fn concat(
        &mut self,
        left: &WordSet,
        right: &WordSet,
        budget: &mut Budget,
    ) -> Result<WordSet, Diagnostic> {
        budget.spend_bits(left.0.len() + right.0.len())?;
        let mut result = left.clone();
        result.0.difference_with(&self.open);
        if left.contains(Word::EMPTY) {
            result.0.union_with(&right.0);
        }
        let heads = left.0.intersection(&self.open).map(|id| Word(id as u32));
        let mut heads: Vec<_> = heads.filter(|&head| head != Word::EMPTY).collect();
        heads.sort_by_key(|&head| self.length(head));
        while let Some(&longest) = heads.last() {
            let length = self.length(longest);
            let group = heads.split_off(heads.partition_point(|&head| self.length(head) < length));
            let tails = self.cut(right, self.k - length, budget)?;
            for head in group {
                let known = self.trie.len();
                for tail in &tails {
                    result.insert(tail.iter().fold(head, |word, &next| self.extend(word, next)));
                }
                budget.spend(tails.len() + WORD_COST * (self.trie.len() - known))?;
            }
        }
        budget.spend_bits(result.0.len())?;
        Ok(result)
    }

    /// The distinct words left when those of `set` are cut to `room` terminals.
    fn cut(
        &self,
        set: &WordSet,
        room: usize,
        budget: &mut Budget,
    ) -> Result<Vec<SmallVec<[Terminal; 4]>>, Diagnostic> {
        budget.spend(set.0.count_ones(..))?;
        let mut prefixes = WordSet::default();
        for mut word in set.iter() {
            while self.length(word) > room {
                word = self.trie[word.0 as usize].prefix;
            }
            prefixes.insert(word);
        }
        Ok(prefixes.iter().map(|word| self.terminals(word)).collect())
    }

    fn length(&self, word: Word) -> usize {
        self.trie[word.0 as usize].length
    }

    fn extend(&mut self, prefix: Word, last: Terminal) -> Word {
        let length = self.length(prefix) + 1;
        *self.longer.entry((prefix, last)).or_insert_with(|| {
            if length < self.k && last != Terminal::END {
                self.open.grow_and_insert(self.trie.len());
            }
            self.trie.push(TrieNode { prefix, last, length });
            Word(self.trie.len() as u32 - 1)
        })
    }
}
