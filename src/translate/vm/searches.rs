//! The instructions that run a regex: `match`, `replace`, `split`, and the groups of a token.

use std::ops::Range;

use super::executor::{Done, Executor, lost_label};
use super::filters::{Characters, like};
use super::meter::cost;
use crate::bytecode::{Escaping, Operand};
use crate::escape::holes::not_known_yet;
use crate::grammar::Terminal;
use crate::limits::Limit;
use crate::matching::{Notes, character_at};
use crate::notation::{Escape, Pattern, Search};
use crate::translate::values::{Class, Kind, Value};

/// Finding the groups in a byte takes as long as copying this many.
const GROUP_BYTE: usize = 16;

impl Executor<'_, '_> {
    fn find(
        &mut self,
        pattern: &Pattern,
        text: Value,
        from: usize,
        notes: &mut Notes,
    ) -> Done<Option<Range<usize>>> {
        let searcher = &mut self.regexes.searcher;
        let most_work = self.meter.bytes_left();
        let found = searcher
            .find(pattern.nfa(), self.heap.get(text), from, notes, most_work)
            .map_err(|_| {
                self.meter
                    .limits()
                    .exceeded(Limit::RegexSize, "the automaton of this regex")
                    .at(&pattern.span)
            })?;
        self.meter.add(cost::SEARCH);
        self.meter.handle(std::mem::take(&mut searcher.work)).map(|()| found)
    }

    /// Gives `each` all the matches that do not overlap, as the `regex` crate finds them.
    fn find_all(
        &mut self,
        pattern: &Pattern,
        text: Value,
        mut each: impl FnMut(&mut Self, Range<usize>) -> Done,
    ) -> Done {
        let (mut from, mut last_end, notes) = (0, None, &mut Notes::default());
        while from <= text.len()
            && let Some(found) = self.find(pattern, text, from, notes)?
        {
            from = found.end + usize::from(found.is_empty());
            if last_end.replace(found.end) != Some(found.end) {
                each(self, found)?;
            }
        }
        Ok(())
    }

    fn find_groups(&mut self, pattern: &Pattern, text: Value, matched: Range<usize>) -> Done {
        self.meter.handle(GROUP_BYTE * (matched.len() + GROUP_BYTE))?;
        let bytes = self.heap.get(text);
        let end = matched.end + character_at(bytes, matched.end).map_or(0, |(_, length)| length);
        self.regexes.grouped = None;
        pattern.find_groups(&bytes[..end], matched, &mut self.regexes.groups)
    }

    /// The first match in a flat text, or its first group if the regex has one.
    fn first_range(&mut self, text: Value, pattern: u32) -> Done<Range<usize>> {
        let pattern = &*self.program.patterns[pattern as usize];
        match self.find(pattern, text, 0, &mut Notes::default())? {
            Some(found) if pattern.group_count() > 0 => {
                self.find_groups(pattern, text, found).map(|()| self.regexes.group(1))
            }
            found => Ok(found.unwrap_or(0..0)),
        }
    }

    /// The search counts what it reads, which may be little of the text.
    fn subject(&mut self, operand: Operand) -> Done<Value> {
        let value = self.read(operand)?;
        if value.is_flat() { Ok(value) } else { self.text(value) }
    }

    pub(super) fn has_match(&mut self, subject: Operand, pattern: u32) -> Done<bool> {
        self.subject(subject)
            .and_then(|text| self.first_range(text, pattern))
            .map(|found| !found.is_empty())
    }

    pub(super) fn first_match(&mut self, subject: Operand, pattern: u32) -> Done<Value> {
        let text = self.subject(subject)?;
        if self.has_hole(text) {
            return self.postpone_search(Search::Match, pattern, text, None);
        }
        let found = self.first_range(text, pattern)?;
        if text.marks().escaped() != Escape::None {
            self.meter.handle(text.len())?;
        }
        let characters = Characters::of(text, self.heap);
        let start = characters.cut_by(found.start).map_or(found.start, |cut| cut.start);
        let end = characters.cut_by(found.end).map_or(found.end, |cut| cut.end);
        Ok(like(text, text.part(if found.is_empty() { 0..0 } else { start..end })))
    }

