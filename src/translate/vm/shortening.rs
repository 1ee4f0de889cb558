//! Makes the shortcut of an instruction, when that first runs.
//!
//! By then the template that it calls is known, and whether a guard reads what it changes.

use super::Vm;
use super::frame::{Address, Caller, ProgramId};
use super::shortcut::{Bank, Orders, Shortcut, Spot};
use crate::bytecode::{Escaping, Instruction, Location, Operand, Program, Test};
use crate::constant::Constant;
use crate::language::Dialect;
use crate::notation::{Escape, Filter};
use crate::translate::output::{Output, Short};
use crate::translate::values::Value;

/// Makes the shortcuts of one program.
struct Maker<'m> {
    vm: &'m mut Vm,
    dialect: &'m Dialect,
    program: &'m Program,
    first_address: Address,
    first_constant: usize,
}

impl Vm {
    /// The shortcut for the instruction at this address of a program.
    #[cold]
    pub(super) fn shortcut(&mut self, id: ProgramId, at: Address, dialect: &Dialect) -> Shortcut {
        let shelved = self.library.shelved(id).clone();
        let (first_address, first_constant) = (shelved.first_address, shelved.first_constant);
        let mut maker =
            Maker { vm: self, dialect, program: &shelved.program, first_address, first_constant };
        maker.of(shelved.instruction(at)).unwrap_or(Shortcut::Lacking)
    }
}

