//! The instructions on lists and maps, and `append`.
//!
//! A list is a value: changing one never shows in another place that held it. It is copied only
//! when it is changed after it has been put in a second place, so a stack costs constant time a step.

use std::collections::VecDeque;

use super::arithmetic::{self, integer};
use super::executor::{Done, Executor};
use super::meter::cost;
use crate::bytecode::Operand;
use crate::diagnostic::{Diagnostic, codes};
use crate::escape::{self, Markup};
use crate::limits::Limit;
use crate::notation::Escape;
use crate::translate::values::{Kind, Marks, Value};

const KEPT_SCRATCH: usize = 64 << 10;

impl Executor<'_, '_> {
    pub(super) fn new_list(&mut self, items: VecDeque<Value>) -> Done<Value> {
        self.meter.count(items.len(), "a list")?;
        self.meter.spend(cost::LIST + items.len())?;
        Ok(self.heap.list(items))
    }

    pub(super) fn list(&mut self, first: u32, count: u32) -> Done<Value> {
        let items = (first..first + count)
            .map(|index| self.read(Operand::local(index)))
            .collect::<Done<_>>()?;
        self.new_list(items)
    }

    pub(super) fn joined_lists(&mut self, lists: [Value; 2]) -> Done<Value> {
        let items: VecDeque<_> =
            lists.iter().flat_map(|&list| self.heap.items(list)).copied().collect();
        items.iter().for_each(|&item| _ = self.heap.share(item));
        self.new_list(items)
    }

    pub(super) fn must_be_list(&self, value: Value) -> Done<Value> {
        if value.is(Kind::List) {
            return Ok(value);
        }
        let error = self.heap.wrong_type("a list", value);
        Err(match value.is_text() {
            true => error.help(
                "`|slice(from, to)` gives a part of a text, and `|split(\",\")` makes a list of it",
            ),
            false => error.help("a list starts as `[]`"),
        })
    }

    /// The list that an operand names, once nothing else does.
    fn own_list(&mut self, operand: Operand) -> Done<Value> {
        let list = self.read(operand).and_then(|value| self.must_be_list(value))?;
        let (own, copied) = self.heap.own(list);
        self.meter.spend(copied)?;
        self.assign(operand, own).map(|()| own)
    }

    /// A negative index counts from the end.
    fn position(&mut self, list: Value, index: Operand) -> Done<usize> {
        let (index, length) = (self.read(index)?, self.heap.items(list).len());
        let index = integer(index, self.heap)?;
        let position = if index < 0 {
            length.checked_add_signed(index as isize)
        } else {
            Some(index as usize)
        };
        position.filter(|&position| position < length).ok_or_else(|| {
            Diagnostic::new(codes::INDEX, format!("there is no item {index} in a list of {length}"))
                .note("the first item is 0, and the last is -1")
        })
    }

    pub(super) fn item(&mut self, list: Operand, index: Operand, lends: bool) -> Done<Value> {
        let list = if lends {
            self.own_list(list)?
        } else {
            self.read(list).and_then(|it| self.must_be_list(it))?
        };
        let position = self.position(list, index)?;
        let item = self.heap.items(list)[position];
        Ok(if lends { item } else { self.heap.share(item) })
    }

    pub(super) fn set_item(
        &mut self,
        list: Operand,
        index: Operand,
        from: Operand,
        lends: bool,
    ) -> Done {
        let value = if lends { self.read(from)? } else { self.copy(from)? };
        let list = self.own_list(list)?;
        let position = self.position(list, index)?;
        self.heap.items_mut(list)[position] = value;
        Ok(())
    }

    pub(super) fn remove_item(&mut self, list: Operand, index: Operand) -> Done {
        let list = self.own_list(list)?;
        let (position, items) = (self.position(list, index)?, self.heap.items_mut(list));
        items.remove(position);
        self.meter.spend(position.min(items.len() - position))
    }

    /// Gives false once the list in this local has no more items.
    pub(super) fn next_item(&mut self, to: Operand, list: u32) -> Done<bool> {
        let (counter, list) = (self.base + list as usize + 1, self.read(Operand::local(list))?);
        let (list, index) = (self.must_be_list(list)?, self.store.locals[counter].index());
        let Some(&item) = self.heap.items(list).get(index) else { return Ok(false) };
        self.store.locals[counter] = Value::integer(index as i64 + 1);
        let item = self.heap.share(item);
        self.assign(to, item).map(|()| true)
    }

