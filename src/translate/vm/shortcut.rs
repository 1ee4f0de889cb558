//! The common cases of the common instructions, in the form that is quickest to run.
//!
//! **Invariant.** A shortcut does all that its instruction does, or nothing. In that case the VM
//! goes to `execute`, which defines the instruction.

use std::cell::Cell;
use std::cmp::Ordering;

use super::frame::{Address, Caller, ProgramId};
use crate::notation::{Arithmetic, Comparison, Escape, Filter};
use crate::translate::values::Value;

#[derive(Clone, Copy)]
#[rustfmt::skip]
pub(super) enum Shortcut {
    Unmade,
    /// The instruction has no common case.
    Lacking,
    Move { to: Spot, from: Spot },
    Compute { operator: Arithmetic, to: Spot, left: Spot, right: Spot },

    Jump(Address),
    JumpIf { wanted: bool, value: Spot, target: Address },
    JumpOnOrder { orders: Orders, left: Spot, right: Spot, target: Address },
    JumpOnStart { wanted: bool, text: Spot, start: Spot, target: Address },
    JumpOnPart { wanted: bool, text: Spot, part: Spot, target: Address },
    JumpOnEntry { wanted: bool, key: Spot, map: u32, target: Address },
    JumpUnlessList { value: Spot, target: Address },
    JumpIfAbsent { label: Spot, target: Address },
    Next { to: Spot, list: Spot, counter: Spot, target: Address },

    Save { variable: Spot, global: u32 },
    List { to: Spot, first: u32, count: u32 },
    /// Applies only to a list.
    Append { list: Spot, item: Spot },
    Item { to: Spot, list: Spot, index: Spot },
    Entry { to: Spot, key: Spot, map: u32 },
    SetEntry { key: Spot, from: Spot, map: u32 },
    Length { to: Spot, subject: Spot },
    Trim { to: Spot, text: Spot },
    Slice { to: Spot, text: Spot, start: Spot, end: Spot },
    Filter { filter: Filter, to: Spot, text: Spot, argument: Spot },

    /// These have the index of one of the library's regexes.
    Match { to: Spot, text: Spot, regex: u32 },
    JumpOnMatch { wanted: bool, text: Spot, regex: u32, target: Address },
    /// Applies only if there is nothing to replace.
    Replace { to: Spot, text: Spot, replacement: Spot, regex: u32 },

    /// By its index among the library's short texts.
    Write(u32),
    Emit(Spot),
    EmitRaw(Spot),
    EmitEscaped(Spot, Escape),
    Hold,
    Capture { as_string: bool, to: Spot },

    /// The callee's frame begins at the local `first`, and ends before `top`.
    Call { caller: Caller, first: u32, top: u32, program: ProgramId, address: Address },
    Return(Spot),
    End,
}

const BANKS: usize = 8;

/// Where an operand lies: an index, above its [`Bank`]. Every kind is found the same way, so the
/// processor has nothing to guess.
#[derive(Clone, Copy)]
pub(super) struct Spot(u32);

impl Spot {
    /// Masking the bank then gives its offset in bytes.
    const BANK_SHIFT: u32 = 4;
    const INDEX_SHIFT: u32 = Self::BANK_SHIFT + BANKS.ilog2();

    pub fn new(bank: Bank, index: usize) -> Option<Self> {
        let index = u32::try_from(index << Self::INDEX_SHIFT).ok()?;
        Some(Self(index | (bank as u32) << Self::BANK_SHIFT))
    }

    pub fn on_stack(depth: u32) -> Option<Self> {
        let bank = Bank::StackTop as u32 + depth;
        (bank < BANKS as u32).then_some(Self(bank << Self::BANK_SHIFT))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Bank {
    Locals,
    Globals,
    /// Those that the run has put in its heap so far.
    Constants,
    /// The constants that need no heap.
    Scalars,
    /// One value. Each bank after it has the next one down the semantic stack.
    StackTop,
}

/// The values of each [`Bank`].
pub(super) struct Banks<'b>([&'b [Cell<Value>]; BANKS]);

impl<'b> Banks<'b> {
    #[inline(always)]
    pub fn new(
        [globals, constants, stack]: [&'b mut [Value]; 3],
        scalars: &'b [Cell<Value>],
    ) -> Self {
        let mut banks = [&[][..]; BANKS];
        banks[Bank::Globals as usize] = cells(globals);
        banks[Bank::Constants as usize] = cells(constants);
        banks[Bank::Scalars as usize] = scalars;
        let tops = banks[Bank::StackTop as usize..].iter_mut().zip(cells(stack).iter().rev());
        tops.for_each(|(bank, value)| *bank = std::slice::from_ref(value));
        Self(banks)
    }

    #[inline(always)]
    pub fn set_locals(&mut self, locals: &'b [Cell<Value>]) {
        self.0[Bank::Locals as usize] = locals;
    }

    #[inline(always)]
    pub fn get(&self, spot: Spot) -> Option<&'b Cell<Value>> {
        let spot = spot.0 as usize;
        self.0[(spot >> Spot::BANK_SHIFT) % BANKS].get(spot >> Spot::INDEX_SHIFT)
    }
}

#[inline(always)]
pub(super) fn cells(values: &mut [Value]) -> &[Cell<Value>] {
    Cell::from_mut(values).as_slice_of_cells()
}

/// A bit for each outcome of a comparison on which the jump is taken.
#[derive(Clone, Copy)]
pub(super) struct Orders(u8);

impl Orders {
    pub fn of(comparison: Comparison, wanted: bool) -> Self {
        let all = [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter();
        Self(all.filter(|&order| comparison.holds(order) == wanted).map(Self::bit).sum())
    }

    #[inline(always)]
    fn bit(order: Ordering) -> u8 {
        1 << (order as i8 + 1)
    }

    #[inline(always)]
    pub fn has(self, order: Ordering) -> bool {
        self.0 & Self::bit(order) != 0
    }

    /// Whether it matters only if the two are equal.
    #[inline(always)]
    pub fn asks_equality(self) -> bool {
        self.has(Ordering::Less) == self.has(Ordering::Greater)
    }
}