impl Maker<'_> {
    fn of(&mut self, instruction: &Instruction) -> Option<Shortcut> {
        let first_address = self.first_address;
        let address = |target: u32| first_address + target;
        Some(match *instruction {
            Instruction::Move { to, from } => {
                Shortcut::Move { to: self.written(to)?, from: self.read(from)? }
            }
            Instruction::Compute { operator, to, left, right }
            | Instruction::Integer { operator, to, left, right } => {
                let (to, left, right) = (self.written(to)?, self.read(left)?, self.read(right)?);
                Shortcut::Compute { operator, to, left, right }
            }
            Instruction::Jump { target } => Shortcut::Jump(address(target)),
            Instruction::JumpIf { wanted, value, target } => {
                Shortcut::JumpIf { wanted, value: self.read(value)?, target: address(target) }
            }
            Instruction::JumpOn { test, wanted, left, right, target } => {
                jump_on(test, wanted, [self.read(left)?, self.read(right)?], address(target))?
            }
            Instruction::JumpOnEntry { wanted, map, key, target } => {
                Shortcut::JumpOnEntry { wanted, key: self.read(key)?, map, target: address(target) }
            }
            Instruction::JumpUnlessList { value, target } => {
                Shortcut::JumpUnlessList { value: self.read(value)?, target: address(target) }
            }
            Instruction::JumpIfAbsent { label, target } => {
                Shortcut::JumpIfAbsent { label: self.read(label)?, target: address(target) }
            }
            Instruction::Next { to, list, target } => {
                let (to, [list, counter]) = (self.written(to)?, self.neighbours(list)?);
                Shortcut::Next { to, list, counter, target: address(target) }
            }
            Instruction::Save { variable }
                if let Location::Global(global) = variable.location() =>
            {
                Shortcut::Save { variable: self.read(variable)?, global }
            }
            Instruction::List { to, first, count } => {
                Shortcut::List { to: self.written(to)?, first, count }
            }
            Instruction::Append { to, from } => {
                Shortcut::Append { list: self.written(to)?, item: self.read(from)? }
            }
            Instruction::Item { lends: false, to, list, index } => {
                let (to, list, index) = (self.written(to)?, self.read(list)?, self.read(index)?);
                Shortcut::Item { to, list, index }
            }
            Instruction::Entry { lends: false, to, map, key } => {
                Shortcut::Entry { to: self.written(to)?, key: self.read(key)?, map }
            }
            Instruction::Filter { filter, to, subject, argument, second } => {
                self.filter(filter, to, subject, [argument, second])?
            }
            Instruction::SetEntry { lends: false, map, key, from }
                if !self.vm.store.maps[map as usize].guards_tokens =>
            {
                Shortcut::SetEntry { key: self.read(key)?, from: self.read(from)?, map }
            }
            Instruction::Match { to, subject, pattern } => {
                let (to, text) = (self.written(to)?, self.read(subject)?);
                Shortcut::Match { to, text, regex: self.regex(pattern) }
            }
            Instruction::JumpOnMatch { wanted, pattern, subject, target } => {
                let (text, regex) = (self.read(subject)?, self.regex(pattern));
                Shortcut::JumpOnMatch { wanted, text, regex, target: address(target) }
            }
            Instruction::Replace { to, subject, pattern, .. } => {
                let [text, replacement] = self.neighbours(subject)?;
                let (to, regex) = (self.written(to)?, self.regex(pattern));
                Shortcut::Replace { to, text, replacement, regex }
            }
            Instruction::Write { text } => {
                let bytes = &self.program.texts[text.range()];
                let is_apart = Output::may_join(bytes, self.dialect.settings().escape);
                let short = Short::new(bytes, text.passage).filter(|_| !is_apart)?;
                self.vm.library.shorts.push(short);
                Shortcut::Write(self.vm.library.shorts.len() as u32 - 1)
            }
            Instruction::Emit { escaping: Escaping::Language, from } => {
                Shortcut::Emit(self.read(from)?)
            }
            Instruction::Emit {
                escaping: Escaping::Off | Escaping::Filter(Escape::None),
                from,
            } => Shortcut::EmitRaw(self.read(from)?),
            Instruction::Emit { escaping: Escaping::Filter(escape), from } => {
                Shortcut::EmitEscaped(self.read(from)?, escape)
            }
            Instruction::Hold => Shortcut::Hold,
            Instruction::Capture { as_string, to } => {
                Shortcut::Capture { as_string, to: self.written(to)? }
            }
            Instruction::Call { writes, template, first, count } => {
                let program = self.vm.template(template as usize, count, self.dialect)?;
                let callee = self.vm.library.shelved(program);
                Shortcut::Call {
                    caller: Caller::of_template(&callee.program, writes),
                    first,
                    top: first + callee.program.temporaries.end + 1,
                    program,
                    address: callee.first_address,
                }
            }
            Instruction::Return { from } => Shortcut::Return(self.read(from)?),
            Instruction::End => Shortcut::End,
            _ => return None,
        })
    }

    fn filter(
        &mut self,
        filter: Filter,
        to: Operand,
        subject: Operand,
        [argument, second]: [Operand; 2],
    ) -> Option<Shortcut> {
        let (to, text) = (self.written(to)?, self.read(subject)?);
        let mut or = |operand, absent| match operand {
            Operand::NOWHERE => self.scalar(absent),
            _ => self.read(operand),
        };
        Some(match filter {
            Filter::Length => Shortcut::Length { to, subject: text },
            Filter::Trim => Shortcut::Trim { to, text },
            Filter::Slice => {
                let start = or(argument, Value::UNSET)?;
                Shortcut::Slice { to, text, start, end: or(second, Value::integer(i64::MAX))? }
            }
            _ => Shortcut::Filter { filter, to, text, argument: or(argument, Value::EMPTY)? },
        })
    }

    fn read(&mut self, operand: Operand) -> Option<Spot> {
        match operand.location() {
            Location::Local(index) => Spot::new(Bank::Locals, index as usize),
            Location::Global(index) => Spot::new(Bank::Globals, index as usize),
            Location::Small(number) => self.scalar(Value::integer(number.into())),
            Location::Constant(index) => match &self.program.constants[index as usize] {
                Constant::String(text) if text.is_empty() => self.scalar(Value::EMPTY),
                _ => Spot::new(Bank::Constants, self.first_constant + index as usize),
            },
            Location::Stack(depth) => Spot::on_stack(depth),
            Location::Nowhere => None,
        }
    }

    /// A local, and the one after it.
    fn neighbours(&mut self, first: u32) -> Option<[Spot; 2]> {
        Some([self.read(Operand::local(first))?, self.read(Operand::local(first + 1))?])
    }

    fn written(&mut self, operand: Operand) -> Option<Spot> {
        match operand.location() {
            Location::Global(index) if self.vm.store.is_guarding[index as usize] => None,
            Location::Local(_) | Location::Global(_) | Location::Stack(_) => self.read(operand),
            _ => None,
        }
    }

    fn regex(&mut self, pattern: u32) -> u32 {
        let (pattern, all) =
            (&self.program.patterns[pattern as usize], &mut self.vm.library.regexes);
        all.push((pattern.nfa().clone(), pattern.group_count() > 0));
        all.len() as u32 - 1
    }

    fn scalar(&mut self, value: Value) -> Option<Spot> {
        let scalars = &mut self.vm.library.scalars;
        Spot::new(Bank::Scalars, scalars.len()).inspect(|_| scalars.push(value.into()))
    }
}

fn jump_on(
    test: Test,
    wanted: bool,
    [left, right]: [Spot; 2],
    target: Address,
) -> Option<Shortcut> {
    Some(match test {
        Test::Compare(comparison) | Test::CompareAlike(comparison) => {
            Shortcut::JumpOnOrder { orders: Orders::of(comparison, wanted), left, right, target }
        }
        Test::Starts => Shortcut::JumpOnStart { wanted, text: left, start: right, target },
        Test::Contains => Shortcut::JumpOnPart { wanted, text: left, part: right, target },
        Test::In => return None,
    })
}
