//! `extra serve`: the server through HTTP, and the page through the tests in `tests/page`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::support::{CALCULATOR, EXTRA, Folder};

pub struct Server {
    process: Child,
    /// As in `127.0.0.1:7878`.
    host: String,
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

impl Server {
    pub fn start(folder: &Folder, arguments: &str) -> Self {
        let mut command = folder.command(EXTRA);
        command.args(["serve", "-q", "--port", "0"]).args(arguments.split_whitespace());
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let port = line.strip_prefix("http://127.0.0.1:").unwrap().trim_end_matches('/');
        Self { process, host: format!("127.0.0.1:{port}") }
    }

    /// The status and the body. `headers` end in CRLF.
    fn send(&self, request: &str, headers: &str, body: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let length = body.len();
        let head = format!("{request} HTTP/1.1\r\n{headers}Content-Length: {length}\r\n");
        stream.write_all(format!("{head}Connection: close\r\n\r\n{body}").as_bytes()).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.into())
    }

    pub fn call(&self, request: &str, body: &str) -> (u16, String) {
        self.send(request, &format!("Host: {}\r\n", self.host), body)
    }

    fn ask(&self, language: &str, source: &str) -> (u16, String) {
        let task = json!({
            "task": "translate",
            "language": { "name": "main.lng", "text": language },
            "source": { "name": "source", "text": source },
            "wanted": "end",
        });
        self.call("POST /api/ask", &task.to_string())
    }

    #[track_caller]
    fn translate(&self, language: &str, source: &str) -> Value {
        let (status, answer) = self.ask(language, source);
        assert_eq!(status, 200, "{answer}");
        serde_json::from_str(&answer).unwrap()
    }
}

#[test]
fn another_host_or_origin_is_refused() {
    let server = Server::start(&Folder::new(), "");
    let (host, local) = (&server.host, server.host.replace("127.0.0.1", "localhost"));
    for (headers, status) in [
        (format!("Host: {host}\r\n"), 200),
        (format!("Host: {local}\r\nOrigin: http://{local}\r\n"), 200),
        (format!("Host: {}\r\n", host.replace("127.0.0.1", "site.example")), 403),
        ("Host: 127.0.0.1\r\n".into(), 403),
        (format!("Host: {host}\r\nOrigin: http://site.example\r\n"), 403),
        (format!("Host: {host}\r\nOrigin: null\r\n"), 403),
    ] {
        for request in ["GET /", "GET /api/start"] {
            assert_eq!(server.send(request, &headers, "").0, status, "{headers}");
        }
    }
}

#[test]
fn only_the_named_files_and_their_includes_are_read() {
    let including = |name| format!("[Language]\nInclude = {name}\n");
    let folder = Folder::new().with("main.lng", including("calc.lng")).with("in", "1+2;");
    let folder = folder.with("other.lng", CALCULATOR);
    let server = Server::start(&folder, "main.lng in");
    assert_eq!(server.translate(&including("calc.lng"), "1+2;")["result"]["target"], "3\n");
    let refused = server.translate(&including("other.lng"), "1+2;");
    assert!(refused["diagnostics"][0]["message"].as_str().unwrap().contains("neither bundled"));
    assert_eq!(server.call("GET /other.lng", "").0, 404);

    // Reloading the page takes up what another editor has saved.
    let _folder = folder.with("in", "4*5;");
    let start: Value = serde_json::from_str(&server.call("GET /api/start", "").1).unwrap();
    assert_eq!(start["source"]["text"], "4*5;");
}

#[test]
fn no_program_is_run() {
    let folder = Folder::new();
    let answer = Server::start(&folder, "").translate("[Rules]\nS = { exe \"./helper\" }", "");
    assert!(answer["diagnostics"][0]["text"].as_str().unwrap().contains("never runs a program"));
}

#[test]
fn a_request_is_bounded_and_the_server_lives_on() {
    let folder = Folder::new();
    let refusal = |arguments, language: &str| {
        let server = Server::start(&folder, arguments);
        let (status, message) = server.ask(language, "");
        assert_eq!(server.call("GET /", "").0, 200);
        format!("{status} {message}")
    };
    // Just one byte over, so that all is read and closing the connection does not reset it.
    let large = Server::start(&folder, "").call("POST /api/ask", &" ".repeat((4 << 20) + 1));
    assert!(large.0 == 413 && large.1.contains("limit of 4 MiB"), "{large:?}");

    let endless = "[Rules]\nS = { again: jmp again }";
    let slow = refusal("--max-seconds 1 --max-instructions 1000000000000", endless);
    assert!(slow.starts_with("422") && slow.contains("--max-seconds"), "{slow}");

    if cfg!(target_os = "linux") {
        let doubling = "[Rules]\nS = { again: copy @text, `x${@text}${@text}`; jmp again }";
        let greedy = refusal("--max-memory 64 --max-seconds 100", doubling);
        assert!(greedy.starts_with("422") && greedy.contains("--max-memory"), "{greedy}");
    }
}

#[test]
fn a_wrong_call_exits_before_serving() {
    let folder = Folder::new();
    folder.extra("serve missing.lng --port 0").exits(2).prints("").says("missing.lng");
    let server = Server::start(&folder, "");
    let port = server.host.split_once(':').unwrap().1;
    folder.extra(&format!("serve --port {port}")).exits(2).says("--port 0");
}

/// Stepping uses another mode of the translator, which must write the same.
#[test]
fn every_bundled_language_can_be_stepped_through() {
    let server = Server::start(&Folder::new(), "--max-seconds 100");
    for bundled in extra::bundled().filter(|it| it.name() != "exelib") {
        let plain = Folder::new().pipe(&format!("-q {}", bundled.name()), bundled.sample());
        let answer = server.translate(bundled.text(), bundled.sample());
        let run = &answer["result"];
        assert_eq!(run["target"], plain.stdout, "{}: {}", bundled.name(), answer["diagnostics"]);
        let last = run["steps"].as_array().unwrap().last().unwrap();
        assert_eq!(last["written"], plain.stdout.encode_utf16().count(), "{}", bundled.name());
    }
}

#[test]
#[ignore = "needs Chromium, Node, and `npm ci` in tests/page"]
fn the_page_works_in_a_browser() {
    let mut npm = Command::new("npm");
    npm.arg("test").current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/page"));
    assert!(npm.env("EXTRA", EXTRA).status().unwrap().success());
}
