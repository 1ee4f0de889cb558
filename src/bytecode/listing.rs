//! A program for a person to read.

use std::any::Any;
use std::fmt::{Result, Write};
use std::ops::Range;

use super::Program;
use super::instruction::{Field, FixedText};
use super::operand::{Location, Operand, REGISTERS};
use crate::diagnostic::clip;
use crate::notation::{Filter, Opcode};

const LONGEST_TEXT: usize = 60;

/// The names that a program's numbers stand for.
pub(crate) trait Naming {
    fn variable(&self, id: u32) -> &str;
    fn map(&self, id: u32) -> &str;
    fn template(&self, id: u32) -> &str;
}

impl Program {
    /// Lists these instructions, one on a line.
    pub fn list(&self, range: Range<usize>, names: &dyn Naming, into: &mut String) -> Result {
        for (index, instruction) in range.clone().zip(&self.code[range]) {
            let (name, fields) = instruction.fields();
            write!(into, "      {index:>5}  {name}")?;
            for (field, value) in fields {
                write!(into, " {field}={}", self.show(field, value, names))?;
            }
            writeln!(into)?;
        }
        Ok(())
    }

    fn show(&self, field: &str, value: &dyn Field, names: &dyn Naming) -> String {
        let any: &dyn Any = value;
        if let Some(operand) = any.downcast_ref::<Operand>() {
            return match operand.location() {
                Location::Local(index) => format!("l{index}"),
                Location::Global(index @ ..REGISTERS) => format!("r{index}"),
                Location::Global(index) => format!("@{}", names.variable(index - REGISTERS)),
                Location::Stack(depth) => format!("s{depth}"),
                Location::Small(number) => number.to_string(),
                Location::Constant(index) => {
                    clip(&self.constants[index as usize].to_string(), LONGEST_TEXT)
                }
                Location::Nowhere => "_".to_owned(),
            };
        } else if let Some(text) = any.downcast_ref::<FixedText>() {
            return format!(
                "`{}`",
                clip(&String::from_utf8_lossy(&self.texts[text.range()]), LONGEST_TEXT)
            );
        }
        let name = any.downcast_ref().copied().map(Filter::name);
        match (field, any.downcast_ref::<u32>()) {
            ("map", Some(&id)) => names.map(id).to_owned(),
            ("template", Some(&id)) => names.template(id).to_owned(),
            ("pattern", Some(&id)) => clip(self.patterns[id as usize].span.as_str(), LONGEST_TEXT),
            ("first" | "subject" | "list", Some(index)) => format!("l{index}"),
            _ => name
                .or(any.downcast_ref().copied().map(Opcode::mnemonic))
                .map_or_else(|| format!("{value:?}"), str::to_owned),
        }
    }
}
