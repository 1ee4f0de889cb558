//! Numbers and comparisons, with every wrong type and overflow an error.

use std::cmp::Ordering;

use crate::diagnostic::{Diagnostic, codes, quote};
use crate::notation::Arithmetic;
use crate::value::Value;

pub(super) fn wrong_type(wanted: &str, found: &Value) -> Diagnostic {
    let message =
        format!("expected {wanted}, found {}, {}", found.type_name(), quote(&found.text()));
    Diagnostic::new(codes::TYPE, message)
}

pub(super) fn integer(value: &Value) -> Result<i64, Diagnostic> {
    match value {
        Value::Integer(number) => Ok(*number),
        Value::String(text) if text.parse::<i64>().is_ok() => Err(wrong_type("an integer", value)
            .help("`int` after a token's pattern, or the filter `|int`, makes it one")),
        Value::Output(_) => Err(wrong_type("an integer", value).help(
            "a label on a nonterminal holds the text that it wrote; `|int` makes it a number",
        )),
        _ => Err(wrong_type("an integer", value)),
    }
}

pub(super) fn real(value: &Value) -> Result<f64, Diagnostic> {
    match value {
        Value::Real(number) => Ok(*number),
        _ => Err(wrong_type("a real", value)),
    }
}

#[inline]
pub(super) fn checked(operator: Arithmetic, left: i64, right: i64) -> Option<i64> {
    let shift = || u32::try_from(right).ok();
    match operator {
        Arithmetic::Add => left.checked_add(right),
        Arithmetic::Sub => left.checked_sub(right),
        Arithmetic::Mul => left.checked_mul(right),
        Arithmetic::Div => left.checked_div(right),
        Arithmetic::Mod => (right != 0).then(|| left.wrapping_rem(right)),
        Arithmetic::And => Some(left & right),
        Arithmetic::Or => Some(left | right),
        Arithmetic::Xor => Some(left ^ right),
        Arithmetic::Shl => left.checked_shl(shift()?).filter(|shifted| shifted >> right == left),
        Arithmetic::Shr => left.checked_shr(shift()?),
    }
}

pub(super) fn on_integers(
    operator: Arithmetic,
    left: i64,
    right: i64,
) -> Result<Value, Diagnostic> {
    checked(operator, left, right).map(Value::Integer).ok_or_else(|| {
        let message = match operator {
            Arithmetic::Div | Arithmetic::Mod if right == 0 => "division by zero".to_owned(),
            Arithmetic::Shl | Arithmetic::Shr if !(0..64).contains(&right) => {
                format!("cannot shift by {right} bits")
            }
            _ => format!("overflow: the result for {left} and {right} does not fit in 64 bits"),
        };
        Diagnostic::new(codes::ARITHMETIC, message)
    })
}

pub(super) fn on_reals(operator: Arithmetic, left: f64, right: f64) -> Result<Value, Diagnostic> {
    let result = match operator {
        Arithmetic::Add => left + right,
        Arithmetic::Sub => left - right,
        Arithmetic::Mul => left * right,
        _ if right == 0.0 => return Err(Diagnostic::new(codes::ARITHMETIC, "division by zero")),
        Arithmetic::Mod => left % right,
        _ => left / right,
    };
    match result.is_finite() {
        true => Ok(Value::Real(result)),
        false => {
            Err(Diagnostic::new(codes::ARITHMETIC, "overflow: the result is too big for a real"))
        }
    }
}

pub(super) fn truncate(real: f64) -> Result<Value, Diagnostic> {
    match (i64::MIN as f64..i64::MAX as f64).contains(&real.trunc()) {
        true => Ok(Value::Integer(real as i64)),
        false => Err(Diagnostic::new(
            codes::ARITHMETIC,
            format!("overflow: {real:e} does not fit in an integer"),
        )),
    }
}

/// Compares two integers, two reals or two texts.
pub(super) fn compare(left: &Value, right: &Value) -> Result<Ordering, Diagnostic> {
    match left {
        Value::Integer(left) => Ok(left.cmp(&integer(right)?)),
        Value::Real(left) => Ok(left.partial_cmp(&real(right)?).unwrap_or(Ordering::Equal)),
        _ if right.is_text() => Ok(left.text().cmp(&right.text())),
        _ => Err(wrong_type("a string", right)),
    }
}
