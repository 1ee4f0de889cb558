//! Runs bytecode. It owns the locals, registers, variables, maps and stacks, and the meter of work.
//!
//! It knows nothing of the lexer or the parser. For a token, another text or a change of language
//! it stops with a [`Request`], and goes on when it has been answered.

mod arithmetic;
mod calls;
mod clock;
mod collections;
mod dispatch;
mod execute;
mod executor;
mod filters;
mod frame;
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
mod shortcut;
mod shortening;
mod store;

use std::sync::Arc;

pub(crate) use self::arithmetic::integer;
use self::calls::template_is_gone;
use self::execute::Transfer;
use self::executor::Executor;
pub(crate) use self::frame::ProgramId;
use self::frame::{Address, Caller, Frame};
pub(crate) use self::library::Library;
pub(crate) use self::meter::{Meter, cost};
pub(crate) use self::postponed::Postponed;
pub(crate) use self::quick::{has_quick_case, operands as with_operands, try_compute};
use self::regexes::Regexes;
use self::shortcut::Shortcut;
pub(crate) use self::store::Store;
use super::output::Output;
use super::values::{Heap, Value};
use crate::bytecode::{Instruction, Operand, Program};
use crate::diagnostic::{Diagnostic, Span};
use crate::grammar::Nonterminal;
use crate::language::{Dialect, FirstValues};
use crate::limits::{Limit, Limits};
use crate::notation::Opcode;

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

/// What the VM has learnt that is good for the next source too.
pub(crate) struct Learnt {
    library: Library,
    regexes: Regexes,
    takes_shortcuts: bool,
}

impl Learnt {
    pub fn new(limits: &Limits, takes_shortcuts: bool) -> Self {
        Self { library: Library::default(), regexes: Regexes::new(limits), takes_shortcuts }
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
    takes_shortcuts: bool,
}

impl Vm {
    pub fn new(
        Learnt { library, regexes, takes_shortcuts }: Learnt,
        dialect: &Dialect,
        values: &FirstValues,
        heap: &mut Heap,
        limits: Limits,
    ) -> Self {
        let mut store = Store::new(values, heap, limits.get(Limit::Values));
        store.adopt(dialect, heap, true);
        let (macro_uses, frames, nesting) = Default::default();
        let meter = Meter::new(limits);
        Self { store, meter, library, macro_uses, regexes, frames, nesting, takes_shortcuts }
    }

    pub fn into_learnt(mut self) -> Learnt {
        self.regexes.forget_token();
        self.regexes.note_progress();
        let Self { library, regexes, takes_shortcuts, .. } = self;
        Learnt { library, regexes, takes_shortcuts }
    }

    /// Follows a switch of language.
    pub fn follow(&mut self, dialect: &Dialect, heap: &mut Heap, has_new_tokens: bool) {
        self.store.adopt(dialect, heap, has_new_tokens);
        if has_new_tokens {
            self.library.forget_shortcuts();
        }
    }

    /// Forgets the programs that are not running. All other ids are then void.
    pub fn forget_programs(&mut self) {
        self.library.keep_only(self.frames.iter_mut().map(|it| (&mut it.program, &mut it.next)));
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
        self.push(program, next, base, Caller::Outside);
    }

    /// The frame starts at this index of the program's instructions.
    #[inline(always)]
    fn push(&mut self, program: ProgramId, index: usize, base: usize, caller: Caller) {
        let shelved = self.library.shelved(program);
        self.store.reach(base + shelved.program.temporaries.end as usize + 1);
        let next = shelved.first_address + index as Address;
        self.frames.push(Frame { program, next, base, caller });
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
    #[inline(always)]
    pub fn run(&mut self, around: &mut Surroundings) -> Result<Option<Request>, Diagnostic> {
        if self.dispatch(around.heap, around.output) { Ok(None) } else { self.run_on(around) }
    }

    /// The same, from an instruction that `dispatch` has left undone.
    #[inline(never)]
    fn run_on(&mut self, around: &mut Surroundings) -> Result<Option<Request>, Diagnostic> {
        loop {
            let result = match self.execute_next(around)? {
                None if around.heap.is_due() => return Ok(Some(Request::Collect)),
                None => None,
                Some(Transfer::Request(request)) => return Ok(Some(request)),
                Some(Transfer::Return(result)) => Some(result),
                Some(Transfer::Call { writes, template, first, count }) => {
                    let base = self.frames.last().map_or(0, |frame| frame.base) + first as usize;
                    self.call(template as usize, base, count, writes, around).map(|()| None)?
                }
                Some(Transfer::CallAction(name)) => {
                    self.call_action(name, around).map(|()| None)?
                }
                Some(Transfer::Jump { line, distance }) => {
                    (!self.jump(line, distance, around.dialect)?).then_some(None)
                }
            };
            let ended = result.map(|result| self.end_frame(result, around)).transpose()?;
            if ended == Some(Caller::Outside) || self.dispatch(around.heap, around.output) {
                return Ok(None);
            }
        }
    }

    /// Does the next instruction by its definition, unless its shortcut is yet to be made and tried.
    #[inline(always)]
    fn execute_next(&mut self, around: &mut Surroundings) -> Result<Option<Transfer>, Diagnostic> {
        let Some(&Frame { program, next, base, .. }) = self.frames.last() else {
            return Ok(Some(Transfer::Return(None)));
        };
        if matches!(self.library.shortcuts[next as usize], Shortcut::Unmade) && self.takes_shortcuts
        {
            self.library.shortcuts[next as usize] = self.shortcut(program, next, around.dialect);
            return Ok(None);
        }
        let Self { store, meter, library, macro_uses, regexes, frames, nesting, .. } = self;
        let shelved = library.shelved(program);
        let (instruction, mut index) = (shelved.instruction(next), shelved.index(next) + 1);
        let ticked = meter.tick(matches!(instruction, Instruction::End));
        let mut executor = Executor {
            program: &shelved.program,
            first_constant: shelved.first_constant,
            base,
            depth: *nesting,
            store,
            meter,
            regexes,
            macro_uses,
            dialect: around.dialect,
            heap: around.heap,
            output: around.output,
        };
        let outcome = ticked.and_then(|()| executor.execute(instruction, &mut index));
        let next = shelved.first_address + index as Address;
        frames.last_mut().into_iter().for_each(|frame| frame.next = next);
        outcome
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
    #[inline(never)]
    pub fn end_rule(&mut self, base: usize, heap: &Heap) {
        let depth = self.nesting;
        self.store.restore(|saved| saved.depth >= depth && saved.base >= base, heap);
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
            let shelved = self.library.shelved(frame.program);
            shelved.program.span_at(shelved.index(frame.next).saturating_sub(1))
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
