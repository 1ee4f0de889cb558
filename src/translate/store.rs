//! What actions keep their values in, and the operands that name those places.

use std::collections::VecDeque;

use foldhash::HashMap;
use smol_str::SmolStr;

use super::Machine;
use crate::diagnostic::{Diagnostic, codes, quote};
use crate::language::Dialect;
use crate::limits::{Limit, Limits};
use crate::notation::{Escape, Operand};
use crate::value::Value;

#[derive(Default)]
pub(super) struct Store {
    pub registers: [Value; 3],
    pub stack: Vec<Value>,
    /// The values of tokens, for `fetch`.
    pub queue: VecDeque<Value>,
    pub variables: Vec<Value>,
    pub maps: Vec<HashMap<SmolStr, Value>>,
    /// How much more text may be handled before what the values hold is added up.
    pub until_census: usize,
    most_values: usize,
}

/// An operand that the parser's inner loop can reach by itself.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cell {
    Register(u8),
    Slot(u8),
    Variable(u16),
    Small(i16),
}

impl Cell {
    pub fn of(operand: &Operand) -> Option<Self> {
        match operand {
            Operand::Register(index) => (*index).try_into().ok().map(Self::Register),
            Operand::Slot(index) => (*index).try_into().ok().map(Self::Slot),
            Operand::Variable(variable) => variable.id.try_into().ok().map(Self::Variable),
            Operand::Constant(Value::Integer(number)) => (*number).try_into().ok().map(Self::Small),
            _ => None,
        }
    }
}

impl Store {
    pub fn new(limits: &Limits) -> Self {
        Self { most_values: limits.get(Limit::Values), ..Self::default() }
    }

    /// Makes the variables and maps that are new in `dialect`.
    pub fn adopt(&mut self, dialect: &Dialect) {
        let variables = &dialect.programs.variables.entries[self.variables.len()..];
        self.variables.extend(
            variables
                .iter()
                .map(|(_, variable)| variable.initial.clone().unwrap_or(Value::Integer(0))),
        );
        self.maps.extend(
            dialect.programs.maps.entries[self.maps.len()..].iter().map(|(_, map)| map.clone()),
        );
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        let entries = self.maps.iter().flat_map(HashMap::values);
        let named = self.registers.iter().chain(&self.variables).chain(entries);
        named.chain(&self.stack).chain(&self.queue)
    }

    #[inline]
    pub fn has_room(&self) -> bool {
        self.stack.len() < self.most_values
    }

    #[inline(always)]
    fn at(&mut self, cell: Cell) -> Option<&mut Value> {
        match cell {
            Cell::Register(index) => self.registers.get_mut(usize::from(index)),
            Cell::Slot(index) => self.stack.iter_mut().nth_back(index.into()),
            Cell::Variable(id) => self.variables.get_mut(usize::from(id)),
            Cell::Small(_) => None,
        }
    }

    #[inline(always)]
    pub fn integer_mut(&mut self, cell: Cell) -> Option<&mut i64> {
        if let Value::Integer(number) = self.at(cell)? { Some(number) } else { None }
    }

    /// If it holds an integer, gives that, and for a moving instruction leaves it unset.
    #[inline(always)]
    pub fn take_integer(&mut self, cell: Cell, moving: bool) -> Option<i64> {
        if let Cell::Small(number) = cell {
            return Some(number.into());
        }
        let value = self.at(cell)?;
        let Value::Integer(number) = *value else { return None };
        if moving {
            std::mem::forget(std::mem::take(value));
        }
        Some(number)
    }

    #[inline(always)]
    pub fn set_register(&mut self, register: u8, value: Value) {
        let old = std::mem::replace(&mut self.registers[usize::from(register)], value);
        // This spares the usual values a call.
        if matches!(old, Value::Integer(_) | Value::Unset) {
            std::mem::forget(old);
        }
    }

    /// Pops the top, which is this integer and so needs no drop.
    #[inline]
    pub fn pop_integer(&mut self, register: u8, number: i64) {
        std::mem::forget(self.stack.pop());
        self.set_register(register, Value::Integer(number));
    }
}

