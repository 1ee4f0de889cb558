//! Which nonterminals return a value, and whether all their alternatives do.

use crate::diagnostic::{Diagnostic, Span, codes, quote};
use crate::notation::{Effect, Item, ItemKind, Line};

/// Whether any way through these items has a `return` with a value.
pub(super) fn may_return(items: &[Item]) -> bool {
    items.iter().any(|item| match &item.kind {
        ItemKind::Effect(Effect::Action(lines)) => lines.iter().any(Line::may_return),
        ItemKind::Group { alternatives, .. } => alternatives.iter().any(|it| may_return(&it.items)),
        _ => false,
    })
}

/// Whether every way through them has one, or an `error`.
pub(super) fn always_returns(items: &[Item]) -> bool {
    items.iter().any(|item| match &item.kind {
        ItemKind::Effect(Effect::Action(lines)) => lines.iter().any(Line::always_returns),
        ItemKind::Group { alternatives, repeat, .. } => {
            !repeat.may_be_skipped() && alternatives.iter().all(|it| always_returns(&it.items))
        }
        _ => false,
    })
}

pub(super) fn missing_return(head: &Span, body: &Span, items: &[Item]) -> Diagnostic {
    let (name, lack) =
        (quote(head.as_str()), if may_return(items) { "does not always" } else { "does not" });
    Diagnostic::new(codes::RETURN, format!("{name} returns a value, but this alternative {lack}"))
        .at(body)
        .help("end it in `{ return … }`; to pass a value on, write `x:Name { return x }`")
}

pub(super) fn late_return(head: &Span, body: &Span) -> Diagnostic {
    let message = format!(
        "this alternative returns a value, but the others of {} do not",
        quote(head.as_str())
    );
    Diagnostic::new(codes::RETURN, message).at(body)
}
