//! The workbench at `/`: its files, and the routes that only it calls. Those are no part of the
//! server's promise, and change with the page.

mod answers;
mod asked_query;
mod assets;
mod contexts;
mod outline;
mod state;
mod things;
mod trace;
mod unsteady;
mod writes;

use crate::app::App;
use crate::call::Call;
use crate::problem::Problem;
use axum::Router;
use axum::routing::{get, post};
use std::sync::Arc;

/// The page asks for this every few seconds.
pub const STATE: &str = "/workbench/state";

pub fn routes() -> Router<Arc<App>> {
    assets::routes()
        .route(STATE, get(state::state))
        .route("/workbench/names", post(answers::names))
        .route("/workbench/trace", post(answers::trace))
        .route("/workbench/why", post(answers::why))
        .route("/workbench/same", post(answers::same))
        .route("/workbench/thing", post(things::thing))
        .route("/workbench/preview", post(things::preview))
        .route("/workbench/context", post(contexts::show))
        .route("/workbench/notices", post(contexts::notices))
        .route("/workbench/vocabulary", post(contexts::vocabulary))
        .route("/workbench/update", post(writes::update))
        .route("/workbench/add-data", post(writes::add_data))
        .route("/workbench/add-source", post(writes::add_source))
        .route("/workbench/remove-source", post(writes::remove_source))
}

/// The context that a request is about.
fn context_of(call: &Call) -> Result<&str, Problem> {
    call.required("inference")
}
