//! Where stored triples come from.

use crate::error::{Error, Result};
use crate::relay::relay;
use oxigraph::store::StorageError;
use oxrdf::{GraphNameRef, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, Quad, TermRef};
use sparinfer_store::Snapshot;
use sparinfer_terms::{Id, Pattern, Terms};

pub type Quads = Box<dyn Iterator<Item = Result<Quad>> + Send>;

pub type Take<'a> = dyn FnMut(Quad) -> Result<bool> + Send + 'a;

/// Finding the objects of a predicate first reads all of it, which only a long scan should risk.
#[cfg(feature = "rocksdb")]
const LONG_SCAN: usize = 100_000;

/// One state of a store. Literals come in the form that [`Terms::intern`] gives them.
pub trait Source: Send + Sync {
    /// The quads that match, where `None` matches anything, the default graph too.
    fn quads(
        &self,
        subject: Option<NamedOrBlankNodeRef<'_>>,
        predicate: Option<NamedNodeRef<'_>>,
        object: Option<TermRef<'_>>,
        graph: Option<GraphNameRef<'_>>,
    ) -> Quads;

    /// Offers up to `most` quads of a predicate, in all graphs, until one is refused.
    fn scan(&self, predicate: NamedNodeRef<'_>, most: usize, take: &mut Take<'_>) -> Result<()> {
        relay(&mut self.quads(None, Some(predicate), None, None), most, take)
    }

    fn named_graphs(&self) -> Result<Vec<NamedOrBlankNode>>;

    fn has_named_graph(&self, graph: NamedOrBlankNodeRef<'_>) -> Result<bool>;

    fn has_named_graphs(&self) -> Result<bool>;

    /// Whether to read more than a query needs, for estimates and to fill caches.
    fn scans_are_cheap(&self) -> bool {
        true
    }

    /// False only if no quad of any graph matches.
    fn has(&self, terms: &Terms, pattern: Pattern) -> Result<bool> {
        Ok(probe(self, terms, pattern, None).next().transpose()?.is_some())
    }
}

/// The quads that match a pattern of ids, in one graph or in all. [`Id::NONE`] is the default graph.
pub(crate) fn probe(
    source: &(impl Source + ?Sized),
    terms: &Terms,
    pattern: Pattern,
    graph: Option<Id>,
) -> Quads {
    let [subject, predicate, object] = pattern.map(|id| id.is_some().then(|| terms.get(id)));
    let predicate = match predicate {
        None => None,
        Some(TermRef::NamedNode(iri)) => Some(iri),
        Some(_) => return Box::new(std::iter::empty()),
    };
    if pattern[0].is_literal() {
        return Box::new(std::iter::empty());
    }
    source.quads(
        subject.and_then(as_name),
        predicate,
        object,
        graph.map(|id| graph_name(terms, id)),
    )
}

pub(crate) fn as_name(term: TermRef<'_>) -> Option<NamedOrBlankNodeRef<'_>> {
    match term {
        TermRef::NamedNode(iri) => Some(iri.into()),
        TermRef::BlankNode(node) => Some(node.into()),
        _ => None,
    }
}

/// The graph of an id. [`Id::NONE`] is the default graph.
pub fn graph_name(terms: &Terms, id: Id) -> GraphNameRef<'_> {
    let name = id.is_some().then(|| terms.get(id)).and_then(as_name);
    name.map_or(GraphNameRef::DefaultGraph, Into::into)
}

impl Source for Snapshot {
    fn quads(
        &self,
        subject: Option<NamedOrBlankNodeRef<'_>>,
        predicate: Option<NamedNodeRef<'_>>,
        object: Option<TermRef<'_>>,
        graph: Option<GraphNameRef<'_>>,
    ) -> Quads {
        Box::new(self.quads(subject, predicate, object, graph).map(|quad| quad.map_err(failed)))
    }

    /// In memory a lookup of a string is cheap, and two threads that share the plain read do better.
    #[cfg(feature = "rocksdb")]
    fn scan(&self, predicate: NamedNodeRef<'_>, most: usize, take: &mut Take<'_>) -> Result<()> {
        if most < LONG_SCAN {
            return relay(&mut Source::quads(self, None, Some(predicate), None, None), most, take);
        }
        let mut outcome = Ok(true);
        let scanned = self.scan(predicate, |quad| {
            outcome = take(quad);
            matches!(outcome, Ok(true))
        });
        scanned.map_err(failed).and(outcome.map(drop))
    }

    fn named_graphs(&self) -> Result<Vec<NamedOrBlankNode>> {
        self.named_graphs().map_err(failed)
    }

    fn has_named_graph(&self, graph: NamedOrBlankNodeRef<'_>) -> Result<bool> {
        self.contains_named_graph(graph).map_err(failed)
    }

    fn has_named_graphs(&self) -> Result<bool> {
        self.has_named_graphs().map_err(failed)
    }
}

fn failed(error: StorageError) -> Error {
    Error::Source(Box::new(error))
}
