//! `wiki2xml`, `wiki2tex` and `wiki2txt`. The cases are in `tests/data/wiki/`, where `⏎` and `␣` stand
//! for a newline and a space.

mod latex;
mod text;
mod xml;

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use extra::{Language, Loader};
use fastrand::Rng;

static XML: LazyLock<Language> = LazyLock::new(|| Loader::new().bundled("wiki2xml").unwrap());
static LATEX: LazyLock<Language> = LazyLock::new(|| Loader::new().bundled("wiki2tex").unwrap());
static TEXT: LazyLock<Language> = LazyLock::new(|| Loader::new().bundled("wiki2txt").unwrap());

const MARKUP: &str = include_str!("../data/wiki/markup.txt");

#[track_caller]
fn translate(language: &Language, page: &str) -> String {
    language.translate_str(page).unwrap_or_else(|error| panic!("{error}\n{page:?}"))
}

fn spelt_out(text: &str) -> String {
    text.replace('⏎', "\n").replace('␣', " ")
}

/// The lines `page ⟶ result` of a file. Any other line is a heading.
fn cases(file: &str) -> Vec<(String, &str)> {
    let pairs = file.lines().filter_map(|line| line.split_once(" ⟶"));
    let cases: Vec<_> = pairs.map(|(page, result)| (spelt_out(page), result.trim())).collect();
    assert!(!cases.is_empty());
    cases
}

#[track_caller]
fn assert_cases(file: &str, result: impl Fn(&str) -> String) {
    let failure = |(page, wanted): (String, &str)| {
        let got = result(&page);
        (got != wanted).then(|| format!("{page:?}\nwanted {wanted}\n   got {got}"))
    };
    let failures: Vec<_> = cases(file).into_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

/// Up to `most` of a file's words. Often only a few kinds are drawn, so that they meet each other.
fn jumble(rng: &mut Rng, file: &str, most: usize) -> String {
    let mut pieces: Vec<_> = file.split_ascii_whitespace().collect();
    rng.shuffle(&mut pieces);
    pieces.truncate(rng.choice([8, 25, usize::MAX]).unwrap());
    (0..rng.usize(1..=most)).map(|_| spelt_out(rng.choice(&pieces).unwrap())).collect()
}

fn real_pages() -> Vec<PathBuf> {
    let folder = crate::support::root().join("../shared/wiki/pages");
    let pages: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(pages.len() >= 25);
    pages
}
