//! `json2xml`, against `serde_json` as the judge of RFC 8259.

use fastrand::Rng;
use serde::de::IgnoredAny;

use super::{jumble, load, xml_text};

#[rustfmt::skip]
const FAULTS: &[&str] = &[
    "", "[", "]", "{", "}", ",", ":", "\"", "'", "\\", "\\u", "\\x41", "\\uD800", "0", "1", "-", "+",
    ".", "e", "E", "x", "_", "true", "NaN", "/**/", " ", "\t", "\n", "\r", "\0", "\x0b", "\x0c",
    "\x1f", "\x7f", "\u{85}", "\u{a0}", "\u{2028}", "\u{2060}", "\u{ffff}", "１",
];

fn string(rng: &mut Rng) -> String {
    let pieces = ["a", "é", "<&]]>", "\\\"", "\\\\", "\\/", "\\b", "\\u0000", "\\udc1f", "\\uD83D"];
    format!("\"{}\"", jumble(rng, &pieces, 3))
}

fn value(rng: &mut Rng, depth: usize) -> String {
    let count = rng.usize(..3);
    let member = |rng: &mut Rng| format!("{} :{}", string(rng), value(rng, depth - 1));
    let scalars = ["0", "-0", "12", "1.50", "1e999", "-2.0E-7", "true", "false", "null"];
    match rng.usize(..if depth == 0 { 2 } else { 4 }) {
        0 => rng.choice(scalars).unwrap().to_owned(),
        1 => string(rng),
        2 => format!("[{}]", Vec::from_iter((0..count).map(|_| value(rng, depth - 1))).join(",")),
        _ => format!("{{{}}}", Vec::from_iter((0..count).map(|_| member(rng))).join(",\r\n")),
    }
}

#[test]
fn accepts_what_serde_json_does() {
    let (language, mut rng, mut verdicts) = (load("json2xml"), Rng::with_seed(8259), [0, 0]);
    for _ in 0..3000 {
        let mut source = value(&mut rng, 3);
        let start = source.floor_char_boundary(rng.usize(..=source.len()));
        let end = source.ceil_char_boundary(start + rng.usize(..2));
        source.replace_range(start..end, rng.choice(FAULTS).unwrap());
        let is_json = serde_json::from_str::<IgnoredAny>(&source).is_ok();
        let well_formed = language.translate_str(&source).map(|xml| xml_text(&xml));
        assert_eq!(well_formed.is_ok(), is_json, "{source:?}");
        verdicts[usize::from(is_json)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}

#[test]
fn an_xml_reader_gets_the_same_string() {
    let text = " a\tb\r\nc\rd <&> ]]> \"' \\ \u{85}\u{2028}🐟 ";
    let xml = load("json2xml").translate_str(&serde_json::json!({ text: text }).to_string());
    let xml = xml.unwrap();
    let document = roxmltree::Document::parse(&xml).unwrap();
    assert_eq!(document.descendants().find_map(|node| node.attribute("name")), Some(text));
    assert_eq!(xml_text(&xml), text);
}

#[test]
fn takes_a_byte_order_mark_and_refuses_bad_bytes() {
    let language = load("json2xml");
    let accepts = |source: &[u8]| language.translate(source, std::io::sink()).is_ok();
    assert!(accepts(b"\xef\xbb\xbf{}"));
    let faulty: [&[u8]; 6] = [
        b"\xef\xbb\xbf",
        b"\xef\xbb\xbf\xef\xbb\xbf1",
        b"\xef\xbb{}",
        b"\"\xed\xa0\x80\"",
        b"\"\xc0\xaf\"",
        b"123\0",
    ];
    for source in faulty {
        assert!(!accepts(source), "{source:?}");
    }
}

#[test]
fn nests_to_any_depth() {
    let (language, depth) = (load("json2xml"), 100_000);
    let open = "[{\"\":".repeat(depth);
    let xml = language.translate_str(&format!("{open}0{}", "}]".repeat(depth))).unwrap();
    assert_eq!(xml.matches("</member></object></array>").count(), depth);
    assert_eq!(language.translate_str(&open).unwrap_err().diagnostics()[0].code(), "E303");
}
