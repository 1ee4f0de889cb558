//! Whatever the engine's tables name has a test, and its place in the manual.

use std::collections::BTreeSet;

use extra::Limit;

use crate::cases::{all_cases, read};

/// The string literals in the part of a source file from `start` up to `end`.
fn literals(path: &str, start: &str, end: &str) -> Vec<String> {
    let source = read(path);
    let part = source.split_once(start).unwrap().1.split(end).next().unwrap();
    let first_of = |line: &str| Some(line.split('"').nth(1)?.to_owned());
    match part.contains('\n') {
        true => part.lines().filter_map(first_of).collect(),
        false => part.split(',').filter_map(first_of).collect(),
    }
}

#[track_caller]
fn assert_all_in(names: &[String], text: &str, place: &str) {
    assert!(names.len() > 5, "the table has moved: found only {names:?}");
    let words: BTreeSet<_> = text.split(|it: char| !it.is_alphanumeric() && it != '-').collect();
    let missing: Vec<_> = names.iter().filter(|name| !words.contains(name.as_str())).collect();
    assert!(missing.is_empty(), "not in {place}: {missing:?}");
}

fn languages() -> String {
    all_cases().iter().map(|case| case.text() + "\n").collect()
}

#[test]
fn every_instruction() {
    let names = literals("src/notation/opcode.rs", "const TABLE", "\n};");
    assert_all_in(&names, &read("docs/instructions.md"), "the manual");
    let languages = languages();
    let starts = languages.split(['\n', '{', ';']).filter_map(|it| it.split_whitespace().next());
    assert_all_in(&names, &starts.collect::<Vec<_>>().join(" "), "a case");
}

#[test]
fn every_setting() {
    let lists = ["NAME_KEYS: [&str;", "USE_KEYS: [&str;", "TABLE_SIZES: [&str;"];
    let tables = lists.map(|start| (start, "];")).into_iter().chain([("\nsettings! {", "\n}")]);
    let names: Vec<_> =
        tables.flat_map(|(start, end)| literals("src/notation/settings.rs", start, end)).collect();
    assert_all_in(&names, &read("docs/language-file.md"), "the manual");
    let languages = languages();
    let keys = languages.lines().filter_map(|line| Some(line.split_once('=')?.0));
    assert_all_in(&names, &keys.collect::<Vec<_>>().join(" "), "a case");
}

#[test]
fn every_error_code() {
    let codes = literals("src/diagnostic/codes.rs", "use super::Code;", "\0");
    assert_all_in(&codes, &read("docs/errors.md"), "the manual");
    let expected =
        all_cases().into_iter().flat_map(|case| case.diagnostics).map(|(at, _)| at + " ");
    let of_files = read("tests/it/faults.rs") + &read("tests/it/files.rs");
    assert_all_in(&codes, &(expected.collect::<String>() + &of_files), "a test");
}

#[test]
fn every_limit() {
    let flags: Vec<_> = Limit::ALL.iter().map(|limit| limit.flag().to_owned()).collect();
    assert_all_in(&flags, &read("docs/limits.md").replace("--", " "), "the manual");
    let options: String = all_cases().into_iter().map(|case| case.options + " ").collect();
    assert_all_in(&flags, &options, "a case");
}
