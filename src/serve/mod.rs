//! `extra serve`: one page, and the answers to its questions.
//!
//! The server keeps no state and computes nothing. Each question holds all the texts that it is
//! about, and a [`worker`] process answers it from the library, so that no text can cost more than
//! the [`Bounds`].

mod assets;
mod guard;
mod start;
mod task;
mod worker;

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;

use axum::Router;
use axum::body::{self, Body};
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::middleware;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};

pub use self::start::Start;
use self::task::Job;
use self::worker::Workers;
pub use self::worker::{Bounds, work};

const MEBIBYTE: usize = 1 << 20;
const LARGEST_REQUEST: usize = 4 * MEBIBYTE;

/// A request that gets no answer, and the reason for the page to show.
type Refusal = (StatusCode, String);

/// A server that has its port, and is ready to run.
pub struct Server {
    listener: TcpListener,
    port: u16,
}

struct Shared {
    start: Start,
    workers: Workers,
}

impl Server {
    /// Listens on loopback. Port 0 picks a free one.
    pub fn bind(port: u16) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        listener.set_nonblocking(true)?;
        Ok(Self { port: listener.local_addr()?.port(), listener })
    }

    pub fn address(&self) -> String {
        format!("http://{}:{}/", Ipv4Addr::LOCALHOST, self.port)
    }

    /// Serves until the process is ended.
    pub fn run(self, start: Start, bounds: Bounds) -> io::Result<()> {
        let router = Router::new()
            .route("/api/start", get(describe))
            .route("/api/ask", post(ask))
            .fallback(get(assets::serve))
            .layer(middleware::from_fn_with_state(self.port, guard::guard))
            .with_state(Arc::new(Shared { start, workers: Workers::new(bounds)? }));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(async {
            axum::serve(tokio::net::TcpListener::from_std(self.listener)?, router).await
        })
    }
}

async fn describe(State(shared): State<Arc<Shared>>) -> Response {
    json(shared.start.describe().to_string())
}

async fn ask(State(shared): State<Arc<Shared>>, request: Body) -> Result<Response, Refusal> {
    let request = body::to_bytes(request, LARGEST_REQUEST).await.map_err(|_| {
        let limit = LARGEST_REQUEST / MEBIBYTE;
        let message = format!(
            "These texts are over the page's limit of {limit} MiB. The command line has none."
        );
        (StatusCode::PAYLOAD_TOO_LARGE, message)
    })?;
    let task = serde_json::from_slice(&request).map_err(|error| {
        (StatusCode::BAD_REQUEST, format!("This request makes no sense: {error}."))
    })?;
    let job = Job::new(task, shared.start.includes(), &shared.workers.bounds.limits);
    shared.workers.run(&job).await.map(json)
}

fn json(text: impl Into<Body>) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], text.into()).into_response()
}
