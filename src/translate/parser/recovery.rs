//! `ErrorRecovery` and `--keep-going`: reports an error, applies the edit that `repair` finds, and goes on.
//!
//! A token is vetted as soon as it is lexed, unless the run that is made for it is sure to read it.
//! Left to itself the parser would close every list that the bad token does not continue, and there
//! would be no way back into them.

use super::errors::{Misreading, line_end};
use super::{Parsed, Parser, Parts};
use crate::diagnostic::{Diagnostic, codes};
use crate::language::{FIRST_ITEM_SLOT, UNKNOWN};
use crate::translate::code::{Onset, Point, SiteId};
use crate::translate::lexer::Token;
use crate::translate::repair::{self, Blame, Edit, Effort, Fault, LONGEST_NAME, Trial};
use crate::translate::values::{Class, Value};
use crate::translate::vm::cost;

/// With less fuel than this no search is begun, and the token is skipped.
const LEAST_FUEL: usize = 5000;

impl Parser {
    /// Reports an error if the run can go on after it, and else gives it back.
    #[cold]
    pub(super) fn survive(&mut self, error: Diagnostic, parts: &mut Parts) -> Parsed {
        let is_fatal = [
            codes::LIMIT,
            codes::READ,
            codes::WRITE,
            codes::ENCODING,
            codes::ARCHIVE,
            codes::NO_PROGRESS,
        ];
        if !parts.goes_on()
            || self.repairs.has_given_up
            || is_fatal.into_iter().any(|code| error.is(code))
        {
            return Err(error);
        }
        // A text may be all errors, and a repair takes long beside a token.
        parts.vm.meter.settle(cost::MESSAGE)?;
        let reader = &parts.lexer.reader;
        let is_follow_up = match self.position() {
            Some(point) => self.note_failed_action(point, &error, parts),
            // It is about an operator, which an edit has inserted.
            None => {
                self.text.aftermath.edited_at == Some(reader.cursor())
                    && reader.ahead.range().is_empty()
            }
        };
        if is_follow_up {
            parts.reporter.earlier.clear();
            return Ok(());
        }
        for earlier in std::mem::take(&mut parts.reporter.earlier) {
            parts.report(earlier);
        }
        // Every use of what was to be defined would be one more error.
        let spoils_the_rest = error.is(codes::IMPORT) || error.is(codes::MACRO);
        self.report_error(error, spoils_the_rest, parts)
    }

    /// Only `ErrorRecovery` goes on after the last error that is worth showing, since it owes a target.
    fn report_error(&mut self, error: Diagnostic, is_last: bool, parts: &mut Parts) -> Parsed {
        if !parts.language.settings().error_recovery
            && (is_last || parts.reporter.errors_left() <= 1)
        {
            self.repairs.has_given_up = true;
            return Err(error);
        }
        parts.report(error);
        Ok(())
    }

    /// Tells whether the error may only follow from an earlier one.
    fn note_failed_action(&mut self, point: Point, error: &Diagnostic, parts: &mut Parts) -> bool {
        let (forest, blame) = (&parts.language.forest, self.repairs.damage.blame.take());
        let lacks_lost_value = self.repairs.damage.has_lost_values
            && (error.is(codes::NO_VALUE) || error.is(codes::CHANGE_ORDER));
        let follows = lacks_lost_value || self.is_follow_up(blame.as_ref(), parts);
        let (damage, reader) = (&mut self.repairs.damage, &parts.lexer.reader);
        let base = self.stack.base + self.code.calls[point.call].shift as usize;
        if lacks_lost_value {
            let slots =
                parts.vm.store.locals[base..].iter().take(forest.end_slot(point.node) as usize);
            let labels = slots.skip(FIRST_ITEM_SLOT as usize);
            for &label in labels.filter(|it| it.is_text() && it.len() <= LONGEST_NAME) {
                damage.note_undefined(&parts.heap.lossy(label));
            }
        }
        let returns = forest.trees(forest[forest.outermost(point.node)].owner).returns;
        if returns {
            parts.vm.store.locals[base] = Value::UNSET;
        }
        damage.has_lost_values |= returns || !parts.language.settings().error_recovery;
        match blame {
            Some(Blame { text, range, .. }) => damage.spoil(text, range),
            None => damage.spoil(reader.input.id, reader.last.range()),
        }
        follows
    }

