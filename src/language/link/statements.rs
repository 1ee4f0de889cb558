//! Statements.

use super::expressions::runs_code;
use super::names::Container;
use super::{Binding, Linked, Linker, Loop, Scope};
use crate::bytecode::{Escaping, Instruction, Operand};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, Span, codes, quote};
use crate::language::names::duplicate;
use crate::notation::{Expression, Line, Opcode, Statement};

impl Linker<'_> {
    /// Gives each `let` its slot, under the temporaries. One that may be passed over starts empty.
    pub(super) fn declare_lets(&mut self, lines: &[Line]) {
        let may_skip = lines.iter().any(|line| match line {
            Line::Instruction(it) => matches!(
                it.opcode,
                Opcode::Return | Opcode::Jump | Opcode::JumpOn(_) | Opcode::Compare(..)
            ),
            _ => self.scope == Scope::Rule && line.may_return(),
        });
        self.declare_lets_in(lines, may_skip);
        self.next_temporary = self.bindings.next_slot;
        self.program.temporaries = self.next_temporary..self.next_temporary;
    }

    fn declare_lets_in(&mut self, lines: &[Line], may_skip: bool) {
        for line in lines {
            if let Line::Statement(Statement::Let(name, _), _) = line
                && !self.lets.contains_key(name.as_str())
            {
                let slot = self.bindings.next_slot;
                self.bindings.next_slot += 1;
                self.lets.insert(name.as_str().into(), slot);
                self.program.keeps_locals = true;
                if may_skip {
                    let from = self.empty_text();
                    self.emit(Instruction::Move { to: Operand::local(slot), from });
                }
            }
            line.blocks().into_iter().for_each(|block| self.declare_lets_in(block, true));
        }
    }

    fn bind(&mut self, name: &Span, slot: u32) {
        let binding = Binding::parameter(name.clone(), slot);
        self.bindings.add(Binding { hides_maps: true, ..binding });
    }

    pub(super) fn line(&mut self, line: &Line) -> Linked {
        match line {
            Line::Program(_) => self.part += 1,
            Line::JumpLabel(name) => {
                let (key, here) = ((self.part, name.as_str().into()), self.here());
                if let Some((_, first)) = self.jump_labels.insert(key, (here, name.clone())) {
                    let what = format!("the jump label {}", quote(name.as_str()));
                    return Err(duplicate(&what, name, Some(&first)));
                }
            }
            Line::Instruction(instruction) => {
                self.begin_line(&instruction.span);
                self.scoped(|linker| linker.instruction(instruction))?;
            }
            Line::Statement(statement, span) => {
                self.begin_line(span);
                self.scoped(|linker| linker.statement(statement, span))?;
            }
        }
        Ok(())
    }

    fn block(&mut self, lines: &[Line]) -> Linked {
        lines.iter().try_for_each(|line| self.line(line))
    }

    fn statement(&mut self, statement: &Statement, span: &Span) -> Linked {
        let escaping = Escaping::Language;
        match statement {
            Statement::Let(name, value) => {
                let slot = self.lets[name.as_str()];
                let stored = self.store(value, Operand::local(slot), escaping);
                self.bind(name, slot);
                stored?;
            }
            Statement::Local(name, value) => {
                let (from, variable) = (self.value(value, escaping)?, self.variable(name, true));
                self.program.keeps_locals = true;
                self.emit(Instruction::Save { variable });
                self.emit(Instruction::Move { to: variable, from });
            }
            Statement::Assign(Expression::Index(parts), value) => {
                let from = self.value(value, escaping)?;
                let from = if parts.iter().any(runs_code) { self.steady(from) } else { from };
                self.at_key(parts, &mut |linker, container, key| {
                    linker.emit(setter(container, key, from, false));
                    Ok(())
                })?;
            }
            Statement::Assign(target, value) => {
                self.change(target, &mut |linker, to| linker.store(value, to, escaping))?;
            }
            Statement::Remove(parts) => self.at_key(parts, &mut |linker, container, key| {
                linker.emit(match container {
                    ListOrMap::List(list) => Instruction::RemoveItem { list, index: key },
                    ListOrMap::Map(map) => Instruction::RemoveEntry { map, key },
                });
                Ok(())
            })?,
            Statement::If(branches, otherwise) => self.branches(branches, otherwise)?,
            Statement::While(condition, block) => {
                let start = self.here();
                let exits = self.jump_when(condition, false, escaping)?;
                self.repeat(start, exits, block)?;
            }
            Statement::For(name, items, block) => {
                let counted = [items.clone(), Expression::Constant(Constant::Integer(0))];
                let (list, start) = (self.row(&counted, escaping)?, self.here());
                let (slot, binding) = (self.temporary(), self.bindings.all.len());
                let exit =
                    self.emit(Instruction::Next { to: Operand::local(slot), list, target: 0 });
                self.bind(name, slot);
                let outcome = self.repeat(start, vec![exit], block);
                // The name ends with its loop.
                self.bindings.all[binding].passed_by += 1;
                outcome?;
            }
            Statement::Break | Statement::Continue => {
                let jump = self.jump();
                let Some(innermost) = self.loops.last_mut() else {
                    let message = format!("{} is outside any loop", quote(span.as_str()));
                    return Err(Diagnostic::new(codes::INSTRUCTION, message).at(span));
                };
                let start = innermost.start;
                innermost.breaks.extend(matches!(statement, Statement::Break).then_some(jump));
                self.aim(jump, start);
            }
            // A nonterminal's value is its first local, and its rule may go on after this action.
            Statement::Return(value) if self.scope == Scope::Rule => {
                self.program.returns = true;
                self.store(value, Operand::local(0), escaping)?;
                self.emit(Instruction::End);
            }
            Statement::Return(value) => {
                self.program.returns = true;
                let from = self.value(value, escaping)?;
                self.emit(Instruction::Return { from });
            }
            Statement::Call(name, arguments) => {
                self.call(name, arguments, Some(Escaping::Dropped))?
            }
        }
        Ok(())
    }

    fn branches(
        &mut self,
        branches: &[(Expression, Span, Vec<Line>)],
        otherwise: &[Line],
    ) -> Linked {
        let mut done = Vec::new();
        for (index, (condition, span, block)) in branches.iter().enumerate() {
            if index > 0 {
                self.begin_line(span);
            }
            let failures = self.jump_when(condition, false, Escaping::Language)?;
            self.block(block)?;
            if index + 1 < branches.len() || !otherwise.is_empty() {
                done.push(self.jump());
            }
            self.land(failures);
        }
        self.block(otherwise).map(|()| self.land(done))
    }

    fn repeat(&mut self, start: u32, exits: Vec<usize>, block: &[Line]) -> Linked {
        self.loops.push(Loop { start, breaks: exits });
        let outcome = self.block(block);
        self.emit(Instruction::Jump { target: start });
        let breaks = self.loops.pop().map(|it| it.breaks).unwrap_or_default();
        outcome.map(|()| self.land(breaks))
    }

    /// Lets `edit` change what `target` names, through an operand. An item or an entry is taken
    /// out for it, and put back.
    pub(super) fn change(
        &mut self,
        target: &Expression,
        edit: &mut dyn FnMut(&mut Self, Operand) -> Linked,
    ) -> Linked {
        let own = match target {
            Expression::Name(name) => self.assignable(name)?,
            Expression::Variable(name) => self.variable(name, true),
            Expression::Index(parts) => {
                return self.at_key(parts, &mut |linker, container, key| {
                    let to = Operand::local(linker.temporary());
                    linker.emit(match container {
                        ListOrMap::List(list) => {
                            Instruction::Item { lends: true, to, list, index: key }
                        }
                        ListOrMap::Map(map) => Instruction::Entry { lends: true, to, map, key },
                    });
                    edit(linker, to)?;
                    linker.emit(setter(container, key, to, true));
                    Ok(())
                });
            }
            _ => Operand::NOWHERE,
        };
        edit(self, own)
    }

    /// Lets `edit` change a list or a map at a key.
    fn at_key(
        &mut self,
        [container, key]: &[Expression; 2],
        edit: &mut dyn FnMut(&mut Self, ListOrMap, Operand) -> Linked,
    ) -> Linked {
        let key = self.value(key, Escaping::Off)?;
        match (self.kind_of(container), container) {
            (Container::Map(map), _) => edit(self, ListOrMap::Map(map), key),
            (Container::Either(map), Expression::Name(name)) => {
                // A label cannot be changed, so the name then means the map.
                let Ok(list) = self.assignable(name) else {
                    return edit(self, ListOrMap::Map(map), key);
                };
                let not_list = self.emit(Instruction::JumpUnlessList { value: list, target: 0 });
                edit(self, ListOrMap::List(list), key)?;
                let done = self.jump();
                self.land([not_list]);
                edit(self, ListOrMap::Map(map), key).map(|()| self.land([done]))
            }
            _ => {
                self.change(container, &mut |linker, list| edit(linker, ListOrMap::List(list), key))
            }
        }
    }
}

#[derive(Clone, Copy)]
enum ListOrMap {
    List(Operand),
    Map(u32),
}

fn setter(container: ListOrMap, key: Operand, from: Operand, lends: bool) -> Instruction {
    match container {
        ListOrMap::List(list) => Instruction::SetItem { lends, list, index: key, from },
        ListOrMap::Map(map) => Instruction::SetEntry { lends, map, key, from },
    }
}
