use std::fs;

use super::{TEXT, assert_cases, real_pages, translate};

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
