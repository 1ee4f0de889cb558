//! The filters of `${x|filter}`. Positions and lengths count characters.

use std::borrow::Cow;

use super::arithmetic::{self, integer, wrong_type};
use super::{Machine, escape};
use crate::diagnostic::Diagnostic;
use crate::grammar::Nonterminal;
use crate::notation::{Escape, Expression, Filter, Search};
use crate::value::Value;

impl Machine<'_> {
    /// The subject is the first of the arguments. Output stays output unless the filter says otherwise.
    pub(super) fn filter(
        &mut self,
        filter: &Filter,
        arguments: &[Expression],
        escape: Escape,
    ) -> Result<Value, Diagnostic> {
        // The templates in a text that is read again must leave it as the source had it.
        let subject = self.evaluate(
            &arguments[0],
            if matches!(filter, Filter::As(_)) { Escape::None } else { escape },
        )?;
        match (filter, &subject) {
            (Filter::As(start), _) => {
                return self
                    .translate_value(Nonterminal(start.id as u32), &subject)
                    .map(Value::Output);
            }
            (Filter::Escape(Escape::None), Value::Output(_))
            | (Filter::Integer, Value::Integer(_)) => return Ok(subject),
            (Filter::Integer, Value::Real(real)) => return arithmetic::truncate(*real),
            _ => {}
        }
        let mut argument = |index: usize| {
            arguments.get(index).map_or(Ok(Value::Unset), |given| self.evaluate(given, escape))
        };
        let (first, second) = (argument(1)?, argument(2)?);
        let text = self.text(&subject)?;
        let number = |number: usize| Ok(Value::Integer(number as i64));
        let result: Cow<str> = match filter {
            Filter::Escape(escape) => return Ok(Value::output(escape::escaped(&text, *escape))),
            Filter::Entities => return Ok(Value::string(escape::decode_entities(&text))),
            Filter::Unurl => return Ok(Value::string(escape::decode_percents(&text))),
            Filter::String | Filter::As(_) => return Ok(Value::string(text)),
            Filter::Length => return number(text.chars().count()),
            Filter::Code => return number(text.chars().next().map_or(0, |first| first as usize)),
            Filter::Integer => {
                return text
                    .trim()
                    .parse()
                    .map(Value::Integer)
                    .map_err(|_| wrong_type("an integer's digits", &subject));
            }
            Filter::Real => {
                let real = text.trim().parse().ok().filter(|real: &f64| real.is_finite());
                return real
                    .map(Value::Real)
                    .ok_or_else(|| wrong_type("a real's digits", &subject));
            }
            Filter::Character => {
                let character = u32::try_from(integer(&subject)?).ok().and_then(char::from_u32);
                return Ok(Value::Character(character.unwrap_or(char::REPLACEMENT_CHARACTER)));
            }
            Filter::Find => {
                return text
                    .find(&*first.text())
                    .map_or(Ok(Value::Integer(-1)), |at| number(text[..at].chars().count()));
            }
            Filter::Common => {
                return number(
                    text.chars().zip(first.text().chars()).take_while(|(a, b)| a == b).count(),
                );
            }
            Filter::Trim => text.trim_matches([' ', '\t', '\n', '\r']).into(),
            Filter::Upper => text.to_uppercase().into(),
            Filter::Lower => text.to_lowercase().into(),
            Filter::Slice => {
                let end = if matches!(second, Value::Unset) {
                    text.len()
                } else {
                    offset(&text, integer(&second)?)
                };
                text[offset(&text, integer(&first)?).min(end)..end].into()
            }
            Filter::Repeat => {
                let count = usize::try_from(integer(&first)?).unwrap_or(0);
                self.charge(text.len().saturating_mul(count))?;
                text.repeat(count).into()
            }
            Filter::Match(search) => search.0.first_match(&text)?.into(),
            Filter::Replace(search) => {
                let is_authors = matches!(arguments[1], Expression::Constant(_));
                let is_safe = is_authors
                    || matches!(first, Value::Output(_))
                    || !matches!(subject, Value::Output(_));
                let replacement = first.text();
                let replacement =
                    escape::escaped(&replacement, if is_safe { Escape::None } else { escape });
                self.replace(search, &text, &replacement, is_authors && replacement.contains('$'))?
            }
        };
        Ok(match subject {
            _ if subject.is_text() && result.len() == text.len() && result == text => {
                subject.clone()
            }
            Value::Output(_) => Value::output(result),
            _ => Value::string(result),
        })
    }

    /// With `expands`, `$1` and `${name}` in the replacement are the regex's groups.
    fn replace<'t>(
        &mut self,
        search: &Search,
        text: &'t str,
        replacement: &str,
        expands: bool,
    ) -> Result<Cow<'t, str>, Diagnostic> {
        let regex = search.0.searcher()?;
        let (mut replaced, mut copied) = (None::<String>, 0);
        let mut groups = expands.then(|| regex.create_captures());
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
            self.limits.check(crate::Limit::ValueSize, replaced.len(), "a string")?;
        }
        Ok(replaced.map_or(text.into(), |replaced| (replaced + &text[copied..]).into()))
    }
}

/// The offset of a character. A negative index counts from the end.
fn offset(text: &str, index: i64) -> usize {
    let mut offsets = text.char_indices().map(|(at, _)| at);
    match usize::try_from(index) {
        Ok(index) => offsets.nth(index).unwrap_or(text.len()),
        Err(_) => usize::try_from(!index).ok().and_then(|back| offsets.nth_back(back)).unwrap_or(0),
    }
}
