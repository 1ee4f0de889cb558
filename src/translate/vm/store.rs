//! Where programs keep their values, and the operands that name those places.

use std::collections::VecDeque;

use super::maps::Map;
use crate::bytecode::{Location, Operand, REGISTERS};
use crate::language::{Dialect, FirstValues};
use crate::translate::values::{Heap, Roots, Value};

/// What a variable was before a `local`, and the frame that gives it back.
pub(super) struct Saved {
    pub global: usize,
    pub value: Value,
    pub base: usize,
    pub depth: usize,
}

impl Saved {
    /// A rule or a template that runs `local` again keeps the value from before the first time.
    #[inline(never)]
    pub fn add_to(self, all: &mut Vec<Self>) {
        let is_own = |it: &&Self| (it.base, it.depth) == (self.base, self.depth);
        if !all.iter().rev().take_while(is_own).any(|it| it.global == self.global) {
            all.push(self);
        }
    }
}

#[derive(Default)]
pub(crate) struct Store {
    /// The frames of the open rules and named templates. Every one holds a valid value at all times.
    pub locals: Vec<Value>,
    /// The registers, and then the variables.
    pub globals: Vec<Value>,
    /// By global: whether a token's guard reads it.
    pub(super) is_guarding: Vec<bool>,
    /// Something that a guard reads has changed since the lookahead was lexed.
    pub has_moved_guards: bool,
    pub stack: Vec<Value>,
    /// The values of tokens, for `fetch`.
    pub queue: VecDeque<Value>,
    pub(super) maps: Vec<Map>,
    pub(super) saved: Vec<Saved>,
    /// The programs' constants, as far as they have been put in the heap since it was collected.
    pub(super) constants: Vec<Value>,
    /// For the text that `append` adds.
    pub(super) scratch: Vec<u8>,
    pub(super) most_values: usize,
}

impl Store {
    /// It is yet to [adopt](Self::adopt) a dialect.
    pub(super) fn new(values: &FirstValues, heap: &mut Heap, most_values: usize) -> Self {
        let registers = [Value::UNSET; REGISTERS as usize].into_iter();
        let globals =
            registers.chain(values.variables.iter().map(|it| heap.constant(it))).collect();
        let maps = values.maps.iter().map(|first| Map::new(first, false)).collect();
        Self { globals, maps, most_values, ..Self::default() }
    }

    /// Makes the variables and maps that are new in `dialect`, and notes which ones guards read.
    pub(super) fn adopt(&mut self, dialect: &Dialect, heap: &mut Heap, has_new_guards: bool) {
        let (variables, maps) =
            (&dialect.programs.variables.entries, &dialect.programs.maps.entries);
        let known = self.globals.len() - REGISTERS as usize;
        self.globals.extend(variables[known..].iter().map(|it| heap.constant(it.1.first_value())));
        let new_maps = maps[self.maps.len()..].iter();
        self.maps.extend(new_maps.map(|(_, it)| Map::new(&it.initial, it.guards_tokens)));
        self.is_guarding.resize(self.globals.len(), false);
        if has_new_guards {
            let flags = self.is_guarding[REGISTERS as usize..].iter_mut();
            flags.zip(variables).for_each(|(flag, (_, variable))| *flag = variable.guards_tokens);
            self.maps
                .iter_mut()
                .zip(maps)
                .for_each(|(map, (_, it))| map.guards_tokens = it.guards_tokens);
        }
    }

    /// Makes sure that there are this many locals.
    #[inline]
    pub fn reach(&mut self, count: usize) {
        if count > self.locals.len() {
            self.grow(count);
        }
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        // Doubling would take a gigabyte too much near the limit on depth.
        let length = count + 256 + count / 8;
        self.locals.reserve_exact(length - self.locals.len());
        self.locals.resize(length, Value::UNSET);
    }

    /// What an operand holds, as it lies there. A constant, or a slot that the stack lacks, is unset.
    #[inline(always)]
    pub fn peek(&self, operand: Operand, base: usize) -> Value {
        let found = match operand.location() {
            Location::Local(index) => self.locals.get(base + index as usize),
            Location::Global(index) => self.globals.get(index as usize),
            Location::Stack(depth) => {
                self.stack.get(self.stack.len().wrapping_sub(1 + depth as usize))
            }
            Location::Small(number) => return Value::integer(number.into()),
            Location::Constant(_) | Location::Nowhere => None,
        };
        found.copied().unwrap_or(Value::UNSET)
    }

    /// The same, with the constants that are kept for a program.
    #[inline(always)]
    pub(super) fn peek_in(&self, operand: Operand, base: usize, first_constant: usize) -> Value {
        if let Some(index) = operand.as_local() {
            return self.locals.get(base + index).copied().unwrap_or(Value::UNSET);
        }
        // Keeps the test above from being merged into a jump table.
        std::hint::cold_path();
        match operand.location() {
            Location::Constant(index) => {
                self.constants.get(first_constant + index as usize).copied().unwrap_or(Value::UNSET)
            }
            _ => self.peek(operand, base),
        }
    }

    pub(super) fn keep_constant(&mut self, index: usize, value: Value) {
        self.constants.resize(self.constants.len().max(index + 1), Value::UNSET);
        self.constants[index] = value;
    }

    /// The place that an operand names, unless a guard reads it.
    #[inline(always)]
    pub(super) fn unguarded(&mut self, operand: Operand, base: usize) -> Option<&mut Value> {
        match operand.location() {
            Location::Local(index) => self.locals.get_mut(base + index as usize),
            Location::Global(index) if index >= REGISTERS && self.is_guarding[index as usize] => {
                None
            }
            Location::Global(index) => self.globals.get_mut(index as usize),
            Location::Stack(depth) => {
                let index = self.stack.len().wrapping_sub(1 + depth as usize);
                self.stack.get_mut(index)
            }
            _ => None,
        }
    }

    /// Leaving a guard's variable as it is keeps the lookahead.
    pub(super) fn set_global(&mut self, index: usize, value: Value, heap: &Heap) {
        const SHORT: usize = 64;
        let old = std::mem::replace(&mut self.globals[index], value);
        let is_same_text = || {
            old.is_flat()
                && old.kind() == value.kind()
                && old.len() <= SHORT
                && heap.get(old) == heap.get(value)
        };
        self.has_moved_guards |=
            self.is_guarding[index] && !((old == value && old.is_simple()) || is_same_text());
    }

    /// Gives back the variables that were saved latest, for as long as `has_ended` says so.
    pub(super) fn restore(&mut self, has_ended: impl Fn(&Saved) -> bool, heap: &Heap) {
        while let Some(saved) = self.saved.pop_if(|saved| has_ended(saved)) {
            self.set_global(saved.global, saved.value, heap);
        }
    }

    pub fn maps(&self) -> &[Map] {
        &self.maps
    }

    /// The bytes of text that it holds outside the heap.
    pub fn key_bytes(&self) -> usize {
        self.maps.iter().map(|map| map.key_bytes).sum()
    }
}

impl Roots for Store {
    fn visit(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        let named = self
            .locals
            .iter_mut()
            .chain(&mut self.globals)
            .chain(self.saved.iter_mut().map(|it| &mut it.value));
        let stacked = self.stack.iter_mut().chain(&mut self.queue);
        named.chain(stacked).chain(self.maps.iter_mut().flat_map(Map::values_mut)).for_each(visit);
    }
}
