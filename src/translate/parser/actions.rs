//! The parser's side of an action: starting the VM, and going on once it is done or has failed.

use super::{Parsed, Parser, Parts};
use crate::diagnostic::{Diagnostic, codes};
use crate::language::NodeId;
use crate::translate::code::{Action, ActionId, CallId, Code, Onset, Point};
use crate::translate::values::Value;
use crate::translate::vm::Request;

/// How things stood when the running action began.
#[derive(Clone, Copy)]
pub(super) struct Acting {
    pub point: Point,
    epoch: u64,
    had_lookahead: bool,
    holds: usize,
    depth: usize,
}

/// How the VM has stopped.
pub(super) type Outcome = Parsed<Option<Request>>;

impl Acting {
    #[inline(always)]
    fn new(point: Point, code: &Code, parts: &Parts) -> Self {
        let (had_lookahead, holds, depth) =
            (parts.lexer.reader.has_lookahead(), parts.output.depth(), parts.vm.depth());
        Self { point, epoch: code.epoch, had_lookahead, holds, depth }
    }
}

/// Runs an action for the inner loop. Gives nothing if it has ended and left the parser nothing to do.
#[inline(never)]
pub(super) fn perform(
    id: ActionId,
    base: usize,
    code: &Code,
    acting: &mut Option<Acting>,
    parts: &mut Parts,
) -> Option<Outcome> {
    let Action { program, start, shift, point } = code.actions[id as usize];
    let begun = Acting::new(point, code, parts);
    let (vm, mut around) = parts.vm();
    vm.begin(program, start, base + shift as usize);
    match vm.run(&mut around) {
        Ok(None) if !parts.vm.store.has_moved_guards && !parts.heap.is_due() => None,
        outcome => {
            *acting = Some(begun);
            Some(outcome)
        }
    }
}

impl Parser {
    /// Has the VM finish the action that the operation at this address is a part of.
    pub(super) fn leave_to_vm(&mut self, address: usize, parts: &mut Parts) {
        let Some((action, from)) = self.code.sources[address] else { return };
        let is_own = |source: &&Option<(ActionId, u32)>| source.is_some_and(|it| it.0 == action);
        self.text.next = address + self.code.sources[address..].iter().take_while(is_own).count();
        let Action { program, shift, point, .. } = self.code.actions[action as usize];
        self.text.acting = Some(Acting::new(point, &self.code, parts));
        parts.vm.begin(program, from as usize, self.stack.base + shift as usize);
    }

    /// The text skipped before the token is already in the third of the locals from `base` on.
    pub(super) fn begin_echo(&mut self, point: Point, base: usize, parts: &mut Parts) -> Parsed {
        let (dialect, reader) = (&*parts.language, &parts.lexer.reader);
        let (terminal, text) =
            (reader.last.terminal, reader.input.text(reader.last.range(), &parts.heap));
        let is_end = terminal == dialect.setup().eof();
        // The end of input has an echo of its own, whether or not a rule reads it.
        let is_silent = !self.text.is_main
            || (is_end
                && point.node != NodeId::BOTTOM
                && parts.vm.store.locals[base + 2].len() == 0);
        let Some(template) = dialect.setup().echo.filter(|_| !is_silent) else { return Ok(()) };
        let kind = match () {
            () if is_end => "eof",
            () if dialect.lexicon.keyword(&text) == Some(terminal) => "keyword",
            () if dialect.lexicon.literal(&text) == Some(terminal) => "symbol",
            () => dialect.terminal_name(terminal),
        };
        let arguments =
            [parts.heap.string(kind), Value::string(reader.input.in_heap(reader.last.range()))];
        parts.vm.store.locals[base..base + 2].copy_from_slice(&arguments);
        self.text.acting = Some(Acting::new(point, &self.code, parts));
        parts
            .vm
            .begin_template(template, base, 3, &parts.language)
            .or_else(|error| self.fail_action(error, parts))
    }

