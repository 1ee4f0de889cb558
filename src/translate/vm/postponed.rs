//! Filters of a text that a macro's hole stands in, which is not known until the macro is used.
//!
//! A filter that gives a text is *postponed*: its result is a new mark, which `endmacro` turns into
//! the filter itself. One that gives anything else is refused, and does not give a wrong answer.

use std::sync::Arc;

use super::MacroUses;
use super::executor::{Done, Executor};
use super::filters::like;
use super::meter::cost;
use crate::bytecode::Operand;
use crate::constant::Constant;
use crate::escape::holes::{self, Role, not_known_yet};
use crate::limits::Limit;
use crate::notation::{Expression, Filter, Search};
use crate::translate::values::{Kind, Value};

/// About what one takes besides its text.
const BYTES_OF_EACH: usize = 256;

pub(crate) struct Postponed {
    /// With its marks.
    pub subject: Arc<[u8]>,
    pub is_output: bool,
    /// A filter or a search, which lacks its first operand.
    pub filter: Expression,
}

impl Executor<'_, '_> {
    #[inline]
    pub(super) fn has_hole(&self, text: Value) -> bool {
        self.macro_uses.fresh_hole.is_some() && holes::has_unknown_text(self.heap.get(text))
    }

    /// Nothing if the filter deals with marks by itself.
    #[cold]
    pub(super) fn postpone_filter(
        &mut self,
        filter: Filter,
        text: Value,
        argument: Operand,
        second: Operand,
    ) -> Done<Option<Value>> {
        let arguments = match filter {
            Filter::Escape(_) | Filter::Upper | Filter::Lower | Filter::Repeat | Filter::String => {
                return Ok(None);
            }
            Filter::Trim | Filter::Entities | Filter::Unurl => Vec::new(),
            Filter::Slice => {
                let (from, to) = self.bounds(argument, second)?;
                let bounds = [from].into_iter().chain(to);
                bounds.map(|bound| Expression::Constant(Constant::Integer(bound))).collect()
            }
            _ => return Err(not_known_yet()),
        };
        let mark = self.postpone(text, Expression::Filter(filter, arguments))?;
        let is_decoded = matches!(filter, Filter::Entities | Filter::Unurl);
        Ok(Some(if is_decoded { mark.retyped(Kind::String) } else { mark }))
    }

    #[cold]
    pub(super) fn postpone_search(
        &mut self,
        search: Search,
        pattern: u32,
        text: Value,
        replacement: Option<Expression>,
    ) -> Done<Value> {
        let pattern = self.program.patterns[pattern as usize].clone();
        self.postpone(text, Expression::Search(search, pattern, Vec::from_iter(replacement)))
    }

    /// A replacement as an expression that means the same when the search is made.
    pub(super) fn replacement(&self, given: Value, is_authors: bool) -> Done<Expression> {
        let text = str::from_utf8(self.heap.get(given)).map_err(|_| not_known_yet())?;
        // A constant would be the author's own, in which `$1` is a group.
        let text = if is_authors { text.to_owned() } else { text.replace('$', "$$") };
        Ok(Expression::Constant(Constant::string(text)))
    }

    fn postpone(&mut self, text: Value, filter: Expression) -> Done<Value> {
        self.meter.spend(cost::DEFINITION + text.len())?;
        let MacroUses { postponed, postponed_bytes, .. } = &mut *self.macro_uses;
        *postponed_bytes += text.len() + BYTES_OF_EACH;
        let what = "the text that waits for the holes of a macro";
        self.meter.limits().check(Limit::ValueSize, *postponed_bytes, what)?;
        let mark = holes::mark(Role::Postponed.number(postponed.len()));
        let subject = self.heap.get(text).into();
        postponed.push(Postponed { subject, is_output: text.is_output(), filter });
        Ok(like(text, Value::string(self.heap.add(&mark))))
    }
}
