//! Templates, and the expressions that have effects; `view` has the others. What goes straight to
//! the target is written there, and never built.

use std::borrow::Cow;
use std::rc::Rc;

use smallvec::SmallVec;

use super::Machine;
use super::code::Body;
use super::view::{View, is_settled_by, scene};
use crate::diagnostic::{Diagnostic, codes};
use crate::grammar::Nonterminal;
use crate::notation::{Escape, Expression, Filter, Part, Template};
use crate::value::{Output, Str, Value};

impl Machine<'_> {
    pub(super) fn write_template(
        &mut self,
        template: &Template,
        escape: Escape,
    ) -> Result<(), Diagnostic> {
        for part in &template.parts {
            match part {
                Part::Text(text) => self.target.write(text)?,
                Part::Value(expression) => self.write_expression(expression, escape)?,
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn write_expression(
        &mut self,
        expression: &Expression,
        escape: Escape,
    ) -> Result<(), Diagnostic> {
        match expression {
            Expression::Call(callee, arguments) => self.call(callee.id, arguments),
            _ if expression.has_effects() => self.write_effects(expression, escape),
            _ => self.write_view(expression, escape),
        }
    }

    fn write_view(&mut self, expression: &Expression, escape: Escape) -> Result<(), Diagnostic> {
        let scene = scene!(self);
        let view = scene.view(expression, escape)?;
        if !view.value().is_some_and(|value| self.target.may_splice(value)) {
            scene.charge(view.size())?;
        }
        self.target.write_view(&view, escape)?;
        let handled = scene.handled.get();
        self.handle(handled)
    }

    fn write_effects(&mut self, expression: &Expression, escape: Escape) -> Result<(), Diagnostic> {
        match expression {
            Expression::Template(template) => self.write_template(template, escape),
            Expression::Call(callee, arguments) => self.call(callee.id, arguments),
            Expression::Effectful(inner) if let Expression::Conditional(parts) = &**inner => {
                let holds = self.holds(&parts[0], escape)?;
                self.write_expression(&parts[if holds { 1 } else { 2 }], escape)
            }
            _ => {
                self.evaluate(expression, escape).and_then(|value| self.write_value(&value, escape))
            }
        }
    }

    pub(super) fn write_value(&mut self, value: &Value, escape: Escape) -> Result<(), Diagnostic> {
        if !self.target.may_splice(value) {
            self.charge(value.size())?;
        }
        self.target.write_value(value, escape)
    }

    /// What `write` writes.
    pub(super) fn capture(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<Output, Diagnostic> {
        self.target.hold();
        write(self)?;
        self.target.capture()
    }

    pub(super) fn flatten(&mut self, output: Output) -> Result<Str, Diagnostic> {
        self.charge(output.len())?;
        Ok(match output {
            Output::Flat(text) => text,
            spliced => spliced.pieces().collect::<String>().into(),
        })
    }

    /// The text of a value that is about to be read through.
    pub(super) fn text<'v>(&mut self, value: &'v Value) -> Result<Cow<'v, str>, Diagnostic> {
        self.charge(value.size()).map(|()| value.text())
    }

    /// `escape` is for the templates inside the expression.
    pub(super) fn evaluate(
        &mut self,
        expression: &Expression,
        escape: Escape,
    ) -> Result<Value, Diagnostic> {
        match expression {
            Expression::Template(_) | Expression::Call(..) => {
                self.capture(|machine| machine.write_effects(expression, escape)).map(Value::Output)
            }
            Expression::Filter(Filter::As(start), subject) => {
                // The templates in a text that is read again must leave it as the source had it.
                let text = self.evaluate(&subject[0], Escape::None)?;
                self.translate_value(Nonterminal(start.id as u32), &text).map(Value::Output)
            }
            Expression::Effectful(inner) => self.operate(inner, escape),
            _ => {
                let scene = scene!(self);
                let value = scene.view(expression, escape)?.into_value();
                let handled = scene.handled.get();
                self.handle(handled).map(|()| value)
            }
        }
    }

    pub(super) fn holds(
        &mut self,
        condition: &Expression,
        escape: Escape,
    ) -> Result<bool, Diagnostic> {
        if condition.has_effects() {
            return Ok(self.evaluate(condition, escape)?.is_true());
        }
        let scene = scene!(self);
        let (holds, handled) = (scene.holds(condition, escape)?, scene.handled.get());
        self.handle(handled).map(|()| holds)
    }

    /// Evaluates an operator's operands one by one, for their effects, and then applies it.
    #[inline(never)]
    fn operate(&mut self, expression: &Expression, escape: Escape) -> Result<Value, Diagnostic> {
        let mut values = SmallVec::<[Value; 3]>::new();
        match expression {
            Expression::Not(inner) => {
                return Ok(Value::Integer((!self.holds(inner, escape)?).into()));
            }
            Expression::Conditional(parts) => {
                let holds = self.holds(&parts[0], escape)?;
                return self.evaluate(&parts[if holds { 1 } else { 2 }], escape);
            }
            Expression::Binary(operator, sides) => {
                let left = self.evaluate(&sides[0], escape)?;
                if is_settled_by(*operator, left.is_true()) {
                    return Ok(left);
                }
                values.extend([left, self.evaluate(&sides[1], escape)?]);
            }
            Expression::Entry(_, key) | Expression::HasEntry(_, key) => {
                values.push(self.evaluate(key, Escape::None)?)
            }
            Expression::Filter(_, operands) => {
                for operand in operands {
                    values.push(self.evaluate(operand, escape)?);
                }
            }
            _ => return self.evaluate(expression, escape),
        }
        let (scene, held) = (scene!(self), |index: usize| View::Held(&values[index]));
        let view = match expression {
            Expression::Binary(operator, _) => scene.binary(*operator, held(0), held(1))?,
            Expression::Filter(filter, operands) => {
                scene.filter(filter, operands, &|index| Ok(held(index)), escape)?
            }
            Expression::HasEntry(map, _) => View::truth(scene.entry(map.id, &held(0))?.is_some()),
            Expression::Entry(map, _) => {
                scene.entry(map.id, &held(0))?.map_or(View::String(""), View::Held)
            }
            _ => held(0),
        };
        let (value, handled) = (view.into_value(), scene.handled.get());
        self.handle(handled).map(|()| value)
    }

    #[inline(never)]
    fn call(&mut self, template: usize, arguments: &[Expression]) -> Result<(), Diagnostic> {
        let base = self.arguments.len();
        let pass = |argument: &Expression| {
            let value = match argument {
                Expression::Constant(value) => value.clone(),
                Expression::Parameter(index) => self.arguments[self.arguments_base + index].clone(),
                _ => self.evaluate(argument, self.escape)?,
            };
            self.arguments.push(value);
            Ok(())
        };
        let called =
            arguments.iter().try_for_each(pass).and_then(|()| self.run_template(template, base));
        self.arguments.truncate(base);
        called
    }

    /// Runs a named template, whose arguments lie from `base` on.
    #[inline]
    pub(super) fn run_template(&mut self, template: usize, base: usize) -> Result<(), Diagnostic> {
        let body = match self.code.templates.get(template) {
            Some(Some(body)) => body.clone(),
            _ => self.find_template(template, self.arguments.len() - base)?,
        };
        let outer = std::mem::replace(&mut self.arguments_base, base);
        let outcome = self.nested(|machine| machine.run(&body));
        self.arguments_base = outer;
        outcome
    }

    #[cold]
    fn find_template(&mut self, id: usize, given: usize) -> Result<Rc<Body>, Diagnostic> {
        let found = self
            .language
            .programs
            .named_template(id)
            .filter(|found| found.parameter_count == given);
        let found = found.ok_or_else(|| {
            Diagnostic::new(codes::UNDEFINED, "this template went with the change that defined it")
        })?;
        let body = Rc::new(Body { segment: found.body.clone(), offset: 0 });
        let templates = &mut self.code.templates;
        templates.resize(templates.len().max(id + 1), None);
        Ok(templates[id].insert(body).clone())
    }
}