    /// Runs the action on, up to its end or to what only the translator can answer.
    #[inline(always)]
    pub(super) fn act(&mut self, mut so_far: Option<Outcome>, parts: &mut Parts) -> Outcome {
        while self.text.acting.is_some() {
            let (vm, mut around) = parts.vm();
            let outcome = match so_far.take().unwrap_or_else(|| vm.run(&mut around)) {
                Ok(None) => return self.end_action(parts).map(|()| None),
                Ok(Some(Request::Collect)) => self.collect(parts),
                Ok(Some(Request::Fetch { to })) => {
                    self.fetch(parts).and_then(|value| parts.vm.answer(to, value, &parts.heap))
                }
                Ok(request) => return Ok(request),
                Err(error) => Err(error),
            };
            outcome.or_else(|error| self.fail_action(error, parts))?;
        }
        Ok(None)
    }

    #[inline(always)]
    fn end_action(&mut self, parts: &mut Parts) -> Parsed {
        let Some(Acting { point, epoch, had_lookahead, .. }) = self.text.acting.take() else {
            return Ok(());
        };
        self.note_moved_guards(parts);
        if had_lookahead && !parts.lexer.reader.has_lookahead() {
            self.idle(parts)?;
        }
        if epoch != self.code.epoch {
            self.go_to(Onset::At(point), parts);
        }
        Ok(())
    }

    /// Ends the running action with an error. Under recovery the parser goes on after it.
    #[cold]
    pub fn fail_action(&mut self, mut error: Diagnostic, parts: &mut Parts) -> Parsed {
        let Some(Acting { holds, depth, .. }) = self.text.acting else { return Err(error) };
        let here = parts.lexer.last_place(&parts.heap);
        error = match error.place() {
            Some(_) if !error.mentions(here.file()) && !error.is(codes::RAISED) => {
                error.context(here, "while reading this")
            }
            _ => parts.placed(error),
        };
        // A message of the author's own is for a reader who should not need to see the language.
        if !error.is_for_users() || self.code.demands().is_observed {
            for span in parts.vm.running(depth) {
                let is_template =
                    span.as_str().ends_with('`') && span.as_str().starts_with(['`', 'r', 'e']);
                error = error.context(
                    span,
                    if is_template { "in this template" } else { "in this instruction" },
                );
            }
        }
        parts.vm.unwind(depth, &parts.heap);
        parts.output.abandon_to(holds);
        self.survive(error, parts)?;
        self.end_action(parts)
    }

    /// Drops the lookahead if something that a guard reads has changed.
    #[inline(always)]
    pub(super) fn note_moved_guards(&mut self, parts: &mut Parts) {
        if std::mem::take(&mut parts.vm.store.has_moved_guards) {
            self.guard_moves += 1;
            if parts.lexer.reader.has_lookahead() {
                self.lex_again(parts);
            }
        }
    }

    #[inline(never)]
    fn lex_again(&mut self, parts: &mut Parts) {
        let (text, reader) = (&mut self.text, &mut parts.lexer.reader);
        if std::mem::replace(&mut text.earlier_sites.0, reader.cursor()) != reader.cursor() {
            text.earlier_sites.1.clear();
        }
        text.earlier_sites
            .1
            .extend(text.first_site.take().into_iter().chain(text.later_sites.drain(..)));
        reader.drop_lookahead();
    }

    /// The value of the next token, for a `fetch` that finds the queue empty.
    fn fetch(&mut self, parts: &mut Parts) -> Parsed<Value> {
        let nothing = Diagnostic::new(codes::NO_VALUE, "there is no value to fetch");
        if parts.language.settings().ignore_values {
            return Err(nothing.note("`IgnoreValues` is on"));
        }
        self.note_moved_guards(parts);
        if !parts.lexer.reader.has_lookahead() {
            let anywhere = Point { call: CallId::root(false), node: NodeId::BOTTOM };
            let site = self.code.site(
                self.position()
                    .filter(|_| parts.language.settings().contextual)
                    .unwrap_or(anywhere),
            );
            self.look(site, parts)?;
            self.text.first_site = None;
        }
        let (token, reader) = (parts.lexer.reader.ahead, &mut parts.lexer.reader);
        if !token.class().is_queued() || reader.fetched_until == token.end {
            return Err(nothing.note("the queue is empty, and the next token has no value"));
        }
        reader.fetched_until = token.end;
        token.class().value(reader.input.in_heap(token.range()), &mut parts.heap)
    }
}
