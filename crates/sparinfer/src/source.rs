//! One state of the store, as spareval reads it.

use oxrdf::{GraphName, NamedOrBlankNode, Term};
use spareval::{InternalQuad, QueryableDataset};
use sparinfer_index::Source;
use std::sync::Arc;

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
        Ok(sparinfer_terms::normalize(term))
    }

    fn externalize_term(&self, term: Term) -> Stored<Term> {
        Ok(term)
    }
}
