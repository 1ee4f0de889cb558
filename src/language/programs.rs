//! The instruction stream, and the data that programs share.

use std::sync::Arc;

use foldhash::HashMap;
use smol_str::SmolStr;

use super::journal::{Map, Table, journal};
use super::names::Lasting;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::notation::{Instruction, Opcode, Settings};
use crate::value::Value;

/// Linked instructions that were defined together. A running action holds on to its segment, so it
/// runs to its end even if it ends the change that defined it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Segment {
    pub instructions: Vec<Instruction>,
    pub origin: Origin,
    /// Whether running it can lead to a switch of language.
    pub may_switch: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// Part of the stream, from this index on.
    Stream(usize),
    /// An action in a rule.
    InPlace,
    /// A template in a rule, as one `emit`, or the body of a named template.
    Template,
}

#[derive(Debug, Clone)]
pub(crate) struct Macro {
    pub name: Span,
    pub parameter_count: usize,
    pub body: Arc<Segment>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Variable {
    pub initial: Option<Value>,
    /// A token's guard reads it, so lookahead is stale once it changes.
    pub guards_tokens: bool,
    /// An instruction names it outside any expression.
    pub is_operand: bool,
}

impl Variable {
    pub fn may_be_set(&self) -> bool {
        self.is_operand || self.initial.is_some()
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Programs {
    segments: Table<Arc<Segment>>,
    /// By action: where its program starts in the stream, and its `#name` line.
    starts: Map<u32, (usize, Span)>,
    pub(super) macros: Map<usize, Macro>,
    pub(super) macro_names: Lasting<()>,
    pub variables: Lasting<Variable>,
    pub maps: Lasting<HashMap<SmolStr, Value>>,
    /// Whether any instruction can change the language, and whether any guard reads a map.
    pub changes_language: bool,
    pub maps_guard_tokens: bool,
    /// Whether there is a `fetch`, and whether there is an instruction that could define one.
    pub(super) fetches: bool,
    pub(super) defines_code: bool,
}

journal!(Programs: segments, starts, macros);

impl Programs {
    pub fn len(&self) -> usize {
        self.segments.last().map_or(0, |last| last.start() + last.instructions.len())
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.segments.iter().flat_map(|segment| &segment.instructions)
    }

    fn locate(&self, index: usize) -> Option<(usize, usize)> {
        let segment =
            self.segments.partition_point(|segment| segment.start() <= index).checked_sub(1)?;
        (index < self.len()).then(|| (segment, index - self.segments[segment].start()))
    }

    /// The segment that holds this index of the stream, and the offset in it.
    pub fn at(&self, index: usize) -> Option<(&Arc<Segment>, usize)> {
        self.locate(index).map(|(segment, offset)| (&self.segments[segment], offset))
    }

    pub fn start(&self, action: u32) -> Option<usize> {
        self.starts.get(&action).map(|(start, _)| *start)
    }

    /// Where an action's program starts.
    pub fn program(&self, action: u32) -> Option<(&Arc<Segment>, usize)> {
        self.at(self.start(action)?)
    }

    /// If not, nobody will ever ask for a token's queued value.
    pub fn may_fetch(&self) -> bool {
        self.fetches || self.defines_code
    }

    pub fn has_guards(&self) -> bool {
        self.maps_guard_tokens
            || self.variables.entries.iter().any(|(_, variable)| variable.guards_tokens)
    }

    pub fn named_template(&self, id: usize) -> Option<&Macro> {
        self.macros.get(&id)
    }

    /// Whether running the action can lead to a switch of language.
    pub fn may_switch(&self, action: u32) -> bool {
        self.program(action).is_some_and(|(segment, offset)| {
            let rest = &segment.instructions[offset..];
            let end =
                rest.iter().position(|next| next.opcode == Opcode::Return).unwrap_or(rest.len());
            let jumps =
                |opcode| matches!(opcode, Opcode::Jump | Opcode::JumpOn(_) | Opcode::Compare(..));
            segment.may_switch
                && rest[..end].iter().any(|next| next.opcode.may_switch() || jumps(next.opcode))
        })
    }

    pub(super) fn program_line(&self, action: u32) -> Option<&Span> {
        self.starts.get(&action).map(|(_, line)| line)
    }

    pub(super) fn set_start(&mut self, action: u32, start: usize, line: Span) {
        self.starts.insert(action, (start, line));
    }

    pub(super) fn forget(&mut self, action: u32) {
        self.starts.remove(&action);
    }

    pub(super) fn append(&mut self, segment: Segment) {
        if !segment.instructions.is_empty() {
            self.segments.push(Arc::new(segment));
        }
    }

    pub(super) fn blank(&mut self, index: i64, span: &Span) -> Result<(), Diagnostic> {
        let (segment, offset) =
            usize::try_from(index).ok().and_then(|index| self.locate(index)).ok_or_else(|| {
                let message = format!(
                    "there is no instruction {index}: the stream has {}, counted from 0",
                    self.len()
                );
                Diagnostic::new(codes::UNDEFINED, message).at(span)
            })?;
        let instruction = &mut Arc::make_mut(self.segments.edit(segment)).instructions[offset];
        *instruction = Instruction::nop(instruction.span.clone());
        Ok(())
    }
}

impl Segment {
    /// A rule's template counts as an output terminal.
    pub fn is_ignored(&self, settings: &Settings) -> bool {
        if self.origin == Origin::Template {
            settings.ignore_out_terms
        } else {
            settings.ignore_actions
        }
    }

    fn start(&self) -> usize {
        match self.origin {
            Origin::Stream(start) => start,
            Origin::InPlace | Origin::Template => 0,
        }
    }
}
