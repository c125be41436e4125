//! The [service description](https://www.w3.org/TR/sparql11-service-description/), which an endpoint
//! gives when it is asked nothing.

use super::update_needs_post;
use crate::answer::write_rdf;
use crate::call::Call;
use crate::problem::Problem;
use crate::{negotiate, stream};
use axum::http::header;
use axum::response::{IntoResponse, Redirect, Response};
use sparinfer::oxigraph::model::vocab::rdf;
use sparinfer::oxigraph::model::{BlankNode, GraphName, NamedNode, Quad};

const SD: &str = "http://www.w3.org/ns/sparql-service-description#";

pub async fn describe_queries(call: Call) -> Result<Response, Problem> {
    if call.header(header::ACCEPT).is_some_and(|accept| accept.starts_with("text/html")) {
        return Ok(
            Redirect::to(if call.path.ends_with('/') { "../" } else { "./" }).into_response()
        );
    }
    let takes_updates = call.path != "/query" && !call.app.config.read_only;
    describe(
        call,
        if takes_updates { &["SPARQL11Query", "SPARQL11Update"] } else { &["SPARQL11Query"] },
    )
    .await
}

pub async fn describe_updates(call: Call) -> Result<Response, Problem> {
    if call.value("update")?.is_some() {
        return Err(update_needs_post());
    }
    describe(call, &["SPARQL11Update"]).await
}

async fn describe(call: Call, languages: &'static [&str]) -> Result<Response, Problem> {
    stream::respond(call, move |job, output| {
        let sd = |name: &str| NamedNode::new_unchecked(format!("{SD}{name}"));
        let endpoint = NamedNode::new(job.call.address()).map_err(Problem::bad)?;
        let mut facts = vec![
            (rdf::TYPE.into(), sd("Service")),
            (sd("endpoint"), endpoint),
            (sd("feature"), sd("EmptyGraphs")),
        ];
        facts.extend(languages.iter().map(|language| (sd("supportedLanguage"), sd(language))));
        facts.extend(
            negotiate::format_iris().map(|iri| (sd("resultFormat"), NamedNode::new_unchecked(iri))),
        );
        if job.options.union_default_graph {
            facts.push((sd("feature"), sd("UnionDefaultGraph")));
        }
        if !job.call.app.config.access.hosts.is_empty() {
            facts.push((sd("feature"), sd("BasicFederatedQuery")));
        }
        let service = BlankNode::new_unchecked("service");
        let quads = facts
            .into_iter()
            .map(|(p, o)| Ok(Quad::new(service.clone(), p, o, GraphName::DefaultGraph)));
        write_rdf(negotiate::graph(&job.call)?, quads, &[("sd".into(), SD.into())], output)
    })
    .await
}
