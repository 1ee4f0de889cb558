//! Runs bytecode. It owns the locals, registers, variables, maps and stacks, and the meter of work.
//!
//! It knows nothing of the lexer or the parser. For a token, another text or a change of language
//! it stops with a [`Request`], and goes on when it has been answered.

mod arithmetic;
mod clock;
mod collections;
mod dispatch;
mod execute;
mod executor;
mod filters;
mod host;
mod library;
mod maps;
mod mathematics;
mod meter;
mod postponed;
mod quick;
mod quick_filters;
mod regexes;
mod searches;
mod store;

use std::sync::Arc;

pub(crate) use self::arithmetic::integer;
use self::execute::Transfer;
pub(crate) use self::library::{Library, ProgramId};
pub(crate) use self::meter::{Meter, cost};
pub(crate) use self::postponed::Postponed;
pub(crate) use self::quick::{has_quick_case, operands as with_operands, try_compute};
use self::regexes::Regexes;
pub(crate) use self::store::Store;
use super::output::Output;
use super::values::{Heap, Kind, Marks, Value};
use crate::bytecode::{Escaping, Operand, Origin, Program};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::escape::holes;
use crate::grammar::Nonterminal;
use crate::language::{Dialect, FRESH, NOW};
use crate::limits::{Limit, Limits};
use crate::notation::{self, Opcode};

/// What a program works with besides the VM's own.
pub(crate) struct Surroundings<'s, 'a> {
    pub dialect: &'s Dialect,
    pub heap: &'s mut Heap,
    pub output: &'s mut Output<'a>,
}

/// Why the VM has stopped in mid-action.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Request {
    /// The heap is due to be collected.
    Collect,
    /// The queue is empty, so the value of the next token is wanted.
    Fetch {
        to: Operand,
    },
    Read {
        writes: bool,
        to: Operand,
        start: Nonterminal,
        text: Value,
    },
    /// See [`crate::bytecode::Instruction::Ask`].
    Ask {
        opcode: Opcode,
        written: u8,
        first: u32,
        count: u32,
    },
}

#[derive(Clone, Copy)]
struct Frame {
    program: ProgramId,
    /// The index of the next instruction.
    next: usize,
    base: usize,
    caller: Caller,
}

/// Who began a frame, and so what its end means.
#[derive(Clone, Copy, PartialEq)]
enum Caller {
    /// The parser or the lexer.
    Outside,
    /// The instruction `call`.
    Action,
    /// The result of a named template is written, or else left in its first local.
    Template { writes: Option<Escaping>, captures: bool },
}

/// What the VM has learnt that is good for the next source too.
pub(crate) struct Learnt {
    library: Library,
    regexes: Regexes,
}

impl Learnt {
    pub fn new(limits: &Limits) -> Self {
        Self { library: Library::default(), regexes: Regexes::new(limits) }
    }

    pub fn is_small(&self) -> bool {
        self.regexes.is_small()
    }
}

/// What `fresh()` and the uses of macros count by.
#[derive(Default)]
pub(crate) struct MacroUses {
    /// The number of the hole that `fresh()` writes, while the body of a macro is being read.
    pub fresh_hole: Option<u32>,
    count: i64,
    /// The filters that wait for the holes of the open macros, and about how much they hold.
    pub postponed: Vec<Postponed>,
    pub postponed_bytes: usize,
}

pub(crate) struct Vm {
    pub store: Store,
    pub meter: Meter,
    pub library: Library,
    pub macro_uses: MacroUses,
    regexes: Regexes,
    frames: Vec<Frame>,
    /// How many named templates and translations are running inside one another.
    nesting: usize,
}

impl Vm {
    pub fn new(
        Learnt { library, regexes }: Learnt,
        dialect: &Dialect,
        heap: &mut Heap,
        limits: Limits,
    ) -> Self {
        let mut store = Store { most_values: limits.get(Limit::Values), ..Store::default() };
        store.adopt(dialect, heap, true);
        let (macro_uses, frames, nesting) = Default::default();
        Self { store, meter: Meter::new(limits), library, macro_uses, regexes, frames, nesting }
    }