    /// Whether an action's message, which may blame a place, may only follow from an earlier error.
    pub fn is_follow_up(&self, blame: Option<&Blame>, parts: &Parts) -> bool {
        match blame {
            Some(blame) => self.repairs.damage.explains(blame),
            None => self.text.aftermath.is_near_insertion(parts.lexer.reader.cursor()),
        }
    }

    /// The running action is about to fail with the author's `error`.
    pub fn note_blame(&mut self, blame: Option<Blame>) {
        self.repairs.damage.blame = blame;
    }

    /// Makes sure that the lookahead can come at a site. Gives false if the text cannot be finished.
    pub(super) fn vet(&mut self, site: SiteId, parts: &mut Parts) -> Parsed<bool> {
        self.look(site, parts)?;
        let (point, mut outlook) =
            (self.code.sites[site as usize].key.point, self.outlook(&parts.language));
        if outlook.can_come(site, parts.lexer.reader.ahead.terminal)
            || outlook.prospect(point, None, &[]).is_open
        {
            return Ok(true);
        }
        self.reject(site, parts)
    }

    /// Fails, or edits the text and has the site look again. Gives false if the text cannot be finished.
    #[cold]
    pub(super) fn reject(&mut self, site: SiteId, parts: &mut Parts) -> Parsed<bool> {
        if !parts.goes_on() {
            return Err(self.syntax_error(site, parts));
        }
        // An inserted token that is refused after all gives way to the real one.
        if self.text.aftermath.edited_at == Some(parts.lexer.reader.cursor()) {
            self.text.aftermath.inserted.clear();
            parts.lexer.reader.ahead = self.token_at(site, None, parts)?;
        }
        let (found, point) = (self.found(parts)?, self.code.sites[site as usize].key.point);
        let (reader, recovers) = (&parts.lexer.reader, parts.language.settings().error_recovery);
        let (is_at_end, cursor) = (found.start == reader.input.end(), reader.cursor());
        // `ErrorRecovery` tells of each unknown character, skips it, and may copy it.
        let is_litter = recovers
            && found.terminal == UNKNOWN
            && reader.ahead.class() == Class::UnknownCharacter;
        let is_again = self.text.aftermath.edited_at == Some(cursor);
        let is_more_junk = is_again && found.terminal == UNKNOWN && parts.reporter.keeps_going;
        let is_news =
            is_litter || (!is_more_junk && self.text.aftermath.is_news(found.start, is_again));
        let (mut fault, mut effort) = (Fault { cursor, found, meant: None }, Effort::Least);
        let line_end = line_end(found.start, parts);
        if !is_news && self.text.aftermath.outlasts_uncertainty(found.start) {
            effort = Effort::Thorough;
        } else if is_news && parts.reporter.errors_left() == 0 {
            parts.reporter.summary.errors += 1;
        } else if is_news {
            let Misreading { error, meant, end } = self.describe_misfit(site, found, parts);
            self.report_error(error, end.is_none(), parts)?;
            fault.meant = meant;
            effort = Effort::UpTo(line_end);
            // A text that is cut off at an editor's cursor must not be repaired so as to end there.
            if parts.reporter.keeps_going && parts.reporter.ending.is_none() {
                effort = Effort::Thorough;
                fault.found.end = end.filter(|_| !recovers).unwrap_or(found.end);
            }
        }
        self.text.misfit = None;
        let may_insert = self.idle(parts).is_ok();
        let edit = if is_at_end {
            let Some(edit) = self.toward_end(point, parts).filter(|_| may_insert) else {
                return Ok(false);
            };
            edit
        } else if !may_insert
            || (is_litter && fault.meant.is_none_or(|it| parts.language.lexicon.pattern(it).is_some()))
            // One insertion at a place is enough.
            || (is_again && parts.lexer.reader.last.range().is_empty())
        {
            Edit::skipping_to(parts.lexer.reader.input.past(found, &parts.heap))
        } else {
            self.search(point, &fault, effort, parts)?
        };
        if is_litter && edit.inserted.is_empty() && parts.language.settings().put_bad_char {
            let Parts { language, lexer, output, heap, .. } = parts;
            let text = lexer.reader.input.bytes(found.range(), heap);
            output.write_escaped(text, language.settings().escape, heap)?;
        }
        // A parser that still stumbles stays uncertain, even if this one edit looks good.
        if is_news || edit.uncertainty.is_some() {
            self.text.aftermath.uncertainty = edit.uncertainty;
        }
        self.apply(&edit, found, line_end, parts);
        self.text.aftermath.edited_at = (!is_litter).then_some(parts.lexer.reader.cursor());
        self.go_to(Onset::At(point), parts);
        Ok(true)
    }

