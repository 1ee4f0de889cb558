//! Whatever the engine's tables name has a test, and its place in the manual.

use std::collections::BTreeSet;

use extra::workbench::{self, Grammar, Method, Table, Transformation};
use extra::{Diagnostic, Error, Limit, Loader};

use crate::cases::{all_cases, read};
use crate::support::CALCULATOR;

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

fn codes(diagnostics: &[Diagnostic]) -> Vec<String> {
    diagnostics.iter().map(|found| found.code().to_owned()).collect()
}

/// The codes of the errors of files, which no case can hold.
fn raised_by_files() -> Vec<String> {
    let calculator = Loader::new().text("calc.lng", CALCULATOR).unwrap();
    let errors = [
        Loader::new().file("no such file").unwrap_err(),
        calculator.translate(&b"1;"[..], &mut [0_u8; 0][..]).unwrap_err(),
        calculator.translate(&b"\xFF"[..], Vec::new()).unwrap_err(),
        Loader::new().bundled("no such language").unwrap_err(),
    ];
    errors.iter().flat_map(|error| codes(error.diagnostics())).collect()
}

#[test]
fn every_error_code() {
    let names = literals("src/diagnostic/codes.rs", "use super::Code;", "\0");
    assert_all_in(&names, &read("docs/errors.md"), "the manual");
    // A case fails unless its run raises just the codes that it names.
    let of_cases = all_cases().into_iter().flat_map(|case| case.diagnostics).map(|(at, _)| at);
    let raised: Vec<_> = of_cases.chain(raised_by_files()).collect();
    assert_all_in(&names, &raised.join(" "), "what a test raises");
}

#[test]
fn every_error_code_of_the_workbench() {
    let names = literals("src/workbench/codes.rs", "use crate::diagnostic::Code;", "\0");
    assert_all_in(&names, &read("docs/workbench.md"), "the manual");

    let options = &workbench::Options::default();
    let of_grammar = |text| -> Result<_, Error> {
        let grammar = Grammar::from_text("grammar", text, options)?;
        workbench::transform(&grammar, &[Transformation::Reduce], options)?;
        workbench::parse(&grammar, "a", Method::Lalr1, options)?;
        Ok(codes(grammar.warnings()))
    };
    let of_table = |cells| -> Result<_, Error> {
        let table =
            Table::from_text("table", &format!("[Rules]\n1: S -> a\n2: S -> S\n{cells}"), options)?;
        table.parse("a a", options)?;
        Ok(codes(table.warnings()))
    };
    let grammars =
        ["oops", "%%\na: 1", "%%\na: b", "", "S -> a | a", "S -> S", "S -> a | Name", "S -> a | λ"];
    let tables = [
        "[Actions]\n0 a -> oops",
        "[Actions]\n0 a -> r1\n0 $ -> acc",
        "[Actions]\n0 a -> s1\n1 a -> r1\n2 a -> r2\n2 $ -> acc\n[Put]\n0 S -> 2",
        "[Actions]\n0 a -> s1\n1 $ -> r1\n2 $ -> acc\n3 $ -> r1\n[Put]\n0 S -> 2",
    ];
    let outcomes = grammars.map(of_grammar).into_iter().chain(tables.map(of_table));
    let raised = outcomes.flat_map(|it| it.unwrap_or_else(|error| codes(error.diagnostics())));
    assert_all_in(&names, &raised.collect::<Vec<_>>().join(" "), "what a test raises");
}

#[test]
fn every_limit() {
    let flags: Vec<_> = Limit::ALL.iter().map(|limit| limit.flag().to_owned()).collect();
    assert_all_in(&flags, &read("docs/limits.md").replace("--", " "), "the manual");
    let options: String = all_cases().into_iter().map(|case| case.options + " ").collect();
    assert_all_in(&flags, &options, "a case");
}
