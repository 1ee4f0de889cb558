//! Input that is far too big to write as a case gets a short refusal.

use extra::{Error, Loader};

use crate::cases::code_and_place;
use crate::support::CALCULATOR;

const MANY: usize = 5000;

fn numbered(line: impl Fn(usize) -> String) -> String {
    (0..MANY).map(line).collect()
}

fn refusal(language: &str, source: &str) -> Error {
    let language = Loader::new().text("test.lng", language);
    language.and_then(|language| language.translate_str(source)).unwrap_err()
}

fn places(error: &Error) -> Vec<String> {
    error.diagnostics().iter().map(code_and_place).collect()
}

#[test]
fn reading_a_language_stops_after_a_hundred_errors() {
    let recovering = "[Language]\nErrorRecovery = Yes\n[Rules]\nS =\n";
    let chain = numbered(|index| format!("A{index} = B{index}\n"));
    for (text, first, stop) in [
        ("[Nothing]\n".repeat(MANY), "E101 1:1", "101:1"),
        (format!("[Rules]\n{}", "A = ?\n".repeat(MANY)), "E103 2:5", "102:5"),
        (format!("[Rules]\nS = {}", "unknown ".repeat(MANY)), "E201 2:5", "2:805"),
        (format!("[Rules]\nS = `{}`", "${unknown()}".repeat(MANY)), "E201 2:8", "2:1208"),
        (format!("[Rules]\n{chain}"), "E201 2:6", "102:8"),
        (format!("[Productions]\nS ::= {}", "(unknown)".repeat(MANY)), "E201 2:1", "2:899"),
        (format!("{recovering}{}", "A = B\n".repeat(MANY)), "E201 5:5", "105:5"),
    ] {
        let error = refusal(&text, "");
        let (last, errors) = error.diagnostics().split_last().unwrap();
        assert_eq!((errors.len(), code_and_place(&errors[0])), (100, first.into()), "{text:.40}");
        assert!(errors.iter().all(|found| first.starts_with(found.code())), "{text:.40}");
        assert_eq!(code_and_place(last), format!("E005 {stop}"), "{text:.40}");
        assert!(last.message().contains("the limit of 100 errors"), "{last}");
    }
}

#[test]
fn a_fault_that_repeats_in_one_group_or_action_is_told_once() {
    for (rule, wanted) in [
        (format!("({})", "| ".repeat(MANY)), "E202 2:6"),
        (format!("{{ {} }}", "jmp nowhere; ".repeat(MANY)), "E201 2:11"),
    ] {
        assert_eq!(places(&refusal(&format!("[Rules]\nS = {rule}"), "")), [wanted]);
    }
}

#[test]
fn uses_of_rules_with_parameters_that_double_are_refused_once() {
    let rules: String = (0..40)
        .map(|index| format!("A{index}[X] = A{0}[(\"a\" X)] A{0}[(\"b\" X)]\n", index + 1))
        .collect();
    let error = refusal(&format!("[Rules]\nS = A0[\"c\"]\n{rules}A40[X] = X"), "");
    assert_eq!(error.diagnostics().len(), 1, "{error}");
    assert!(error.to_string().contains("grow without end"), "{error}");
}

#[test]
fn an_error_in_a_long_line_shows_only_its_surroundings() {
    let (long, sum) = ("a".repeat(100_000), "1+".repeat(50_000));
    let macros = "[Tokens]\nq = /'.*'/ string\n[Rules]\nS = r:q { locdef; defrule $r; locuse }";
    let token = format!("[Tokens]\n{long} = /a/\n[Rules]\n");
    for (language, source, wanted) in [
        (CALCULATOR.to_owned(), &*format!("{sum}?{sum}"), "E301 1:100001"),
        (CALCULATOR.to_owned(), &format!("1 {long}"), "E303 1:3"),
        (CALCULATOR.to_owned(), &"1".repeat(100_000), "E302 1:1"),
        (macros.to_owned(), &format!("'S = `{long}` Unknown'"), "E201 1:100009"),
        (format!("[Rules]\nS = \"{long}\" ?? \"{long}\""), "", "E103 2:100009"),
        (format!("[Rules]\n{long} = A | `x` A\nA = \"a\""), "", "E204 2:100008"),
        (format!("[Rules]\nS = {long}\n{long} = S"), "", "E205 3:100004"),
        (format!("[Rules]\nS = \"a\" {long}\n{long} = {long} \"a\""), "a", "E304 1:1"),
        (format!("{token}S = {long} | `x` {long}"), "", "E204 4:100008"),
        (format!("{token}S = \"b\""), "a", "E303 1:1"),
    ] {
        let error = refusal(&language, source);
        assert_eq!(places(&error), [wanted]);
        assert!(error.to_string().len() < 4000, "{wanted}: {:.4000}", error.to_string());
    }
}
