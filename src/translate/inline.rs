//! Puts templates and short actions straight into a run of operations.

use std::sync::Arc;

use super::code::Op;
use super::compile::Compiler;
use super::store::Cell;
use crate::language::{Origin, Segment};
use crate::notation::{Escape, Expression, Filter, Instruction, Opcode, Operand, Part, Template};

const LONGEST_INLINED: usize = 16;
const MOST_PARTS: usize = 1000;

impl Compiler<'_> {
    pub(super) fn write(&mut self, text: &str) {
        let before = match self.last_op() {
            Some(&mut Op::Write(before)) => self.code.ops.pop().and(Some(before)),
            _ if text.is_empty() => return,
            _ => None,
        };
        let constant = self.code.add_constant(before, text);
        self.emit(Op::Write(constant));
    }

    /// Takes back the last operation if it is a `Consume`, for the next one to do its work.
    fn takes_over_consume(&mut self) -> bool {
        self.last_op().is_some_and(|op| *op == Op::Consume) && self.code.ops.pop().is_some()
    }

    /// Emits the program at `offset` if it runs straight through and leaves the lookahead alone.
    pub(super) fn inline(&mut self, segment: &Arc<Segment>, offset: usize) -> bool {
        let rest = &segment.instructions[offset..];
        let returns =
            rest.iter().take(LONGEST_INLINED).position(|next| next.opcode == Opcode::Return);
        let ends = (!matches!(segment.origin, Origin::Stream(_))).then_some(rest.len());
        let longest = LONGEST_INLINED.min(self.demands.most_instructions);
        let Some(length) = returns.or(ends).filter(|&length| length < longest) else {
            return false;
        };
        if !rest[..length].iter().all(|instruction| self.is_simple(segment, instruction)) {
            return false;
        }
        (offset..offset + length).for_each(|offset| self.instruction(segment, offset));
        true
    }

    fn is_simple(&self, segment: &Segment, instruction: &Instruction) -> bool {
        let programs = &self.dialect.programs;
        let is_simple = match instruction.opcode {
            // With an empty queue it lexes, and a contextual lexer must know where the parser is.
            Opcode::Fetch => !self.dialect.settings().contextual,
            Opcode::MapSet | Opcode::MapDel | Opcode::MapClear => !programs.maps_guard_tokens,
            opcode => opcode.only_computes(),
        };
        is_simple
            && instruction.operands.iter().all(|operand| match operand {
                Operand::Variable(variable) => {
                    !programs.variables.entries[variable.id].1.guards_tokens
                }
                Operand::Template(_) | Operand::Expression(_) => !segment.may_switch,
                _ => true,
            })
    }

    /// Whether the expression is a label on the token just consumed, which need not be kept yet.
    fn is_last_token(&self, expression: &Expression) -> bool {
        only_slot(expression).is_some_and(|slot| self.deferred.last() == Some(&Op::Keep(slot)))
    }

    fn instruction(&mut self, segment: &Arc<Segment>, offset: usize) {
        let Instruction { opcode, operands, .. } = &segment.instructions[offset];
        let body = self.code.add_body(segment, offset);
        let last = self.last_op().copied();
        let op = match (*opcode, &operands[..]) {
            (Opcode::Writeln, _) => return self.write("\n"),
            (Opcode::Emit, [Operand::Template(template)]) if template.parts.len() <= MOST_PARTS => {
                return self.template(template, body);
            }
            (Opcode::Fetch, &[Operand::Register(register)]) if last == Some(Op::Queue) => {
                self.code.ops.pop();
                let consumes = self.takes_over_consume();
                Op::QueueAndFetch {
                    consumes,
                    pushes: false,
                    moving: false,
                    register: register as u8,
                    body,
                }
            }
            (Opcode::Integer(operator), &[Operand::Slot(0), Operand::Register(register)])
                if last
                    == Some(Op::Pop { register: register as u8, body: body.wrapping_sub(1) }) =>
            {
                self.code.ops.pop();
                Op::Combine { operator, register: register as u8, body }
            }
            (Opcode::Push { .. }, [Operand::Expression(label)]) if self.is_last_token(label) => {
                Op::PushToken { consumes: self.takes_over_consume(), body }
            }
            (Opcode::Push { moving: moves }, &[Operand::Register(pushed)])
                if let Some(Op::QueueAndFetch {
                    pushes: pushes @ false,
                    moving,
                    register,
                    body: fetch,
                    ..
                }) = self.last_op()
                    && (usize::from(*register), *fetch + 1) == (pushed, body) =>
            {
                return (*pushes, *moving) = (true, moves);
            }
            (Opcode::Push { moving }, [from]) if let Some(from) = Cell::of(from) => {
                Op::Push { from, moving, body }
            }
            (Opcode::Put { moving }, [from]) if let Some(from) = Cell::of(from) => {
                Op::Put { from, moving, body }
            }
            (Opcode::Integer(operator) | Opcode::Step(operator), [own, other @ ..])
                if let Some(own) = Cell::of(own)
                    && let Some(other) = other.first().map_or(Some(Cell::Small(1)), Cell::of) =>
            {
                Op::Compute { operator, own, other, body }
            }
            (Opcode::Pop, &[Operand::Register(register)]) => {
                Op::Pop { register: register as u8, body }
            }
            _ if operands.iter().any(|operand| {
                matches!(operand, Operand::Template(_) | Operand::Expression(_))
            }) =>
            {
                return self.emit_exact(Op::Execute(body));
            }
            _ => Op::Execute(body),
        };
        self.emit(op);
    }

    fn template(&mut self, template: &Template, body: u32) {
        for (index, part) in (0..).zip(&template.parts) {
            match part {
                Part::Text(text) => self.write(text),
                Part::Value(label) if self.is_last_token(label) => self.emit(Op::WriteToken),
                Part::Value(Expression::Filter(Filter::Escape(Escape::None), label))
                    if self.is_last_token(&label[0]) =>
                {
                    self.emit(Op::WriteRawToken);
                }
                Part::Value(expression) => self.emit_exact(match only_slot(expression) {
                    Some(slot) => Op::WriteLabel { slot, body, part: index },
                    None => Op::WritePart { body, part: index },
                }),
            }
        }
    }
}

/// The slot of an expression that is a label on one item, and nothing more.
fn only_slot(expression: &Expression) -> Option<u32> {
    let Expression::Label(label) = expression else { return None };
    let [only] = &label.sources[..] else { return None };
    (only.taken.is_empty() && only.group.is_none()).then_some(only.slot)
}
