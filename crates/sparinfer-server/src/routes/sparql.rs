//! The [SPARQL 1.1 Protocol](https://www.w3.org/TR/sparql11-protocol/), and `/explain`.

use super::{description, graph_store, update_needs_post, wrong_method};
use crate::answer::{describe, notice_headers, write_results};
use crate::call::Call;
use crate::problem::Problem;
use crate::{stream, worker};
use axum::http::{Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use sparinfer::PreparedQuery;
use std::mem;

const IGNORES_INFERENCE: &str =
    "an update ignores `inference=`: it reasons only under its own `define input:inference`";

pub async fn query_or_update(call: Call) -> Result<Response, Problem> {
    if call.method == Method::POST && !call.has_sparql_body() && is_about_a_graph(&call)? {
        return graph_store::post(call).await;
    }
    let call = call.with_form()?;
    let name = match (call.value("query")?, call.value("update")?) {
        (Some(_), Some(_)) => {
            return Err(Problem::bad("a request has `query` or `update`, not both"));
        }
        (None, Some(_)) => "update",
        // Virtuoso's clients send updates as queries.
        (Some(text), None) if is_update(text) => "query",
        _ => return run_query(call).await,
    };
    if call.method != Method::POST {
        return Err(update_needs_post());
    }
    run_update(call, name).await
}

/// `PUT` and `DELETE`. Unlike `/store`, this address never stands for the whole dataset.
pub async fn graph_only(call: Call) -> Result<Response, Problem> {
    match call.method {
        _ if !is_about_a_graph(&call)? => {
            Err(wrong_method(call).await.with_header(header::ALLOW, "GET,HEAD,POST"))
        }
        Method::PUT => graph_store::put(call).await,
        _ => Ok(graph_store::delete(call).await?.into_response()),
    }
}

/// Whether this is a request of the Graph Store Protocol, which many clients send to the one address.
fn is_about_a_graph(call: &Call) -> Result<bool, Problem> {
    let is_sparql = call.values("query").chain(call.values("update")).next().is_some();
    Ok(!is_sparql && !graph_store::named_in(call)?.is_empty())
}

pub async fn query(call: Call) -> Result<Response, Problem> {
    let call = call.with_form()?;
    if call.value("update")?.is_some() || call.value("query")?.is_some_and(is_update) {
        return Err(Problem::bad("this is an update: send it to /update or /sparql"));
    }
    run_query(call).await
}

pub async fn update(call: Call) -> Result<Response, Problem> {
    run_update(call.with_form()?, "update").await
}

pub async fn explain(call: Call) -> Result<Response, Problem> {
    worker::read(call.with_form()?, |job| {
        let prepared = job.call.app.engine.prepare(job.call.required("query")?, &job.options)?;
        let text = if job.call.flag("analyze")? == Some(true) {
            prepared.analyze()?
        } else {
            prepared.explain()?
        };
        Ok((notice_headers(all_notices(&prepared)), text).into_response())
    })
    .await
}

async fn run_query(call: Call) -> Result<Response, Problem> {
    if call.method != Method::POST && call.value("query")?.is_none() {
        return match is_about_a_graph(&call)? {
            true => graph_store::get(call).await,
            false => description::describe_queries(call).await,
        };
    }
    stream::respond(call, |job, output| {
        let prepared = job.call.app.engine.prepare(job.call.required("query")?, &job.options)?;
        output.headers = notice_headers(prepared.notices().iter().map(describe));
        write_results(&job.call, prepared.answer()?, prepared.prefixes(), output)?;
        // A long answer has sent its headers by now. The log is no place for a notice, which quotes data.
        if !output.has_begun() && !prepared.run_notices().is_empty() {
            output.headers.extend(notice_headers(all_notices(&prepared)));
        }
        Ok(())
    })
    .await
}

fn all_notices(query: &PreparedQuery) -> Vec<String> {
    query.notices().iter().chain(&query.run_notices()).map(describe).collect()
}

async fn run_update(call: Call, parameter: &'static str) -> Result<Response, Problem> {
    worker::write(call, move |worker::Job { call, mut options, warnings, .. }| {
        let (engine, text) = (&call.app.engine, call.required(parameter)?);
        let with = mem::replace(&mut options.default_graphs, call.iris("using-graph-uri")?);
        options.named_graphs = call.iris("using-named-graph-uri")?;
        let notices = match with.as_slice() {
            [] => engine.update(text, &options)?,
            // As in Virtuoso, so that a client writes to the graph that it reads.
            [graph] => engine.update_with(graph.clone(), text, &options)?,
            _ => return Err(Problem::bad("an update takes at most one `default-graph-uri`")),
        };
        let mut notices: Vec<_> = notices.iter().map(describe).chain(warnings.try_iter()).collect();
        if call.value("inference")?.is_some_and(|name| !name.is_empty()) {
            notices.push(IGNORES_INFERENCE.into());
        }
        Ok((StatusCode::NO_CONTENT, notice_headers(notices)).into_response())
    })
    .await
}

/// Whether the first keyword after the pragmas and the prologue is one of SPARQL Update.
fn is_update(text: &str) -> bool {
    const QUERY: [&str; 4] = ["SELECT", "ASK", "CONSTRUCT", "DESCRIBE"];
    const UPDATE: [&str; 10] =
        ["INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD"];
    let is_among =
        |word: &str, list: &[&str]| list.iter().any(|one| one.eq_ignore_ascii_case(word));
    sparinfer_syntax::keywords(text)
        .find(|word| is_among(word, &QUERY) || is_among(word, &UPDATE))
        .is_some_and(|word| is_among(word, &UPDATE))
}

#[cfg(test)]
mod tests {
    use super::is_update;

    #[test]
    fn only_the_first_keyword_tells_an_update() {
        assert!(is_update(
            "define input:inference 'select' # ask\nPREFIX select: <a#ask> delete{}"
        ));
        assert!(!is_update("# INSERT\nPREFIX add: <drop> SELECT ?insert {}"));
        assert!(!is_update("é <"));
    }
}
