//! `text2xml` on any text.

use fastrand::Rng;

use super::{jumble, load, xml_text};

const TEXT: &[&str] = &["word", "ž", "1", " ", "\t", "\n", "\n\n", "\r", "&", "&amp;", "\"", "]]>"];

#[rustfmt::skip]
const MARKUP: &[&str] = &[
    "<", ">", "<>", "<a>", "<A4>", "</a>", "<a b>", "<a:b>", "<1>", "<é>", "<ª>", "<<a>>", "<!--",
    "<?", "/", "\0", "\x0c", "\u{fffe}", "\u{a0}",
];

#[test]
fn any_text_is_well_formed() {
    let (language, mut rng) = (load("text2xml"), Rng::with_seed(1));
    let pieces = [TEXT, MARKUP].concat();
    for _ in 0..1000 {
        let source = jumble(&mut rng, &pieces, 12);
        let xml = language.translate_str(&source).unwrap_or_else(|_| panic!("{source:?}"));
        assert_eq!(xml_text(&xml).matches("word").count(), source.matches("word").count());
    }
}

#[test]
fn text_without_tags_keeps_its_words() {
    let (language, mut rng) = (load("text2xml"), Rng::with_seed(2));
    for _ in 0..500 {
        let source = jumble(&mut rng, TEXT, 20);
        let text = xml_text(&language.translate_str(&source).unwrap());
        assert!(text.split_whitespace().eq(source.split_whitespace()), "{source:?}");
    }
}

#[test]
fn every_letter_makes_a_name_or_stays_text() {
    let letters = ('\u{80}'..='\u{3100}').chain('\u{f8f0}'..='\u{10100}');
    let source: String = letters.map(|letter| format!("<{letter}>x")).collect();
    let text = xml_text(&load("text2xml").translate_str(&source).unwrap());
    assert_eq!(text.matches('x').count(), source.matches('x').count());
}