    pub(super) fn has_item(&mut self, list: Value, wanted: Value) -> Done<bool> {
        for index in 0..self.heap.items(self.must_be_list(list)?).len() {
            if self.are_equal(self.heap.items(list)[index], wanted)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A text equals a number that is spelt the same. Lists nest without bound, so this does not recurse.
    pub(super) fn are_equal(&mut self, left: Value, right: Value) -> Done<bool> {
        let mut pending: smallvec::SmallVec<[_; 2]> = smallvec::smallvec![[left, right]];
        while let Some(sides @ [left, right]) = pending.pop() {
            self.meter.spend(cost::ALLOCATION)?;
            let is_equal = match sides.map(Value::kind) {
                [Kind::List, Kind::List] => {
                    let [left, right] = sides.map(|side| self.heap.items(side));
                    pending.extend(left.iter().zip(right).map(|(&left, &right)| [left, right]));
                    self.meter.add(left.len().min(right.len()));
                    left.len() == right.len()
                }
                [Kind::List | Kind::Place, _] | [_, Kind::List | Kind::Place] => left == right,
                _ if left.is_text() || right.is_text() => {
                    let [left, right] = [self.text(left)?, self.text(right)?];
                    self.heap.get(left) == self.heap.get(right)
                }
                _ => {
                    let [left, right] = arithmetic::numbers(sides, self.heap)?;
                    arithmetic::compare(left, right, self.heap)?.is_eq()
                }
            };
            if !is_equal {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Where output meets a string, the string is escaped and the result is output.
    pub(super) fn append(&mut self, own: Operand, more: Operand) -> Done<Value> {
        let (more, value) = (self.copy(more)?, self.read(own)?);
        if value.is(Kind::List) {
            let list = self.own_list(own)?;
            self.heap.items_mut(list).push_back(more);
            return self.meter.count(self.heap.items(list).len(), "a list").map(|()| list);
        } else if !value.is_text() {
            return Err(self
                .heap
                .wrong_type("a string", value)
                .help("start it as `\"\"` or as `[]`, with `=` or under `[Variables]`"));
        }
        let (mut text, more_text) = (self.heap.flat(value)?, self.text(more)?);
        if more.is_output() && !value.is_output() {
            text = self.escaped(text, self.output.escape())?;
        }
        let escape = if value.is_output() && !more.is_output() {
            self.output.escape()
        } else {
            Escape::None
        };
        let added = &mut self.store.scratch;
        added.clear();
        added.shrink_to(KEPT_SCRATCH);
        let is_rewritten = escape::write(added, self.heap.get(more_text), escape, Markup::CONTENT);
        self.meter.limits().check(Limit::ValueSize, text.len() + added.len(), "a string")?;
        let whole = self.heap.append(text.range(), added);
        self.meter.make(if whole.start == text.range().start {
            added.len()
        } else {
            whole.len()
        })?;
        let escapes = [
            if is_rewritten { escape } else { Escape::None },
            text.marks().escaped(),
            more.marks().escaped(),
        ];
        let escaped = escapes
            .into_iter()
            .find(|&it| it != Escape::None && text.is_output())
            .unwrap_or(Escape::None);
        Ok(Value::text(text.kind(), Marks::of_output(0, escaped), whole))
    }

    fn key(&mut self, operand: Operand) -> Done<Value> {
        self.meter.add(cost::ALLOCATION);
        self.read_text(operand)
    }

    pub(super) fn has_entry(&mut self, map: u32, key: Operand) -> Done<bool> {
        let key = self.key(key)?;
        Ok(self.store.maps[map as usize].contains(self.heap.get(key)))
    }

    pub(super) fn entry(&mut self, map: u32, key: Operand, lends: bool) -> Done<Value> {
        let key = self.key(key)?;
        let value = self.store.maps[map as usize].get(key, self.heap).unwrap_or(Value::EMPTY);
        Ok(if lends { value } else { self.heap.share(value) })
    }

    pub(super) fn set_entry(&mut self, map: u32, key: Operand, from: Operand, lends: bool) -> Done {
        let key = self.key(key)?;
        let value = if lends { self.read(from)? } else { self.copy(from)? };
        let map = &mut self.store.maps[map as usize];
        map.set(key, value, self.heap, self.meter);
        self.store.has_moved_guards |= map.guards_tokens;
        self.meter.count(map.len(), "a map")
    }

    /// With no key, removes all.
    pub(super) fn remove_entry(&mut self, map: u32, key: Option<Operand>) -> Done {
        let key = key.map(|key| self.key(key)).transpose()?;
        let map = &mut self.store.maps[map as usize];
        match key {
            Some(key) => map.remove(self.heap.get(key)),
            None => map.clear(),
        }
        self.store.has_moved_guards |= map.guards_tokens;
        Ok(())
    }

    pub(super) fn keys(&mut self, map: u32) -> Done<Value> {
        let keys = self.store.maps[map as usize].keys();
        self.meter.spend(keys.iter().map(|key| 2 * cost::FILTER + key.len() / 16).sum())?;
        let items = keys.into_iter().map(|key| Value::string(self.heap.add(key))).collect();
        self.new_list(items)
    }
}
