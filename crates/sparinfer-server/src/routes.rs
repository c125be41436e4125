//! The table of routes. A new one takes a `Call`, and hands its work to `worker::read`,
//! `worker::write` or `stream::respond`, which bring the limits and the guards.

mod contexts;
mod description;
mod graph_store;
mod proofs;
mod sparql;

pub use contexts::ensure_editable;
pub use proofs::report_options;

use crate::app::App;
use crate::call::Call;
use crate::problem::Problem;
use axum::Router;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use serde_json::{Value, json};
use std::sync::Arc;

pub fn all() -> Router<Arc<App>> {
    let sparql = get(sparql::query_or_update)
        .post(sparql::query_or_update)
        .put(sparql::graph_only)
        .delete(sparql::graph_only);
    let store = get(graph_store::get)
        .put(graph_store::put)
        .post(graph_store::post)
        .delete(graph_store::delete);
    let context =
        get(contexts::show).put(contexts::add).post(contexts::add).delete(contexts::remove);
    Router::new()
        .route("/sparql", sparql.clone())
        .route("/query", get(sparql::query).post(sparql::query))
        .route("/update", get(description::describe_updates).post(sparql::update))
        .route("/explain", get(sparql::explain).post(sparql::explain))
        .route("/why", get(proofs::why).post(proofs::why))
        .route("/same", get(proofs::same).post(proofs::same))
        .route("/check", get(proofs::check).post(proofs::check))
        .route("/store", store.clone())
        .route("/store/{*graph}", store.clone())
        .route("/contexts", get(contexts::list))
        .route("/contexts/{*name}", context)
        .route("/health", get(health))
        // Virtuoso's addresses.
        .route("/sparql/", sparql.clone())
        .route("/sparql-auth", sparql)
        .route("/sparql-graph-crud", store.clone())
        .route("/sparql-graph-crud-auth", store)
        .method_not_allowed_fallback(wrong_method)
        .fallback(not_found)
}

async fn health(State(app): State<Arc<App>>) -> Response {
    let fault = app.fault.current(&app.engine);
    let health = as_json(&json!({
        "status": if fault.is_some() { "unwritable" } else { "ok" },
        "fault": fault,
        "version": env!("CARGO_PKG_VERSION"),
        "queries": app.readers.in_use(),
        "writes": app.writers.in_use(),
        "uploads": app.uploads.in_use(),
        "warming": app.warming.to_json(),
    }));
    let status = if fault.is_some() { StatusCode::SERVICE_UNAVAILABLE } else { StatusCode::OK };
    (status, health).into_response()
}

async fn not_found(call: Call) -> Problem {
    Problem::new(
        StatusCode::NOT_FOUND,
        format!("there is nothing at {}; queries go to /sparql", call.path),
    )
}

async fn wrong_method(call: Call) -> Problem {
    Problem::new(
        StatusCode::METHOD_NOT_ALLOWED,
        format!("{} does not take {}", call.path, call.method),
    )
}

fn update_needs_post() -> Problem {
    Problem::new(StatusCode::METHOD_NOT_ALLOWED, "an update needs POST")
        .with_header(header::ALLOW, "POST")
}

pub fn as_json(value: &Value) -> Response {
    as_json_text(value.to_string())
}

pub fn as_json_text(json: String) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], json).into_response()
}
