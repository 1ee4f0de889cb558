//! Turns results into text, Markdown, LaTeX, JSON and dot.

mod analysis;
mod earley;
mod json;
mod parse;
mod tree;

pub(super) use analysis::analysis;
pub(super) use earley::earley;
pub(super) use parse::parse;

/// `1 rule`, `2 rules`.
fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The numbers of rules, with spaces between them.
fn numbers(rules: impl Iterator<Item = u32>) -> String {
    rules.map(|rule| rule.to_string()).collect::<Vec<_>>().join(" ")
}
