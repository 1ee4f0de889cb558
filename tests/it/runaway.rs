//! Input that is far too big to write as a case gets a short refusal.

use extra::{Error, Loader};

use crate::support::CALCULATOR;

const MANY: usize = 5000;

fn numbered(line: impl Fn(usize) -> String) -> String {
    (0..MANY).map(line).collect()
}

fn refusal(language: &str, source: &str) -> Error {
    let language = Loader::new().text("test.lng", language);
    language.and_then(|language| language.translate_str(source)).unwrap_err()
}

#[test]
fn reading_a_language_stops_after_a_hundred_errors() {
    for text in [
        "[Nothing]\n".repeat(MANY),
        format!("[Rules]\n{}", "A = ?\n".repeat(MANY)),
        format!("[Rules]\nS = {}", "unknown ".repeat(MANY)),
        format!("[Rules]\nS = ({})", "| ".repeat(MANY)),
        format!("[Rules]\nS = {{ {} }}", "jmp nowhere; ".repeat(MANY)),
        format!("[Rules]\nS = `{}`", "${unknown()}".repeat(MANY)),
        format!("[Rules]\n{}", numbered(|index| format!("A{index} = B{index}\n"))),
        format!("[Productions]\nS ::= {}", "(unknown)".repeat(MANY)),
        format!("[Language]\nErrorRecovery = Yes\n[Rules]\nS =\n{}", "A = B\n".repeat(MANY)),
    ] {
        let error = refusal(&text, "");
        let (count, last) = (error.diagnostics().len(), error.diagnostics().last().unwrap());
        let is_cut = count == 101 && last.message().contains("the limit of 100 errors");
        assert!(count == 1 || is_cut, "{count} errors, up to {last}");
    }
}

#[test]
fn an_error_in_a_long_line_shows_only_its_surroundings() {
    let (long, sum) = ("a".repeat(100_000), "1+".repeat(50_000));
    let macros = "[Tokens]\nq = /'.*'/ string\n[Rules]\nS = r:q { locdef; defrule $r; locuse }";
    for (language, source, place) in [
        (CALCULATOR.to_owned(), format!("{sum}?{sum}"), ":1:100001"),
        (CALCULATOR.to_owned(), format!("1 {long}"), ":1:3"),
        (CALCULATOR.to_owned(), "1".repeat(100_000), ":1:1"),
        (macros.to_owned(), format!("'S = `{long}` Unknown'"), ":1:100009"),
        (format!("[Rules]\nS = \"{long}\" ?? \"{long}\""), String::new(), ":2:100009"),
        (format!("[Rules]\n{long} = A | `x` A\nA = \"a\""), String::new(), ":2:"),
        (format!("[Rules]\nS = {long}\n{long} = S"), String::new(), "E205"),
        (format!("[Rules]\nS = \"a\" {long}\n{long} = {long} \"a\""), "a".to_owned(), "E304"),
        (format!("[Tokens]\n{long} = /a/\n[Rules]\nS = {long} | `x` {long}"), String::new(), ":4:"),
        (format!("[Tokens]\n{long} = /a/\n[Rules]\nS = \"b\""), "a".to_owned(), ":1:1"),
    ] {
        let shown = refusal(&language, &source).to_string();
        assert!(shown.len() < 4000 && shown.contains(place), "{place} in {shown:.4000}");
    }
}
