//! `md2html`, `md2xml` and `md2tex`. The cases are in `tests/data/markdown/`, where `⏎`, `␣` and `⇥`
//! stand for a newline, a space and a tab.

mod forms;
mod hostile;
mod latex;
mod peers;

use std::sync::LazyLock;

use extra::{Language, Loader, Options};
use fastrand::Rng;

static HTML: LazyLock<Language> = LazyLock::new(|| Loader::new().bundled("md2html").unwrap());
static XML: LazyLock<Language> = LazyLock::new(|| Loader::new().bundled("md2xml").unwrap());
static LATEX: LazyLock<Language> = LazyLock::new(|| Loader::new().bundled("md2tex").unwrap());

const HTML_CASES: &str = include_str!("../data/markdown/html.txt");
const XML_CASES: &str = include_str!("../data/markdown/xml.txt");

#[track_caller]
fn translate_with(language: &Language, options: &Options, document: &str) -> String {
    let mut target = Vec::new();
    let outcome = language.translate_with(options, document.as_bytes(), &mut target, |_| {});
    outcome.unwrap_or_else(|error| panic!("{error}\n{document:.2000}"));
    String::from_utf8(target).unwrap()
}

#[track_caller]
fn translate(language: &Language, document: &str) -> String {
    translate_with(language, &Options::new(), document)
}

/// The lines `document ⟶ result` of a file. Any other line is a heading.
fn cases(file: &str) -> Vec<(String, String)> {
    let spelt_out = |text: &str| text.replace('⏎', "\n").replace('␣', " ").replace('⇥', "\t");
    let pairs = file.lines().filter_map(|line| line.split_once(" ⟶ "));
    let cases: Vec<_> = pairs.map(|(left, right)| (spelt_out(left), spelt_out(right))).collect();
    assert!(!cases.is_empty());
    cases
}

/// Fails with all the documents that do not give what is wanted.
#[track_caller]
fn check(
    language: &Language,
    options: &Options,
    cases: impl IntoIterator<Item = (String, String)>,
) {
    let failure = |(document, wanted): (String, String)| {
        let got = translate_with(language, options, &document);
        (got != wanted).then(|| format!("{document:?}\nwanted {wanted:?}\n   got {got:?}"))
    };
    let failures: Vec<_> = cases.into_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

/// Whether a document's last line has an end makes no difference.
#[track_caller]
fn check_file(language: &Language, file: &str) {
    for end in ["", "\n", "\r\n"] {
        let ended = |(document, wanted): (String, String)| (document + end, wanted + "\n");
        check(language, &Options::new(), cases(file).into_iter().map(ended));
    }
}

/// Markup of every kind, and what would do harm in a target, in random order.
fn jumble(rng: &mut Rng) -> String {
    const FORMS: &str = "<!-- markup\ninline \"==\" t \"==\" => <mark>$t</mark> [$t]($t) ![$t](p)\n\
                         block \"::: note\" t b \":::\" => <div class=\"note\">**$t** $b</div>\n-->\n";
    const PIECES: &str = "⏎ ⏎ ⏎ ⏎⏎ ␣ ␣␣ ␣␣␣␣ ⇥ a word >␣ -␣ 1.␣ #␣ ####␣ ``` ` * ** _ ~~ [ ] ![ ](u) \
        ](javascript:u) ](<%#{}\\\\>) [^n] ⏎[^n]:␣ [x]␣ | ⏎a|b⏎-|:-:⏎ --- == ⏎:::␣note␣ ⏎:::⏎ $ $$ ^ \
        { } % & # \\ \" ' < > <script> <!-- &#0; &lt; \0 \x7f www.a.org a@b.org é \\input{x} \\def ^^5c";
    let pieces: Vec<_> = PIECES.split(' ').collect();
    let text: String = (0..rng.usize(1..40)).map(|_| *rng.choice(&pieces).unwrap()).collect();
    // Defining them takes far longer than the rest.
    let forms = if rng.u8(..8) == 0 { FORMS } else { "" };
    forms.to_owned() + &text.replace('⏎', "\n").replace('␣', " ").replace('⇥', "\t")
}

#[test]
fn every_case_gives_its_html() {
    check_file(&HTML, HTML_CASES);
}

#[test]
fn every_case_gives_its_xml() {
    check_file(&XML, XML_CASES);
}

#[test]
fn gfm_can_be_turned_off() {
    let document = "- [x] ~~a~~ www.a.org[^b]\n\nc|d\n-|-";
    let html = translate_with(&HTML, &Options::new().set("gfm", "0"), document);
    assert_eq!(html, "<ul>\n<li>[x] ~~a~~ www.a.org[^b]</li>\n</ul>\n<p>c|d\n-|-</p>\n");
}

#[test]
fn raw_html_can_be_let_through() {
    let (options, document) = (Options::new().set("html", "1"), " <div>\n*a*\n\n<b>[c](file:d)");
    let html = translate_with(&HTML, &options, document);
    assert_eq!(html, " <div>\n*a*\n<p><b><a href=\"file:d\">c</a></p>\n");
    assert!(translate_with(&XML, &options, document).contains("<p><html>&lt;b&gt;</html><a href="));
    assert!(!translate_with(&LATEX, &options, document).contains("div"));
}

#[test]
fn random_markup_gives_well_formed_and_harmless_xml_and_html() {
    let mut rng = Rng::with_seed(15);
    for _ in 0..300 {
        let document = jumble(&mut rng);
        // The only HTML that is not XML: attributes without a value.
        let html = translate(&HTML, &document).replace(" data-footnote-backref", "");
        let html = html.replace(" data-footnote-ref", "").replace(" data-footnotes", "");
        for target in [format!("<body>{html}</body>"), translate(&XML, &document)] {
            let tree = roxmltree::Document::parse(&target)
                .unwrap_or_else(|error| panic!("{error}\n{document:?}\n{target}"));
            for node in tree.descendants() {
                let address = node.attribute("href").or(node.attribute("src")).unwrap_or_default();
                assert!(!node.has_tag_name("script"), "{document:?}");
                assert!(!address.starts_with("javascript:"), "{document:?}");
            }
        }
    }
}
