//! Where texts and lists lie. A new text goes at the end, so making one is a copy and an addition.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::ops::Range;

use foldhash::HashMap;

use super::value::{Kind, Marks, Value};
use crate::bytecode::FixedText;
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, clip, codes, quote};
use crate::escape::holes;

/// A text up to this long is copied as one block of this length, with no call and no branch on its length.
pub(crate) const BLOCK: usize = FixedText::PADDING;
/// A text that is appended to gets room to grow once it is this long.
const GROWING: usize = 64;
const LONGEST_SHOWN: usize = 80;

/// Copies the block at `from` to `to`, if both have one.
#[inline(always)]
pub(crate) fn copy_block(source: &[u8], from: usize, target: &mut [u8], to: usize) -> bool {
    match (source.get(from..from.wrapping_add(BLOCK)), target.get_mut(to..to.wrapping_add(BLOCK))) {
        (Some(block), Some(room)) => room.copy_from_slice(block),
        _ => return false,
    }
    true
}

#[derive(Default)]
pub(super) struct List {
    pub items: VecDeque<Value>,
    /// More than one value may name it, so whoever changes it must first take a copy.
    pub is_shared: bool,
}

#[derive(Default)]
pub(crate) struct Heap {
    /// Longer than what is `used`, by a block at least.
    pub(super) bytes: Vec<u8>,
    pub(super) used: usize,
    /// By where a text ends: how far it may grow in place. Older copies of it stay shorter.
    pub(super) room: HashMap<usize, usize>,
    pub(super) lists: Vec<List>,
    pub(super) unused_lists: Vec<usize>,
    /// Once this much is used, it is time to collect.
    pub(super) due_at: usize,
}