impl Machine<'_> {
    pub(super) fn push(&mut self, value: Value) -> Result<(), Diagnostic> {
        self.store.stack.push(value);
        self.limits.check(Limit::Values, self.store.stack.len(), "the semantic stack")
    }

    pub(super) fn pop(&mut self, into: &Operand) -> Result<(), Diagnostic> {
        match self.store.stack.pop() {
            None => Err(Diagnostic::new(codes::NO_VALUE, "the semantic stack is empty")),
            Some(Value::Unset) if *into != Operand::Generator => Err(unset(&Operand::Slot(0))),
            Some(value) => self.assign(into, value),
        }
    }

    /// Queues the value of the token just consumed.
    pub(super) fn queue(&mut self) -> Result<(), Diagnostic> {
        let class = self.reader.last.class;
        if class.is_queued() && self.reader.is_last_unfetched() {
            self.store.queue.push_back(class.value(self.reader.last_text())?);
        }
        let fits = self.limits.check(Limit::Values, self.store.queue.len(), "the value queue");
        fits.map_err(|error| error.help("`fetch` the values, or set `IgnoreValues = Yes`"))
    }

    /// The oldest value of a token, or with none queued, that of the next token.
    pub(super) fn fetch(&mut self) -> Result<Value, Diagnostic> {
        if let Some(value) = self.store.queue.pop_front() {
            return Ok(value);
        }
        let nothing = Diagnostic::new(codes::NO_VALUE, "there is no value to fetch");
        let settings = self.language.settings();
        if settings.ignore_values {
            return Err(nothing.note("`IgnoreValues` is on"));
        }
        let site = self.code.site(if settings.contextual {
            self.position
        } else {
            crate::language::NodeId::BOTTOM
        });
        if !self.reader.has_lookahead() {
            self.lex(site)?;
        }
        let (token, reader) = (self.reader.ahead, &mut self.reader);
        if !token.class.is_queued() || reader.fetched_until == token.end {
            return Err(nothing.note("the queue is empty, and the next token has no value"));
        }
        reader.fetched_until = token.end;
        token.class.value(&reader.input.text[token.range()])
    }

    pub(super) fn read(&mut self, operand: &Operand) -> Result<Value, Diagnostic> {
        let value = match operand {
            Operand::Constant(value) => value.clone(),
            Operand::Variable(variable) => self.store.variables[variable.id].clone(),
            Operand::Expression(expression) => match self.evaluate(expression, self.escape)? {
                shared @ Value::Output(_) => shared,
                made => self.charge(made.size()).map(|()| made)?,
            },
            Operand::Template(template) => {
                self.handle_template(template)?;
                let output =
                    self.capture(|machine| machine.write_template(template, Escape::None))?;
                Value::String(self.flatten(output)?)
            }
            _ => self.cell(operand)?.clone(),
        };
        if matches!(value, Value::Unset) { Err(unset(operand)) } else { Ok(value) }
    }

    /// Reads, and for a moving instruction leaves the operand unset.
    pub(super) fn take(&mut self, operand: &Operand, moving: bool) -> Result<Value, Diagnostic> {
        let value = self.read(operand)?;
        if moving
            && matches!(operand, Operand::Register(_) | Operand::Slot(_) | Operand::Variable(_))
        {
            self.assign(operand, Value::Unset)?;
        }
        Ok(value)
    }

    pub(super) fn assign(&mut self, operand: &Operand, value: Value) -> Result<(), Diagnostic> {
        match operand {
            Operand::Generator => {}
            // Leaving a guard's variable alone keeps the lookahead.
            Operand::Variable(variable) if self.store.variables[variable.id].is_same(&value) => {}
            _ => *self.cell(operand)? = value,
        }
        Ok(())
    }

    /// The place that an operand names, for changing it.
    pub(super) fn cell(&mut self, operand: &Operand) -> Result<&mut Value, Diagnostic> {
        let depth = self.store.stack.len();
        match operand {
            Operand::Register(index) => Ok(&mut self.store.registers[*index]),
            Operand::Slot(index) if *index < depth => Ok(&mut self.store.stack[depth - 1 - index]),
            Operand::Variable(variable) => {
                if self.language.programs.variables.entries[variable.id].1.guards_tokens {
                    self.reader.drop_lookahead();
                }
                Ok(&mut self.store.variables[variable.id])
            }
            _ if depth == 0 => Err(Diagnostic::new(codes::NO_VALUE, "the semantic stack is empty")),
            _ => {
                let message =
                    format!("there is no {}: the semantic stack holds only {depth}", name(operand));
                Err(Diagnostic::new(codes::NO_VALUE, message))
            }
        }
    }

    /// The map that an operand names, for changing it.
    pub(super) fn map(&mut self, operand: &Operand) -> &mut HashMap<SmolStr, Value> {
        if self.language.programs.maps_guard_tokens {
            self.reader.drop_lookahead();
        }
        &mut self.store.maps[if let Operand::Map(map) = operand { map.id } else { 0 }]
    }
}

fn name(operand: &Operand) -> String {
    match operand {
        Operand::Register(index) => format!("`r{index}`"),
        Operand::Slot(index) => format!("`s{index}`"),
        Operand::Variable(variable) => quote(&format!("@{}", variable.name.as_str())),
        _ => "the operand".to_owned(),
    }
}

pub(super) fn unset(operand: &Operand) -> Diagnostic {
    Diagnostic::new(codes::NO_VALUE, format!("{} is unset", name(operand))).note(
        "a register starts unset, and `del` and the moving instructions leave their source so",
    )
}
