//! Evaluates the expressions that have no effects. They borrow their texts from where those lie, so
//! that testing, trimming or writing a token copies nothing.

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;

use super::labels::{Kept, Labels};
use super::lexer::Class;
use super::store::{Store, unset};
use super::{arithmetic, cost};
use crate::diagnostic::Diagnostic;
use crate::language::Lexicon;
use crate::limits::{Limit, Limits};
use crate::notation::{Comparison, Escape, Expression, Filter, Label, Operand, Operator};
use crate::value::{Output, Value};

/// A value that may be borrowed.
pub(super) enum View<'a> {
    Integer(i64),
    String(&'a str),
    Output(&'a str),
    Held(&'a Value),
    Made(Value),
}

impl<'a> View<'a> {
    pub fn truth(holds: bool) -> Self {
        Self::Integer(holds.into())
    }

    #[inline]
    pub fn into_value(self) -> Value {
        match self {
            Self::Integer(number) => Value::Integer(number),
            Self::String(text) => Value::string(text),
            Self::Output(text) => Value::output(text),
            Self::Held(value) => value.clone(),
            Self::Made(value) => value,
        }
    }

    /// The value, unless this is only an integer or a stretch of text.
    #[inline]
    pub fn value(&self) -> Option<&Value> {
        match self {
            Self::Held(value) => Some(value),
            Self::Made(value) => Some(value),
            _ => None,
        }
    }

    /// Its text, if that lies in one piece and outlives the view.
    #[inline]
    pub fn borrowed(&self) -> Option<&'a str> {
        match *self {
            Self::String(text) | Self::Output(text) => Some(text),
            Self::Held(Value::String(text) | Value::Output(Output::Flat(text))) => Some(text),
            _ => None,
        }
    }

    #[inline]
    pub fn is_true(&self) -> bool {
        match self {
            Self::Integer(number) => *number != 0,
            Self::String(text) | Self::Output(text) => !text.is_empty(),
            _ => self.value().is_some_and(Value::is_true),
        }
    }

    #[inline]
    pub fn is_text(&self) -> bool {
        matches!(self, Self::String(_) | Self::Output(_))
            || self.value().is_some_and(Value::is_text)
    }

    #[inline]
    pub fn is_output(&self) -> bool {
        matches!(self, Self::Output(_)) || matches!(self.value(), Some(Value::Output(_)))
    }

    #[inline]
    pub fn size(&self) -> usize {
        match self {
            Self::String(text) | Self::Output(text) => text.len(),
            _ => self.value().map_or(0, Value::size),
        }
    }
}

/// All that an expression can see.
pub(super) struct Scene<'a> {
    pub window: &'a str,
    pub guarded: &'a Range<usize>,
    pub labels: &'a Labels,
    pub store: &'a Store,
    pub arguments: &'a [Value],
    pub lexicon: &'a Lexicon,
    pub limits: &'a Limits,
    /// The bytes of text that it has gone over.
    pub handled: Cell<usize>,
}

/// The [`Scene`] of a machine, whose target stays free to be written to.
macro_rules! scene {
    ($machine:expr) => {
        $crate::translate::view::Scene {
            window: &$machine.reader.input.text,
            guarded: &$machine.guarded,
            labels: &$machine.labels,
            store: &$machine.store,
            arguments: &$machine.arguments[$machine.arguments_base..],
            lexicon: &$machine.language.lexicon,
            limits: &$machine.limits,
            handled: Default::default(),
        }
    };
}
pub(super) use scene;

