//! The VM's inner loop: the common cases of the common instructions, calls and returns among them.
//!
//! Each case does all of its instruction or nothing. Any other goes to `execute`, which defines them.

use super::execute::Transfer;
use super::executor::{Done, Executor};
use super::meter::{Meter, cost};
use super::quick::try_compute;
use super::quick_filters::{LONGEST, try_filter};
use super::{Caller, Frame, Request, Surroundings, Vm};
use crate::bytecode::{Escaping, Instruction, Operand, Test};
use crate::limits::Limit;
use crate::matching::find;
use crate::notation::{Comparison, Filter};
use crate::translate::output::Output;
use crate::translate::values::{Heap, Kind, Value};

/// A longer text is left to the code that counts the work on it.
const SHORT: usize = 64;

impl Vm {
    /// Runs until the program last begun has ended, which gives nothing, or until the frames or the
    /// caller have more to do.
    #[inline(always)]
    pub(super) fn dispatch(&mut self, around: &mut Surroundings) -> Done<Option<Transfer>> {
        let Self { store, meter, library, macro_uses, regexes, frames, nesting, .. } = self;
        let (heap, output) = (&mut *around.heap, &mut *around.output);
        'frames: while let Some(frame) = frames.last_mut() {
            let (program, first_constant) = library.with_first_constant(frame.program);
            let (code, base, mut next) = (&program.code[..], frame.base, frame.next);
            'instructions: loop {
                let instruction = code.get(next).unwrap_or(&Instruction::End);
                next += 1;
                if !meter.try_tick() {
                    frame.next = next;
                    meter.tick_slowly(matches!(instruction, Instruction::End))?;
                }
                'quickly: {
                    macro_rules! or_slowly {
                        ($found:expr) => {
                            match $found {
                                Some(found) => found,
                                None => break 'quickly,
                            }
                        };
                    }
                    macro_rules! read {
                        ($operand:expr, $test:expr) => {
                            or_slowly!(
                                Some(store.peek_in($operand, base, first_constant)).filter($test)
                            )
                        };
                        ($operand:expr) => {
                            read!($operand, |value| value.is_ready())
                        };
                    }
                    macro_rules! set {
                        ($to:expr, $value:expr) => {{
                            let value = $value;
                            if !store.try_set($to, base, value) {
                                break 'quickly;
                            }
                        }};
                    }
                    let mut jump_if = |holds: bool, target: u32| {
                        next = if holds { target as usize } else { next }
                    };
                    match *instruction {
                        Instruction::Move { to, from } => set!(to, heap.share(read!(from))),
                        Instruction::Compute { operator, to, left, right }
                        | Instruction::Integer { operator, to, left, right } => {
                            let (left, right) = (store.peek(left, base), store.peek(right, base));
                            set!(to, or_slowly!(try_compute(operator, left, right)))
                        }
                        Instruction::Jump { target } if !heap.is_due() => jump_if(true, target),
                        Instruction::JumpIf { wanted, value, target } => {
                            jump_if(heap.is_true(read!(value)) == wanted, target)
                        }
                        Instruction::JumpOn { test, wanted, left, right, target } => {
                            let (left, right) = (read!(left), read!(right));
                            let holds = or_slowly!(try_test(test, left, right, heap, meter));
                            jump_if(holds == wanted, target)
                        }
                        Instruction::JumpOnEntry { wanted, map, key, target } => {
                            let key = heap.get(read!(key, is_short_text));
                            meter.add(cost::ALLOCATION);
                            jump_if(store.maps[map as usize].contains(key) == wanted, target)
                        }
                        Instruction::JumpUnlessList { value, target } => {
                            jump_if(!store.peek(value, base).is(Kind::List), target)
                        }
                        Instruction::JumpIfAbsent { label, target } => {
                            jump_if(store.peek(label, base) == Value::ABSENT, target)
                        }
                        Instruction::Next { to, list, target } => {
                            let counter = base + list as usize + 1;
                            let (list, index) = (
                                read!(Operand::local(list), is_list),
                                store.locals[counter].index(),
                            );
                            match heap.items(list).get(index) {
                                Some(&item) => {
                                    set!(to, heap.share(item));
                                    store.locals[counter] = Value::integer(index as i64 + 1);
                                }
                                None => jump_if(true, target),
                            }
                        }
                        Instruction::Item { lends: false, to, list, index } => {
                            let items = heap.items(read!(list, is_list));
                            let index = or_slowly!(store.peek(index, base).as_integer());
                            let position =
                                if index < 0 { index + items.len() as i64 } else { index };
                            let item = *or_slowly!(items.get(position as usize));
                            set!(to, heap.share(item))
                        }
                        Instruction::Entry { lends: false, to, map, key } if !heap.is_due() => {
                            let key = read!(key, is_short_text);
                            let value =
                                store.maps[map as usize].get(key, heap).unwrap_or(Value::EMPTY);
                            set!(to, heap.share(value));
                            meter.add(cost::ALLOCATION);
                        }
                        Instruction::Filter { filter, has_two, to, subject, argument } => {
                            let subject = read!(subject);
                            if filter == Filter::Length && subject.is(Kind::List) {
                                set!(to, Value::integer(heap.items(subject).len() as i64))
                            } else if macro_uses.fresh_hole.is_some() {
                                break 'quickly;
                            } else {
                                let first = store.peek_in(argument, base, first_constant);
                                let second = match has_two {
                                    true => read!(argument.shifted(1)),
                                    false => Value::UNSET,
                                };
                                let result = try_filter(filter, subject, [first, second], heap);
                                set!(to, or_slowly!(result));
                                meter.add(cost::FILTER);
                                meter.note_handled(2 * subject.len());
                            }
                        }
                        Instruction::Write { text }
                            if output.try_write_in_turn(&program.texts, text) =>
                        {
                            meter.note_handled(text.range().len())
                        }
                        Instruction::Emit { escaping, from } => {
                            let value = store.peek_in(from, base, first_constant);
                            if !output.try_emit(value, escaping, heap) {
                                break 'quickly;
                            }
                            meter.note_handled(value.len());
                        }
                        Instruction::Hold => output.begin_capture(),
                        Instruction::Capture { as_string, to } if let Some(to) = to.as_local() => {
                            let text = or_slowly!(output.try_capture(heap));
                            store.locals[base + to] =
                                if as_string { text.retyped(Kind::String) } else { text };
                            meter.add(cost::ALLOCATION);
                        }
                        Instruction::Call { writes, template, first, count } => {
                            let known = library.templates.get(template as usize).copied().flatten();
                            let may_nest = *nesting < meter.limits().get(Limit::Nesting);
                            let (id, _) = or_slowly!(known.filter(|it| it.1 == count && may_nest));
                            let (callee, base) = (&library[id], base + first as usize);
                            let captures = writes.is_none() && !callee.returns;
                            if captures {
                                output.begin_capture();
                            }
                            store.reach(base + callee.temporaries.end as usize + 1);
                            (frame.next, *nesting) = (next, *nesting + 1);
                            let caller = Caller::Template { writes, captures };
                            frames.push(Frame { program: id, next: 0, base, caller });
                            continue 'frames;
                        }
                        Instruction::End | Instruction::Return { .. } => {
                            let mut result = match *instruction {
                                Instruction::Return { from } => Some(heap.share(read!(from))),
                                _ => None,
                            };
                            let caller = frame.caller;
                            if let Caller::Template { writes, captures } = caller {
                                let has_saved =
                                    store.saved.last().is_some_and(|it| it.depth >= *nesting);
                                if has_saved {
                                    break 'quickly;
                                } else if let (Some(escaping), Some(value)) = (writes, result) {
                                    if !try_emit_apart(value, escaping, heap, output) {
                                        break 'quickly;
                                    }
                                    meter.note_handled(value.len());
                                    result = None;
                                } else if captures {
                                    result = Some(or_slowly!(output.try_capture(heap)));
                                }
                                result = result.or(writes.is_none().then_some(Value::EMPTY));
                                *nesting -= 1;
                            }
                            if let Some(result) = result {
                                store.locals[base] = result;
                            }
                            // Only instructions that were written count.
                            meter.refund(matches!(instruction, Instruction::End));
                            frames.pop();
                            match caller {
                                Caller::Outside => break 'frames,
                                _ => continue 'frames,
                            }
                        }
                        _ => break 'quickly,
                    }
                    continue 'instructions;
                }
                frame.next = next;
                let (dialect, depth) = (around.dialect, *nesting);
                let mut executor = Executor {
                    program,
                    first_constant,
                    base,
                    depth,
                    store,
                    meter,
                    regexes,
                    macro_uses,
                    dialect,
                    heap,
                    output,
                };
                match executor.execute(instruction, &mut frame.next)? {
                    None if heap.is_due() => return Ok(Some(Transfer::Request(Request::Collect))),
                    None => next = frame.next,
                    transfer => return Ok(transfer),
                }
            }
        }
        Ok(None)
    }
}

