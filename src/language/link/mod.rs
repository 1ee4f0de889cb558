//! Compiles templates, actions and guards to bytecode, with every name resolved.
//!
//! One pass makes the code, as in Lua's compiler: a jump forward is filled in when its target is
//! reached, and temporaries are a stack that each line leaves as it found it.

mod bindings;
mod expressions;
mod instructions;
mod names;
mod statements;

use std::sync::Arc;

use foldhash::HashMap;
use smol_str::SmolStr;

pub(super) use self::bindings::{Binding, Bindings};
use super::Dialect;
use crate::bytecode::{FixedText, Instruction, Operand, Origin, Program};
use crate::constant::Constant;
use crate::diagnostic::{Diagnostic, MOST_ERRORS, Span};
use crate::limits::{Limit, Limits};
use crate::notation::{Expression, Line, Pattern};

type Linked<T = ()> = Result<T, Diagnostic>;

/// What is being compiled.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Rule,
    NamedTemplate,
    Guard,
    Stream,
}

/// Names that may be defined later in the same change, and so are checked at its end.
#[derive(Debug, Default)]
pub(super) struct Forward {
    /// Each call: the template's name and id, and the number of arguments.
    pub templates: Vec<(Span, usize, usize)>,
    pub actions: Vec<(SmolStr, Span)>,
    /// Those that expressions read, with their ids.
    pub variables: Vec<(Span, usize)>,
    pub warnings: Vec<Diagnostic>,
    /// How many labels the change's names have been looked up among.
    labels_weighed: usize,
}

pub(super) struct Linker<'a> {
    dialect: &'a mut Dialect,
    limits: &'a Limits,
    forward: &'a mut Forward,
    scope: Scope,
    bindings: &'a mut Bindings,
    program: Program,
    next_temporary: u32,
    /// No jump leads between here and the end of the code, so two writes can be joined.
    straight_from: usize,
    /// The slot of each `let`, by its name.
    lets: HashMap<SmolStr, u32>,
    loops: Vec<Loop>,
    /// Which `#name` the lines belong to. A jump label is seen throughout its program.
    part: usize,
    jump_labels: HashMap<(usize, SmolStr), (u32, Span)>,
    jumps_by_label: Vec<(usize, usize, Span)>,
    /// A jump, its line, and the number of lines.
    jumps_by_distance: Vec<(usize, u32, i64)>,
}

struct Loop {
    start: u32,
    breaks: Vec<usize>,
}

impl<'a> Linker<'a> {
    pub fn new(
        dialect: &'a mut Dialect,
        limits: &'a Limits,
        forward: &'a mut Forward,
        scope: Scope,
        bindings: &'a mut Bindings,
    ) -> Self {
        Self {
            dialect,
            limits,
            forward,
            scope,
            bindings,
            program: Program { code: Vec::new(), ..Program::empty(Origin::InPlace) },
            next_temporary: 0,
            straight_from: 0,
            lets: HashMap::default(),
            loops: Vec::new(),
            part: 0,
            jump_labels: HashMap::default(),
            jumps_by_label: Vec::new(),
            jumps_by_distance: Vec::new(),
        }
    }

    /// The program of a template or of an action in place, or else its first error.
    pub fn program(self, lines: &[Line], origin: Origin) -> Linked<Program> {
        let mut errors = Vec::new();
        let program = self.lines(lines, origin, &mut errors);
        errors.into_iter().next().map_or(Ok(program), Err)
    }

    /// A bad line does nothing.
    pub fn lines(
        mut self,
        lines: &[Line],
        origin: Origin,
        errors: &mut Vec<Diagnostic>,
    ) -> Program {
        self.program.origin = origin;
        self.declare_lets(lines);
        let most_errors = errors.len() + MOST_ERRORS;
        for line in lines {
            let start = self.program.code.len();
            if errors.len() > most_errors {
                break;
            } else if let Err(error) = self.line(line) {
                errors.push(error);
                self.program.code[start..].fill(Instruction::Nop);
            }
        }
        let is_stream = matches!(origin, Origin::Stream(_));
        self.emit(if is_stream { Instruction::FallThrough } else { Instruction::End });
        errors.extend(self.resolve_jumps().into_iter().take(MOST_ERRORS));
        self.finish()
    }

