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
    /// How many save points are open.
    depth: u32,
    /// Only those that have entries, since most tables take no part in a change.
    save_points: Vec<SavePoint>,
}

#[derive(Debug, Clone, Copy)]
struct SavePoint {
    depth: u32,
    first_entry: u32,
}

impl<T> Default for Log<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), depth: 0, save_points: Vec::new() }
    }
}

impl<T> Log<T> {
    pub fn record(&mut self, entry: impl FnOnce() -> T) {
        if self.depth > 0 {
            self.note_start(self.entries.len());
            self.entries.push(entry());
        }
    }

    fn note_start(&mut self, first_entry: usize) {
        if self.latest_start().is_none() {
            self.save_points.push(SavePoint { depth: self.depth, first_entry: first_entry as u32 });
        }
    }

    /// Where the entries of the latest save point start, if it has any.
    #[inline]
    fn latest_start(&self) -> Option<usize> {
        self.save_points
            .last()
            .filter(|it| it.depth == self.depth)
            .map(|it| it.first_entry as usize)
    }

    pub fn can_undo(&self) -> bool {
        self.depth > 0
    }

    fn since_save(&self) -> &[T] {
        self.latest_start().map_or(&[], |start| &self.entries[start..])
    }

    #[inline(always)]
    pub fn apply(&mut self, command: Command, undo: impl FnMut(T)) {
        if command == Command::Save {
            self.depth += 1;
            return;
        }
        let start = self.latest_start();
        self.depth = self.depth.saturating_sub(1);
        if let Some(start) = start {
            self.close(start, command, undo);
        }
    }

    #[inline(never)]
    fn close(&mut self, start: usize, command: Command, undo: impl FnMut(T)) {
        self.save_points.pop();
        match command {
            Command::Undo => self.entries.drain(start..).rev().for_each(undo),
            _ if self.depth > 0 => self.note_start(start),
            _ => self.entries.clear(),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Table<T> {
    items: Vec<T>,
    log: Log<Former<T>>,
}

/// A save point's first entry is the length. What lies beyond that is dropped, and needs no entry.
#[derive(Debug, Clone)]
enum Former<T> {
    Length(usize),
    Item(usize, T),
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { items: Vec::new(), log: Log::default() }
    }
}

impl<T: Clone> Table<T> {
    pub(super) fn push(&mut self, item: T) -> usize {
        self.saved_length();
        self.items.push(item);
        self.items.len() - 1
    }

    pub(super) fn edit(&mut self, index: usize) -> &mut T {
        if index < self.saved_length() {
            self.log.record(|| Former::Item(index, self.items[index].clone()));
        }
        &mut self.items[index]
    }

    /// Notes the length if nothing has been done since the latest save point, and gives that.
    #[inline]
    fn saved_length(&mut self) -> usize {
        if let Some(&Former::Length(length)) = self.log.since_save().first() {
            return length;
        }
        self.log.record(|| Former::Length(self.items.len()));
        self.items.len()
    }
}

impl<T> Deref for Table<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> Journal for Table<T> {
    #[inline]
    fn apply(&mut self, command: Command) {
        self.log.apply(command, |entry| match entry {
            Former::Length(length) => self.items.truncate(length),
            Former::Item(index, item) => self.items[index] = item,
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
    #[inline]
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
    #[inline]
    fn apply(&mut self, command: Command) {
        self.log.apply(command, |earlier| self.value = earlier);
    }
}
