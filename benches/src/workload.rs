use crate::{Answer, Fingerprint};
use anyhow::{Context as _, Result, bail, ensure};
use oxigraph::sparql::results::QueryResultsFormat;
use oxigraph::store::Store;
use sparinfer::{Context, Endpoint, Engine, QueryOptions};
use sparinfer_files::{Reader, RowWriter, Source};
use sparinfer_index::Loader;
use std::fs;
use std::path::{Path, PathBuf};

/// The name under which an ontology is given to each engine that reasons.
pub const CONTEXT: &str = "bench";

/// A data file, and a folder with `ontology.ttl` and queries.
pub struct Workload {
    pub folder: PathBuf,
    pub data: PathBuf,
}

#[derive(Clone)]
pub struct Query {
    pub name: String,
    pub plain: String,
    /// The same, after the pragma that names [`CONTEXT`].
    pub reasoning: String,
    pub expected: Fingerprint,
}

impl Workload {
    /// The folder of one of the workloads that come with the benchmarks.
    pub fn own_folder(name: &str) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("workloads").join(name)
    }

    pub fn ontology(&self) -> PathBuf {
        self.folder.join("ontology.ttl")
    }

    /// A new engine, which has cached nothing.
    pub fn engine(&self, store: &Store) -> Result<Engine> {
        engine(store, &fs::read_to_string(self.ontology())?)
    }

    /// A new engine with the data, as the command line makes it.
    pub fn loaded(&self) -> Result<Engine> {
        let engine = loaded(&self.data)?;
        engine
            .add_context(CONTEXT, Context::from_turtle(&fs::read_to_string(self.ontology())?)?)?;
        Ok(engine)
    }

    /// An engine for the same data at a SPARQL endpoint.
    pub fn proxy(&self, url: &str) -> Result<Engine> {
        let engine = Engine::remote(Endpoint::new(url)?)?;
        engine
            .add_context(CONTEXT, Context::from_turtle(&fs::read_to_string(self.ontology())?)?)?;
        Ok(engine)
    }
}

pub(crate) fn engine(store: &Store, ontology: &str) -> Result<Engine> {
    let engine = Engine::owning(store.clone());
    engine.add_context(CONTEXT, Context::from_turtle(ontology)?)?;
    Ok(engine)
}

impl Query {
    pub fn new(name: &str, text: &str, expected: Fingerprint) -> Self {
        let reasoning = format!("define input:inference \"{CONTEXT}\"\n{text}");
        Self { name: name.into(), plain: text.into(), reasoning, expected }
    }

    pub fn ask(&self, engine: &Engine) -> Result<Answer> {
        Answer::collect(engine.query(&self.reasoning)?)
    }

    /// The answer as the command line and the server write it.
    pub fn ask_for_json(&self, engine: &Engine) -> Result<Vec<u8>> {
        let sparinfer::Answer::Rows(rows) =
            engine.prepare(&self.reasoning, &QueryOptions::default())?.answer()?
        else {
            bail!("{} is no SELECT", self.name);
        };
        let mut writer = RowWriter::new(QueryResultsFormat::Json, &rows.variables(), Vec::new())?;
        rows.for_each(usize::MAX, |row| anyhow::Ok(writer.write(row.iter().copied())?))?;
        Ok(writer.finish()?)
    }

    pub fn check(&self, answer: &Answer) -> Result<()> {
        let (Self { name, expected, .. }, actual) = (self, answer.fingerprint()?);
        ensure!(actual == *expected, "WRONG ANSWER to {name}: {actual}, expected {expected}");
        Ok(())
    }
}

/// The queries of a folder in name order, each with the answer that `reference` gives its text.
pub fn read_queries(
    folder: &Path,
    mut reference: impl FnMut(&str) -> Result<Fingerprint>,
) -> Result<Vec<Query>> {
    let entries = fs::read_dir(folder).with_context(|| folder.display().to_string())?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "rq"));
    paths.sort();
    ensure!(!paths.is_empty(), "{} holds no .rq files", folder.display());
    let query = |path: &PathBuf| {
        let (name, text) = (path.file_stem().unwrap_or_default(), fs::read_to_string(path)?);
        Ok(Query::new(&name.to_string_lossy(), &text, reference(&text)?))
    };
    paths.iter().map(query).collect()
}

/// Loads a file as the command line does: the index answers, and the store is yet to be filled.
fn loaded(file: &Path) -> Result<Engine> {
    let mut loader = Loader::default();
    Reader::default().read(Source::new(file).open()?)?.load_into(&mut loader)?;
    Ok(Engine::loaded(loader)?)
}

/// The same, up to a full store.
pub fn load(file: &Path) -> Result<Store> {
    Ok(loaded(file)?.current_store())
}
