//! One run: it has the parser read each text, and answers what actions ask of more than the VM.

use smol_str::{SmolStr, format_smolstr};

use super::changes::{Asked, Changes, Switch, clashes, fail_with};
use super::code::{Point, Step};
use super::exe;
use super::imports::Imports;
use super::lexer::Input;
use super::observe::{Event, Observer, Snapshot};
use super::options::{Notice, Options};
use super::parser::{Parser, Parts, Pause};
use super::repair::Blame;
use super::values::Value;
use super::vm::{Request, cost};
use crate::bytecode::{Operand, REGISTERS};
use crate::diagnostic::{Diagnostic, Place, clip, codes, quote};
use crate::grammar::Nonterminal;
use crate::notation::{Definition, Kind, Opcode};

/// The native stack that one text inside another may need, and how much is added when it runs short.
const STACK_NEEDED: usize = 256 << 10;
const STACK_ADDED: usize = 4 << 20;
const LONGEST_MESSAGE: usize = 10_000;

type Done<T = ()> = Result<T, Diagnostic>;

pub(super) struct Translator<'a> {
    pub parser: Parser,
    pub parts: Parts<'a>,
    pub changes: Changes,
    pub observer: Option<&'a mut dyn Observer>,
    pub options: &'a Options,
    pub imports: Imports<'a>,
}

impl<'a> Translator<'a> {
    /// Runs the passes, and gives the number of lines in the source and what the last returns.
    pub fn read_source(&mut self, passes: &[Nonterminal]) -> Done<(usize, Value)> {
        let name = self.parts.lexer.reader.input.name.clone();
        let (mut lines, mut result) = (0, Value::EMPTY);
        for (index, &pass) in passes.iter().enumerate() {
            let is_last = index + 1 == passes.len();
            if !is_last {
                self.parts.output.begin_capture();
            }
            result = self.parse(pass, is_last, |_| {})?;
            let Parts { lexer, output, heap, language, vm, .. } = &mut self.parts;
            match index {
                0 => lines = lexer.reader.input.lines(heap),
                _ if !is_last => lexer.end_text(),
                _ => {}
            }
            if !is_last {
                let text = output.capture(heap).and_then(|output| heap.flat(output))?;
                vm.meter.settle(text.len())?;
                lexer.begin_text(Input::of_value(
                    format_smolstr!("{name} after {}", language.nonterminal_name(pass)),
                    text,
                ));
            }
        }
        for warning in self.changes.warnings() {
            self.parts.report(warning);
        }
        self.parts.vm.meter.settle(0).map_err(|error| self.parts.placed(error))?;
        self.parts.output.flush(&self.parts.heap).map(|()| (lines, result))
    }

    /// Reads all of the lexer's text as `start`, and gives what that returns. `after` runs before
    /// the parser goes back to any text that waits.
    fn parse(
        &mut self,
        start: Nonterminal,
        is_main: bool,
        after: impl FnOnce(&mut Parts),
    ) -> Done<Value> {
        let (holds, waiting) =
            (self.parts.output.depth(), self.parser.begin(start, is_main, &mut self.parts));
        let base = self.parser.stack.base;
        let outcome = self.run_parser().map_err(|error| self.parts.lexer.with_importers(error));
        let result = self.parts.vm.store.locals[base];
        if is_main {
            self.parts.tell_of_end(&self.parser.code);
        }
        // A repair that gave up leaves its rules open.
        self.parts.output.abandon_to(holds);
        after(&mut self.parts);
        self.parser.resume(waiting, &mut self.parts);
        outcome.map(|()| result)
    }

    fn run_parser(&mut self) -> Done {
        loop {
            self.parts.vm.meter.settle(0).map_err(|error| self.parts.placed(error))?;
            match self.parser.run(&mut self.parts)? {
                Pause::Finished => return Ok(()),
                Pause::Step(step, point) => self.observe(step, point)?,
                Pause::Request(request) => self
                    .answer(request)
                    .or_else(|error| self.parser.fail_action(error, &mut self.parts))?,
            }
        }
    }

    fn observe(&mut self, step: Step, Point { call, node }: Point) -> Done {
        let last = self.parts.lexer.reader.last.range();
        let range = if step == Step::Consumed { last } else { last.end..last.end };
        let event = Event { step, node, range, is_in_main_text: self.parser.is_in_main_text() };
        let snapshot = Snapshot {
            parts: &self.parts,
            parser: &self.parser,
            call,
            changes: &self.changes.in_force,
        };
        let line = self.options.trace.then(|| snapshot.trace_line(&event));
        let outcome =
            self.observer.as_mut().map_or(Ok(()), |observer| observer.observe(&event, &snapshot));
        line.inspect(|line| (self.parts.reporter.notify)(Notice::Debug(line)));
        outcome.map_err(|error| self.parts.placed(error))
    }

