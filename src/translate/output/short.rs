//! An author's short texts, each of which is written as one block.

use super::{Output, Written};
use crate::escape::Passage;
use crate::notation::Escape;
use crate::translate::values::{BLOCK, Heap, Kind, Marks, Value};

/// Any length that the mask lets through fits the room of a fill, so no bound is tested twice.
const LENGTH_MASK: usize = 2 * BLOCK - 1;
const FILL_ROOM: usize = 2 * LENGTH_MASK + BLOCK;

pub(crate) struct Short {
    block: [u8; BLOCK],
    length: u32,
    passage: Passage,
}

impl Short {
    pub fn new(text: &[u8], passage: Passage) -> Option<Self> {
        let mut block = [0; BLOCK];
        block.get_mut(..text.len())?.copy_from_slice(text);
        Some(Self { block, length: text.len() as u32, passage })
    }

    pub fn empty() -> Self {
        Self { block: [0; BLOCK], length: 0, passage: Passage::of(b"") }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length as usize & LENGTH_MASK
    }
}

impl Output<'_> {
    /// The text must not be one that [may join](Self::may_join).
    pub fn write_short(&mut self, text: &Short, heap: &Heap) -> Written {
        self.write(&text.block[..text.len()], heap)?;
        self.markup = self.markup.after(text.passage);
        Ok(())
    }

    /// The same, if there is room.
    #[inline(always)]
    pub fn try_write_short(&mut self, text: &Short) -> bool {
        let Some(room) = self.buffer.get_mut(self.used..self.used.wrapping_add(BLOCK)) else {
            return false;
        };
        room.copy_from_slice(&text.block);
        self.used += text.len();
        self.markup = self.markup.after(text.passage);
        true
    }

    /// Writes all three if the value is short and goes out as it is, and else nothing. Not for LaTeX.
    #[inline(always)]
    pub fn try_fill(&mut self, before: &Short, value: Value, after: &Short, heap: &Heap) -> bool {
        let markup = self.markup.after(before.passage);
        let is_plain = match value.is(Kind::String) {
            true => value.marks().0 & self.plain != 0 || self.escape == Escape::None,
            false => {
                value.is(Kind::Output) && value.marks() == Marks::NONE && !markup.is_in_attribute()
            }
        };
        if is_plain
            && value.len() <= BLOCK
            && let Some(block) = heap.bytes().get(value.index()..value.index().wrapping_add(BLOCK))
            && let Some(room) = self.buffer.get_mut(self.used..self.used.wrapping_add(FILL_ROOM))
        {
            let (start, end) = (before.len(), before.len() + (value.len() & LENGTH_MASK));
            room[..BLOCK].copy_from_slice(&before.block);
            room[start..start + BLOCK].copy_from_slice(block);
            room[end..end + BLOCK].copy_from_slice(&after.block);
            self.used += end + after.len();
            self.markup = markup.after(after.passage);
            return true;
        }
        false
    }
}