    pub(super) fn split_by_regex(&mut self, subject: Operand, pattern: u32) -> Done<Value> {
        let (text, mut cuts) = (self.subject(subject)?, Vec::new());
        if self.has_hole(text) {
            return Err(not_known_yet());
        }
        self.find_all(&self.program.patterns[pattern as usize], text, |executor, found| {
            let is_at_edge = found.is_empty() && (found.end == 0 || found.end == text.len());
            cuts.extend((!is_at_edge).then_some(found));
            executor.meter.count(cuts.len(), "a list")
        })?;
        self.pieces_between(text, &cuts)
    }

    /// In the author's own replacement, `$1` and `${name}` are the regex's groups.
    pub(super) fn replace(
        &mut self,
        subject: u32,
        pattern: u32,
        is_authors: bool,
        escaping: Escaping,
    ) -> Done<Value> {
        let (text, mut given) =
            (self.subject(Operand::local(subject))?, self.read_text(Operand::local(subject + 1))?);
        if text.is_output() && !is_authors && !given.is_output() && escaping == Escaping::Language {
            given = self.escaped(given, self.output.escape())?;
        }
        if self.has_hole(text) {
            let replacement = self.replacement(given, is_authors)?;
            return self.postpone_search(Search::Replace, pattern, text, Some(replacement));
        }
        let pattern = &*self.program.patterns[pattern as usize];
        let names_groups = is_authors && self.heap.get(given).contains(&b'$');
        // An address is often passed on, and then its `%` is there to be replaced.
        let mut sequences = Characters::of(text, self.heap).into_sequences();
        sequences.retain(|_| text.marks().escaped() != Escape::Url);
        let mut cut_sequences = sequences.into_iter().peekable();
        let (mut replaced, mut copied) = (None::<Vec<u8>>, 0);
        self.find_all(pattern, text, |executor, found| {
            // A match that would cut an escape's sequence in two is none.
            let mut cuts = |at: usize| {
                while cut_sequences.next_if(|it| it.end <= at).is_some() {}
                cut_sequences.peek().is_some_and(|it| it.start < at)
            };
            if cuts(found.start) || cuts(found.end) {
                return Ok(());
            } else if names_groups && pattern.group_count() > 0 {
                executor.find_groups(pattern, text, found.clone())?;
            }
            let (bytes, given, regexes) =
                (executor.heap.get(text), executor.heap.get(given), &*executor.regexes);
            let replaced =
                replaced.get_or_insert_with(|| Vec::with_capacity(bytes.len() + given.len()));
            replaced
                .extend_from_slice(&bytes[std::mem::replace(&mut copied, found.end)..found.start]);
            let group = |index, into: &mut Vec<u8>| match index {
                0 => into.extend_from_slice(&bytes[found.clone()]),
                _ if index <= pattern.group_count() => {
                    into.extend_from_slice(&bytes[regexes.group(index)])
                }
                _ => {}
            };
            match names_groups {
                true => regex_automata::util::interpolate::bytes(
                    given,
                    group,
                    |name| pattern.group(name),
                    replaced,
                ),
                false => replaced.extend_from_slice(given),
            }
            executor.meter.limits().check(Limit::ValueSize, replaced.len(), "a string")
        })?;
        let Some(mut replaced) = replaced else { return Ok(like(text, text)) };
        replaced.extend_from_slice(&self.heap.get(text)[copied..]);
        self.made_like(text, &replaced)
    }

    pub(super) fn group(
        &mut self,
        label: Operand,
        terminal: Terminal,
        group: usize,
    ) -> Done<Value> {
        let value = self.store.peek(label, self.base);
        let token = match value.kind() {
            Kind::Token => Class::of_deferred(value).1,
            _ if value == Value::ABSENT => return Ok(Value::EMPTY),
            // Only a rule that was added after the token was read finds it converted.
            Kind::String => 0..value.len(),
            _ => return Err(lost_label()),
        };
        let text = Value::string(value.range());
        let Some(pattern) = self.dialect.lexicon.pattern(terminal) else {
            return Ok(text.part(token));
        };
        if self.regexes.grouped != Some((value, terminal)) {
            self.find_groups(&pattern.rule.pattern, text, token)?;
            self.regexes.grouped = Some((value, terminal));
        }
        Ok(text.part(self.regexes.group(group)))
    }
}
