//! What each instruction does.

use std::cmp::Ordering;

use super::Request;
use super::arithmetic::{self, integer, real};
use super::executor::{Done, Executor, missing_slot};
use super::meter::cost;
use super::store::Saved;
use crate::bytecode::{Conversion, Escaping, Instruction, Location, Operand, Test};
use crate::escape::holes;
use crate::matching::find;
use crate::notation::{Arithmetic, Comparison, Escape};
use crate::translate::values::{Kind, Marks, Value};

/// Why a frame's code has stopped.
pub(super) enum Transfer {
    Return(Option<Value>),
    Call {
        writes: Option<Escaping>,
        template: u32,
        first: u32,
        count: u32,
    },
    CallAction(Value),
    /// To a line that is some distance from this one, or with none, on to this one.
    Jump {
        line: usize,
        distance: Option<i64>,
    },
    Request(Request),
}

impl Executor<'_, '_> {
    /// Does one instruction. `next` is the index of the one after it.
    #[inline(always)]
    pub fn execute(
        &mut self,
        instruction: &Instruction,
        next: &mut usize,
    ) -> Done<Option<Transfer>> {
        let mut jump_if = |holds: bool, target: u32| {
            *next = if holds { target as usize } else { *next };
            Ok(None)
        };
        let request = |request| Ok(Some(Transfer::Request(request)));
        let (to, value) = match *instruction {
            Instruction::Move { to, from } => (to, self.copy(from)?),
            Instruction::Unset { to } => (to, Value::UNSET),
            Instruction::Pop { to } => match self.store.stack.pop() {
                None => return Err(missing_slot(0, 0)),
                Some(Value::UNSET) if to != Operand::NOWHERE => {
                    return Err(self.unset(Operand::stack(0)));
                }
                Some(value) => (to, value),
            },
            Instruction::Fetch { to } => match self.store.queue.pop_front() {
                Some(value) => (to, value),
                None => return request(Request::Fetch { to }),
            },
            Instruction::Integer { operator, to, left, right } => {
                let [right, left] = [self.read(right)?, self.read(left)?];
                (
                    to,
                    arithmetic::on_integers(
                        operator,
                        integer(left, self.heap)?,
                        integer(right, self.heap)?,
                    )?,
                )
            }
            Instruction::Real { operator, to, left, right } => {
                let [right, left] = [self.read(right)?, self.read(left)?];
                (
                    to,
                    arithmetic::on_reals(
                        operator,
                        real(left, self.heap)?,
                        real(right, self.heap)?,
                    )?,
                )
            }
            Instruction::Compute { operator, to, left, right } => {
                (to, self.compute(operator, left, right)?)
            }
            Instruction::Convert { conversion, to, from } => (to, self.convert(conversion, from)?),
            Instruction::Capture { as_string, to } => {
                let output = self.output.capture(self.heap)?;
                self.meter.add(cost::ALLOCATION);
                (to, if as_string { self.text(output)?.retyped(Kind::String) } else { output })
            }
            Instruction::Filter { filter, to, subject, argument, second } => {
                (to, self.filter(filter, subject, argument, second)?)
            }
            Instruction::Match { to, subject, pattern } => {
                (to, self.first_match(subject, pattern)?)
            }
            Instruction::Split { to, subject, pattern } => {
                (to, self.split_by_regex(subject, pattern)?)
            }
            Instruction::Replace { is_authors, escaping, to, subject, pattern } => {
                (to, self.replace(subject, pattern, is_authors, escaping)?)
            }
            Instruction::Group { group, to, label, terminal } => {
                (to, self.group(label, terminal, group.into())?)
            }
            Instruction::Append { to, from } => (to, self.append(to, from)?),
            Instruction::Entry { lends, to, map, key } => (to, self.entry(map, key, lends)?),
            Instruction::Keys { to, map } => (to, self.keys(map)?),
            Instruction::List { to, first, count } => (to, self.list(first, count)?),
            Instruction::Item { lends, to, list, index } => (to, self.item(list, index, lends)?),
            Instruction::NextUse { to } => (to, self.next_use()),
            Instruction::Jump { target } => return jump_if(true, target),
            Instruction::JumpIf { wanted, value, target } => {
                let value = self.read(value)?;
                return jump_if(self.heap.is_true(value) == wanted, target);
            }
            Instruction::JumpOn { test, wanted, left, right, target } => {
                return jump_if(self.test(test, left, right)? == wanted, target);
            }
            Instruction::JumpOnEntry { wanted, map, key, target } => {
                return jump_if(self.has_entry(map, key)? == wanted, target);
            }
            Instruction::JumpOnMatch { wanted, pattern, subject, target } => {
                return jump_if(self.has_match(subject, pattern)? == wanted, target);
            }
            Instruction::JumpUnlessList { value, target } => {
                return jump_if(!self.store.peek(value, self.base).is(Kind::List), target);
            }
            Instruction::JumpIfAbsent { label, target } => {
                return jump_if(self.store.peek(label, self.base) == Value::ABSENT, target);
            }
            Instruction::Next { to, list, target } => {
                return jump_if(!self.next_item(to, list)?, target);
            }
            Instruction::End => return Ok(Some(Transfer::Return(None))),
            Instruction::Return { from } => {
                return Ok(Some(Transfer::Return(Some(self.copy(from)?))));
            }
            Instruction::Call { writes, template, first, count } => {
                return Ok(Some(Transfer::Call { writes, template, first, count }));
            }
            Instruction::CallAction { name } => {
                return self
                    .read(name)
                    .and_then(|name| self.name(name, "a name"))
                    .map(|name| Some(Transfer::CallAction(name)));
            }
            Instruction::JumpBy { line, distance } => {
                let distance = self.read(distance)?;
                return Ok(Some(Transfer::Jump {
                    line: line as usize,
                    distance: Some(integer(distance, self.heap)?),
                }));
            }
            Instruction::FallThrough => {
                return Ok(Some(Transfer::Jump { line: self.program.lines.len(), distance: None }));
            }
            Instruction::Read { writes, to, start, text } => {
                let text = self.read_text(text)?;
                if self.has_hole(text) {
                    return Err(holes::not_known_yet());
                }
                return request(Request::Read { writes, to, start, text });
            }
            // An answer may take room, as an import does, in an action that makes no value.
            Instruction::Ask { .. } if self.heap.is_due() => {
                *next -= 1;
                return request(Request::Collect);
            }
            Instruction::Ask { opcode, written, first, count } => {
                return request(Request::Ask { opcode, written, first, count });
            }
            _ => return self.act(instruction).map(|()| None),
        };
        self.assign(to, value).map(|()| None)
    }

