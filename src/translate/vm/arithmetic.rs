//! Numbers and comparisons, with every wrong type and overflow an error.

use std::cmp::Ordering;

use crate::diagnostic::{Diagnostic, codes};
use crate::notation::Arithmetic;
use crate::translate::values::{Heap, Kind, Value};

#[inline]
pub(crate) fn integer(value: Value, heap: &Heap) -> Result<i64, Diagnostic> {
    value.as_integer().ok_or_else(|| no_integer(value, heap))
}

#[cold]
fn no_integer(value: Value, heap: &Heap) -> Diagnostic {
    let error = heap.wrong_type("an integer", value);
    match value.kind() {
        _ if error.is(codes::MACRO) => error,
        Kind::String if heap.lossy(value).parse::<i64>().is_ok() => {
            error.help("`int` after a token's pattern, or the filter `|int`, makes it one")
        }
        Kind::Output | Kind::Rope => error.help(
            "a label on a nonterminal holds the text that it wrote; `|int` makes it a number",
        ),
        _ => error,
    }
}

pub(super) fn real(value: Value, heap: &Heap) -> Result<f64, Diagnostic> {
    value.as_real().ok_or_else(|| heap.wrong_type("a real", value))
}

/// Two integers or two reals. The empty text, as of a missing label or entry, counts as zero.
pub(super) fn numbers(sides: [Value; 2], heap: &Heap) -> Result<[Value; 2], Diagnostic> {
    let has_real = sides.iter().any(|side| side.is(Kind::Real));
    let number = |value: Value| match value.kind() {
        Kind::Real => Ok(value),
        _ => {
            let whole =
                if value.is_text() && !heap.is_true(value) { 0 } else { integer(value, heap)? };
            Ok::<_, Diagnostic>(if has_real {
                Value::real(whole as f64)
            } else {
                Value::integer(whole)
            })
        }
    };
    Ok([number(sides[0])?, number(sides[1])?])
}

/// Compares two integers or two reals.
pub(super) fn compare(left: Value, right: Value, heap: &Heap) -> Result<Ordering, Diagnostic> {
    match left.as_real() {
        Some(left) => Ok(left.partial_cmp(&real(right, heap)?).unwrap_or(Ordering::Equal)),
        None => Ok(integer(left, heap)?.cmp(&integer(right, heap)?)),
    }
}

#[inline(always)]
pub(super) fn checked(operator: Arithmetic, left: i64, right: i64) -> Option<i64> {
    Some(match operator {
        Arithmetic::Add => left.checked_add(right)?,
        Arithmetic::Mul => left.checked_mul(right)?,
        Arithmetic::Sub => left.checked_sub(right)?,
        _ => {
            std::hint::cold_path();
            rarer(operator, left, right)?
        }
    })
}

#[inline(never)]
fn rarer(operator: Arithmetic, left: i64, right: i64) -> Option<i64> {
    let shift = || u32::try_from(right).ok();
    match operator {
        Arithmetic::Div => left.checked_div(right),
        Arithmetic::Mod => (right != 0).then(|| left.wrapping_rem(right)),
        Arithmetic::And => Some(left & right),
        Arithmetic::Or => Some(left | right),
        Arithmetic::Xor => Some(left ^ right),
        Arithmetic::Shl => left.checked_shl(shift()?).filter(|shifted| shifted >> right == left),
        Arithmetic::Shr => left.checked_shr(shift()?),
        Arithmetic::Add | Arithmetic::Mul | Arithmetic::Sub => checked(operator, left, right),
    }
}

pub(super) fn on_integers(
    operator: Arithmetic,
    left: i64,
    right: i64,
) -> Result<Value, Diagnostic> {
    checked(operator, left, right).map(Value::integer).ok_or_else(|| {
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
        true => Ok(Value::real(result)),
        false => {
            Err(Diagnostic::new(codes::ARITHMETIC, "overflow: the result is too big for a real"))
        }
    }
}

pub(super) fn truncate(real: f64) -> Result<Value, Diagnostic> {
    match (i64::MIN as f64..i64::MAX as f64).contains(&real.trunc()) {
        true => Ok(Value::integer(real as i64)),
        false => Err(Diagnostic::new(
            codes::ARITHMETIC,
            format!("overflow: {real:e} does not fit in an integer"),
        )),
    }
}
