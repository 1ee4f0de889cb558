//! Runs instructions. `notation::opcode` has the table of them.

use std::borrow::Cow;
use std::sync::Arc;

use super::arithmetic::{self, integer, real, wrong_type};
use super::code::Body;
use super::cost::MESSAGE_COST;
use super::store::unset;
use super::{Machine, Notice};
use crate::diagnostic::{Diagnostic, clip, codes};
use crate::language::{Origin, Segment};
use crate::limits::Limit;
use crate::notation::{Escape, Instruction, Kind, Opcode, Operand, Template};
use crate::value::{Output, Str, Value};

const LONGEST_MESSAGE: usize = 500;

enum Flow {
    Next,
    Jump(i64),
    Call(u32),
    Return,
}

type Cursor<'a> = (Cow<'a, Arc<Segment>>, usize);

impl Machine<'_> {
    #[inline]
    pub(super) fn run(&mut self, body: &Body) -> Result<(), Diagnostic> {
        // Most bodies are one template.
        match (&body.segment.instructions[..], body.segment.origin) {
            ([only], Origin::Template)
                if let (Opcode::Emit, [Operand::Template(template)]) =
                    (only.opcode, &only.operands[..]) =>
            {
                self.spend(1)
                    .and_then(|()| self.emit(template))
                    .map_err(|error| self.blame(error, only))
            }
            _ => self.run_instructions(body),
        }
    }

    #[inline]
    fn emit(&mut self, template: &Template) -> Result<(), Diagnostic> {
        self.handle_template(template)?;
        self.write_template(template, self.escape)
    }

    fn run_instructions(&mut self, body: &Body) -> Result<(), Diagnostic> {
        let mut cursor: Cursor = (Cow::Borrowed(&body.segment), body.offset);
        let mut callers = Vec::new();
        loop {
            let (segment, offset) = &cursor;
            let onward = match segment.instructions.get(*offset) {
                None => self.in_stream(segment, *offset as i64),
                Some(instruction) => match self.spend(1).and_then(|()| self.execute(instruction)) {
                    Ok(Flow::Next) => {
                        cursor.1 += 1;
                        continue;
                    }
                    Ok(flow) => self
                        .follow(flow, &cursor, &mut callers)
                        .map_err(|error| self.blame(error, instruction))?,
                    Err(error) => return Err(self.blame(error, instruction)),
                },
            };
            let Some(next) = onward.or_else(|| callers.pop()) else { return Ok(()) };
            cursor = next;
        }
    }

    /// Where a jump or call goes on. Nothing means back in the caller.
    fn follow<'a>(
        &self,
        flow: Flow,
        (segment, offset): &Cursor<'a>,
        callers: &mut Vec<Cursor<'a>>,
    ) -> Result<Option<Cursor<'a>>, Diagnostic> {
        match flow {
            Flow::Next | Flow::Return => Ok(None),
            Flow::Call(action) => {
                callers.push((segment.clone(), offset + 1));
                self.limits.check(Limit::Values, callers.len(), "the depth of `call`")?;
                Ok(self
                    .language
                    .programs
                    .program(action)
                    .map(|(callee, start)| (Cow::Owned(callee.clone()), start)))
            }
            Flow::Jump(distance) => {
                let to = distance.saturating_add(*offset as i64);
                // An action in place may jump to its own end.
                let end = segment.instructions.len()
                    + usize::from(!matches!(segment.origin, Origin::Stream(_)));
                let near =
                    usize::try_from(to).ok().filter(|&to| to < end).map(|to| (segment.clone(), to));
                let outside = || {
                    Diagnostic::new(
                        codes::JUMP,
                        format!("a jump by {distance} leads out of the instructions"),
                    )
                };
                near.or_else(|| self.in_stream(segment, to)).map(Some).ok_or_else(outside)
            }
        }
    }

    /// The instruction of the stream at an offset from the start of `segment`.
    fn in_stream(&self, segment: &Segment, offset: i64) -> Option<Cursor<'static>> {
        let Origin::Stream(start) = segment.origin else { return None };
        let (segment, offset) =
            self.language.programs.at(start.checked_add_signed(offset.try_into().ok()?)?)?;
        Some((Cow::Owned(segment.clone()), offset))
    }

    /// Runs an instruction that was put straight into the parser's code.
    #[inline(never)]
    pub(super) fn execute_alone(&mut self, body: u32) -> Result<(), Diagnostic> {
        let body = self.code.bodies[body as usize].clone();
        let instruction = &body.segment.instructions[body.offset];
        self.begin_action();
        self.execute(instruction).map(drop).map_err(|error| self.blame(error, instruction))
    }

    /// `push $label`, where the label is on the token just consumed.
    #[inline(never)]
    pub(super) fn push_last_token(&mut self, body: u32) -> Result<(), Diagnostic> {
        let pushed = self
            .reader
            .last
            .class
            .value(self.reader.last_text())
            .and_then(|value| self.push(value));
        let body = &self.code.bodies[body as usize];
        pushed.map_err(|error| self.blame(error, &body.segment.instructions[body.offset]))
    }

    /// Adds the place in the source and the instruction to its error.
    #[cold]
    pub(super) fn blame(&self, error: Diagnostic, instruction: &Instruction) -> Diagnostic {
        let here = self.reader.last.range();
        let error = match error.place() {
            Some(_) if !error.mentions(&self.reader.input.name) => {
                error.context(self.place(here), "while reading this")
            }
            _ => self.placed(error, here),
        };
        let is_template =
            instruction.span.as_str().ends_with('`') && instruction.opcode == Opcode::Emit;
        error.context(
            &instruction.span,
            if is_template { "in this template" } else { "in this instruction" },
        )
    }

    fn execute(&mut self, instruction: &Instruction) -> Result<Flow, Diagnostic> {
        match (instruction.opcode, &instruction.operands[..]) {
            (Opcode::Emit, [Operand::Template(template)]) => self.emit(template)?,
            (Opcode::Emit, [Operand::Expression(expression)]) => {
                self.write_expression(expression, self.escape)?
            }
            (Opcode::Emit, [source]) => {
                self.read(source).and_then(|value| self.write_value(&value, self.escape))?
            }
            (Opcode::Pop, [into]) => self.pop(into)?,
            (Opcode::Push { moving }, [source]) => {
                self.take(source, moving).and_then(|value| self.push(value))?
            }
            (Opcode::Copy { moving }, [into, source]) => {
                self.take(source, moving).and_then(|value| self.assign(into, value))?
            }
            (Opcode::Del, [place]) => self.assign(place, Value::Unset)?,
            (Opcode::Fetch, [into]) => self.fetch().and_then(|value| self.assign(into, value))?,
            (Opcode::Put { moving }, [source]) => {
                self.take(source, moving).and_then(|value| self.put(&value))?
            }
            (Opcode::Writeln, _) => self.target.write("\n")?,
            (Opcode::Spaces, [count]) => {
                self.read(count).and_then(|count| self.spaces(integer(&count)?))?
            }
            (Opcode::Append, [text, more]) => {
                self.read(more).and_then(|more| self.append(text, &more))?
            }
            (Opcode::MapSet, [map, key, value]) => {
                let (key, value) = (self.read(key)?, self.read(value)?);
                let key = self.text(&key)?.into();
                let map = self.map(map);
                map.insert(key, value);
                let size = map.len();
                self.limits.check(Limit::Values, size, "a map")?;
            }
            (Opcode::MapDel, [map, key]) => {
                let key = self.read(key)?;
                let key = self.text(&key)?;
                self.map(map).remove(&*key);
            }
            (Opcode::MapClear, [map]) => *self.map(map) = Default::default(),
            (Opcode::Translate, [into, start, text]) => {
                let (start, text) = (self.named(Kind::Nonterminal, start)?, self.read(text)?);
                let output = self.translate_value(crate::grammar::Nonterminal(start), &text)?;
                self.assign(into, Value::Output(output))?;
            }
            (Opcode::Jump, [distance]) => return self.jump_if(true, distance),
            (Opcode::JumpOn(wanted), [test, distance]) => {
                let holds = self.read(test)?.is_true();
                return self.jump_if(holds == wanted, distance);
            }
            (Opcode::Compare(comparison, wanted), [left, right, distance]) => {
                let (left, right) = (self.read(left)?, self.read(right)?);
                self.charge(left.size() + right.size())?;
                return self.jump_if(
                    comparison.holds(arithmetic::compare(&left, &right)?) == wanted,
                    distance,
                );
            }
            (Opcode::Call, [name]) => return self.named(Kind::Action, name).map(Flow::Call),
            (Opcode::Return, _) => return Ok(Flow::Return),
            (Opcode::Nop | Opcode::NoReturn, _) => {}
            (Opcode::Warn | Opcode::Error, [message]) => {
                self.read(message).and_then(|text| self.raise(instruction, &text))?
            }
            (Opcode::Exe, [path]) => self.read(path).and_then(|path| self.exe(&path))?,
            (
                Opcode::Dump | Opcode::Breakpoint | Opcode::ShowRegisters | Opcode::ShowStack,
                [label],
            ) => {
                self.read(label).map(|label| self.pragma(instruction.opcode, &label))?;
            }
            (opcode, [into, rest @ ..]) if opcode.only_computes() => {
                self.compute(opcode, into, rest.first())
                    .and_then(|value| self.assign(into, value))?;
            }
            _ => self.change(instruction)?,
        }
        Ok(Flow::Next)
    }

    /// The arithmetic and the conversions.
    fn compute(
        &mut self,
        opcode: Opcode,
        own: &Operand,
        other: Option<&Operand>,
    ) -> Result<Value, Diagnostic> {
        let other = other.map_or(Ok(Value::Integer(1)), |other| self.read(other))?;
        match opcode {
            Opcode::Integer(operator) | Opcode::Step(operator) => {
                arithmetic::on_integers(operator, integer(&self.read(own)?)?, integer(&other)?)
            }
            Opcode::Not => Ok(Value::Integer(!integer(&self.read(own)?)?)),
            Opcode::Real(operator) => {
                arithmetic::on_reals(operator, real(&self.read(own)?)?, real(&other)?)
            }
            Opcode::RealToInteger => arithmetic::truncate(real(&other)?),
            Opcode::IntegerToReal => Ok(Value::Real(integer(&other)? as f64)),
            Opcode::IdentifierToString => self.string(other, "an identifier").map(Value::String),
            _ => self.string(other, "a string").map(Value::Identifier),
        }
    }

    fn jump_if(&mut self, jumps: bool, distance: &Operand) -> Result<Flow, Diagnostic> {
        Ok(if jumps { Flow::Jump(integer(&self.read(distance)?)?) } else { Flow::Next })
    }

    /// The text of a value that must be some kind of text.
    pub(super) fn string(&mut self, value: Value, wanted: &str) -> Result<Str, Diagnostic> {
        match value {
            Value::String(text) | Value::Identifier(text) => Ok(text),
            Value::Output(output) => self.flatten(output),
            Value::Character(_) => Ok(value.text().into()),
            _ => Err(wrong_type(wanted, &value)),
        }
    }

    fn named(&mut self, kind: Kind, name: &Operand) -> Result<u32, Diagnostic> {
        let name = self.read(name).and_then(|name| self.string(name, "a name"))?;
        let names = self.language.names(kind);
        names.get(&name).ok_or_else(|| names.unknown(&name))
    }

    fn put(&mut self, value: &Value) -> Result<(), Diagnostic> {
        let settings = self.language.settings();
        let delimiter = match value {
            Value::String(_) => settings.out_string_delimiter,
            Value::Character(_) => settings.out_character_delimiter,
            _ => None,
        };
        let Some(delimiter) = delimiter else { return self.write_value(value, Escape::None) };
        let (text, mut written, buffer) = (self.text(value)?, 0, &mut [0; 4]);
        let mark = &*delimiter.encode_utf8(buffer);
        self.target.write(mark)?;
        for (at, _) in text.match_indices([delimiter, '\\']) {
            self.target.write(&text[written..at])?;
            self.target.write("\\")?;
            written = at;
        }
        self.target.write(&text[written..])?;
        self.target.write(mark)
    }

    /// A count below zero writes nothing.
    fn spaces(&mut self, count: i64) -> Result<(), Diagnostic> {
        let count = usize::try_from(count.max(0)).unwrap_or(usize::MAX);
        self.charge(count)?;
        self.target.write(&" ".repeat(count))
    }

    /// Where output meets a string, the string is escaped and the result is output.
    fn append(&mut self, place: &Operand, more: &Value) -> Result<(), Diagnostic> {
        let escape = self.escape;
        let more_text = self.text(more)?;
        let own = self.cell(place)?;
        let was_output = matches!(own, Value::Output(_));
        let copied = if own.grows_in_place() { 0 } else { own.size() };
        match own {
            Value::Unset => return Err(unset(place)),
            Value::Integer(_) | Value::Real(_) => {
                return Err(wrong_type("a string", own)
                    .help("start it as `\"\"`, with `copy` or under `[Variables]`"));
            }
            Value::Output(Output::Spliced(_)) => *own = Value::output(own.text()),
            Value::Output(_) => {}
            _ if matches!(more, Value::Output(_)) => {
                *own = Value::output(super::escape::escaped(&own.text(), escape))
            }
            Value::Character(_) => *own = Value::string(own.text()),
            Value::String(_) | Value::Identifier(_) => {}
        }
        if let Value::String(text) | Value::Identifier(text) | Value::Output(Output::Flat(text)) =
            own
        {
            match was_output && !matches!(more, Value::Output(_)) {
                true => text.push_str(&super::escape::escaped(&more_text, escape)),
                false => text.push_str(&more_text),
            }
        }
        let size = own.size();
        self.limits.check(Limit::ValueSize, size, "a string")?;
        self.handle(copied)
    }

    fn raise(&mut self, instruction: &Instruction, message: &Value) -> Result<(), Diagnostic> {
        let message = clip(&self.text(message)?, LONGEST_MESSAGE);
        if instruction.opcode == Opcode::Error {
            return Err(Diagnostic::new(codes::RAISED, message));
        }
        self.work += MESSAGE_COST;
        self.report(
            &Diagnostic::new(codes::RAISED_WARNING, message)
                .at(self.place(self.reader.last.range())),
        );
        Ok(())
    }

    fn pragma(&mut self, opcode: Opcode, label: &Value) {
        let show = |prefix: char, (index, value): (usize, &Value)| {
            format!("\n  {prefix}{index} = {}", value.shown())
        };
        let details: String = match opcode {
            Opcode::Dump => format!("\n{}", self.language.dump()),
            Opcode::ShowRegisters => {
                self.store.registers.iter().enumerate().map(|entry| show('r', entry)).collect()
            }
            Opcode::ShowStack if self.store.stack.is_empty() => "\n  the stack is empty".to_owned(),
            Opcode::ShowStack => {
                self.store.stack.iter().rev().enumerate().map(|entry| show('s', entry)).collect()
            }
            _ => String::new(),
        };
        let (line, column) = self.reader.input.locate(self.reader.last.start);
        let (label, file) = (clip(&label.text(), LONGEST_MESSAGE), &self.reader.input.name);
        let text = format!("{} {label} at {file}:{line}:{column}{details}", opcode.mnemonic());
        self.work += MESSAGE_COST + text.len();
        (self.notify)(if opcode == Opcode::Breakpoint {
            Notice::Breakpoint(&text)
        } else {
            Notice::Debug(&text)
        });
    }
}
