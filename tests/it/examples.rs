//! The bundled examples. Their edge cases are in `tests/data/cases/example-*.txt`.

mod csv;
mod json;
mod latex;
mod lua;
mod mini;
mod pascal;
mod prolog;
mod text;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use extra::{Language, Loader, Options};
use fastrand::Rng;

fn load(name: &str) -> Language {
    Loader::new().bundled(name).unwrap()
}

/// The file `examples/NAME/STEM.*`.
fn example_file(name: &str, stem: &str) -> PathBuf {
    let folder = crate::support::root().join("examples").join(name);
    let mut files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    files.find(|file| file.file_stem().unwrap() == stem).unwrap_or_else(|| panic!("{name}/{stem}"))
}

/// Each line as a source of its own, in which `⏎` is a newline.
fn snippets(lines: &str) -> impl Iterator<Item = String> {
    lines.lines().map(|line| line.replace('⏎', "\n") + "\n")
}

/// The files with this ending that these Debian packages have installed.
fn files_of_packages(packages: &[&str], ending: &str) -> Vec<String> {
    let listing = Command::new("dpkg").arg("-L").args(packages).output().unwrap().stdout;
    let listing = String::from_utf8(listing).unwrap();
    let files = listing.lines().filter(|file| file.ends_with(ending) && Path::new(file).is_file());
    files.map(str::to_owned).collect()
}

/// Up to `most` of the pieces, drawn at random.
fn jumble(rng: &mut Rng, pieces: &[&str], most: usize) -> String {
    (0..rng.usize(..=most)).map(|_| *rng.choice(pieces).unwrap()).collect()
}

/// The text of an XML document, which must be well-formed.
#[track_caller]
fn xml_text(xml: &str) -> String {
    let document = roxmltree::Document::parse(xml).unwrap_or_else(|error| panic!("{error}\n{xml}"));
    document.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).collect()
}

/// The outside program of `exelib`.
pub fn strlen() -> String {
    built_example("strlen")
}

/// Builds a program, which `cargo test --test it` does not.
pub fn built_example(name: &str) -> String {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--example", name, "--message-format", "json"]);
    let built = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    let messages = serde_json::Deserializer::from_slice(&built.stdout).into_iter();
    let mut messages = messages.map(Result::<serde_json::Value, _>::unwrap);
    let path = messages.find_map(|message| Some(message["executable"].as_str()?.to_owned()));
    path.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&built.stderr)))
}

#[test]
fn every_source_gives_its_target() {
    assert!(extra::bundled().count() >= 11);
    for example in extra::bundled() {
        let name = example.name();
        let options = match name {
            "exelib" => Options::new().allow_exec(true).set("program", &strlen()),
            _ => Options::new(),
        };
        let wanted = fs::read_to_string(example_file(name, "target")).unwrap();
        for language in [load(name), Loader::new().file(example_file(name, name)).unwrap()] {
            assert_eq!(language.diagnostics(), [], "{name}");
            let (source, mut target) = (example.sample().as_bytes(), Vec::new());
            let outcome = language.translate_with(&options, source, &mut target, |_| {});
            outcome.unwrap_or_else(|error| panic!("{name}: {error}"));
            assert_eq!(String::from_utf8(target).unwrap(), wanted, "{name}");
        }
    }
}

#[test]
fn every_example_has_a_summary_and_is_listed() {
    let readme = include_str!("../../examples/README.md");
    for example in extra::bundled() {
        assert!(example.summary().ends_with('.'), "{}", example.name());
        assert!(readme.contains(&format!("[`{}`]", example.name())), "{}", example.name());
    }
}