    fn answer(&mut self, request: Request) -> Done {
        match request {
            Request::Read { writes, to, start, text } => {
                let value = self.read_text(start, text, writes)?;
                self.parts.vm.answer(to, value, &self.parts.heap)
            }
            Request::Ask { opcode, written, first, count } => {
                let values: smallvec::SmallVec<[_; 3]> =
                    self.parts.vm.arguments(first, count).into();
                let value = self.instruction(opcode, &values, written)?;
                value.map_or(Ok(()), |value| {
                    self.parts.vm.answer(Operand::local(first), value, &self.parts.heap)
                })
            }
            // The parser answers these itself.
            Request::Collect | Request::Fetch { .. } => Ok(()),
        }
    }

    /// What reading a flat text as `start` returns or writes. Variables, maps and the language are shared.
    fn read_text(&mut self, start: Nonterminal, text: Value, writes: bool) -> Done<Value> {
        let Parts { language, vm, lexer, output, .. } = &mut self.parts;
        if !language.is_entry(start) {
            let name = language.nonterminal_name(start);
            return Err(Diagnostic::new(
                codes::UNDEFINED,
                format!("{} is not known as a whole text", quote(name)),
            )
            .help(format!(
                "name it as a constant somewhere, as in `translate r0, \"{name}\", r1`"
            )));
        }
        vm.meter.spend(cost::TRANSLATION + text.len())?;
        vm.nest()?;
        let captures = !writes && !language.forest.trees(start).returns;
        if captures {
            output.begin_capture();
        }
        lexer.begin_text(Input::of_string(SmolStr::new_static("<translated text>"), text));
        let end = |parts: &mut Parts| {
            parts.lexer.end_text();
            parts.vm.unnest(&parts.heap);
        };
        let result =
            stacker::maybe_grow(STACK_NEEDED, STACK_ADDED, || self.parse(start, false, end))?;
        if captures { self.parts.output.capture(&mut self.parts.heap) } else { Ok(result) }
    }

    /// Gives the instruction's result, if it has one.
    fn instruction(
        &mut self,
        opcode: Opcode,
        values: &[Value],
        written: u8,
    ) -> Done<Option<Value>> {
        match (opcode, values) {
            (Opcode::Translate, &[name, text]) => {
                let (name, names) =
                    (self.name(name, "a name")?, self.parts.language.names(Kind::Nonterminal));
                let start = Nonterminal(names.get(&name).ok_or_else(|| names.unknown(&name))?);
                let text = self.parts.heap.flat(text)?;
                return self.read_text(start, text, false).map(Some);
            }
            (Opcode::Warn | Opcode::Error, &[message, ref rest @ ..]) => {
                self.raise(opcode, message, rest)?
            }
            (Opcode::Encoding, []) => {
                let name = self.parts.lexer.source_encoding();
                return Ok(Some(Value::string(self.parts.heap.add(name.as_bytes()))));
            }
            (Opcode::Import, &[path]) => {
                let (path, is_main) = (self.name(path, "a path")?, self.parser.is_in_main_text());
                self.imports.import(&path, is_main, &mut self.parts)?
            }
            (Opcode::Exe, &[path]) => {
                exe::run(&self.name(path, "a program's path")?, self.options, &mut self.parts)?
            }
            (
                Opcode::Dump | Opcode::Breakpoint | Opcode::ShowRegisters | Opcode::ShowStack,
                &[label],
            ) => self.pragma(opcode, label),
            _ => {
                let Some(span) = self.parts.vm.running(0).next().cloned() else { return Ok(None) };
                let switch = self
                    .changes
                    .answer(&Asked { opcode, values, written, span: &span }, &mut self.parts)?;
                self.switch(switch, opcode)?;
            }
        }
        Ok(None)
    }

    fn name(&self, value: Value, wanted: &str) -> Done<String> {
        let heap = &self.parts.heap;
        if value.is_text() {
            Ok(heap.lossy(value).into_owned())
        } else {
            Err(heap.wrong_type(wanted, value))
        }
    }

