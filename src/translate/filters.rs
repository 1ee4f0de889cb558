//! The filters of `${x|filter}`. Positions and lengths count characters.

use std::borrow::Cow;

use super::arithmetic::{self, integer, wrong_type};
use super::escape;
use super::view::{Scene, View};
use crate::diagnostic::Diagnostic;
use crate::limits::Limit;
use crate::notation::{Escape, Expression, Filter, Search};
use crate::value::Value;

impl<'a> Scene<'a> {
    /// The subject is the first operand. Output stays output unless the filter says otherwise.
    #[inline]
    pub fn filter(
        &self,
        filter: &Filter,
        operands: &[Expression],
        operand: &impl Fn(usize) -> Result<View<'a>, Diagnostic>,
        escape: Escape,
    ) -> Result<View<'a>, Diagnostic> {
        let subject = operand(0)?;
        match (filter, subject.value(), subject.borrowed()) {
            (Filter::Escape(Escape::None), Some(Value::Output(_)), _) => return Ok(subject),
            (Filter::Escape(Escape::None), _, Some(text)) => return Ok(View::Output(text)),
            (Filter::Integer, Some(Value::Real(real)), _) => {
                return arithmetic::truncate(*real).map(View::Made);
            }
            (Filter::Character, ..) => {
                let code = u32::try_from(integer(&subject.into_value())?).ok();
                let character =
                    code.and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER);
                return Ok(View::Made(Value::Character(character)));
            }
            _ => {}
        }
        let text = self.text(&subject)?;
        let number = |number: usize| Ok(View::Integer(number as i64));
        let whole_number = |index| integer(&operand(index)?.into_value());
        let misfit = |wanted| {
            wrong_type(wanted, &subject.value().cloned().unwrap_or_else(|| Value::string(&*text)))
        };
        let was_output = subject.is_output();
        let (result, is_output): (Cow<str>, _) = match filter {
            Filter::Length => return number(text.chars().count()),
            Filter::Code | Filter::Character => {
                return number(text.chars().next().map_or(0, |first| first as usize));
            }
            Filter::Integer => {
                return text
                    .trim()
                    .parse()
                    .map(View::Integer)
                    .map_err(|_| misfit("an integer's digits"));
            }
            Filter::Real => {
                let real = text.trim().parse().ok().filter(|real: &f64| real.is_finite());
                return real
                    .map(|real| View::Made(Value::Real(real)))
                    .ok_or_else(|| misfit("a real's digits"));
            }
            Filter::Find => {
                let found = text.find(&*self.text(&operand(1)?)?);
                return found
                    .map_or(Ok(View::Integer(-1)), |at| number(text[..at].chars().count()));
            }
            Filter::Common => {
                let other = operand(1)?;
                return number(
                    text.chars()
                        .zip(self.text(&other)?.chars())
                        .take_while(|(a, b)| a == b)
                        .count(),
                );
            }
            Filter::Escape(escape) => (escape::escaped(&text, *escape), true),
            Filter::Entities => (escape::decode_entities(&text), false),
            Filter::Unurl => (escape::decode_percents(&text), false),
            Filter::String | Filter::As(_) => ((&*text).into(), false),
            Filter::Trim => (trimmed(&text).into(), was_output),
            Filter::Upper => (text.to_uppercase().into(), was_output),
            Filter::Lower if text.bytes().all(|byte| matches!(byte, ..b'A' | b'['..0x80)) => {
                ((&*text).into(), was_output)
            }
            Filter::Lower => (text.to_lowercase().into(), was_output),
            Filter::Slice => {
                let start = offset(&text, whole_number(1)?);
                let end =
                    if operands.len() > 2 { offset(&text, whole_number(2)?) } else { text.len() };
                (text[start.min(end)..end].into(), was_output)
            }
            Filter::Repeat => {
                let count = usize::try_from(whole_number(1)?).unwrap_or(0);
                self.charge(text.len().saturating_mul(count))?;
                (text.repeat(count).into(), was_output)
            }
            Filter::Match(search) => (search.0.first_match(&text)?.into(), was_output),
            Filter::Replace(search) => {
                let (given, is_authors) =
                    (operand(1)?, matches!(operands[1], Expression::Constant(_)));
                let is_safe = is_authors || given.is_output() || !was_output;
                let replacement = self.text(&given)?;
                let replacement = if is_safe {
                    Cow::Borrowed(&*replacement)
                } else {
                    escape::escaped(&replacement, escape)
                };
                (self.replace(search, &text, &replacement, is_authors)?, was_output)
            }
        };
        let keeps_type =
            subject.is_text() && is_output == was_output && !matches!(filter, Filter::String);
        let range = matches!(result, Cow::Borrowed(_)).then(|| range_in(&text, &result)).flatten();
        Ok(match (range, subject.borrowed()) {
            (Some(range), _) if keeps_type && range.len() == text.len() => subject,
            (Some(range), Some(lasting)) if is_output => View::Output(&lasting[range]),
            (Some(range), Some(lasting)) => View::String(&lasting[range]),
            _ if is_output => View::Made(Value::output(result)),
            _ => View::Made(Value::string(result)),
        })
    }

    /// In the author's own replacement, `$1` and `${name}` are the regex's groups.
    fn replace<'t>(
        &self,
        search: &Search,
        text: &'t str,
        replacement: &str,
        is_authors: bool,
    ) -> Result<Cow<'t, str>, Diagnostic> {
        let regex = search.0.searcher()?;
        let (mut replaced, mut copied) = (None::<String>, 0);
        let mut groups = (is_authors && replacement.contains('$')).then(|| regex.create_captures());
        for found in regex.find_iter(text) {
            let replaced = replaced.get_or_insert_default();
            replaced.push_str(&text[copied..found.start()]);
            match &mut groups {
                Some(groups) => {
                    regex.search_captures(
                        &regex_automata::Input::new(text).range(found.range()),
                        groups,
                    );
                    groups.interpolate_string_into(text, replacement, replaced);
                }
                None => replaced.push_str(replacement),
            }
            copied = found.end();
            self.limits.check(Limit::ValueSize, replaced.len(), "a string")?;
        }
        Ok(replaced.map_or(text.into(), |replaced| (replaced + &text[copied..]).into()))
    }
}

/// Where `part` lies, if it is a slice of `text`.
fn range_in(text: &str, part: &str) -> Option<std::ops::Range<usize>> {
    let start = part.as_ptr().addr().checked_sub(text.as_ptr().addr())?;
    Some(start..start + part.len()).filter(|range| range.end <= text.len())
}

fn trimmed(text: &str) -> &str {
    let is_filled = |byte| !matches!(byte, b' ' | b'\t' | b'\n' | b'\r');
    let end = text.bytes().rposition(is_filled).map_or(0, |last| last + 1);
    &text[text.bytes().position(is_filled).unwrap_or(0)..end]
}

/// The offset of a character. A negative index counts from the end.
fn offset(text: &str, index: i64) -> usize {
    let mut offsets = text.char_indices().map(|(at, _)| at);
    match usize::try_from(index) {
        Ok(index) => offsets.nth(index).unwrap_or(text.len()),
        Err(_) => usize::try_from(!index).ok().and_then(|back| offsets.nth_back(back)).unwrap_or(0),
    }
}
