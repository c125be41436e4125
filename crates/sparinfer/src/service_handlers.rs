//! Oxigraph's handlers for `SERVICE`, as a [`Remote`].

use crate::Remote;
use oxigraph::model::{NamedNode, Quad};
use oxigraph::sparql::{DefaultServiceHandler, QuerySolutionIter, ServiceHandler};
use oxiri::Iri;
use spargebra::algebra::GraphPattern;
use sparinfer_algebra::query_pattern;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::{fmt, io};

type Rows = io::Result<QuerySolutionIter<'static>>;
type Handler = Arc<dyn Fn(&NamedNode, &GraphPattern, Option<&Iri<String>>) -> Rows + Send + Sync>;

/// A [`Remote`] that answers `SERVICE` with handlers written for Oxigraph. It refuses `LOAD`.
///
/// ```
/// use sparinfer::oxigraph::model::{Literal, NamedNode, Variable};
/// use sparinfer::oxigraph::sparql::{QueryResults, QuerySolutionIter, ServiceHandler};
/// use sparinfer::oxigraph::store::Store;
/// use sparinfer::spargebra::algebra::GraphPattern;
/// use sparinfer::{Engine, QueryOptions, ServiceHandlers};
/// use std::{convert::Infallible, sync::Arc};
///
/// struct Thermometer;
///
/// impl ServiceHandler for Thermometer {
///     type Error = Infallible;
///
///     fn handle(&self, _: &GraphPattern, _: Option<&oxiri::Iri<String>>) -> Result<QuerySolutionIter<'static>, Infallible> {
///         let row = vec![Some(Literal::from(21).into())];
///         Ok(QuerySolutionIter::from_tuples([Variable::new_unchecked("degrees")].into(), [Ok(row)]))
///     }
/// }
///
/// let handlers = ServiceHandlers::new().with_service_handler(NamedNode::new("urn:weather")?, Thermometer);
/// let mut options = QueryOptions::default();
/// options.remote = Some(Arc::new(handlers));
///
/// let query = "ASK { SERVICE <urn:weather> { <urn:oslo> <urn:has> ?degrees } FILTER (?degrees > 20) }";
/// let answer = Engine::owning(Store::new()?).prepare(query, &options)?.execute()?;
/// assert!(matches!(answer, QueryResults::Boolean(true)));
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct ServiceHandlers {
    named: BTreeMap<NamedNode, Handler>,
    default: Option<Handler>,
}

impl ServiceHandlers {
    /// With no handler, so that every `SERVICE` fails.
    pub fn new() -> Self {
        Self::default()
    }

    /// Answers the service of this name.
    #[must_use]
    pub fn with_service_handler(
        mut self,
        service_name: impl Into<NamedNode>,
        handler: impl ServiceHandler + 'static,
    ) -> Self {
        let handler: Handler = Arc::new(move |_, pattern, base| {
            handler.handle(pattern, base).map_err(io::Error::other)
        });
        self.named.insert(service_name.into(), handler);
        self
    }

    /// Answers every service that has no handler of its own.
    #[must_use]
    pub fn with_default_service_handler(
        mut self,
        handler: impl DefaultServiceHandler + 'static,
    ) -> Self {
        self.default = Some(Arc::new(move |name, pattern, base| {
            handler.handle(name, pattern, base).map_err(io::Error::other)
        }));
        self
    }
}

impl Remote for ServiceHandlers {
    fn load(&self, _: &NamedNode) -> io::Result<Box<dyn Iterator<Item = io::Result<Quad>>>> {
        Err(io::Error::new(io::ErrorKind::PermissionDenied, "LOAD is turned off"))
    }

    fn select(&self, endpoint: &NamedNode, query: &str) -> Rows {
        let query = sparinfer_syntax::parse_query(query, None).map_err(io::Error::other)?.algebra;
        self.select_pattern(endpoint, query_pattern(&query), query.base_iri())
    }

    fn select_pattern(
        &self,
        endpoint: &NamedNode,
        pattern: &GraphPattern,
        base: Option<&Iri<String>>,
    ) -> Rows {
        let unknown = || io::Error::new(io::ErrorKind::NotFound, "this service has no handler");
        let handler = self.named.get(endpoint).or(self.default.as_ref()).ok_or_else(unknown)?;
        handler(endpoint, pattern, base)
    }
}

impl fmt::Debug for ServiceHandlers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ServiceHandlers")
            .field("named", &self.named.keys())
            .field("has_default", &self.default.is_some())
            .finish()
    }
}
