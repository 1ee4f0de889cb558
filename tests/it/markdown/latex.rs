use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use fastrand::Rng;

use super::{LATEX, jumble, translate};
use crate::support::{Folder, root};
use crate::tex::{compile_in, inspect, joined, parts};

fn files_in(folder: &str) -> Vec<PathBuf> {
    fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[track_caller]
fn compile(folder: Folder, documents: impl IntoIterator<Item = String>) -> Folder {
    compile_in(folder, &joined(documents.into_iter().map(|it| translate(&LATEX, &it))))
}

/// The rules, tokens and templates that these language files define.
fn names(files: impl Iterator<Item = PathBuf>) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for text in files.map(|file| fs::read_to_string(file).unwrap()) {
        let mut section = "";
        for line in text.lines() {
            let name = line.split(|it: char| !it.is_alphanumeric() && it != '-').next().unwrap();
            if line.starts_with('[') && line.ends_with(']') {
                section = line;
            } else if ["[Rules]", "[Tokens]", "[Templates]"].contains(&section)
                && !name.is_empty()
                && line.contains(" = ")
            {
                names.insert(format!("{section} {name}"));
            }
        }
    }
    names
}

/// A second definition would silently add to the first, or replace it.
#[test]
fn the_grammar_and_the_writer_share_no_name() {
    let named = |folder, part: &'static str| {
        let has_part =
            move |file: &PathBuf| file.file_name().unwrap().to_str().unwrap().contains(part);
        files_in(folder).into_iter().filter(has_part)
    };
    let grammar =
        names(named("examples/md2html", "markdown").chain(named("examples/md2xml", "markdown")));
    let writer =
        names(named("examples/wiki2tex", "latex").chain(named("examples/wiki2xml", "tree-")));
    assert!(grammar.len() > 100 && writer.len() > 100);
    assert_eq!(grammar.intersection(&writer).next(), None);
}

#[test]
fn random_markup_never_becomes_a_command() {
    let mut rng = Rng::with_seed(16);
    for _ in 0..200 {
        let document =
            format!("---\ntitle: \\input{{x}}\nauthor: \\def\n---\n{}", jumble(&mut rng));
        let latex = translate(&LATEX, &document);
        for command in ["\\input", "\\def", "^^"] {
            assert!(!parts(&latex).1.contains(command), "{document:?}\n{}", parts(&latex).1);
        }
    }
}

#[test]
#[ignore = "needs xelatex"]
fn random_and_deep_markup_compiles() {
    let mut rng = Rng::with_seed(17);
    let deep = ["> ", "- ", "1. > ", "*a **a "].map(|mark| format!("{}a", mark.repeat(300)));
    compile(Folder::new(), (0..400).map(|_| jumble(&mut rng)).chain(deep));
}

#[test]
#[ignore = "needs xelatex and pdftotext"]
fn long_lines_of_code_stay_on_the_page() {
    let code = format!("{} {}end", "x".repeat(3000), "{a} ".repeat(500));
    let folder = compile(Folder::new(), [format!("```\n{code}\n```\n\n`{code}`")]);
    assert!(!folder.read("page.log").contains("Overfull \\hbox"));
    assert_eq!(inspect(&folder, "pdftotext", ["page.pdf", "-"]).matches('x').count(), 6000);
}

#[test]
#[ignore = "needs xelatex and pdfimages"]
fn only_a_picture_under_the_documents_folder_is_included() {
    let picture = include_bytes!("../../data/wiki/square.png");
    let folder = Folder::new()
        .with("images/a b.png", picture)
        .with("text.png", "no picture")
        .with("cut.png", &picture[..50])
        .with("cut.pdf", "%PDF-1.4");
    let absolute = folder.path("images/a b.png").display().to_string();
    let names = ["images/a%20b.png?raw=1", "text.png", "cut.png", "cut.pdf", "none.png", &absolute];
    let folder = compile(folder, names.map(|name| format!("![shown](<{name}>)")));
    let list = inspect(&folder, "pdfimages", ["-list", "page.pdf"]);
    assert_eq!(list.lines().filter(|line| line.contains(" image ")).count(), 1);
    assert_eq!(inspect(&folder, "pdftotext", ["page.pdf", "-"]).matches("shown").count(), 5);
}

#[test]
#[ignore = "needs xelatex"]
fn the_manual_compiles() {
    let pages = files_in("docs").into_iter().filter(|file| file.is_file());
    compile(Folder::new(), pages.map(|page| fs::read_to_string(page).unwrap()));
}
