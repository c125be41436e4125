//! Queries with no context, which are Oxigraph's to answer.

use crate::source::State;
use crate::update::Services;
use crate::{Error, QueryOptions};
use oxigraph::sparql::{QueryDatasetSpecification, QueryResults, SparqlEvaluator};
use oxigraph::store::Store;
use spareval::QueryEvaluator;
use spargebra::Query;
use sparinfer_store::Snapshot;

pub fn execute(
    query: &Query,
    store: &Store,
    options: &QueryOptions,
) -> Result<QueryResults<'static>, Error> {
    Ok(prepare(query, options).on_store(store).execute()?)
}

/// Runs the query to its end, and gives Oxigraph's own account of it, as JSON.
pub fn analyze(query: &Query, store: &Store, options: &QueryOptions) -> Result<String, Error> {
    let (results, explanation) =
        prepare(query, options).on_store(store).compute_statistics().explain();
    crate::query::count(results?)?;
    let mut json = Vec::new();
    explanation.write_in_json(&mut json).map_err(|error| Error::Storage(error.into()))?;
    Ok(String::from_utf8_lossy(&json).into_owned())
}

/// The same on a state that the store itself cannot show, having writes that are not committed.
pub fn execute_on(
    query: &Query,
    state: Snapshot,
    options: &QueryOptions,
) -> Result<QueryResults<'static>, Error> {
    let mut evaluator =
        QueryEvaluator::new().with_default_service_handler(Services(options.remote.clone()));
    if let Some(token) = &options.cancellation {
        evaluator = evaluator.with_cancellation_token(token.clone());
    }
    let mut prepared = evaluator.prepare(query);
    choose_graphs(prepared.dataset_mut(), options);
    Ok(prepared.execute(State(state))?)
}

fn prepare(query: &Query, options: &QueryOptions) -> oxigraph::sparql::PreparedSparqlQuery {
    let mut evaluator =
        SparqlEvaluator::new().with_default_service_handler(Services(options.remote.clone()));
    if let Some(token) = &options.cancellation {
        evaluator = evaluator.with_cancellation_token(token.clone());
    }
    let mut prepared = evaluator.for_query(query.clone());
    choose_graphs(prepared.dataset_mut(), options);
    prepared
}

fn choose_graphs(dataset: &mut QueryDatasetSpecification, options: &QueryOptions) {
    if options.has_dataset() {
        dataset.set_default_graph(options.default_graphs.iter().cloned().map(Into::into).collect());
        dataset.set_available_named_graphs(
            options.named_graphs.iter().cloned().map(Into::into).collect(),
        );
    } else if options.union_default_graph && dataset.is_default_dataset() {
        dataset.set_default_graph_as_union();
    }
}
