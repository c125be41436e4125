//! One state of the store, as the reasoner and as spareval read it.

use oxigraph::store::StorageError;
use oxrdf::{
    GraphName, GraphNameRef, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, Term, TermRef,
};
use spareval::{InternalQuad, QueryableDataset};
use sparinfer_reason::{Error, Quads, Result, Source};
use sparinfer_store::Snapshot;
use std::sync::Arc;

pub struct State(pub Snapshot);

fn failed(error: StorageError) -> Error {
    Error::Source(Box::new(error))
}

impl Source for State {
    fn quads(
        &self,
        subject: Option<NamedOrBlankNodeRef<'_>>,
        predicate: Option<NamedNodeRef<'_>>,
        object: Option<TermRef<'_>>,
        graph: Option<GraphNameRef<'_>>,
    ) -> Quads {
        Box::new(self.0.quads(subject, predicate, object, graph).map(|quad| quad.map_err(failed)))
    }

    fn named_graphs(&self) -> Result<Vec<NamedOrBlankNode>> {
        self.0.named_graphs().map_err(failed)
    }

    fn has_named_graph(&self, graph: NamedOrBlankNodeRef<'_>) -> Result<bool> {
        self.0.contains_named_graph(graph).map_err(failed)
    }

    fn has_named_graphs(&self) -> Result<bool> {
        self.0.has_named_graphs().map_err(failed)
    }
}

pub struct Plain(pub Arc<dyn Source>);

type Stored<T> = std::result::Result<T, crate::Error>;

impl QueryableDataset<'static> for Plain {
    type InternalTerm = Term;
    type Error = crate::Error;

    /// `graph` is `None` for every graph, and `Some(None)` for the default graph.
    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Term>,
        predicate: Option<&Term>,
        object: Option<&Term>,
        graph: Option<Option<&Term>>,
    ) -> impl Iterator<Item = Stored<InternalQuad<Term>>> + use<> {
        let name =
            |term: Option<&Term>| term.cloned().map(NamedOrBlankNode::try_from).transpose().ok();
        let quads = (|| {
            let predicate = predicate.cloned().map(oxrdf::NamedNode::try_from).transpose().ok()?;
            let graph = match graph {
                Some(graph) => Some(name(graph)?.map_or(GraphName::DefaultGraph, Into::into)),
                None => None,
            };
            Some(self.0.quads(
                name(subject)?.as_ref().map(Into::into),
                predicate.as_ref().map(Into::into),
                object.map(Into::into),
                graph.as_ref().map(Into::into),
            ))
        })();
        let internal = |quad: oxrdf::Quad| InternalQuad {
            subject: quad.subject.into(),
            predicate: quad.predicate.into(),
            object: quad.object,
            graph_name: match quad.graph_name {
                GraphName::NamedNode(iri) => Some(iri.into()),
                GraphName::BlankNode(node) => Some(node.into()),
                GraphName::DefaultGraph => None,
            },
        };
        quads.into_iter().flatten().map(move |quad| Ok(internal(quad?)))
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Stored<Term>> + use<> {
        let (graphs, error) = match self.0.named_graphs() {
            Ok(graphs) => (graphs, None),
            Err(error) => (Vec::new(), Some(Err(error.into()))),
        };
        graphs.into_iter().map(|graph| Ok(graph.into())).chain(error)
    }

    fn internalize_term(&self, term: Term) -> Stored<Term> {
        Ok(sparinfer_store::normalize(term))
    }

    fn externalize_term(&self, term: Term) -> Stored<Term> {
        Ok(term)
    }
}
