//! What the page has to know of the server.

use crate::call::Call;
use crate::guard;
use crate::routes::as_json;
use axum::http::StatusCode;
use axum::response::Response;
use serde_json::json;

pub async fn state(call: Call) -> Response {
    let (app, options) = (&call.app, &call.app.config.options);
    // A missing token is no refusal: the browser asks for it.
    let refusal = guard::check_write(&call).err().filter(|it| it.status == StatusCode::FORBIDDEN);
    as_json(&json!({
        "revision": app.revision.current(),
        "contexts": app.engine.context_names(),
        "fixed_contexts": Vec::from_iter(app.config.fixed_contexts.keys()),
        "default_context": options.default_context,
        "identity": options.identity.unwrap_or_default().to_string(),
        "write_refusal": refusal.map(|problem| problem.to_string()),
        "is_remote": app.engine.ensure_local().is_err(),
        "is_durable": app.catalog.is_durable(),
        "usual_prefixes": sparinfer_syntax::USUAL_PREFIXES,
        "file_prefixes": app.prefixes(),
    }))
}
