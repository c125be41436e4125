use crate::Error;
use crate::query::Asserted;
use oxigraph::model::{GraphName, NamedNode, Quad};
use oxigraph::sparql::QuerySolutionIter;
use oxiri::Iri;
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use sparinfer_algebra::ASSERTED;
use std::io;
use std::sync::Arc;

/// How `LOAD` and `SERVICE` reach outside the store. The engine has no other way to, so both fail
/// unless [`QueryOptions::remote`](crate::QueryOptions::remote) is set.
pub trait Remote: Send + Sync {
    /// Reads the document that `LOAD` names. Its blank nodes have to be new ones.
    fn load(&self, source: &NamedNode) -> io::Result<Box<dyn Iterator<Item = io::Result<Quad>>>>;

    /// Sends a `SELECT` query to the endpoint that `SERVICE` names.
    fn select(&self, endpoint: &NamedNode, query: &str) -> io::Result<QuerySolutionIter<'static>>;
}

pub(super) fn off() -> io::Error {
    io::Error::new(io::ErrorKind::PermissionDenied, "LOAD and SERVICE are turned off")
}

/// The evaluator's handler for `SERVICE`.
pub(crate) struct Services {
    pub remote: Option<Arc<dyn Remote>>,
    /// `None` if the data is at an endpoint.
    pub asserted: Option<Asserted>,
}

impl Services {
    pub fn select(
        &self,
        endpoint: &NamedNode,
        pattern: &GraphPattern,
        base: Option<&Iri<String>>,
        active_graph: Option<GraphName>,
    ) -> Result<QuerySolutionIter<'static>, Error> {
        if endpoint.as_str() == ASSERTED {
            let refused =
                || Error::Unsupported("SERVICE si:asserted cannot be used with an endpoint".into());
            return self.asserted.as_ref().ok_or_else(refused)?.select(pattern, base, active_graph);
        }
        let query =
            Query::Select { dataset: None, pattern: pattern.clone(), base_iri: base.cloned() };
        let rows = self
            .remote
            .as_ref()
            .ok_or_else(off)
            .and_then(|remote| remote.select(endpoint, &query.to_string()));
        rows.map_err(|error| Error::Remote { iri: endpoint.clone(), error })
    }
}
