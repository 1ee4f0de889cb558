//! The thread that reads and writes messages. All that may take long is a job on another thread, so
//! that an edit is heard at once, and cancels the work on the text before it.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, BufRead, Write};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types as lsp;
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use serde_json::{Value, from_value, json};

use super::requests::{self, Parameters, Question};
use super::workspace::Workspace;
use super::{Cancel, PATIENCE, Setup, checks};
use crate::editor::Unit;

/// How often the clock, and the language files on the disk, are looked at.
const TICK: Duration = Duration::from_millis(250);
const MOST_THREADS: usize = 4;
const STACK_SIZE: usize = 8 << 20;

enum Event {
    Message(Message),
    /// The client has gone.
    Closed,
    Finished(u64, Message),
}

struct Job {
    uri: String,
    /// With none, the job is to check the text.
    request: Option<RequestId>,
}

struct Running {
    /// Nothing once its answer is no longer wanted.
    job: Option<Job>,
    cancel: Cancel,
    started: Instant,
}

struct Server<'a> {
    output: &'a mut dyn Write,
    events: Sender<Event>,
    workspace: Workspace,
    waiting: VecDeque<(Job, Option<(Question, Parameters)>)>,
    running: BTreeMap<u64, Running>,
    /// The latest number that a job, or a request to the client, was given.
    serial: u64,
    can_refresh_colours: bool,
    is_shut_down: bool,
}

/// Serves one client until it leaves. Tells whether it said `shutdown` first, as it should.
///
/// # Errors
///
/// Writing fails, or no thread can be started.
pub fn serve(
    setup: Setup,
    input: impl BufRead + Send + 'static,
    output: &mut dyn Write,
) -> io::Result<bool> {
    let (events, inbox) = mpsc::channel();
    let for_reader = events.clone();
    thread::Builder::new().spawn(move || read_messages(input, &for_reader))?;
    let Some((id, client)) = await_initialize(&inbox, output)? else { return Ok(false) };
    let offered = client["general"]["positionEncodings"].as_array().cloned().unwrap_or_default();
    let unit = if offered.contains(&"utf-8".into()) { Unit::Byte } else { Unit::Utf16 };
    let mut server = Server {
        output,
        events,
        workspace: Workspace::new(setup, unit),
        waiting: VecDeque::new(),
        running: BTreeMap::new(),
        serial: 0,
        can_refresh_colours: client["workspace"]["semanticTokens"]["refreshSupport"] == true,
        is_shut_down: false,
    };
    let about = json!({ "name": "extra", "version": env!("CARGO_PKG_VERSION") });
    let result = json!({ "capabilities": requests::capabilities(unit), "serverInfo": about });
    server.send(Response::new_ok(id, result))?;
    server.run(&inbox).map(|()| server.is_shut_down)
}

fn read_messages(mut input: impl BufRead, events: &Sender<Event>) {
    loop {
        match Message::read(&mut input) {
            Ok(Some(Message::Notification(it))) if it.method == told::Exit::METHOD => break,
            Ok(Some(message)) => drop(events.send(Event::Message(message))),
            // It has been read past, and has no id to answer to.
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {}
            Ok(None) | Err(_) => break,
        }
    }
    let _ = events.send(Event::Closed);
}

/// The request's id, and the client's capabilities.
fn await_initialize(
    inbox: &Receiver<Event>,
    mut output: &mut dyn Write,
) -> io::Result<Option<(RequestId, Value)>> {
    while let Ok(Event::Message(message)) = inbox.recv() {
        let Message::Request(Request { id, method, params }) = message else { continue };
        if method == asked::Initialize::METHOD {
            return Ok(Some((id, params["capabilities"].clone())));
        }
        let early = refusal(id, ErrorCode::ServerNotInitialized, "`initialize` comes first");
        Message::from(early).write(&mut output)?;
    }
    Ok(None)
}

fn refusal(id: RequestId, code: ErrorCode, message: impl ToString) -> Response {
    Response::new_err(id, code as i32, message.to_string())
}

