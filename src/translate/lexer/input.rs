//! A window on a text. Offsets count from the text's start, and lines and columns are worked out
//! only when something needs them.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::Range;
use std::str::Utf8Chunk;
use std::sync::Arc;

use smol_str::SmolStr;

use crate::diagnostic::{Diagnostic, Place, Span, Text, codes};
use crate::limits::{Limit, Limits};
use crate::matching::{Window, count_characters, is_continuation};
use crate::text::Decoder;
use crate::translate::values::{Heap, Value};

/// How much text is kept behind the parser, to show in errors.
pub(super) const HISTORY: usize = 4096;
/// How much of the text around a place is kept with it.
const MARGIN: usize = 320;

type LineAndColumn = (usize, usize);

pub(crate) struct Input<'a> {
    /// Tells its places from those of other texts.
    pub id: u32,
    pub name: SmolStr,
    /// It is a string that an action has had translated.
    pub is_string: bool,
    /// What its bytes have been read as.
    pub(super) encoding: &'static str,
    pub(super) window: Value,
    /// Where the window starts in the text.
    pub(super) offset: usize,
    /// Gone once the text has all been read.
    stream: Option<Box<(Decoder<'a>, String)>>,
    /// The offset located last. Most questions are about one just past it.
    located: Cell<(usize, LineAndColumn)>,
    /// The latest excerpt's piece and its offset. The definitions that stand near each other share it.
    excerpted: RefCell<Option<(usize, Arc<Text>)>>,
    origins: Option<Box<Origins>>,
}

/// What is known of where the text came from, once it is more than one file from its start.
#[derive(Default)]
struct Origins {
    /// The text of the imports that were last made at one place.
    latest: Range<usize>,
    /// Where the window starts.
    start: Option<LineAndColumn>,
    /// Each import cuts the text into three stretches.
    stretches: Vec<Stretch>,
    imports: Vec<Import>,
    /// By their offset, the pieces behind the window that a value still has a place in.
    kept: BTreeMap<usize, Arc<Text>>,
}

#[derive(Clone, Copy)]
struct Stretch {
    offset: usize,
    start: LineAndColumn,
    /// Nothing for the text itself.
    import: Option<usize>,
    /// Where it starts in its own file.
    origin: usize,
}

/// A file that is read as part of the text.
pub(crate) struct Import {
    pub name: SmolStr,
    /// The same for every way to name the file.
    pub identity: SmolStr,
    /// Where it was imported, and the import that this place lies in.
    pub from: (Place, Option<usize>),
}

impl<'a> Input<'a> {
    pub fn of_value(name: SmolStr, text: Value) -> Self {
        Self {
            id: 0,
            name,
            is_string: false,
            encoding: "UTF-8",
            window: text,
            offset: 0,
            stream: None,
            located: Cell::new((0, (1, 1))),
            excerpted: RefCell::new(None),
            origins: None,
        }
    }

    pub fn of_string(name: SmolStr, text: Value) -> Self {
        Self { is_string: true, ..Self::of_value(name, text) }
    }

    /// A part of a file, which begins at this line and column.
    pub fn of_piece(name: SmolStr, text: Value, start: LineAndColumn) -> Self {
        let stretches = vec![Stretch { offset: 0, start, import: None, origin: 0 }];
        let origins = Some(Box::new(Origins { stretches, ..Origins::default() }));
        Self { origins, located: Cell::new((0, start)), ..Self::of_value(name, text) }
    }

    pub fn streamed(name: SmolStr, decoder: Decoder<'a>) -> Self {
        Self {
            stream: Some(Box::new((decoder, String::new()))),
            ..Self::of_value(name, Value::EMPTY)
        }
    }

    pub fn is_streaming(&self) -> bool {
        self.stream.is_some()
    }

    /// The offset at which the window ends.
    #[inline]
    pub fn end(&self) -> usize {
        self.offset + self.window.len()
    }

