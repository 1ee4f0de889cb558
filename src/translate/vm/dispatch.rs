//! The VM's inner loop, which runs shortcuts for as long as they apply.

use std::cell::Cell;
use std::cmp::Ordering;

use super::Vm;
use super::frame::{Caller, Frame};
use super::meter::{Meter, cost};
use super::quick::try_compute;
use super::quick_filters::{self, LONGEST};
use super::shortcut::{Banks, Orders, Shortcut, cells};
use super::store::{Saved, Store};
use crate::bytecode::Escaping;
use crate::limits::Limit;
use crate::matching::find;
use crate::translate::output::Output;
use crate::translate::values::{Heap, Kind, Value};

/// A longer text is left to the code that counts the work on it.
const SHORT: usize = 64;

impl Vm {
    /// Gives true once the program last begun has ended, and else leaves the next instruction undone.
    #[inline(never)]
    pub(super) fn dispatch(&mut self, heap: &mut Heap, output: &mut Output) -> bool {
        let Self { store, meter, library, macro_uses, regexes, frames, nesting, .. } = self;
        let Store { locals, globals, constants, stack, maps, saved, .. } = store;
        let Some(&Frame { next, base, .. }) = frames.last() else { return true };
        let (locals, shortcuts, mut next) = (cells(locals), &library.shortcuts[..], next);
        let mut banks = Banks::new([globals, constants, stack], &library.scalars);
        banks.set_locals(&locals[base..]);
        // The filters here know nothing of a macro's holes.
        let longest = if macro_uses.fresh_hole.is_some() { 0 } else { LONGEST };
        let is_bare = |text: &Value| quick_filters::takes(*text, longest);
        while meter.try_tick() {
            macro_rules! or_leave {
                ($found:expr) => {
                    match $found {
                        Some(found) => found,
                        None => break,
                    }
                };
            }
            macro_rules! require {
                ($condition:expr) => {
                    if !$condition {
                        break;
                    }
                };
            }
            macro_rules! peek {
                ($spot:expr) => {
                    or_leave!(banks.get($spot)).get()
                };
            }
            macro_rules! read {
                ($spot:expr, $test:expr) => {
                    or_leave!(Some(peek!($spot)).filter($test))
                };
                ($spot:expr) => {
                    read!($spot, |value| value.is_ready())
                };
            }
            macro_rules! set {
                ($spot:expr, $value:expr) => {
                    or_leave!(banks.get($spot)).set($value)
                };
            }
            macro_rules! jump_if {
                ($holds:expr, $target:expr) => {
                    if $holds {
                        next = $target;
                        continue;
                    }
                };
            }
            macro_rules! filter {
                ($to:expr, $spot:expr, |$text:ident| $result:expr) => {{
                    let $text = read!($spot, is_bare);
                    set!($to, or_leave!($result));
                    meter.add(cost::FILTER);
                    meter.note_handled(2 * $text.len());
                }};
            }
            macro_rules! key {
                ($spot:expr) => {{
                    let key = read!($spot, |key| key.is_flat() && key.len() <= LONGEST);
                    meter.add(cost::ALLOCATION);
                    meter.note_handled(key.len());
                    key
                }};
            }
            // The first match in a text, and whether the regex has groups.
            macro_rules! search {
                ($text:expr, $regex:expr) => {{
                    let (nfa, has_groups) = &library.regexes[$regex as usize];
                    (or_leave!(regexes.try_find(nfa, heap.get($text), meter)), *has_groups)
                }};
            }
            macro_rules! emit {
                ($spot:expr, $escaping:expr) => {{
                    let value = peek!($spot);
                    require!(output.try_emit(value, $escaping, heap));
                    meter.note_handled(value.len());
                }};
            }
            macro_rules! end_frame {
                ($result:expr) => {{
                    let &Frame { base, caller, .. } = or_leave!(frames.last());
                    let (result, first): (Option<Value>, _) = ($result, &locals[base]);
                    if let Caller::Template { writes, captures } = caller {
                        require!(saved.last().is_none_or(|it| it.depth < *nesting));
                        match (writes, result) {
                            (Some(escaping), Some(value)) => {
                                require!(try_emit_apart(value, escaping, heap, output));
                                meter.note_handled(value.len());
                            }
                            (Some(_), None) => {}
                            _ if captures => require!(try_capture(first, heap, output)),
                            _ => first.set(result.unwrap_or(Value::EMPTY)),
                        }
                        *nesting -= 1;
                    } else if let Some(result) = result {
                        first.set(result);
                    }
                    // Only instructions that were written count.
                    meter.refund(result.is_none());
                    frames.pop();
                    let Some(outer) = frames.last().filter(|_| caller != Caller::Outside) else {
                        return true;
                    };
                    banks.set_locals(&locals[outer.base..]);
                    next = outer.next;
                    continue;
                }};
            }
            match shortcuts[next as usize] {
                Shortcut::Unmade | Shortcut::Lacking => break,
                Shortcut::Move { to, from } => set!(to, heap.share(read!(from))),
                Shortcut::Compute { operator, to, left, right } => {
                    set!(to, or_leave!(try_compute(operator, peek!(left), peek!(right))))
                }
                Shortcut::Jump(target) => {
                    require!(!heap.is_due());
                    jump_if!(true, target)
                }
                Shortcut::JumpIf { wanted, value, target } => {
                    jump_if!(heap.is_true(read!(value)) == wanted, target)
                }
                Shortcut::JumpOnOrder { orders, left, right, target } => {
                    let order = or_leave!(try_order(orders, peek!(left), peek!(right), heap));
                    jump_if!(orders.has(order), target)
                }
                Shortcut::JumpOnStart { wanted, text, start, target } => {
                    let (text, start) = (read!(text, is_flat), read!(start, is_short_text));
                    jump_if!(starts(heap.get(text), heap.get(start)) == wanted, target)
                }
                Shortcut::JumpOnPart { wanted, text, part, target } => {
                    let (text, part) = (read!(text, is_flat), read!(part, is_short_text));
                    require!(text.len() <= LONGEST);
                    meter.add(cost::FILTER);
                    meter.note_handled(text.len());
                    jump_if!(find(heap.get(text), heap.get(part)).is_some() == wanted, target)
                }
                Shortcut::JumpOnEntry { wanted, key, map, target } => {
                    let key = heap.get(key!(key));
                    jump_if!(maps[map as usize].contains(key) == wanted, target)
                }
                Shortcut::JumpUnlessList { value, target } => {
                    jump_if!(!peek!(value).is(Kind::List), target)
                }
                Shortcut::JumpIfAbsent { label, target } => {
                    jump_if!(peek!(label) == Value::ABSENT, target)
                }
                Shortcut::Next { to, list, counter, target } => {
                    let index = peek!(counter).index();
                    let Some(&item) = heap.items(read!(list, is_list)).get(index) else {
                        next = target;
                        continue;
                    };
                    set!(to, heap.share(item));
                    set!(counter, Value::integer(index as i64 + 1));
                }
                Shortcut::Save { variable, global } => {
                    require!(saved.len() < meter.limits().get(Limit::Values));
                    let (value, base) =
                        (heap.share(peek!(variable)), or_leave!(frames.last()).base);
                    Saved { global: global as usize, value, base, depth: *nesting }.add_to(saved);
                }
                Shortcut::List { to, first, count } => {
                    let first = or_leave!(frames.last()).base + first as usize;
                    set!(to, or_leave!(try_list(&locals[first..][..count as usize], heap, meter)))
                }
                Shortcut::Append { list, item } => {
                    let item = heap.share(read!(item));
                    require!(try_append(read!(list, is_list), item, heap, meter))
                }
                Shortcut::Item { to, list, index } => {
                    let items = heap.items(read!(list, is_list));
                    let index = or_leave!(peek!(index).as_integer());
                    let position = if index < 0 { index + items.len() as i64 } else { index };
                    let item = *or_leave!(items.get(position as usize));
                    set!(to, heap.share(item))
                }
                Shortcut::Entry { to, key, map } => {
                    require!(!heap.is_due());
                    let value = maps[map as usize].get(key!(key), heap);
                    set!(to, heap.share(value.unwrap_or(Value::EMPTY)));
                }
                Shortcut::SetEntry { key, from, map } => {
                    let (key, map) = (key!(key), &mut maps[map as usize]);
                    let value = heap.share(read!(from));
                    require!(map.len() < meter.limits().get(Limit::Values) && !heap.is_due());
                    map.set(key, value, heap, meter);
                }
                Shortcut::Length { to, subject } => match peek!(subject) {
                    list if is_list(&list) => {
                        set!(to, Value::integer(heap.items(list).len() as i64))
                    }
                    _ => filter!(to, subject, |text| Some(quick_filters::length(text, heap))),
                },
                Shortcut::Trim { to, text } => {
                    filter!(to, text, |text| Some(quick_filters::trim(text, heap)))
                }
                Shortcut::Slice { to, text, start, end } => {
                    let bounds = [peek!(start), peek!(end)];
                    filter!(to, text, |text| quick_filters::slice(text, bounds, heap))
                }
                Shortcut::Filter { filter, to, text, argument } => {
                    let argument = peek!(argument);
                    filter!(to, text, |text| quick_filters::other(filter, text, argument, heap))
                }
                Shortcut::Match { to, text, regex } => {
                    let text = read!(text, is_bare);
                    let (found, has_groups) = search!(text, regex);
                    require!(found.is_none() || !has_groups);
                    set!(to, text.part(found.filter(|it| !it.is_empty()).unwrap_or(0..0)))
                }
                Shortcut::JumpOnMatch { wanted, text, regex, target } => {
                    let (found, has_groups) = search!(read!(text, is_bare), regex);
                    require!(found.is_none() || !has_groups);
                    jump_if!(found.is_some_and(|it| !it.is_empty()) == wanted, target)
                }
                Shortcut::Replace { to, text, replacement, regex } => {
                    let (text, _) = (read!(text, is_bare), read!(replacement, is_flat));
                    require!(search!(text, regex).0.is_none());
                    set!(to, text)
                }
                Shortcut::Write(text) => {
                    let text = &library.shorts[text as usize];
                    require!(output.try_write_short(text));
                    meter.note_handled(text.len());
                }
                Shortcut::Emit(from) => emit!(from, Escaping::Language),
                Shortcut::EmitRaw(from) => emit!(from, Escaping::Off),
                Shortcut::EmitEscaped(from, escape) => {
                    let text = peek!(from);
                    require!(output.try_write_escaped(text, escape, heap));
                    meter.add(cost::ALLOCATION);
                    meter.note_handled(2 * text.len());
                }
                Shortcut::Hold => output.begin_capture(),
                Shortcut::Capture { as_string, to } => {
                    let to = or_leave!(banks.get(to));
                    require!(try_capture(to, heap, output));
                    if as_string {
                        to.set(to.get().retyped(Kind::String));
                    }
                    meter.add(cost::ALLOCATION);
                }
                Shortcut::Call { caller, first, top, program, address } => {
                    let frame = or_leave!(frames.last_mut());
                    require!(*nesting < meter.limits().get(Limit::Nesting));
                    require!(frame.base + top as usize <= locals.len());
                    if matches!(caller, Caller::Template { captures: true, .. }) {
                        output.begin_capture();
                    }
                    let base = frame.base + first as usize;
                    (frame.next, next, *nesting) = (next + 1, address, *nesting + 1);
                    frames.push(Frame { program, next, base, caller });
                    banks.set_locals(&locals[base..]);
                    continue;
                }
                Shortcut::Return(from) => end_frame!(Some(heap.share(read!(from)))),
                Shortcut::End => end_frame!(None),
            }
            next += 1;
        }
        meter.refund(true);
        frames.last_mut().into_iter().for_each(|frame| frame.next = next);
        false
    }
}

