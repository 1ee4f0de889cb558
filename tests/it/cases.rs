//! Tests as data: every case in `tests/data/cases/`, run through the library.
//!
//! A file holds any number of cases. Each part runs to the next `---` or `===` line, without its
//! last newline, and `⏎` and `␣` in it stand for a newline and a space:
//!
//! ```text
//! === what the case shows
//! --- language        the language file; it stays for the later cases of the file
//! --- source
//! --- target          the whole translation
//! --- error E303 1:5  each error and warning in order, with lines that its display must hold
//! ```

use std::path::Path;

use extra::{Diagnostic, Loader, Notice, Options};

#[derive(Default, Clone)]
struct Case {
    name: String,
    language: String,
    source: String,
    target: Option<String>,
    /// The code and place, and the lines.
    diagnostics: Vec<(String, String)>,
}

fn parse(file: &str) -> Vec<Case> {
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
            cases.push(Case { name: name.to_owned(), language, ..Case::default() });
            continue;
        }
        let case = cases.last_mut().unwrap();
        match header[4..].split_once(' ').unwrap_or((&header[4..], "")) {
            ("language", _) => case.language = text,
            ("source", _) => case.source = text,
            ("target", _) => case.target = Some(text),
            ("error" | "warning", at) => case.diagnostics.push((at.to_owned(), text)),
            _ => panic!("unknown part {header:?}"),
        }
    }
    cases
}

/// The target, if the run reached its end, and all that was reported.
pub fn run(language: &str, source: &str, options: &Options) -> (Option<String>, Vec<Diagnostic>) {
    let language = match Loader::new().text("test.lng", language) {
        Ok(language) => language,
        Err(error) => return (None, error.diagnostics().to_vec()),
    };
    let (mut target, mut reported) = (Vec::new(), language.diagnostics().to_vec());
    let outcome = language.translate_with(options, source.as_bytes(), &mut target, |notice| {
        if let Notice::Diagnostic(found) = notice {
            reported.push(found.clone());
        }
    });
    if let Err(error) = &outcome {
        reported.extend_from_slice(error.diagnostics());
    }
    (outcome.is_ok().then(|| String::from_utf8(target).unwrap()), reported)
}

fn fits(found: &Diagnostic, (at, lines): &(String, String)) -> bool {
    let place =
        found.place().map(|place| format!("{} {}:{}", found.code(), place.line(), place.column()));
    let shown = found.to_string();
    (at == found.code() || Some(at) == place.as_ref())
        && lines.lines().all(|line| shown.contains(line))
}

/// What is wrong with the outcome, if anything.
fn check(case: &Case) -> Option<String> {
    assert!(case.target.is_some() || !case.diagnostics.is_empty(), "{} expects nothing", case.name);
    // A traced run takes none of the parser's shortcuts, and must come to the same.
    [false, true].into_iter().find_map(|trace| {
        let (target, reported) = run(&case.language, &case.source, &Options::new().trace(trace));
        let passes = target == case.target
            && reported.len() == case.diagnostics.len()
            && reported.iter().zip(&case.diagnostics).all(|(found, wanted)| fits(found, wanted));
        let reported: Vec<_> = reported.iter().map(ToString::to_string).collect();
        (!passes).then(|| {
            format!(
                "trace: {trace}\nwanted {:?}\n   got {target:?}\n{}",
                case.target,
                reported.join("\n")
            )
        })
    })
}

fn check_file(path: &Path) -> Vec<String> {
    let cases = parse(&std::fs::read_to_string(path).unwrap());
    assert!(!cases.is_empty(), "{} has no cases", path.display());
    let failure = |case: &Case| {
        Some(format!("=== {}: {}\n{}", path.file_name()?.display(), case.name, check(case)?))
    };
    cases.iter().filter_map(failure).collect()
}

#[test]
fn every_case_passes() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/cases");
    let files = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let failures: Vec<_> = files.flat_map(|path| check_file(&path)).collect();
    assert!(failures.is_empty(), "{} cases failed:\n\n{}", failures.len(), failures.join("\n\n"));
}
