//! What the inner loop leaves undone: the rare operations, and the rare cases of the common ones.

use super::quick::Halt;
use super::{Parsed, Parser, Parts, Pause};
use crate::diagnostic::{Diagnostic, codes};
use crate::limits::Limit;
use crate::translate::code::{Address, CallId, Onset, Op, SiteId};
use crate::translate::values::Value;

/// A run is made for each operator that follows each operand only while they are this few.
const FEW_OPERATORS: u32 = 48;

impl Parser {
    /// Leaves the address of the operation to go on with.
    #[inline(always)]
    pub(super) fn step(&mut self, halt: Halt, parts: &mut Parts) -> Parsed<Option<Pause>> {
        let address = match halt {
            Halt::At(address) => address,
            Halt::Returned { call, sees } => {
                self.come_back(call, sees, parts);
                return Ok(None);
            }
            Halt::Acted(outcome) => return Ok(self.act(Some(outcome), parts)?.map(Pause::Request)),
        };
        self.text.next = address + 1;
        match self.code.ops[address] {
            Op::Choose(site) | Op::Advance(site) => {
                self.look(site, parts)?;
                self.go_on_seeing(site, parts.lexer.reader.ahead.terminal, parts);
            }
            Op::Finish => return Ok(Some(Pause::Finished)),
            Op::Observe(step, point) => return Ok(Some(Pause::Step(step, point))),
            op => {
                return self
                    .rare_step(op, address, parts)
                    .map(|goes_on| (!goes_on).then_some(Pause::Finished));
            }
        }
        Ok(None)
    }

    /// Gives false if the text cannot be finished.
    #[inline(never)]
    fn rare_step(&mut self, op: Op, address: usize, parts: &mut Parts) -> Parsed<bool> {
        let base = self.stack.base;
        let local = |slot: u32| base + slot as usize;
        match op {
            Op::Look(site) => self.look(site, parts)?,
            Op::Expect { site, terminal } => {
                self.look(site, parts)?;
                if parts.lexer.reader.ahead.terminal != terminal {
                    return self.reject(site, parts);
                }
                parts.lexer.reader.consume();
            }
            Op::Peek(site) => {
                self.peeked = self.token_at(site, Some(parts.lexer.reader.ahead.end), parts)?;
                self.go_on_seeing(site, self.peeked.terminal, parts);
            }
            Op::PeekFurther(site) => {
                let branch = self.look_further(site, parts)?;
                self.go_to(Onset::Taking(site, branch), parts);
            }
            Op::Vet(site) => return self.vet(site, parts),
            Op::VetPeeked(site) => {
                let tokens = [parts.lexer.reader.ahead, self.peeked];
                if let Some(branch) = self.vet_peeked(site, &tokens, parts) {
                    self.go_to(Onset::Taking(site, branch), parts);
                }
            }
            Op::Reject(site) => return self.reject(site, parts),
            Op::Empty(point) => {
                let nonterminal = parts.language.forest[point.node].owner;
                self.survive(
                    super::errors::empty_nonterminal(&parts.language, nonterminal),
                    parts,
                )?;
                let node = parts.language.forest.trees(nonterminal).tail;
                self.go_to(Onset::At(crate::translate::code::Point { node, ..point }), parts);
            }
            Op::Idle => self.idle(parts)?,
            Op::Enter { call, shift } => {
                if !self.may_deepen(shift) {
                    return Err(parts.limits.exceeded(Limit::Depth, "the parser's stack"));
                }
                self.stack.push(call, shift as usize);
                parts.vm.store.reach(self.top());
            }
            Op::Goto(point) => {
                let epoch = self.code.epoch;
                self.go_to(Onset::At(point), parts);
                if epoch == self.code.epoch {
                    self.code.ops[address] = Op::Jump(self.text.next as Address);
                }
            }
            Op::Bind { site, precedence } => match self.code.precedences[precedence as usize].level
            {
                level if level < self.floor(self.code.sites[site as usize].key.point.call) => {
                    self.go_to(Onset::Leaving(site), parts)
                }
                level => self.survive(self.misplaced_operator(site, level, parts), parts)?,
            },
            Op::CloseSpelling(_) => {
                return Err(parts.limits.exceeded(Limit::ValueSize, "a label's text"));
            }
            Op::CloseCapture(slot) => {
                parts.vm.store.locals[local(slot)] = parts.output.capture(&mut parts.heap)?
            }
            Op::TakeHead(slot) => {
                parts.vm.store.locals[local(slot)] = parts.output.take(&mut parts.heap)?
            }
            Op::HeadIsGone => self.survive(super::errors::head_is_gone(), parts)?,
            Op::NewList(slot) => {
                parts.vm.store.locals[local(slot)] = parts.heap.list(Default::default())
            }
            Op::Gather { list, from } => {
                let [list, item] = [list, from].map(|slot| parts.vm.store.locals[local(slot)]);
                let item = parts.heap.share(item);
                parts.heap.items_mut(list).push_back(item);
                parts.vm.meter.count(parts.heap.items(list).len(), "a list")?;
            }
            Op::Restore(_) => self.note_moved_guards(parts),
            Op::Queue => self.queue(parts)?,
            Op::Write(text) | Op::WriteApart(text) => {
                parts.output.write_fixed(&self.code.texts, text, &parts.heap)?
            }
            Op::WriteShort(text) => {
                parts.output.write_short(&self.code.shorts[text as usize], &parts.heap)?
            }
            Op::Fetch { .. } => {
                self.queue(parts)?;
                self.leave_to_vm(address, parts);
            }
            Op::Do(_)
            | Op::Copy { .. }
            | Op::Compute { .. }
            | Op::Emit(_)
            | Op::Combine { .. }
            | Op::TakeAndCopy { .. }
            | Op::TakeAndPush(_) => self.leave_to_vm(address, parts),
            Op::KeepSkipped(slot) => {
                let reader = &parts.lexer.reader;
                parts.vm.store.locals[local(slot)] =
                    Value::string(reader.input.in_heap(reader.cursor()..reader.ahead.start));
            }
            Op::Echo { slot, point } => self.begin_echo(point, local(slot), parts)?,
            // The stack is never empty at a return, since a text's own call is not pushed.
            Op::Return | Op::ReturnSeeing | Op::Finish => return Ok(false),
            // The loop and `step` leave nothing of these. They are named so that a new one cannot be forgotten.
            Op::Choose(_)
            | Op::Advance(_)
            | Op::Consume
            | Op::Jump(_)
            | Op::Bound(_)
            | Op::Set { .. }
            | Op::Ended { .. }
            | Op::Keep(_)
            | Op::KeepWhole(_)
            | Op::Take(_)
            | Op::OpenPlace(_)
            | Op::ClosePlace(_)
            | Op::OpenSpelling
            | Op::OpenCapture
            | Op::Hold
            | Op::Release
            | Op::Carry { .. }
            | Op::Clear { .. }
            | Op::Lose(_)
            | Op::Fill { .. }
            | Op::SkipIf { .. }
            | Op::Perform(_)
            | Op::Tell { .. }
            | Op::Observe(..) => {}
        }
        Ok(true)
    }

