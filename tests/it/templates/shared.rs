//! Wikimedia's dumps, and MediaWiki as the judge of what they say.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use roxmltree::{Document, Node};

use super::dumps::fields;
use crate::support::{EXTRA, Folder, Run};

/// MediaWiki reads all pages in one run under this title, which is then replaced by each one's own.
const SOME_TITLE: &str = "Xqtitleqx";
/// The tags that part words, in MediaWiki's HTML and in our XML.
const BLOCKS: &str = "p div h1 h2 h3 h4 h5 h6 ul ol li dl dt dd table caption tr td th br hr pre \
                      blockquote center file ref references";

fn shared(path: &str) -> PathBuf {
    crate::support::root().join("../shared/wiki").join(path)
}

fn translate(language: &str, dump: &str) -> Run {
    let mut command = Folder::new().command(EXTRA);
    command.current_dir(shared("dumps")).args(["-q", language, dump]);
    Run::from(command.output().unwrap()).exits(0)
}

/// The id and the wikitext of each article.
fn articles(dump: &str) -> Vec<(String, String)> {
    let (file, mut xml) = (File::open(shared("dumps").join(dump)).unwrap(), String::new());
    bzip2::read::MultiBzDecoder::new(file).read_to_string(&mut xml).unwrap();
    let field = |page: Node, name| {
        let found = page.descendants().find(|it| it.has_tag_name(name));
        found.map(|it| it.text().unwrap_or_default().to_owned())
    };
    let document = Document::parse(&xml).unwrap();
    let pages = document.root_element().children();
    pages
        .filter(|&page| {
            field(page, "ns").as_deref() == Some("0") && field(page, "redirect").is_none()
        })
        .map(|page| (field(page, "id").unwrap(), field(page, "text").unwrap()))
        .collect()
}

/// The words of HTML or XML, sorted, since notes stand in other places. An element is left out if
/// its start tag `is_skipped`.
fn words(markup: &str, is_skipped: impl Fn(&str) -> bool) -> Vec<String> {
    let (mut text, mut skipped) = (String::new(), Vec::new());
    for piece in markup.split('<') {
        let (tag, after) = piece.split_once('>').unwrap_or(("", piece));
        let name = tag.trim_start_matches('/').split([' ', '/']).next().unwrap_or_default();
        if tag.starts_with('/') {
            skipped.pop_if(|open| *open == name);
        } else if !tag.ends_with('/') && skipped.first().map_or(is_skipped(tag), |&it| it == name) {
            skipped.push(name);
            text.push(' ');
        }
        text.extend(BLOCKS.split(' ').any(|block| block == name).then_some(' '));
        text.extend(skipped.is_empty().then(|| htmlize::unescape(after)));
    }
    let words = text.split(|letter: char| !letter.is_alphanumeric()).filter(|it| !it.is_empty());
    let mut words: Vec<_> = words.map(str::to_owned).collect();
    words.sort();
    words
}

#[test]
#[ignore = "needs ../shared"]
fn every_dump_gives_its_articles() {
    for (dump, count) in [
        ("enwiki.xml.bz2", 106),
        ("ltgwiki.xml.bz2", 903),
        ("elwikivoyage-multistream.xml.bz2", 16),
        ("aawiki-history.xml.xz", 1),
    ] {
        assert_eq!(fields(&translate("dump2jsonl", dump).stdout, "text").len(), count, "{dump}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn nine_calls_in_ten_have_a_meaning() {
    let articles = articles("enwiki.xml.bz2");
    let openers = articles.iter().flat_map(|(_, text)| text.split("{{").skip(1));
    let calls = openers.filter(|rest| rest.starts_with(char::is_alphabetic)).count();
    let stderr = translate("dump2xml", "enwiki.xml.bz2").stderr;
    let (before, _) = stderr.split_once(" calls of unknown templates").unwrap();
    let unknown: usize = before.rsplit(' ').next().unwrap().parse().unwrap();
    println!("{unknown} of {calls} calls are unknown");
    assert!(calls > 10_000 && unknown * 10 < calls);
}

/// The wiki is given no modules, so that a page that reaches Lua shows an error.
#[test]
#[ignore = "needs ../shared, and MediaWiki, which its script installs"]
fn articles_have_mediawikis_words() {
    let articles = articles("ltgwiki.xml.bz2");
    let mut folder = Folder::new();
    for (id, text) in &articles {
        folder = folder.with(id, format!("{text}\n__NOTOC__"));
    }
    let mediawiki = |arguments: &[&str]| {
        let mut command = folder.command(shared("mediawiki.sh").to_str().unwrap());
        command.env("WIKI", "ltg-without-lua").env("NS", "0|4|8|10|14").env("TITLE", SOME_TITLE);
        Run::from(command.env("OUT", ".").args(arguments).output().unwrap()).exits(0)
    };
    mediawiki(&["setup", "ltg"]);
    mediawiki(&["import", shared("dumps/ltgwiki.xml.bz2").to_str().unwrap()]);
    mediawiki(&Vec::from_iter(["html"].into_iter().chain(articles.iter().map(|it| &*it.0))));

    let xml = translate("dump2xml", "ltgwiki.xml.bz2").stdout;
    let (mut compared, mut differing) = (0, Vec::new());
    for page in Document::parse(&xml).unwrap().root_element().children().filter(Node::is_element) {
        let (id, title) = (page.attribute("id").unwrap(), page.attribute("title").unwrap());
        let html = folder.read(&format!("{id}.html")).replace(SOME_TITLE, title);
        let lacks_template = html.contains("navā)\">Taiss:");
        if html.contains("scribunto-error") || lacks_template {
            continue;
        }
        // The wiki has no files, so a picture in the text shows its name where ours has its caption.
        let is_added = |tag: &str| {
            ["href=\"/wiki/Fails:", "class=\"reference\"", "mw-cite-backlink"]
                .iter()
                .any(|it| tag.contains(it))
        };
        let is_picture = |tag: &str| tag.starts_with("file ") && !tag.contains("format=\"thumb\"");
        compared += 1;
        if words(&html, is_added) != words(&xml[page.range()], is_picture) {
            differing.push(title.to_owned());
        }
    }
    println!("{} of {compared} articles differ: {differing:?}", differing.len());
    assert!(compared > 700 && differing.len() * 20 <= compared);
}
