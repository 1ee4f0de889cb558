//! Wins back the heap's room.
//!
//! The ranges that are still named are sorted, joined where they overlap, and slid to the front, so
//! texts that shared bytes still do. The next collection waits until half as much again has been
//! made as this one met, which keeps the cost of all of them linear.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::heap::{Heap, List};
use super::value::{Kind, Value};

/// Small enough for the cache, and large enough for a window on the source.
const LEAST_STEP: usize = 384 << 10;
const LONGEST_STEP: usize = 512 << 20;

/// Whatever holds values outside the heap. None may be held elsewhere during a collection.
pub(crate) trait Roots {
    fn visit(&mut self, visit: &mut dyn FnMut(&mut Value));
}

/// What is still needed.
#[derive(Default)]
pub(crate) struct Live {
    ranges: Vec<Range<usize>>,
    lists: FixedBitSet,
    list_bytes: usize,
    /// The places that values name, by their text and their start.
    pub places: Vec<(u32, usize)>,
    visits: usize,
}

impl Live {
    fn note(&mut self, value: Value, pending: &mut Vec<usize>) {
        self.visits += 1;
        match value.kind() {
            Kind::List | Kind::Rope if !self.lists.put(value.index()) => {
                pending.push(value.index())
            }
            Kind::Place => self.places.push((value.marks().0, value.range().start)),
            _ if is_range(value) => self.keep(value.range()),
            _ => {}
        }
    }

    pub fn keep(&mut self, range: Range<usize>) {
        match self.ranges.last_mut() {
            _ if range.is_empty() => {}
            Some(last) if last.start <= range.start && range.start <= last.end => {
                last.end = last.end.max(range.end)
            }
            _ => self.ranges.push(range),
        }
    }
}

fn is_range(value: Value) -> bool {
    value.is_flat() || value.is(Kind::Token)
}

impl Heap {
    /// Forgets everything. `most_held` is the limit on what values may hold.
    pub fn reset(&mut self, most_held: usize) {
        let mut bytes = std::mem::take(&mut self.bytes);
        bytes.truncate(4 * LEAST_STEP);
        bytes.shrink_to(8 * LEAST_STEP);
        *self = Self { bytes, due_at: LEAST_STEP.min(most_held / 8), ..Self::default() };
    }

    pub fn mark(&self, roots: &mut dyn Roots) -> Live {
        let mut live =
            Live { lists: FixedBitSet::with_capacity(self.lists.len()), ..Live::default() };
        let mut pending = Vec::new();
        roots.visit(&mut |value| live.note(*value, &mut pending));
        while let Some(index) = pending.pop() {
            let items = &self.lists[index].items;
            live.list_bytes += size_of::<List>() + items.len() * size_of::<Value>();
            items.iter().for_each(|&item| live.note(item, &mut pending));
        }
        live
    }

    /// Drops all that is not `live`, and gives the number of bytes left.
    pub fn compact(&mut self, mut live: Live, roots: &mut dyn Roots, most_held: usize) -> usize {
        let mut ranges = std::mem::take(&mut live.ranges);
        ranges.sort_unstable_by_key(|range| range.start);
        ranges.into_iter().for_each(|range| live.keep(range));
        self.used = 0;
        let slide = |range: &Range<usize>| {
            self.bytes.copy_within(range.clone(), self.used);
            self.used += range.len();
            (range.start, self.used - range.len())
        };
        let moves: Vec<_> = live.ranges.iter().map(slide).collect();
        let mut follow = |value: &mut Value| {
            if is_range(*value) {
                let start = value.range().start;
                let moved = moves[..moves.partition_point(|moved| moved.0 <= start)].last();
                *value = value.moved_to(
                    moved.filter(|_| value.len() > 0).map_or(0, |(from, to)| start - from + to),
                );
            }
        };
        roots.visit(&mut follow);
        self.lists.truncate(live.lists.maximum().map_or(0, |last| last + 1));
        self.unused_lists.clear();
        for (index, list) in self.lists.iter_mut().enumerate().rev() {
            if live.lists.contains(index) {
                list.items.iter_mut().for_each(&mut follow);
            } else {
                *list = List::default();
                self.unused_lists.push(index);
            }
        }
        self.room.clear();
        let met = self.used + (live.visits + self.lists.len()) * size_of::<Value>();
        self.due_at = self.used
            + (met + met / 2).clamp(LEAST_STEP, LONGEST_STEP).min((most_held / 8).max(met));
        self.used + live.list_bytes
    }
}
