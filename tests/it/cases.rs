//! Tests as data: every case in `tests/data/cases/`, run through the library.
//!
//! A file holds any number of cases. Each part runs to the next `---` or `===` line, without its
//! last newline, and `⏎` and `␣` in it stand for a newline and a space:
//!
//! ```text
//! === what the case shows
//! --- language        the language file; it stays for the later cases of the file
//! --- with            more of the language file, for this case alone
//! --- options         one a line: `tree json`, `tree xml`, `set NAME VALUE`, `import-dir DIR`,
//!                     `keep-going`, or a limit: `max-depth 5`
//! --- source
//! --- target          the whole translation
//! --- debug           lines that the pragmas must print
//! --- error E303 1:5  each error and warning in order, with lines that its display must hold
//! ```

use std::collections::BTreeSet;
use std::io::Read;

use extra::{Diagnostic, Language, Limit, Limits, Loader, Notice, Options, TreeFormat};

#[derive(Default, Clone)]
pub struct Case {
    name: String,
    language: String,
    with: String,
    pub options: String,
    pub source: String,
    target: Option<String>,
    debug: String,
    /// The code and place, and the lines.
    pub diagnostics: Vec<(String, String)>,
}

fn parse(file_name: &str, file: &str) -> Vec<Case> {
    let mut parts = Vec::<(&str, Vec<&str>)>::new();
    for line in file.lines() {
        match parts.last_mut() {
            _ if line.starts_with("=== ") || line.starts_with("--- ") => {
                parts.push((line, Vec::new()))
            }
            Some((_, lines)) => lines.push(line),
            None => {}
        }
    }
    let mut cases = Vec::<Case>::new();
    for (header, lines) in parts {
        let text = lines.join("\n").trim_end_matches('\n').replace('⏎', "\n").replace('␣', " ");
        if let Some(name) = header.strip_prefix("=== ") {
            let language = cases.last().map(|last| last.language.clone()).unwrap_or_default();
            cases.push(Case { name: format!("{file_name}: {name}"), language, ..Case::default() });
            continue;
        }
        let case = cases.last_mut().unwrap();
        match header[4..].split_once(' ').unwrap_or((&header[4..], "")) {
            ("language", _) => case.language = text,
            ("with", _) => case.with = format!("\n{text}"),
            ("options", _) => case.options = text,
            ("source", _) => case.source = text,
            ("target", _) => case.target = Some(text),
            ("debug", _) => case.debug = text,
            ("error" | "warning", at) => case.diagnostics.push((at.to_owned(), text)),
            _ => panic!("unknown part {header:?}"),
        }
    }
    assert!(!cases.is_empty(), "{file_name} has no cases");
    cases
}

pub fn read(path: &str) -> String {
    std::fs::read_to_string(crate::support::root().join(path)).unwrap()
}

pub fn all_cases() -> Vec<Case> {
    let folder = crate::support::root().join("tests/data/cases");
    let names = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    let names: BTreeSet<_> = names.map(|name| name.into_string().unwrap()).collect();
    names.iter().flat_map(|name| parse(name, &read(&format!("tests/data/cases/{name}")))).collect()
}

/// The paths that a run can take through the engine. All must come to the same.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Way {
    Plain,
    /// The parser takes each step by itself.
    Traced,
    /// The lexer finds every token by its definition, and the VM does every instruction by its own.
    Scanner,
    /// The source comes in reads of one to three bytes.
    Trickle,
}

impl Way {
    pub const ALL: [Self; 4] = [Self::Plain, Self::Traced, Self::Scanner, Self::Trickle];

    /// The target and the errors, without warnings.
    pub fn run(self, language: &Language, source: &str) -> Outcome {
        let mut outcome = self.run_with(language, source, Options::new());
        outcome.reported.retain(Diagnostic::is_error);
        outcome
    }

