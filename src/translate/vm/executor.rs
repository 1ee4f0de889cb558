//! A frame at work, and how it reads and writes its operands.

use super::MacroUses;
use super::meter::Meter;
use super::regexes::Regexes;
use super::store::Store;
use crate::bytecode::{Location, Naming, Operand, Program, REGISTERS};
use crate::diagnostic::{Diagnostic, codes, quote};
use crate::escape;
use crate::language::Dialect;
use crate::translate::output::Output;
use crate::translate::values::{Class, Heap, Kind, Marks, Value};

pub(super) type Done<T = ()> = Result<T, Diagnostic>;

/// One frame at work.
pub(super) struct Executor<'e, 'a> {
    pub program: &'e Program,
    /// Where the program's constants begin among the store's.
    pub first_constant: usize,
    pub base: usize,
    /// How many named templates and translations it is inside.
    pub depth: usize,
    pub store: &'e mut Store,
    pub meter: &'e mut Meter,
    pub regexes: &'e mut Regexes,
    pub macro_uses: &'e mut MacroUses,
    pub dialect: &'e Dialect,
    pub heap: &'e mut Heap,
    pub output: &'e mut Output<'a>,
}

impl Executor<'_, '_> {
    #[inline(always)]
    pub fn read(&mut self, operand: Operand) -> Done<Value> {
        let value = self.store.peek_in(operand, self.base, self.first_constant);
        if value.is_ready() { Ok(value) } else { self.read_slowly(operand, value) }
    }

    #[inline(never)]
    fn read_slowly(&mut self, operand: Operand, value: Value) -> Done<Value> {
        match (value.kind(), operand.location()) {
            (_, Location::Constant(index)) => {
                let mut value = self.heap.constant(&self.program.constants[index as usize]);
                if value.is(Kind::String) {
                    let marks = Marks(escape::plain_under(self.heap.get(value)).into());
                    value = Value::text(Kind::String, marks, value.range());
                }
                self.store
                    .keep_constant(self.first_constant + index as usize, self.heap.share(value));
                self.meter.handle(value.len()).map(|()| value)
            }
            (Kind::Token, _) => {
                let (class, token) = Class::of_deferred(value);
                class.value(value.part(token).range(), self.heap)
            }
            (Kind::Lost, _) => Err(lost_label()),
            (_, Location::Stack(depth)) if depth as usize >= self.store.stack.len() => {
                Err(missing_slot(depth, self.store.stack.len()))
            }
            _ => Err(self.unset(operand)),
        }
    }

    /// Reads a value that is to lie in a second place.
    #[inline]
    pub fn copy(&mut self, operand: Operand) -> Done<Value> {
        self.read(operand).map(|value| self.heap.share(value))
    }

    /// The value as a flat text that is about to be read through.
    #[inline(always)]
    pub fn text(&mut self, value: Value) -> Done<Value> {
        self.meter.handle(value.len())?;
        self.heap.flat(value)
    }

    #[inline(always)]
    pub fn read_text(&mut self, operand: Operand) -> Done<Value> {
        self.read(operand).and_then(|value| self.text(value))
    }

    /// The text of a value that must be some kind of text.
    pub fn name(&mut self, value: Value, wanted: &str) -> Done<Value> {
        if value.is_text() { self.text(value) } else { Err(self.heap.wrong_type(wanted, value)) }
    }

    #[inline(always)]
    pub fn assign(&mut self, to: Operand, value: Value) -> Done {
        if self.store.try_set(to, self.base, value) {
            Ok(())
        } else {
            assign(self.store, to, self.base, value, self.heap)
        }
    }

    #[cold]
    pub fn unset(&self, operand: Operand) -> Diagnostic {
        let name = match operand.location() {
            Location::Global(index @ ..REGISTERS) => format!("`r{index}`"),
            Location::Global(index) => {
                quote(&format!("@{}", self.dialect.programs.variable(index - REGISTERS)))
            }
            Location::Stack(depth) => format!("`s{depth}`"),
            _ => "the operand".to_owned(),
        };
        Diagnostic::new(codes::NO_VALUE, format!("{name} is unset")).note(
            "a register starts unset, and `del` and the moving instructions leave their source so",
        )
    }
}

#[cold]
pub(super) fn assign(
    store: &mut Store,
    to: Operand,
    base: usize,
    value: Value,
    heap: &Heap,
) -> Done {
    match to.location() {
        Location::Global(index) => store.set_global(index as usize, value, heap),
        Location::Stack(depth) if depth as usize >= store.stack.len() => {
            return Err(missing_slot(depth, store.stack.len()));
        }
        _ => _ = store.try_set(to, base, value),
    }
    Ok(())
}

pub(super) fn missing_slot(depth: u32, size: usize) -> Diagnostic {
    Diagnostic::new(
        codes::NO_VALUE,
        match size {
            0 => "the semantic stack is empty".to_owned(),
            _ => format!("there is no `s{depth}`: the semantic stack holds only {size}"),
        },
    )
}

pub(super) fn lost_label() -> Diagnostic {
    Diagnostic::new(
        codes::OUTPUT_GONE,
        "a label of this rule stands on text that was read before the rule was added",
    )
    .note("the rule was added while the parser was inside its nonterminal")
    .help("use the label in one of the language's own rules too, which makes the parser keep it")
}
