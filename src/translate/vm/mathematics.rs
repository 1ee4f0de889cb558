//! The filters of numbers: functions of reals, and two ways to spell a real.

use super::arithmetic::{self, integer};
use super::executor::{Done, Executor};
use crate::bytecode::Operand;
use crate::diagnostic::{Diagnostic, codes};
use crate::notation::{Filter, Math};
use crate::translate::values::Value;

/// No real has a digit that matters further than this from its point.
const MOST_PLACES: i64 = 400;

impl Executor<'_, '_> {
    pub(super) fn math(
        &mut self,
        function: Math,
        subject: Value,
        argument: Operand,
    ) -> Done<Value> {
        let x = self.as_real(subject)?;
        let result = match function {
            Math::Floor => x.floor(),
            Math::Sqrt => x.sqrt(),
            Math::Exp => x.exp(),
            Math::Ln => x.ln(),
            Math::Sin => x.sin(),
            Math::Cos => x.cos(),
            Math::Tan => x.tan(),
            Math::Asin => x.asin(),
            Math::Acos => x.acos(),
            Math::Atan => x.atan(),
            Math::Power => x.powf(self.read(argument).and_then(|it| self.as_real(it))?),
            Math::Decimals | Math::Scientific => {
                let places = self.read(argument).and_then(|it| integer(it, self.heap))?;
                let places = places.clamp(-MOST_PLACES, MOST_PLACES);
                let text = match function {
                    Math::Decimals => decimals(x, places),
                    _ => format!("{x:.*e}", places.max(0) as usize),
                };
                return self.made_like(Value::EMPTY, text.as_bytes());
            }
        };
        if result.is_finite() {
            return Ok(Value::real(result));
        }
        let lack = if result.is_nan() { "is not defined" } else { "is too big for a real" };
        let message = format!("`{}` of {x} {lack}", Filter::Math(function).name());
        Err(Diagnostic::new(codes::ARITHMETIC, message))
    }

    fn as_real(&self, number: Value) -> Done<f64> {
        let [real, _] = arithmetic::numbers([number, Value::real(0.0)], self.heap)?;
        arithmetic::real(real, self.heap)
    }
}

/// Rounded as at school, with a half going away from zero. It works on the 15 digits that a real
/// holds for sure, so that 1.005, which is stored as a little less, gives 1.01.
fn decimals(x: f64, places: i64) -> String {
    let spelt = format!("{:.14e}", x.abs()).replace('.', "");
    let (digits, exponent) = spelt.split_once('e').unwrap_or_default();
    let digits: u64 = digits.parse().unwrap_or_default();
    let dropped = 14 - exponent.parse::<i64>().unwrap_or_default() - places;
    let unit = 10_u64.pow(dropped.clamp(0, 17) as u32);
    let kept = (digits + unit / 2) / unit;

    let zeros = if kept == 0 { 0 } else { (-dropped).max(0) + (-places).max(0) };
    let places = places.max(0) as usize;
    let mut text = format!("{:0>1$}", format!("{kept}{}", "0".repeat(zeros as usize)), places + 1);
    if places > 0 {
        text.insert(text.len() - places, '.');
    }
    if x < 0.0 && kept > 0 { format!("-{text}") } else { text }
}
