//! The instruction stream, and the data that programs share.

use std::sync::Arc;

use foldhash::HashMap;

use super::journal::{Map, Table, journal};
use super::names::Lasting;
use crate::bytecode::{Instruction, Naming, Program};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::value::Functions;

/// An entry of `[Templates]`.
#[derive(Debug, Clone)]
pub(crate) struct Template {
    pub name: Span,
    pub parameter_count: usize,
    pub body: Arc<Program>,
}

/// The entries of a map before a run changes any. Each has its rank in the order of insertion.
pub(crate) type Entries = HashMap<Box<[u8]>, (usize, Constant)>;

#[derive(Debug, Clone, Default)]
pub(crate) struct MapDefinition {
    pub initial: Arc<Entries>,
    /// A token's guard reads it.
    pub guards_tokens: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Variable {
    pub initial: Option<Constant>,
    /// A token's guard reads it, so lookahead is stale once it changes.
    pub guards_tokens: bool,
    /// An instruction names it outside any expression.
    pub is_operand: bool,
}

impl Variable {
    pub fn first_value(&self) -> &Constant {
        self.initial.as_ref().unwrap_or(&Constant::Integer(0))
    }

    pub fn may_be_set(&self) -> bool {
        self.is_operand || self.initial.is_some()
    }
}

/// What the variables and the maps hold when a run begins, by their ids.
#[derive(Debug, Clone)]
pub(crate) struct FirstValues {
    pub variables: Vec<Constant>,
    pub maps: Vec<Arc<Entries>>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Programs {
    segments: Table<Arc<Program>>,
    /// By action: where its program starts in the stream, and its `#name` line.
    starts: Map<u32, (usize, Span)>,
    pub(super) templates: Map<usize, Template>,
    pub template_names: Lasting<()>,
    pub functions: Functions,
    pub variables: Lasting<Variable>,
    pub maps: Lasting<MapDefinition>,
    /// Whether any instruction can change the language, and whether any can add a rule with labels.
    pub changes_language: bool,
    pub defines_rules: bool,
    /// Whether there is a `fetch`, and whether there is an instruction that could define one.
    pub(super) fetches: bool,
    pub(super) defines_code: bool,
}

journal!(Programs: segments, starts, templates);

impl Programs {
    /// Those that the language gives.
    pub fn first_values(&self) -> FirstValues {
        FirstValues {
            variables: self.variables.entries.iter().map(|it| it.1.first_value().clone()).collect(),
            maps: self.maps.entries.iter().map(|it| it.1.initial.clone()).collect(),
        }
    }

    /// The number of lines in the stream.
    pub fn len(&self) -> usize {
        self.segments.last().map_or(0, |last| last.first_line() + last.lines.len())
    }

    pub fn stream(&self) -> &[Arc<Program>] {
        &self.segments
    }

    fn locate(&self, index: usize) -> Option<(usize, usize)> {
        let segment = self
            .segments
            .partition_point(|segment| segment.first_line() <= index)
            .checked_sub(1)?;
        (index < self.len()).then(|| (segment, index - self.segments[segment].first_line()))
    }

    /// The program that holds this line of the stream, and where its code starts.
    pub fn at(&self, line: usize) -> Option<(&Arc<Program>, usize)> {
        let (segment, line) = self.locate(line)?;
        Some((&self.segments[segment], self.segments[segment].start_of(line)))
    }

    pub fn start(&self, action: u32) -> Option<usize> {
        self.starts.get(&action).map(|(start, _)| *start)
    }

    /// Where an action's program starts.
    pub fn program(&self, action: u32) -> Option<(&Arc<Program>, usize)> {
        self.at(self.start(action)?)
    }

    /// If not, nobody will ever ask for a token's queued value.
    pub fn may_fetch(&self) -> bool {
        self.fetches || self.defines_code
    }

    #[inline]
    pub fn template(&self, id: usize) -> Option<&Template> {
        self.templates.get(&id)
    }

    /// Whether running the action can lead to a switch of language.
    pub fn may_switch(&self, action: u32) -> bool {
        self.program(action).is_some_and(|(program, start)| {
            let mut body =
                program.code[start..].iter().take_while(|&&next| next != Instruction::End);
            program.may_switch && body.any(|next| next.may_switch() || next.jumps())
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

    pub(super) fn append(&mut self, segment: Program) {
        if !segment.lines.is_empty() {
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
        let program = Arc::make_mut(self.segments.edit(segment));
        let code = program.start_of(offset)..program.start_of(offset + 1);
        program.code[code].fill(Instruction::Nop);
        Ok(())
    }
}

impl Naming for Programs {
    fn variable(&self, id: u32) -> &str {
        &self.variables.entries[id as usize].0
    }

    fn map(&self, id: u32) -> &str {
        &self.maps.entries[id as usize].0
    }

    fn template(&self, id: u32) -> &str {
        &self.template_names.entries[id as usize].0
    }
}
