//! Reasoning over a remote SPARQL endpoint, which is only read.
//!
//! A query goes there `whole` if it has a standard form. Otherwise its standard `parts` go, and the
//! ordinary engine does the rest in `rounds`, on a `mirror` of the triples that it has asked for.

mod account;
mod index;
mod keys;
mod lookups;
mod mirror;
mod parts;
mod rounds;
mod trust;
mod visit;
mod whole;

/// For [`Engine::remote`](crate::Engine::remote).
///
/// ```
/// let endpoint = sparinfer::Endpoint::new("http://localhost:8890/sparql")?
///     .with_basic_auth("ann", "secret")?
///     .with_timeout(std::time::Duration::from_secs(30));
/// assert!(!format!("{endpoint:?}").contains("secret"));
/// # Ok::<_, sparinfer::RemoteError>(())
/// ```
pub use sparinfer_remote::Endpoint;
/// What [`Error::Endpoint`] holds.
///
/// ```
/// use sparinfer::{Endpoint, RemoteError};
///
/// assert!(matches!(Endpoint::new("localhost"), Err(RemoteError::Settings(_))));
/// ```
pub use sparinfer_remote::RemoteError;

use crate::{Error, PreparedQuery, QueryOptions};
use hashbrown::HashMap;
use oxigraph::sparql::QueryResults;
use parking_lot::Mutex;
use sparinfer_reason::{CompiledContext, Program, Reasoner, Session};
use sparinfer_syntax::Pragmas;
use sparinfer_terms::vocab::SAME_AS;
use std::sync::Arc;
use visit::Visit;

/// How many contexts keep their arranged rules.
const PROGRAMS: usize = 32;

/// An engine's endpoint. Nothing that it holds is kept between queries, since it may change.
pub(crate) struct Proxy {
    endpoint: Endpoint,
    /// By the address of the ontology, which the program keeps in use, and by `same_as`.
    programs: Mutex<HashMap<(usize, bool), Arc<Program>>>,
}

impl Proxy {
    pub fn new(endpoint: Endpoint) -> Self {
        Self { endpoint, programs: Mutex::default() }
    }

    pub fn execute(&self, query: &PreparedQuery) -> Result<QueryResults<'static>, Error> {
        let (mut visit, query) = Visit::for_query(self, query)?;
        match visit.whole(&query, |visit, whole| visit.send(whole))? {
            Ok(results) => Ok(results),
            Err(_) => visit.in_pieces(&query),
        }
    }

    /// Like [`reason`](Self::reason), with the pragmas and the dataset of a query.
    pub fn reason_as<T>(
        &self,
        query: &PreparedQuery,
        context: &Reasoner,
        work: impl Fn(&Session) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (mut visit, local) = Visit::for_query(self, query)?;
        visit.with_session(context, || local.settings(), |session| work(&session))
    }

    /// Runs `work` until it has had all the triples that it asks for.
    pub fn reason<T>(
        &self,
        context: &Reasoner,
        options: &QueryOptions,
        work: impl Fn(&Session) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (mut visit, options) = Visit::new(self, None, options)?;
        visit.with_session(
            context,
            || options.settings(None, &Pragmas::default()),
            |session| work(&session),
        )
    }

    /// The rules for an endpoint that may hold anything, but no `owl:sameAs` if that would merge.
    fn hopeful_program(
        &self,
        context: &CompiledContext,
        same_as: bool,
    ) -> Result<Arc<Program>, Error> {
        let key = (Arc::as_ptr(&context.ontology).addr(), same_as);
        let mut programs = self.programs.lock();
        if !programs.contains_key(&key) {
            if programs.len() >= PROGRAMS {
                programs.clear();
            }
            let is_stored = |predicate, _| Ok(!same_as || predicate != SAME_AS);
            programs.insert(key, Arc::new(Program::new(Arc::clone(&context.ontology), is_stored)?));
        }
        Ok(Arc::clone(&programs[&key]))
    }
}

impl From<RemoteError> for Error {
    fn from(error: RemoteError) -> Self {
        match error {
            RemoteError::Cancelled => Self::Cancelled,
            RemoteError::TooLarge(_) => Self::Limit(error.to_string()),
            other => Self::Endpoint(other),
        }
    }
}
