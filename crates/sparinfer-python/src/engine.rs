//! What `sparinfer.Store` and the rdflib plugin call.

use crate::answering::{Asking, SHORT_TEXT, Started, answer};
use crate::data::{Data, Place};
use crate::failure::{Failure, Result};
use crate::loading::{self, Input, Parts, Reading};
use crate::options::Options;
use crate::task::Task;
use crate::terms::{AnyGraph, AnyName, AnyTerm, NamedNode, Triple, to_python};
use oxigraph::sparql::QueryTripleIter;
use pyo3::prelude::*;
use sparinfer::{Answer, Endpoint, Error, InferOptions, QueryOptions, ReportOptions};
use sparinfer_fetch::Access;
use sparinfer_files::DEFAULT_BASE;
use sparinfer_index::Loader;
use sparinfer_inputs::{Durable, Purpose, available_memory};
use sparinfer_proof::{parse_name, parse_triple};
use sparinfer_syntax::Prefixes;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

type Pattern = (Option<AnyName>, Option<NamedNode>, Option<AnyTerm>);
/// As text, and as JSON.
type Report = (String, String);

#[pyclass(frozen, module = "sparinfer._native")]
pub struct Engine(Arc<Data>);

#[pymethods]
impl Engine {
    #[new]
    fn new(
        py: Python<'_>,
        folder: Option<PathBuf>,
        is_read_only: bool,
        memory_limit: Option<usize>,
        allowed_hosts: Vec<String>,
    ) -> PyResult<Self> {
        let (engine, place) = Task::run(py, move |task| {
            let Some(folder) = folder else {
                return Ok((sparinfer::Engine::loaded(Loader::default())?, Place::Memory));
            };
            let purpose = if is_read_only { Purpose::Read } else { Purpose::Create };
            let Durable { store, catalog } =
                Durable::open(&folder, purpose, &|note| task.note(note)).map_err(Failure::os)?;
            let engine = sparinfer::Engine::owning(store);
            for (name, error) in catalog.install(&engine) {
                task.note(format!("the stored context \"{name}\" is left out: {error}"));
            }
            Ok((engine, if is_read_only { Place::ReadOnly } else { Place::Folder(folder) }))
        })?;
        Ok(Self::over(engine, place, memory_limit, allowed_hosts))
    }

    #[staticmethod]
    fn remote(
        url: String,
        auth: Option<(String, String)>,
        token: Option<String>,
        user_agent: Option<String>,
        certificates: Option<Vec<u8>>,
        timeout: Option<f64>,
    ) -> Result<Self> {
        let endpoint = || {
            let mut endpoint = Endpoint::new(&url)?;
            if let Some((user, password)) = auth {
                endpoint = endpoint.with_basic_auth(&user, &password)?;
            }
            if let Some(token) = token {
                endpoint = endpoint.with_bearer_token(&token)?;
            }
            if let Some(user_agent) = user_agent {
                endpoint = endpoint.with_user_agent(&user_agent)?;
            }
            if let Some(pem) = certificates {
                endpoint = endpoint.with_trusted_certificates(&pem)?;
            }
            if let Some(seconds) = timeout {
                endpoint = endpoint
                    .with_timeout(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
            }
            sparinfer::Engine::remote(endpoint)
        };
        Ok(Self::over(endpoint()?, Place::Endpoint, None, Vec::new()))
    }

    /// Changes with the data and the contexts. `None` if they may change unseen.
    fn version(&self) -> Option<u64> {
        (!matches!(self.0.place, Place::Endpoint)).then(|| self.0.latest().version)
    }

    fn load(
        &self,
        py: Python<'_>,
        input: Input,
        reading: &Reading,
        options: &Options,
    ) -> PyResult<()> {
        let reader = reading.0.clone();
        self.run(py, options, move |data, limits, task| {
            loading::load(data, input, reader, &limits, task)
        })
    }

    fn set_context(
        &self,
        py: Python<'_>,
        name: String,
        parts: (Vec<Input>, Vec<AnyGraph>, Vec<String>),
        reading: &Reading,
        options: &Options,
    ) -> PyResult<()> {
        let (inputs, graphs, preferred) = parts;
        let graphs = graphs.into_iter().map(|graph| graph.0).collect();
        let (parts, reader) = (Parts { inputs, graphs, preferred }, reading.0.clone());
        self.run(py, options, move |data, limits, task| {
            loading::set_context(data, &name, parts, reader, &limits, task)
        })
    }

    fn query<'py>(
        &self,
        text: String,
        options: &Bound<'py, Options>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let is_short = text.len() <= SHORT_TEXT;
        answer(options.py(), &self.0, options, is_short, move |asking| {
            Started::query(asking, &text)
        })
    }