    pub fn run_with(self, language: &Language, source: &str, options: Options) -> Outcome {
        let source: Box<dyn Read> = match self {
            Self::Trickle => Box::new(Trickle(source.as_bytes())),
            _ => Box::new(source.as_bytes()),
        };
        let options = options.trace(self == Self::Traced).scans_only(self == Self::Scanner);
        let (mut target, mut outcome) = (Vec::new(), Outcome::default());
        outcome.reported.extend_from_slice(language.diagnostics());
        let result =
            language.translate_with(&options, source, &mut target, |notice| match notice {
                Notice::Diagnostic(found) => outcome.reported.push(found.clone()),
                Notice::Debug(text) | Notice::Breakpoint(text) => {
                    outcome.debug.extend([text, "\n"]);
                }
                _ => {}
            });
        match result {
            Ok(_) => outcome.target = Some(String::from_utf8(target).unwrap()),
            Err(error) => outcome.reported.extend_from_slice(error.diagnostics()),
        }
        outcome
    }
}

struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = buffer.len().min(1 + self.0.len() % 3);
        self.0.read(&mut buffer[..length])
    }
}

#[derive(Default)]
pub struct Outcome {
    /// Nothing if the run did not reach its end.
    pub target: Option<String>,
    pub reported: Vec<Diagnostic>,
    pub debug: String,
}

/// As in `E303 1:5`.
pub fn code_and_place(found: &Diagnostic) -> String {
    let place = found.place().map(|place| format!(" {}:{}", place.line(), place.column()));
    format!("{}{}", found.code(), place.unwrap_or_default())
}

impl Case {
    /// The whole language file.
    pub fn text(&self) -> String {
        self.language.clone() + &self.with
    }

    fn settings(&self) -> (Options, Limits) {
        let (mut options, mut limits) = (Options::new(), Limits::default());
        for line in self.options.lines() {
            match line.split(' ').collect::<Vec<_>>()[..] {
                ["tree", "json"] => options = options.tree(TreeFormat::Json),
                ["tree", "xml"] => options = options.tree(TreeFormat::Xml),
                ["keep-going"] => options = options.keep_going(true),
                ["set", name, value] => options = options.set(name, value),
                ["import-dir", path] => {
                    options = options.import_folder(crate::support::root().join(path));
                }
                [flag, value] => {
                    let limit = Limit::ALL.iter().find(|limit| limit.flag() == flag).unwrap();
                    limits.set(*limit, value.parse().unwrap());
                }
                _ => panic!("unknown option {line:?}"),
            }
        }
        (options.limits(limits), limits)
    }

    /// What is wrong with the outcome, if anything.
    fn check(&self) -> Option<String> {
        let Self { name, target: wanted, diagnostics, .. } = self;
        assert!(wanted.is_some() || !diagnostics.is_empty(), "{name} expects nothing");
        let fits = |(found, (at, lines)): (&Diagnostic, &(String, String))| {
            (at == found.code() || *at == code_and_place(found))
                && lines.lines().all(|line| found.to_string().contains(line))
        };
        let (options, limits) = self.settings();
        let loaded = Loader::new().limits(limits).text("test.lng", &self.text());
        Way::ALL.into_iter().find_map(|way| {
            let Outcome { target, reported, debug } = match &loaded {
                Ok(language) => way.run_with(language, &self.source, options.clone()),
                Err(error) => {
                    Outcome { reported: error.diagnostics().to_vec(), ..Outcome::default() }
                }
            };
            let passes = target == *wanted
                && reported.len() == diagnostics.len()
                && reported.iter().zip(diagnostics).all(fits)
                && self.debug.lines().all(|line| debug.contains(line));
            let reported: String = reported.iter().map(|found| format!("{found}\n")).collect();
            let debug = if self.debug.is_empty() { "" } else { &debug };
            (!passes).then(|| {
                format!(
                    "=== {name} ({way:?})\nwanted {wanted:?}\n   got {target:?}\n{reported}{debug}"
                )
            })
        })
    }
}

#[test]
fn every_case_passes() {
    let failures: Vec<_> = all_cases().iter().filter_map(Case::check).collect();
    assert!(failures.is_empty(), "{} cases failed:\n\n{}", failures.len(), failures.join("\n"));
}
