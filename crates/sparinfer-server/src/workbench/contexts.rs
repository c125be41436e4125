//! What a context holds.

use super::context_of;
use crate::answer::describe;
use crate::call::Call;
use crate::problem::Problem;
use crate::routes::{as_json, report_options};
use crate::worker::{self, Job};
use axum::response::Response;
use serde_json::{Value, json};
use sparinfer::Gap;
use sparinfer_catalog::Part;

const MOST_STATEMENTS: usize = 20_000;
const MOST_IRIS: usize = 20_000;
/// A source of up to so many lines, as a decision is, comes with them.
const FEW_LINES: usize = 4;

pub async fn show(call: Call) -> Result<Response, Problem> {
    worker::read(call.with_form()?, |Job { call, options, .. }| {
        let (engine, name) = (&call.app.engine, context_of(&call)?);
        let prefixes = report_options(&call)?.prefixes;
        let report = engine.context_report_within(name, &options)?;
        let contents = engine.context_contents(name, &options)?;
        let statements = contents.statements(&prefixes);
        let listing = |wanted| {
            let lines = statements.iter().filter(|(is_axiom, _)| *is_axiom == wanted);
            let listed = lines.clone().take(MOST_STATEMENTS).map(|(_, line)| line);
            json!({ "count": lines.count(), "listed": Vec::from_iter(listed) })
        };
        let rules = contents.rules(&prefixes).into_iter().map(|it| {
            json!({ "name": it.name, "language": it.language, "text": it.text, "layer": it.layer })
        });
        let gap = |it: &Gap| json!({ "axiom": it.axiom, "reason": it.reason, "partly": it.partly });
        Ok(as_json(&json!({
            "sources": sources(&call, name),
            "kinds": report.kinds,
            "axioms": listing(true),
            "other_statements": listing(false),
            "rules": Value::from_iter(rules),
            "circles": report.circles,
            "validating_shapes": report.validating_shapes,
            "gaps": Value::from_iter(report.gaps.iter().map(gap)),
            "notices": Value::from_iter(report.notices.iter().map(describe)),
        })))
    })
    .await
}

/// All that a query under the context is told. Headers hold only a few, and cut them.
pub async fn notices(call: Call) -> Result<Response, Problem> {
    worker::read(call.with_form()?, |job| {
        let query = job.call.app.engine.prepare("ASK {}", &job.options)?;
        Ok(as_json(&query.notices().iter().map(describe).collect()))
    })
    .await
}

/// The IRIs that the context mentions, for the editor to suggest.
pub async fn vocabulary(call: Call) -> Result<Response, Problem> {
    worker::read(call.with_form()?, |Job { call, options, .. }| {
        let contents = call.app.engine.context_contents(context_of(&call)?, &options)?;
        Ok(as_json(&contents.iris().take(MOST_IRIS).map(|iri| iri.into_string()).collect()))
    })
    .await
}

/// A source that can be removed has an `id`.
fn sources(call: &Call, name: &str) -> Value {
    if let Some(given) = call.app.config.fixed_contexts.get(name) {
        return given.iter().map(|source| json!({ "text": source })).collect();
    }
    let source = |part: &Part| {
        let lines = match part {
            Part::Triples { ntriples, .. } => {
                Some(ntriples).filter(|text| text.lines().nth(FEW_LINES).is_none())
            }
            _ => None,
        };
        json!({ "id": id_of(part), "text": part.to_string(), "file": part.file(), "lines": lines })
    };
    call.app.catalog.get(name).unwrap_or_default().parts.iter().map(source).collect()
}

/// It follows the content, so that a page that is out of date cannot remove what it has not shown.
pub fn id_of(part: &Part) -> String {
    format!("{:x}", md5::compute(json!(part).to_string()))
}