    fn triples<'py>(
        &self,
        pattern: Pattern,
        options: &Bound<'py, Options>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (s, p, o) = pattern;
        answer(options.py(), &self.0, options, true, move |Asking { engine, options, .. }| {
            let (s, p) = (s.as_ref().map(|s| s.0.as_ref()), p.as_ref().map(|p| p.0.as_ref()));
            let triples =
                engine.triples_for_pattern(s, p, o.as_ref().map(|o| o.0.as_ref()), options)?;
            let notices = context_notices(engine, options)?;
            Ok(Started { answer: Answer::Graph(triples), notices, query: None })
        })
    }

    fn infer<'py>(
        &self,
        include_stated: bool,
        classes: Vec<NamedNode>,
        properties: Vec<NamedNode>,
        options: &Bound<'py, Options>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let mut wanted = InferOptions::default();
        wanted.include_stated = include_stated;
        wanted.classes = classes.into_iter().map(|class| class.0).collect();
        wanted.properties = properties.into_iter().map(|property| property.0).collect();
        answer(options.py(), &self.0, options, false, move |Asking { engine, options, .. }| {
            let options = with_a_context(engine, options.clone())?;
            let triples = engine.infer(&wanted, &options)?;
            let notices = triples.notices().into();
            Ok(Started {
                answer: Answer::Graph(QueryTripleIter::new(triples)),
                notices,
                query: None,
            })
        })
    }

    fn explain(
        &self,
        py: Python<'_>,
        text: String,
        analyze: bool,
        options: &Options,
    ) -> PyResult<String> {
        let given = options.clone();
        self.run(py, options, move |data, options, task| {
            let query = given.prepare(&data.settled()?, &text, &options)?;
            task.notices(given.worth_telling(data, query.notices()));
            Ok(if analyze { query.analyze() } else { query.explain() }?)
        })
    }

    fn update(&self, py: Python<'_>, text: String, options: &Options) -> PyResult<()> {
        self.run(py, options, move |data, options, task| {
            data.write(|engine| {
                let notices = engine.update(&text, &options);
                task.notices(&notices.map_err(|error| Failure::in_text(error, "<update>", &text))?);
                Ok(())
            })
        })
    }

    fn add(&self, py: Python<'_>, triple: Triple, graph: AnyGraph) -> PyResult<()> {
        let (quad, data) = (triple.0.in_graph(graph.0), Arc::clone(&self.0));
        if let Place::Memory = data.place {
            data.add_later(quad);
            return Ok(());
        }
        Task::run(py, move |_| {
            data.write_unsynced(|engine| {
                engine.write(|transaction| {
                    transaction.insert(quad);
                    Ok(())
                })
            })
        })
    }

    /// Removes the stored triples that match, from one graph or from all.
    fn remove(
        &self,
        py: Python<'_>,
        pattern: Pattern,
        graph: Option<AnyGraph>,
        options: &Options,
    ) -> PyResult<()> {
        let (s, p, o) = pattern;
        self.run(py, options, move |data, limits, _| {
            data.write_unsynced(|engine| {
                engine.write_within(&limits, |transaction| {
                    for quad in engine.current_store().quads_for_pattern(
                        s.as_ref().map(|s| s.0.as_ref()),
                        p.as_ref().map(|p| p.0.as_ref()),
                        o.as_ref().map(|o| o.0.as_ref()),
                        graph.as_ref().map(|graph| graph.0.as_ref()),
                    ) {
                        transaction.remove(quad.map_err(Error::from)?);
                    }
                    Ok(())
                })
            })
        })
    }

    /// Forces what `add` and `remove` wrote to disk.
    fn sync(&self, py: Python<'_>) -> Result<()> {
        py.detach(|| self.0.sync())
    }

    fn why(
        &self,
        py: Python<'_>,
        terms: (String, Option<String>, String),
        options: &Options,
    ) -> PyResult<Report> {
        let (s, p, o) = terms;
        self.inquire(py, options, move |engine, options, report| {
            let fact = parse_triple(&s, p.as_deref(), &o, &report.prefixes, DEFAULT_BASE);
            let explanation = engine.why(&fact.map_err(Failure::value)?, options, &report)?;
            Ok((explanation.to_string(), explanation.to_json()))
        })
    }

    /// With the representative, and the other names.
    fn same<'py>(
        &self,
        py: Python<'py>,
        name: String,
        options: &Options,
    ) -> PyResult<(Report, Vec<Bound<'py, PyAny>>)> {
        let (report, names) = self.inquire(py, options, move |engine, options, report| {
            let name = parse_name(&name, &report.prefixes, DEFAULT_BASE).map_err(Failure::value)?;
            let found = engine.same(&name, options, &report)?;
            let others = found.aliases.iter().map(|alias| alias.name.clone());
            let names = Vec::from_iter([found.representative.clone()].into_iter().chain(others));
            Ok(((found.to_string(), found.to_json()), names))
        })?;
        Ok((report, names.into_iter().map(|name| to_python(py, name)).collect::<PyResult<_>>()?))
    }

    fn check(
        &self,
        py: Python<'_>,
        max_records: usize,
        limit: usize,
        options: &Options,
    ) -> PyResult<Report> {
        self.inquire(py, options, move |engine, options, mut report| {
            (report.max_records, report.limit) = (max_records, limit);
            let found = engine.check(options, &report)?;
            Ok((found.to_string(), found.to_json()))
        })
    }
}

