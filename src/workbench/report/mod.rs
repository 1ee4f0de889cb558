//! Turns results into text, Markdown, LaTeX, JSON and dot.

mod analysis;
mod dot;
mod json;
mod latex;
mod page;
mod parse;

pub(super) use analysis::analysis;
pub(super) use dot::Dot;
pub(super) use page::{Page, align, fits_grid};
pub(super) use parse::parse;

/// `1 rule`, `2 rules`.
fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
