//! The spec's examples, and real files as `cmark-gfm` translates them.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use extra::Options;

use super::{HTML, check};
use crate::support::{Run, root};

/// The examples of a spec: the extension that each needs, its Markdown and its HTML.
fn examples(spec: &str) -> Vec<(String, String, String)> {
    let text = fs::read_to_string(root().join("../shared/markdown").join(spec)).unwrap();
    let (text, fence) = (text.replace('→', "\t"), "`".repeat(32));
    let example = |text: &str| {
        let (extension, text) = text.split(&fence).next()?.split_once('\n')?;
        let (markdown, html) = text.split_once("\n.\n")?;
        Some((extension.trim().to_owned(), format!("{markdown}\n"), html.to_owned()))
    };
    text.split(&format!("{fence} example")).skip(1).map(|text| example(text).unwrap()).collect()
}

fn cmark_gfm(document: &str) -> String {
    let mut command = Command::new("cmark-gfm");
    for extension in ["table", "strikethrough", "autolink", "tasklist", "footnotes"] {
        command.args(["-e", extension]);
    }
    let output = assert_cmd::Command::from_std(command).write_stdin(document).output();
    Run::from(output.unwrap()).exits(0).stdout
}

#[track_caller]
fn check_against_cmark_gfm(documents: Vec<String>) {
    assert!(documents.len() > 10);
    let case = |document: String| (document.clone(), cmark_gfm(&document));
    check(&HTML, &Options::new(), documents.into_iter().map(case));
}

#[test]
#[ignore = "needs ../shared"]
fn all_examples_of_commonmark() {
    let examples = examples("commonmark-0.31.2.txt");
    assert_eq!(examples.len(), 652);
    let options = Options::new().set("gfm", "0").set("html", "1");
    check(&HTML, &options, examples.into_iter().map(|(_, markdown, html)| (markdown, html)));
}

#[test]
#[ignore = "needs ../shared and cmark-gfm"]
fn the_examples_of_githubs_extensions() {
    let examples = examples("gfm-0.29.txt").into_iter();
    let extended = examples.filter(|example| !["", "tagfilter"].contains(&&*example.0));
    check_against_cmark_gfm(extended.map(|example| example.1).collect());
}

#[test]
#[ignore = "needs cmark-gfm"]
fn the_readmes_of_our_crates() {
    let mut cargo = Command::new(env!("CARGO"));
    let output = cargo.args(["metadata", "--locked", "--format-version=1"]).current_dir(root());
    let metadata = Run::from(output.output().unwrap()).exits(0).stdout;
    let metadata: serde_json::Value = serde_json::from_str(&metadata).unwrap();
    let readme = |package: &serde_json::Value| {
        let manifest = PathBuf::from(package["manifest_path"].as_str()?);
        fs::read_to_string(manifest.with_file_name("README.md")).ok()
    };
    let packages = metadata["packages"].as_array().unwrap();
    check_against_cmark_gfm(packages.iter().filter_map(readme).collect());
}
