//! Lists and edits the contexts.

use super::as_json;
use super::graph_store::named_in;
use crate::answer::notice_headers;
use crate::call::Call;
use crate::problem::Problem;
use crate::worker;
use axum::extract::Path;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use serde_json::json;
use sparinfer::oxigraph::model::Triple;
use sparinfer_catalog::Part;

pub async fn list(call: Call) -> Response {
    let contexts: Vec<_> =
        call.app.engine.context_names().into_iter().map(|name| json!({ "name": name })).collect();
    as_json(&json!({ "contexts": contexts, "default": call.app.config.options.default_context }))
}

pub async fn show(Path(name): Path<String>, call: Call) -> Result<Response, Problem> {
    worker::read(call, move |job| {
        let app = &job.call.app;
        let report =
            app.engine.context_report_within(&name, &job.options).map_err(|error| match error {
                sparinfer::Error::UnknownContext { .. } => {
                    Problem::new(StatusCode::NOT_FOUND, error)
                }
                _ => error.into(),
            })?;
        let definition =
            app.catalog.get(&name).filter(|_| !app.config.fixed_contexts.contains_key(&name));
        let parts = definition
            .map(|definition| definition.parts.iter().map(Part::to_string).collect::<Vec<_>>());
        Ok(as_json(&json!({ "name": name, "parts": parts, "report": report.to_string() })))
    })
    .await
}

/// `POST` adds to a context, and `PUT` replaces it.
pub async fn add(Path(name): Path<String>, call: Call) -> Result<Response, Problem> {
    worker::write(call, move |worker::Job { mut call, options, .. }| {
        ensure_editable(&call, &name)?;
        let (mut parts, mut warnings) = (graphs(&call)?, Vec::new());
        let preferred = call.iris("prefer")?.into_iter().map(|iri| iri.into_string());
        parts.extend(preferred.map(|prefix| Part::PreferredPrefix { prefix }));
        if call.media_type().as_deref() == Some("application/sparql-query") {
            parts.push(Part::Rules { file: None, text: call.take_text()?, base: call.base()? });
        } else if call.has_body() {
            let quads;
            (quads, warnings) = call.take_quads()?;
            parts.push(Part::triples(None, quads.into_iter().map(Triple::from)));
        } else if parts.is_empty() {
            return Err(Problem::bad(
                "send an ontology or rules, or name a graph with `?graph=IRI` or `?default`",
            ));
        }
        let is_new = call.app.catalog.add(
            &call.app.engine,
            &options,
            &name,
            parts,
            call.method == Method::PUT,
        )?;
        let status = if is_new { StatusCode::CREATED } else { StatusCode::NO_CONTENT };
        Ok((status, notice_headers(warnings)).into_response())
    })
    .await
}

/// Removes a graph from a context, or else the context.
pub async fn remove(Path(name): Path<String>, call: Call) -> Result<StatusCode, Problem> {
    worker::write(call, move |worker::Job { call, options, .. }| {
        ensure_editable(&call, &name)?;
        let mut graphs = graphs(&call)?;
        if graphs.len() != 1 && call.has_parameters_besides(&["timeout"]) {
            return Err(Problem::bad("name one graph with `?graph=IRI` or `?default`, or give no parameter for the whole context"));
        }
        if graphs.is_empty() && call.app.config.options.default_context.as_ref() == Some(&name) {
            return Err(Problem::new(StatusCode::CONFLICT, format!("\"{name}\" is the server's default context")));
        }
        call.app.catalog.remove(&call.app.engine, &options, &name, graphs.pop())?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}

fn graphs(call: &Call) -> Result<Vec<Part>, Problem> {
    Ok(named_in(call)?.iter().map(Part::graph).collect())
}

pub fn ensure_editable(call: &Call, name: &str) -> Result<(), Problem> {
    if call.app.config.fixed_contexts.contains_key(name) {
        let detail = format!(
            "the context \"{name}\" was given on the server's command line, and is changed there"
        );
        return Err(Problem::new(StatusCode::CONFLICT, detail));
    }
    Ok(())
}
