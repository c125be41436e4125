//! The [SPARQL 1.1 Protocol](https://www.w3.org/TR/sparql11-protocol/), and `/explain`.

use super::{description, update_needs_post};
use crate::answer::{describe, notice_headers, write_results};
use crate::call::Call;
use crate::problem::Problem;
use crate::{stream, worker};
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};

pub async fn query_or_update(call: Call) -> Result<Response, Problem> {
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
        Ok((notice_headers(prepared.notices().iter().map(describe)), text).into_response())
    })
    .await
}

async fn run_query(call: Call) -> Result<Response, Problem> {
    if call.method != Method::POST && call.value("query")?.is_none() {
        return description::describe_queries(call).await;
    }
    stream::respond(call, |job, output| {
        let prepared = job.call.app.engine.prepare(job.call.required("query")?, &job.options)?;
        output.headers = notice_headers(prepared.notices().iter().map(describe));
        write_results(&job.call, prepared.execute()?, prepared.prefixes(), output)
    })
    .await
}

async fn run_update(call: Call, parameter: &'static str) -> Result<Response, Problem> {
    worker::write(call, move |worker::Job { call, mut options, .. }| {
        let mut notices = Vec::new();
        if call.value("inference")?.is_some_and(|name| !name.is_empty()) {
            notices.push("an update ignores `inference=`: it reasons only under its own `define input:inference`".into());
        }
        if !options.default_graphs.is_empty() {
            notices.push("an update ignores `default-graph-uri=`: name its graph with GRAPH or WITH".into());
        }
        options.default_graphs = call.iris("using-graph-uri")?;
        options.named_graphs = call.iris("using-named-graph-uri")?;
        notices.extend(call.app.engine.update(call.required(parameter)?, &options)?.iter().map(describe));
        Ok((StatusCode::NO_CONTENT, notice_headers(notices)).into_response())
    })
    .await
}

/// Whether the first keyword after the pragmas and the prologue is one of SPARQL Update.
fn is_update(mut text: &str) -> bool {
    const QUERY: [&str; 4] = ["SELECT", "ASK", "CONSTRUCT", "DESCRIBE"];
    const UPDATE: [&str; 10] =
        ["INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD"];
    let in_word = |c: char| c.is_alphanumeric() || matches!(c, ':' | '_' | '-' | '.');
    while let Some(first) = text.chars().next() {
        let rest = &text[first.len_utf8()..];
        let after = |ends: &[char]| rest.split_once(ends).map_or("", |(_, after)| after);
        text = match first {
            '#' => after(&['\n', '\r']),
            '<' => after(&['>']),
            '"' | '\'' => after(&[first]),
            _ if in_word(first) => {
                let (word, rest) = text.split_at(text.find(|c| !in_word(c)).unwrap_or(text.len()));
                let is = |keyword: &&str| keyword.eq_ignore_ascii_case(word);
                if QUERY.iter().chain(&UPDATE).any(is) {
                    return UPDATE.iter().any(is);
                }
                rest
            }
            _ => rest,
        };
    }
    false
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
