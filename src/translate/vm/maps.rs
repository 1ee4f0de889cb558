//! A map: what the language file gave it, which all runs share, and what this run has changed.

use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::meter::{Meter, cost};
use crate::language::Entries;
use crate::translate::values::{Heap, Value};

type Key = SmallVec<[u8; 24]>;

pub(crate) struct Map {
    /// Nothing once the map has been cleared.
    shared: Option<Arc<Entries>>,
    /// Each with its rank in the order of insertion. An unset value hides a shared entry.
    own: HashMap<Key, (usize, Value)>,
    next_rank: usize,
    /// The bytes of the keys that are too long to lie in the table.
    pub key_bytes: usize,
    pub guards_tokens: bool,
}

impl Map {
    pub fn new(first: &Arc<Entries>, guards_tokens: bool) -> Self {
        let (shared, next_rank) = ((!first.is_empty()).then(|| first.clone()), first.len());
        Self { shared, own: HashMap::default(), next_rank, key_bytes: 0, guards_tokens }
    }

    /// About how many entries it has.
    pub fn len(&self) -> usize {
        self.own.len()
    }

    #[inline]
    pub fn contains(&self, key: &[u8]) -> bool {
        match self.own.get(key) {
            Some(&(_, value)) => value != Value::UNSET,
            None => self.shared.as_ref().is_some_and(|shared| shared.contains_key(key)),
        }
    }

    /// `key` is a flat text.
    #[inline]
    pub fn get(&self, key: Value, heap: &mut Heap) -> Option<Value> {
        match self.own.get(heap.get(key)) {
            Some(&(_, value)) => Some(value).filter(|&value| value != Value::UNSET),
            None => Some(heap.constant(&self.shared.as_ref()?.get(heap.get(key))?.1)),
        }
    }

    /// `key` is a flat text.
    #[inline(never)]
    pub fn set(&mut self, key: Value, value: Value, heap: &mut Heap, meter: &mut Meter) {
        const ENTRY_BYTES: usize = 64;
        let size = self.len();
        self.insert(heap.get(key), value);
        if self.len() > size {
            heap.note_growth(ENTRY_BYTES + key.len());
            // A map that has outgrown the cache is slow to add to.
            meter.add(if size < 100_000 { 4 } else { 24 } * cost::ALLOCATION);
        }
    }

    fn insert(&mut self, key: &[u8], value: Value) {
        let rank = self.next_rank;
        self.next_rank += 1;
        match self.own.get_mut(key) {
            Some(entry) => *entry = (if entry.1 == Value::UNSET { rank } else { entry.0 }, value),
            None => {
                let shared_rank =
                    self.shared.as_ref().and_then(|shared| shared.get(key)).map(|entry| entry.0);
                let key = Key::from_slice(key);
                self.key_bytes += if key.spilled() { key.len() } else { 0 };
                self.own.insert(key, (shared_rank.unwrap_or(rank), value));
            }
        }
    }

    pub fn remove(&mut self, key: &[u8]) {
        if self.shared.as_ref().is_some_and(|shared| shared.contains_key(key)) {
            self.insert(key, Value::UNSET);
        } else if let Some((key, _)) = self.own.remove_entry(key) {
            self.key_bytes -= if key.spilled() { key.len() } else { 0 };
        }
    }

    pub fn clear(&mut self) {
        // Clearing costs the table's size, so a large one is given up.
        const KEPT_CAPACITY: usize = 256;
        self.own.clear();
        self.own.shrink_to(KEPT_CAPACITY);
        (self.shared, self.key_bytes) = (None, 0);
    }

    /// In the order in which they were first set.
    pub fn keys(&self) -> Vec<&[u8]> {
        let own = self
            .own
            .iter()
            .filter(|(_, entry)| entry.1 != Value::UNSET)
            .map(|(key, entry)| (entry.0, &key[..]));
        let shared = self
            .shared
            .iter()
            .flat_map(|shared| shared.iter())
            .filter(|(key, _)| !self.own.contains_key(&key[..]));
        let mut keys: Vec<_> = own.chain(shared.map(|(key, entry)| (entry.0, &key[..]))).collect();
        keys.sort_unstable_by_key(|&(rank, _)| rank);
        keys.into_iter().map(|(_, key)| key).collect()
    }

    /// Whether the run may have changed it.
    pub fn is_changed(&self) -> bool {
        !self.own.is_empty() || (self.shared.is_none() && self.next_rank > 0)
    }

    /// The entries that this run has set, in order.
    pub fn own_entries(&self) -> Vec<(&[u8], Value)> {
        let mut set: Vec<_> =
            self.own.iter().filter(|(_, entry)| entry.1 != Value::UNSET).collect();
        set.sort_unstable_by_key(|(_, entry)| entry.0);
        set.into_iter().map(|(key, entry)| (&key[..], entry.1)).collect()
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.own.values_mut().map(|(_, value)| value)
    }
}