    /// A program that returns the condition's truth. The token's text is its first local.
    pub fn guard(mut self, condition: &Expression, token: &Span) -> Linked<Program> {
        self.declare_lets(&[]);
        self.begin_line(token);
        let refusals = self.jump_when(condition, false, crate::bytecode::Escaping::Off)?;
        let (yes, no) = (self.constant(Constant::Integer(1)), self.constant(Constant::Integer(0)));
        self.emit(Instruction::Return { from: yes });
        self.land(refusals);
        self.emit(Instruction::Return { from: no });
        self.emit(Instruction::End);
        Ok(self.finish())
    }

    fn finish(mut self) -> Program {
        self.program.may_switch = self.program.code.iter().any(|next| next.may_switch());
        self.program
    }

    fn begin_line(&mut self, span: &Span) {
        self.straight_from = self.program.code.len();
        self.program.lines.push((self.here(), span.clone()));
    }

    fn here(&self) -> u32 {
        self.program.code.len() as u32
    }

    /// Gives the instruction's index.
    fn emit(&mut self, instruction: Instruction) -> usize {
        self.program.code.push(instruction);
        self.program.code.len() - 1
    }

    fn jump(&mut self) -> usize {
        self.emit(Instruction::Jump { target: 0 })
    }

    fn aim(&mut self, jump: usize, at: u32) {
        self.program.code[jump].target_mut().into_iter().for_each(|target| *target = at);
    }

    /// Makes these jumps lead to the next instruction.
    fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        for jump in jumps {
            self.aim(jump, self.here());
            self.straight_from = self.program.code.len();
        }
    }

    fn write(&mut self, text: &str) {
        let before = match self.program.code[self.straight_from..] {
            [.., Instruction::Write { text }] => self.program.code.pop().and(Some(text)),
            _ => None,
        };
        let text = FixedText::add(&mut self.program.texts, before, text.as_bytes());
        self.emit(Instruction::Write { text });
    }

    fn temporary(&mut self) -> u32 {
        self.next_temporary += 1;
        self.program.temporaries.end = self.program.temporaries.end.max(self.next_temporary);
        self.next_temporary - 1
    }

    /// Runs `inner`, and frees the temporaries that it takes.
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> Linked<T>) -> Linked<T> {
        let first = self.next_temporary;
        let result = inner(self);
        self.next_temporary = first;
        result
    }

    fn constant(&mut self, constant: Constant) -> Operand {
        if let Constant::Integer(number) = constant
            && let Some(small) = Operand::small(number)
        {
            return small;
        }
        self.program.constants.push(constant);
        Operand::constant(self.program.constants.len() as u32 - 1)
    }

    fn empty_text(&mut self) -> Operand {
        self.constant(Constant::string(""))
    }

    fn pattern(&mut self, pattern: &Arc<Pattern>) -> Linked<u32> {
        count_regex(self.dialect, pattern, self.limits)?;
        self.program.patterns.push(pattern.clone());
        Ok(self.program.patterns.len() as u32 - 1)
    }
}

/// Refuses a regex that would make those in force too big, without building any automaton.
pub(super) fn count_regex(dialect: &mut Dialect, pattern: &Pattern, limits: &Limits) -> Linked {
    let (own, at) = (pattern.size(), |error: Diagnostic| error.at(&pattern.span));
    limits.check(Limit::RegexSize, own, "this regex").map_err(at)?;
    let all = dialect.regex_bytes.saturating_add(own);
    limits.check(Limit::RegexSize, all, "the size of the regexes up to here").map_err(at)?;
    dialect.regex_bytes.set(all);
    Ok(())
}
