//! What a phrase has written or returned, for an editor.

use super::{Event, Snapshot, Step};

impl Snapshot<'_, '_> {
    /// All output that has not reached the target, whether a capture holds it or not.
    pub fn unsent_text(&self) -> Vec<u8> {
        self.parts.output.unsent_text(&self.parts.heap)
    }

    /// The value of the rule that has just ended, for a person to read.
    pub fn returned(&self, event: &Event) -> Option<String> {
        let forest = &self.dialect().forest;
        let has_ended = matches!(event.step, Step::Left | Step::Recurred);
        let slot = self.parser.stack.base + self.parser.code.calls[self.call].shift as usize;
        let value = self.parts.vm.store.locals.get(slot)?;
        (has_ended && forest.trees(forest[event.node].owner).returns)
            .then(|| self.parts.heap.shown(*value))
    }
}
