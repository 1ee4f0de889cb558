//! `outline` and `csv2tex`: the output compiles, and the PDF shows the source's text.

use super::load;
use crate::tex::{compile, inspect};

/// Each would be markup, a ligature or an option if it were not escaped.
const SPECIAL: [&str; 12] = [
    r"\input{x}",
    "$1&2#3%4",
    "a_b^c~d",
    "}{",
    "[opt]",
    "*star",
    "<a>|b",
    "a--b---c",
    "``x''",
    "!`?`",
    r"\\",
    "žluť€",
];

fn typeset(name: &str, source: &str) -> String {
    printed(&load(name).translate_str(source).unwrap_or_else(|error| panic!("{error}")))
}

/// The text of the PDF, in which nothing may stick out of its column.
pub(super) fn printed(tex: &str) -> String {
    let folder = compile(tex);
    let log =
        String::from_utf8_lossy(&std::fs::read(folder.path("page.log")).unwrap()).into_owned();
    assert!(!log.contains("Overfull"), "{log}");
    inspect(&folder, "pdftotext", ["-layout", "page.pdf", "-"])
}

#[track_caller]
fn shows_special(text: &str, times: usize) {
    for word in SPECIAL {
        assert_eq!(text.matches(word).count(), times, "{word} in\n{text}");
    }
}

#[test]
#[ignore = "needs TeX"]
fn samples_and_empty_sources_compile() {
    for (name, word) in [("outline", "#12_345"), ("csv2tex", r"C:\parts\hinge")] {
        let sample = extra::bundled().find(|example| example.name() == name).unwrap().sample();
        assert!(typeset(name, sample).contains(word));
        assert!(!typeset(name, "").contains(char::is_alphabetic));
    }
}

#[test]
#[ignore = "needs TeX"]
fn special_characters_stay_text() {
    let outline: String = SPECIAL.map(|word| format!("{word}\n  {word}\n  - {word}\n")).concat();
    shows_special(&typeset("outline", &outline), 3);
    let csv: String = SPECIAL.map(|word| format!("{word},\"{word}\r\n\r\n{word}\"\r\n")).concat();
    shows_special(&typeset("csv2tex", &csv), 3);
}

#[test]
#[ignore = "needs TeX"]
fn a_deep_or_long_outline_loses_nothing() {
    let deep = (0..40).map(|depth| format!("{}item\n", " ".repeat(depth)));
    let source: String = deep.chain((0..3000).map(|_| "item\n".to_owned())).collect();
    assert_eq!(typeset("outline", &source).matches("item").count(), 3040);
}
