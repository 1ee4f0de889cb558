//! The `exe` instruction: hands the registers and the stack to an outside program, and takes them back.

use std::process::{Command, Stdio};

use super::Machine;
use crate::diagnostic::{Diagnostic, codes, quote};
use crate::exelib::{self, STATE_VARIABLE, State};
use crate::limits::Limit;
use crate::value::Value;

impl Machine<'_> {
    pub(super) fn exe(&mut self, program: &Value) -> Result<(), Diagnostic> {
        let program = self.string(program.clone(), "a program's path")?;
        let failure = |cause: &dyn std::fmt::Display| {
            Diagnostic::new(codes::EXEC, format!("cannot run {}: {cause}", quote(&program)))
        };
        if !self.options.allow_exec {
            return Err(failure(&"`exe` is not allowed")
                .help("`--allow-exec` allows it, if you trust both the language and the source"));
        }
        let folder = tempfile::tempdir().map_err(|error| failure(&error))?;
        let path = folder.path().join("state.json");
        let registers = self.store.registers.each_ref().map(export);
        State::new(path.clone(), registers, self.store.stack.iter().map(export).collect())
            .close()
            .map_err(|error| failure(&error))?;
        // Stdin may be the source, and stdout the target.
        let mut command = Command::new(&*program);
        let status = command
            .env(STATE_VARIABLE, &path)
            .stdin(Stdio::null())
            .stdout(std::io::stderr())
            .status();
        let status = status.map_err(|error| failure(&error))?;
        if !status.success() {
            return Err(Diagnostic::new(
                codes::EXEC,
                format!("{} failed with {status}", quote(&program)),
            ));
        }
        let (registers, stack) =
            State::open_at(path).map_err(|error| failure(&error))?.into_parts();
        self.store.registers = registers.map(import);
        self.store.stack = stack.into_iter().map(import).collect();
        self.limits.check(Limit::Values, self.store.stack.len(), "the semantic stack")
    }
}

fn export(value: &Value) -> Option<exelib::Value> {
    Some(match value {
        Value::Unset => return None,
        Value::Integer(number) => exelib::Value::Integer(*number),
        Value::Real(number) => exelib::Value::Real(*number),
        Value::Character(character) => exelib::Value::Character(*character),
        Value::String(text) => exelib::Value::String(text.to_string()),
        Value::Identifier(text) => exelib::Value::Identifier(text.to_string()),
        Value::Output(_) => exelib::Value::Output(value.text().into_owned()),
    })
}

fn import(value: Option<exelib::Value>) -> Value {
    match value {
        None => Value::Unset,
        Some(exelib::Value::Integer(number)) => Value::Integer(number),
        Some(exelib::Value::Real(number)) => Value::Real(number),
        Some(exelib::Value::Character(character)) => Value::Character(character),
        Some(exelib::Value::String(text)) => Value::string(text),
        Some(exelib::Value::Identifier(text)) => Value::Identifier(text.into()),
        Some(exelib::Value::Output(text)) => Value::output(text),
    }
}
