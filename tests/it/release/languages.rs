//! Users' copies of the bundled languages, and their files that include a bundled one.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use extra::{Loader, Options};

use super::{data, entries, name, read};
use crate::support::Folder;
use crate::tex::{compile, inspect};

/// The file `STEM.*` of a frozen language.
fn frozen(language: &str, stem: &str) -> PathBuf {
    let files = entries(&data("languages").join(language));
    files.into_iter().find(|file| file.file_stem().unwrap() == stem).unwrap()
}

#[track_caller]
fn translate(language: &Path, options: &Options, source: &str) -> String {
    let mut target = Vec::new();
    let run = Loader::new().file(language).and_then(|language| {
        assert!(language.diagnostics().iter().all(|found| !found.is_error()));
        language.translate_with(options, source.as_bytes(), &mut target, |_| {})
    });
    assert_eq!(run.unwrap_or_else(|error| panic!("{}: {error}", language.display())).errors, 0);
    String::from_utf8(target).unwrap()
}

#[test]
fn a_copy_with_its_includes_gives_its_target() {
    let folders = entries(&data("languages"));
    assert_eq!(folders.len(), 13);
    for name in folders.iter().map(|folder| name(folder)) {
        let options = match name {
            "exelib" => Options::new().allow_exec(true).set("program", &crate::examples::strlen()),
            _ => Options::new(),
        };
        let target = translate(&frozen(name, name), &options, &read(frozen(name, "source")));
        assert_eq!(target, read(frozen(name, "target")), "{name}");
    }
}

/// `extra show` prints one file, so such a copy includes what is bundled today. That may write
/// another target, but with the same content.
#[test]
fn a_copy_without_its_includes_takes_the_bundled_ones() {
    for (language, file, source, wanted) in [
        ("extpaspp", "extpaspp", "program p; begin end.", "<span class=\"keyword\">begin</span>"),
        ("wiki2xml", "wiki2xml", "* [[A|''b'']]", "<li><a page=\"A\"><i>b</i></a></li>"),
        ("wiki2xml", "wiki", "* [[A|''b'']]", "<li><a page=\"A\"><i>b</i></a></li>"),
        ("wiki2tex", "wiki2tex", "* [[A|b]]", "\\wikilink{A}{b}"),
    ] {
        let folder = Folder::new().with("mine/copy.lng", read(frozen(language, file)));
        let run = |source: &str| translate(&folder.path("mine/copy.lng"), &Options::new(), source);
        assert!(run(source).contains(wanted), "{file}: no {wanted} in {}", run(source));
        run(&read(frozen(language, "source")));
    }
}

#[test]
fn every_file_is_still_bundled() {
    let files = entries(&data("languages")).into_iter().flat_map(|folder| entries(&folder));
    for file in files.filter(|file| file.extension().unwrap() == "lng") {
        assert!(extra::bundled_file(name(&file)).is_some(), "{}", name(&file));
    }
    for folder in entries(&data("languages")) {
        assert!(extra::bundled().any(|it| it.name() == name(&folder)), "{}", name(&folder));
    }
}

/// A case of `including.txt`, whose head tells of its parts.
struct Including {
    title: String,
    parts: BTreeMap<String, String>,
}

impl Including {
    fn all() -> Vec<Self> {
        let mut include = String::new();
        let case = |text: &str| {
            let mut parts = text.split("\n--- ");
            let title = parts.next().unwrap().to_owned();
            let parts = parts.map(|part| part.split_once('\n').unwrap());
            let mut parts: BTreeMap<_, _> =
                parts.map(|(name, text)| (name.to_owned(), text.trim_end().to_owned())).collect();
            include = parts.entry("include".into()).or_insert(include.clone()).clone();
            Self { title, parts }
        };
        read(data("including.txt")).split("\n=== ").skip(1).map(case).collect()
    }

    fn lines(&self, part: &str) -> impl Iterator<Item = &str> {
        self.parts.get(part).into_iter().flat_map(|text| text.lines())
    }

    fn target(&self) -> String {
        let (include, rest) = (&self.parts["include"], &self.parts["language"]);
        let folder =
            Folder::new().with("mine.lng", format!("[Language]\nInclude = {include}\n{rest}\n"));
        translate(&folder.path("mine.lng"), &Options::new(), &self.parts["source"])
    }
}

#[test]
fn an_including_file_has_its_effect() {
    let mut faults = Vec::new();
    for case in Including::all() {
        assert!(case.lines("holds").count() > 0, "{} expects nothing", case.title);
        let target = case.target();
        let missing = case.lines("holds").filter(|line| !target.contains(line));
        let left_over = case.lines("lacks").filter(|line| target.contains(line));
        let wrong: Vec<_> = missing.chain(left_over).collect();
        if !wrong.is_empty() {
            let body = target.rsplit("\\begin{document}").next().unwrap();
            faults.push(format!("=== {}: {wrong:?} in\n{body}", case.title));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs xelatex and pdftotext"]
fn a_redefined_macro_shows_in_the_pdf() {
    let mut cases = Including::all();
    cases.retain(|case| case.parts.contains_key("prints"));
    assert!(!cases.is_empty());
    for case in cases {
        let printed = inspect(&compile(&case.target()), "pdftotext", ["page.pdf", "-"]);
        let squeezed = |text: &str| text.split_whitespace().collect::<String>();
        for line in case.lines("prints") {
            assert!(squeezed(&printed).contains(&squeezed(line)), "no {line} in {printed}");
        }
    }
}
