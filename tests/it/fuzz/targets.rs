//! What must hold for any bytes given to each of our readers. `tests/fuzz` builds this file too.
//!
//! Nothing panics, every error has a place and a short display, and the parser's shortcuts change
//! no outcome. An input is a text and then, after a line `%source`, what to run it on.

#[path = "script.rs"]
mod script;

use std::sync::LazyLock;

use extra::workbench::{self, Format, Grammar, Method, Table, Transformation};
use extra::{Diagnostic, Error, Language, Limit, Limits, Loader, Notice, Options, TreeFormat};

pub const SEPARATOR: &str = "\n%source\n";
const AROUND_RULES: &str = include_str!("../../data/fuzz/around-rules.lng");
const COMMANDS: &str = include_str!("../../data/fuzz/commands.lng");
const LONGEST_TARGET: usize = 1 << 16;
const LONGEST_DISPLAY: usize = 8000;

pub fn language_file(data: &[u8]) {
    let (text, source) = split(data);
    load_and_run(&text, &source);
}

pub fn rules(data: &[u8]) {
    let (text, source) = split(data);
    load_and_run(&format!("{AROUND_RULES}[Rules]\n{text}"), &source);
}

/// The text is a named program and, if that is refused, an action in place.
pub fn instructions(data: &[u8]) {
    let (text, _) = split(data);
    let around = format!("{AROUND_RULES}[Actions]\ngo\n[Rules]\nS = (x:name y:pair");
    let named = format!("{around} {{ call \"go\" }})* n\n[Instructions]\n#go\n{text}");
    if !load_and_run(&named, "a BC 1") {
        load_and_run(&format!("{around} {{ {text} }})* n"), "a BC d E 1");
    }
}

pub fn changes(data: &[u8]) {
    static LANGUAGE: LazyLock<Language> =
        LazyLock::new(|| Loader::new().text("commands.lng", COMMANDS).unwrap());
    run(&LANGUAGE, &script::script(data));
}

pub fn plain_grammar(data: &[u8]) {
    grammar("grammar.txt", data);
}

pub fn yacc_grammar(data: &[u8]) {
    grammar("grammar.y", data);
}

pub fn table(data: &[u8]) {
    let (text, word) = split(data);
    let options = workbench_options(data);
    match Table::from_text("table", &text, &options) {
        Ok(table) => shown(table.parse(&word, &options)),
        Err(error) => placed(error.diagnostics()),
    }
}

fn split(data: &[u8]) -> (String, String) {
    let data = String::from_utf8_lossy(data);
    let (text, source) = data.split_once(SEPARATOR).unwrap_or((&data, ""));
    (text.to_owned(), source.to_owned())
}

/// Low enough for a runaway input to end at once.
fn limits() -> Limits {
    let mut limits = Limits::default();
    for &limit in Limit::ALL {
        let bound = match limit {
            Limit::ValueSize | Limit::RegexSize => 1 << 20,
            Limit::Analysis => 50_000,
            Limit::Nesting => 8,
            _ => 300,
        };
        limits.set(limit, bound);
    }
    limits
}

fn placed(diagnostics: &[Diagnostic]) {
    for found in diagnostics {
        let display = found.to_string();
        let needs_place = !matches!(found.code(), "E002" | "E005");
        assert!(found.place().is_some() || !needs_place, "no place in\n{display}");
        assert!(display.len() < LONGEST_DISPLAY, "too long:\n{display}");
    }
}

fn shown<T>(result: Result<T, Error>) {
    assert!(result.err().is_none_or(|error| error.to_string().starts_with(['e', 'w'])));
}

fn load_and_run(text: &str, source: &str) -> bool {
    let loaded = Loader::new().limits(limits()).text("test.lng", text);
    match &loaded {
        Ok(language) => {
            placed(language.diagnostics());
            assert!(!language.dump().is_empty() && !language.listing().is_empty());
            run(language, source);
        }
        Err(error) => placed(error.diagnostics()),
    }
    loaded.is_ok()
}

fn run(language: &Language, source: &str) {
    let options = Options::new().limits(limits());
    let plain = outcome(language, &options, source);
    // Which other path to take is as good as random.
    if source.len().is_multiple_of(4) {
        outcome(language, &options.tree(TreeFormat::Json), source);
    } else if let Some(plain) = plain
        && let Some(stepwise) = outcome(language, &options.trace(true), source)
    {
        assert_eq!(plain, stepwise, "on\n{source}");
    }
}

/// The target and the errors' codes; nothing after a limit, which shortcuts may meet elsewhere.
fn outcome(
    language: &Language,
    options: &Options,
    source: &str,
) -> Option<(Option<String>, Vec<String>)> {
    let (mut target, mut reported) = (vec![0; LONGEST_TARGET], Vec::new());
    let mut room = &mut target[..];
    let result = language.translate_with(options, source.as_bytes(), &mut room, |notice| {
        if let Notice::Diagnostic(found) = notice {
            reported.push(found.clone());
        }
    });
    let length = LONGEST_TARGET - room.len();
    target.truncate(length);
    reported.extend(result.as_ref().err().into_iter().flat_map(Error::diagnostics).cloned());
    placed(&reported[reported.len().saturating_sub(5)..]);
    let codes: Vec<_> = reported.iter().map(|found| found.code().to_owned()).collect();
    let is_cut_short = codes.iter().any(|code| code == "E002" || code == "E005");
    (!is_cut_short).then(|| (result.ok().map(|_| String::from_utf8(target).unwrap()), codes))
}

fn workbench_options(data: &[u8]) -> workbench::Options {
    let mut options = workbench::Options::default();
    options.limits = limits();
    options.format = Format::ALL[data.len() % 4];
    options
}

fn grammar(name: &str, data: &[u8]) {
    let (text, word) = split(data);
    let options = workbench_options(data);
    let grammar = match Grammar::from_text(name, &text, &options) {
        Ok(grammar) => grammar,
        Err(error) => return placed(error.diagnostics()),
    };
    let method = Method::ALL[data.len() % Method::ALL.len()];
    shown(workbench::analyze(&grammar, Some(method), &options));
    shown(workbench::parse(&grammar, &word, method, &options));
    let transformations = &Transformation::ALL[..data.len() % 5 % 4];
    if let Ok(rules) = workbench::transform(&grammar, transformations, &options)
        && let Err(error) = Grammar::from_text("again", &rules, &options)
    {
        panic!("the transformed grammar does not load:\n{rules}\n{error}");
    }
}
