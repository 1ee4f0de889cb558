//! What scripts rely on: flags, exit codes, routes and the fields of JSON.

use serde_json::Value;

use super::{data, entries, name, read};
use crate::serve::Server;
use crate::support::Folder;

fn folder() -> Folder {
    let sources = Folder::new().with("good", "1+2;").with("bad", "1+;");
    let files = entries(&data("workbench"));
    files.iter().fold(sources, |folder, file| folder.with(name(file), read(file)))
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

#[test]
fn every_call_keeps_its_exit_code() {
    let (folder, calls) = (folder(), read(data("calls.txt")));
    let broken = lines(&calls).filter_map(|line| {
        let (code, call) = line.split_once(' ').unwrap();
        let (arguments, wanted) = call.split_once(" => ").unwrap_or((call, ""));
        let run = folder.extra(arguments);
        let is_kept = run.code == Some(code.parse().unwrap()) && run.stdout.contains(wanted);
        (!is_kept).then(|| format!("{line}\n{run:?}"))
    });
    let broken: Vec<_> = broken.collect();
    assert!(broken.is_empty(), "{}", broken.join("\n"));
    assert_eq!([folder.read("target"), folder.read("many/good.num")], ["3\n", "3\n"]);
}

/// All that stands at a path such as `/rules/*/left`.
fn select<'a>(root: &'a Value, path: &str) -> Vec<&'a Value> {
    let step = |value: &'a Value, key: &str| match value {
        Value::Array(items) if key == "*" => items.iter().collect(),
        _ => Vec::from_iter(value.get(key)),
    };
    let keys = path.split('/').skip(1);
    keys.fold(vec![root], |values, key| values.into_iter().flat_map(|it| step(it, key)).collect())
}

fn type_name(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

fn has_field(answer: &Value, field: &str) -> bool {
    if let Some((path, value)) = field.split_once(" = ") {
        select(answer, path) == [&serde_json::from_str::<Value>(value).unwrap()]
    } else if let Some((path, wanted)) = field.split_once(": ") {
        select(answer, path).into_iter().any(|value| type_name(value) == wanted)
    } else {
        !select(answer, field).is_empty()
    }
}

#[test]
fn no_json_loses_a_field() {
    let folder = folder();
    let server = Server::start(&folder, "calculator.lng good");
    let ask = |question: &str| {
        let text = match question.splitn(3, ' ').collect::<Vec<_>>()[..] {
            ["$", ..] => folder.extra(&question[2..]).stdout,
            ["GET", _] => server.call(question, "").1,
            ["POST", route, body] => server.call(&format!("POST {route}"), body).1,
            _ => panic!("{question} is neither a call nor a request"),
        };
        serde_json::from_str(&text).unwrap_or_else(|error| panic!("{question}: {error}\n{text}"))
    };
    let (mut question, mut answer, mut lost) = ("", Value::Null, Vec::new());
    let fields = read(data("fields.txt"));
    for line in lines(&fields) {
        if !line.starts_with('/') {
            (question, answer) = (line, ask(line));
        } else if !has_field(&answer, line) {
            lost.push(format!("{question}\n    {line}"));
        }
    }
    assert!(lost.is_empty(), "{}", lost.join("\n"));
}

#[test]
fn the_server_keeps_its_flags_and_statuses() {
    let flags = "--max-seconds 60 --max-memory 2048 --max-depth 99 --encoding cp1250";
    let server = Server::start(&folder(), &format!("sums.txt good {flags} --lang-encoding utf-8"));
    let (status, page) = server.call("GET /", "");
    assert!(status == 200 && page.contains("<html"), "{status} {page}");
    assert_eq!(server.call("GET /missing", "").0, 404);
    assert_eq!(server.call("POST /api/ask", "{}").0, 400);
}
