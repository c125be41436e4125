use crate::cache::Cache;
use crate::context::{Ready, Registered};
use crate::notice;
use crate::{Context, ContextReport, Error, Notice, PreparedQuery, QueryOptions};
use oxigraph::sparql::{QueryResults, QuerySolutionIter};
use oxigraph::store::Store;
use parking_lot::RwLock;
use spargebra::Query;
use sparinfer_index::{Budget, Index, Loader};
use sparinfer_reason::Session;
use sparinfer_store::{Changes, Database, Snapshot};
use sparinfer_syntax::Prefixes;
use sparinfer_syntax::{Parsed, Pragmas};
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

/// A store and named contexts to query it under. Clones share both, and can go to other threads.
///
/// ```
/// use sparinfer::oxigraph::store::Store;
/// use sparinfer::{Context, Engine};
///
/// let engine = Engine::owning(Store::new()?);
/// engine.add_context("pets", Context::from_turtle("<urn:Cat> rdfs:subClassOf <urn:Pet> .")?)?;
/// let clone = engine.clone();
/// assert_eq!(std::thread::spawn(move || clone.context_names()).join().unwrap(), ["pets"]);
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Engine(Arc<Shared>);

struct Shared {
    database: Database,
    contexts: RwLock<BTreeMap<String, Arc<Registered>>>,
    /// For `define input:same-as "yes"` alone.
    empty_context: Arc<Registered>,
    cache: Cache,
    /// If set, the data is there and the store stays empty.
    #[cfg(feature = "endpoint")]
    proxy: std::sync::OnceLock<crate::endpoint::Proxy>,
}

const USUAL_CACHE_SIZE: usize = 1 << 30;

impl Engine {
    /// Over a store that your program goes on writing to itself.
    ///
    /// The next query sees each write. Caches last for one query, and a query may see part of a
    /// write that is made while it runs.
    pub fn sharing(store: Store) -> Self {
        Self::over(Database::shared(store))
    }

    /// Over a store that from now on is written only through [`update`](Self::update) and
    /// [`write`](Self::write).
    ///
    /// This is the fast way: its cache follows each write. Each query reads one state.
    pub fn owning(store: Store) -> Self {
        Self::over(Database::owning(store))
    }

