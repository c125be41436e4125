//! Queries with no context, which are Oxigraph's to answer.

use crate::metered::{Metered, caught, guarded, meter_concatenation};
use crate::source::Plain;
use crate::update::Services;
use crate::{Error, QueryOptions};
use oxigraph::sparql::{QueryDatasetSpecification, QueryResults, SparqlEvaluator};
use spareval::{QueryEvaluator, QueryExplanation};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern};
use sparinfer_algebra::query_pattern;
use sparinfer_index::Source;
use sparinfer_store::Database;
use std::sync::Arc;

pub fn execute(
    query: &Query,
    database: &Database,
    options: &QueryOptions,
) -> Result<QueryResults<'static>, Error> {
    if needs_meter(query, options) {
        return execute_on(query, Arc::new(database.snapshot()), options);
    }
    Ok(prepare(query, options).on_store(&database.store()).execute()?)
}

/// Runs the query to its end, and gives Oxigraph's own account of it, as JSON.
pub fn analyze(
    query: &Query,
    database: &Database,
    options: &QueryOptions,
) -> Result<String, Error> {
    let evaluator = QueryEvaluator::new().compute_statistics();
    let (results, explanation) =
        run_metered(evaluator, query, Arc::new(database.snapshot()), options)?;
    crate::query::count(results)?;
    let mut json = Vec::new();
    explanation.write_in_json(&mut json).map_err(|error| Error::Storage(error.into()))?;
    Ok(String::from_utf8_lossy(&json).into_owned())
}

/// Runs the query on any state, such as one with writes that are not committed, within its budget.
pub fn execute_on(
    query: &Query,
    source: Arc<dyn Source>,
    options: &QueryOptions,
) -> Result<QueryResults<'static>, Error> {
    Ok(run_metered(QueryEvaluator::new(), query, source, options)?.0)
}

fn run_metered(
    evaluator: QueryEvaluator,
    query: &Query,
    source: Arc<dyn Source>,
    options: &QueryOptions,
) -> Result<(QueryResults<'static>, QueryExplanation), Error> {
    let evaluator = evaluator
        .with_default_service_handler(Services(options.remote.clone()))
        .with_cancellation_token(options.cancellation.clone().unwrap_or_default());
    let budget = options.budget();
    let (query, evaluator) = meter_concatenation(query.clone(), evaluator, Arc::clone(&budget));
    let mut prepared = evaluator.prepare(&query);
    choose_graphs(prepared.dataset_mut(), options);
    let (results, explanation) = caught(|| prepared.explain(Metered::new(Plain(source), budget)))?;
    Ok((guarded(results?), explanation))
}

/// The store's own evaluation is the faster, but it keeps to a budget only if it streams.
fn needs_meter(query: &Query, options: &QueryOptions) -> bool {
    let has_budget = options.cancellation.is_some() || options.memory_limit.is_some();
    has_budget && !(matches!(query, Query::Select { .. }) && streams(query_pattern(query)))
}

/// Whether Oxigraph runs this as nested scans, which keep no row and pass a cancellation straight on.
fn streams(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Bgp { patterns } => are_chained(patterns),
        GraphPattern::Project { inner, .. }
        | GraphPattern::Slice { inner, start: 0, .. }
        | GraphPattern::Graph { inner, .. } => streams(inner),
        _ => false,
    }
}

/// Whether each pattern after the first has a subject or object variable of an earlier one.
fn are_chained(patterns: &[TriplePattern]) -> bool {
    let meet = |a: &TriplePattern, b: &TriplePattern| {
        let is_shared = |term: &TermPattern| {
            matches!(term, TermPattern::Variable(_)) && [&b.subject, &b.object].contains(&term)
        };
        is_shared(&a.subject) || is_shared(&a.object)
    };
    (1..patterns.len()).all(|at| patterns[..at].iter().any(|earlier| meet(earlier, &patterns[at])))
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
