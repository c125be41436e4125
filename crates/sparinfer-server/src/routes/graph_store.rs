//! The [Graph Store Protocol](https://www.w3.org/TR/sparql11-http-rdf-update/). It deals in stored
//! triples, and never reasons.

use crate::answer::{notice_headers, write_rdf};
use crate::call::Call;
use crate::problem::Problem;
use crate::worker::{self, Job};
use crate::{negotiate, stream};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use sparinfer::Transaction;
use sparinfer::oxigraph::model::{BlankNode, GraphName, NamedNode, Quad};

pub async fn get(call: Call) -> Result<Response, Problem> {
    stream::respond(call, |job, output| {
        job.call.app.engine.ensure_local()?;
        let (store, graph) = (job.call.app.engine.current_store(), target(&job.call)?);
        // One probe of the store reads one state of it.
        let mut quads = store
            .quads_for_pattern(None, None, None, graph.as_ref().map(GraphName::as_ref))
            .peekable();
        if let Some(GraphName::NamedNode(name)) = &graph
            && quads.peek().is_none()
            && !store.contains_named_graph(name)?
        {
            return Err(no_such_graph(name));
        }
        let format = if graph.is_some() {
            negotiate::graph(&job.call)
        } else {
            negotiate::dataset(&job.call)
        }?;
        let quads = quads.map(|quad| {
            job.ensure_wanted()?;
            Ok(if graph.is_some() {
                Quad { graph_name: GraphName::DefaultGraph, ..quad? }
            } else {
                quad?
            })
        });
        write_rdf(format, quads, &[], output)
    })
    .await
}

pub async fn put(call: Call) -> Result<Response, Problem> {
    worker::write(call, |job| {
        let graph = target(&job.call)?;
        if graph.is_none() && !job.call.rdf_format()?.supports_datasets() {
            return Err(Problem::bad(
                "say which graph to replace, with `?default` or `?graph=IRI`",
            ));
        }
        store(job, graph, true)
    })
    .await
}

pub async fn post(call: Call) -> Result<Response, Problem> {
    worker::write(call, |job| {
        let graph = target(&job.call)?;
        if graph.is_some() || job.call.rdf_format()?.supports_datasets() {
            return store(job, graph, false);
        }
        let fresh = job.call.address_of(&format!("/store/{}", BlankNode::default().as_str()));
        let stored = store(job, Some(NamedNode::new(&fresh).map_err(Problem::bad)?.into()), false)?;
        Ok(([(header::LOCATION, fresh)], stored).into_response())
    })
    .await
}

pub async fn delete(call: Call) -> Result<StatusCode, Problem> {
    worker::write(call, |job| {
        let graph = target(&job.call)?;
        job.call.app.engine.write_within(&job.options, |transaction| {
            if let Some(GraphName::NamedNode(name)) = &graph
                && !transaction.contains_graph(name)?
            {
                return Err(no_such_graph(name));
            }
            drop_target(transaction, graph.as_ref())?;
            Ok(StatusCode::NO_CONTENT)
        })
    })
    .await
}

/// Adds the body to a graph, or to the whole store.
fn store(mut job: Job, graph: Option<GraphName>, replace: bool) -> Result<Response, Problem> {
    let (mut quads, warnings) = job.call.take_quads()?;
    if let Some(graph) = &graph {
        for quad in &mut quads {
            if !quad.graph_name.is_default_graph() && quad.graph_name != *graph {
                return Err(Problem::bad(format!(
                    "the body has triples of another graph, {}",
                    quad.graph_name
                )));
            }
            quad.graph_name = graph.clone();
        }
    }
    job.call.app.engine.write_within(&job.options, |transaction| {
        let name = if let Some(GraphName::NamedNode(name)) = &graph { Some(name) } else { None };
        let is_new = name.map(|name| transaction.contains_graph(name)).transpose()? == Some(false);
        if replace {
            drop_target(transaction, graph.as_ref())?;
        }
        if let Some(name) = name {
            transaction.create_graph(name.clone());
        }
        quads.into_iter().for_each(|quad| transaction.insert(quad));
        let status = if is_new { StatusCode::CREATED } else { StatusCode::NO_CONTENT };
        Ok((status, notice_headers(warnings)).into_response())
    })
}

fn drop_target(
    transaction: &mut Transaction<'_>,
    graph: Option<&GraphName>,
) -> Result<(), sparinfer::Error> {
    match graph {
        Some(graph) => transaction.drop_graph(graph),
        None => transaction.drop_all(),
    }
}

/// The graph that a request is about, or none for the whole store.
fn target(call: &Call) -> Result<Option<GraphName>, Problem> {
    let mut named = named_in(call)?;
    if call.path.starts_with("/store/") {
        named.push(NamedNode::new(call.address()).map_err(Problem::bad)?.into());
    }
    let known: &[_] = if call.has_body() {
        &["format", "output", "timeout", "base"]
    } else {
        &["format", "output", "timeout"]
    };
    match named.len() {
        // A misspelt `graph` must not turn a DELETE on the whole store.
        0 if call.has_parameters_besides(known) => Err(Problem::bad(
            "name a graph with `?default` or `?graph=IRI`, or give no parameter for the whole store",
        )),
        0 | 1 => Ok(named.pop()),
        _ => Err(Problem::bad("the request names more than one graph")),
    }
}

/// The graphs that a request's parameters name. `graph-uri` is Virtuoso's spelling.
pub fn named_in(call: &Call) -> Result<Vec<GraphName>, Problem> {
    let named = call.iris("graph")?.into_iter().chain(call.iris("graph-uri")?).map(GraphName::from);
    Ok(named.chain(call.value("default")?.map(|_| GraphName::DefaultGraph)).collect())
}

fn no_such_graph(name: &NamedNode) -> Problem {
    Problem::new(StatusCode::NOT_FOUND, format!("there is no graph {name}"))
}
