//! `extra lsp`, through the protocol.

mod client;
mod language;
mod neovim;
mod protocol;
mod source;

use std::collections::BTreeMap;

use serde_json::{Value, json};

use self::client::Client;
use crate::support::{EXTRA, Folder};

/// A language with macros, operators, blocks and comments.
const SAY: &str = r##"[Language]
CommentLine = #
Reserved = say macro infix

[Tokens]
number = /[0-9]+/ int
name   = /[a-z]+/
kind   = /[A-Z][a-z]*/
string = /"[^"\n]*"/ string

[Rules]
Program   = Statement*
Statement = "say" e:Exp ";" `print(${e});\n`
          | "{" { scopebegin } Statement* "}" { scopeend }
          | "macro" { macro Statement } Part+ "=>" body:Statement { endmacro body }
          | "infix" { macro Exp %left 7 } Part+ "=>" body:Exp ";" { endmacro body }
          | "import" path:string ";" { import path }
Part      = w:string { literal w } | x:name ":" k:kind { hole x, k }
Exp       = n:number `${n}` | s:string `'${s}'` | n:name `${n}`
          | %left 6 a:Exp "+" b:Exp `add(${a}, ${b})`
"##;

/// A server in a folder, and the texts that are open. It counts columns in UTF-16.
struct Editor {
    client: Client,
    folder: Folder,
    legend: Value,
    /// By file name: the version and the text.
    open: BTreeMap<String, (i32, String)>,
}

impl Editor {
    fn new(folder: Folder, arguments: &str) -> Self {
        let mut command = folder.command(EXTRA);
        command.arg("lsp").args(arguments.split_whitespace());
        let (client, capabilities) = Client::start(command, json!({}));
        let legend = capabilities["semanticTokensProvider"]["legend"]["tokenTypes"].clone();
        Self { client, folder, legend, open: BTreeMap::new() }
    }

    /// For the sources of one language.
    fn of(language: &str) -> Self {
        Self::new(Folder::new().with("it.lng", language), "it.lng")
    }

    fn uri(&self, name: &str) -> String {
        let path = self.folder.path("").canonicalize().unwrap().join(name);
        format!("file://{}", path.display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    fn write(&mut self, name: &str, text: &str) -> &mut Self {
        let version = self.client.write(&self.uri(name), text, !self.open.contains_key(name));
        self.open.insert(name.into(), (version, text.into()));
        self
    }

    /// The first list with this many diagnostics, each as in `2:5 «word» the message`.
    fn errors_when(&mut self, name: &str, accepts: impl Fn(usize) -> bool) -> Vec<String> {
        let all = self.client.diagnostics(self.open[name].0, |all| accepts(all.len()));
        let show = |it: &Value| {
            format!("{} {}", self.show(name, &it["range"]), it["message"].as_str().unwrap())
        };
        all.iter().map(show).collect()
    }

    fn errors(&mut self, name: &str) -> Vec<String> {
        self.errors_when(name, |_| true)
    }

    /// Asks about the place of the `‸` in a text, which is opened without it.
    fn try_at(
        &mut self,
        name: &str,
        text: &str,
        method: &str,
        mut more: Value,
    ) -> Result<Value, String> {
        let before = text.split('‸').next().unwrap();
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        self.write(name, &text.replace('‸', ""));
        more["textDocument"] = json!({ "uri": self.uri(name) });
        more["position"] = json!({ "line": before.matches('\n').count(), "character": character });
        let id = self.client.ask(&format!("textDocument/{method}"), more);
        self.client.answer(id).map_err(|error| error.message)
    }

    fn at(&mut self, name: &str, text: &str, method: &str) -> Value {
        self.try_at(name, text, method, json!({})).unwrap()
    }

    fn hover(&mut self, name: &str, text: &str) -> String {
        self.at(name, text, "hover")["contents"]["value"].as_str().unwrap_or_default().into()
    }

    fn completions(&mut self, name: &str, text: &str) -> Vec<String> {
        let items = self.at(name, text, "completion");
        items.as_array().unwrap().iter().map(|it| it["label"].as_str().unwrap().into()).collect()
    }

    /// Each as in `it.lng 2:5 «word»`.
    fn places(&mut self, name: &str, text: &str, method: &str) -> Vec<String> {
        let found = match self.at(name, text, method) {
            Value::Array(all) => all,
            Value::Null => Vec::new(),
            one => vec![one],
        };
        let show = |it: &Value| {
            let name = self.name_of(it["uri"].as_str().unwrap());
            format!("{name} {}", self.show(&name, &it["range"]))
        };
        found.iter().map(show).collect()
    }

    /// Each as in `keyword:say`.
    fn colours(&mut self, name: &str, text: &str) -> Vec<String> {
        let data = self.at(name, text, "semanticTokens/full")["data"].take();
        let (mut line, mut column) = (0, 0);
        let show = |token: &[usize]| {
            (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
            let units = Vec::from_iter(text.lines().nth(line).unwrap().encode_utf16());
            let word = String::from_utf16(&units[column..column + token[2]]).unwrap();
            format!("{}:{word}", self.legend[token[3]].as_str().unwrap())
        };
        serde_json::from_value::<Vec<usize>>(data).unwrap().chunks(5).map(show).collect()
    }

    /// The first and the last line of each, from 1.
    fn folds(&mut self, name: &str, text: &str) -> Vec<[u64; 2]> {
        let lines = |it: &Value| ["startLine", "endLine"].map(|key| it[key].as_u64().unwrap() + 1);
        self.at(name, text, "foldingRange").as_array().unwrap().iter().map(lines).collect()
    }

    /// A file outside the folder goes by its whole path.
    fn name_of(&self, uri: &str) -> String {
        let name = uri.strip_prefix(&self.uri("")).unwrap_or(&uri["file://".len()..]);
        name.replace("%20", " ").replace("%C3%A9", "é")
    }

    fn text(&self, name: &str) -> String {
        self.open.get(name).map_or_else(|| self.folder.read(name), |it| it.1.clone())
    }

    fn show(&self, name: &str, range: &Value) -> String {
        let (text, start) = (self.text(name), &range["start"]);
        let [line, column] = ["line", "character"].map(|key| start[key].as_u64().unwrap() + 1);
        format!("{line}:{column} «{}»", &text[offset(&text, start)..offset(&text, &range["end"])])
    }
}

fn offset(text: &str, position: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    start
        + String::from_utf16(&Vec::from_iter(text[start..].encode_utf16().take(column)))
            .unwrap()
            .len()
}

#[track_caller]
fn assert_starts(found: &[String], expected: &[&str]) {
    let fits = found.len() == expected.len()
        && found.iter().zip(expected).all(|(it, start)| it.starts_with(start));
    assert!(fits, "{found:#?} is not {expected:#?}");
}

#[track_caller]
fn assert_has(found: &[String], wanted: &[&str], unwanted: &[&str]) {
    let has = |word: &&str| found.iter().any(|it| it == word);
    assert!(
        wanted.iter().all(has) && !unwanted.iter().any(has),
        "{wanted:?} but not {unwanted:?} in {found:?}"
    );
}
