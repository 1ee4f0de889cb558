//! The grammar workbench, through the library and the command line.

mod ambiguity;
mod bison;
mod commands;
mod kind;
mod known;
mod notation;
mod printed;
mod random;
mod reading;
mod reports;
mod tables;

use extra::workbench::{self, Format, Grammar, Method, Options, Table, Transformation};
use serde_json::Value;

pub use self::reading::CALCULATOR;
pub use self::tables::LISTS;

pub const SUMS: &str = "E -> E + T | T\nT -> T * F | F\nF -> ( E ) | id";

fn options(format: Format) -> Options {
    let mut options = Options::default();
    options.format = format;
    options
}

#[track_caller]
fn grammar(text: &str) -> Grammar {
    Grammar::from_text("grammar", text, &Options::default())
        .unwrap_or_else(|it| panic!("{text}\n{it}"))
}

#[track_caller]
fn report(text: &str, method: Option<Method>, options: &Options) -> String {
    workbench::analyze(&grammar(text), method, options).unwrap_or_else(|it| panic!("{text}\n{it}"))
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

/// The sets and every verdict.
#[track_caller]
fn analysis(text: &str) -> Value {
    json(&report(text, None, &options(Format::Json)))
}

#[track_caller]
fn parse(text: &str, word: &str, method: Method) -> Value {
    let parse = workbench::parse(&grammar(text), word, method, &options(Format::Json));
    json(&parse.unwrap_or_else(|it| panic!("{text}\n{it}")).report)
}

#[track_caller]
fn table(text: &str) -> Table {
    Table::from_text("table", text, &Options::default()).unwrap_or_else(|it| panic!("{text}\n{it}"))
}

#[track_caller]
fn transformed(text: &str, transformations: &[Transformation]) -> String {
    workbench::transform(&grammar(text), transformations, &Options::default()).unwrap()
}

/// The members of a list, with spaces between them.
#[track_caller]
fn words(list: &Value) -> String {
    let show = |it: &Value| it.as_str().map_or_else(|| it.to_string(), String::from);
    list.as_array().unwrap().iter().map(show).collect::<Vec<_>>().join(" ")
}

/// The rules of an analysis, as in `S -> a S`.
fn rules(analysis: &Value) -> Vec<String> {
    let show = |it: &Value| format!("{} -> {}", it["left"].as_str().unwrap(), words(&it["right"]));
    analysis["rules"].as_array().unwrap().iter().map(|it| show(it).trim_end().to_owned()).collect()
}

/// The code, line and column of each diagnostic, as in `E601 2:1`.
fn places(diagnostics: &[extra::Diagnostic]) -> Vec<String> {
    let show = |it: &extra::Diagnostic| {
        let place = it.place().unwrap();
        format!("{} {}:{}", it.code(), place.line(), place.column())
    };
    diagnostics.iter().map(show).collect()
}
