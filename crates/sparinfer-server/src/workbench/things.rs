//! One thing's page, and what a decision about it would change.

use crate::call::Call;
use crate::problem::Problem;
use crate::routes::{as_json, as_json_text, report_options};
use crate::worker::{self, Job};
use axum::response::Response;
use sparinfer::oxigraph::model::Triple;
use sparinfer_proof::{inspect, parse_name};

pub async fn thing(call: Call) -> Result<Response, Problem> {
    worker::read(call.with_form()?, |Job { call, options, .. }| {
        let report = report_options(&call)?;
        let name = parse_name(call.required("name")?, &report.prefixes, &call.base()?);
        let (engine, name) = (&call.app.engine, name.map_err(Problem::bad)?);
        let json = engine
            .reason(&options, |session| Ok(inspect::thing(session, name.as_ref(), &report)?))?;
        Ok(as_json_text(json))
    })
    .await
}

/// How things would regroup if the context had the body's triples too. It writes nothing.
pub async fn preview(call: Call) -> Result<Response, Problem> {
    worker::read(call, |Job { mut call, options, .. }| {
        let base = call.base()?;
        let first = call.value("name")?.map(|name| parse_name(name, &[], &base));
        let first = first.transpose().map_err(Problem::bad)?;
        let triples = Vec::from_iter(call.take_quads()?.0.into_iter().map(Triple::from));
        let found = call.app.engine.reason(&options, |session| {
            Ok(inspect::regrouping(session, &triples, first.as_ref())?)
        })?;
        Ok(as_json(&found))
    })
    .await
}