impl Engine {
    fn over(
        engine: sparinfer::Engine,
        place: Place,
        memory_limit: Option<usize>,
        hosts: Vec<String>,
    ) -> Self {
        // The engine's count is an estimate, and Python's objects need room too.
        let limit = memory_limit.or_else(|| (available_memory()? / 2).try_into().ok());
        let access = Access { hosts, ..Access::default() };
        Self(Arc::new(Data::new(engine, place, limit.filter(|&bytes| bytes > 0), access)))
    }

    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        options: &Options,
        work: impl FnOnce(&Data, QueryOptions, &Task) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (data, options) = (Arc::clone(&self.0), options.clone());
        Task::run(py, move |task| work(&data, options.for_task(&data, task), task))
    }

    /// Puts a question that is no query, in the words of the files.
    fn inquire<T: Send + 'static>(
        &self,
        py: Python<'_>,
        options: &Options,
        ask: impl FnOnce(&sparinfer::Engine, &QueryOptions, ReportOptions) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let given = options.prefixes.clone();
        self.run(py, options, move |data, options, task| {
            let (engine, mut report) = (data.settled()?, ReportOptions::default());
            let options = with_a_context(&engine, options)?;
            task.notices(context_notices(&engine, &options)?.iter().filter(|it| data.is_news(it)));
            let declared = data.latest().prefixes.clone();
            report.prefixes = Prefixes::new(given.into_iter().chain(declared)).into();
            ask(&engine, &options, report)
        })
    }
}

/// A question that has no pragma to name a context takes the only one.
fn with_a_context(engine: &sparinfer::Engine, mut options: QueryOptions) -> Result<QueryOptions> {
    if options.default_context.is_none() {
        let mut names = engine.context_names();
        if names.len() > 1 {
            return Err(Failure::value(format!("choose one with `context`: {}", names.join(", "))));
        }
        options.default_context = names.pop();
    }
    Ok(options)
}

fn context_notices(
    engine: &sparinfer::Engine,
    options: &QueryOptions,
) -> Result<Vec<sparinfer::Notice>> {
    let notices =
        options.default_context.as_ref().map(|name| engine.context_notices_within(name, options));
    Ok(notices.transpose()?.unwrap_or_default())
}
