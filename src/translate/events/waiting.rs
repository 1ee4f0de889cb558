//! Holds events back while the label of one of them is not settled.

use std::ops::Range;

use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::event::{Event, EventKind, Tag};
use crate::language::{Forest, Item, Label, NodeId};

/// This much of a token's text counts as one more event.
const BYTES_PER_EVENT: usize = 128;

type Hear<'h> = &'h mut dyn FnMut(Event<'_>);

#[derive(Default)]
pub(super) struct Waiting {
    /// Innermost last.
    unsettled: Vec<Unsettled>,
    events: Vec<Held>,
    texts: Vec<u8>,
}

struct Unsettled {
    item: Item,
    /// The index of its event.
    event: usize,
    /// How many rules are open around it.
    depth: usize,
    ends_passed: SmallVec<[NodeId; 2]>,
}

struct Held {
    kind: EventKind,
    tag: Tag,
    text: Range<usize>,
    range: Range<usize>,
    import: Option<SmolStr>,
}

impl Waiting {
    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.unsettled.is_empty()
    }

    /// It is about the next event.
    #[inline(never)]
    pub fn expect_label(&mut self, item: Item, depth: usize) {
        self.unsettled.push(Unsettled {
            item,
            event: self.events.len(),
            depth,
            ends_passed: SmallVec::new(),
        });
    }

    /// Past its `patience` it gives up, and the unsettled labels are left out.
    #[inline(never)]
    pub fn hold(&mut self, event: &Event, patience: usize, hear: Hear) {
        let text = self.texts.len()..self.texts.len() + event.text.len();
        self.texts.extend_from_slice(event.text);
        let (tag, import) = (event.tag.clone(), event.import.cloned());
        self.events.push(Held { kind: event.kind, tag, text, range: event.range(), import });
        if self.events.len() + self.texts.len() / BYTES_PER_EVENT > patience {
            self.release(hear);
        }
    }

    /// The parser has come to this end, with this many rules open.
    #[inline(never)]
    pub fn settle(&mut self, end: NodeId, depth: usize, forest: &Forest, hear: Hear) {
        let is_concerned =
            |it: &Unsettled| it.depth == depth && forest.is_end_for(end, it.item, &it.ends_passed);
        let first = self.unsettled.iter().rposition(|it| !is_concerned(it)).map_or(0, |at| at + 1);
        let settled = self.unsettled.extract_if(first.., |it| {
            it.ends_passed.push(end);
            let Label::Known(label) = forest.label(it.item, &it.ends_passed) else {
                return false;
            };
            if let Some(held) = self.events.get_mut(it.event) {
                held.tag.label = label.map(SmolStr::from);
            }
            true
        });
        settled.for_each(drop);
        if self.is_idle() {
            self.release(hear);
        }
    }

    pub fn release(&mut self, hear: Hear) {
        for Held { kind, tag, text, range, import } in self.events.drain(..) {
            hear(Event {
                kind,
                tag: &tag,
                text: &self.texts[text],
                range,
                import: import.as_ref(),
            });
        }
        self.unsettled.clear();
        self.texts.clear();
    }
}
