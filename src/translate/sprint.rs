//! The parser's inner loop: the operations that need only tables and stacks.
//!
//! It borrows the machine's parts once, and so keeps them in registers. For anything else it halts,
//! and `parser` does that one operation.

use super::code::{Op, Site};
use super::frames::Frames;
use super::labels::{Kept, Labels};
use super::lexer::{Automaton, Outcome, Token};
use super::output::Target;
use super::{Machine, arithmetic};
use crate::diagnostic::Diagnostic;
use crate::language::NodeId;
use crate::value::Value;

/// Why the loop stopped.
pub(super) enum Halt {
    /// The operation is left to do, but for any `Consume` that it starts with.
    Unfinished,
    /// The same, and the automaton's answer for its lookahead is not final.
    Doubt(Outcome),
    /// A nonterminal has come back to a node from which there is no run yet.
    Returned(NodeId),
    Failed(Diagnostic),
}

/// The part of a [`super::lexer::Reader`] that moves with every token.
struct Head<'a> {
    automaton: &'a Automaton,
    /// What the automaton may read.
    bytes: &'a [u8],
    cursor: usize,
    last: Token,
    ahead: Token,
    serial: u64,
}

impl Head<'_> {
    #[inline(always)]
    fn consume(&mut self) {
        (self.last, self.cursor) = (self.ahead, self.ahead.end);
        self.ahead.terminal = Token::NONE;
    }

    /// Makes sure that there is a lookahead, and notes that the site has seen it.
    #[inline(always)]
    fn look(&mut self, site: &mut Site) -> Result<(), Halt> {
        if self.ahead.terminal == Token::NONE {
            let outcome = self.automaton.run(site.start, self.bytes, self.cursor);
            self.ahead = outcome.final_token().ok_or(Halt::Doubt(outcome))?;
            self.serial += 1;
        }
        site.stamp = self.serial;
        Ok(())
    }
}

impl Machine<'_> {
    /// Runs from an address, and gives that of the operation at which it halts.
    #[inline(never)]
    pub(super) fn sprint(&mut self, mut at: usize) -> (usize, Halt) {
        let Self { code, reader, frames, labels, store, target, limits, escape, .. } = self;
        let (ops, sites, constants) = (&code.ops[..], &mut code.sites[..], code.constants.as_str());
        let window = reader.input.text.as_str();
        let mut head = Head {
            automaton: &self.lexer.automaton,
            bytes: reader.bytes_for_automaton(),
            cursor: reader.cursor,
            last: reader.last,
            ahead: reader.ahead,
            serial: self.serial,
        };
        // `?` for a loop that must go on to its epilogue.
        macro_rules! or_halt {
            ($result:expr) => {
                or_halt!($result, Halt::Failed)
            };
            ($result:expr, $halt:expr) => {
                match $result {
                    Ok(value) => value,
                    Err(reason) => break $halt(reason),
                }
            };
        }
        macro_rules! choose {
            ($site:expr) => {{
                let site = &mut sites[$site as usize];
                or_halt!(head.look(site), std::convert::identity);
                let Some(to) = site.table.get(head.ahead.terminal) else { break Halt::Unfinished };
                at = to;
                continue;
            }};
        }
        let halt = loop {
            match ops[at] {
                Op::Choose(site) => choose!(site),
                Op::Advance(site) => {
                    head.consume();
                    choose!(site)
                }
                Op::Expect { site, terminal } => {
                    or_halt!(head.look(&mut sites[site as usize]), std::convert::identity);
                    if head.ahead.terminal != terminal {
                        break Halt::Unfinished;
                    }
                    head.consume();
                }
                Op::Consume => head.consume(),
                Op::Enter(node) => or_halt!(frames.enter(node, labels, limits)),
                Op::Leave => _ = leave(frames, labels, target),
                Op::Return => {
                    let node = leave(frames, labels, target);
                    let Some(to) = code.nodes.returned(node) else { break Halt::Returned(node) };
                    at = to;
                    continue;
                }
                Op::ReturnSeeing => {
                    let node = leave(frames, labels, target);
                    let to = code.nodes.site(node).and_then(|site| {
                        sites[site].stamp = head.serial;
                        sites[site].after_return.get(head.ahead.terminal)
                    });
                    let Some(to) = to else { break Halt::Returned(node) };
                    at = to;
                    continue;
                }
                Op::Jump(to) => {
                    at = to as usize;
                    continue;
                }

                Op::Keep(slot) => labels.keep(slot, Kept::Token(head.last)),
                Op::Round(slot) => labels.clear_from(slot),
                Op::Taken { slot, number } => labels.keep(slot, Kept::Taken(number)),
                Op::OpenCapture => target.hold(),
                Op::CloseCapture(slot) => {
                    labels.keep(slot, Kept::Value(Value::Output(or_halt!(target.capture()))));
                }

                Op::Write(text) => or_halt!(target.copy(constants, text.range())),
                Op::WriteToken => or_halt!(target.write_token(window, head.last, *escape)),
                Op::WriteLabel { slot, .. } => match labels.get(slot) {
                    Some(&Kept::Token(token)) if token.class.is_plain() => {
                        or_halt!(target.write_token(window, token, *escape));
                    }
                    _ => break Halt::Unfinished,
                },

                Op::PushToken { consumes, .. } => {
                    if consumes {
                        head.consume();
                    }
                    match head.last.short_integer(window) {
                        Some(number) if store.has_room() => {
                            store.stack.push(Value::Integer(number))
                        }
                        _ => break Halt::Unfinished,
                    }
                }
                Op::QueueAndFetch { consumes, register, pushes, .. } => {
                    if consumes {
                        head.consume();
                    }
                    let is_next = store.queue.is_empty() && head.last.end != reader.fetched_until;
                    let number =
                        head.last.short_integer(window).filter(|_| is_next && store.has_room());
                    let Some(number) = number else { break Halt::Unfinished };
                    store.set_integer(register, number);
                    if pushes {
                        store.stack.push(Value::Integer(number));
                    }
                }
                Op::Push { register, .. } => match store.integer(register) {
                    Some(number) if store.has_room() => store.stack.push(Value::Integer(number)),
                    _ => break Halt::Unfinished,
                },
                Op::Pop { register, .. } => match store.stack[..] {
                    [.., Value::Integer(number)] => store.pop_integer(register, number),
                    _ => break Halt::Unfinished,
                },
                Op::Put { register, .. } => match store.integer(register) {
                    Some(number) => or_halt!(target.write_integer(number)),
                    None => break Halt::Unfinished,
                },
                Op::Combine { operator, register, .. } => {
                    let [.., Value::Integer(ref mut left), Value::Integer(right)] = store.stack[..]
                    else {
                        break Halt::Unfinished;
                    };
                    let Some(result) = arithmetic::checked(operator, *left, right) else {
                        break Halt::Unfinished;
                    };
                    *left = result;
                    store.pop_integer(register, right);
                }
                _ => break Halt::Unfinished,
            }
            at += 1;
        };
        let Head { cursor, last, ahead, serial, .. } = head;
        (reader.cursor, reader.last, reader.ahead, self.serial) = (cursor, last, ahead, serial);
        (at, halt)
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