impl<'a> Scene<'a> {
    /// Most operands are leaves, which need no call.
    #[inline(always)]
    pub fn view(&self, expression: &'a Expression, escape: Escape) -> Result<View<'a>, Diagnostic> {
        match expression {
            Expression::Constant(value) => Ok(View::Held(value)),
            Expression::Parameter(index) => Ok(View::Held(&self.arguments[*index])),
            Expression::Label(label) => self.label(label),
            _ => self.compute(expression, escape),
        }
    }

    fn compute(&self, expression: &'a Expression, escape: Escape) -> Result<View<'a>, Diagnostic> {
        match expression {
            Expression::Matched => Ok(View::String(&self.window[self.guarded.clone()])),
            Expression::Variable(variable) => match &self.store.variables[variable.id] {
                Value::Unset => Err(unset(&Operand::Variable(variable.clone()))),
                value => Ok(View::Held(value)),
            },
            Expression::Entry(map, key) => {
                let entry = self.entry(map.id, &self.view(key, escape)?)?;
                Ok(entry.map_or(View::String(""), View::Held))
            }
            Expression::HasEntry(map, key) => {
                Ok(View::truth(self.entry(map.id, &self.view(key, escape)?)?.is_some()))
            }
            Expression::Filter(filter, operands) => {
                let operand = |index: usize| self.view(&operands[index], escape);
                self.filter(filter, operands, &operand, escape)
            }
            Expression::Not(inner) => Ok(View::truth(!self.holds(inner, escape)?)),
            Expression::Binary(operator, sides) => {
                let left = self.view(&sides[0], escape)?;
                match is_settled_by(*operator, left.is_true()) {
                    true => Ok(left),
                    false => self.binary(*operator, left, self.view(&sides[1], escape)?),
                }
            }
            Expression::Conditional(parts) => {
                self.view(&parts[if self.holds(&parts[0], escape)? { 1 } else { 2 }], escape)
            }
            // Linking keeps whatever has effects out of here.
            _ => Ok(View::String("")),
        }
    }

    pub fn holds(&self, condition: &'a Expression, escape: Escape) -> Result<bool, Diagnostic> {
        match condition {
            Expression::Filter(Filter::Match(search), subject) => {
                search.0.has_match(&self.text(&self.view(&subject[0], escape)?)?)
            }
            _ => Ok(self.view(condition, escape)?.is_true()),
        }
    }

    fn label(&self, label: &Label) -> Result<View<'a>, Diagnostic> {
        let (token, text, group) = match self.labels.find(label) {
            Some((Kept::Value(value), _)) => return Ok(View::Held(value)),
            Some((Kept::Token(token), group)) => (token, &self.window[token.range()], group),
            Some((Kept::Saved(token, text), group)) => (token, &**text, group),
            _ => return Ok(View::String("")),
        };
        if let Some(group) = group
            && let Some(rule) = self.lexicon.pattern(token.terminal)
        {
            return rule.pattern.group_text(text, group).map(View::String);
        }
        match token.class {
            Class::Text | Class::PlainText => Ok(View::String(text)),
            class => class.value(text).map(View::Made),
        }
    }

    pub fn entry(&self, map: usize, key: &View) -> Result<Option<&'a Value>, Diagnostic> {
        Ok(self.store.maps[map].get(&*self.text(key)?))
    }

    /// Accounts for making or reading a string of this length.
    #[inline]
    pub fn charge(&self, bytes: usize) -> Result<(), Diagnostic> {
        self.limits.check(Limit::ValueSize, bytes, "a string")?;
        self.go_over(bytes)
    }

    #[inline(always)]
    fn go_over(&self, bytes: usize) -> Result<(), Diagnostic> {
        self.handled.set(self.handled.get() + bytes);
        cost::check_work(self.limits, self.handled.get() / cost::BYTES_PER_INSTRUCTION)
    }

    /// The text of a value that is about to be read through.
    #[inline(always)]
    pub fn text<'v>(&self, view: &'v View) -> Result<Cow<'v, str>, Diagnostic> {
        match view.borrowed() {
            Some(text) => self.go_over(text.len()).map(|()| text.into()),
            None => self.spell(view),
        }
    }

    fn spell<'v>(&self, view: &'v View) -> Result<Cow<'v, str>, Diagnostic> {
        self.charge(view.size())?;
        Ok(match view {
            View::Integer(number) => number.to_string().into(),
            _ => view.value().map(Value::text).unwrap_or_default(),
        })
    }

    pub fn binary(
        &self,
        operator: Operator,
        left: View<'a>,
        right: View<'a>,
    ) -> Result<View<'a>, Diagnostic> {
        let holds = match operator {
            Operator::Or | Operator::And => return Ok(right),
            Operator::Starts => self.text(&left)?.starts_with(&*self.text(&right)?),
            Operator::Contains => self.text(&left)?.contains(&*self.text(&right)?),
            Operator::Compare(comparison) => {
                let asks_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
                comparison.holds(match (left.is_text(), right.is_text()) {
                    (true, true) => self.text(&left)?.cmp(&self.text(&right)?),
                    (true, _) | (_, true) if asks_equality => {
                        self.text(&left)?.cmp(&self.text(&right)?)
                    }
                    _ => numbers(left, right)
                        .and_then(|(left, right)| arithmetic::compare(&left, &right))?,
                })
            }
            Operator::Arithmetic(operator) => {
                return Ok(View::Made(match numbers(left, right)? {
                    (Value::Integer(left), Value::Integer(right)) => {
                        arithmetic::on_integers(operator, left, right)?
                    }
                    (left, right) => arithmetic::on_reals(
                        operator,
                        arithmetic::real(&left)?,
                        arithmetic::real(&right)?,
                    )?,
                }));
            }
        };
        Ok(View::truth(holds))
    }
}

/// Whether the left side is the result, so that the right one is not evaluated.
pub(super) fn is_settled_by(operator: Operator, left_is_true: bool) -> bool {
    operator == if left_is_true { Operator::Or } else { Operator::And }
}

/// Two integers or two reals. The empty text, as of a missing label or entry, counts as zero.
fn numbers(left: View, right: View) -> Result<(Value, Value), Diagnostic> {
    let (left, right) = (&left.into_value(), &right.into_value());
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
