//! Seeded property tests of the engine. `EXTRA_ROUNDS=50` runs fifty times as many seeds.

mod changes;
mod escapes;
mod greed;
mod kind;
mod lexing;
mod model;
mod operators;
mod parsing;
mod reference;
mod regexes;
mod shortcuts;
mod streaming;

use std::collections::BTreeSet;

use extra::{Diagnostic, Language, Loader};
use fastrand::Rng;

use crate::cases::{Outcome, Way, code_and_place};

/// A generator for each seed.
pub fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    let rounds = std::env::var("EXTRA_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    (0..count * rounds).map(Rng::with_seed)
}

pub fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn load(text: &str) -> Result<Language, extra::Error> {
    Loader::new().text("test.lng", text)
}

/// The terminals that a syntax error says it expected, without their backticks.
fn expected(error: &Diagnostic) -> BTreeSet<String> {
    let shown = error.to_string();
    let list = shown.split_once("expected ").map_or("", |(_, rest)| rest);
    let list = list.lines().next().unwrap_or_default().split(", found ").next().unwrap();
    let names = |list: &str| -> Vec<String> {
        list.replace(" or ", ", ").split(", ").map(|name| name.replace('`', "")).collect()
    };
    // A note lists the terminals that a nonterminal stands for.
    let terminals = |name: String| match shown.split_once(&format!("note: {name} starts with ")) {
        Some((_, starts)) => names(starts.lines().next().unwrap()),
        None => vec![name],
    };
    names(list).into_iter().flat_map(terminals).collect()
}

/// Runs a source in each of these ways, which must agree.
#[track_caller]
fn agreed(ways: &[Way], language: &Language, text: &str, source: &str) -> Outcome {
    let gist = |outcome: &Outcome| {
        let errors = outcome.reported.iter();
        let errors = errors.map(|found| format!("{} {}", code_and_place(found), found.message()));
        (outcome.target.clone(), errors.collect::<Vec<_>>())
    };
    let first = ways[0].run(language, source);
    for way in &ways[1..] {
        let shown: String = source.chars().take(300).collect();
        assert_eq!(gist(&way.run(language, source)), gist(&first), "{way:?} on {shown:?}\n{text}");
    }
    first
}