/// A second copy of it inside the loop would slow the rest down.
#[inline(never)]
fn try_emit_apart(value: Value, escaping: Escaping, heap: &mut Heap, output: &mut Output) -> bool {
    output.try_emit(value, escaping, heap)
}

fn is_list(value: &Value) -> bool {
    value.is(Kind::List)
}

fn is_short_text(value: &Value) -> bool {
    value.is_flat() && value.len() <= SHORT
}

/// Compares two integers, or a text with a short one.
#[inline(always)]
fn try_test(test: Test, left: Value, right: Value, heap: &Heap, meter: &mut Meter) -> Option<bool> {
    let (Test::Compare(comparison) | Test::CompareAlike(comparison)) = test else {
        return match test {
            _ if !left.is_flat() || !is_short_text(&right) => None,
            Test::Starts => Some(heap.get(left).starts_with(heap.get(right))),
            Test::Contains if left.len() <= LONGEST => {
                meter.add(cost::FILTER);
                meter.note_handled(left.len());
                Some(find(heap.get(left), heap.get(right)).is_some())
            }
            _ => None,
        };
    };
    if let (Some(left), Some(right)) = (left.as_integer(), right.as_integer()) {
        return Some(comparison.holds(left.cmp(&right)));
    }
    let applies = matches!(comparison, Comparison::Equal | Comparison::NotEqual)
        && left.is_flat()
        && is_short_text(&right);
    let is_equal = || {
        let (left, right) = (heap.get(left), heap.get(right));
        left.len() == right.len() && left.first() == right.first() && left == right
    };
    applies.then(|| is_equal() == (comparison == Comparison::Equal))
}