    fn search(
        &mut self,
        point: Point,
        fault: &Fault,
        effort: Effort,
        parts: &mut Parts,
    ) -> Parsed<Edit> {
        let fuel = self.repairs.fuel(fault.cursor);
        if fuel < LEAST_FUEL {
            return Ok(Edit::skipping_to(parts.lexer.reader.input.past(fault.found, &parts.heap)));
        }
        let (edit, failure) = self.on_trial(parts, |outlook, tokens, repairs| {
            outlook.explore(point, |explorer, start| {
                let mut trial = Trial::new(explorer, tokens, fuel);
                let edit = repair::search(&mut trial, start, fault, effort);
                repairs.spend(trial.fuel_spent());
                edit
            })
        });
        failure.map_or(Ok(edit), Err)
    }

    fn toward_end(&mut self, Point { call, node }: Point, parts: &Parts) -> Option<Edit> {
        let (returns, epoch) = (self.stack.returns(&self.code.calls, call), self.code.epoch);
        let inserted =
            self.repairs.endings.first_terminals(&parts.language, epoch, node, returns)?;
        let resume = parts.lexer.reader.cursor();
        Some(Edit { resume, inserted, uncertainty: None })
    }

    fn apply(&mut self, edit: &Edit, found: Token, line_end: usize, parts: &mut Parts) {
        let (reader, aftermath) = (&mut parts.lexer.reader, &mut self.text.aftermath);
        if edit.resume > reader.cursor() {
            reader.ahead =
                Token::new(UNKNOWN, Class::Text, found.start.min(edit.resume)..edit.resume);
            reader.consume();
        }
        let missing = |&terminal| Token::missing(&parts.language, terminal, edit.resume);
        aftermath.inserted = edit.inserted.iter().map(missing).collect();
        if let Some(first) = self.inserted_token(0) {
            self.text.aftermath.invented_until = Some(line_end);
            // The insertion has also decided what the token found is read as.
            for range in [edit.resume..edit.resume, found.range()] {
                self.repairs.damage.spoil(reader.input.id, range);
            }
            reader.ahead = first;
        }
    }

    /// The inserted token that comes after this many others, of which the first is the lookahead.
    #[cold]
    pub(super) fn inserted_token(&mut self, others: usize) -> Option<Token> {
        let inserted = &mut self.text.aftermath.inserted;
        let token = match others.checked_sub(1) {
            Some(index) => inserted.get(index).copied(),
            None => inserted.pop_front(),
        };
        // The inner loop knows nothing of them, and lexes only at sites that have a start.
        if !inserted.is_empty() {
            self.code.forget_starts();
        }
        token
    }
}
