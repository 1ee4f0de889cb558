//! Documents on which a simple parser takes quadratic time. The work is counted, not timed.

use extra::{Limit, Limits, Options};

use super::{HTML, translate, translate_with};

const COUNT: usize = 3000;

/// Repeated, then a word, and then repeated again.
const SHAPES: [(&str, &str); 20] = [
    ("*", "*"),
    ("*a **a ", " a** a*"),
    ("_a ", ""),
    ("a_ ", ""),
    ("*a_ ", ""),
    ("c**d ", "c* "),
    ("~a ~~b ", ""),
    ("[", "]"),
    ("[ a_", ""),
    ("[a", "](u)"),
    ("![[]()", ""),
    ("[a](<", ""),
    ("[a](b", ""),
    ("a <!--", ""),
    ("`a``", ""),
    ("[http://a", ""),
    ("> ", "\nlazy"),
    ("- ", "\n"),
    ("> 1. ", ""),
    ("[a]: b\n", "[a] "),
];

#[test]
fn the_work_is_linear() {
    let mut limits = Limits::default();
    limits.set(Limit::Work, 3000 * COUNT);
    let options = Options::new().limits(limits);
    for (opening, closing) in SHAPES {
        let document = format!("{}word{}", opening.repeat(COUNT), closing.repeat(COUNT));
        assert!(translate_with(&HTML, &options, &document).contains("word"), "{opening}");
    }
}

#[test]
fn a_short_document_cannot_expand_without_end() {
    let options = Options::new().set("max-expansion", "100000");
    let doubling = "<!-- markup inline \"{\" t \"}\" => $t$t -->\n";
    let documents = [
        format!("{doubling}{}a{}", "{".repeat(60), "}".repeat(60)),
        format!("<!-- markup inline \"@\" => {} -->\n{}", "a".repeat(999), "@".repeat(999)),
        format!("[a]: {}\n{}", "b".repeat(999), "[a] ".repeat(999)),
    ];
    for document in documents {
        let outcome = HTML.translate_with(&options, document.as_bytes(), &mut Vec::new(), |_| {});
        let error = outcome.unwrap_err();
        assert!(error.to_string().contains("the limit of 100000 characters"), "{error}");
        assert_eq!(error.diagnostics()[0].place().unwrap().line(), 1);
    }
}

#[test]
fn short_rows_are_filled_only_so_far() {
    let columns = 1000;
    let [head, delimiters, rows] = ["a|", "-|", "b\n"].map(|piece| piece.repeat(columns));
    let document = format!("{head}\n{delimiters}\n{rows}");
    assert_eq!(translate(&HTML, &document).matches("<td>").count(), columns + 500_000);
}
