//! SPARQL with query-time reasoning over an Oxigraph store.

mod update;

pub use oxigraph;
pub use spargebra;
pub use sparinfer_syntax::{IdentityMode, SyntaxError};
pub use update::{Remote, Transaction};

use oxigraph::io::RdfSyntaxError;
use oxigraph::model::{GraphName, NamedNode, Triple};
use oxigraph::sparql::{CancellationToken, QueryEvaluationError, QueryResults, SparqlEvaluator};
use oxigraph::store::{StorageError, Store};
use parking_lot::Mutex;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

#[derive(Clone)]
pub struct Engine {
    database: Arc<sparinfer_store::Database>,
    contexts: Arc<Mutex<BTreeSet<String>>>,
}

fn no_reasoning() -> Error {
    Error::Unsupported("reasoning is not built yet".into())
}

impl Engine {
    pub fn sharing(store: Store) -> Self {
        Self {
            database: Arc::new(sparinfer_store::Database::shared(store)),
            contexts: Arc::default(),
        }
    }

    pub fn owning(store: Store) -> Self {
        Self::sharing(store)
    }

    pub fn set_cache_size(&self, _bytes: usize) {}

    pub fn store(&self) -> &Store {
        self.database.store()
    }

    pub(crate) fn database(&self) -> &sparinfer_store::Database {
        &self.database
    }

    /// Hears of each commit, before the next writer starts.
    pub(crate) fn committed(&self, _changes: &sparinfer_store::Changes) {}

    /// Evaluates an update's `WHERE`: on the current state, or on one with uncommitted writes, of
    /// which the caches know nothing.
    pub(crate) fn select_on(
        &self,
        staged: Option<sparinfer_store::Snapshot>,
        algebra: spargebra::Query,
        pragmas: &sparinfer_syntax::Pragmas,
        options: &QueryOptions,
    ) -> Result<(oxigraph::sparql::QuerySolutionIter<'static>, Vec<Notice>), Error> {
        if pragmas.inference.is_some() || pragmas.same_as == Some(true) {
            return Err(no_reasoning());
        }
        let mut store = self.store().clone();
        if let Some(staged) = staged {
            store = Store::new()?;
            store.extend(staged.quads(None, None, None, None).collect::<Result<Vec<_>, _>>()?)?;
        }
        match (PreparedQuery { store, options: options.clone(), algebra, prefixes: Vec::new() })
            .execute()?
        {
            QueryResults::Solutions(rows) => Ok((rows, Vec::new())),
            _ => Err(Error::Unsupported("only SELECT gives rows".into())),
        }
    }

    pub fn add_context(&self, name: &str, _context: Context) -> Result<(), Error> {
        self.contexts.lock().insert(name.into());
        Ok(())
    }

    pub fn remove_context(&self, name: &str) -> bool {
        self.contexts.lock().remove(name)
    }

    pub fn context_names(&self) -> Vec<String> {
        self.contexts.lock().iter().cloned().collect()
    }

    pub fn context_report(&self, name: &str) -> Result<ContextReport, Error> {
        Err(self.refuse(name))
    }

    fn refuse(&self, name: &str) -> Error {
        if self.contexts.lock().contains(name) {
            return no_reasoning();
        }
        Error::UnknownContext { name: name.into(), known: self.context_names() }
    }

    pub fn query(&self, text: &str) -> Result<QueryResults<'static>, Error> {
        self.prepare(text, &QueryOptions::default())?.execute()
    }

    pub fn prepare(&self, text: &str, options: &QueryOptions) -> Result<PreparedQuery, Error> {
        let parsed = sparinfer_syntax::parse_query(text, options.base_iri.as_deref())?;
        if let Some(name) = parsed.pragmas.inference.as_ref().or(options.default_context.as_ref()) {
            return Err(self.refuse(name));
        }
        if parsed.pragmas.same_as == Some(true) {
            return Err(no_reasoning());
        }
        let (store, options) = (self.store().clone(), options.clone());
        Ok(PreparedQuery { store, options, algebra: parsed.algebra, prefixes: parsed.prefixes })
    }
}

pub struct PreparedQuery {
    store: Store,
    options: QueryOptions,
    algebra: spargebra::Query,
    prefixes: Vec<(String, String)>,
}

impl PreparedQuery {
    pub fn notices(&self) -> &[Notice] {
        &[]
    }

    pub fn prefixes(&self) -> &[(String, String)] {
        &self.prefixes
    }

