use std::collections::HashSet;
use std::fs;

use extra::{Loader, Options};
use fastrand::Rng;
use roxmltree::{Document, Node};

use super::{MARKUP, XML, assert_cases, jumble, real_pages, translate};
use crate::support::{Folder, Run};

const ELEMENTS: &str = "page template arg ref references math file category redirect a
    h1 h2 h3 h4 h5 h6 p b i ul ol li dl dt dd pre hr br wbr table caption tr th td
    div center blockquote span u s sup sub small code rt strong";

/// What is inside `<page>`, on one line and without the line breaks that only lay out its blocks.
fn compact(xml: &str) -> String {
    let inside = xml.strip_prefix("<page>\n").unwrap().strip_suffix("</page>\n").unwrap();
    inside.trim().replace(">\n\n<", "><").replace(">\n<", "><").replace('\n', "⏎")
}

#[track_caller]
fn parse(xml: &str) -> Document<'_> {
    Document::parse(xml).unwrap_or_else(|error| panic!("{error}\n{xml}"))
}

fn texts<'a>(document: &'a Document) -> impl Iterator<Item = Node<'a, 'a>> {
    document.descendants().filter(Node::is_text)
}

#[test]
fn every_rule_gives_its_xml() {
    assert_cases(include_str!("../../data/wiki/xml.txt"), |page| {
        let xml = translate(&XML, page);
        parse(&xml);
        compact(&xml)
    });
}

fn expanded(page: &str) -> String {
    let mut xml = Vec::new();
    let options = Options::new().set("expand", "1");
    XML.translate_with(&options, page.as_bytes(), &mut xml, |_| {}).unwrap();
    String::from_utf8(xml).unwrap()
}

#[test]
fn every_expanded_case_gives_its_xml() {
    assert_cases(include_str!("../../data/wiki/expanded.txt"), |page| compact(&expanded(page)));
}

#[test]
fn a_page_cannot_forge_a_marked_call() {
    let page = "\u{1}a\u{2}\u{2}b\u{3}";
    for xml in [translate(&XML, page), expanded(page)] {
        assert!(!xml.contains("<template"), "{xml}");
    }
}

#[test]
fn random_markup_gives_well_formed_xml_of_known_elements() {
    let mut rng = Rng::with_seed(4);
    for round in 0..500 {
        let page = jumble(&mut rng, MARKUP, 60);
        let xml = if round % 4 == 0 { expanded(&page) } else { translate(&XML, &page) };
        for element in parse(&xml).descendants().filter(Node::is_element) {
            let name = element.tag_name().name();
            assert!(ELEMENTS.split_whitespace().any(|known| known == name), "{page:?}\n{xml}");
            assert!(!element.has_attribute("onclick"), "{page:?}\n{xml}");
        }
    }
}

#[test]
fn any_text_in_nowiki_comes_out_as_it_went_in() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..100 {
        let text = jumble(&mut rng, MARKUP, 30).replace("</nowiki>", "");
        let xml = translate(&XML, &format!("<nowiki>{}</nowiki>", text.replace('&', "&amp;")));
        let shown: String = texts(&parse(&xml)).filter_map(|node| node.text()).collect();
        assert_eq!(shown, format!("\n{text}\n"));
    }
}

/// Quadratic time would never finish.
#[test]
fn a_hundred_thousand_unclosed_openers_are_text() {
    for (opener, shown) in [("[[", "[["), ("{{", "{{"), ("<ref>", "&lt;ref&gt;")] {
        let xml = translate(&XML, &opener.repeat(100_000));
        assert!(compact(&xml) == format!("<p>{}</p>", shown.repeat(100_000)), "{opener}");
    }
}

#[test]
fn a_hundred_thousand_unclosed_tables_close_at_the_end() {
    let xml = translate(&XML, &"{|\n|".repeat(100_000).replace("|{", "|\n{"));
    assert_eq!(xml.matches("<table>").count(), 100_000);
    assert_eq!(xml.matches("</table>").count(), 100_000);
}

#[test]
fn control_characters_are_replaced() {
    let xml = translate(&XML, "a\0b\u{ffff}<span title=\"\u{1}\">c</span>");
    assert_eq!(compact(&xml), "<p>a\u{fffd}b\u{fffd}<span title=\"\u{fffd}\">c</span></p>");
}

#[test]
fn an_including_file_adds_names_and_changes_the_output() {
    let language = "[Language]\nInclude = wiki2xml.lng\n[Maps]\nnamespace[tagged] = category\n\
                    [Templates]\nlink(page, label) = `<link to=\"${page}\">${label}</link>`";
    let xml = translate(&Loader::new().text("own.lng", language).unwrap(), "[[a|b]][[Tagged:c]]");
    assert_eq!(compact(&xml), r#"<p><link to="a">b</link><category name="c"/></p>"#);
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|next: char| !next.is_alphabetic()).filter(|word| word.len() > 3)
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn real_pages_keep_their_words_and_show_no_markup() {
    for path in real_pages() {
        let page = fs::read_to_string(&path).unwrap();
        let xml = translate(&XML, &page);
        let folder = Folder::new().with("page.xml", &xml);
        Run::from(folder.command("xmllint").args(["--noout", "page.xml"]).output().unwrap())
            .exits(0)
            .says_nothing();

        let kept: HashSet<_> = words(&xml).collect();
        let uncommented = page.split("<!--").map(|part| part.rsplit("-->").next().unwrap());
        let wanted: Vec<_> = uncommented.flat_map(words).collect();
        let lost: Vec<_> = wanted.iter().filter(|word| !kept.contains(*word)).collect();
        // Namespaces, entities' names and files' options are markup, and rightly go.
        assert!(lost.len() * 20 < wanted.len(), "{} lost {lost:?}", path.display());

        let document = parse(&xml);
        let is_verbatim = |node: Node| ["math", "pre", "code"].contains(&node.tag_name().name());
        let shown = texts(&document).filter(|node| !node.ancestors().any(is_verbatim));
        // MediaWiki too shows the link after `[[[` as text.
        for text in shown.filter_map(|node| node.text()).filter(|text| !text.contains("[[[")) {
            for markup in ["[[", "]]", "{{", "}}", "''", "\n{|", "\n|", "\n==", "<ref", "<#"] {
                assert!(!text.contains(markup), "{} shows {text:?}", path.display());
            }
        }
    }
}

#[test]
fn a_file_that_is_included_on_a_condition_is_read_only_by_a_run_that_needs_it() {
    let folder = Folder::new()
        .with("a.lng", "[Language]\nInclude = missing.lng if b c\n[Rules]\nS = `ran${@c}`")
        .with("outer.lng", "[Language]\nInclude = a.lng")
        .with("in.txt", "");
    assert_eq!(folder.extra("-q a.lng in.txt").exits(0).stdout, "ran0");
    for arguments in ["-q a.lng in.txt --set c=1", "-q outer.lng in.txt", "check a.lng"] {
        assert!(folder.extra(arguments).stderr.contains("missing.lng"), "{arguments}");
    }
}
