//! A place where a method cannot decide, told the same way for every method.

use foldhash::HashMap;
use serde::Serialize;
use smol_str::SmolStr;

use super::basis::Basis;
use super::{Grammar, codes};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Budget, Cfg, RuleId, Symbol, Terminal};

/// An input that reaches a conflict is cut after this many terminals.
const LONGEST_INPUT: usize = 500;

/// The kind of a conflict between a rule and itself, written again.
pub(super) const DUPLICATE: &str = "duplicate rule";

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
pub(super) struct Situation<'a> {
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
        situation: Situation<'_>,
        mut choices: Vec<(RuleId, String)>,
        budget: &mut Budget,
    ) -> Result<Self, Diagnostic> {
        let name = |terminal: Terminal| SmolStr::from(basis.cfg().name(terminal));
        let word = basis.shortest.word(basis.cfg(), situation.before);
        let mut input: Vec<_> = word.take(LONGEST_INPUT + 1).map(name).collect();
        if let Some(beyond) = input.get_mut(LONGEST_INPUT) {
            *beyond = "…".into();
        }
        let consumed = input.len();
        input.extend(
            situation.lookahead.iter().filter(|&&next| next != Terminal::END).map(|&t| name(t)),
        );
        let kind = if name_duplicates(basis.cfg(), &mut choices) { DUPLICATE } else { kind };
        let (mut rules, choices): (Vec<_>, Vec<_>) =
            choices.into_iter().map(|(rule, choice)| (rule.0, choice)).unzip();
        rules.sort_unstable();
        rules.dedup();
        let text: usize = choices.iter().map(|choice| 4 + choice.len() / 16).sum();
        budget.spend(32 + situation.before.len() + 2 * input.len() + text)?;
        let lookahead = situation.lookahead.iter().map(|&next| name(next)).collect();
        Ok(Self {
            kind,
            row: situation.row,
            lookahead,
            rules,
            choices,
            input,
            consumed,
            place: situation.place,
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

/// Marks each choice whose rule repeats another's, and tells whether that is all the conflict.
fn name_duplicates(cfg: &Cfg, choices: &mut [(RuleId, String)]) -> bool {
    let (mut firsts, mut has_duplicate) = (HashMap::default(), false);
    for (rule, choice) in choices {
        let first = *firsts.entry((cfg.left(*rule), cfg.right(*rule))).or_insert(*rule);
        if first != *rule {
            *choice += &format!(" (a duplicate of rule {})", first.0);
            has_duplicate = true;
        }
    }
    has_duplicate && firsts.len() == 1
}
