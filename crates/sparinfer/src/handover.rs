//! The queries that Oxigraph answers itself: with no context, only a join of triple patterns, and
//! over predicates that the index has yet to read.
//!
//! Our evaluator would first give each term that it meets an id, which takes about twice Oxigraph's
//! time and keeps the terms in memory. Such a query has no expression, so it needs no correction.

use crate::{Engine, Error, QueryOptions};
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use spargebra::Query;
use spargebra::algebra::{AggregateExpression, Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use sparinfer_syntax::Parsed;

pub fn try_on(
    engine: &Engine,
    Parsed { algebra: query, pragmas, .. }: &Parsed<Query>,
    options: &QueryOptions,
) -> Option<Result<QueryResults<'static>, Error>> {
    // In a union of graphs, Oxigraph gives a triple once for each graph that has it.
    let is_one_graph = match query.dataset() {
        _ if options.has_dataset() || !pragmas.excluded.is_empty() => false,
        Some(dataset) => dataset.default.len() < 2 && dataset.named.iter().flatten().count() < 2,
        None => !options.union_default_graph,
    };
    let (Query::Select { pattern, .. } | Query::Ask { pattern, .. }) = query else { return None };
    let triples = joined(pattern, options).filter(|_| is_one_graph)?;
    let may_be_cut_short = options.cancellation.is_some();
    if may_be_cut_short && matches!(query, Query::Ask { .. }) || is_indexed(triples, engine) {
        return None;
    } else if options.step_limit.is_some() {
        // Oxigraph counts no steps.
        return Some(Err(Error::Cancelled));
    }
    let mut evaluator = SparqlEvaluator::new();
    if let Some(token) = &options.cancellation {
        evaluator = evaluator.with_cancellation_token(token.clone());
    }
    Some(
        evaluator
            .for_query(query.clone())
            .on_store(&engine.database().store())
            .execute()
            .map_err(Into::into),
    )
}

/// The triple patterns, if Oxigraph keeps to the limits that are set. It keeps no row and heeds a
/// cancellation only while it runs nested scans.
fn joined<'q>(pattern: &'q GraphPattern, options: &QueryOptions) -> Option<&'q [TriplePattern]> {
    use GraphPattern::*;
    let has_time = options.cancellation.is_none();
    let is_unlimited = has_time && options.memory_limit.is_none();
    let inner = match pattern {
        Bgp { patterns } if patterns.is_empty() => return None,
        Bgp { patterns } => return (is_unlimited || are_chained(patterns)).then_some(patterns),
        Graph { inner, .. } if matches!(**inner, Bgp { .. }) => inner,
        Project { inner, .. } | Extend { inner, expression: Expression::Variable(_), .. } => inner,
        Slice { inner, start, .. } if *start == 0 || has_time => inner,
        Distinct { inner } if is_unlimited => inner,
        Group { inner, variables, aggregates }
            if (is_unlimited || has_time && variables.is_empty())
                && aggregates.iter().all(|(_, each)| is_plain_count(each)) =>
        {
            inner
        }
        _ => return None,
    };
    joined(inner, options)
}

fn is_plain_count(aggregate: &AggregateExpression) -> bool {
    matches!(aggregate, AggregateExpression::CountSolutions { distinct: false })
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

fn is_indexed(triples: &[TriplePattern], engine: &Engine) -> bool {
    engine.database().is_owned() && {
        let index = engine.index(None);
        triples.iter().all(|triple| match &triple.predicate {
            NamedNodePattern::NamedNode(iri) => index.has_table(Some(iri.as_ref())),
            NamedNodePattern::Variable(_) => index.has_table(None),
        })
    }
}