    /// The instructions that make no value.
    fn act(&mut self, instruction: &Instruction) -> Done {
        match *instruction {
            Instruction::Push { from } => {
                let value = self.copy(from)?;
                self.store.stack.push(value);
                self.meter.count(self.store.stack.len(), "the semantic stack")
            }
            Instruction::Emit { escaping, from } => {
                self.read(from).and_then(|value| self.write(value, escaping))
            }
            Instruction::Write { text } => {
                self.meter.handle(text.range().len())?;
                self.output.write_fixed(&self.program.texts, text, self.heap)
            }
            Instruction::Put { from } => self.read(from).and_then(|value| self.put(value)),
            Instruction::Spaces { count } => {
                // A count below zero writes nothing.
                let count = self.read(count).and_then(|count| integer(count, self.heap))?;
                let count = usize::try_from(count.max(0)).unwrap_or(usize::MAX);
                self.meter.make(count)?;
                self.output.write(&vec![b' '; count], self.heap)
            }
            Instruction::Save { variable } => self.save(variable),
            Instruction::SetEntry { lends, map, key, from } => {
                self.set_entry(map, key, from, lends)
            }
            Instruction::RemoveEntry { map, key } => self.remove_entry(map, Some(key)),
            Instruction::ClearMap { map } => self.remove_entry(map, None),
            Instruction::SetItem { lends, list, index, from } => {
                self.set_item(list, index, from, lends)
            }
            Instruction::RemoveItem { list, index } => self.remove_item(list, index),
            Instruction::Hold => {
                self.output.begin_capture();
                Ok(())
            }
            // `Nop`.
            _ => Ok(()),
        }
    }

    fn save(&mut self, variable: Operand) -> Done {
        let Location::Global(global) = variable.location() else { return Ok(()) };
        let (global, base, depth) = (global as usize, self.base, self.depth);
        let value = self.heap.share(self.store.globals[global]);
        Saved { global, value, base, depth }.add_to(&mut self.store.saved);
        self.meter.count(self.store.saved.len(), "the number of `local`s in force")
    }

    fn next_use(&mut self) -> Value {
        self.macro_uses.count += 1;
        // Inside the body of another macro, this use happens once for each use of that one.
        let Some(outer) = self.macro_uses.fresh_hole else {
            return Value::integer(self.macro_uses.count);
        };
        let text =
            [format!("{}_", self.macro_uses.count).into_bytes(), holes::mark(outer)].concat();
        Value::text(Kind::Output, Marks::NONE, self.heap.add(&text))
    }

    fn compute(&mut self, operator: Arithmetic, left: Operand, right: Operand) -> Done<Value> {
        let sides = [self.read(left)?, self.read(right)?];
        if operator == Arithmetic::Add && sides.iter().all(|side| side.is(Kind::List)) {
            return self.joined_lists(sides);
        }
        let [left, right] = arithmetic::numbers(sides, self.heap)?;
        match left.as_real().zip(right.as_real()) {
            Some((left, right)) => arithmetic::on_reals(operator, left, right),
            None => arithmetic::on_integers(
                operator,
                integer(left, self.heap)?,
                integer(right, self.heap)?,
            ),
        }
    }