    pub fn algebra(&self) -> &spargebra::Query {
        &self.algebra
    }

    pub fn execute(&self) -> Result<QueryResults<'static>, Error> {
        let mut evaluator = SparqlEvaluator::new()
            .with_default_service_handler(update::Services(self.options.remote.clone()));
        if let Some(token) = &self.options.cancellation {
            evaluator = evaluator.with_cancellation_token(token.clone());
        }
        let mut query = evaluator.for_query(self.algebra.clone());
        let QueryOptions { default_graphs, named_graphs, .. } = &self.options;
        let dataset = query.dataset_mut();
        if !default_graphs.is_empty() || !named_graphs.is_empty() {
            dataset.set_default_graph(default_graphs.iter().cloned().map(Into::into).collect());
            dataset
                .set_available_named_graphs(named_graphs.iter().cloned().map(Into::into).collect());
        } else if self.options.union_default_graph && dataset.is_default_dataset() {
            dataset.set_default_graph_as_union();
        }
        Ok(query.on_store(&self.store).execute()?)
    }

    pub fn explain(&self) -> String {
        format!("{}\n", self.algebra)
    }

    pub fn analyze(&self) -> Result<String, Error> {
        Err(no_reasoning())
    }
}

#[derive(Clone, Default)]
pub struct Context {}

impl Context {
    pub fn new() -> Self {
        Self {}
    }

    pub fn from_turtle(_text: &str) -> Result<Self, Error> {
        Ok(Self {})
    }

    pub fn with_triples(self, _triples: impl IntoIterator<Item = Triple>) -> Self {
        self
    }

    pub fn with_graph(self, _graph: impl Into<GraphName>) -> Self {
        self
    }

    pub fn with_rules(
        self,
        file_name: &str,
        text: &str,
        base: Option<&str>,
    ) -> Result<Self, Error> {
        sparinfer_syntax::parse_rules(text, base)
            .map_err(|error| Error::Rule { file: file_name.into(), error })?;
        Ok(self)
    }

    pub fn with_preferred_prefixes(self, _prefixes: impl IntoIterator<Item = String>) -> Self {
        self
    }
}

#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct ContextReport {
    pub kinds: Vec<(String, usize)>,
    pub gaps: Vec<Gap>,
}

impl fmt::Display for ContextReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:?}")
    }
}

#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct Gap {
    pub axiom: String,
    pub reason: String,
    pub partly: bool,
}

#[non_exhaustive]
#[derive(Clone, Default)]
pub struct QueryOptions {
    pub base_iri: Option<String>,
    pub default_context: Option<String>,
    pub identity: Option<IdentityMode>,
    pub union_default_graph: bool,
    pub default_graphs: Vec<NamedNode>,
    pub named_graphs: Vec<NamedNode>,
    pub cancellation: Option<CancellationToken>,
    pub memory_limit: Option<usize>,
    /// How `LOAD` and `SERVICE` reach outside the store. Without it, they fail.
    pub remote: Option<Arc<dyn Remote>>,
}

#[non_exhaustive]
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    EmptyDefaultGraph,
    AxiomsInData,
    UnappliedAxioms {
        context: String,
        count: usize,
    },
    MissingImport {
        iri: String,
    },
    OrderDependentRule {
        rule: String,
    },
    /// Triples that an update was to delete hold only by inference or under an alias, so they stay.
    TriplesStay {
        count: usize,
        example: String,
    },
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:?}")
    }
}

#[non_exhaustive]
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    #[error("{file}: {error}")]
    Rule { file: String, error: SyntaxError },
    #[error(transparent)]
    Rdf(#[from] RdfSyntaxError),
    #[error("there is no context \"{name}\"; known contexts: {}", known.join(", "))]
    UnknownContext { name: String, known: Vec<String> },
    #[error("{0}")]
    Unsupported(String),
    #[error("{0}")]
    Limit(String),
    /// An operation of an update cannot apply, such as `DROP` of a graph that does not exist.
    #[error("{0}")]
    Update(String),
    /// `LOAD` or `SERVICE` failed, or is not allowed.
    #[error("cannot read {iri}: {error}")]
    Remote { iri: NamedNode, error: std::io::Error },
    #[error("the query was cancelled")]
    Cancelled,
    #[error(transparent)]
    Storage(#[from] StorageError),
    #[error(transparent)]
    Evaluation(#[from] QueryEvaluationError),
}
