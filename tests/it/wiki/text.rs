use std::fs;

use extra::Options;
use serde_json::Value;

use super::{LATEX, TEXT, assert_cases, real_pages, translate};

fn words(text: &str) -> Vec<&str> {
    text.split(|next: char| !next.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

#[test]
fn every_case_gives_its_text() {
    assert_cases(include_str!("../../data/wiki/text.txt"), |page| {
        translate(&TEXT, page).trim_end().replace('\n', "⏎").replace('\t', "⇥")
    });
}

#[test]
fn markers_start_the_items_on_request() {
    let (page, mut text) = ("*a\n*#b\n*# <li value=7>c\n*#d", Vec::new());
    let options = Options::new().set("markers", "1");
    TEXT.translate_with(&options, page.as_bytes(), &mut text, |_| {}).unwrap();
    assert_eq!(String::from_utf8(text).unwrap(), "- a\n  1. b\n  7. c\n  8. d\n");
}

/// Plain text has no notes, so the case that shows one is held against the LaTeX.
#[test]
#[ignore = "needs ../shared"]
fn the_shared_cases_have_their_visible_text() {
    let path = crate::support::root().join("../shared/wiki/cases.json");
    let cases: Vec<Value> = serde_json::from_str(&fs::read_to_string(path).unwrap()).unwrap();
    let texts = |case: &Value| {
        Some([case["input"].as_str()?, case["visible_text"].as_str()?].map(str::to_owned))
    };
    let cases: Vec<_> = cases.iter().filter_map(texts).collect();
    assert!(cases.len() >= 12);
    for [page, mut wanted] in cases {
        if let Some((before, rest)) = wanted.split_once("[1]") {
            let (after, note) = rest.rsplit_once(' ').unwrap();
            let latex = format!("{before}\\footnote[1]{{\\wikiurl{{{note}}}");
            assert!(translate(&LATEX, &page).contains(&latex), "{page:?}");
            wanted = format!("{before}{after}");
        }
        assert_eq!(Vec::from_iter(translate(&TEXT, &page).split_whitespace()).join(" "), wanted);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_pages_show_no_markup() {
    for path in real_pages() {
        let page = fs::read_to_string(&path).unwrap();
        let text = translate(&TEXT, &page);
        assert!(words(&text).len() * 10 > words(&page).len(), "{} is too short", path.display());
        for markup in ["<ref", "<#", "'''", "\n{|", "\n|-", "\n==", "&nbsp;", "\u{fffd}"] {
            assert!(!text.contains(markup), "{} shows {markup:?}", path.display());
        }
    }
}
