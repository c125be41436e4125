//! The keyword arguments of a question.

use crate::data::Data;
use crate::failure::{Failure, Result};
use crate::task::Task;
use crate::terms::{AnyTerm, NamedNode, Variable};
use oxigraph::model::{self, Term};
use pyo3::prelude::*;
use sparinfer::{Engine, Notice, PreparedQuery, QueryOptions};
use sparinfer_fetch::Fetcher;
use sparinfer_files::DEFAULT_BASE;
use std::sync::Arc;

#[pyclass(frozen, module = "sparinfer._native")]
#[derive(Clone)]
pub struct Options {
    query: QueryOptions,
    pub prefixes: Vec<(String, String)>,
    substitutions: Vec<(model::Variable, Term)>,
    /// For the rdflib plugin, whose graphs may well be empty, and hold their own axioms.
    is_quiet: bool,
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
        Ok(Self { query, prefixes, substitutions, is_quiet })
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

    pub fn worth_telling<'a>(&self, notices: &'a [Notice]) -> impl Iterator<Item = &'a Notice> {
        let is_expected = |notice: &Notice| {
            matches!(
                notice,
                Notice::EmptyContextGraph { .. } | Notice::EmptyDefaultGraph | Notice::AxiomsInData
            )
        };
        notices.iter().filter(move |notice| !(self.is_quiet && is_expected(notice)))
    }
}

pub fn base(given: Option<String>) -> Result<String> {
    let Some(given) = given else { return Ok(DEFAULT_BASE.into()) };
    let bad = |why| Failure::value(format!("base_iri is no absolute IRI: {why}"));
    Ok(model::NamedNode::new(given).map_err(bad)?.into_string())
}
