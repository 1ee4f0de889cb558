//! Puts templates and short actions straight into a run.
//!
//! **Invariant.** The operations made here do what the action's instructions do, in their order,
//! and each knows which instruction it starts at. So wherever a quick case does not apply, the VM
//! can run the action on from there, and the parser goes on after its last operation.
//!
//! `` `<b>${x}</b>` `` becomes `Write`, `Emit`, `Write`. If `x` is long, the VM runs the
//! `Emit` and the `Write` after it. All fusing of instructions is done here, in `fuse`.

use std::sync::Arc;

use super::Action;
use super::compile::Compiler;
use super::op::{ActionId, Op, Step};
use crate::bytecode::{Escaping, FixedText, Instruction, Location, Operand, Program, REGISTERS};
use crate::language::{Edge, NodeId};
use crate::translate::output::Output;
use crate::translate::vm::{has_quick_case, with_operands};

const LONGEST_INLINED: usize = 32;

impl Compiler<'_> {
    /// An action, an output terminal or a template.
    pub(super) fn effect(&mut self, from: NodeId, to: NodeId) {
        let (dialect, settings) = (self.dialect, self.dialect.settings());
        if settings.all_aheads {
            let site = self.site(from);
            self.emit_exact(Op::Vet(site));
        }
        self.observe(Step::Acting, to);
        match &dialect.forest[to].edge {
            Edge::OutTerm(id) if !settings.ignore_out_terms => {
                self.write(dialect.shape(*id).map_or("", |shape| shape).as_bytes(), None);
            }
            Edge::Action(id) if !settings.ignore_actions => {
                if let Some((program, start)) = dialect.programs.program(*id) {
                    // Its temporaries lie above the slots of any rule that it may stand in.
                    self.action(to, program, start, dialect.forest[to].slot);
                }
            }
            Edge::Effect(program) if !program.is_ignored(settings) => {
                self.action(to, program, 0, 0)
            }
            _ => {}
        }
    }

    fn action(&mut self, node: NodeId, program: &Arc<Program>, start: usize, first_slot: u32) {
        let body = self.straight_body(program, start);
        if body.is_none() {
            self.push_chains();
        }
        self.slot(first_slot + program.temporaries.end);
        let (id, shift) = (self.code.actions.len() as ActionId, self.shift() + first_slot);
        let action =
            Action { program: self.library.id(program), start, shift, point: self.point(node) };
        self.code.actions.push(action);
        let Some(body) = body else {
            // It may drop the lookahead.
            self.known = None;
            if let Instruction::JumpIf { wanted, value, target } = program.code[start]
                && program.code.get(target as usize) == Some(&Instruction::End)
                && !self.code.demands().is_observed
            {
                self.emit(Op::SkipIf { wanted, value: value.shifted(shift) });
            }
            return self.emit(Op::Perform(id));
        };
        let may_fail = body.iter().any(|it| !matches!(it, Instruction::Write { .. }));
        for (index, &instruction) in (start as u32..).zip(body) {
            let source = may_fail.then_some((id, index));
            match instruction {
                Instruction::Nop => {}
                Instruction::Write { text } => self.write(&program.texts[text.range()], source),
                _ => self.fuse(
                    with_operands(instruction, &mut |it| it.shifted(shift)).unwrap_or(instruction),
                    source,
                ),
            }
        }
    }

    /// The action's instructions, if it runs straight through and leaves the lookahead alone.
    fn straight_body<'p>(&self, program: &'p Program, start: usize) -> Option<&'p [Instruction]> {
        let demands = self.code.demands();
        let rest =
            program.code[start..].iter().take(LONGEST_INLINED.min(demands.most_instructions));
        let body =
            &program.code[start..][..rest.clone().position(|&next| next == Instruction::End)?];
        let is_guarding = |operand: Operand| match operand.location() {
            Location::Global(index) if index >= REGISTERS => {
                self.dialect.programs.variables.entries[(index - REGISTERS) as usize]
                    .1
                    .guards_tokens
            }
            _ => false,
        };
        let is_straight = |(index, &instruction): (usize, &Instruction)| match instruction {
            Instruction::Nop | Instruction::Write { .. } => true,
            // With an empty queue it lexes, and a contextual lexer must know where the parser is.
            Instruction::Fetch { to } => {
                index == 0
                    && self.last_op() == Some(Op::Queue)
                    && !self.dialect.settings().contextual
                    && matches!(to.location(), Location::Global(..REGISTERS))
            }
            Instruction::Move { to, .. }
            | Instruction::Unset { to }
            | Instruction::Pop { to }
            | Instruction::Integer { to, .. }
            | Instruction::Compute { to, .. }
                if is_guarding(to) =>
            {
                false
            }
            _ => has_quick_case(instruction),
        };
        (!demands.is_observed && body.iter().enumerate().all(is_straight)).then_some(body)
    }

    fn write(&mut self, text: &[u8], source: super::Source) {
        let is_apart = Output::may_join(text, self.dialect.settings().escape);
        // The VM must not be left to write a text that has been joined to another action's.
        let before = match self.ops.last() {
            _ if text.is_empty() => return,
            Some(&(Op::Write(before), earlier))
                if earlier.is_none_or(|it| Some(it.0) == source.map(|it| it.0)) =>
            {
                Some((before, earlier))
            }
            _ => None,
        };
        self.ops.pop_if(|_| before.is_some());
        let joined = FixedText::add(&mut self.code.texts, before.map(|it| it.0), text);
        let op =
            if is_apart && before.is_none() { Op::WriteApart(joined) } else { Op::Write(joined) };
        self.ops.push((op, before.map_or(source, |it| it.1)));
    }

    /// Emits an instruction, as one operation with the one before it if that is a common pair.
    fn fuse(&mut self, instruction: Instruction, source: super::Source) {
        let (last, last_source) = self.ops.last().copied().unwrap_or((Op::Finish, None));
        let is_same_action = last_source.map(|it| it.0) == source.map(|it| it.0);
        let fused = match (last, instruction) {
            (Op::Do(before), Instruction::Integer { operator, to, left, right })
                if let Instruction::Pop { to: popped } =
                    self.code.instructions[before as usize]
                    && let Location::Global(register @ ..REGISTERS) = popped.location()
                    && (to, left, right) == (Operand::stack(0), Operand::stack(0), popped)
                    && is_same_action =>
            {
                (Op::Combine { operator, register: register as u8 }, last_source)
            }
            (Op::Take(slot), Instruction::Push { from }) if from == Operand::local(slot) => {
                (Op::TakeAndPush(slot), source)
            }
            (Op::Take(slot), Instruction::Move { to, from })
                if let Location::Local(to) = to.location()
                    && from == Operand::local(slot) =>
            {
                (Op::TakeAndCopy { slot, to }, source)
            }
            (Op::Queue, Instruction::Fetch { to }) => (Op::Fetch { pushes: false, to }, source),
            (Op::Fetch { pushes: false, to }, Instruction::Push { from })
                if from == to && is_same_action =>
            {
                (Op::Fetch { pushes: true, to }, last_source)
            }
            _ => {
                let op = self.specialised(instruction);
                return self.ops.push((op, source));
            }
        };
        self.ops.pop();
        self.ops.push(fused);
    }

    fn specialised(&mut self, instruction: Instruction) -> Op {
        use Location::{Local, Small};
        match instruction {
            Instruction::Move { to, from } => match (to.location(), from.location()) {
                (Local(to), Local(from)) => return Op::Copy { to, from },
                (Local(to), Small(number)) => return Op::Set { to, number },
                _ => {}
            },
            Instruction::Compute { operator, to, left, right } => {
                if let [Local(to), Local(left), Local(right)] =
                    [to, left, right].map(Operand::location)
                {
                    return Op::Compute { operator, to, left, right };
                }
            }
            Instruction::Emit { escaping: Escaping::Language, from } => {
                if let Local(from) = from.location() {
                    return Op::Emit(from);
                }
            }
            _ => {}
        }
        self.code.instructions.push(instruction);
        Op::Do(self.code.instructions.len() as u32 - 1)
    }
}
