//! A place where a method cannot decide, told the same way for every method.

use serde::Serialize;
use smol_str::SmolStr;

use super::basis::Basis;
use super::{Grammar, codes};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, RuleId, Symbol, Terminal};

/// An input that reaches a conflict is cut after this many terminals.
const LONGEST_INPUT: usize = 500;

#[derive(Debug, Serialize)]
pub(super) struct Conflict {
    pub kind: &'static str,
    /// The row of the method's table: a nonterminal, a state or a code.
    pub row: String,
    pub lookahead: Vec<SmolStr>,
    pub rules: Vec<u32>,
    /// Each thing that the parser could do, in words.
    pub choices: Vec<String>,
    /// A shortest input that reaches the conflict, its lookahead included.
    pub input: Vec<SmolStr>,
    /// How much of `input` the parser has consumed by then.
    pub consumed: usize,
    #[serde(skip)]
    pub place: String,
}

/// Where a conflict is, and what the parser has seen when it gets there.
pub(super) struct Site<'a> {
    pub row: String,
    /// The row in a sentence, as in "state 5".
    pub place: String,
    pub before: &'a [Symbol],
    pub lookahead: &'a [Terminal],
}

impl Conflict {
    pub fn new(
        basis: &Basis<'_>,
        kind: &'static str,
        site: Site<'_>,
        choices: Vec<(RuleId, String)>,
        budget: &mut Budget,
    ) -> Result<Self, Diagnostic> {
        let name = |terminal: Terminal| SmolStr::from(basis.cfg().name(terminal));
        let word = basis.shortest.word(basis.cfg(), site.before);
        let mut input: Vec<_> = word.take(LONGEST_INPUT + 1).map(name).collect();
        if let Some(beyond) = input.get_mut(LONGEST_INPUT) {
            *beyond = "…".into();
        }
        let consumed = input.len();
        input
            .extend(site.lookahead.iter().filter(|&&next| next != Terminal::END).map(|&t| name(t)));
        let (mut rules, choices): (Vec<_>, Vec<_>) =
            choices.into_iter().map(|(rule, choice)| (rule.0, choice)).unzip();
        rules.sort_unstable();
        rules.dedup();
        let text: usize = choices.iter().map(|choice| 4 + choice.len() / 16).sum();
        budget.spend(32 + site.before.len() + 2 * input.len() + text)?;
        let lookahead = site.lookahead.iter().map(|&next| name(next)).collect();
        Ok(Self {
            kind,
            row: site.row,
            lookahead,
            rules,
            choices,
            input,
            consumed,
            place: site.place,
        })
    }

    /// As in "shift/reduce conflict in state 5 on else".
    pub fn headline(&self) -> String {
        let on = if self.lookahead.is_empty() { "" } else { " on " };
        format!("{} conflict in {}{on}{}", self.kind, self.place, self.lookahead.join(" "))
    }

    /// The input, with a dot where the parser stands.
    pub fn example(&self) -> String {
        let consumed = self.input[..self.consumed].iter().map(SmolStr::as_str);
        let ahead = self.lookahead.iter().map(SmolStr::as_str);
        consumed.chain(["•"]).chain(ahead).collect::<Vec<_>>().join(" ")
    }

    pub fn diagnostic(&self, grammar: &Grammar, method: &str) -> Diagnostic {
        const MOST_SHOWN: usize = 6;
        let message = format!("the grammar is not {method}: {}", self.headline());
        let mut error = Diagnostic::new(codes::CONFLICT, message);
        for &rule in self.rules.iter().take(MOST_SHOWN) {
            let label = format!("rule {rule}");
            error = match grammar.span(RuleId(rule)) {
                Some(span) if error.place().is_none() => error.at(span).label(label),
                Some(span) => error.also(span, label),
                None => error,
            };
        }
        let error = self.choices.iter().take(MOST_SHOWN).fold(error, Diagnostic::note);
        error.note(format!("shortest input: {}", self.example()))
    }
}
