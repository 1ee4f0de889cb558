//! `extra analyze`, `parse` and `transform`.

use super::*;
use crate::files::{saved_forms, windows_1250};
use crate::support::{CALCULATOR, Folder};

fn folder() -> Folder {
    Folder::new().with("sums", SUMS)
}

#[test]
fn exit_codes() {
    let folder = folder().with("bad", "S -> a\noops");
    folder.extra("analyze sums --method ll1").exits(0).says_nothing();
    folder.extra("parse sums id+id --method kind").exits(0).says_nothing();
    folder.extra("parse sums id+ --method lr1").exits(1).says_nothing();
    let conflicts = folder.extra("parse sums id --method ll1").exits(2).prints("");
    let conflicts = conflicts.says("--remove-left-recursion").says("lists 2 more");
    assert_eq!(conflicts.stderr.matches("error[E605]").count(), 2);
    folder.extra("analyze bad").exits(2).says("bad:2:1");
    folder.extra("analyze missing.y").exits(2).says("missing.y");
    folder.extra("analyze sums -k 9").exits(2).says("from 1 to 8");
    folder.extra("analyze sums --format table").exits(2).says("bottom-up");
    folder.extra("parse sums id").exits(2).says("--method");
}

#[test]
fn a_word_may_start_with_a_hyphen() {
    folder().pipe("parse - --x --method ll1", "S -> - S | x").exits(0);
}

#[test]
fn a_transformed_grammar_can_be_piped_on() {
    let changed = folder().extra("transform sums --remove-left-recursion").exits(0).stdout;
    let parse = folder().pipe("parse - id*id --method ll1 --format json", changed).exits(0);
    assert_eq!(words(&json(&parse.stdout)["parse"]), "1 4 8 5 8 6 3");
}

#[test]
fn a_saved_table_runs() {
    let folder = folder();
    let saved = folder.extra("analyze sums --method shift-reduce --format table").exits(0).stdout;
    let folder = folder.with("table", saved);
    folder.extra("parse --table table (id)").exits(0);
    folder.extra("parse --table table (id").exits(1);
    folder.extra("parse --table table sums id").exits(2).says("one WORD");
}

#[test]
fn every_method_has_every_format() {
    let folder = Folder::new().with("g", "S -> ( S ) | x");
    for method in Method::ALL.iter().map(|method| method.name()) {
        for (format, mark) in
            [("markdown", "| --- |"), ("latex", r"\end{document}"), ("dot", "digraph")]
        {
            for command in ["analyze g", "parse g (x)"] {
                let call = format!("{command} --method {method} --format {format} --steps");
                assert!(folder.extra(&call).exits(0).stdout.contains(mark), "{call}");
            }
        }
    }
}

#[test]
fn every_saved_form_gives_the_same_report() {
    let table = report(SUMS, Some(Method::ShiftReduce), &options(Format::Table));
    for (call, text) in [
        ("analyze file", SUMS),
        ("analyze file", reading::CALCULATOR),
        ("analyze file", CALCULATOR),
        ("parse --table file id+id", &table),
    ] {
        let clean = Folder::new().with("file", text).extra(call).exits(0).stdout;
        for form in saved_forms(text) {
            Folder::new().with("file", form).extra(call).exits(0).prints(&clean);
        }
    }
}

#[test]
fn a_code_page_is_named_and_then_read() {
    let folder = Folder::new().with("g", windows_1250("Věta -> příliš žluťoučký kůň"));
    folder.extra("transform g").exits(2).says("--lang-encoding windows-1250");
    folder.extra("transform g --lang-encoding cp1250").prints("Věta -> příliš žluťoučký kůň\n");
}

#[test]
fn a_language_file_brings_its_includes() {
    let folder =
        Folder::new().with("more.lng", "[Language]\nInclude = calc.lng\n[Rules]\nAtom = \"pi\"");
    folder.extra("parse more.lng pi*2; --method lalr1").exits(0);
}