    fn convert(&mut self, conversion: Conversion, from: Operand) -> Done<Value> {
        let value = self.read(from)?;
        Ok(match conversion {
            Conversion::Complement => Value::integer(!integer(value, self.heap)?),
            Conversion::RealToInteger => arithmetic::truncate(real(value, self.heap)?)?,
            Conversion::IntegerToReal => Value::real(integer(value, self.heap)? as f64),
            Conversion::IdentifierToString => {
                self.name(value, "an identifier")?.retyped(Kind::String)
            }
            Conversion::StringToIdentifier => {
                self.name(value, "a string")?.retyped(Kind::Identifier)
            }
        })
    }

    fn test(&mut self, test: Test, left: Operand, right: Operand) -> Done<bool> {
        let [left, right] = [self.read(left)?, self.read(right)?];
        if left.is_flat() && right.is_flat() && test != Test::In {
            let (holds, handled) = test_bytes(test, self.heap.get(left), self.heap.get(right));
            return self.meter.handle(handled).map(|()| holds);
        }
        let order = match test {
            Test::In => return self.has_item(right, left),
            Test::Compare(Comparison::Equal) => return self.are_equal(left, right),
            Test::Compare(Comparison::NotEqual) => {
                return self.are_equal(left, right).map(|equal| !equal);
            }
            Test::Compare(_) if !(left.is_text() && right.is_text()) => {
                let [left, right] = arithmetic::numbers([left, right], self.heap)?;
                Some(arithmetic::compare(left, right, self.heap)?)
            }
            Test::CompareAlike(_) if !left.is_text() => {
                Some(arithmetic::compare(left, right, self.heap)?)
            }
            Test::CompareAlike(_) if !right.is_text() => {
                return Err(self.heap.wrong_type("a string", right));
            }
            Test::Contains if left.is(Kind::List) => return self.has_item(left, right),
            _ => None::<Ordering>,
        };
        if let (Some(order), Test::Compare(comparison) | Test::CompareAlike(comparison)) =
            (order, test)
        {
            return Ok(comparison.holds(order));
        }
        let [left, right] = [self.text(left)?, self.text(right)?];
        Ok(test_bytes(test, self.heap.get(left), self.heap.get(right)).0)
    }

    pub fn write(&mut self, value: Value, escaping: Escaping) -> Done {
        let is_spliced = self.output.splices(value)
            && !matches!(escaping, Escaping::Filter(escape) if escape != Escape::None);
        self.meter.spend(cost::ALLOCATION)?;
        // Escaping goes over a text twice, a byte at a time.
        self.meter.handle(if is_spliced {
            0
        } else {
            value.len() << u8::from(!value.is_output())
        })?;
        self.output.write_value(value, escaping, self.heap)
    }

    fn put(&mut self, value: Value) -> Done {
        let settings = self.dialect.settings();
        let delimiter = match value.kind() {
            Kind::String => settings.out_string_delimiter,
            Kind::Character => settings.out_character_delimiter,
            _ => None,
        };
        let Some(delimiter) = delimiter else { return self.write(value, Escaping::Off) };
        let (text, buffer) = (self.text(value)?, &mut [0; 4]);
        let (mark, mut rest) = (delimiter.encode_utf8(buffer).as_bytes(), self.heap.get(text));
        self.meter.add(cost::FILTER);
        self.output.write(mark, self.heap)?;
        while let Some(at) = memchr::memchr2(mark[0], b'\\', rest) {
            let is_hidden = rest[at] == b'\\' || rest[at..].starts_with(mark);
            for part in [&rest[..at], if is_hidden { b"\\" } else { b"" }, &rest[at..=at]] {
                self.output.write(part, self.heap)?;
            }
            self.meter.spend(cost::FILTER)?;
            rest = &rest[at + 1..];
        }
        self.output.write(rest, self.heap)?;
        self.output.write(mark, self.heap)
    }
}

/// Also gives how many bytes that took.
fn test_bytes(test: Test, left: &[u8], right: &[u8]) -> (bool, usize) {
    let shorter = left.len().min(right.len());
    match test {
        Test::Compare(Comparison::Equal) => (left == right, shorter),
        Test::Compare(comparison) | Test::CompareAlike(comparison) => {
            (comparison.holds(left.cmp(right)), shorter)
        }
        Test::Starts => (left.starts_with(right), shorter),
        Test::Contains | Test::In => (find(left, right).is_some(), left.len() + 16 * cost::FILTER),
    }
}
