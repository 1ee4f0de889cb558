//! Reads a file in the configuration language into Rust structs:
//!
//!     cargo run --example config examples/config/source.conf

use std::collections::BTreeMap;
use std::error::Error;
use std::fs::File;
use std::process::ExitCode;

use extra::{Limit, Limits, Loader, Options, Value};
use serde::Deserialize;
use serde_json::{Value as Json, json};

/// The bundled language, with a start that returns its settings, and one more kind of value.
const LANGUAGE: &str = r#"
[Language]
Include = config.lng
StartingSymbol = Settings

[Rules]
Settings = File { return ["a section", @members] }
Value    = "env" "(" name:string ")" `"${env(name)}" `
"#;

#[derive(Debug, Deserialize)]
struct Shop {
    title: String,
    mode: Mode,
    services: BTreeMap<String, Service>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Mode {
    Test,
    Production,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Service {
    url: String,
    needs_root: bool,
    timeout: f64,
    #[serde(default)]
    backs: Vec<String>,
}

fn main() -> ExitCode {
    let path = std::env::args().nth(1).unwrap_or("examples/config/source.conf".into());
    let Shop { title, mode, services } = match read(&path) {
        Ok(shop) => shop,
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    };
    println!("{title} ({mode:?})");
    for (name, Service { url, needs_root, timeout, backs }) in services {
        let user = if needs_root { "root" } else { "anyone" };
        println!("  {name}: {url}, run by {user}, gives up after {timeout} s, backs {backs:?}");
    }
    ExitCode::SUCCESS
}

fn read(path: &str) -> Result<Shop, Box<dyn Error>> {
    let language = Loader::new().function("env", 1, env).text("shop.lng", LANGUAGE)?;
    let mut limits = Limits::default();
    limits.set(Limit::Work, 10_000_000);
    let options = Options::new().source_name(path).limits(limits);
    let source = File::open(path).map_err(|error| format!("cannot read {path}: {error}"))?;
    let settings = language.evaluate(&options, source)?;
    let settings = plain(&settings).ok_or("the language has returned no settings")?;
    Ok(serde_json::from_value(settings).map_err(|error| format!("{path}: {error}"))?)
}

/// A source sees only the variables that are meant for it.
fn env(arguments: &[Value]) -> Result<Value, String> {
    match arguments {
        [Value::Text(name)] if name.starts_with("SHOP_") => {
            std::env::var(name).map(Value::Text).map_err(|_| format!("`{name}` is not set"))
        }
        _ => Err("the name of a variable must start with `SHOP_`".into()),
    }
}

/// The language keeps a value as a pair of its type and its content, and a section as a list of
/// pairs of a key and a value.
fn plain(value: &Value) -> Option<Json> {
    Some(match pair(value)? {
        ("a section", Value::List(members)) => {
            let member = |(key, value): (&str, _)| Some((key.to_owned(), plain(value)?));
            Json::Object(members.iter().map(|it| member(pair(it)?)).collect::<Option<_>>()?)
        }
        ("a list", Value::List(items)) => items.iter().map(plain).collect::<Option<_>>()?,
        ("a boolean", Value::Integer(truth)) => json!(*truth != 0),
        ("a number", Value::Integer(number)) => json!(number),
        ("a number", Value::Real(number)) => json!(number),
        ("a string", Value::Text(text)) => json!(text),
        _ => Json::Null,
    })
}

fn pair(value: &Value) -> Option<(&str, &Value)> {
    let Value::List(items) = value else { return None };
    let [Value::Text(first), second] = &items[..] else { return None };
    Some((first, second))
}
