//! Tells why the language refuses a macro, to someone who has never seen its grammar.

use crate::diagnostic::{Diagnostic, Place, Span, codes};
use crate::translate::lexer::Lexer;

/// The errors of a macro's change, with all that are about the grammar made into one about the macro.
pub(crate) fn in_users_terms(
    errors: Vec<Diagnostic>,
    pattern: &Span,
    lexer: &Lexer,
) -> Vec<Diagnostic> {
    let of_grammar =
        [codes::CONFLICT, codes::LEFT_RECURSION, codes::EMPTY_BRANCH, codes::DUPLICATE];
    let (faults, others): (Vec<_>, Vec<_>) =
        errors.into_iter().partition(|error| of_grammar.iter().any(|&code| error.is(code)));
    let pattern = Place::from(pattern);
    let start = |place: &Place| (place.file().to_owned(), place.line(), place.column());
    let is_other_macro = |it: &&Place| lexer.has_read(it.file()) && start(it) != start(&pattern);
    let with_rivals = faults.iter().map(|fault| (fault, fault.places().find(is_other_macro)));
    let clash = with_rivals.min_by_key(|(_, rival)| rival.is_none());
    let clash = clash.map(|(fault, rival)| explain(fault, rival).at(pattern.clone()));
    others.into_iter().chain(clash).map(Diagnostic::for_users).collect()
}

fn explain(fault: &Diagnostic, rival: Option<&Place>) -> Diagnostic {
    if fault.is(codes::LEFT_RECURSION) {
        let error = Diagnostic::new(codes::LEFT_RECURSION, "this macro could start with itself");
        let error =
            rival.into_iter().fold(error, |it, rival| it.also(rival.clone(), "by way of this one"));
        return error.help("start it with a word");
    } else if fault.is(codes::EMPTY_BRANCH) {
        let message = "this macro starts with a kind of phrase that has no forms yet";
        return Diagnostic::new(codes::EMPTY_BRANCH, message).help("start it with a word");
    }
    let error = match rival {
        Some(rival) => Diagnostic::new(codes::CONFLICT, "this macro clashes with an earlier one")
            .also(rival.clone(), "the earlier macro"),
        None => {
            Diagnostic::new(codes::CONFLICT, "this macro clashes with the language's own syntax")
        }
    };
    let note = match fault.contested() {
        Some(tokens) => format!("with it, {tokens} could be read in two ways"),
        None => "the same text would fit both".to_owned(),
    };
    error.note(note).help("give it a word of its own, which tells the two apart")
}
