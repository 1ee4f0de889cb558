//! Runs what `README.md`, `examples/README.md` and `docs/*.md` show, and checks the output shown.
//!
//! Each page has a folder of its own, and its fenced blocks are taken in order. The words after the
//! fence say what a block is; a block of any other kind is not run, and may not hold a language.
//!
//! | fence             | the block is                                                             |
//! | ----------------- | ------------------------------------------------------------------------ |
//! | `lng [NAME]`      | the language from here on, saved as NAME or `language.lng`. It must load |
//! |                   | with no message, unless an `error` block comes before the next `source`  |
//! | `lng more`        | the same, for lines that are added at the end of the language so far     |
//! | `lng fragment`    | a part of a language, which is not run                                   |
//! | `source [NAME]`   | the source from here on, saved as NAME or `source.txt`                   |
//! | `target`          | what the language makes of the source, with exit 0                       |
//! | `error`, `warning`| stderr of that run or, with no `source` since the language, of its check |
//! | `console`         | each `$ command` is run by `sh` with `extra` on the PATH, and the lines  |
//! |                   | under it are its stdout and stderr. With none it must exit 0             |
//!
//! Runs are quiet (`-q`) except in `console`. White space at the end of a line or of the output does
//! not count, and a line that is only `...` or `…` stands for any number of lines.
#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{EXTRA, Folder, Run};

struct Block {
    line: usize,
    kind: String,
    name: Option<String>,
    text: String,
}

fn blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut lines) = (Vec::new(), (1..).zip(page.lines()));
    while let Some((line, opener)) = lines.next() {
        let info = opener.trim_start().trim_start_matches('`');
        let fence = &opener[..opener.len() - info.len()];
        if !fence.ends_with("```") || info.contains('`') {
            continue;
        }
        let margin = fence.trim_end_matches('`');
        let body = lines.by_ref().map(|(_, text)| text).take_while(|text| text.trim_end() != fence);
        let text =
            body.flat_map(|text| [text.strip_prefix(margin).unwrap_or(text), "\n"]).collect();
        let mut words = info.split_whitespace().map(str::to_owned);
        blocks.push(Block {
            line,
            kind: words.next().unwrap_or_default(),
            name: words.next(),
            text,
        });
    }
    blocks
}

fn lines_fit(shown: &[&str], actual: &[&str]) -> bool {
    match shown {
        [] => actual.is_empty(),
        ["..." | "…", rest @ ..] => {
            (0..=actual.len()).any(|skipped| lines_fit(rest, &actual[skipped..]))
        }
        [first, rest @ ..] => actual.first() == Some(first) && lines_fit(rest, &actual[1..]),
    }
}

fn compare(shown: &str, actual: &str) -> Result<(), String> {
    let [shown_lines, actual_lines] =
        [shown, actual].map(|text| text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>());
    match lines_fit(&shown_lines, &actual_lines) {
        true => Ok(()),
        false => Err(format!("the page shows\n{shown}\nbut the output is\n{actual}")),
    }
}

/// The workbench's table files have `[Rules]` too, but no `=`.
fn is_language(text: &str) -> bool {
    text.lines().any(|line| matches!(line.trim(), "[Rules]" | "[Productions]"))
        && text.contains("= ")
}

fn succeeds(run: &Run) -> Result<(), String> {
    if run.code == Some(0) { Ok(()) } else { Err(format!("{run:#?}")) }
}

/// What someone who follows a page has made so far.
struct Desk {
    folder: Folder,
    language: String,
    source: Option<String>,
}

impl Desk {
    fn run(&self) -> Run {
        self.folder.extra(&match &self.source {
            Some(source) => format!("-q {} {source}", self.language),
            None => format!("check -q {}", self.language),
        })
    }

    fn save(&self, name: &str, text: &str) -> String {
        fs::write(self.folder.path(name), text).unwrap();
        name.to_owned()
    }

    fn follow(&mut self, block: &Block, next: Option<&Block>) -> Result<(), String> {
        let Block { kind, name, text, .. } = block;
        match (kind.as_str(), name.as_deref()) {
            ("lng", Some("fragment")) => Ok(()),
            ("lng", name) => {
                self.language = match name {
                    Some("more") => {
                        self.save(&self.language, &(self.folder.read(&self.language) + text))
                    }
                    _ => self.save(name.unwrap_or("language.lng"), text),
                };
                self.source = None;
                let is_faulty = next.is_some_and(|next| matches!(&*next.kind, "error" | "warning"));
                if is_faulty { Ok(()) } else { compare("", &self.run().stderr) }
            }
            ("source", name) => {
                self.source = Some(self.save(name.unwrap_or("source.txt"), text));
                Ok(())
            }
            ("target", _) if self.source.is_none() => Err("no source since the language".into()),
            ("target", _) => {
                let run = self.run();
                succeeds(&run).and_then(|()| compare(text, &run.stdout))
            }
            ("error" | "warning", _) => compare(text, &self.run().stderr),
            ("console", _) => {
                format!("\n{text}").split("\n$ ").skip(1).try_for_each(|step| self.console(step))
            }
            // The library's page is part of the crate's documentation, so rustdoc runs these.
            ("rust", _) => Ok(()),
            _ if is_language(text) => Err("this looks like a language: open it with ```lng".into()),
            _ => Ok(()),
        }
    }

    /// A command, and on the next lines its output.
    fn console(&self, step: &str) -> Result<(), String> {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let binaries = Path::new(EXTRA).parent().unwrap().display();
        let run = self.folder.shell(&format!("PATH='{binaries}':$PATH; exec 2>&1; {command}"));
        compare(shown, &run.stdout).and(if shown.trim().is_empty() {
            succeeds(&run)
        } else {
            Ok(())
        })
    }
}

/// Each failure with its line.
fn check(page: &str) -> Vec<(usize, String)> {
    let mut desk = Desk { folder: Folder::new(), language: String::new(), source: None };
    let blocks = blocks(page);
    let failure = |(index, block): (usize, &Block)| {
        desk.follow(block, blocks.get(index + 1)).err().map(|failure| (block.line, failure))
    };
    blocks.iter().enumerate().filter_map(failure).collect()
}

#[test]
fn every_page_shows_what_happens() {
    let root = crate::support::root();
    let pages = ["", "docs", "examples"].map(|folder| fs::read_dir(root.join(folder)).unwrap());
    let pages = pages.into_iter().flatten().map(|entry| entry.unwrap().path());
    let pages: Vec<PathBuf> =
        pages.filter(|path| path.extension().is_some_and(|it| it == "md")).collect();
    assert!(!pages.is_empty());
    let mut report = String::new();
    for page in pages {
        for (line, failure) in check(&fs::read_to_string(&page).unwrap()) {
            report += &format!("{}:{line}: {failure}\n\n", page.display());
        }
    }
    assert!(report.is_empty(), "{report}");
}

#[test]
fn a_page_that_is_wrong_fails() {
    let page = [
        "```lng\n[Rules]\nA = \"a\" `b`\n```",
        "```source\na\n```",
        "```target\nb\n```",
        "```target\nc\n```",
        "```error\nerror\n...\n```",
        "```console\n$ echo a | extra -q language.lng\nb\n```",
        "```console\n$ false\n```",
        "```\n[Rules]\nA = B\n```",
        "```lng more\nA = Missing\n```",
    ];
    let lines: Vec<_> = check(&page.join("\n")).into_iter().map(|(line, _)| line).collect();
    assert_eq!(lines, [11, 14, 22, 25, 29]);
}
