//! The flags that say what to query, and the engine that they yield.

mod contexts;
mod endpoint;
mod files;
mod inquiry;
mod location;
mod outside;
mod query_text;
mod settings;
mod timeout;

pub use contexts::{ContextFile, graph_name};
pub use files::files;
pub use inquiry::Inquiry;
pub use location::{Location, open_store};
pub use query_text::{QueryText, Text};
pub use settings::{Reading, Settings, iri_prefix, size, without_brackets};
pub use sparinfer_inputs::{Checkpoints, Durable, Files, Purpose, rocksdb, sync_log};
pub use timeout::Timeout;

use crate::{memory, report};
use anyhow::{Result, ensure};
use clap::Args;
use contexts::ContextGraph;
use endpoint::RemoteData;
use sparinfer::{Engine, PreparedQuery, QueryOptions};
use sparinfer_catalog::Catalog;
use sparinfer_files::{DEFAULT_BASE, Source};
use sparinfer_index::Loader;
use sparinfer_inputs::{Contexts, DEFAULT_CONTEXT};
use sparinfer_syntax::Prefixes;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use timeout::Deadline;

#[derive(Args)]
#[command(next_help_heading = "Inputs")]
pub struct Inputs {
    /// Data to load into memory: RDF in any syntax, CSV or TSV, compressed or not, a folder of RDF, or - for stdin
    #[arg(short, long, value_name = "FILE")]
    data: Vec<PathBuf>,
    /// The folder of a durable store, in place of --data
    #[arg(short, long, value_name = "DIR", conflicts_with = "data")]
    location: Option<PathBuf>,
    /// Axioms, or rules in a .rq file, for every query that names no context
    #[arg(short, long, value_name = "FILE")]
    ontology: Vec<PathBuf>,
    /// Axioms or rules for queries that begin: define input:inference "NAME". Repeat to add more
    #[arg(short, long, value_name = "NAME=FILE")]
    context: Vec<ContextFile>,
    /// Like --context, from a graph of the data; NAME=default takes the default graph
    #[arg(long, value_name = "NAME=IRI")]
    context_graph: Vec<ContextGraph>,
    #[command(flatten)]
    remote: RemoteData,
    #[command(flatten)]
    pub settings: Settings,
    /// `test` loads many files, and compares numbers by value.
    #[arg(skip)]
    is_under_test: bool,
}

/// An engine with its data and contexts in place.
pub struct Session {
    pub engine: Engine,
    pub options: QueryOptions,
    /// What the files declare.
    pub prefixes: Vec<(String, String)>,
    /// The contexts kept with the store.
    pub catalog: Catalog,
    /// The contexts that flags gave, with their sources. They hide stored ones of the same name.
    pub given_contexts: BTreeMap<String, Vec<String>>,
    pub deadline: Deadline,
}

impl Inputs {
    pub fn of_suite(data: Vec<PathBuf>, context: Vec<ContextFile>, settings: Settings) -> Self {
        Self {
            data,
            location: None,
            ontology: vec![],
            context,
            context_graph: vec![],
            remote: RemoteData::default(),
            settings,
            is_under_test: true,
        }
    }

    /// Loads everything, for the rest of the process: freeing a large store only delays the exit.
    pub fn open(&self, timeout: &Timeout) -> Result<&'static Session> {
        Ok(Box::leak(Box::new(self.load(Purpose::Read, timeout)?)))
    }

    /// The folder of the durable store.
    pub fn location(&self) -> Option<&Path> {
        self.location.as_deref()
    }

    /// Loads everything for a command that ends, and may be ended for its memory or its time.
    pub fn load(&self, purpose: Purpose, timeout: &Timeout) -> Result<Session> {
        if self.settings.memory_limit != Some(0) {
            memory::watch();
        }
        self.load_unwatched(purpose, timeout)
    }

    /// The timeout starts once the files are read, and so counts the compiling of contexts.
    pub fn load_unwatched(&self, purpose: Purpose, timeout: &Timeout) -> Result<Session> {
        ensure!(self.stdin_uses() <= 1, "standard input (-) can stand for only one file");
        let mut files = files(self.settings.reading.reader());
        // Contexts first: they are small, and a mistake in one should not wait for the data.
        let mut contexts = Contexts::default();
        for path in &self.ontology {
            contexts.add_file(DEFAULT_CONTEXT, path, &mut files)?;
        }
        for ContextFile { name, path } in &self.context {
            contexts.add_file(name, path, &mut files)?;
        }

        let (engine, catalog) = match &self.location {
            Some(folder) => {
                let Durable { store, catalog } = open_store(folder, purpose)?;
                (Engine::owning(store), catalog)
            }
            None => (Engine::loaded(self.load_data(&mut files)?)?, Catalog::default()),
        };
        let endpoint = self.remote.endpoint(self.settings.outside.user_agent.as_deref())?;
        let engine = endpoint.map_or(Ok(engine), Engine::remote)?;
        let deadline = timeout.start()?;
        let catalog = catalog.preferring(&self.settings.prefer);
        for (name, error) in catalog.install(&engine) {
            report::note(format!("the stored context \"{name}\" is left out: {error}"));
        }
        if let Some(bytes) = self.settings.cache_size {
            engine.set_cache_size(bytes);
        }
        for ContextGraph { name, graph } in &self.context_graph {
            let graph = graph_name(graph, &self.settings.reading.base)?;
            contexts.add_graph(name, graph, &engine.current_store(), &files)?;
        }
        let given_contexts = contexts.sources();
        for (name, context) in contexts.resolve_imports(&mut files)? {
            let preferred = self.settings.prefer.iter().cloned();
            engine.add_context(&name, context.with_preferred_prefixes(preferred))?;
        }

        let mut options = self.settings.options();
        options.default_context = (!self.ontology.is_empty()).then(|| DEFAULT_CONTEXT.into());
        Ok(Session { engine, options, prefixes: files.prefixes, catalog, given_contexts, deadline })
    }

    fn load_data(&self, files: &mut Files) -> Result<Loader> {
        files.notes_respelling = !self.is_under_test;
        let mut loader = Loader::default();
        for path in &self.data {
            for source in Source::find(path)? {
                files.read(&source, source.open()?, |quads| Ok(quads.load_into(&mut loader)?))?;
            }
        }
        files.notes_respelling = false;
        if !self.is_under_test {
            files.check_column_types()?;
        }
        Ok(loader)
    }

    fn stdin_uses(&self) -> usize {
        let context_paths = self.context.iter().map(|file| &file.path);
        let paths = self.data.iter().chain(&self.ontology).chain(context_paths);
        paths.filter(|path| Source::new(path) == Source::Stdin).count()
    }
}

impl Session {
    /// A query's own prefixes, then those of the files, then the usual ones.
    pub fn prefixes_under(&self, query: &[(String, String)]) -> Prefixes {
        Prefixes::new(query.iter().chain(&self.prefixes).cloned())
    }

    pub fn base(&self) -> &str {
        self.options.base_iri.as_deref().unwrap_or(DEFAULT_BASE)
    }

    /// Prepares a query, and prints its notices.
    pub fn prepare(&self, text: &Text) -> Result<PreparedQuery> {
        let query = self.engine.prepare(&text.text, &self.options).map_err(|e| text.locate(e))?;
        report::notices(query.notices());
        if let (None, None, Some(name)) =
            (text.context(), &self.options.default_context, self.engine.context_names().first())
        {
            report::note(format!(
                "the query names no context, so none is used\n  \
                 help: begin it with: define input:inference \"{name}\""
            ));
        }
        Ok(query)
    }
}