impl Server<'_> {
    fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut self.output)
    }

    fn run(&mut self, inbox: &Receiver<Event>) -> io::Result<()> {
        let mut next_tick = Instant::now() + TICK;
        loop {
            let first = inbox.recv_timeout(next_tick.saturating_duration_since(Instant::now()));
            // Of edits that have piled up, only the last needs a job.
            for event in first.into_iter().chain(inbox.try_iter()) {
                match event {
                    Event::Message(Message::Request(request)) => self.hear_request(request)?,
                    Event::Message(Message::Notification(news)) => self.hear_news(news)?,
                    Event::Message(Message::Response(_)) => {}
                    Event::Finished(serial, message) => {
                        if self.running.remove(&serial).is_some_and(|it| it.job.is_some()) {
                            self.send(message)?;
                        }
                    }
                    Event::Closed => return Ok(()),
                }
            }
            if Instant::now() >= next_tick {
                next_tick = Instant::now() + TICK;
                let overdue = self.running.values().filter(|it| it.started.elapsed() > PATIENCE);
                overdue.for_each(|running| running.cancel.store(true, Ordering::Relaxed));
                if self.workspace.is_outdated() {
                    self.renew_all()?;
                }
            }
            self.start_jobs()?;
        }
    }

    fn hear_request(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let response = match (Question::of(&method), from_value::<Parameters>(params)) {
            _ if self.is_shut_down => {
                refusal(id, ErrorCode::InvalidRequest, "the server has shut down")
            }
            _ if method == asked::Shutdown::METHOD => {
                self.is_shut_down = true;
                self.drop_jobs(ErrorCode::RequestCanceled, |_| true)?;
                Response::new_ok(id, ())
            }
            (None, _) => refusal(id, ErrorCode::MethodNotFound, format!("there is no `{method}`")),
            (_, Err(error)) => refusal(id, ErrorCode::InvalidParams, error),
            (Some(question), Ok(parameters)) => {
                let uri = parameters.text_document.uri.as_str().to_owned();
                if self.workspace.documents.contains_key(&uri) {
                    self.waiting
                        .push_back((Job { uri, request: Some(id) }, Some((question, parameters))));
                    return Ok(());
                }
                Response::new_ok(id, ())
            }
        };
        self.send(response)
    }

    /// A notification cannot be answered, so one that makes no sense is passed over.
    fn hear_news(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        match method.as_str() {
            _ if self.is_shut_down => Ok(()),
            told::DidOpenTextDocument::METHOD => match from_value(params) {
                Ok(lsp::DidOpenTextDocumentParams { text_document: it }) => {
                    self.edit(it.uri, it.version, &it.text)
                }
                Err(_) => Ok(()),
            },
            told::DidChangeTextDocument::METHOD => match from_value(params) {
                Ok(lsp::DidChangeTextDocumentParams { text_document: it, content_changes }) => {
                    content_changes
                        .last()
                        .map_or(Ok(()), |new| self.edit(it.uri, it.version, &new.text))
                }
                Err(_) => Ok(()),
            },
            // Another text may import it.
            told::DidSaveTextDocument::METHOD => {
                let sources = self.workspace.documents.iter().filter(|(_, it)| !it.is_language);
                Vec::from_iter(sources.map(|(uri, _)| uri.clone()))
                    .iter()
                    .try_for_each(|it| self.check(it))
            }
            told::DidCloseTextDocument::METHOD => match from_value(params) {
                Ok(lsp::DidCloseTextDocumentParams { text_document }) => {
                    self.close(text_document.uri)
                }
                Err(_) => Ok(()),
            },
            told::Cancel::METHOD => {
                let id = from_value(params["id"].clone()).ok();
                self.drop_jobs(ErrorCode::RequestCanceled, |job| id.is_some() && job.request == id)
            }
            _ => Ok(()),
        }
    }

    fn edit(&mut self, uri: lsp::Uri, version: i32, content: &str) -> io::Result<()> {
        let key = uri.as_str().to_owned();
        if self.workspace.update(uri, version, content).is_language {
            self.renew_all()?;
        }
        self.drop_jobs(ErrorCode::ContentModified, |job| job.uri == key)?;
        self.waiting.push_front((Job { uri: key, request: None }, None));
        Ok(())
    }

    fn close(&mut self, uri: lsp::Uri) -> io::Result<()> {
        self.drop_jobs(ErrorCode::ContentModified, |job| job.uri == uri.as_str())?;
        if self.workspace.documents.remove(uri.as_str()).is_some_and(|it| it.is_language) {
            self.renew_all()?;
        }
        self.send(publication(uri, Vec::new(), None))
    }

    /// A language file has changed, and with it what is known of any text.
    fn renew_all(&mut self) -> io::Result<()> {
        self.workspace.forget_language();
        let uris = Vec::from_iter(self.workspace.documents.keys().cloned());
        uris.iter().try_for_each(|uri| self.check(uri))?;
        let has_source = self.workspace.documents.values().any(|it| !it.is_language);
        if self.can_refresh_colours && (has_source || uris.len() > 1) {
            self.serial += 1;
            let id = self.serial.to_string().into();
            self.send(Request::new(id, asked::SemanticTokensRefresh::METHOD.into(), ()))?;
        }
        Ok(())
    }

    fn check(&mut self, uri: &str) -> io::Result<()> {
        self.drop_jobs(ErrorCode::ContentModified, |job| job.uri == uri && job.request.is_none())?;
        self.waiting.push_back((Job { uri: uri.to_owned(), request: None }, None));
        Ok(())
    }

    /// Cancels jobs, and answers their requests with this error at once.
    fn drop_jobs(&mut self, code: ErrorCode, is_meant: impl Fn(&Job) -> bool) -> io::Result<()> {
        let (meant, others) = self.waiting.drain(..).partition(|(job, _)| is_meant(job));
        self.waiting = others;
        let mut dropped = Vec::from_iter(meant.into_iter().map(|(job, _)| job));
        for running in self.running.values_mut() {
            if let Some(job) = running.job.take_if(|job| is_meant(job)) {
                running.cancel.store(true, Ordering::Relaxed);
                dropped.push(job);
            }
        }
        let mut requests = dropped.into_iter().filter_map(|job| job.request);
        requests.try_for_each(|id| self.send(refusal(id, code, "the answer is no longer wanted")))
    }

    fn start_jobs(&mut self) -> io::Result<()> {
        while self.running.len() < MOST_THREADS
            && let Some((job, question)) = self.waiting.pop_front()
        {
            self.serial += 1;
            let (serial, events, cancel) = (self.serial, self.events.clone(), Cancel::default());
            let (workspace, uri, request) =
                (self.workspace.clone(), job.uri.clone(), job.request.clone());
            let running =
                Running { job: Some(job), cancel: cancel.clone(), started: Instant::now() };
            self.running.insert(serial, running);
            thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
                let message = work(&workspace, &uri, request.zip(question), &cancel);
                drop(workspace);
                let _ = events.send(Event::Finished(serial, message));
            })?;
        }
        Ok(())
    }
}

fn work(
    workspace: &Workspace,
    uri: &str,
    request: Option<(RequestId, (Question, Parameters))>,
    cancel: &Cancel,
) -> Message {
    let document = &workspace.documents[uri];
    let Some((id, (question, parameters))) = request else {
        let found = checks::check(workspace, document, cancel);
        return publication(document.uri.clone(), found, Some(document.version)).into();
    };
    match requests::answer(workspace, document, question, &parameters, cancel) {
        Ok(result) => Response::new_ok(id, result).into(),
        Err(reason) => refusal(id, ErrorCode::RequestFailed, reason).into(),
    }
}

fn publication(uri: lsp::Uri, found: Vec<lsp::Diagnostic>, version: Option<i32>) -> Notification {
    let parameters = lsp::PublishDiagnosticsParams::new(uri, found, version);
    Notification::new(told::PublishDiagnostics::METHOD.into(), parameters)
}
