//! What lies behind the answer to a query.

use super::asked_query::AskedQuery;
use super::{trace, unsteady};
use crate::call::Call;
use crate::problem::Problem;
use crate::routes::{as_json, as_json_text, report_options};
use crate::worker;
use axum::response::Response;
use serde::de::DeserializeOwned;
use serde_json::json;
use sparinfer::oxigraph::model::{NamedOrBlankNode, Term, Triple, Variable};
use sparinfer_terms::Id;
use std::collections::HashMap;
use std::rc::Rc;

/// Of the `names` in the answer to `query`, those that have aliases, each with its representative.
/// Also the columns that a second run need not repeat.
pub async fn names(call: Call) -> Result<Response, Problem> {
    worker::read(call.with_form()?, |job| {
        let names: Vec<String> = json_parameter(&job.call, "names")?;
        let terms = names.iter().map(|name| term(name)).collect::<Result<Vec<_>, _>>()?;
        let asked = AskedQuery::of(&job)?;
        let pairs: Vec<_> = (names.into_iter().zip(asked.representatives(&terms)?))
            .filter_map(|(name, representative)| Some([name, representative?.to_string()]))
            .collect();
        Ok(as_json(&json!({
            "representatives": pairs,
            "unsteady": unsteady::columns(asked.query()),
        })))
    })
    .await
}

/// The triples that `query` matched to give `row`, which maps each column to its term or to null.
pub async fn trace(call: Call) -> Result<Response, Problem> {
    worker::read(call.with_form()?, |job| {
        let cells: HashMap<String, Option<String>> = json_parameter(&job.call, "row")?;
        let cell = |(column, value): (String, Option<String>)| {
            Ok((Variable::new_unchecked(column), value.as_deref().map(term).transpose()?))
        };
        let row = cells.into_iter().map(cell).collect::<Result<_, Problem>>()?;
        let asked = AskedQuery::of(&job)?;
        Ok(as_json(&json!(trace::trace(&asked, &row)?)))
    })
    .await
}

/// Like `/why`, under the pragmas and the dataset of `query`. The triple is one of the named `graph`,
/// or with `whole` of any.
pub async fn why(call: Call) -> Result<Response, Problem> {
    worker::read(call.with_form()?, |job| {
        let (call, report) = (&job.call, report_options(&job.call)?);
        let [subject, predicate, object] =
            ["subject", "predicate", "object"].map(|name| term(call.required(name)?));
        let fact = Triple::from_terms(subject?, predicate?, object?).map_err(Problem::bad)?;
        let (graph, is_whole) = (call.iris("graph")?.pop(), call.flag("whole")? == Some(true));
        let explanation = AskedQuery::of(&job)?.reason(|session| {
            let graph = match graph.clone() {
                _ if is_whole => Rc::clone(session.whole_dataset()),
                name => session.graph(name.map_or(Id::NONE, |it| session.terms().intern(it)))?,
            };
            Ok(sparinfer_proof::why_in(session, graph, fact.as_ref(), &report)?)
        })?;
        Ok(as_json_text(explanation.to_json()))
    })
    .await
}

/// Like `/same`, under the pragmas and the dataset of `query`.
pub async fn same(call: Call) -> Result<Response, Problem> {
    worker::read(call.with_form()?, |job| {
        let name = NamedOrBlankNode::try_from(term(job.call.required("name")?)?);
        let (name, report) = (name.map_err(Problem::bad)?, report_options(&job.call)?);
        let aliases = AskedQuery::of(&job)?
            .reason(|session| Ok(sparinfer_proof::same(session, name.as_ref(), &report)?))?;
        Ok(as_json_text(aliases.to_json()))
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
