//! The parser's inner loop: the cases of each operation that need only tables and stacks.
//!
//! An operation that meets any other case halts the loop, and `steps` does it. Only an action can fail here.

use super::actions::{Outcome, perform};
use super::{Parser, Parts, Stack};
use crate::bytecode::Instruction;
use crate::grammar::Terminal;
use crate::language::OPERATOR_SLOT;
use crate::translate::code::{CallId, Code, Op, Site};
use crate::translate::lexer::{Horizon, Quick};
use crate::translate::values::Value;
use crate::translate::vm::try_compute;

/// How many entries of the stack the loop looks at to tell that a terminal can come.
const NEAR_ENTRIES: usize = 8;

/// Where the loop stopped.
pub(super) enum Halt {
    /// This operation is left to do, but for any `Consume`, `Take` or `Restore` that it starts with.
    At(usize),
    /// A call has come back, and there is no run for that yet.
    Returned { call: CallId, sees: bool },
    /// The action that is running needs the parser.
    Acted(Outcome),
}

/// Whether the terminal can come at a site. It errs towards no where the code does not know yet.
#[inline(always)]
fn surely_comes(site: &Site, terminal: Terminal, code: &Code, stack: &Stack) -> bool {
    site.table.is_sure(terminal) || is_in_reach(site, terminal, code, stack.chains())
}

#[inline(never)]
fn is_in_reach(site: &Site, terminal: Terminal, code: &Code, chains: &[CallId]) -> bool {
    let mut site = Some(site);
    let mut calls = chains.iter().rev().take(NEAR_ENTRIES);
    while let Some(reach) = site.and_then(|site| site.reach.as_ref()) {
        if reach.terminals.contains(terminal) {
            return true;
        }
        let call = calls.next().filter(|_| reach.leaves.is_some());
        let id = call.and_then(|call| code.returns.get(call.index())?.site);
        site = id.map(|id| &code.sites[id as usize]);
    }
    false
}

/// Inlined, its many cases would take registers from the loop.
#[inline(never)]
fn try_execute(instruction: &Instruction, base: usize, parts: &mut Parts) -> bool {
    parts.vm.store.try_execute(instruction, base, &mut parts.heap, &mut parts.output)
}

