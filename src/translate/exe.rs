//! The `exe` instruction: hands the registers and the stack to an outside program, and takes them back.

use std::process::{Command, Stdio};

use super::options::Options;
use super::parser::Parts;
use super::values::{Heap, Kind, Marks, Value};
use crate::diagnostic::{Diagnostic, codes, quote};
use crate::exelib::{self, STATE_VARIABLE, State};

pub(super) fn run(program: &str, options: &Options, parts: &mut Parts) -> Result<(), Diagnostic> {
    let (store, heap) = (&mut parts.vm.store, &mut parts.heap);
    let failure = |cause: &dyn std::fmt::Display| {
        Diagnostic::new(codes::EXEC, format!("cannot run {}: {cause}", quote(program)))
    };
    if !options.allow_exec {
        return Err(failure(&"`exe` is not allowed")
            .help("`--allow-exec` allows it, if you trust both the language and the source"));
    }
    let folder = tempfile::tempdir().map_err(|error| failure(&error))?;
    let path = folder.path().join("state.json");
    let registers = std::array::from_fn(|index| export(store.globals[index], heap));
    State::new(
        path.clone(),
        registers,
        store.stack.iter().map(|&value| export(value, heap)).collect(),
    )
    .close()
    .map_err(|error| failure(&error))?;
    // Stdin may be the source, and stdout the target.
    let mut command = Command::new(program);
    let status =
        command.env(STATE_VARIABLE, &path).stdin(Stdio::null()).stdout(std::io::stderr()).status();
    let status = status.map_err(|error| failure(&error))?;
    if !status.success() {
        return Err(Diagnostic::new(
            codes::EXEC,
            format!("{} failed with {status}", quote(program)),
        ));
    }
    let (registers, stack) = State::open_at(path).map_err(|error| failure(&error))?.into_parts();
    store.globals.splice(..registers.len(), registers.map(|value| import(value, heap)));
    store.stack = stack.into_iter().map(|value| import(value, heap)).collect();
    parts.vm.meter.count(store.stack.len(), "the semantic stack")
}

/// A list or a place goes as the string that shows it.
fn export(value: Value, heap: &Heap) -> Option<exelib::Value> {
    let text = || heap.lossy(value).into_owned();
    Some(match value.kind() {
        Kind::Unset => return None,
        Kind::Integer => exelib::Value::Integer(value.as_integer()?),
        Kind::Real => exelib::Value::Real(value.as_real()?),
        Kind::Character => exelib::Value::Character(value.as_character()?),
        Kind::Identifier => exelib::Value::Identifier(text()),
        Kind::Output | Kind::Rope => exelib::Value::Output(text()),
        _ => exelib::Value::String(text()),
    })
}

fn import(value: Option<exelib::Value>, heap: &mut Heap) -> Value {
    let mut text = |kind, text: String| Value::text(kind, Marks::NONE, heap.add(text.as_bytes()));
    match value {
        None => Value::UNSET,
        Some(exelib::Value::Integer(number)) => Value::integer(number),
        Some(exelib::Value::Real(number)) => Value::real(number),
        Some(exelib::Value::Character(character)) => Value::character(character),
        Some(exelib::Value::String(string)) => text(Kind::String, string),
        Some(exelib::Value::Identifier(name)) => text(Kind::Identifier, name),
        Some(exelib::Value::Output(output)) => text(Kind::Output, output),
    }
}
