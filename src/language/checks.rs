//! What can be checked only once all of a change is in.

use super::programs::Template;
use super::{Dialect, Edge, slips};
use crate::diagnostic::{Diagnostic, Span, codes, quote};
use crate::grammar::Terminal;
use crate::notation::{Definition, Kind, Special};

/// A template that needs no definition. It tells one use of a macro from another.
pub(crate) const FRESH: &str = "fresh";
/// Another that needs none. It gives the time.
pub(crate) const NOW: &str = "now";

pub(super) fn bad_call(
    dialect: &Dialect,
    name: &Span,
    id: usize,
    given: usize,
) -> Option<Diagnostic> {
    let templates = &dialect.programs.templates;
    let functions = &dialect.programs.functions;
    let Some(found) = templates.get(&id) else {
        if let Some(count) = functions.get(name.as_str()).map(|it| it.parameter_count) {
            let shown = quote(name.as_str());
            let message = format!("the function {shown} has {count} parameter(s), not {given}");
            return (count != given).then(|| Diagnostic::new(codes::TEMPLATE, message).at(name));
        }
        (![FRESH, NOW].contains(&name.as_str()) || given > 0).then_some(())?;
        let message = format!("unknown template {}", quote(name.as_str()));
        let known = templates.values().map(|known| known.name.as_str());
        let known = known.chain(functions.keys().map(String::as_str));
        let error = Diagnostic::new(codes::UNDEFINED, message).at(name);
        let help = "define it in `[Templates]`; a filter is written `${x|name}`";
        return Some(error.suggest(name.as_str(), known).or_help(help));
    };
    (found.parameter_count != given).then(|| wrong_count(found, given, name))
}

pub(super) fn wrong_count(template: &Template, given: usize, span: &Span) -> Diagnostic {
    let (name, count) = (quote(template.name.as_str()), template.parameter_count);
    Diagnostic::new(
        codes::TEMPLATE,
        format!("the template {name} has {count} parameter(s), not {given}"),
    )
    .at(span)
    .also(&template.name, "defined here")
}

/// The name on the edge into a node.
fn named_by(dialect: &Dialect, node: super::NodeId) -> Option<(Kind, u32)> {
    match dialect.forest[node].edge {
        Edge::Terminal { terminal, .. } => Some((Kind::Terminal, terminal.0)),
        Edge::Call { nonterminal, .. } => Some((Kind::Nonterminal, nonterminal.0)),
        Edge::OutTerm(id) => Some((Kind::OutTerm, id)),
        Edge::Action(id) => Some((Kind::Action, id)),
        Edge::End => Some((Kind::Nonterminal, dialect.forest[node].owner.0)),
        _ => None,
    }
}

pub(super) fn still_used(
    dialect: &Dialect,
    kind: Kind,
    id: u32,
    span: &Span,
) -> Option<Diagnostic> {
    if dialect.names(kind).is_defined(id) {
        return None;
    }
    let (setup, lexicon) = (dialect.setup(), &dialect.lexicon);
    let terminal = (kind == Kind::Terminal).then_some(Terminal(id));
    let in_settings = match terminal.and_then(|terminal| setup.special(terminal)) {
        Some(special) => {
            Some((Special::key(special), setup.settings.special_names[special as usize].as_ref()))
        }
        None => (kind == Kind::Nonterminal && setup.passes.iter().any(|pass| pass.0 == id))
            .then_some(("StartingSymbol", setup.settings.start.as_ref())),
    };
    let (user, place) = in_settings
        .map(|(key, place)| (format!("the setting `{key}`"), place))
        .or_else(|| {
            let node = dialect
                .forest
                .live_nodes()
                .find(|&node| named_by(dialect, node) == Some((kind, id)))?;
            Some(("a rule".to_owned(), dialect.forest[node].span.as_ref()))
        })
        .or_else(|| {
            let literal = lexicon.literals().find(|shape| Some(shape.terminal) == terminal)?;
            Some((quote(&literal.text), Some(&literal.span)))
        })
        .or_else(|| Some(("a pattern".to_owned(), Some(&lexicon.pattern(terminal?)?.rule.name))))?;
    let message =
        format!("cannot remove the {} {}: {user} still uses it", kind.noun(), quote(span.as_str()));
    let error = Diagnostic::new(codes::STILL_USED, message).at(span);
    Some(place.into_iter().fold(error, |error, place| error.also(place, "used here")))
}

/// A warning for a definition that can have no effect.
pub(super) fn unfinished(dialect: &Dialect, definition: &Definition) -> Option<Diagnostic> {
    let Definition::Name(kind, name) = definition else {
        return slips::hidden_shape(dialect, definition);
    };
    let id = || dialect.names(*kind).get(name.as_str());
    let (code, lack) = match kind {
        Kind::Action if dialect.programs.start(id()?).is_none() => {
            (codes::NO_PROGRAM, "no program, so it does")
        }
        Kind::OutTerm if dialect.shape(id()?).is_none() => {
            (codes::NO_SHAPE, "no shape, so it writes")
        }
        _ => return None,
    };
    let message = format!("the {} {} has {lack} nothing", kind.noun(), quote(name.as_str()));
    Some(Diagnostic::new(code, message).at(name))
}
