//! Makes the [news](News) of a run into events for a program: gives them their ranges, and keeps
//! them in order while one waits for its range or its label.

mod waiting;

use std::ops::Range;
use std::rc::Rc;

use smol_str::SmolStr;

use self::waiting::Waiting;
use super::code::{News, TagId};
use super::lexer::{Import, Reader};
use super::values::Heap;
use crate::event::{Event, EventKind, Tag};
use crate::language::Forest;
use crate::text::Gaps;

/// Who hears the events of a source.
pub(crate) struct Listener<'a> {
    pub hear: &'a mut dyn FnMut(Event<'_>),
    /// How many events may wait for a label.
    pub patience: usize,
    /// Those of the source, and where in its text the run begins.
    pub gaps: Rc<Gaps>,
    pub offset: usize,
}

impl Listener<'_> {
    pub fn again(&mut self) -> Listener<'_> {
        Listener { hear: self.hear, gaps: self.gaps.clone(), ..*self }
    }
}

/// What a teller looks at.
pub(crate) struct Scene<'s, 'a> {
    pub tags: &'s [Tag],
    pub forest: &'s Forest,
    pub reader: &'s Reader<'a>,
    pub heap: &'s Heap,
}

/// 0 is the source, and the imports count from 1.
type FileId = u32;

pub(crate) struct Teller<'a> {
    listener: Listener<'a>,
    open: Vec<OpenRule>,
    /// A rule starts where its first token does, so its news waits for that. `depth` of those rules are open.
    unplaced: Vec<News>,
    unplaced_depth: usize,
    /// Where the last token ended.
    file: FileId,
    end: usize,
    /// By file: its gaps, and where its last token ended if the text has gone on in another.
    files: Vec<(Rc<Gaps>, usize)>,
    waiting: Waiting,
}

#[derive(Clone, Copy)]
struct OpenRule {
    tag: TagId,
    file: FileId,
    start: usize,
}

impl<'a> Teller<'a> {
    pub fn new(listener: Listener<'a>) -> Self {
        let (open, unplaced, unplaced_depth, file, waiting) = Default::default();
        let (end, files) =
            (listener.gaps.restore(listener.offset), vec![(listener.gaps.clone(), 0)]);
        Self { listener, open, unplaced, unplaced_depth, file, end, files, waiting }
    }

    /// The text has imported one more file.
    pub fn add_file(&mut self, gaps: Rc<Gaps>) {
        self.files.push((gaps, 0));
    }

    #[inline(always)]
    pub fn tell(&mut self, all: &[News], scene: &Scene) {
        for &news in all {
            match news {
                News::Token(tag) => self.token(tag, scene),
                News::Open(_) => {
                    self.unplaced.push(news);
                    self.unplaced_depth += 1;
                }
                News::Close if self.unplaced_depth == 0 => self.deliver(News::Close, scene),
                _ if self.unplaced_depth == 0 => self.deliver(news, scene),
                News::Close => {
                    self.unplaced.push(news);
                    self.unplaced_depth -= 1;
                    if self.unplaced_depth == 0 {
                        self.place_empty(scene);
                    }
                }
                _ => self.unplaced.push(news),
            }
        }
    }

    /// Closes the rules that an error has left open.
    pub fn finish(&mut self, scene: &Scene) {
        self.place_empty(scene);
        (0..self.open.len()).for_each(|_| self.deliver(News::Close, scene));
        self.waiting.release(self.listener.hear);
    }

    #[inline(always)]
    fn token(&mut self, tag: TagId, scene: &Scene) {
        let Reader { input, last, .. } = scene.reader;
        let range = if input.imports().is_empty() {
            let Listener { gaps, offset, .. } = &self.listener;
            gaps.restore(offset + last.start)..gaps.restore(offset + last.end)
        } else {
            self.enter_file(scene.reader)
        };
        self.end = range.start;
        self.place(scene);
        self.end = range.end;
        let text = &scene.heap.bytes()[input.in_heap(last.range())];
        self.emit(EventKind::Token, tag, self.file, range, text, scene);
    }

    /// Gives the range of the last token in its own file.
    #[inline(never)]
    fn enter_file(&mut self, Reader { input, last, .. }: &Reader) -> Range<usize> {
        let (import, start) = input.origin(last.start);
        let start = start + if import.is_none() { self.listener.offset } else { 0 };
        self.files[self.file as usize].1 = self.end;
        self.file = import.map_or(0, |index| index as FileId + 1);
        let gaps = &self.files[self.file as usize].0;
        gaps.restore(start)..gaps.restore(start + last.range().len())
    }

    /// Delivers the news that has waited for a place, as being at `end`.
    #[inline(always)]
    fn place(&mut self, scene: &Scene) {
        for index in 0..self.unplaced.len() {
            match self.unplaced[index] {
                News::Open(tag) => self.deliver(News::Open(tag), scene),
                other => self.deliver_apart(other, scene),
            }
        }
        self.unplaced.clear();
        self.unplaced_depth = 0;
    }

    #[inline(never)]
    fn deliver_apart(&mut self, news: News, scene: &Scene) {
        self.deliver(news, scene);
    }

    #[inline(never)]
    fn place_empty(&mut self, scene: &Scene) {
        self.place(scene);
    }

    #[inline(always)]
    fn deliver(&mut self, news: News, scene: &Scene) {
        let (kind, rule) = match news {
            News::Open(tag) => {
                let rule = OpenRule { tag, file: self.file, start: self.end };
                self.open.push(rule);
                (EventKind::Open, Some(rule))
            }
            News::Wrap(tag) => {
                (EventKind::Wrap, self.open.last().map(|&rule| OpenRule { tag, ..rule }))
            }
            News::Close => (EventKind::Close, self.open.pop()),
            News::Unsettled(item) => return self.waiting.expect_label(item, self.open.len()),
            News::End(end) => {
                return self.waiting.settle(end, self.open.len(), scene.forest, self.listener.hear);
            }
            News::Token(_) => return,
        };
        if let Some(OpenRule { tag, file, start }) = rule {
            let end = if file == self.file { self.end } else { self.files[file as usize].1 };
            self.emit(kind, tag, file, start..end, &[], scene);
        }
    }

    #[inline(always)]
    fn emit(
        &mut self,
        kind: EventKind,
        tag: TagId,
        file: FileId,
        range: Range<usize>,
        text: &[u8],
        scene: &Scene,
    ) {
        let import = (file > 0).then(|| import_name(scene.reader.input.imports(), file)).flatten();
        let tag = &scene.tags[tag as usize];
        // The event is made in each branch, or it would be copied for the call.
        if self.waiting.is_idle() {
            (self.listener.hear)(Event { kind, tag, text, range, import })
        } else {
            let event = Event { kind, tag, text, range, import };
            self.waiting.hold(&event, self.listener.patience, self.listener.hear)
        }
    }
}

fn import_name(imports: &[Import], file: FileId) -> Option<&SmolStr> {
    imports.get(file as usize - 1).map(|import| &import.name)
}
