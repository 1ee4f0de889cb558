//! A list for each key, which only grows and can be undone.

use std::hash::Hash;

use crate::language::journal::{Command, Journal, Map, Table};

#[derive(Debug, Clone)]
pub(super) struct Lists<K, V> {
    /// An index of `items`, each of which links to the next older one.
    newest: Map<K, usize>,
    items: Table<(V, Option<usize>)>,
}

impl<K, V> Default for Lists<K, V> {
    fn default() -> Self {
        Self { newest: Map::default(), items: Table::default() }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> Lists<K, V> {
    pub fn push(&mut self, key: K, value: V) {
        let index = self.items.push((value, self.newest.get(&key).copied()));
        self.newest.insert(key, index);
    }

    /// Newest first.
    pub fn get(&self, key: K) -> impl Iterator<Item = V> {
        std::iter::successors(self.newest.get(&key).copied(), |&index| self.items[index].1)
            .map(|index| self.items[index].0)
    }
}

impl<K: Eq + Hash, V> Journal for Lists<K, V> {
    fn apply(&mut self, command: Command) {
        self.newest.apply(command);
        self.items.apply(command);
    }
}