impl Parser {
    /// Runs from the next operation until it meets something that it cannot do.
    #[inline(never)]
    pub(super) fn run_quickly(&mut self, parts: &mut Parts) -> Halt {
        let horizon = Horizon::of(&parts.lexer.reader);
        let mut lexer = Quick::new(&parts.lexer.vocabulary, horizon, &parts.heap);
        let (ops, sites) = (&self.code.ops[..], &self.code.sites[..]);
        let mut next = self.text.next;
        loop {
            let op = &ops[next];
            next += 1;
            macro_rules! jump {
                ($address:expr) => {{
                    next = $address;
                    continue;
                }};
            }
            macro_rules! local {
                ($slot:expr) => {
                    parts.vm.store.locals[self.stack.base + $slot as usize]
                };
            }
            macro_rules! or_halt {
                ($found:expr) => {
                    match $found {
                        Some(found) => found,
                        None => break,
                    }
                };
            }
            // The token from this offset on.
            macro_rules! token {
                ($site:expr, $from:expr) => {{
                    let (site, from) = ($site, $from);
                    let is_sure = |it| surely_comes(site, it, &self.code, &self.stack);
                    or_halt!(lexer.token(&site.start, from, &parts.lexer.reader, is_sure))
                }};
            }
            // Makes the next token the lookahead, and gives its terminal.
            macro_rules! lex {
                ($id:expr) => {{
                    let token = token!(&sites[$id as usize], parts.lexer.reader.cursor());
                    (parts.lexer.reader.ahead, self.text.first_site) = (token, Some($id));
                    self.text.later_sites.clear();
                    token.terminal
                }};
            }
            // The same, unless there is a lookahead. Either way the site has seen it.
            macro_rules! look {
                ($id:expr) => {
                    if parts.lexer.reader.has_lookahead() {
                        self.text.later_sites.push($id);
                        parts.lexer.reader.ahead.terminal
                    } else {
                        lex!($id)
                    }
                };
            }
            // For work that may move the heap.
            macro_rules! allocating {
                ($work:expr) => {{
                    let result = $work;
                    lexer = Quick::new(&parts.lexer.vocabulary, horizon, &parts.heap);
                    result
                }};
            }
            macro_rules! last_value {
                () => {{
                    let (reader, escape) = (&parts.lexer.reader, parts.output.escape());
                    match lexer.value(reader.last, escape) {
                        Some(value) => value,
                        None => allocating!(reader.value(reader.last, &mut parts.heap)),
                    }
                }};
            }
            let is_done = match *op {
                Op::Choose(site) => {
                    jump!(or_halt!(sites[site as usize].table.get(look!(site))))
                }
                Op::Advance(site) => {
                    parts.lexer.reader.consume();
                    jump!(or_halt!(sites[site as usize].table.get(lex!(site))))
                }
                Op::Look(site) => {
                    look!(site);
                    continue;
                }
                Op::Expect { site, terminal } => {
                    if parts.lexer.reader.has_lookahead() {
                        if parts.lexer.reader.ahead.terminal != terminal {
                            break;
                        }
                        parts.lexer.reader.consume();
                    } else {
                        let token = token!(&sites[site as usize], parts.lexer.reader.cursor());
                        parts.lexer.reader.last =
                            or_halt!(Some(token).filter(|token| token.terminal == terminal));
                    }
                    continue;
                }
                Op::Consume => {
                    parts.lexer.reader.consume();
                    continue;
                }
                Op::Peek(site) => {
                    let site = &sites[site as usize];
                    self.peeked = token!(site, parts.lexer.reader.ahead.end);
                    jump!(or_halt!(site.table.get(self.peeked.terminal)))
                }
                Op::Vet(site) => {
                    let terminal = parts.lexer.reader.ahead.terminal;
                    surely_comes(&self.code.sites[site as usize], terminal, &self.code, &self.stack)
                }
                Op::VetPeeked(site) => surely_comes(
                    &self.code.sites[site as usize],
                    self.peeked.terminal,
                    &self.code,
                    &self.stack,
                ),
                Op::Enter { call, shift } => {
                    let fits = self.may_deepen(shift)
                        && self.top() + shift as usize <= parts.vm.store.locals.len();
                    if fits {
                        self.stack.push(call, shift as usize);
                    }
                    fits
                }
                Op::Return => {
                    let call = or_halt!(self.stack.pop(&self.code.calls));
                    let Some(to) = self.code.returns.get(call.index()).filter(|it| it.address != 0)
                    else {
                        return Halt::Returned { call, sees: false };
                    };
                    jump!(to.address as usize)
                }
                Op::ReturnSeeing => {
                    let call = or_halt!(self.stack.pop(&self.code.calls));
                    let found = self.code.returns.get(call.index()).and_then(|it| {
                        self.text.later_sites.push(it.site?);
                        let general = || {
                            Some(it.address as usize)
                                .filter(|&address| it.is_general && address != 0)
                        };
                        it.table.get(parts.lexer.reader.ahead.terminal).or_else(general)
                    });
                    let Some(to) = found else { return Halt::Returned { call, sees: true } };
                    jump!(to)
                }
                Op::Jump(to) => {
                    jump!(to as usize)
                }
                Op::Bind { site, precedence } => {
                    let precedence = self.code.precedences[precedence as usize];
                    let (site, reader) = (&self.code.sites[site as usize], &parts.lexer.reader);
                    if precedence.level < self.floor(site.key.point.call) {
                        jump!(or_halt!(Some(site.leaving as usize).filter(|&address| address != 0)))
                    }
                    let fits = self.left_operand.1 >= precedence.left_floor();
                    if fits {
                        let shift = self.code.calls[site.key.point.call].shift;
                        local!(shift + OPERATOR_SLOT) =
                            Value::place(reader.input.id, reader.ahead.range());
                    }
                    fits
                }
                Op::Bound(slot) => {
                    let reader = &parts.lexer.reader;
                    local!(slot) = Value::place(reader.input.id, reader.ahead.range());
                    continue;
                }
                Op::Ended { end, level } => {
                    self.left_operand = (end, level.0);
                    continue;
                }
                Op::Keep(slot) => {
                    local!(slot) = last_value!();
                    continue;
                }
                Op::Take(slot) => {
                    parts.lexer.reader.consume();
                    local!(slot) = last_value!();
                    continue;
                }
                Op::TakeAndCopy { slot, to } => {
                    parts.lexer.reader.consume();
                    let value = last_value!();
                    local!(slot) = value;
                    local!(to) = or_halt!(Some(value).filter(|value| value.is_simple()));
                    continue;
                }
                Op::TakeAndPush(slot) => {
                    parts.lexer.reader.consume();
                    let value = last_value!();
                    local!(slot) = value;
                    parts.vm.store.try_push(value)
                }
                Op::Fetch { pushes, to } => {
                    let value = last_value!();
                    let (reader, store) = (&parts.lexer.reader, &mut parts.vm.store);
                    let is_next = store.queue.is_empty() && reader.last.end != reader.fetched_until;
                    is_next
                        && value.is_simple()
                        && (!pushes || store.try_push(value))
                        && store.try_set(to, self.stack.base, value)
                }
                Op::KeepWhole(slot) => {
                    local!(slot) = parts.lexer.reader.whole(parts.lexer.reader.last, &parts.heap);
                    continue;
                }
                Op::OpenPlace(slot) => {
                    let reader = &parts.lexer.reader;
                    local!(slot) =
                        Value::place(reader.input.id, reader.ahead.start..reader.ahead.start);
                    continue;
                }
                Op::ClosePlace(slot) => {
                    let (start, reader) = (local!(slot).index(), &parts.lexer.reader);
                    local!(slot) =
                        Value::place(reader.input.id, start.min(reader.cursor())..reader.cursor());
                    continue;
                }
                Op::OpenSpelling => {
                    let reader = &mut parts.lexer.reader;
                    reader.spellings.push(reader.ahead.start);
                    continue;
                }
                Op::CloseSpelling(slot) => {
                    let spelling = parts.lexer.reader.close_spelling();
                    local!(slot) = spelling;
                    spelling.len() <= parts.limits.get(crate::Limit::ValueSize)
                }
                Op::OpenCapture => {
                    parts.output.begin_capture();
                    continue;
                }
                Op::CloseCapture(slot) => {
                    local!(slot) = or_halt!(allocating!(parts.output.try_capture(&mut parts.heap)));
                    continue;
                }
                Op::Hold => {
                    parts.output.hold();
                    continue;
                }
                Op::TakeHead(slot) => {
                    local!(slot) = or_halt!(allocating!(parts.output.try_take(&mut parts.heap)));
                    continue;
                }
                Op::Release => {
                    parts.output.release();
                    continue;
                }
                Op::Carry { to, from } => {
                    local!(to) = local!(from).by_words();
                    continue;
                }
                Op::Clear { first, count } => {
                    parts.vm.store.locals[self.stack.base + first as usize..][..count as usize]
                        .fill(Value::ABSENT);
                    continue;
                }
                Op::Tell { from, until } => {
                    if self.text.is_main {
                        allocating!(parts.tell(&self.code, from as usize..until as usize));
                    }
                    continue;
                }
                Op::Restore(slot) => {
                    parts.vm.end_rule(self.stack.base + slot as usize, &parts.heap);
                    !parts.vm.store.has_moved_guards
                }
                Op::Lose(slot) => {
                    local!(slot) = Value::LOST;
                    continue;
                }
                Op::WriteShort(text) => {
                    parts.output.try_write_short(&self.code.shorts[text as usize])
                }
                Op::Fill { before, slot, after, spared } => {
                    let [before, after] = [before, after].map(|it| &self.code.shorts[it as usize]);
                    if parts.output.try_fill(before, local!(slot), after, &parts.heap) {
                        next += usize::from(spared);
                    }
                    continue;
                }
                Op::Write(text) => parts.output.try_write_fixed(&self.code.texts, text),
                Op::WriteApart(text) => {
                    parts.output.try_write_apart(&self.code.texts, text, &parts.heap)
                }
                Op::Emit(slot) => {
                    allocating!(parts.output.try_write_value(local!(slot), &mut parts.heap))
                }
                Op::Copy { to, from } => {
                    local!(to) =
                        or_halt!(Some(local!(from).by_words()).filter(|value| value.is_simple()));
                    continue;
                }
                Op::Set { to, number } => {
                    local!(to) = Value::integer(number.into());
                    continue;
                }
                Op::Compute { operator, to, left, right } => {
                    local!(to) = or_halt!(try_compute(operator, local!(left), local!(right)));
                    continue;
                }
                Op::Do(index) => allocating!(try_execute(
                    &self.code.instructions[index as usize],
                    self.stack.base,
                    parts
                )),
                Op::SkipIf { wanted, value } => {
                    let value = parts.vm.store.peek(value, self.stack.base);
                    if value.is_ready() && parts.heap.is_true(value) == wanted {
                        next += 1;
                    }
                    continue;
                }
                Op::Perform(id) => {
                    match allocating!(perform(
                        id,
                        self.stack.base,
                        &self.code,
                        &mut self.text.acting,
                        parts
                    )) {
                        None => continue,
                        Some(outcome) => {
                            self.text.next = next;
                            return Halt::Acted(outcome);
                        }
                    }
                }
                Op::Combine { operator, register } => {
                    parts.vm.store.try_combine(operator, register)
                }
                Op::PeekFurther(_)
                | Op::Reject(_)
                | Op::Empty(_)
                | Op::Finish
                | Op::Idle
                | Op::Goto(_)
                | Op::HeadIsGone
                | Op::NewList(_)
                | Op::Gather { .. }
                | Op::Queue
                | Op::KeepSkipped(_)
                | Op::Echo { .. }
                | Op::Observe(..) => break,
            };
            if !is_done {
                break;
            }
        }
        Halt::At(next - 1)
    }

    /// The least level of an operator that the nonterminal at the end of this chain may go on with.
    #[inline(always)]
    pub(super) fn floor(&self, chain: CallId) -> crate::notation::Level {
        let pushed = self.stack.chains().last().filter(|_| chain.is_root());
        self.code.calls[pushed.copied().unwrap_or(chain)].floor
    }
}
