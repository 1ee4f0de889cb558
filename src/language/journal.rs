//! Containers that can undo their changes, so that ending a change costs what making it did.

use std::borrow::Borrow;
use std::hash::Hash;
use std::ops::Deref;

use foldhash::HashMap;

/// Save points nest. With none open, nothing is recorded.
pub(super) trait Journal {
    fn apply(&mut self, command: Command);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    /// Opens a save point.
    Save,
    /// Goes back to the latest save point, and closes it.
    Undo,
    /// Closes the latest save point and keeps what was done since.
    Keep,
}

/// Implements [`Journal`] for a struct by passing each command on to these fields.
macro_rules! journal {
    ($type:ty: $($field:ident),*) => {
        impl $crate::language::journal::Journal for $type {
            fn apply(&mut self, command: $crate::language::journal::Command) {
                $(self.$field.apply(command);)*
            }
        }
    };
}
pub(super) use journal;

/// What it takes to undo each step since the oldest open save point.
#[derive(Debug, Clone)]
pub(super) struct Log<T> {
    entries: Vec<T>,
    save_points: Vec<u32>,
}

impl<T> Default for Log<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), save_points: Vec::new() }
    }
}

impl<T> Log<T> {
    pub fn record(&mut self, entry: impl FnOnce() -> T) {
        if !self.save_points.is_empty() {
            self.entries.push(entry());
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.save_points.is_empty()
    }

    fn since_save(&self) -> &[T] {
        self.save_points.last().map_or(&[], |&start| &self.entries[start as usize..])
    }

    #[inline]
    pub fn apply(&mut self, command: Command, undo: impl FnMut(T)) {
        if command == Command::Save {
            self.save_points.push(self.entries.len() as u32);
        } else if let Some(start) = self.save_points.pop() {
            if self.entries.len() == start as usize {
                // Most tables take no part in a change.
            } else if command == Command::Undo {
                self.entries.drain(start as usize..).rev().for_each(undo);
            } else if self.save_points.is_empty() {
                self.entries.clear();
            }
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Table<T> {
    items: Vec<T>,
    /// An item's earlier value, or `None` for a push.
    log: Log<Option<(usize, T)>>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { items: Vec::new(), log: Log::default() }
    }
}

impl<T: Clone> Table<T> {
    pub(super) fn push(&mut self, item: T) -> usize {
        self.log.record(|| None);
        self.items.push(item);
        self.items.len() - 1
    }

    pub(super) fn edit(&mut self, index: usize) -> &mut T {
        self.log.record(|| Some((index, self.items[index].clone())));
        &mut self.items[index]
    }
}

impl<T> Deref for Table<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> Journal for Table<T> {
    fn apply(&mut self, command: Command) {
        self.log.apply(command, |entry| match entry {
            Some((index, earlier)) => self.items[index] = earlier,
            None => drop(self.items.pop()),
        });
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Map<K, V> {
    entries: HashMap<K, V>,
    log: Log<(K, Option<V>)>,
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self { entries: HashMap::default(), log: Log::default() }
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Map<K, V> {
    pub(super) fn insert(&mut self, key: K, value: V) {
        let earlier = self.entries.insert(key.clone(), value);
        self.log.record(|| (key, earlier));
    }

    /// The keys that were touched since the latest save point.
    pub(super) fn changed(&self) -> impl Iterator<Item = &K> {
        self.log.since_save().iter().map(|(key, _)| key)
    }

    pub(super) fn remove<Q: Eq + Hash + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        let (key, earlier) = self.entries.remove_entry(key)?;
        self.log.record(|| (key, Some(earlier.clone())));
        Some(earlier)
    }
}

impl<K, V> Deref for Map<K, V> {
    type Target = HashMap<K, V>;

    fn deref(&self) -> &Self::Target {
        &self.entries
    }
}

impl<K: Eq + Hash, V> Journal for Map<K, V> {
    fn apply(&mut self, command: Command) {
        self.log.apply(command, |(key, earlier)| match earlier {
            Some(earlier) => drop(self.entries.insert(key, earlier)),
            None => drop(self.entries.remove(&key)),
        });
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Single<T> {
    value: T,
    log: Log<T>,
}

impl<T> Single<T> {
    pub(super) fn set(&mut self, value: T) {
        let earlier = std::mem::replace(&mut self.value, value);
        self.log.record(|| earlier);
    }
}

impl<T> Deref for Single<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Journal for Single<T> {
    fn apply(&mut self, command: Command) {
        self.log.apply(command, |earlier| self.value = earlier);
    }
}
