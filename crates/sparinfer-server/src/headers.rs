use axum::http::{HeaderMap, HeaderName};

/// A header, if it is there and is ASCII.
pub fn text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}
