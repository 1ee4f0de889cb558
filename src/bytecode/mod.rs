//! The one form that actions, templates, expressions and guards are compiled to.
//!
//! `language::link` makes it, `translate::vm` runs it, and `extra check -d` lists it. A program has
//! a frame of *locals*: first the labels and `let`s of its rule, or its parameters, and above them
//! its temporaries. A call's arguments become the bottom of the callee's frame, as in Lua.

mod instruction;
mod listing;
mod operand;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use self::instruction::{Conversion, Escaping, FixedText, Instruction, Test};
pub(crate) use self::listing::Naming;
pub(crate) use self::operand::{Location, Operand, REGISTERS};
use crate::constant::Constant;
use crate::diagnostic::Span;
use crate::notation::{Pattern, Settings};

/// Code that was defined together. A running action holds on to its program, so it runs to its end
/// even if it ends the change that defined it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Program {
    pub code: Vec<Instruction>,
    pub constants: Vec<Constant>,
    /// What the `Write` instructions write, and then [`FixedText::PADDING`].
    pub texts: Vec<u8>,
    pub patterns: Vec<Arc<Pattern>>,
    /// Where the code of each instruction or statement of the source starts, and its text.
    pub lines: Vec<(u32, Span)>,
    pub origin: Origin,
    /// The first local that is a temporary, and how many locals there are.
    pub temporaries: Range<u32>,
    /// Whether running it can lead to a switch of language.
    pub may_switch: bool,
    /// Whether it has a `return` with a value.
    pub returns: bool,
    /// Whether it leaves something in its rule's frame: a `let`, or a variable to be restored.
    pub keeps_locals: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// Part of the stream of `[Instructions]`, from this line on.
    Stream(usize),
    /// An action in a rule, or a guard.
    InPlace,
    /// A template in a rule, or the body of a named template.
    Template,
}

impl Program {
    /// A program that does nothing.
    pub fn empty(origin: Origin) -> Self {
        Self {
            code: vec![Instruction::End],
            constants: Vec::new(),
            texts: Vec::new(),
            patterns: Vec::new(),
            lines: Vec::new(),
            origin,
            temporaries: 0..0,
            may_switch: false,
            returns: false,
            keeps_locals: false,
        }
    }

    /// A rule's template counts as an output terminal.
    pub fn is_ignored(&self, settings: &Settings) -> bool {
        match self.origin {
            Origin::Template => settings.ignore_out_terms,
            _ => settings.ignore_actions,
        }
    }

    /// The index of its first line in the stream.
    pub fn first_line(&self) -> usize {
        match self.origin {
            Origin::Stream(first) => first,
            Origin::InPlace | Origin::Template => 0,
        }
    }

    /// Where a line's code starts. The line after the last is the program's last instruction.
    pub fn start_of(&self, line: usize) -> usize {
        self.lines.get(line).map_or(self.code.len() - 1, |&(start, _)| start as usize)
    }

    /// The source of the instruction at this index.
    pub fn span_at(&self, index: usize) -> Option<&Span> {
        let after = self.lines.partition_point(|&(start, _)| start as usize <= index);
        self.lines[..after].last().map(|(_, span)| span)
    }

    /// Whether it saves a variable for `local`.
    pub fn saves_variables(&self) -> bool {
        self.keeps_locals && self.code.iter().any(|next| matches!(next, Instruction::Save { .. }))
    }
}
