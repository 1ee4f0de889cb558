//! Templates and expressions. What goes straight to the target is written there, and never built.

use std::borrow::Cow;
use std::rc::Rc;

use super::code::Body;
use super::labels::Kept;
use super::{Machine, arithmetic};
use crate::diagnostic::{Diagnostic, codes};
use crate::notation::{Comparison, Escape, Expression, Filter, Operator, Part, Template};
use crate::value::{Output, Str, Value};

impl Machine<'_> {
    pub(super) fn write_template(
        &mut self,
        template: &Template,
        escape: Escape,
    ) -> Result<(), Diagnostic> {
        template.parts.iter().try_for_each(|part| match part {
            Part::Text(text) => self.target.write(text),
            Part::Value(expression) => self.write_expression(expression, escape),
        })
    }

    pub(super) fn write_expression(
        &mut self,
        expression: &Expression,
        escape: Escape,
    ) -> Result<(), Diagnostic> {
        match expression {
            Expression::Label(label) => match self.labels.find(label) {
                None => return Ok(()),
                Some((&Kept::Token(token), None)) if escape == self.escape => {
                    return self.target.write_token(&self.reader.input.text, token, escape);
                }
                Some((Kept::Value(value), _)) => return self.target.write_value(value, escape),
                Some(_) => {}
            },
            Expression::Template(template) => return self.write_template(template, escape),
            Expression::Call(callee, arguments) => return self.call(callee.id, arguments),
            Expression::Filter(Filter::Escape(instead), arguments) => {
                let value = self.evaluate(&arguments[0], escape)?;
                return match value {
                    Value::Output(_) if *instead != Escape::None => {
                        let text = self.text(&value)?;
                        self.target.write_escaped(&text, *instead)
                    }
                    _ => self.write_value(&value, *instead),
                };
            }
            Expression::Conditional(parts) => {
                let holds = self.evaluate(&parts[0], escape)?.is_true();
                return self.write_expression(&parts[if holds { 1 } else { 2 }], escape);
            }
            _ => {}
        }
        let value = self.evaluate(expression, escape)?;
        self.write_value(&value, escape)
    }

    pub(super) fn write_value(&mut self, value: &Value, escape: Escape) -> Result<(), Diagnostic> {
        // Output that goes into a capture is spliced, whatever its length.
        if self.target.depth() == 0 || !matches!(value, Value::Output(_)) {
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
        Ok(match expression {
            Expression::Constant(value) => value.clone(),
            Expression::Label(label) => self.label_value(label)?,
            Expression::Parameter(index) => self.arguments[self.arguments_base + index].clone(),
            Expression::Matched => Value::string(&self.reader.input.text[self.guarded.clone()]),
            Expression::Variable(variable) => match &self.store.variables[variable.id] {
                Value::Unset => {
                    return Err(super::store::unset(&crate::notation::Operand::Variable(
                        variable.clone(),
                    )));
                }
                value => value.clone(),
            },
            Expression::Template(_) | Expression::Call(..) => {
                Value::Output(self.capture(|machine| machine.write_expression(expression, escape))?)
            }
            Expression::Entry(map, key) | Expression::HasEntry(map, key) => {
                let key = self.evaluate(key, Escape::None)?;
                let key = self.text(&key)?;
                match (expression, self.store.maps[map.id].get(&*key)) {
                    (Expression::HasEntry(..), entry) => truth(entry.is_some()),
                    (_, entry) => entry.cloned().unwrap_or_else(|| Value::string("")),
                }
            }
            Expression::Filter(filter, arguments) => self.filter(filter, arguments, escape)?,
            Expression::Not(inner) => truth(!self.evaluate(inner, escape)?.is_true()),
            Expression::Binary(operator, sides) => {
                let left = self.evaluate(&sides[0], escape)?;
                match operator {
                    Operator::Or if left.is_true() => left,
                    Operator::And if !left.is_true() => left,
                    _ => self
                        .evaluate(&sides[1], escape)
                        .and_then(|right| self.binary(*operator, &left, right))?,
                }
            }
            Expression::Conditional(parts) => {
                let holds = self.evaluate(&parts[0], escape)?.is_true();
                self.evaluate(&parts[if holds { 1 } else { 2 }], escape)?
            }
        })
    }

    fn binary(
        &mut self,
        operator: Operator,
        left: &Value,
        right: Value,
    ) -> Result<Value, Diagnostic> {
        match operator {
            Operator::Or | Operator::And => Ok(right),
            Operator::Starts => Ok(truth(self.text(left)?.starts_with(&*self.text(&right)?))),
            Operator::Contains => Ok(truth(self.text(left)?.contains(&*self.text(&right)?))),
            Operator::Compare(comparison) => {
                let asks_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
                let order = match (left.is_text(), right.is_text()) {
                    (true, true) => self.text(left)?.cmp(&self.text(&right)?),
                    (true, _) | (_, true) if asks_equality => {
                        self.text(left)?.cmp(&self.text(&right)?)
                    }
                    _ => numbers(left, &right)
                        .and_then(|(left, right)| arithmetic::compare(&left, &right))?,
                };
                Ok(truth(comparison.holds(order)))
            }
            Operator::Arithmetic(operator) => match numbers(left, &right)? {
                (Value::Integer(left), Value::Integer(right)) => {
                    arithmetic::on_integers(operator, left, right)
                }
                (left, right) => arithmetic::on_reals(
                    operator,
                    arithmetic::real(&left)?,
                    arithmetic::real(&right)?,
                ),
            },
        }
    }

    fn call(&mut self, template: usize, arguments: &[Expression]) -> Result<(), Diagnostic> {
        let base = self.arguments.len();
        let called = arguments
            .iter()
            .try_for_each(|argument| {
                self.evaluate(argument, self.escape).map(|value| self.arguments.push(value))
            })
            .and_then(|()| self.run_template(template, base));
        self.arguments.truncate(base);
        called
    }

    /// Runs a named template, whose arguments lie from `base` on.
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

fn truth(holds: bool) -> Value {
    Value::Integer(holds.into())
}

/// Two integers or two reals. The empty text, as of a missing label or entry, counts as zero.
fn numbers(left: &Value, right: &Value) -> Result<(Value, Value), Diagnostic> {
    let has_real = matches!(left, Value::Real(_)) || matches!(right, Value::Real(_));
    let number = |value: &Value| {
        let integer = match value {
            Value::Real(real) => return Ok(Value::Real(*real)),
            _ if value.is_true() => arithmetic::integer(value)?,
            _ => 0,
        };
        Ok::<_, Diagnostic>(if has_real {
            Value::Real(integer as f64)
        } else {
            Value::Integer(integer)
        })
    };
    Ok((number(left)?, number(right)?))
}