    pub fn into_learnt(mut self) -> Learnt {
        self.regexes.forget_token();
        self.regexes.note_progress();
        Learnt { library: self.library, regexes: self.regexes }
    }

    /// Follows a switch of language.
    pub fn follow(&mut self, dialect: &Dialect, heap: &mut Heap, has_new_tokens: bool) {
        self.store.adopt(dialect, heap, has_new_tokens);
    }

    /// Forgets the programs that are not running. All other ids are then void.
    pub fn forget_programs(&mut self) {
        self.library.keep_only(self.frames.iter_mut().map(|frame| &mut frame.program));
        self.store.constants.clear();
    }

    /// Lets go of the locals from `top` on, which a collection would otherwise keep, and gives the rest.
    pub fn roots(&mut self, top: usize) -> &mut Store {
        let (top, locals) = (top.max(self.top() + 1), &mut self.store.locals);
        locals.truncate(top);
        self.store.constants.clear();
        self.regexes.forget_token();
        &mut self.store
    }

    /// How many frames there are.
    #[inline]
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// The first local that no running program uses now.
    pub fn top(&self) -> usize {
        self.frames.last().map_or(0, |frame| self.top_of(frame))
    }

    /// The first that none will use either: a callee's frame may end below its caller's.
    pub fn highest_top(&self) -> usize {
        self.frames.iter().map(|frame| self.top_of(frame)).max().unwrap_or(0)
    }

    fn top_of(&self, frame: &Frame) -> usize {
        frame.base + self.library[frame.program].temporaries.end as usize
    }

    /// Sets out on a program. What runs inside another action counts towards that one's limit.
    #[inline]
    pub fn begin(&mut self, program: ProgramId, next: usize, base: usize) {
        if self.frames.is_empty() {
            self.meter.begin_action();
        }
        self.push(Frame { program, next, base, caller: Caller::Outside });
    }

    #[inline(always)]
    fn push(&mut self, frame: Frame) {
        self.store.reach(frame.base + self.library[frame.program].temporaries.end as usize + 1);
        self.frames.push(frame);
    }

    /// Sets out on a named template, whose arguments are in the locals from `base` on.
    pub fn begin_template(
        &mut self,
        id: usize,
        base: usize,
        count: u32,
        dialect: &Dialect,
    ) -> Result<(), Diagnostic> {
        let program = self.template(id, count, dialect).ok_or_else(template_is_gone)?;
        self.begin(program, 0, base);
        Ok(())
    }

