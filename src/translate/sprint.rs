//! The parser's inner loop: the operations that need only tables and stacks.
//!
//! It borrows the machine's parts once, and not for each operation. For anything else it halts,
//! and `parser` does that one operation.

use super::code::{Op, Site};
use super::frames::Frames;
use super::labels::{Kept, Labels};
use super::lexer::{Automaton, Outcome, Token};
use super::output::Target;
use super::{Machine, arithmetic};
use crate::diagnostic::Diagnostic;
use crate::grammar::Terminal;
use crate::language::NodeId;
use crate::value::Value;

/// Where the loop stopped.
pub(super) enum Halt {
    /// This operation is left to do, but for any `Consume` that it starts with.
    At(usize),
    /// A nonterminal has come back to a node from which there is no run yet.
    Returned { node: NodeId, sees: bool },
}

/// The part of a [`super::lexer::Reader`] that moves with every token. It stays in memory: as
/// locals, all of it was shuffled between registers at every operation.
struct Head<'a> {
    automaton: &'a Automaton,
    /// What the automaton may read.
    bytes: &'a [u8],
    cursor: &'a mut usize,
    last: &'a mut Token,
    ahead: &'a mut Token,
    serial: &'a mut u64,
    doubt: &'a mut Option<Outcome>,
}

impl Head<'_> {
    #[inline(always)]
    fn consume(&mut self) {
        (*self.last, *self.cursor) = (*self.ahead, self.ahead.end);
        self.ahead.terminal = Token::NONE;
    }

    /// Gives the lookahead and notes that the site has seen it, unless the automaton is in doubt.
    #[inline(always)]
    fn look(&mut self, site: &mut Site) -> Option<Terminal> {
        if self.ahead.terminal == Token::NONE {
            let outcome = self.automaton.run(site.start, self.bytes, *self.cursor);
            let can_come =
                |terminal| site.reach.as_ref().is_some_and(|it| it.terminals.contains(terminal));
            let Some(token) = outcome.final_token(can_come) else {
                *self.doubt = Some(outcome);
                return None;
            };
            *self.ahead = token;
            *self.serial += 1;
        }
        site.stamp = *self.serial;
        Some(self.ahead.terminal)
    }
}

impl Machine<'_> {
    /// Runs from an address until it meets something that it cannot do.
    #[inline(never)]
    pub(super) fn sprint(&mut self, start: usize) -> Result<Halt, Diagnostic> {
        let Self { code, reader, frames, labels, store, target, limits, escape, .. } = self;
        let (ops, sites, constants) = (&code.ops[..], &mut code.sites[..], code.constants.as_str());
        let window = reader.input.text.as_str();
        let mut head = Head {
            automaton: &self.lexer.automaton,
            bytes: if reader.is_scanner_alone() { &[] } else { window.as_bytes() },
            cursor: &mut reader.cursor,
            last: &mut reader.last,
            ahead: &mut reader.ahead,
            serial: &mut self.serial,
            doubt: &mut reader.doubt,
        };
        let mut run = ops[start..].iter();
        macro_rules! choose {
            ($site:expr) => {{
                let site = &mut sites[$site as usize];
                let Some(to) = head.look(site).and_then(|next| site.table.get(next)) else { break };
                run = ops[to..].iter();
            }};
        }
        while let Some(op) = run.next() {
            match *op {
                Op::Choose(site) => choose!(site),
                Op::Advance(site) => {
                    head.consume();
                    choose!(site)
                }
                Op::Expect { site, terminal } => {
                    if head.look(&mut sites[site as usize]) != Some(terminal) {
                        break;
                    }
                    head.consume();
                }
                Op::Consume => head.consume(),
                Op::Enter(node) => frames.enter(node, labels, limits)?,
                Op::Leave => _ = leave(frames, labels, target),
                Op::Return => {
                    let node = leave(frames, labels, target);
                    let Some(to) = code.nodes.returned(node) else {
                        return Ok(Halt::Returned { node, sees: false });
                    };
                    run = ops[to..].iter();
                }
                Op::ReturnSeeing => {
                    let node = leave(frames, labels, target);
                    let to = code.nodes.site(node).and_then(|site| {
                        sites[site].stamp = *head.serial;
                        sites[site].after_return.get(head.ahead.terminal)
                    });
                    let Some(to) = to else { return Ok(Halt::Returned { node, sees: true }) };
                    run = ops[to..].iter();
                }
                Op::Jump(to) => run = ops[to as usize..].iter(),

                Op::Keep(slot) => labels.keep(slot, Kept::Token(*head.last)),
                Op::Round(slot) => labels.clear_from(slot),
                Op::Taken { slot, number } => labels.keep(slot, Kept::Taken(number)),
                Op::OpenCapture => target.hold(),
                Op::CloseCapture(slot) => {
                    labels.keep(slot, Kept::Value(Value::Output(target.capture()?)));
                }

                Op::Write(text) => target.copy(constants, text.range())?,
                Op::WriteToken => target.write_token(window, *head.last, *escape)?,
                Op::WriteRawToken => target.write_raw_token(window, *head.last)?,
                Op::WriteLabel { slot, .. } => match labels.get(slot) {
                    Some(&Kept::Token(token)) if token.class.is_plain() => {
                        target.write_token(window, token, *escape)?;
                    }
                    _ => break,
                },

                Op::PushToken { consumes, .. } => {
                    if consumes {
                        head.consume();
                    }
                    match head.last.short_integer(window) {
                        Some(number) if store.has_room() => {
                            store.stack.push(Value::Integer(number))
                        }
                        _ => break,
                    }
                }
                Op::QueueAndFetch { consumes, register, pushes, moving, .. } => {
                    if consumes {
                        head.consume();
                    }
                    let is_next = store.queue.is_empty() && head.last.end != reader.fetched_until;
                    let number =
                        head.last.short_integer(window).filter(|_| is_next && store.has_room());
                    let Some(number) = number else { break };
                    store.set_register(
                        register,
                        if moving { Value::Unset } else { Value::Integer(number) },
                    );
                    if pushes {
                        store.stack.push(Value::Integer(number));
                    }
                }
                Op::Push { from, moving, .. } if store.has_room() => {
                    let Some(number) = store.take_integer(from, moving) else { break };
                    store.stack.push(Value::Integer(number));
                }
                Op::Pop { register, .. } => match store.stack[..] {
                    [.., Value::Integer(number)] => store.pop_integer(register, number),
                    _ => break,
                },
                Op::Put { from, moving, .. } => {
                    let Some(number) = store.take_integer(from, moving) else { break };
                    target.write_integer(number)?;
                }
                Op::Compute { operator, own, other, .. } => {
                    let Some(right) = store.take_integer(other, false) else { break };
                    let Some(left) = store.integer_mut(own) else { break };
                    let Some(result) = arithmetic::checked(operator, *left, right) else { break };
                    *left = result;
                }
                Op::Combine { operator, register, .. } => {
                    let [.., Value::Integer(ref mut left), Value::Integer(right)] = store.stack[..]
                    else {
                        break;
                    };
                    let Some(result) = arithmetic::checked(operator, *left, right) else {
                        break;
                    };
                    *left = result;
                    store.pop_integer(register, right);
                }
                _ => break,
            }
        }
        Ok(Halt::At(ops.len() - run.len() - 1))
    }
}

/// Ends the current nonterminal, and gives the node that it returns to.
#[inline(always)]
fn leave(frames: &mut Frames, labels: &mut Labels, target: &mut Target) -> NodeId {
    if labels.len() > labels.base {
        labels.drop_own(target);
    }
    frames.leave(labels)
}
