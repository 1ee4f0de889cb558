//! The page's files, which are in the binary.

use axum::http::{StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};

macro_rules! assets {
    ($($path:literal,)*) => {
        &[$((concat!("/", $path), include_str!(concat!("page/", $path)))),*]
    };
}

const ASSETS: &[(&str, &str)] = assets![
    "dom.js",
    "draw/automaton.js",
    "draw/parse-tree.js",
    "draw/rule-trees.js",
    "draw/shapes.js",
    "export.js",
    "grammar/algorithms.js",
    "grammar/automaton.js",
    "grammar/examples.js",
    "grammar/models.js",
    "grammar/own-table.js",
    "grammar/parse.js",
    "grammar/player.js",
    "grammar/sets.js",
    "grammar/show.js",
    "grammar/tables.js",
    "grammar/trees.js",
    "grammar/verdicts.js",
    "grammar/view.js",
    "icon.svg",
    "index.html",
    "main.js",
    "notice.js",
    "server.js",
    "session.js",
    "storage.js",
    "styles/drawings.css",
    "styles/page.css",
    "styles/views.css",
    "styles/widgets.css",
    "translate/first-example.js",
    "translate/language.js",
    "translate/preview.js",
    "translate/state.js",
    "translate/target.js",
    "translate/tree.js",
    "translate/view.js",
    "types.js",
    "widgets/assistant.js",
    "widgets/editor.js",
    "widgets/file.js",
    "widgets/grid.js",
    "widgets/history.js",
    "widgets/pager.js",
    "widgets/problems.js",
    "widgets/pseudocode.js",
    "widgets/split.js",
    "widgets/stepper.js",
    "widgets/syntax.js",
    "widgets/tabs.js",
];

pub async fn serve(uri: Uri) -> Response {
    let wanted = if uri.path() == "/" { "/index.html" } else { uri.path() };
    let Some(&(path, content)) = ASSETS.iter().find(|(path, _)| *path == wanted) else {
        return (StatusCode::NOT_FOUND, "There is no such page.").into_response();
    };
    let media_type = match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    ([(header::CONTENT_TYPE, media_type)], content).into_response()
}
