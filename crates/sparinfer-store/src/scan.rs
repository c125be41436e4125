//! Reads all the quads of a predicate with as few lookups of strings as can be.
//!
//! On disk nearly all the time of a scan goes on those, and `quads_for_pattern` makes one for each term
//! of each quad, the given terms too. A SPARQL query makes them only for its columns.

use crate::patch::Pattern;
use crate::snapshot::Snapshot;
use oxigraph::model::{GraphName, NamedNodeRef, NamedOrBlankNode, Quad, Term, Triple, Variable};
use oxigraph::sparql::{
    QueryEvaluationError, QueryResults, QuerySolution, QuerySolutionIter, SparqlEvaluator,
};
use oxigraph::store::{StorageError, Store};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::TriplePattern;

/// A predicate is read object by object if its first quads have few objects, and all of it no more than
/// this many.
const FEW_OBJECTS: usize = 4096;
const SAMPLE: usize = 512;

impl Snapshot {
    /// Offers the quads of a predicate in all graphs, until one is refused.
    pub fn scan(
        &self,
        predicate: NamedNodeRef<'_>,
        mut take: impl FnMut(Quad) -> bool,
    ) -> Result<(), StorageError> {
        let sample = self
            .quads(None, Some(predicate), None, None)
            .take(SAMPLE)
            .collect::<Result<Vec<_>, _>>()?;
        let Some(store) = self.committed_store().filter(|_| sample.len() == SAMPLE) else {
            return offer(self.quads(None, Some(predicate), None, None), &mut take).map(drop);
        };
        let has_long_runs = sample.chunk_by(|a, b| a.object == b.object).count() < SAMPLE / 32;
        let objects = if has_long_runs { self.few_objects(store, predicate)? } else { None };
        for object in objects.map_or(vec![None], |objects| objects.into_iter().map(Some).collect())
        {
            let columns = &["o", "s", "g"][usize::from(object.is_some())..];
            let rows = select(store, columns, predicate, object.as_ref())?;
            let quad = |row: QuerySolution| {
                let object = object.as_ref().or(row.get("o"))?.clone();
                let graph =
                    row.get("g").cloned().and_then(|name| NamedOrBlankNode::try_from(name).ok());
                let triple = Triple::from_terms(row.get("s")?.clone(), predicate, object).ok()?;
                Some(triple.in_graph(graph.map_or(GraphName::DefaultGraph, Into::into)))
            };
            let quads = rows.filter_map(|row| row.map(quad).map_err(failed).transpose());
            let pattern =
                || Pattern::new(None, Some(predicate), object.as_ref().map(Term::as_ref), None);
            if !offer(self.as_it_was(quads, pattern), &mut take)? {
                break;
            }
        }
        Ok(())
    }

    /// Every object of a predicate, and perhaps some more, unless they are many.
    fn few_objects(
        &self,
        store: &Store,
        predicate: NamedNodeRef<'_>,
    ) -> Result<Option<Vec<Term>>, StorageError> {
        let (rows, mut objects) = (select(store, &["o"], predicate, None)?, Vec::new());
        for row in rows.take(FEW_OBJECTS + 1) {
            objects.extend(row.map_err(failed)?.get("o").cloned());
        }
        let pattern = || Pattern::new(None, Some(predicate), None, None);
        for removed in self.as_it_was(std::iter::empty(), pattern) {
            let object = removed?.object;
            if objects.len() <= FEW_OBJECTS && !objects.contains(&object) {
                objects.push(object);
            }
        }
        // A query cannot name a blank node.
        Ok(Some(objects)
            .filter(|all| all.len() <= FEW_OBJECTS && !all.iter().any(Term::is_blank_node)))
    }
}

/// Returns whether every quad was taken.
fn offer(
    quads: impl Iterator<Item = Result<Quad, StorageError>>,
    take: &mut impl FnMut(Quad) -> bool,
) -> Result<bool, StorageError> {
    for quad in quads {
        if !take(quad?) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The rows of a predicate, or its distinct objects. It is built as algebra, since a store may hold terms
/// that SPARQL's syntax refuses.
fn select(
    store: &Store,
    columns: &[&str],
    predicate: NamedNodeRef<'_>,
    object: Option<&Term>,
) -> Result<QuerySolutionIter<'static>, StorageError> {
    let [s, o, g] = ["s", "o", "g"].map(Variable::new_unchecked);
    let object = object.cloned().map_or(o.into(), Into::into);
    let patterns =
        vec![TriplePattern { subject: s.into(), predicate: predicate.into_owned().into(), object }];
    let left = Box::new(GraphPattern::Bgp { patterns });
    let right = Box::new(GraphPattern::Graph { name: g.into(), inner: left.clone() });
    let variables = columns.iter().copied().map(Variable::new_unchecked).collect();
    let mut pattern =
        GraphPattern::Project { inner: Box::new(GraphPattern::Union { left, right }), variables };
    if columns == ["o"] {
        pattern = GraphPattern::Distinct { inner: Box::new(pattern) };
    }
    let query =
        SparqlEvaluator::new().for_query(Query::Select { dataset: None, pattern, base_iri: None });
    match query.on_store(store).execute().map_err(failed)? {
        QueryResults::Solutions(rows) => Ok(rows),
        _ => unreachable!("SELECT gives solutions"),
    }
}

fn failed(error: QueryEvaluationError) -> StorageError {
    StorageError::Other(error.into())
}