impl Heap {
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The bytes of a flat text.
    #[inline(always)]
    pub fn get(&self, text: Value) -> &[u8] {
        &self.bytes[text.range()]
    }

    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.used >= self.due_at
    }

    /// Counts memory that lies elsewhere, but that a collection adds up.
    #[inline]
    pub fn note_growth(&mut self, bytes: usize) {
        self.due_at = self.due_at.saturating_sub(bytes);
    }

    #[inline]
    fn allocate(&mut self, length: usize) -> Range<usize> {
        let range = self.used..self.used + length;
        if range.end + BLOCK > self.bytes.len() {
            self.grow(range.end);
        }
        self.used = range.end;
        range
    }

    #[cold]
    fn grow(&mut self, needed: usize) {
        const STEP: usize = 32 << 10;
        self.bytes.resize(needed + STEP, 0);
    }

    #[inline]
    pub fn add(&mut self, text: &[u8]) -> Range<usize> {
        let range = self.allocate(text.len());
        self.bytes[range.clone()].copy_from_slice(text);
        range
    }

    /// Like `add`, for a part of a text that goes on for a block, unless it is time to collect.
    #[inline(always)]
    pub fn try_add(&mut self, source: &[u8], part: Range<usize>) -> Option<Range<usize>> {
        let range = self.used..self.used + (part.end - part.start);
        if self.is_due() {
            return None;
        } else if part.end - part.start > BLOCK
            || !copy_block(source, part.start, &mut self.bytes, range.start)
        {
            return Some(self.add_long(&source[part]));
        }
        self.used = range.end;
        Some(range)
    }

    #[inline(never)]
    fn add_long(&mut self, text: &[u8]) -> Range<usize> {
        self.add(text)
    }

    /// A copy of a text, with small letters for the capitals of ASCII.
    pub fn add_lowered(&mut self, text: Range<usize>) -> Range<usize> {
        let copy = self.allocate(text.len());
        self.bytes.copy_within(text, copy.start);
        self.bytes[copy.clone()].make_ascii_lowercase();
        copy
    }

    pub fn string(&mut self, text: &str) -> Value {
        Value::string(self.add(text.as_bytes()))
    }

    #[inline]
    pub fn constant(&mut self, constant: &Constant) -> Value {
        match constant {
            Constant::Integer(number) => Value::integer(*number),
            Constant::Real(number) => Value::real(*number),
            Constant::Character(character) => Value::character(*character),
            Constant::String(text) if text.is_empty() => Value::EMPTY,
            Constant::String(text) => self.string(text),
            Constant::Output(text) => Value::text(Kind::Output, Marks::NONE, self.add(text)),
            Constant::List(items) => self.constant_list(items),
        }
    }

    #[inline(never)]
    fn constant_list(&mut self, items: &[Constant]) -> Value {
        let items = items.iter().map(|item| self.constant(item)).collect();
        self.list(items)
    }

    /// `text` with `more` after it. A text that grows again and again takes linear time.
    pub fn append(&mut self, text: Range<usize>, more: &[u8]) -> Range<usize> {
        let (mut start, length) = (text.start, text.len() + more.len());
        let room = (text.len() >= GROWING).then(|| self.room.remove(&text.end)).flatten();
        let limit = match room.filter(|&limit| start + length <= limit) {
            Some(limit) => limit,
            None if text.end == self.used => self.allocate(more.len()).end,
            None => {
                let spare = if length >= GROWING { length / 4 + GROWING } else { 0 };
                let new = self.allocate(length + spare);
                self.bytes.copy_within(text.clone(), new.start);
                start = new.start;
                new.end
            }
        };
        self.bytes[start + text.len()..start + length].copy_from_slice(more);
        if limit > start + length {
            self.room.insert(start + length, limit);
        }
        start..start + length
    }

    pub fn list(&mut self, items: VecDeque<Value>) -> Value {
        Value::new(Kind::List, Marks::NONE, self.add_list(items), 0)
    }

    /// Output of this length, made of flat output and other ropes.
    pub fn rope(&mut self, pieces: VecDeque<Value>, marks: Marks, length: usize) -> Value {
        Value::new(Kind::Rope, marks, self.add_list(pieces), length)
    }

    fn add_list(&mut self, items: VecDeque<Value>) -> usize {
        self.note_growth(size_of::<List>() + items.capacity() * size_of::<Value>());
        let index = self.unused_lists.pop().unwrap_or_else(|| {
            self.lists.push(List::default());
            self.lists.len() - 1
        });
        self.lists[index] = List { items, is_shared: false };
        index
    }

    #[inline]
    pub fn items(&self, list: Value) -> &VecDeque<Value> {
        &self.lists[list.index()].items
    }

    /// Notes that the value is being copied.
    #[inline]
    pub fn share(&mut self, value: Value) -> Value {
        if value.is(Kind::List) {
            self.lists[value.index()].is_shared = true;
        }
        value
    }

    /// Whether more than one value may name the list.
    #[inline]
    pub fn is_shared(&self, list: Value) -> bool {
        self.lists[list.index()].is_shared
    }

    /// The list itself if nothing else names it, and else a copy. Also how many items that took.
    pub fn own(&mut self, list: Value) -> (Value, usize) {
        if !self.is_shared(list) {
            return (list, 0);
        }
        let items = self.items(list).clone();
        items.iter().for_each(|&item| _ = self.share(item));
        let copied = items.len();
        (self.list(items), copied)
    }

    /// The items of a list that is the caller's [own](Self::own).
    pub fn items_mut(&mut self, list: Value) -> &mut VecDeque<Value> {
        self.note_growth(size_of::<Value>());
        &mut self.lists[list.index()].items
    }

    /// The flat parts of output, in order. Ropes nest as deep as the source, so this does not recurse.
    pub fn pieces(&self, output: Value) -> impl Iterator<Item = Range<usize>> {
        let mut pending: smallvec::SmallVec<[_; 8]> = smallvec::smallvec![output];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    rope if rope.is(Kind::Rope) => {
                        pending.extend(self.items(rope).iter().rev().copied())
                    }
                    flat => return Some(flat.range()),
                }
            }
        })
    }

    /// The value as a flat text, with no delimiters and no escapes.
    #[inline]
    pub fn flat(&mut self, value: Value) -> Result<Value, Diagnostic> {
        if value.is_flat() { Ok(value) } else { self.spell(value) }
    }

    fn spell(&mut self, value: Value) -> Result<Value, Diagnostic> {
        Ok(match value.kind() {
            Kind::Rope => self.flatten(value),
            Kind::Integer => self.string(itoa::Buffer::new().format(value.index() as i64)),
            Kind::List => {
                return Err(self
                    .wrong_type("a text", value)
                    .help("`|join(\", \")` makes a text of a list"));
            }
            Kind::Place => {
                return Err(self.wrong_type("a text", value).help("a place goes after `at`"));
            }
            _ => {
                let text = self.lossy(value).into_owned();
                self.string(&text)
            }
        })
    }

    /// The rope remembers the result.
    fn flatten(&mut self, rope: Value) -> Value {
        let pieces: Vec<_> = self.pieces(rope).collect();
        if let [only] = &pieces[..] {
            return Value::text(Kind::Output, rope.marks(), only.clone());
        }
        let whole = self.allocate(rope.len());
        pieces.into_iter().fold(whole.start, |at, piece| {
            self.bytes.copy_within(piece.clone(), at);
            at + piece.len()
        });
        let flat = Value::text(Kind::Output, rope.marks(), whole);
        self.lists[rope.index()].items = [flat].into();
        flat
    }

    /// The value spelt out, for a name or a message.
    pub fn lossy(&self, value: Value) -> Cow<'_, str> {
        self.spelt(value, usize::MAX)
    }

    /// Of a long text or list, at least this many bytes.
    fn spelt(&self, value: Value, enough: usize) -> Cow<'_, str> {
        match value.kind() {
            Kind::Integer => (value.index() as i64).to_string().into(),
            Kind::Real => match value.as_real().unwrap_or_default() {
                number if number.fract() == 0.0 => format!("{number}.0").into(),
                number => number.to_string().into(),
            },
            Kind::Character => value.as_character().map(String::from).unwrap_or_default().into(),
            Kind::Rope => {
                let bytes = self.pieces(value).flat_map(|piece| &self.bytes[piece]);
                holes::shown(&Vec::from_iter(bytes.take(enough).copied())).into_owned().into()
            }
            Kind::List => {
                let show = |&item: &Value| {
                    if item.is(Kind::List) { "[…]".to_owned() } else { self.shown(item) }
                };
                format!(
                    "[{}]",
                    Vec::from_iter(self.items(value).iter().take(LONGEST_SHOWN).map(show))
                        .join(", ")
                )
                .into()
            }
            Kind::Place | Kind::Lost | Kind::Unset => "".into(),
            _ => holes::shown(&self.get(value)[..value.len().min(enough)]),
        }
    }

    /// For a person: short, and with its type plain to see.
    pub fn shown(&self, value: Value) -> String {
        let text = clip(&self.spelt(value, 8 * LONGEST_SHOWN), LONGEST_SHOWN);
        match value.kind() {
            Kind::Unset | Kind::Lost | Kind::Place => value.type_name().to_owned(),
            Kind::Character => format!("'{text}'"),
            Kind::String => format!("\"{text}\""),
            Kind::Output | Kind::Rope => format!("`{text}`"),
            _ => text,
        }
    }

    #[cold]
    pub fn wrong_type(&self, wanted: &str, found: Value) -> Diagnostic {
        if found.is_flat() && holes::has_unknown_text(self.get(found)) {
            return holes::not_known_yet();
        }
        let text = quote(&self.spelt(found, 8 * LONGEST_SHOWN));
        Diagnostic::new(
            codes::TYPE,
            format!("expected {wanted}, found {}, {text}", found.type_name()),
        )
    }

    /// Zero, the empty text and the empty list are false.
    #[inline(always)]
    pub fn is_true(&self, value: Value) -> bool {
        if let Some(number) = value.as_integer() {
            return number != 0;
        } else if value.is_flat() {
            return value.len() > 0;
        }
        match value.kind() {
            Kind::Real => value.as_real() != Some(0.0),
            Kind::Character | Kind::Place => true,
            Kind::List => !self.items(value).is_empty(),
            _ => value.len() > 0,
        }
    }
}