    fn switch(&mut self, Switch { end_until, change }: Switch, opcode: Opcode) -> Done {
        while end_until.is_some_and(|left| self.parts.language.depth() > left) {
            self.parts.language.end(&self.parts.limits, |node| self.parser.is_at(node))?;
            self.changes.note_end(self.parts.language.depth());
            self.switched(Step::Restored)?;
        }
        let Some(change) = change else { return Ok(()) };
        let Parts { language, limits, vm, lexer, .. } = &mut self.parts;
        let pattern = match (opcode, change.definitions.last()) {
            (Opcode::Hole | Opcode::EndMacro, Some(Definition::Rule(it))) => {
                Some(it.body.span.clone())
            }
            _ => None,
        };
        let mut outcome = language
            .change(change.definitions, change.is_local, limits, |node| self.parser.is_at(node));
        if language.was_analysed_anew() {
            vm.meter.add(cost::ANALYSIS * language.forest.len());
        }
        if let Some(pattern) = pattern {
            outcome = outcome.map_err(|errors| clashes::in_users_terms(errors, &pattern, lexer));
        }
        for warning in outcome.map_err(|errors| fail_with(errors, &mut self.parts))? {
            self.parts.report(warning);
        }
        self.changes
            .in_force
            .extend(self.changes.is_observed.then_some((change.is_local, change.description)));
        self.switched(Step::Changed)
    }

    fn switched(&mut self, step: Step) -> Done {
        self.parts.vm.meter.add(cost::DEFINITION);
        self.parser.follow_language(&mut self.parts);
        self.parser
            .position()
            .filter(|_| self.changes.is_observed)
            .map_or(Ok(()), |point| self.observe(step, point))
    }

    /// `rest` is the message's place, then each further text with its place, and last a help.
    /// With no place, the message points at the last token, and a further text is left out.
    fn raise(&mut self, opcode: Opcode, message: Value, rest: &[Value]) -> Done {
        let Parts { heap, lexer, vm, .. } = &mut self.parts;
        vm.meter.handle(rest.iter().fold(message.len(), |sum, value| sum + value.len()))?;
        let text = |value| clip(&heap.lossy(value), LONGEST_MESSAGE);
        let place = |at: Value| match at.is(super::values::Kind::Place) || !heap.is_true(at) {
            true => Ok(lexer.place_of(at, heap)),
            false => Err(heap
                .wrong_type("a place", at)
                .help("write a label after `at`, or pass one on as `label|place`")),
        };
        let code = if opcode == Opcode::Error { codes::RAISED } else { codes::RAISED_WARNING };
        let (&at, remarks) = rest.split_first().unwrap_or((&Value::EMPTY, &[]));
        let known = place(at)?;
        let blame =
            |it: &Place| Blame { text: at.marks().0, range: at.range(), words: it.text().into() };
        let blame = known.as_ref().map(blame);
        let at = known.unwrap_or_else(|| lexer.last_place(heap));
        let mut diagnostic = Diagnostic::new(code, text(message)).at(at).for_users();
        for remark in remarks.chunks(2) {
            diagnostic = match *remark {
                [label, at] if let Some(at) = place(at)? => diagnostic.also(at, text(label)),
                [help] if heap.is_true(help) => diagnostic.help(text(help)),
                _ => diagnostic,
            };
        }
        if opcode == Opcode::Error {
            self.parser.note_blame(blame);
            return Err(diagnostic);
        }
        vm.meter.add(cost::MESSAGE);
        if !self.parser.is_follow_up(blame.as_ref(), &self.parts) {
            self.parts.report(diagnostic);
        }
        Ok(())
    }

    fn pragma(&mut self, opcode: Opcode, label: Value) {
        let Parts { language, heap, lexer, vm, reporter, .. } = &mut self.parts;
        let show = |prefix: char, (index, &value): (usize, &Value)| {
            format!("\n  {prefix}{index} = {}", heap.shown(value))
        };
        let details: String = match opcode {
            Opcode::Dump => format!("\n{}", language.dump()),
            Opcode::ShowRegisters => vm.store.globals[..REGISTERS as usize]
                .iter()
                .enumerate()
                .map(|it| show('r', it))
                .collect(),
            Opcode::ShowStack if vm.store.stack.is_empty() => "\n  the stack is empty".to_owned(),
            Opcode::ShowStack => {
                vm.store.stack.iter().rev().enumerate().map(|it| show('s', it)).collect()
            }
            _ => String::new(),
        };
        let (place, label) = (lexer.last_place(heap), clip(&heap.lossy(label), LONGEST_MESSAGE));
        let text = format!(
            "{} {label} at {}:{}:{}{details}",
            opcode.mnemonic(),
            place.file(),
            place.line(),
            place.column()
        );
        vm.meter.add(cost::MESSAGE + text.len());
        (reporter.notify)(if opcode == Opcode::Breakpoint {
            Notice::Breakpoint(&text)
        } else {
            Notice::Debug(&text)
        });
    }
}
