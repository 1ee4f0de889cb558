//! The kind parser: it runs the operations that `compile` makes of the rule trees. `sprint` does
//! the common cases of the common ones; the rest is here.

use super::Machine;
use super::code::{Address, Entry, Op};
use super::compile::{Demands, compile};
use super::labels::Kept;
use super::sprint::Halt;
use crate::diagnostic::{Diagnostic, codes};
use crate::grammar::Nonterminal;
use crate::language::NodeId;
use crate::limits::Limit;
use crate::notation::{Operand, Part};

/// Past this many operations the code is dropped, so that it cannot grow without bound.
const MOST_OPS: usize = 1 << 21;

/// What the parser does after an operation.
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
            let at = match self.sprint(next)? {
                Halt::At(at) => at,
                Halt::Returned { node, sees } => {
                    next = self.after_return(node, sees) as usize;
                    continue;
                }
            };
            next = match self.step(at)? {
                Then::Next => at + 1,
                Then::Go(address) => address as usize,
                Then::Stop => return Ok(()),
            };
        }
    }

    fn after_return(&mut self, node: NodeId, sees: bool) -> Address {
        if !sees {
            return self.address(Entry::Returned(node));
        }
        let site = self.code.site(node);
        self.code.sites[site].stamp = self.serial;
        self.address(Entry::ReturnedSeeing(node, self.reader.ahead.terminal))
    }

    /// Does what `sprint` has left of an operation.
    #[inline(always)]
    fn step(&mut self, address: usize) -> Result<Then, Diagnostic> {
        match self.code.ops[address] {
            Op::Choose(site) | Op::Advance(site) => {
                self.look(site as usize)?;
                let (site, terminal) =
                    (&self.code.sites[site as usize], self.reader.ahead.terminal);
                return Ok(Then::Go(match site.table.get(terminal) {
                    Some(address) => address as Address,
                    None => self.address(Entry::Seeing(site.node, terminal)),
                }));
            }
            Op::Expect { site, terminal } => {
                self.look(site as usize)?;
                if self.reader.ahead.terminal != terminal {
                    return Err(self.syntax_error(self.code.sites[site as usize].node));
                }
                self.reader.consume();
            }
            Op::WriteLabel { body, part, .. } | Op::WritePart { body, part } => {
                self.write_part(body, part)?
            }
            Op::Execute(body)
            | Op::Push { body, .. }
            | Op::Pop { body, .. }
            | Op::Put { body, .. }
            | Op::Compute { body, .. } => {
                self.execute_alone(body)?;
            }
            Op::PushToken { body, .. } => self.push_last_token(body)?,
            Op::QueueAndFetch { pushes, body, .. } => {
                self.queue()?;
                (body..=body + u32::from(pushes)).try_for_each(|body| self.execute_alone(body))?;
            }
            Op::Combine { body, .. } => {
                (body - 1..=body).try_for_each(|body| self.execute_alone(body))?
            }
            Op::Perform { node, body } => {
                let body = self.code.bodies[body as usize].clone();
                return self.act(node, |machine| machine.run(&body));
            }
            Op::Queue => self.queue().or_else(|error| self.survive(error))?,
            Op::OpenSpelling => self.reader.spellings.push(self.reader.ahead.start),
            Op::CloseSpelling(slot) => self.close_spelling(slot)?,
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
            Op::Finish => return Ok(Then::Stop),
            // `sprint` leaves nothing of these. They are named so that a new one cannot be forgotten.
            Op::Consume
            | Op::Enter(_)
            | Op::Leave
            | Op::Return
            | Op::ReturnSeeing
            | Op::Jump(_)
            | Op::Keep(_)
            | Op::Round(_)
            | Op::Taken { .. }
            | Op::OpenCapture
            | Op::CloseCapture(_)
            | Op::Write(_)
            | Op::WriteToken
            | Op::WriteRawToken => {}
        }
        Ok(Then::Next)
    }

    /// Makes sure that there is a lookahead, and notes that the site has seen it.
    #[inline]
    pub(super) fn look(&mut self, site: usize) -> Result<(), Diagnostic> {
        if !self.reader.has_lookahead() {
            self.lex(site)?;
        }
        self.code.sites[site].stamp = self.serial;
        Ok(())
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