    #[inline(always)]
    fn go_on_seeing(
        &mut self,
        site: SiteId,
        terminal: crate::grammar::Terminal,
        parts: &mut Parts,
    ) {
        match self.code.sites[site as usize].table.get(terminal) {
            Some(address) => self.text.next = address,
            None => self.go_to(Onset::Seeing(site, terminal), parts),
        }
    }

    #[cold]
    fn come_back(&mut self, call: CallId, sees: bool, parts: &mut Parts) {
        let (forest, node) = (&parts.language.forest, self.code.calls[call].from.node);
        let has_many_operators = forest[node]
            .callee
            .is_some_and(|callee| forest.trees(callee).operators > FEW_OPERATORS);
        if sees && !has_many_operators {
            self.text.later_sites.push(self.code.return_site(call));
            return self
                .go_to(Onset::ReturnedSeeing(call, parts.lexer.reader.ahead.terminal), parts);
        }
        self.go_to(Onset::Returned(call), parts);
        if has_many_operators {
            self.code.generalise(call);
        }
    }

    /// Queues the value of the token just consumed.
    fn queue(&mut self, parts: &mut Parts) -> Parsed {
        let (reader, queue) = (&parts.lexer.reader, &mut parts.vm.store.queue);
        if reader.last.class().is_queued()
            && (reader.last.end != reader.fetched_until || reader.last.end == 0)
        {
            match reader
                .last
                .class()
                .value(reader.input.in_heap(reader.last.range()), &mut parts.heap)
            {
                Ok(value) => queue.push_back(value),
                Err(error) => return self.survive(error, parts),
            }
        }
        let fits = parts.limits.check(Limit::Values, queue.len(), "the value queue");
        fits.map_err(|error| error.help("`fetch` the values, or set `IgnoreValues = Yes`"))
    }

    /// Counts a step that read nothing. Closing every open rule takes a few; a loop takes them all.
    pub(super) fn idle(&mut self, parts: &Parts) -> Parsed {
        let (cursor, fresh) = (parts.lexer.reader.cursor(), 1000 + 64 * self.stack.chains().len());
        let left = self.text.idle.filter(|&(at, _)| at == cursor).map_or(fresh, |(_, left)| left);
        self.text.idle = Some((cursor, left.saturating_sub(1)));
        if left > 0 {
            return Ok(());
        }
        Err(Diagnostic::new(codes::NO_PROGRESS, "a loop goes round without consuming input, and has met its limit")
            .note("the end of input and `peek` tokens take up no text, so they can be read again and again")
            .help("make each round read some text"))
    }
}