    /// Runs until the program last begun has ended, or until it needs something.
    #[inline(never)]
    pub fn run(&mut self, around: &mut Surroundings) -> Result<Option<Request>, Diagnostic> {
        while let Some(transfer) = self.dispatch(around)? {
            let (base, dialect) =
                (self.frames.last().map_or(0, |frame| frame.base), around.dialect);
            let result = match transfer {
                Transfer::Request(request) => return Ok(Some(request)),
                Transfer::Return(result) => result,
                Transfer::Call { writes, template, first, count } => {
                    self.call(template as usize, base + first as usize, count, writes, around)?;
                    continue;
                }
                Transfer::CallAction(name) => {
                    self.call_action(name, around)?;
                    continue;
                }
                Transfer::Jump { line, distance } => match self.jump(line, distance, dialect)? {
                    true => continue,
                    false => None,
                },
            };
            if self.end_frame(result, around)? == Caller::Outside {
                break;
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn end_frame(
        &mut self,
        result: Option<Value>,
        around: &mut Surroundings,
    ) -> Result<Caller, Diagnostic> {
        let Some(&Frame { base, caller, .. }) = self.frames.last() else {
            return Ok(Caller::Outside);
        };
        match (caller, result) {
            (Caller::Template { writes, captures }, _) => {
                let result =
                    if captures { Some(around.output.capture(around.heap)?) } else { result };
                self.leave_template(around.heap);
                self.frames.pop();
                self.deliver(result, base, writes, around)?;
            }
            _ => {
                result.into_iter().for_each(|result| self.store.locals[base] = result);
                self.frames.pop();
            }
        }
        Ok(caller)
    }

    fn leave_template(&mut self, heap: &Heap) {
        let depth = self.nesting;
        self.store.restore(|saved| saved.depth >= depth, heap);
        self.nesting -= 1;
    }

    #[inline(always)]
    fn deliver(
        &mut self,
        result: Option<Value>,
        base: usize,
        writes: Option<Escaping>,
        around: &mut Surroundings,
    ) -> Result<(), Diagnostic> {
        match (writes, result) {
            (None, _) => self.store.locals[base] = result.unwrap_or(Value::EMPTY),
            (Some(escaping), Some(result)) => {
                self.meter.handle(result.len())?;
                around.output.write_value(result, escaping, around.heap)?;
            }
            (Some(_), None) => {}
        }
        Ok(())
    }

    #[inline(always)]
    fn template(&mut self, id: usize, count: u32, dialect: &Dialect) -> Option<ProgramId> {
        let known = self.library.templates.get(id).copied().flatten();
        known
            .or_else(|| self.find_template(id, dialect))
            .filter(|known| known.1 == count)
            .map(|known| known.0)
    }

    #[cold]
    fn find_template(&mut self, id: usize, dialect: &Dialect) -> Option<(ProgramId, u32)> {
        let template = dialect.programs.template(id)?;
        let found = Some((self.library.id(&template.body), template.parameter_count as u32));
        self.library.templates.resize(self.library.templates.len().max(id + 1), None);
        self.library.templates[id] = found;
        found
    }

    #[inline(always)]
    fn call(
        &mut self,
        id: usize,
        base: usize,
        count: u32,
        writes: Option<Escaping>,
        around: &mut Surroundings,
    ) -> Result<(), Diagnostic> {
        let Some(program) = self.template(id, count, around.dialect) else {
            let result = self.call_builtin(id, base..base + count as usize, around)?;
            return self.deliver(Some(result), base, writes, around);
        };
        self.nest()?;
        // A template that returns has no need of a capture, and what it writes goes on its way.
        let captures = writes.is_none() && !self.library[program].returns;
        if captures {
            around.output.begin_capture();
        }
        self.push(Frame { program, next: 0, base, caller: Caller::Template { writes, captures } });
        Ok(())
    }

    #[cold]
    fn call_builtin(
        &mut self,
        id: usize,
        arguments: std::ops::Range<usize>,
        around: &mut Surroundings,
    ) -> Result<Value, Diagnostic> {
        let programs = &around.dialect.programs;
        let name = programs.template_names.entries[id].0.as_str();
        if let Some(function) =
            programs.functions.get(name).filter(|it| it.parameter_count == arguments.len())
        {
            let arguments = &self.store.locals[arguments];
            return host::call(name, function, arguments, &mut self.meter, around.heap);
        }
        match (name, self.macro_uses.fresh_hole) {
            (FRESH, Some(number)) => {
                Ok(Value::text(Kind::Output, Marks::NONE, around.heap.add(&holes::mark(number))))
            }
            (FRESH, None) => Ok(Value::EMPTY),
            (NOW, _) => clock::now().map(Value::integer),
            _ => Err(template_is_gone()),
        }
    }

    /// Counts one more named template or translation inside the others.
    #[inline]
    pub fn nest(&mut self) -> Result<(), Diagnostic> {
        self.meter.limits().check(
            Limit::Nesting,
            self.nesting + 1,
            "the nesting of templates and translations",
        )?;
        self.nesting += 1;
        Ok(())
    }

    /// Ends a translation, with any `local` that an error has left in force in it.
    pub fn unnest(&mut self, heap: &Heap) {
        self.leave_template(heap);
    }

    /// Gives back the variables that the rule with this frame has saved.
    pub fn end_rule(&mut self, base: usize, heap: &Heap) {
        let depth = self.nesting;
        self.store.restore(|saved| saved.depth >= depth && saved.base >= base, heap);
    }

    fn call_action(&mut self, name: Value, around: &mut Surroundings) -> Result<(), Diagnostic> {
        let (name, names) = (around.heap.lossy(name), around.dialect.names(notation::Kind::Action));
        let action = names.get(&name).ok_or_else(|| names.unknown(&name))?;
        self.meter.count(self.frames.len(), "the depth of `call`")?;
        self.meter.add(cost::FILTER);
        if let Some((program, next)) = around.dialect.programs.program(action) {
            let (base, program) = (self.top(), self.library.id(program));
            self.push(Frame { program, next, base, caller: Caller::Action });
        }
        Ok(())
    }

    /// Goes to another line, or with no distance falls through to it. Gives false at the stream's end.
    fn jump(
        &mut self,
        line: usize,
        distance: Option<i64>,
        dialect: &Dialect,
    ) -> Result<bool, Diagnostic> {
        let Some(mut frame) = self.frames.last().copied() else { return Ok(false) };
        let (own, to) =
            (&self.library[frame.program], distance.unwrap_or(0).saturating_add(line as i64));
        match (own.origin, usize::try_from(to)) {
            (Origin::Stream(_), Ok(to)) if to < own.lines.len() => frame.next = own.start_of(to),
            // An action in place may jump to its own end.
            (Origin::InPlace | Origin::Template, Ok(to)) if to <= own.lines.len() => {
                frame.next = own.start_of(to)
            }
            (Origin::Stream(first), _)
                if let Some((program, next)) = first
                    .checked_add_signed(to as isize)
                    .and_then(|it| dialect.programs.at(it)) =>
            {
                (frame.program, frame.next) = (self.library.id(program), next);
            }
            _ => {
                let outside = |distance| {
                    Diagnostic::new(
                        codes::JUMP,
                        format!("a jump by {distance} leads out of the instructions"),
                    )
                };
                return distance.map_or(Ok(false), |distance| Err(outside(distance)));
            }
        }
        self.frames.pop();
        self.push(frame);
        Ok(true)
    }

    /// Whether a guard holds of a text. Its frame lies at `base`.
    pub fn holds(
        &mut self,
        guard: &Arc<Program>,
        text: Value,
        base: usize,
        around: &mut Surroundings,
    ) -> Result<bool, Diagnostic> {
        let (program, base, depth, holds) =
            (self.library.id(guard), base.max(self.top()), self.depth(), around.output.depth());
        self.begin(program, 0, base);
        self.store.locals[base] = text;
        loop {
            match self.run(around) {
                Ok(None) => return Ok(self.store.locals[base] == Value::integer(1)),
                // The lexer is at work, so the heap must wait. A guard has no loop.
                Ok(Some(_)) => {}
                Err(error) => {
                    self.unwind(depth, around.heap);
                    around.output.abandon_to(holds);
                    return Err(error);
                }
            }
        }
    }

    /// The values that the request for an instruction came with.
    pub fn arguments(&self, first: u32, count: u32) -> &[Value] {
        let first = self.frames.last().map_or(0, |frame| frame.base) + first as usize;
        &self.store.locals[first..first + count as usize]
    }

    /// Gives a request its answer.
    pub fn answer(&mut self, to: Operand, value: Value, heap: &Heap) -> Result<(), Diagnostic> {
        executor::assign(
            &mut self.store,
            to,
            self.frames.last().map_or(0, |frame| frame.base),
            value,
            heap,
        )
    }

    /// The source of the instruction that each frame above this depth has come to, innermost first.
    pub fn running(&self, depth: usize) -> impl Iterator<Item = &Span> {
        let frames = &self.frames[depth..];
        // Only the instruction that failed is named of a chain of `call`s.
        let is_shown = move |&(index, _): &(usize, _)| {
            frames.get(index + 1).is_none_or(|it| it.caller != Caller::Action)
        };
        let shown = frames.iter().enumerate().rev().filter(is_shown);
        shown.filter_map(|(_, frame)| {
            self.library[frame.program].span_at(frame.next.saturating_sub(1))
        })
    }

    /// Ends the frames above this depth, which an error has cut short.
    pub fn unwind(&mut self, depth: usize, heap: &Heap) {
        while self.frames.len() > depth {
            if let Some(Frame { caller: Caller::Template { .. }, .. }) = self.frames.pop() {
                self.leave_template(heap);
            }
        }
    }
}

fn template_is_gone() -> Diagnostic {
    Diagnostic::new(codes::UNDEFINED, "this template went with the change that defined it")
}
