//! Puts templates and short actions straight into a run of operations.

use std::sync::Arc;

use super::code::Op;
use super::compile::Compiler;
use crate::language::{Origin, Segment};
use crate::notation::{Expression, Instruction, Opcode, Operand, Part, Template};

const LONGEST_INLINED: usize = 16;

impl Compiler<'_> {
    pub(super) fn write(&mut self, text: &str) {
        if let Some(&mut Op::Write(index)) = self.last_op() {
            self.code.texts[index as usize].push_str(text);
        } else if !text.is_empty() {
            self.code.texts.push(text.to_owned());
            self.emit(Op::Write(self.code.texts.len() as u32 - 1));
        }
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
        let Expression::Label(label) = expression else { return false };
        matches!(&label.sources[..], [only]
            if only.taken.is_empty() && only.group.is_none() && self.deferred.last() == Some(&Op::Keep(only.slot)))
    }

    fn instruction(&mut self, segment: &Arc<Segment>, offset: usize) {
        let Instruction { opcode, operands, .. } = &segment.instructions[offset];
        let body = self.code.add_body(segment, offset);
        let last = self.last_op().copied();
        let op = match (*opcode, &operands[..]) {
            (Opcode::Writeln, _) => return self.write("\n"),
            (Opcode::Emit, [Operand::Template(template)]) => return self.template(template, body),
            (Opcode::Fetch, &[Operand::Register(register)]) if last == Some(Op::Queue) => {
                self.code.ops.pop();
                Op::QueueAndFetch { register: register as u8, body }
            }
            (Opcode::Integer(operator), &[Operand::Slot(0), Operand::Register(register)])
                if last
                    == Some(Op::Pop { register: register as u8, body: body.wrapping_sub(1) }) =>
            {
                self.code.ops.pop();
                Op::Combine { operator, register: register as u8, body }
            }
            (Opcode::Push { .. }, [Operand::Expression(label)]) if self.is_last_token(label) => {
                Op::PushToken { body }
            }
            (Opcode::Push { moving: false }, &[Operand::Register(register)]) => {
                Op::Push { register: register as u8, body }
            }
            (Opcode::Put { moving: false }, &[Operand::Register(register)]) => {
                Op::Put { register: register as u8, body }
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
                Part::Value(_) => self.emit_exact(Op::WritePart { body, part: index }),
            }
        }
    }
}
