//! Warnings for what is valid but can hardly be meant.

use super::Dialect;
use crate::diagnostic::{Diagnostic, Span, codes, quote};
use crate::grammar::Nonterminal;
use crate::notation::{Definition, Part, Template};

/// The first rule starts, but another uses it and is itself used by none.
pub(super) fn wrong_start(dialect: &Dialect) -> Option<Diagnostic> {
    let (forest, start) = (&dialect.forest, *dialect.setup().passes.last()?);
    let first_rule = dialect.nonterminals.span(start.0)?;
    let is_by_default = dialect.settings().start.as_ref()?.range == first_rule.range;
    if !is_by_default || dialect.programs.changes_language {
        return None;
    }
    let users = |used: Nonterminal| {
        let users = forest.uses(used).map(|node| forest[forest.outermost(node)].owner);
        users.filter(move |&user| user != used)
    };
    let (mut seen, mut waiting) = (foldhash::HashSet::default(), Vec::from_iter(users(start)));
    let top = loop {
        let user = waiting.pop()?;
        if dialect.is_entry(user) || !seen.insert(user) {
            continue;
        } else if users(user).next().is_none() {
            break user;
        }
        waiting.extend(users(user));
    };
    let name = dialect.nonterminal_name(top);
    Some(
        Diagnostic::new(codes::SLIP, format!("the rule {} is never used", quote(name)))
            .at(dialect.nonterminals.span(top.0)?)
            .also(first_rule, "the first rule is the one that starts")
            .help(format!("put it first, or set `StartingSymbol = {name}`")),
    )
}

/// An expression reads a variable that nothing sets, and whose name is close to one that is set.
pub(super) fn misspelt_variable(dialect: &Dialect, name: &Span, id: usize) -> Option<Diagnostic> {
    let variables = &dialect.programs.variables.entries;
    if variables[id].1.may_be_set() {
        return None;
    }
    let known = variables.iter().filter(|(_, it)| it.may_be_set()).map(|(name, _)| name.as_str());
    let message = format!("nothing sets the variable {}, so it is 0", quote(name.as_str()));
    let warning = Diagnostic::new(codes::SLIP, message).at(name);
    Some(warning.suggest(name.as_str(), known)).filter(Diagnostic::has_help)
}

/// A template has `$x` for `${x}`. `is_label` tells what `x` may be.
pub(super) fn bare_label(
    template: &Template,
    is_label: impl Fn(&str) -> bool,
) -> Option<Diagnostic> {
    // With a `${…}` in it, the author knows how, and means the `$`.
    let [Part::Text(_)] = template.parts[..] else { return None };
    let text = template.span.as_str();
    let spans = text.match_indices('$').filter(|(at, _)| !text[..*at].ends_with('\\'));
    let mut spans = spans.map(|(at, _)| -> Span {
        let length =
            text[at + 1..].find(|next| !crate::matching::is_word_character(next)).unwrap_or(0);
        template.span.part(at..at + 1 + length)
    });
    let span = spans.find(|span| is_label(&span.as_str()[1..]))?;
    let name = &span.as_str()[1..];
    Some(
        Diagnostic::new(codes::SLIP, format!("this writes `${name}` as it stands"))
            .at(&span)
            .help(format!("`${{{name}}}` writes the label, and `\\$` a dollar sign")),
    )
}

/// A keyword or symbol that the classic lexer reads as something else.
pub(super) fn hidden_shape(dialect: &Dialect, definition: &Definition) -> Option<Diagnostic> {
    let (what, shape, help) = match definition {
        Definition::Symbol { shape, .. }
            if shape.text.starts_with(|first: char| first.is_ascii_alphanumeric()) =>
        {
            (
                "symbol",
                shape,
                "words and numbers come before symbols: list a word under `[Keywords]`",
            )
        }
        Definition::Keyword { shape, .. }
            if !shape.text.is_ascii()
                && super::lexicon::is_word(&shape.text)
                && dialect.settings().active_locale().is_none() =>
        {
            ("keyword", shape, "letters beyond A to Z need `UseLocale = Yes` and a `Locale`")
        }
        _ => return None,
    };
    let message = format!("the {what} {} never matches", quote(&shape.text));
    let warning = || Diagnostic::new(codes::NEVER_MATCHES, message).at(&shape.span).help(help);
    dialect.lexes_in_order().then(warning)
}