    #[inline(always)]
    pub fn window<'h>(&self, heap: &'h Heap) -> Window<'h> {
        Window {
            bytes: heap.get(self.window),
            offset: self.offset,
            is_final: self.stream.is_none(),
        }
    }

    /// Where a range of the text lies in the heap.
    #[inline(always)]
    pub fn in_heap(&self, range: Range<usize>) -> Range<usize> {
        let shift = self.window.index().wrapping_sub(self.offset);
        range.start.wrapping_add(shift)..range.end.wrapping_add(shift)
    }

    /// As much of the range as the window has.
    pub fn bytes<'h>(&self, range: Range<usize>, heap: &'h Heap) -> &'h [u8] {
        let [start, end] = [range.start, range.end].map(|at| at.clamp(self.offset, self.end()));
        &heap.bytes()[self.in_heap(start..end.max(start))]
    }

    pub fn text<'h>(&self, range: Range<usize>, heap: &'h Heap) -> std::borrow::Cow<'h, str> {
        crate::matching::lossy(self.bytes(range, heap))
    }

    /// The start of the character that this offset is in.
    pub fn floor(&self, at: usize, heap: &Heap) -> usize {
        let at = at.clamp(self.offset, self.end());
        let is_inside = |&at: &usize| {
            self.bytes(at..at + 1, heap).first().is_some_and(|&it| is_continuation(it))
        };
        (self.offset..=at).rev().find(|at| !is_inside(at)).unwrap_or(self.offset)
    }

    /// Reads more text, for the token that starts at `token_start`. Gives false at the end.
    #[cold]
    pub fn fill(
        &mut self,
        token_start: usize,
        heap: &mut Heap,
        limits: &Limits,
    ) -> Result<bool, Diagnostic> {
        let end = self.end();
        if self.is_streaming()
            && let Err(error) =
                limits.check(Limit::ValueSize, end.saturating_sub(token_start), "a token")
        {
            return Err(error.at(self.place(token_start..end, heap)));
        }
        let Some((decoder, chunk)) = self.stream.as_deref_mut() else { return Ok(false) };
        chunk.clear();
        match decoder.read_into(chunk) {
            Ok(true) => {
                self.encoding = decoder.encoding();
                self.window = Value::string(heap.append(self.window.range(), chunk.as_bytes()))
            }
            Ok(false) => self.stream = None,
            Err(error) if error.is(codes::READ) => return Err(error),
            Err(error) => return Err(error.at(self.place(end..end, heap))),
        }
        Ok(self.is_streaming())
    }

    /// Lets go of the text well before `needed`, but for what lies around these places, which are in order.
    pub fn forget_before(&mut self, needed: usize, places: &[usize], heap: &Heap) {
        let offset = self.floor(needed.saturating_sub(HISTORY), heap);
        let mut kept =
            self.origins.as_mut().map(|it| std::mem::take(&mut it.kept)).unwrap_or_default();
        kept.retain(|&start, piece| {
            places
                .get(places.partition_point(|&at| at < start))
                .is_some_and(|&at| at < start + piece.content.len())
        });
        let mut covered = 0..self.offset;
        for &at in places.iter().take_while(|&&at| at < offset + MARGIN) {
            if at >= covered.end {
                covered = self.around(at..at + HISTORY, heap);
                kept.insert(covered.start, self.piece(covered.clone(), heap));
                covered.end = covered.end.saturating_sub(MARGIN).max(at + 1);
            }
        }
        let start = self.locate(offset, heap);
        let origins = self.origins.get_or_insert_default();
        (origins.start, origins.kept) = (Some(start), kept);
        self.window = self.window.part(offset - self.offset..self.window.len());
        self.offset = offset;
    }

    /// Puts a file into the text at `at`.
    pub fn insert(&mut self, from: usize, import: Import, content: &str, heap: &mut Heap) {
        // Files that are imported at one place are read in the order of their imports.
        let latest = &mut self.origins.get_or_insert_default().latest;
        let at = if latest.start == from { latest.end } else { from };
        *latest = from..at + content.len();
        let resumed = Stretch {
            offset: at + content.len(),
            start: self.locate(at, heap),
            import: self.stretch(at).0.import,
            origin: self.origin(at).1,
        };
        let joined =
            [self.bytes(0..at, heap), content.as_bytes(), self.bytes(at..usize::MAX, heap)]
                .concat();
        self.window = Value::string(heap.add(&joined));
        let origins = self.origins.get_or_insert_default();
        let index = origins.stretches.partition_point(|stretch| stretch.offset <= at);
        origins.stretches[index..].iter_mut().for_each(|stretch| stretch.offset += content.len());
        let inserted =
            Stretch { offset: at, start: (1, 1), import: Some(origins.imports.len()), origin: 0 };
        origins.stretches.splice(index..index, [inserted, resumed]);
        origins.imports.push(import);
        self.located.set((at, inserted.start));
        self.excerpted.take();
    }

    pub fn imports(&self) -> &[Import] {
        self.origins.as_ref().map_or(&[], |origins| &origins.imports)
    }

    /// The import that this offset lies in.
    pub fn import_at(&self, offset: usize) -> Option<usize> {
        self.stretch(offset).0.import
    }

    /// That import, and the offset in its file.
    pub fn origin(&self, offset: usize) -> (Option<usize>, usize) {
        let (stretch, _) = self.stretch(offset);
        (stretch.import, stretch.origin + offset - stretch.offset)
    }

    pub fn name_at(&self, offset: usize) -> &SmolStr {
        self.import_at(offset).map_or(&self.name, |import| &self.imports()[import].name)
    }

    /// The stretch that this offset lies in, and where that ends.
    fn stretch(&self, offset: usize) -> (Stretch, usize) {
        let stretches = self.origins.as_ref().map_or(&[][..], |origins| &origins.stretches);
        let (before, after) =
            stretches.split_at(stretches.partition_point(|stretch| stretch.offset <= offset));
        let first = Stretch { offset: 0, start: (1, 1), import: None, origin: 0 };
        (
            before.last().copied().unwrap_or(first),
            after.first().map_or(usize::MAX, |next| next.offset),
        )
    }

    pub fn locate(&self, offset: usize, heap: &Heap) -> LineAndColumn {
        let offset = offset.clamp(self.offset, self.end());
        let (stretch, stretch_end) = self.stretch(offset);
        let first = match self.origins.as_ref().and_then(|origins| origins.start) {
            Some(start) if stretch.offset < self.offset => (self.offset, start),
            _ => (stretch.offset, stretch.start),
        };
        let (from, (line, column)) = Some(self.located.get())
            .filter(|it| (first.0..stretch_end).contains(&it.0))
            .unwrap_or(first);
        let between = self.bytes(from.min(offset)..from.max(offset), heap);
        let found = match memchr::memchr_iter(b'\n', between).count() {
            0 if offset < from => (line, column.saturating_sub(count_characters(between))),
            0 => (line, column + count_characters(between)),
            newlines => {
                let before = self.bytes(first.0..offset, heap);
                let line_start = memchr::memrchr(b'\n', before).map(|at| at + 1);
                let column = count_characters(&before[line_start.unwrap_or(0)..])
                    + line_start.map_or(first.1.1, |_| 1);
                (if offset < from { line - newlines } else { line + newlines }, column)
            }
        };
        self.located.set((offset, found));
        found
    }

    /// The range with its margins, as far as they lie in the window and in its own file.
    fn around(&self, range: Range<usize>, heap: &Heap) -> Range<usize> {
        let (stretch, stretch_end) = self.stretch(range.start);
        let start = range.start.saturating_sub(MARGIN).max(stretch.offset);
        self.floor(start, heap)..self.floor(range.end.saturating_add(MARGIN).min(stretch_end), heap)
    }

    fn piece<'h>(&self, range: Range<usize>, heap: &'h Heap) -> Arc<Text> {
        // A hole of a macro is longer than the character that stands for it, so it is spelt out.
        let bytes = self.bytes(range.clone(), heap);
        let spelt = |chunk: Utf8Chunk<'h>| [chunk.valid(), &"????"[..chunk.invalid().len()]];
        let content = simdutf8::basic::from_utf8(bytes)
            .map_or_else(|_| bytes.utf8_chunks().flat_map(spelt).collect(), str::to_owned);
        Text::piece(self.name_at(range.start).clone(), content, self.locate(range.start, heap))
    }

    /// A piece that has at least this range, and its offset.
    fn piece_with(&self, range: Range<usize>, heap: &Heap) -> (usize, Arc<Text>) {
        let mut latest = self.excerpted.borrow_mut();
        latest.take_if(|(start, it)| range.start < *start || *start + it.content.len() < range.end);
        let made = || {
            let end = (range.end + 2 * MARGIN).min(self.stretch(range.start).1);
            (range.start, self.piece(range.start..self.floor(end, heap), heap))
        };
        latest.get_or_insert_with(made).clone()
    }

    pub fn place(&self, range: Range<usize>, heap: &Heap) -> Place {
        self.excerpt(range.start..range.end.min(range.start + MARGIN), 0, heap).into()
    }

    /// A copy of `range`, and of at least `length` bytes up to its end, that outlives the window.
    pub fn excerpt(&self, range: Range<usize>, length: usize, heap: &Heap) -> Span {
        let kept = self
            .origins
            .as_ref()
            .and_then(|origins| origins.kept.range(..=range.start).next_back());
        let (start, text) = match kept {
            Some((&start, text))
                if range.start < self.offset + MARGIN
                    && range.start < start + text.content.len() =>
            {
                (start, text.clone())
            }
            _ => {
                let earliest = range.end.saturating_sub(length.max(range.len().min(HISTORY)));
                let around =
                    self.around(earliest.max(self.stretch(range.start).0.offset)..range.end, heap);
                self.piece_with(around, heap)
            }
        };
        let [first, last] = [range.start, range.end]
            .map(|at| text.content.floor_char_boundary(at.saturating_sub(start)));
        text.span(first..last)
    }

    /// How many lines there are up to the end of the window.
    pub fn lines(&self, heap: &Heap) -> usize {
        let (line, column) = self.locate(self.end(), heap);
        line - usize::from(column == 1)
    }
}
