//! `extpas` and `extpaspp` on a program with every construct of ISO 7185.

use fastrand::Rng;

use super::{load, xml_text};

const EVERYTHING: &str = include_str!("../../data/examples/iso7185.pas");

/// The text that a browser shows.
fn shown(page: &str) -> String {
    let (start, end) = (page.find("<code>").unwrap(), page.rfind("</pre>").unwrap());
    xml_text(&page[start..end])
}

#[track_caller]
fn is_accepted_and_kept(source: &str) {
    assert_eq!(load("extpas").translate_str(source).unwrap_or_else(|error| panic!("{error}")), "");
    assert_eq!(shown(&load("extpaspp").translate_str(source).unwrap()), source);
}

#[test]
fn takes_the_whole_standard_in_any_case() {
    for source in [EVERYTHING, &EVERYTHING.to_uppercase(), &EVERYTHING.to_lowercase()] {
        is_accepted_and_kept(source);
    }
}

#[test]
fn takes_a_program_of_thousands_of_lines() {
    let block = &EVERYTHING[EVERYTHING.find("LABEL").unwrap()..EVERYTHING.rfind('.').unwrap()];
    let routines: String = (0..60).map(|n| format!("procedure p{n};\n{block};\n")).collect();
    is_accepted_and_kept(&format!("program long;\n{routines}begin end."));
}

#[test]
fn keeps_any_layout() {
    let gaps = [" ", "\t", "\n\n", " { <b>&amp; ' } ", "(* \" ž\n{ *)", "{$I+}{}", "(**)"];
    let mut rng = Rng::with_seed(7185);
    let body = &EVERYTHING[EVERYTHING.find("PROGRAM").unwrap()..];
    for _ in 0..5 {
        let lines = body.lines().flat_map(|line| [rng.choice(gaps).unwrap(), line, "\n"]);
        is_accepted_and_kept(&(lines.collect::<String>() + "{ the end }"));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn takes_the_program_of_the_thesis() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/classic/extpas-average.txt");
    is_accepted_and_kept(&std::fs::read_to_string(path).unwrap());
}
