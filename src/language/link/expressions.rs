//! Expressions, in the three ways that they are used: for a value, to be written, and as a test.
//!
//! What is written goes straight to the target and is never built, and a test jumps and makes no 1 or 0.

use std::borrow::Borrow;

use super::names::{Aspect, Container};
use super::{Linked, Linker, Scope};
use crate::bytecode::{Escaping, Instruction, Location, Operand, Test};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::grammar::Nonterminal;
use crate::language::slips;
use crate::notation::{Expression, Filter, Kind, Operator, Part, Search, Template};

impl Linker<'_> {
    /// An operand that holds the value. `escaping` is for the templates inside the expression.
    pub(super) fn value(&mut self, expression: &Expression, escaping: Escaping) -> Linked<Operand> {
        match expression {
            Expression::Constant(constant) => Ok(self.constant(constant.clone())),
            Expression::Name(name) => self.name(name, Aspect::Value),
            Expression::Place(name) => self.name(name, Aspect::Place),
            Expression::Group(name, group) => self.name(name, Aspect::Group(group)),
            Expression::Variable(name) => Ok(self.variable(name, false)),
            Expression::Call(name, arguments) => {
                self.call(name, arguments, None)?;
                Ok(Operand::local(self.temporary()))
            }
            _ => {
                let to = Operand::local(self.temporary());
                self.store(expression, to, escaping).map(|()| to)
            }
        }
    }

    /// Operands for up to `N` values, of which working out a later one does not change an earlier.
    fn values<const N: usize>(
        &mut self,
        expressions: &[impl Borrow<Expression>],
        escaping: Escaping,
    ) -> Linked<[Operand; N]> {
        let mut values = [Operand::NOWHERE; N];
        for (index, (value, expression)) in values.iter_mut().zip(expressions).enumerate() {
            let from = self.value(expression.borrow(), escaping)?;
            let may_change = expressions[index + 1..].iter().any(|it| runs_code(it.borrow()));
            *value = if may_change { self.steady(from) } else { from };
        }
        Ok(values)
    }

    /// A copy of an operand that other code could change.
    pub(super) fn steady(&mut self, from: Operand) -> Operand {
        if !matches!(from.location(), Location::Global(_) | Location::Stack(_)) {
            return from;
        }
        let to = Operand::local(self.temporary());
        self.emit(Instruction::Move { to, from });
        to
    }

    /// Puts the values in temporaries that follow one another, and gives the first.
    pub(super) fn row(&mut self, expressions: &[Expression], escaping: Escaping) -> Linked<u32> {
        let first = self.next_temporary;
        for expression in expressions {
            let to = Operand::local(self.temporary());
            self.store(expression, to, escaping)?;
        }
        Ok(first)
    }

    /// Puts the value in `to`, which is written once, and last.
    pub(super) fn store(
        &mut self,
        expression: &Expression,
        to: Operand,
        escaping: Escaping,
    ) -> Linked {
        self.scoped(|linker| {
            let instruction = match expression {
                Expression::Template(template) => {
                    return linker.capture(template, to, escaping, false);
                }
                Expression::List(items) => Instruction::List {
                    to,
                    first: linker.row(items, escaping)?,
                    count: items.len() as u32,
                },
                Expression::Index(parts) => return linker.index(parts, to),
                Expression::Filter(filter, operands) => {
                    linker.filter(*filter, operands, to, escaping)?
                }
                Expression::Search(search, pattern, operands) => {
                    let pattern = linker.pattern(pattern)?;
                    linker.search(*search, pattern, operands, to, escaping)?
                }
                Expression::Read(start, text) => {
                    let (start, text) = linker.reading(start, text)?;
                    Instruction::Read { writes: false, to, start, text }
                }
                Expression::Keys(map) => Instruction::Keys { to, map: linker.map(map) },
                Expression::NextUse => Instruction::NextUse { to },
                Expression::Binary(Operator::Arithmetic(operator), sides) => {
                    let [left, right] = linker.values(&sides[..], escaping)?;
                    Instruction::Compute { operator: *operator, to, left, right }
                }
                Expression::Binary(operator @ (Operator::And | Operator::Or), sides) => {
                    let (value, wanted) =
                        (linker.value(&sides[0], escaping)?, *operator == Operator::And);
                    let undecided = linker.emit(Instruction::JumpIf { wanted, value, target: 0 });
                    linker.emit(Instruction::Move { to, from: value });
                    let done = linker.jump();
                    linker.land([undecided]);
                    return linker.store(&sides[1], to, escaping).map(|()| linker.land([done]));
                }
                Expression::Conditional(parts) => {
                    let [test, then, otherwise] = &**parts;
                    return linker.choose(test, [then, otherwise], escaping, |it, way| {
                        it.store(way, to, escaping)
                    });
                }
                Expression::Not(_) | Expression::Binary(..) => {
                    let [yes, no] =
                        [1, 0].map(|truth| Expression::Constant(Constant::Integer(truth)));
                    return linker.choose(expression, [&yes, &no], escaping, |it, way| {
                        it.store(way, to, escaping)
                    });
                }
                _ => Instruction::Move { to, from: linker.value(expression, escaping)? },
            };
            linker.emit(instruction);
            Ok(())
        })
    }

    fn choose(
        &mut self,
        test: &Expression,
        [then, otherwise]: [&Expression; 2],
        escaping: Escaping,
        mut compile: impl FnMut(&mut Self, &Expression) -> Linked,
    ) -> Linked {
        let (start, failures) = (self.program.code.len(), self.jump_when(test, false, escaping)?);
        compile(self, then)?;
        let done = self.jump();
        self.land(failures);
        compile(self, otherwise)?;
        // `test ? a` writes nothing otherwise, and so has nothing to jump over.
        if self.program.code.len() == done + 1 {
            self.program.code.pop();
            self.program.code[start..].iter_mut().filter_map(Instruction::target_mut).for_each(
                |target| {
                    *target = (*target).min(done as u32);
                },
            );
            self.straight_from = done;
        } else {
            self.land([done]);
        }
        Ok(())
    }

    pub(super) fn capture(
        &mut self,
        template: &Template,
        to: Operand,
        escaping: Escaping,
        as_string: bool,
    ) -> Linked {
        self.emit(Instruction::Hold);
        self.write_template(template, escaping)?;
        self.emit(Instruction::Capture { as_string, to });
        Ok(())
    }

    fn index(&mut self, [container, key]: &[Expression; 2], to: Operand) -> Linked {
        let kind = self.kind_of(container);
        let list = match kind {
            Container::Map(_) => Operand::NOWHERE,
            _ => self.value(container, Escaping::Off)?,
        };
        let list = if runs_code(key) { self.steady(list) } else { list };
        let key = self.value(key, Escaping::Off)?;
        self.either(
            kind,
            list,
            |linker| linker.emit(Instruction::Item { lends: false, to, list, index: key }),
            |linker, map| linker.emit(Instruction::Entry { lends: false, to, map, key }),
        );
        Ok(())
    }

    pub(super) fn kind_of(&mut self, container: &Expression) -> Container {
        match container {
            Expression::Name(name) => self.container(name),
            _ => Container::List,
        }
    }

    /// Emits the code for a list, for a map, or both with a choice between them. Gives what they give.
    pub(super) fn either<T>(
        &mut self,
        container: Container,
        value: Operand,
        for_list: impl FnOnce(&mut Self) -> T,
        for_map: impl FnOnce(&mut Self, u32) -> T,
    ) -> Vec<T> {
        match container {
            Container::List => vec![for_list(self)],
            Container::Map(map) => vec![for_map(self, map)],
            Container::Either(map) => {
                let not_list = self.emit(Instruction::JumpUnlessList { value, target: 0 });
                let (first, done) = (for_list(self), self.jump());
                self.land([not_list]);
                let second = for_map(self, map);
                self.land([done]);
                vec![first, second]
            }
        }
    }

    fn filter(
        &mut self,
        filter: Filter,
        operands: &[Expression],
        to: Operand,
        escaping: Escaping,
    ) -> Linked<Instruction> {
        let [subject, argument, second] = self.values(operands, escaping)?;
        Ok(Instruction::Filter { filter, to, subject, argument, second })
    }

    fn search(
        &mut self,
        search: Search,
        pattern: u32,
        operands: &[Expression],
        to: Operand,
        escaping: Escaping,
    ) -> Linked<Instruction> {
        Ok(match search {
            Search::Match => {
                Instruction::Match { to, subject: self.value(&operands[0], escaping)?, pattern }
            }
            Search::Split => {
                Instruction::Split { to, subject: self.value(&operands[0], escaping)?, pattern }
            }
            Search::Replace => {
                let is_authors = matches!(operands[1], Expression::Constant(_));
                Instruction::Replace {
                    is_authors,
                    escaping,
                    to,
                    subject: self.row(operands, escaping)?,
                    pattern,
                }
            }
        })
    }

    /// Refuses to let a guard run other code.
    fn may_run(&self, name: &Span) -> Linked {
        match self.scope {
            Scope::Guard => {
                Err(Diagnostic::new(codes::TEMPLATE, "a guard cannot run a template or a rule")
                    .at(name))
            }
            _ => Ok(()),
        }
    }

    fn reading(&mut self, start: &Span, text: &Expression) -> Linked<(Nonterminal, Operand)> {
        self.may_run(start)?;
        let start = Nonterminal(self.dialect.names(Kind::Nonterminal).resolve(start)?);
        self.dialect.add_entry(start);
        // The templates in a text that is read again must leave it as the source had it.
        Ok((start, self.value(text, Escaping::Off)?))
    }

    /// Any result is left in the next free temporary.
    pub(super) fn call(
        &mut self,
        name: &Span,
        arguments: &[Expression],
        writes: Option<Escaping>,
    ) -> Linked {
        self.may_run(name)?;
        let id = self.dialect.programs.template_names.intern(name.as_str());
        self.forward.templates.push((name.clone(), id, arguments.len()));
        self.scoped(|linker| {
            let (first, count) =
                (linker.row(arguments, Escaping::Language)?, arguments.len() as u32);
            linker.temporary();
            linker.emit(Instruction::Call { writes, template: id as u32, first, count });
            Ok(())
        })
    }

    pub(super) fn write_template(&mut self, template: &Template, escaping: Escaping) -> Linked {
        self.forward.warnings.extend(slips::bare_label(template, |name| self.bindings.knows(name)));
        template.parts.iter().try_for_each(|part| match part {
            Part::Text(text) => {
                self.write(text);
                Ok(())
            }
            Part::Value(expression) => self.write_value(expression, escaping),
        })
    }

    pub(super) fn write_value(&mut self, expression: &Expression, escaping: Escaping) -> Linked {
        self.scoped(|linker| {
            let instruction = match expression {
                Expression::Constant(Constant::String(text)) if text.is_empty() => return Ok(()),
                Expression::Template(template) => return linker.write_template(template, escaping),
                Expression::Call(name, arguments) => {
                    return linker.call(name, arguments, Some(escaping));
                }
                Expression::Conditional(parts) => {
                    let [test, then, otherwise] = &**parts;
                    return linker.choose(test, [then, otherwise], escaping, |it, way| {
                        it.write_value(way, escaping)
                    });
                }
                Expression::Filter(Filter::Escape(escape), subject) => {
                    let from = linker.value(&subject[0], escaping)?;
                    Instruction::Emit { escaping: Escaping::Filter(*escape), from }
                }
                Expression::Read(start, text) if !linker.dialect.returns_by_name(start) => {
                    let (start, text) = linker.reading(start, text)?;
                    Instruction::Read { writes: true, to: Operand::NOWHERE, start, text }
                }
                _ => Instruction::Emit { escaping, from: linker.value(expression, escaping)? },
            };
            linker.emit(instruction);
            Ok(())
        })
    }

    /// Emits a test, and gives the jumps that it takes if its truth is as `wanted`.
    pub(super) fn jump_when(
        &mut self,
        test: &Expression,
        wanted: bool,
        escaping: Escaping,
    ) -> Linked<Vec<usize>> {
        self.scoped(|linker| {
            let target = 0;
            let jump = match test {
                Expression::Not(inner) => return linker.jump_when(inner, !wanted, escaping),
                Expression::Binary(operator @ (Operator::And | Operator::Or), sides) => {
                    let deciding = *operator == Operator::Or;
                    let mut early = linker.jump_when(&sides[0], deciding, escaping)?;
                    let mut jumps = linker.jump_when(&sides[1], wanted, escaping)?;
                    if deciding == wanted {
                        jumps.append(&mut early);
                    }
                    linker.land(early);
                    return Ok(jumps);
                }
                Expression::Binary(Operator::In, sides) => return linker.membership(sides, wanted),
                Expression::Binary(operator, sides) if let Some(test) = test_of(*operator) => {
                    let [left, right] = linker.values(&sides[..], escaping)?;
                    Instruction::JumpOn { test, wanted, left, right, target }
                }
                Expression::Search(Search::Match, pattern, subject) => {
                    let (pattern, subject) =
                        (linker.pattern(pattern)?, linker.value(&subject[0], escaping)?);
                    Instruction::JumpOnMatch { wanted, pattern, subject, target }
                }
                _ => Instruction::JumpIf { wanted, value: linker.value(test, escaping)?, target },
            };
            Ok(vec![linker.emit(jump)])
        })
    }

    fn membership(
        &mut self,
        [key, container]: &[Expression; 2],
        wanted: bool,
    ) -> Linked<Vec<usize>> {
        let kind = self.kind_of(container);
        let [key, right] = match kind {
            Container::Map(_) => [self.value(key, Escaping::Off)?, Operand::NOWHERE],
            _ => self.values(&[key, container], Escaping::Off)?,
        };
        Ok(self.either(
            kind,
            right,
            |linker| {
                linker.emit(Instruction::JumpOn {
                    test: Test::In,
                    wanted,
                    left: key,
                    right,
                    target: 0,
                })
            },
            |linker, map| linker.emit(Instruction::JumpOnEntry { wanted, map, key, target: 0 }),
        ))
    }
}

fn test_of(operator: Operator) -> Option<Test> {
    match operator {
        Operator::Compare(comparison) => Some(Test::Compare(comparison)),
        Operator::Starts => Some(Test::Starts),
        Operator::Contains => Some(Test::Contains),
        _ => None,
    }
}

/// Whether working it out may run a named template or a rule, and so change any variable.
pub(super) fn runs_code(expression: &Expression) -> bool {
    match expression {
        Expression::Call(..) | Expression::Read(..) => true,
        Expression::Template(template) => {
            template.parts.iter().any(|part| matches!(part, Part::Value(inner) if runs_code(inner)))
        }
        Expression::List(inner)
        | Expression::Filter(_, inner)
        | Expression::Search(_, _, inner) => inner.iter().any(runs_code),
        Expression::Index(sides) | Expression::Binary(_, sides) => sides.iter().any(runs_code),
        Expression::Conditional(parts) => parts.iter().any(runs_code),
        Expression::Not(inner) => runs_code(inner),
        _ => false,
    }
}
