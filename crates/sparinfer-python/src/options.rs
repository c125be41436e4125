//! The keyword arguments of a question.

use crate::data::Data;
use crate::failure::{Failure, Result};
use crate::task::Task;
use crate::terms::{AnyTerm, NamedNode, Variable};
use oxigraph::model::{self, Term};
use parking_lot::Mutex;
use pyo3::prelude::*;
use sparinfer::{Engine, Notice, PreparedQuery, QueryOptions};
use sparinfer_fetch::Fetcher;
use sparinfer_files::DEFAULT_BASE;
use std::collections::HashMap;
use std::sync::Arc;

const MOST_PREPARED: usize = 64;

/// Queries by their text, each with the version of the data that it was prepared for.
type Prepared = HashMap<String, (u64, Arc<PreparedQuery>)>;

/// For one store only.
#[pyclass(frozen, module = "sparinfer._native")]
#[derive(Clone)]
pub struct Options {
    query: QueryOptions,
    pub prefixes: Vec<(String, String)>,
    substitutions: Vec<(model::Variable, Term)>,
    /// For the rdflib plugin, whose graphs may well be empty, and hold their own axioms.
    is_quiet: bool,
    prepared: Arc<Mutex<Prepared>>,
}

#[pymethods]
impl Options {
    #[new]
    #[pyo3(signature = (*, context=None, identity=None, base_iri=None, prefixes=vec![], union=false,
        default_graphs=vec![], named_graphs=vec![], substitutions=vec![], is_quiet=false))]
    #[expect(clippy::too_many_arguments, reason = "they are keywords")]
    fn new(
        context: Option<String>,
        identity: Option<String>,
        base_iri: Option<String>,
        prefixes: Vec<(String, String)>,
        union: bool,
        default_graphs: Vec<NamedNode>,
        named_graphs: Vec<NamedNode>,
        substitutions: Vec<(Variable, AnyTerm)>,
        is_quiet: bool,
    ) -> Result<Self> {
        let mut query = QueryOptions::default();
        for (label, iri) in &prefixes {
            let bad = |why| Failure::value(format!("the prefix {label}: is no IRI: {why}"));
            query = query.with_prefix(label, iri).map_err(bad)?;
        }
        query.default_context = context;
        query.identity = identity.map(|mode| mode.parse()).transpose().map_err(Failure::value)?;
        query.base_iri = Some(base(base_iri)?);
        query.union_default_graph = union;
        query.default_graphs = default_graphs.into_iter().map(|graph| graph.0).collect();
        query.named_graphs = named_graphs.into_iter().map(|graph| graph.0).collect();
        let substitutions =
            substitutions.into_iter().map(|(name, term)| (name.0, term.0)).collect();
        Ok(Self { query, prefixes, substitutions, is_quiet, prepared: Arc::default() })
    }
}

impl Options {
    pub fn limited(&self, data: &Data, steps: usize) -> QueryOptions {
        let mut options = self.query.clone();
        (options.memory_limit, options.step_limit) = (data.memory_limit, Some(steps));
        options
    }

    pub fn for_task(&self, data: &Data, task: &Task) -> QueryOptions {
        let (mut options, listener) = (self.query.clone(), task.clone());
        options.memory_limit = data.memory_limit;
        options.cancellation = Some(task.cancellation.clone());
        options.remote = Some(Arc::new(Fetcher {
            access: data.access.clone(),
            deadline: None,
            max_bytes: u64::MAX,
            warn: Arc::new(move |message| listener.note(message)),
        }));
        options
    }

    /// `options` are made from these.
    pub fn prepare(
        &self,
        engine: &Engine,
        text: &str,
        options: &QueryOptions,
    ) -> Result<PreparedQuery> {
        let query =
            engine.prepare(text, options).map_err(|e| Failure::in_text(e, "<query>", text))?;
        let values = self.substitutions.iter().cloned();
        Ok(values.fold(query, |query, (name, term)| query.substitute_variable(name, term)))
    }

    /// The same for a try on the caller's thread, which need not parse a text that it has met.
    pub fn prepare_again(
        &self,
        engine: &Engine,
        version: u64,
        text: &str,
        options: &QueryOptions,
    ) -> Result<Arc<PreparedQuery>> {
        // A query keeps the notices of its run, so two runs cannot share one.
        if let Some((since, query)) = self.prepared.lock().get(text)
            && (*since, Arc::strong_count(query)) == (version, 1)
        {
            return Ok(Arc::clone(query));
        }
        let query = Arc::new(self.prepare(engine, text, options)?);
        let mut prepared = self.prepared.lock();
        if prepared.len() == MOST_PREPARED {
            prepared.clear();
        }
        prepared.insert(text.into(), (version, Arc::clone(&query)));
        Ok(query)
    }

    pub fn worth_telling<'a>(
        &self,
        data: &Data,
        notices: &'a [Notice],
    ) -> impl Iterator<Item = &'a Notice> {
        use Notice::{AxiomsInData, EmptyContextGraph, EmptyDefaultGraph};
        let is_expected = |notice: &Notice| {
            matches!(notice, EmptyContextGraph { .. } | EmptyDefaultGraph | AxiomsInData)
        };
        notices
            .iter()
            .filter(move |notice| !(self.is_quiet && is_expected(notice)) && data.is_news(notice))
    }
}

pub fn base(given: Option<String>) -> Result<String> {
    let Some(given) = given else { return Ok(DEFAULT_BASE.into()) };
    let bad = |why| Failure::value(format!("base_iri is no absolute IRI: {why}"));
    Ok(model::NamedNode::new(given).map_err(bad)?.into_string())
}