    /// Over a SPARQL endpoint, which is only read. `docs/scaling.md` says what is sent to it.
    ///
    /// Nothing is cached between queries, writes fail, and [`store`](Self::store) is empty.
    ///
    /// ```
    /// use sparinfer::{Context, Endpoint, Engine};
    ///
    /// let engine = Engine::remote(Endpoint::new("http://localhost:8890/sparql")?)?;
    /// engine.add_context("crm", Context::from_turtle("<urn:email> a owl:InverseFunctionalProperty .")?)?;
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "endpoint")]
    pub fn remote(endpoint: crate::Endpoint) -> Result<Self, Error> {
        let engine = Self::owning(Store::new()?);
        engine.0.proxy.get_or_init(|| crate::endpoint::Proxy::new(endpoint));
        Ok(engine)
    }

    #[cfg(feature = "endpoint")]
    pub(crate) fn proxy(&self) -> Option<&crate::endpoint::Proxy> {
        self.0.proxy.get()
    }

    /// Fails if the data is at an endpoint, and so not in the [`store`](Self::store).
    #[doc(hidden)]
    pub fn ensure_local(&self) -> Result<(), Error> {
        #[cfg(feature = "endpoint")]
        if self.proxy().is_some() {
            return Err(Error::Unsupported(
                "the data is at an endpoint, which is only queried".into(),
            ));
        }
        Ok(())
    }

    /// For the command line: over a new store in memory, with what a loader has taken in.
    ///
    /// Its index answers at once. The store is filled when something needs it, and is compacted as
    /// triples are deleted, unless [`store`](Self::store) has been called.
    #[doc(hidden)]
    pub fn loaded(loader: Loader) -> Result<Self, Error> {
        let (database, index) = loader.finish(USUAL_CACHE_SIZE)?;
        Ok(Self::with_index(database, index))
    }

    fn over(database: Database) -> Self {
        let index = Index::new(&Arc::default(), Arc::new(database.snapshot()), USUAL_CACHE_SIZE);
        Self::with_index(database, index)
    }

    fn with_index(database: Database, index: Arc<Index>) -> Self {
        let cache = Cache::new(index);
        Self(Arc::new(Shared {
            database,
            contexts: RwLock::default(),
            empty_context: cache.register(Registered::new("", Context::new())),
            cache,
            #[cfg(feature = "endpoint")]
            proxy: Default::default(),
        }))
    }

    /// Bounds the cache that all contexts share, at 1 GiB unless set. What has gone unused for longest
    /// makes way. The size never changes an answer.
    pub fn set_cache_size(&self, bytes: usize) {
        self.0.cache.set_limit(bytes, &self.0.database);
    }

    /// The store. If the engine owns it, only read it.
    pub fn store(&self) -> &Store {
        self.0.database.lasting_store()
    }

    /// For the server: the store as it is now, to read at once. Unlike [`store`](Self::store), it lets
    /// compaction go on.
    #[doc(hidden)]
    pub fn current_store(&self) -> Store {
        self.0.database.store()
    }

    /// For the server: fills the store of a [loaded](Self::loaded) engine. Returns whether it had to.
    #[doc(hidden)]
    pub fn fill_store(&self) -> bool {
        let was_full = self.0.database.is_full();
        self.0.database.store();
        self.tidy();
        !was_full
    }

    /// Compiles a context and gives it a name, in place of any that had it.
    pub fn add_context(&self, name: &str, context: Context) -> Result<(), Error> {
        self.add_context_within(name, context, &QueryOptions::default())
    }

    /// For the server: the same, within the cancellation and the memory limit of the options.
    #[doc(hidden)]
    pub fn add_context_within(
        &self,
        name: &str,
        context: Context,
        options: &QueryOptions,
    ) -> Result<(), Error> {
        if context.reads_graphs() {
            self.ensure_local()?;
        }
        let registered = self.0.cache.register(Registered::new(name, context));
        self.ready(&registered, None, &options.budget())?;
        self.0.contexts.write().insert(name.into(), registered);
        self.tidy();
        Ok(())
    }

    /// Returns whether there was such a context.
    pub fn remove_context(&self, name: &str) -> bool {
        self.0.contexts.write().remove(name).is_some()
    }

    /// The names of the contexts, sorted.
    pub fn context_names(&self) -> Vec<String> {
        self.0.contexts.read().keys().cloned().collect()
    }

    /// What a context holds, and each axiom of it that is not applied.
    pub fn context_report(&self, name: &str) -> Result<ContextReport, Error> {
        self.context_report_within(name, &QueryOptions::default())
    }

    /// For the server: the same, within the limits of the options.
    #[doc(hidden)]
    pub fn context_report_within(
        &self,
        name: &str,
        options: &QueryOptions,
    ) -> Result<ContextReport, Error> {
        let (context, budget) = (self.context(Some(name))?, options.budget());
        Ok(ContextReport::new(&context.in_full(self.ready(&context, None, &budget)?, &budget)?))
    }

    /// For the command line and the server: the notices of [`context_report`](Self::context_report),
    /// without the work of the rest, and with those about what its rules have merged.
    #[doc(hidden)]
    pub fn context_notices(&self, name: &str) -> Result<Vec<Notice>, Error> {
        self.context_notices_within(name, &QueryOptions::default())
    }

    /// For the server: the same, within the limits of the options.
    #[doc(hidden)]
    pub fn context_notices_within(
        &self,
        name: &str,
        options: &QueryOptions,
    ) -> Result<Vec<Notice>, Error> {
        let ready = self.ready(&*self.context(Some(name))?, None, &options.budget())?;
        let (mut notices, uses) =
            (ContextReport::notices(&ready), ready.reasoner.context.null_uses());
        if !uses.is_empty() && self.ensure_local().is_ok() {
            let options = QueryOptions { default_context: Some(name.into()), ..options.clone() };
            let of_nulls = |session: &Session| {
                Ok(notice::rules_matching_on_nulls(&uses, session, &Prefixes::default()))
            };
            notices.extend(self.reason(&options, of_nulls).unwrap_or_default());
        }
        Ok(notices)
    }

    /// Runs a query. Results are worked out as you read them.
    pub fn query(&self, text: &str) -> Result<QueryResults<'static>, Error> {
        self.prepare(text, &QueryOptions::default())?.execute()
    }

    /// Parses a query, to run it with options, read its notices or explain it.
    pub fn prepare(&self, text: &str, options: &QueryOptions) -> Result<PreparedQuery, Error> {
        let parsed = tracing::info_span!("parse")
            .in_scope(|| sparinfer_syntax::parse_query(text, options.defaults()))?;
        self.prepare_parsed(parsed, options)
    }

    /// For the server, whose workbench runs edited queries.
    #[doc(hidden)]
    pub fn prepare_parsed(
        &self,
        parsed: Parsed<Query>,
        options: &QueryOptions,
    ) -> Result<PreparedQuery, Error> {
        PreparedQuery::new(self, parsed, options, None)
    }

    /// The rewrite alone: the algebra that [`PreparedQuery::explain`] prints, for the context and
    /// the identity mode of the options.
    ///
    /// It calls functions and services under `urn:sparinfer:`, which `docs/architecture.md` lists.
    ///
    /// ```
    /// use sparinfer::oxigraph::store::Store;
    /// use sparinfer::spargebra::SparqlParser;
    /// use sparinfer::{Context, Engine, QueryOptions};
    ///
    /// let engine = Engine::owning(Store::new()?);
    /// engine.add_context("pets", Context::from_turtle("<urn:barks> rdfs:domain <urn:Dog> .")?)?;
    /// let mut options = QueryOptions::default();
    /// options.default_context = Some("pets".into());
    ///
    /// let query = SparqlParser::new().parse_query("ASK { ?x a <urn:Dog> ; <urn:barks> ?at }")?;
    /// assert!(!engine.rewrite(query, &options)?.to_string().contains("Dog"));
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    pub fn rewrite(&self, query: Query, options: &QueryOptions) -> Result<Query, Error> {
        let parsed = Parsed { pragmas: Pragmas::default(), algebra: query, prefixes: Vec::new() };
        PreparedQuery::new(self, parsed, options, None)?.rewritten()
    }

    pub(crate) fn database(&self) -> &Database {
        &self.0.database
    }

    /// The context of a name, or the empty one.
    pub(crate) fn context(&self, name: Option<&str>) -> Result<Arc<Registered>, Error> {
        let Some(name) = name else { return Ok(Arc::clone(&self.0.empty_context)) };
        let found = self.0.contexts.read().get(name).cloned();
        found
            .ok_or_else(|| Error::UnknownContext { name: name.into(), known: self.context_names() })
    }

    /// A context, ready for the current state or for one with uncommitted writes.
    pub(crate) fn ready(
        &self,
        context: &Registered,
        staged: Option<&Snapshot>,
        budget: &Arc<Budget>,
    ) -> Result<Ready, Error> {
        self.0.cache.ready(context, self.unfollowed(staged), budget)
    }

    /// The same state, for a query that has no context.
    pub(crate) fn index(&self, staged: Option<&Snapshot>) -> Arc<Index> {
        self.0.cache.index(self.unfollowed(staged))
    }

    /// The state to read, unless it is one that the engine has heard of.
    fn unfollowed(&self, staged: Option<&Snapshot>) -> Option<Snapshot> {
        let database = &self.0.database;
        staged.cloned().or_else(|| (!database.is_owned()).then(|| database.snapshot()))
    }

    /// Brings the cache back within its size. Whatever may have added to it calls this when it ends.
    pub(crate) fn tidy(&self) {
        self.0.cache.tidy_if_due(&self.0.database);
    }

    /// Reasons on the current state, under the context of the options or else the empty one.
    #[doc(hidden)]
    pub fn reason<T>(
        &self,
        options: &QueryOptions,
        work: impl Fn(&Session) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let context = self.context(options.default_context.as_deref())?;
        let (settings, _tidy) = (options.settings(None, &Pragmas::default()), Tidy(self.clone()));
        let Ready { reasoner, index, .. } = self.ready(&context, None, &settings.budget)?;
        #[cfg(feature = "endpoint")]
        if let Some(proxy) = self.proxy() {
            return proxy.reason(&reasoner, options, work);
        }
        work(&Session::new(&reasoner, &index, settings)?)
    }

    /// Evaluates an update's `WHERE`. The query has its notices once the rows have been read.
    pub(crate) fn select_on(
        &self,
        staged: Option<Snapshot>,
        algebra: Query,
        pragmas: &Pragmas,
        options: &QueryOptions,
    ) -> Result<(QuerySolutionIter<'static>, PreparedQuery), Error> {
        let parsed = Parsed { pragmas: pragmas.clone(), algebra, prefixes: Vec::new() };
        let query = PreparedQuery::new(self, parsed, options, staged)?;
        match query.execute()? {
            QueryResults::Solutions(rows) => Ok((rows, query)),
            _ => unreachable!("SELECT gives solutions"),
        }
    }

    /// Hears of each commit, before the next writer starts.
    pub(crate) fn committed(&self, changes: &Changes) {
        if self.0.database.is_owned() {
            self.0.cache.advance(self.0.database.snapshot(), changes);
            self.tidy();
        }
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("contexts", &self.context_names()).finish_non_exhaustive()
    }
}

/// [Tidies](Engine::tidy) an engine's cache when it is dropped.
pub(crate) struct Tidy(pub Engine);

impl Drop for Tidy {
    fn drop(&mut self) {
        self.0.tidy();
    }
}
