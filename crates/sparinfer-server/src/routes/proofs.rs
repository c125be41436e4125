//! `/why`, `/same` and `/check`.

use crate::answer::{describe, notice_headers};
use crate::call::Call;
use crate::problem::Problem;
use crate::worker::{self, Job};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use sparinfer::{QueryOptions, ReportOptions};
use sparinfer_proof::{ExportFormat, export, parse_name, parse_prefix, parse_triple};
use std::fmt::Display;

const JSON: &str = "application/json";
const NO_CONTEXT: &str = "no context is named, so only owl:sameAs counts (pass inference=NAME)";

pub async fn why(call: Call) -> Result<Response, Problem> {
    inquire(call, |call, options| {
        let (report, predicate) = (report_options(call)?, given(call, "predicate")?);
        let (subject, object) = (call.required("subject")?, call.required("object")?);
        let fact = parse_triple(subject, predicate, object, &report.prefixes, &call.base()?);
        let explanation = call.app.engine.why(&fact.map_err(Problem::bad)?, options, &report)?;
        respond(call, &explanation, || explanation.to_json())
    })
    .await
}

pub async fn same(call: Call) -> Result<Response, Problem> {
    inquire(call, |call, options| {
        let (engine, report) = (&call.app.engine, report_options(call)?);
        if let Some(name) = given(call, "name")? {
            let name = parse_name(name, &report.prefixes, &call.base()?).map_err(Problem::bad)?;
            let aliases = engine.same(&name, options, &report)?;
            return respond(call, &aliases, || aliases.to_json());
        }
        let (format, mut body) = (call.parsed("format")?.unwrap_or(ExportFormat::Json), Vec::new());
        export(&engine.groups(options)?, format, &report.prefixes, &mut body)?;
        let media_type = match format {
            ExportFormat::Csv => "text/csv; charset=utf-8",
            ExportFormat::Triples => "application/n-triples",
            ExportFormat::Json => JSON,
        };
        Ok(([(header::CONTENT_TYPE, media_type)], body).into_response())
    })
    .await
}

pub async fn check(call: Call) -> Result<Response, Problem> {
    inquire(call, |call, options| {
        let found = call.app.engine.check(options, &report_options(call)?)?;
        respond(call, &found, || found.to_json())
    })
    .await
}

/// Does the work, and adds the notices about its context.
async fn inquire(
    call: Call,
    work: fn(&Call, &QueryOptions) -> Result<Response, Problem>,
) -> Result<Response, Problem> {
    worker::read(call.with_form()?, move |Job { call, options, .. }| {
        let response = work(&call, &options)?;
        let notices = match &options.default_context {
            Some(name) => call
                .app
                .engine
                .context_notices_within(name, &options)?
                .iter()
                .map(describe)
                .collect(),
            None => vec![NO_CONTEXT.to_owned()],
        };
        Ok((notice_headers(notices), response).into_response())
    })
    .await
}

pub fn report_options(call: &Call) -> Result<ReportOptions, Problem> {
    let mut options = ReportOptions::default();
    let prefix =
        |text| parse_prefix(text).map_err(|why| Problem::bad(format!("bad `prefix`: {why}")));
    options.prefixes = call.values("prefix").map(prefix).collect::<Result<_, _>>()?;
    options.prefixes.extend(call.app.prefixes());
    options.max_records = call.parsed("max-records")?.unwrap_or(options.max_records);
    options.limit = call.parsed("limit")?.unwrap_or(options.limit);
    Ok(options)
}

/// A parameter, unless it is a form's blank field.
fn given<'a>(call: &'a Call, name: &str) -> Result<Option<&'a str>, Problem> {
    Ok(call.value(name)?.filter(|value| !value.trim().is_empty()))
}

fn respond(
    call: &Call,
    text: impl Display,
    json: impl FnOnce() -> String,
) -> Result<Response, Problem> {
    match given(call, "format")? {
        None | Some("json") => Ok(([(header::CONTENT_TYPE, JSON)], json()).into_response()),
        Some("text") => Ok(text.to_string().into_response()),
        Some(other) => Err(Problem::bad(format!("bad `format` {other:?}: it is json or text"))),
    }
}
