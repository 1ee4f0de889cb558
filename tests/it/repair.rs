//! `--keep-going` and `ErrorRecovery` on many errors, and on real files with a token taken out.

use std::path::{Path, PathBuf};

use extra::{Diagnostic, Language, Loader, Notice, Options};
use regex_automata::meta::Regex;

use crate::cases::code_and_place;
use crate::support::{CALCULATOR, Folder};

fn errors(language: &Language, source: &str) -> Vec<Diagnostic> {
    let options = Options::new().keep_going(true);
    let result = language.translate_with(&options, source.as_bytes(), std::io::sink(), |_| {});
    result.err().map_or(Vec::new(), |error| error.diagnostics().to_vec())
}

#[test]
fn keep_going_stops_at_a_hundred_errors() {
    let calculator = Loader::new().text("calc.lng", CALCULATOR).unwrap();
    let found = errors(&calculator, &"1 + 2 + + 3;\n".repeat(500));
    let wanted = Vec::from_iter((1..=100).map(|line| format!("E303 {line}:9")));
    assert_eq!(Vec::from_iter(found.iter().map(code_and_place)), wanted);
    assert!(found[99].to_string().contains("no more than these 100 errors"));
}

#[test]
fn recovery_shows_a_hundred_errors_counts_all_and_writes_the_target() {
    let text = format!("[Language]\nErrorRecovery = Yes\n{CALCULATOR}");
    let (calculator, source) =
        (Loader::new().text("calc.lng", &text).unwrap(), "(1 + 2;\n".repeat(500));
    let (mut target, mut shown) = (Vec::new(), 0);
    let count = |notice: Notice| shown += usize::from(matches!(notice, Notice::Diagnostic(_)));
    let summary = calculator.translate_with(&Options::new(), source.as_bytes(), &mut target, count);
    assert_eq!((shown, summary.unwrap().errors), (100, 500));
    assert_eq!(String::from_utf8(target).unwrap(), "3\n".repeat(500));
}

#[test]
fn an_opener_that_has_left_memory_is_looked_up_in_the_file() {
    let language = "[Tokens]\nword = /[a-z]+/\n[Rules]\nS = Item*\nItem = word | \"(\" Item* \")\"";
    let source = format!("(a)\nb (c (d)\n{}(e)", format!("({})\n", "x".repeat(500)).repeat(2000));
    let folder = Folder::new().with("a.lng", language).with("in", &source);
    folder.extra("a.lng in").exits(1).says("2 | b (c (d)\n     |   - this `(` is never closed");
    folder.pipe("a.lng", source).exits(1).says("an earlier `(` still waits for its `)`");
}

fn lua_files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let inside = |path: PathBuf| match path.symlink_metadata().unwrap().is_dir() {
        true => lua_files(&path),
        false => Vec::from_iter(path.extension().is_some_and(|it| it == "lua").then_some(path)),
    };
    paths.flat_map(inside).collect()
}

const LUA_TOKEN: &str = r#"(?sx-u)
    (?:--)? (?: \[\[.*?\]\] | \[=\[.*?\]=\] | \[==\[.*?\]==\] | \[===+\[.*?\]===+\] ) | --[^\n]*
    | "(?:[^"\\]|\\.)*" | '(?:[^'\\]|\\.)*' | \.?\d(?:[eEpP][-+]|[\w.])* | \w+
    | \.\.\.? | [=~<>]= | << | >> | // | :: | [[:punct:]]"#;

/// A deletion that leaves a valid file is not counted.
#[test]
#[ignore = "needs TeX Live's Lua files"]
fn a_deleted_token_of_lua_gives_one_error() {
    const TRIALS: usize = 1000;
    let lua = Loader::new().bundled("lua").unwrap();
    let syntax = regex_automata::util::syntax::Config::new().utf8(false);
    let tokens = Regex::builder().syntax(syntax).build(LUA_TOKEN).unwrap();
    let mut paths = lua_files(Path::new("/usr/share/texlive"));
    paths.sort();
    let sources = paths.iter().filter_map(|path| std::fs::read_to_string(path).ok());
    let sources = Vec::from_iter(sources.filter(|source| errors(&lua, source).is_empty()));
    assert!(sources.len() > 100, "only {} files", sources.len());

    let (mut rng, mut trials, mut with_false_errors) = (fastrand::Rng::with_seed(1), 0, 0);
    while trials < TRIALS {
        let mut source = rng.choice(&sources).unwrap().clone();
        let ranges = tokens.find_iter(&source).map(|token| token.range());
        let ranges = Vec::from_iter(ranges.filter(|it| !source[it.start..].starts_with("--")));
        let Some(deleted) = rng.choice(ranges) else { continue };
        source.replace_range(deleted, " ");
        let count = errors(&lua, &source).len();
        trials += usize::from(count > 0);
        with_false_errors += usize::from(count > 1);
    }
    println!("{with_false_errors} of {TRIALS} runs on {} files had a false error", sources.len());
    assert!(with_false_errors * 20 <= TRIALS, "{with_false_errors} of {TRIALS}");
}
