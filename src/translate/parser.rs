//! The kind parser: one loop over the operations that `compile` makes of the rule trees.

use super::Machine;
use super::arithmetic;
use super::code::{Address, Entry, Op};
use super::compile::{Demands, compile};
use super::frames::Frame;
use super::labels::Kept;
use crate::diagnostic::{Diagnostic, codes};
use crate::grammar::Nonterminal;
use crate::language::NodeId;
use crate::limits::Limit;
use crate::notation::{Operand, Part};
use crate::value::Value;

/// Past this many operations the code is dropped, so that it cannot grow without bound.
const MOST_OPS: usize = 1 << 21;

/// What the parser does after an operation that `step` leaves to `rare_step`.
enum Then {
    Next,
    Go(Address),
    Stop,
}

impl Machine<'_> {
    /// Reads all of the reader's text as `start`.
    pub(super) fn parse(&mut self, start: Nonterminal) -> Result<(), Diagnostic> {
        let address = self.address(Entry::Text(self.language.forest.trees(start).head));
        self.run_ops(address).map_err(|error| self.placed(error, self.reader.last.range()))
    }

    fn run_ops(&mut self, start: Address) -> Result<(), Diagnostic> {
        let mut next = start as usize;
        loop {
            next += 1;
            match self.code.ops[next - 1] {
                Op::Choose(site) => {
                    self.look(site as usize)?;
                    next = self.seeing(site as usize);
                }
                Op::Advance(site) => {
                    self.reader.consume();
                    self.look(site as usize)?;
                    next = self.seeing(site as usize);
                }
                Op::Expect { site, terminal } => {
                    let site = self.look(site as usize)?;
                    if self.reader.ahead.terminal != terminal {
                        return Err(self.syntax_error(self.code.sites[site].node));
                    }
                    self.reader.consume();
                }
                Op::Consume => drop(self.reader.consume()),
                Op::Enter(node) => self.push_frame(node)?,
                Op::Leave => drop(self.pop_frame()),
                Op::Return => {
                    let node = self.pop_frame();
                    next = match self.code.returned(node) {
                        0 => self.address(Entry::Returned(node)),
                        address => address,
                    } as usize;
                }
                Op::ReturnSeeing => {
                    let (node, terminal) = (self.pop_frame(), self.reader.ahead.terminal);
                    let site = self.code.site(node);
                    let site = &mut self.code.sites[site];
                    site.stamp = self.serial;
                    next = match site.after_return.get(terminal.index()) {
                        Some(&address) if address != 0 => address,
                        _ => self.address(Entry::ReturnedSeeing(node, terminal)),
                    } as usize;
                }
                Op::Jump(address) => next = address as usize,
                Op::Keep(slot) => self.labels.keep(slot, Kept::Token(self.reader.last)),
                Op::Round(slot) => self.labels.clear_from(slot),
                Op::Write(text) => self.target.copy(&self.code.constants, text.range())?,
                Op::WriteToken => self.target.write_token(
                    &self.reader.input.text,
                    self.reader.last,
                    self.escape,
                )?,
                Op::WriteLabel { slot, body, part } => match self.labels.get(slot) {
                    Some(&Kept::Token(token)) if token.class.is_plain() => {
                        self.target.write_token(&self.reader.input.text, token, self.escape)?
                    }
                    _ => self.write_part(body, part)?,
                },
                Op::WritePart { body, part } => self.write_part(body, part)?,
                Op::Execute(body) => self.execute_alone(body)?,
                Op::PushToken { consumes, body } => match self.last_integer(consumes) {
                    Some(number) if self.store.has_room() => {
                        self.store.stack.push(Value::Integer(number))
                    }
                    _ => self.push_last_token(body)?,
                },
                Op::FetchAndPush { consumes, register, body } => {
                    match self.last_integer(consumes) {
                        Some(number) if self.is_fetched_next() && self.store.has_room() => {
                            self.store.set_integer(register, number);
                            self.store.stack.push(Value::Integer(number));
                        }
                        _ => {
                            self.queue()?;
                            self.execute_alone(body - 1)?;
                            self.execute_alone(body)?;
                        }
                    }
                }
                Op::QueueAndFetch { register, body } => match self.last_integer(false) {
                    Some(number) if self.is_fetched_next() => {
                        self.store.set_integer(register, number)
                    }
                    _ => self.queue().and_then(|()| self.execute_alone(body))?,
                },
                Op::Push { register, body } => match self.store.integer(register) {
                    Some(number) if self.store.has_room() => {
                        self.store.stack.push(Value::Integer(number))
                    }
                    _ => self.execute_alone(body)?,
                },
                Op::Pop { register, body } => match self.store.stack[..] {
                    [.., Value::Integer(number)] => self.store.pop_integer(register, number),
                    _ => self.execute_alone(body)?,
                },
                Op::Put { register, body } => match self.store.integer(register) {
                    Some(number) => self.target.write(itoa::Buffer::new().format(number))?,
                    None => self.execute_alone(body)?,
                },
                Op::Combine { operator, register, body } => {
                    if let [.., Value::Integer(left), Value::Integer(right)] =
                        &mut self.store.stack[..]
                        && let Some(result) = arithmetic::checked(operator, *left, *right)
                    {
                        *left = result;
                        let right = *right;
                        self.store.pop_integer(register, right);
                    } else {
                        self.execute_alone(body - 1)?;
                        self.execute_alone(body)?;
                    }
                }
                _ => match self.rare_step(next - 1)? {
                    Then::Next => {}
                    Then::Go(address) => next = address as usize,
                    Then::Stop => return Ok(()),
                },
            }
        }
    }

    /// Kept out of the loop, which is faster for being small.
    #[inline(never)]
    fn rare_step(&mut self, address: usize) -> Result<Then, Diagnostic> {
        match self.code.ops[address] {
            Op::Perform { node, body } => {
                let body = self.code.bodies[body as usize].clone();
                return self.act(node, |machine| machine.run(&body));
            }
            Op::Queue => self.queue().or_else(|error| self.survive(error))?,
            Op::OpenCapture => self.target.hold(),
            Op::CloseCapture(slot) => {
                self.labels.keep(slot, Kept::Value(Value::Output(self.target.capture()?)))
            }
            Op::OpenSpelling => self.reader.spellings.push(self.reader.ahead.start),
            Op::CloseSpelling(slot) => self.close_spelling(slot)?,
            Op::Taken { slot, number } => self.labels.keep(slot, Kept::Taken(number)),
            Op::Hold => {
                self.target.hold();
                self.labels.keep(0, Kept::Hold);
            }
            Op::TakeHead => self.take_head().or_else(|error| self.survive(error))?,
            Op::Idle => self.idle()?,
            Op::Mark => self.reader.skipped_from = self.reader.cursor,
            Op::Echo(node) => return self.act(node, Self::echo),
            Op::Observe(event) => self.observe(event)?,
            Op::Goto(node) => {
                let epoch = self.code.epoch;
                let to = self.address(Entry::At(node));
                if epoch == self.code.epoch {
                    self.code.ops[address] = Op::Jump(to);
                }
                return Ok(Then::Go(to));
            }
            Op::Deep { fork, state } => {
                let branch = self.look_deeper(fork, state as usize)?;
                return Ok(Then::Go(
                    self.address(Entry::Taking(branch, self.reader.ahead.terminal)),
                ));
            }
            Op::Vet(site) => {
                return Ok(if self.vet(site as usize)? { Then::Next } else { Then::Stop });
            }
            Op::Reject(node) => {
                return Ok(if self.reject(node)? {
                    Then::Go(self.address(Entry::At(node)))
                } else {
                    Then::Stop
                });
            }
            Op::Empty(nonterminal) => {
                let error = self.empty_nonterminal(nonterminal);
                self.survive(error)?;
                return Ok(Then::Go(
                    self.address(Entry::At(self.language.forest.trees(nonterminal).tail)),
                ));
            }
            _ => return Ok(Then::Stop),
        }
        Ok(Then::Next)
    }

    /// Makes sure that there is a lookahead, and notes that the site has seen it.
    #[inline(always)]
    pub(super) fn look(&mut self, site: usize) -> Result<usize, Diagnostic> {
        if !self.reader.has_lookahead() {
            self.lex(site)?;
        }
        self.code.sites[site].stamp = self.serial;
        Ok(site)
    }

    /// Where the parser goes on from a site with its lookahead.
    #[inline(always)]
    fn seeing(&mut self, site: usize) -> usize {
        let (site, terminal) = (&self.code.sites[site], self.reader.ahead.terminal);
        match site.table.get(terminal.index()) {
            Some(&address) if address != 0 => address as usize,
            _ => self.address(Entry::Seeing(site.node, terminal)) as usize,
        }
    }

    #[inline(always)]
    fn last_integer(&mut self, consumes: bool) -> Option<i64> {
        let token = if consumes { self.reader.consume() } else { self.reader.last };
        token.short_integer(&self.reader.input.text)
    }

    /// Whether `fetch` would give the value of the token just consumed.
    #[inline]
    fn is_fetched_next(&self) -> bool {
        self.store.queue.is_empty() && self.reader.is_last_unfetched()
    }

    /// The address of a run, which is made if need be. That may drop all other code.
    #[inline(never)]
    fn address(&mut self, entry: Entry) -> Address {
        self.code.find(entry).unwrap_or_else(|| {
            if self.code.ops.len() > MOST_OPS {
                self.code.reset();
            }
            let demands = Demands {
                observed: self.is_observed(),
                most_instructions: self.limits.get(Limit::Instructions),
            };
            let address = compile(&self.language, &mut self.code, demands, entry);
            self.code.remember(entry, address);
            address
        })
    }

    #[inline(always)]
    pub(super) fn push_frame(&mut self, node: NodeId) -> Result<(), Diagnostic> {
        self.frames.push(Frame { node, labels: self.labels.base as u32 });
        self.labels.base = self.labels.len();
        self.limits.check(Limit::Depth, self.frames.len(), "the parser's stack")
    }

    #[inline(always)]
    fn pop_frame(&mut self) -> NodeId {
        if self.labels.len() > self.labels.base {
            self.drop_labels();
        }
        let frame = self.frames.pop();
        self.labels.base = frame.labels as usize;
        frame.node
    }

    /// Runs something at `node` that may switch the language, and with it the code.
    #[inline]
    fn act(
        &mut self,
        node: NodeId,
        action: impl FnOnce(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<Then, Diagnostic> {
        let (epoch, had_lookahead, holds) =
            (self.code.epoch, self.reader.has_lookahead(), self.target.depth());
        self.position = node;
        self.begin_action();
        if let Err(error) = action(self) {
            self.target.release_to(holds);
            self.survive(error)?;
        }
        if had_lookahead && !self.reader.has_lookahead() {
            self.idle()?;
        }
        Ok(if epoch == self.code.epoch {
            Then::Next
        } else {
            Then::Go(self.address(Entry::At(node)))
        })
    }

    #[inline(never)]
    fn write_part(&mut self, body: u32, part: u16) -> Result<(), Diagnostic> {
        let body = self.code.bodies[body as usize].clone();
        let instruction = &body.segment.instructions[body.offset];
        if let [Operand::Template(template)] = &instruction.operands[..]
            && let Part::Value(expression) = &template.parts[part as usize]
        {
            self.begin_action();
            let written = self.write_expression(expression, self.escape);
            return written.map_err(|error| self.blame(error, instruction));
        }
        Ok(())
    }

    /// Counts a step that read nothing. Closing every open rule takes a few; a loop takes them all.
    pub(super) fn idle(&mut self) -> Result<(), Diagnostic> {
        let cursor = self.reader.cursor;
        let fresh = 1000 + 16 * self.frames.len();
        let left = self.reader.idle.filter(|&(at, _)| at == cursor).map_or(fresh, |(_, left)| left);
        self.reader.idle = Some((cursor, left.saturating_sub(1)));
        if left > 0 {
            return Ok(());
        }
        Err(Diagnostic::new(codes::NO_PROGRESS, "a loop goes round without consuming input, and has met its limit")
            .note("the end of input and `peek` tokens take up no text, so they can be read again and again")
            .help("make each round read some text"))
    }
}
