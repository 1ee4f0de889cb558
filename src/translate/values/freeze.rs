//! Copies values out of the heap, so that they outlive their run.

use super::{Heap, Kind, Value};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, codes};
use crate::limits::{Limit, Limits};

/// Whatever walks or drops a constant recurses.
const DEEPEST_LIST: usize = 500;

/// Values may share their texts and lists, and the copies do not, so their size is counted.
pub(crate) struct Freezer<'a> {
    heap: &'a Heap,
    limits: &'a Limits,
    size: usize,
}

impl<'a> Freezer<'a> {
    pub fn new(heap: &'a Heap, limits: &'a Limits) -> Self {
        Self { heap, limits, size: 0 }
    }

    /// About how many bytes all copies take.
    pub fn size(&self) -> usize {
        self.size
    }

    /// A place, which means nothing outside its run, becomes the empty text.
    pub fn freeze(&mut self, value: Value) -> Result<Constant, Diagnostic> {
        self.at_depth(value, 0)
    }

    fn at_depth(&mut self, value: Value, depth: usize) -> Result<Constant, Diagnostic> {
        let heap = self.heap;
        self.size += size_of::<Constant>() + if value.is_text() { value.len() } else { 0 };
        self.limits.check(Limit::HeldText, self.size, "what is kept of a run")?;
        Ok(match value.kind() {
            Kind::List if depth == DEEPEST_LIST => {
                let message = format!("a list that is kept nests deeper than the limit of {depth}");
                return Err(Diagnostic::new(codes::LIMIT, message));
            }
            Kind::List => {
                let items = heap.items(value).iter().map(|&item| self.at_depth(item, depth + 1));
                Constant::List(items.collect::<Result<_, _>>()?)
            }
            Kind::Output | Kind::Rope => {
                let pieces: Vec<_> = heap.pieces(value).map(|piece| &heap.bytes()[piece]).collect();
                Constant::Output(pieces.concat().into())
            }
            _ => value.as_scalar().unwrap_or_else(|| Constant::string(heap.lossy(value))),
        })
    }
}
