//! The common cases of the instructions that go straight on: integers, and texts with nothing to escape.
//!
//! The parser's loop tries this in place of starting the VM. It either does all of an instruction or
//! nothing, and leaves every other case and every error to `execute`.

use super::arithmetic;
use super::store::Store;
use crate::bytecode::{Escaping, Instruction, Location, Operand};
use crate::notation::{Arithmetic, Escape};
use crate::translate::output::Output;
use crate::translate::values::{Heap, Value};

/// Whether [`Store::try_execute`] can ever do this instruction.
pub(crate) fn has_quick_case(instruction: Instruction) -> bool {
    operands(instruction, &mut |operand| operand).is_some()
}

/// The instruction with `change` applied to its operands, if it has a quick case.
pub(crate) fn operands(
    mut instruction: Instruction,
    change: &mut dyn FnMut(Operand) -> Operand,
) -> Option<Instruction> {
    let all: &mut [&mut Operand] = match &mut instruction {
        Instruction::Move { to, from } => &mut [to, from],
        Instruction::Unset { to } | Instruction::Pop { to } => &mut [to],
        Instruction::Push { from }
        | Instruction::Put { from }
        | Instruction::Emit {
            escaping: Escaping::Language | Escaping::Filter(Escape::None),
            from,
        } => &mut [from],
        Instruction::Integer { to, left, right, .. }
        | Instruction::Compute { to, left, right, .. } => &mut [to, left, right],
        _ => return None,
    };
    let is_quick = all
        .iter()
        .all(|operand| !matches!(operand.location(), Location::Constant(_) | Location::Nowhere));
    all.iter_mut().for_each(|operand| **operand = change(**operand));
    is_quick.then_some(instruction)
}

/// The result, if both values are integers and it is one too.
#[inline(always)]
pub(crate) fn try_compute(operator: Arithmetic, left: Value, right: Value) -> Option<Value> {
    arithmetic::checked(operator, left.as_integer()?, right.as_integer()?).map(Value::integer)
}

impl Store {
    /// Gives false if it has left the instruction undone.
    #[inline(always)]
    pub fn try_execute(
        &mut self,
        instruction: &Instruction,
        base: usize,
        heap: &mut Heap,
        output: &mut Output,
    ) -> bool {
        match *instruction {
            Instruction::Move { to, from } => self.try_move(to, from, base),
            Instruction::Unset { to } => self.try_set(to, base, Value::UNSET),
            Instruction::Push { from } => self.try_push(self.peek(from, base)),
            Instruction::Pop { to } => self.try_pop(to, base),
            Instruction::Integer { operator, to, left, right }
            | Instruction::Compute { operator, to, left, right } => {
                self.try_compute(operator, to, [left, right], base)
            }
            Instruction::Emit { escaping, from } => {
                output.try_emit(self.peek(from, base), escaping, heap)
            }
            Instruction::Put { from } => {
                self.peek(from, base).as_integer().is_some_and(|it| output.try_write_integer(it))
            }
            _ => false,
        }
    }

    #[inline(always)]
    pub fn try_set(&mut self, to: Operand, base: usize, value: Value) -> bool {
        self.unguarded(to, base).map(|place| *place = value).is_some()
    }

    #[inline(always)]
    fn try_move(&mut self, to: Operand, from: Operand, base: usize) -> bool {
        let value = self.peek(from, base);
        value.is_simple() && self.try_set(to, base, value)
    }

    #[inline(always)]
    pub fn try_push(&mut self, value: Value) -> bool {
        let fits = value.is_simple() && self.stack.len() < self.most_values;
        if fits {
            self.stack.push(value);
        }
        fits
    }

    #[inline(always)]
    fn try_pop(&mut self, to: Operand, base: usize) -> bool {
        let top = self.stack.last().copied().filter(|top| top.is_simple());
        top.is_some_and(|top| self.try_set(to, base, top)) && self.stack.pop().is_some()
    }

    #[inline(always)]
    fn try_compute(
        &mut self,
        operator: Arithmetic,
        to: Operand,
        [left, right]: [Operand; 2],
        base: usize,
    ) -> bool {
        let result = try_compute(operator, self.peek(left, base), self.peek(right, base));
        result.is_some_and(|result| self.try_set(to, base, result))
    }

    /// `pop r; add s0, r` and its like, which is how a stack machine computes.
    #[inline(always)]
    pub fn try_combine(&mut self, operator: Arithmetic, register: u8) -> bool {
        let [.., left, right] = &mut self.stack[..] else { return false };
        let (Some(first), Some(second)) = (left.as_integer(), right.as_integer()) else {
            return false;
        };
        let Some(result) = arithmetic::checked(operator, first, second) else { return false };
        (*left, self.globals[usize::from(register)]) =
            (Value::integer(result), Value::integer(second));
        self.stack.pop().is_some()
    }
}
