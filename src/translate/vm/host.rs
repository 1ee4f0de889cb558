//! Calls the functions of the program that embeds the language.

use super::meter::{Meter, cost};
use crate::diagnostic::{Diagnostic, codes, quote};
use crate::translate::values::{Freezer, Heap, Value};
use crate::value::{self, Function};

pub(super) fn call(
    name: &str,
    function: &Function,
    arguments: &[Value],
    meter: &mut Meter,
    heap: &mut Heap,
) -> Result<Value, Diagnostic> {
    let mut freezer = Freezer::new(heap, meter.limits());
    let arguments = arguments.iter().map(|&it| Ok(value::Value::of(&freezer.freeze(it)?)));
    let arguments = arguments.collect::<Result<Vec<_>, Diagnostic>>()?;
    meter.handle(freezer.size())?;
    meter.spend(cost::TRANSLATION)?;
    let result = function.body.closure()(&arguments)
        .map_err(|message| Diagnostic::new(codes::RAISED, message).for_users())?;
    meter.make(result.size())?;
    let result = result.to_constant().ok_or_else(|| {
        Diagnostic::new(
            codes::ARITHMETIC,
            format!("{} gave a real that is not finite", quote(name)),
        )
    })?;
    Ok(heap.constant(&result))
}
