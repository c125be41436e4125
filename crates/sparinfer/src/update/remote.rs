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
///
/// [`ServiceHandlers`](crate::ServiceHandlers) is one. This one makes up its documents:
///
/// ```
/// use sparinfer::oxigraph::model::{GraphName, NamedNode, Quad};
/// use sparinfer::oxigraph::{sparql::QuerySolutionIter, store::Store};
/// use sparinfer::{Engine, QueryOptions, Remote};
/// use std::{io, sync::Arc};
///
/// struct Echo;
///
/// impl Remote for Echo {
///     fn load(&self, iri: &NamedNode) -> io::Result<Box<dyn Iterator<Item = io::Result<Quad>>>> {
///         let quad = Quad::new(iri.clone(), iri.clone(), iri.clone(), GraphName::DefaultGraph);
///         Ok(Box::new([Ok(quad)].into_iter()))
///     }
///
///     fn select(&self, _: &NamedNode, _: &str) -> io::Result<QuerySolutionIter<'static>> {
///         Err(io::ErrorKind::Unsupported.into())
///     }
/// }
///
/// let (engine, mut options) = (Engine::owning(Store::new()?), QueryOptions::default());
/// options.remote = Some(Arc::new(Echo));
/// engine.update("LOAD <urn:anything>", &options)?;
/// assert_eq!(engine.store().len()?, 1);
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
pub trait Remote: Send + Sync {
    /// Reads the document that `LOAD` names. Its blank nodes have to be new ones.
    fn load(&self, source: &NamedNode) -> io::Result<Box<dyn Iterator<Item = io::Result<Quad>>>>;

    /// Sends a `SELECT` query to the endpoint that `SERVICE` names.
    fn select(&self, endpoint: &NamedNode, query: &str) -> io::Result<QuerySolutionIter<'static>>;

    /// What the engine calls. Oxigraph's handlers take the algebra, and so need no text.
    #[doc(hidden)]
    fn select_pattern(
        &self,
        endpoint: &NamedNode,
        pattern: &GraphPattern,
        base: Option<&Iri<String>>,
    ) -> io::Result<QuerySolutionIter<'static>> {
        let query =
            Query::Select { dataset: None, pattern: pattern.clone(), base_iri: base.cloned() };
        self.select(endpoint, &query.to_string())
    }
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
        let rows = self
            .remote
            .as_ref()
            .ok_or_else(off)
            .and_then(|remote| remote.select_pattern(endpoint, pattern, base));
        rows.map_err(|error| Error::Remote { iri: endpoint.clone(), error })
    }
}
