//! What an action's work counts for against the limits, so that they bound time and memory too.

use foldhash::HashSet;

use super::Machine;
use crate::diagnostic::Diagnostic;
use crate::limits::{Limit, Limits};
use crate::notation::Template;
use crate::value::{Output, Value};

/// Handling this many bytes of text counts as one instruction.
pub(super) const BYTES_PER_INSTRUCTION: usize = 16;
/// Showing a message to a person counts as this many instructions.
pub(super) const MESSAGE_COST: usize = 10_000;
/// Texts up to this long are bounded well enough by how many values there may be.
const SHORT_TEXT: usize = 64;
/// A census waits until this many bytes have been handled for each value that the last one met.
const BYTES_PER_VISIT: usize = 256;

#[inline]
pub(super) fn check_work(limits: &Limits, instructions: usize) -> Result<(), Diagnostic> {
    limits.check(Limit::Instructions, instructions, "the work of one action")
}

impl Machine<'_> {
    /// What runs inside another action counts towards that one's limit.
    #[inline]
    pub(super) fn begin_action(&mut self) {
        if self.nesting == 0 {
            self.work = 0;
        }
    }

    #[inline]
    pub(super) fn spend(&mut self, instructions: usize) -> Result<(), Diagnostic> {
        self.work += instructions;
        check_work(&self.limits, self.work)
    }

    /// Accounts for making or reading a string of this length.
    #[inline]
    pub(super) fn charge(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.limits.check(Limit::ValueSize, bytes, "a string")?;
        self.handle(bytes)
    }

    /// Accounts for going over this much text, which may have been copied and kept.
    #[inline]
    pub(super) fn handle(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        match self.store.until_census.checked_sub(bytes) {
            Some(left) => self.store.until_census = left,
            None => self.take_census()?,
        }
        self.spend(bytes / BYTES_PER_INSTRUCTION)
    }

    /// Accounts for a template's text, and for each of its parts as for an instruction.
    #[inline]
    pub(super) fn handle_template(&mut self, template: &Template) -> Result<(), Diagnostic> {
        self.work += template.parts.len();
        self.handle(template.span.range.len())
    }

    /// Values share their text and carry no count of it, so now and then it is added up.
    #[cold]
    fn take_census(&mut self) -> Result<(), Diagnostic> {
        let mut census = Census::default();
        let values = self.store.values().chain(self.labels.values()).chain(&self.arguments);
        values.for_each(|value| census.value(value));
        self.store.maps.iter().flat_map(|map| map.keys()).for_each(|key| census.text(key));
        let most = self.limits.get(Limit::HeldText);
        self.store.until_census = (most / 8).max(census.visits * BYTES_PER_VISIT);
        self.limits.check(Limit::HeldText, census.bytes, "the text that all values hold")
    }
}

#[derive(Default)]
struct Census {
    seen: HashSet<*const u8>,
    bytes: usize,
    visits: usize,
}

impl Census {
    fn text(&mut self, text: &str) {
        self.visits += 1;
        if text.len() > SHORT_TEXT && self.seen.insert(text.as_ptr()) {
            self.bytes += text.len();
        }
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::String(text) | Value::Identifier(text) => self.text(text),
            Value::Output(output) => self.output(output),
            _ => self.visits += 1,
        }
    }

    fn output(&mut self, output: &Output) {
        let mut pending: smallvec::SmallVec<[_; 4]> = smallvec::smallvec![output];
        while let Some(output) = pending.pop() {
            match output {
                Output::Flat(text) => self.text(text),
                Output::Spliced(rope) if self.seen.insert(std::sync::Arc::as_ptr(rope).cast()) => {
                    self.bytes += rope.own_size();
                    pending.extend(rope.parts());
                }
                Output::Spliced(_) => self.visits += 1,
            }
        }
    }
}
