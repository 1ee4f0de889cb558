//! A client of `extra lsp`, for the tests and the benchmark.

use std::io::BufReader;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};

/// Only a hang takes this long.
const TIMEOUT: Duration = Duration::from_secs(120);

/// The server ends when this is dropped, since its input does.
pub struct Client {
    pub server: Child,
    inbox: Receiver<Message>,
    /// What came while something else was awaited.
    pub heard: Vec<Message>,
    serial: i32,
}

impl Client {
    /// Starts the server, and gives its capabilities too.
    pub fn start(mut server: Command, capabilities: Value) -> (Self, Value) {
        let mut server = server.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, inbox)) =
            (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut output) {
                let _ = sender.send(message);
            }
        });
        let mut client = Self { server, inbox, heard: Vec::new(), serial: 0 };
        let id = client.ask("initialize", json!({ "capabilities": capabilities }));
        let mut result = client.answer(id).unwrap();
        client.tell("initialized", json!({}));
        (client, result["capabilities"].take())
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn tell(&mut self, method: &str, parameters: Value) {
        self.send(Notification::new(method.into(), parameters));
    }

    /// Gives the request's id.
    pub fn ask(&mut self, method: &str, parameters: Value) -> i32 {
        self.serial += 1;
        self.send(Request::new(self.serial.into(), method.into(), parameters));
        self.serial
    }

    /// What `pick` makes of the first message that it takes.
    pub fn wait_for<T>(&mut self, pick: impl Fn(&Message) -> Option<T>) -> T {
        let mut index = 0;
        loop {
            if index == self.heard.len() {
                self.heard.push(self.inbox.recv_timeout(TIMEOUT).expect("the server is silent"));
            }
            if let Some(picked) = pick(&self.heard[index]) {
                self.heard.remove(index);
                return picked;
            }
            index += 1;
        }
    }

    pub fn answer(&mut self, id: i32) -> Result<Value, ResponseError> {
        self.wait_for(|message| match message {
            Message::Response(it) if it.id == id.into() => Some(it.response_result.clone()),
            _ => None,
        })
    }

    /// Opens a text or changes it, and gives its version.
    pub fn write(&mut self, uri: &str, text: &str, is_new: bool) -> i32 {
        self.serial += 1;
        let mut document = json!({ "uri": uri, "version": self.serial });
        if is_new {
            (document["languageId"], document["text"]) = ("any".into(), text.into());
            self.tell("textDocument/didOpen", json!({ "textDocument": document }));
        } else {
            let parameters =
                json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
            self.tell("textDocument/didChange", parameters);
        }
        self.serial
    }

    /// The first list of diagnostics for this version that is accepted.
    pub fn diagnostics(&mut self, version: i32, accepts: impl Fn(&[Value]) -> bool) -> Vec<Value> {
        self.wait_for(|message| match message {
            Message::Notification(it) if it.params["version"] == version => {
                it.params["diagnostics"].as_array().filter(|all| accepts(all)).cloned()
            }
            _ => None,
        })
    }
}
