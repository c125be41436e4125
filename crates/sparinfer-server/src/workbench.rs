//! The workbench at `/`: its files, and the routes that only it calls. Those are no part of the
//! server's promise, and change with the page.

mod asked_query;
mod assets;
mod outline;
mod trace;

use crate::app::App;
use crate::call::Call;
use crate::problem::Problem;
use crate::routes::as_json;
use crate::worker;
use asked_query::AskedQuery;
use axum::Router;
use axum::response::Response;
use axum::routing::{get, post};
use serde::de::DeserializeOwned;
use serde_json::json;
use sparinfer::oxigraph::model::{Term, Variable};
use std::collections::HashMap;
use std::sync::Arc;

pub fn routes() -> Router<Arc<App>> {
    assets::routes()
        .route("/workbench/prefixes", get(prefixes))
        .route("/workbench/names", post(names))
        .route("/workbench/trace", post(trace))
}

/// The prefixes that a query need not declare, and those of the files that the server loaded.
async fn prefixes(call: Call) -> Response {
    as_json(
        &json!({ "usual": sparinfer_syntax::USUAL_PREFIXES, "files": call.app.config.prefixes }),
    )
}

/// Of the `names` in the answer to `query`, those that have aliases, each with its representative.
async fn names(call: Call) -> Result<Response, Problem> {
    worker::read(call.with_form()?, |job| {
        let names: Vec<String> = json_parameter(&job.call, "names")?;
        let terms = names.iter().map(|name| term(name)).collect::<Result<Vec<_>, _>>()?;
        let asked = AskedQuery::of(&job)?;
        let pairs: Vec<_> = (names.into_iter().zip(asked.representatives(&terms)?))
            .filter_map(|(name, representative)| Some([name, representative?.to_string()]))
            .collect();
        Ok(as_json(&json!({ "representatives": pairs, "scope": asked.parameters() })))
    })
    .await
}

/// The triples that `query` matched to give `row`, which maps each column to its term or to null.
async fn trace(call: Call) -> Result<Response, Problem> {
    worker::read(call.with_form()?, |job| {
        let cells: HashMap<String, Option<String>> = json_parameter(&job.call, "row")?;
        let cell = |(column, value): (String, Option<String>)| {
            Ok((Variable::new_unchecked(column), value.as_deref().map(term).transpose()?))
        };
        let row = cells.into_iter().map(cell).collect::<Result<_, Problem>>()?;
        let asked = AskedQuery::of(&job)?;
        let trace::Trace { matches, is_partial } = trace::trace(&asked, &row)?;
        let asked = asked.parameters();
        Ok(as_json(&json!({ "matches": matches, "is_partial": is_partial, "scope": asked })))
    })
    .await
}

fn json_parameter<T: DeserializeOwned>(call: &Call, name: &str) -> Result<T, Problem> {
    serde_json::from_str(call.required(name)?)
        .map_err(|why| Problem::bad(format!("bad `{name}`: {why}")))
}

fn term(text: &str) -> Result<Term, Problem> {
    text.parse().map_err(|why| Problem::bad(format!("{text:?} is no RDF term: {why}")))
}