/// A second copy of it inside the loop would slow the rest down.
#[inline(never)]
fn try_emit_apart(value: Value, escaping: Escaping, heap: &mut Heap, output: &mut Output) -> bool {
    output.try_emit(value, escaping, heap)
}

#[inline(never)]
fn try_capture(to: &Cell<Value>, heap: &mut Heap, output: &mut Output) -> bool {
    output.try_capture(heap).map(|text| to.set(text)).is_some()
}

#[inline(never)]
fn try_list(items: &[Cell<Value>], heap: &mut Heap, meter: &mut Meter) -> Option<Value> {
    let fits = items.len() <= meter.limits().get(Limit::Values) && !heap.is_due();
    (fits && items.iter().all(|item| item.get().is_ready())).then(|| {
        meter.add(cost::LIST + items.len());
        heap.list(items.iter().map(Cell::get).collect())
    })
}

#[inline(never)]
fn try_append(list: Value, item: Value, heap: &mut Heap, meter: &Meter) -> bool {
    let fits = heap.items(list).len() < meter.limits().get(Limit::Values) && !heap.is_due();
    let applies = fits && !heap.is_shared(list);
    if applies {
        heap.items_mut(list).push_back(item);
    }
    applies
}

fn is_list(value: &Value) -> bool {
    value.is(Kind::List)
}

fn is_flat(value: &Value) -> bool {
    value.is_flat()
}

fn is_short_text(value: &Value) -> bool {
    value.is_flat() && value.len() <= SHORT
}

/// Most differ in their first byte, which takes no call to find out.
#[inline(always)]
fn starts(text: &[u8], start: &[u8]) -> bool {
    match start {
        [] => true,
        [first, rest @ ..] => {
            text.first() == Some(first) && (rest.is_empty() || text.starts_with(start))
        }
    }
}

/// Of two integers. Or of a text and a short one, if any order will do for two that differ.
#[inline(always)]
fn try_order(orders: Orders, left: Value, right: Value, heap: &Heap) -> Option<Ordering> {
    if let (Some(left), Some(right)) = (left.as_integer(), right.as_integer()) {
        return Some(left.cmp(&right));
    }
    let applies = orders.asks_equality() && left.is_flat() && is_short_text(&right);
    let is_equal = || left.len() == right.len() && starts(heap.get(left), heap.get(right));
    applies.then(|| if is_equal() { Ordering::Equal } else { Ordering::Less })
}
