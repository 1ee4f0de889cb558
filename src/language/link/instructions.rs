//! The instructions of the notation. Most are one instruction of the bytecode.

use super::expressions::runs_code;
use super::names::{Aspect, undefined};
use super::{Linked, Linker};
use crate::bytecode::{Conversion, Escaping, Instruction, Location, Operand, Origin, Test};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, Span, codes, quote};
use crate::grammar::Nonterminal;
use crate::notation::{self, Expression, Grouping, Kind, Opcode, Operand as Written, Template};

impl Linker<'_> {
    pub(super) fn instruction(&mut self, instruction: &notation::Instruction) -> Linked {
        self.note_abilities(instruction)?;
        self.refuse_hidden_let(instruction)?;
        let compiled = match (instruction.opcode, &instruction.operands[..]) {
            (Opcode::Emit, [Written::Template(template)]) => {
                return self.write_template(template, Escaping::Language);
            }
            (Opcode::Emit, [Written::Expression(value)]) => {
                return self.write_value(value, Escaping::Language);
            }
            (Opcode::Emit, [from]) => {
                Instruction::Emit { escaping: Escaping::Language, from: self.read(from)? }
            }
            (Opcode::Writeln, _) => {
                self.write("\n");
                return Ok(());
            }
            (Opcode::Spaces, [count]) => Instruction::Spaces { count: self.read(count)? },
            (Opcode::Push { moving }, [from]) => {
                Instruction::Push { from: self.take(from, moving)? }
            }
            (Opcode::Put { moving }, [from]) => Instruction::Put { from: self.take(from, moving)? },
            (Opcode::Pop, [to]) => return self.edit(to, |to| Instruction::Pop { to }),
            (Opcode::Fetch, [to]) => return self.edit(to, |to| Instruction::Fetch { to }),
            (Opcode::Del, [to]) => return self.edit(to, |to| Instruction::Unset { to }),
            (Opcode::Copy { moving }, [to, from]) => {
                let from = self.take(from, moving)?;
                return self.edit(to, |to| Instruction::Move { to, from });
            }
            (Opcode::Append, [Written::Expression(target), Written::Template(template)]) => {
                return self
                    .change(target, &mut |linker, own| linker.append_template(own, template));
            }
            (Opcode::Append, [to, from]) => {
                let from = self.read(from)?;
                return self.edit(to, |to| Instruction::Append { to, from });
            }
            (Opcode::Integer(operator) | Opcode::Step(operator), [own, other @ ..]) => {
                let one = Written::Expression(Expression::Constant(Constant::Integer(1)));
                let right = self.read(other.first().unwrap_or(&one))?;
                return self.edit(own, |to| Instruction::Integer { operator, to, left: to, right });
            }
            (Opcode::Real(operator), [own, other]) => {
                let right = self.read(other)?;
                return self.edit(own, |to| Instruction::Real { operator, to, left: to, right });
            }
            (Opcode::Not, [own]) => {
                let conversion = Conversion::Complement;
                return self.edit(own, |to| Instruction::Convert { conversion, to, from: to });
            }
            (opcode, [to, from]) if let Some(conversion) = conversion(opcode) => {
                let from = self.read(from)?;
                return self.edit(to, |to| Instruction::Convert { conversion, to, from });
            }
            (Opcode::MapSet, [Written::Expression(Expression::Name(map)), key, from]) => {
                let [key, from] = self.read_two(key, from)?;
                Instruction::SetEntry { lends: false, map: self.map(map), key, from }
            }
            (Opcode::MapDel, [Written::Expression(Expression::Name(map)), key]) => {
                Instruction::RemoveEntry { map: self.map(map), key: self.read(key)? }
            }
            (Opcode::MapClear, [Written::Expression(Expression::Name(map))]) => {
                Instruction::ClearMap { map: self.map(map) }
            }
            (Opcode::Jump, [offset]) => return self.jump_to(offset, |_| None),
            (Opcode::JumpOn(truth), [value, offset]) => {
                let value = self.read(value)?;
                let jump =
                    |same| Some(Instruction::JumpIf { wanted: truth == same, value, target: 0 });
                return self.jump_to(offset, jump);
            }
            (Opcode::Compare(comparison, truth), [left, right, offset]) => {
                let ([left, right], test) =
                    (self.read_two(left, right)?, Test::CompareAlike(comparison));
                let jump = |same| {
                    Some(Instruction::JumpOn {
                        test,
                        wanted: truth == same,
                        left,
                        right,
                        target: 0,
                    })
                };
                return self.jump_to(offset, jump);
            }
            (Opcode::Call, [name]) => Instruction::CallAction { name: self.read(name)? },
            (Opcode::Return, _) => Instruction::End,
            (Opcode::Nop | Opcode::NoReturn, _) => Instruction::Nop,
            (Opcode::Translate, [to, given @ ..]) => {
                let from = Operand::local(self.ask(Opcode::Translate, given)?);
                return self.edit(to, |to| Instruction::Move { to, from });
            }
            (Opcode::Encoding, [to]) => {
                self.ask(Opcode::Encoding, &[])?;
                let from = Operand::local(self.temporary());
                return self.edit(to, |to| Instruction::Move { to, from });
            }
            (opcode, given) => return self.ask(opcode, given).map(drop),
        };
        self.emit(compiled);
        Ok(())
    }

    /// As a whole operand `s1` is a slot of the stack, which whoever wrote `let s1` does not mean.
    fn refuse_hidden_let(&self, instruction: &notation::Instruction) -> Linked {
        for operand in &instruction.operands {
            let (name, what) = match operand {
                Written::Register(index) => (format!("r{index}"), "a register"),
                Written::Slot(depth) => (format!("s{depth}"), "a slot of the stack"),
                _ => continue,
            };
            if let Some(hidden) = self.bindings.visible(&name).iter().find(|it| it.hides_maps) {
                let message = format!("as an operand, `{name}` is {what}");
                return Err(Diagnostic::new(codes::INSTRUCTION, message)
                    .at(&instruction.span)
                    .also(&hidden.name, "this is not read")
                    .help("give it another name"));
            }
        }
        Ok(())
    }

    /// Notes what the language may now do, and the names that must exist for it.
    fn note_abilities(&mut self, instruction: &notation::Instruction) -> Linked {
        let programs = &mut self.dialect.programs;
        match (instruction.opcode, &instruction.operands[..]) {
            (Opcode::Use { .. } | Opcode::Hole | Opcode::EndMacro, _) => {
                programs.changes_language = true
            }
            (Opcode::Fetch, _) => programs.fetches = true,
            (Opcode::DefIns | Opcode::DefRule | Opcode::DefTemplate, _) => {
                programs.defines_code = true
            }
            (Opcode::Call, [Written::Expression(Expression::Constant(name))]) => {
                self.forward
                    .actions
                    .extend(name.as_name().map(|name| (name, instruction.span.clone())));
            }
            (Opcode::Translate, [_, Written::Expression(Expression::Constant(name)), _]) => {
                let name = name.as_name().unwrap_or_else(|| name.to_string().into());
                let names = self.dialect.names(Kind::Nonterminal);
                let id =
                    names.get(&name).ok_or_else(|| names.unknown(&name).at(&instruction.span))?;
                self.dialect.add_entry(Nonterminal(id));
            }
            _ => {}
        }
        self.dialect.programs.defines_rules |= instruction.opcode == Opcode::DefRule;
        Ok(())
    }

    fn read(&mut self, operand: &Written) -> Linked<Operand> {
        match operand {
            Written::Register(index) => Ok(Operand::global(*index)),
            Written::Slot(depth) => Ok(Operand::stack(*depth)),
            Written::Generator | Written::JumpLabel(_) => Ok(Operand::NOWHERE),
            Written::Template(template) => {
                let to = Operand::local(self.temporary());
                self.capture(template, to, Escaping::Off, true).map(|()| to)
            }
            Written::Expression(Expression::Variable(name)) => Ok(self.variable(name, true)),
            Written::Expression(expression) => self.value(expression, Escaping::Language),
        }
    }

    fn read_two(&mut self, first: &Written, second: &Written) -> Linked<[Operand; 2]> {
        let first = self.read(first)?;
        let may_change = match second {
            Written::Template(_) => true,
            Written::Expression(expression) => runs_code(expression),
            _ => false,
        };
        Ok([if may_change { self.steady(first) } else { first }, self.read(second)?])
    }

    /// Reads, and for a moving instruction leaves a register, slot or variable unset.
    fn take(&mut self, operand: &Written, moving: bool) -> Linked<Operand> {
        let to = self.read(operand)?;
        if !moving || !matches!(to.location(), Location::Global(_) | Location::Stack(_)) {
            return Ok(to);
        }
        let copy = self.steady(to);
        self.emit(Instruction::Unset { to });
        Ok(copy)
    }

    /// Emits an instruction that changes this operand.
    fn edit(&mut self, operand: &Written, make: impl Fn(Operand) -> Instruction) -> Linked {
        let mut emit = |linker: &mut Self, own| {
            linker.emit(make(own));
            Ok(())
        };
        match operand {
            Written::Expression(target) => self.change(target, &mut emit),
            _ => self.read(operand).and_then(|own| emit(self, own)),
        }
    }

    /// A list gets the template as output, as `[…]` would. A text gets it as a string, like any operand.
    fn append_template(&mut self, own: Operand, template: &Template) -> Linked {
        let from = Operand::local(self.temporary());
        let to_text = self.emit(Instruction::JumpUnlessList { value: own, target: 0 });
        self.capture(template, from, Escaping::Language, false)?;
        let done = self.jump();
        self.land([to_text]);
        self.capture(template, from, Escaping::Off, true)?;
        self.land([done]);
        self.emit(Instruction::Append { to: own, from });
        Ok(())
    }

    /// `conditional(true)` is the jump, if it has a condition, and `conditional(false)` its opposite.
    fn jump_to(
        &mut self,
        offset: &Written,
        conditional: impl Fn(bool) -> Option<Instruction>,
    ) -> Linked {
        let line = self.program.lines.len() as u32 - 1;
        if let Written::JumpLabel(name) = offset {
            let jump = self.emit(conditional(true).unwrap_or(Instruction::Jump { target: 0 }));
            self.jumps_by_label.push((jump, self.part, name.clone()));
            return Ok(());
        }
        let passing = conditional(false).map(|opposite| self.emit(opposite));
        let distance = self.read(offset)?;
        let jump = self.emit(Instruction::JumpBy { line, distance });
        if let Location::Small(lines) = distance.location() {
            self.jumps_by_distance.push((jump, line, lines.into()));
        }
        self.land(passing);
        Ok(())
    }

    /// Aims the jumps whose targets are known by now, and gives the errors.
    pub(super) fn resolve_jumps(&mut self) -> Vec<Diagnostic> {
        // An action in place may jump to its own end.
        let is_stream = matches!(self.program.origin, Origin::Stream(_));
        let lines = 0..self.program.lines.len() as i64 + i64::from(!is_stream);
        for (jump, line, distance) in std::mem::take(&mut self.jumps_by_distance) {
            let to = i64::from(line) + distance;
            if lines.contains(&to) && self.program.code[jump].jumps() {
                self.program.code[jump] =
                    Instruction::Jump { target: self.program.start_of(to as usize) as u32 };
            }
        }
        let mut errors = Vec::new();
        for (jump, part, name) in std::mem::take(&mut self.jumps_by_label) {
            match self.jump_labels.get(&(part, name.as_str().into())) {
                Some(&(target, _)) => self.aim(jump, target),
                None if errors.len() > crate::diagnostic::MOST_ERRORS => break,
                None => {
                    let known = self.jump_labels.keys().map(|key| key.1.as_str());
                    errors.push(undefined("jump label", &name).suggest(name.as_str(), known));
                    self.program.code[jump] = Instruction::Nop;
                }
            }
        }
        errors
    }

    /// Leaves an instruction to the translator. Gives the local that its answer is in.
    fn ask(&mut self, opcode: Opcode, operands: &[Written]) -> Linked<u32> {
        let (first, mut written) = (self.next_temporary, 0);
        for (index, operand) in operands.iter().enumerate() {
            let to = Operand::local(self.temporary());
            let from = self.scoped(|linker| linker.argument(opcode, index, operand))?;
            self.emit(Instruction::Move { to, from });
            let is_constant = matches!(operand, Written::Expression(Expression::Constant(_)));
            written |= u8::from(is_constant).unbounded_shl(index as u32);
        }
        self.emit(Instruction::Ask { opcode, written, first, count: operands.len() as u32 });
        Ok(first)
    }

    fn argument(&mut self, opcode: Opcode, index: usize, operand: &Written) -> Linked<Operand> {
        let expression = match (opcode, operand) {
            (_, Written::Expression(expression)) => expression,
            // The body of a macro is what its uses write, so the values in it are escaped.
            (Opcode::EndMacro, Written::Template(body)) => {
                return self.value(&Expression::Template(body.clone()), Escaping::Language);
            }
            _ => return self.read(operand),
        };
        match (opcode, index, expression) {
            (Opcode::Warn | Opcode::Error, _, Expression::Name(name)) if index % 2 == 1 => {
                self.name(name, Aspect::Place)
            }
            (Opcode::Macro | Opcode::Hole, _, Expression::Name(name))
                if !self.bindings.knows(name.as_str()) =>
            {
                self.check_bare_word(opcode, index, name)?;
                Ok(self.constant(Constant::string(name.as_str())))
            }
            (Opcode::Warn | Opcode::Error | Opcode::Literal | Opcode::Import, ..) => {
                self.value(expression, Escaping::Off)
            }
            _ => self.read(operand),
        }
    }

    /// `macro` and `hole` take a nonterminal or a grouping by its bare name.
    fn check_bare_word(&self, opcode: Opcode, index: usize, name: &Span) -> Linked {
        match (opcode, index) {
            (Opcode::Macro, 0) | (Opcode::Hole, 1) => {
                self.dialect.names(Kind::Nonterminal).resolve(name).map(drop)
            }
            (Opcode::Macro, 1) if Grouping::named(name.as_str()).is_some() => Ok(()),
            (Opcode::Macro, 1) => {
                let message = format!(
                    "expected `left`, `right` or `nonassoc`, found {}",
                    quote(name.as_str())
                );
                Err(Diagnostic::new(codes::INSTRUCTION, message).at(name))
            }
            _ => Err(self.unknown_name(name)),
        }
    }
}

fn conversion(opcode: Opcode) -> Option<Conversion> {
    Some(match opcode {
        Opcode::RealToInteger => Conversion::RealToInteger,
        Opcode::IntegerToReal => Conversion::IntegerToReal,
        Opcode::IdentifierToString => Conversion::IdentifierToString,
        Opcode::StringToIdentifier => Conversion::StringToIdentifier,
        _ => return None,
    })
}
