//! Keeps other sites out. Listening on loopback is not enough: any page in the user's browser can
//! send requests there, and can read the answers once its own name resolves to 127.0.0.1.

use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

/// The preview of a target inherits this policy, and needs its own styles and the images in its text.
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; \
    frame-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'";

const HEADERS: [(&str, &str); 4] = [
    ("content-security-policy", POLICY),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-store"),
];

pub async fn guard(State(port): State<u16>, request: Request, next: Next) -> Response {
    let mut response = match stranger(request.headers(), port) {
        Some(name) => {
            let message =
                format!("Refused: the {name} must be 127.0.0.1:{port} or localhost:{port}.");
            (StatusCode::FORBIDDEN, message).into_response()
        }
        None => next.run(request).await,
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

/// The header that names some other site, if one does.
fn stranger(headers: &HeaderMap, port: u16) -> Option<&'static str> {
    let all_ours = |name, scheme| {
        let authority = |value: &HeaderValue| {
            let authority = value.to_str().ok()?.strip_prefix(scheme)?;
            let (host, given) = authority.split_once(':').unwrap_or((authority, "80"));
            let is_loopback = host == "127.0.0.1" || host.eq_ignore_ascii_case("localhost");
            Some(is_loopback && given == port.to_string())
        };
        headers.get_all(name).iter().all(|value| authority(value) == Some(true))
    };
    if !headers.contains_key(header::HOST) || !all_ours(header::HOST, "") {
        return Some("Host");
    }
    (!all_ours(header::ORIGIN, "http://")).then_some("Origin")
}
