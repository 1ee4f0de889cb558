//! Where decoding has dropped bytes, so that an offset in the text can be told as one in the file.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

/// The decoder notes gaps, and whoever reads its text passes them, so few are held at a time.
pub(crate) struct Gaps {
    /// The offsets of the newlines that were CRLF, and the first of those.
    ahead: RefCell<VecDeque<usize>>,
    next: Cell<usize>,
    /// How many bytes were dropped before those.
    passed: Cell<usize>,
}

impl Default for Gaps {
    fn default() -> Self {
        Self { ahead: RefCell::default(), next: usize::MAX.into(), passed: 0.into() }
    }
}

impl Gaps {
    pub(super) fn note_mark(&self, length: usize) {
        self.passed.set(length);
    }

    pub(super) fn note_newline(&self, offset: usize) {
        self.ahead.borrow_mut().push_back(offset);
        self.next.update(|next| next.min(offset));
    }

    /// The offset in the file. No smaller one may be asked for after it.
    #[inline(always)]
    pub fn restore(&self, offset: usize) -> usize {
        if offset > self.next.get() {
            self.pass(offset);
        }
        offset + self.passed.get()
    }

    #[inline(never)]
    fn pass(&self, offset: usize) {
        let mut ahead = self.ahead.borrow_mut();
        while ahead.pop_front_if(|gap| *gap < offset).is_some() {
            self.passed.update(|passed| passed + 1);
        }
        self.next.set(ahead.front().copied().unwrap_or(usize::MAX));
    }
}
