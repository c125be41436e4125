//! The page's files, which the binary holds.

use axum::Router;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use axum::routing::get;

/// The page runs and loads only its own files, talks only to its own server, and cannot be framed.
/// With no trusted type allowed, the browser refuses to make markup of any string.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

macro_rules! embed {
    ($($path:literal,)*) => {
        &[$(($path, include_str!(concat!("../../workbench/assets/", $path)))),*]
    };
}

const FILES: &[(&str, &str)] = embed![
    "contexts/sources.js",
    "contexts/upload.js",
    "contexts/view.js",
    "dom.js",
    "download.js",
    "editor/completion.js",
    "editor/editor.js",
    "editor/highlight.js",
    "editor/suggest.js",
    "editor/vocabulary.js",
    "evidence/ask.js",
    "evidence/check.js",
    "evidence/drawer.js",
    "evidence/merges.js",
    "evidence/names.js",
    "evidence/picture.js",
    "evidence/proof.js",
    "evidence/row.js",
    "evidence/same.js",
    "evidence/why.js",
    "http.js",
    "icon.svg",
    "index.html",
    "inquiries.js",
    "main.js",
    "memory.js",
    "pages.js",
    "pane.js",
    "query/answer.js",
    "query/compare.js",
    "query/results.js",
    "query/review.js",
    "query/runner.js",
    "query/table.js",
    "query/update.js",
    "rdf/lexer.js",
    "rdf/prefixes.js",
    "rdf/prologue.js",
    "rdf/terms.js",
    "report.js",
    "server.js",
    "settings.js",
    "style/editor.css",
    "style/evidence.css",
    "style/layout.css",
    "style/phone.css",
    "style/reports.css",
    "style/results.css",
    "style/theme.css",
    "tabs.js",
    "thing/decision.js",
    "thing/facts.js",
    "thing/links.js",
    "thing/page.js",
    "thing/records.js",
    "words.js",
];

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    FILES.iter().fold(Router::new(), |router, &(path, text)| {
        let route = if path == "index.html" { "/".into() } else { format!("/workbench/{path}") };
        router.route(&route, get(async move || file(path, text)))
    })
}

fn file(path: &str, text: &'static str) -> Response {
    let media_type = match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    let headers = [
        (header::CONTENT_TYPE, media_type),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        // A browser must not mix the files of two versions.
        (header::CACHE_CONTROL, "no-cache"),
    ];
    (headers, text).into_response()
}

#[cfg(test)]
mod tests {
    use super::FILES;
    use std::path::{Path, PathBuf};

    fn files_in(path: PathBuf) -> Vec<PathBuf> {
        match path.read_dir() {
            Ok(entries) => entries.flat_map(|entry| files_in(entry.unwrap().path())).collect(),
            Err(_) => vec![path],
        }
    }

    #[test]
    fn every_file_of_the_folder_is_embedded() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("workbench/assets");
        let mut missing = files_in(folder.clone());
        missing.retain(|file| !FILES.iter().any(|(path, _)| folder.join(path) == *file));
        assert_eq!(missing, [] as [PathBuf; 0]);
    }
}
