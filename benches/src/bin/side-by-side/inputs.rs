//! Finds or generates the data sets, and loads each once, when a row first needs it.

use crate::copy::Copy;
use crate::peers::{Python, output_of};
use crate::timing::{checked, timed, warm_up};
use anyhow::{Result, ensure};
use oxigraph::store::Store;
use sparinfer::Engine;
use sparinfer_bench::{Answer, Query, Workload, generate, load, read_queries};
use std::cell::OnceCell;
use std::fs::{self, File};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

#[derive(Clone, Copy)]
pub enum Size {
    Full,
    Tenth,
}

pub struct Inputs {
    pub python: Python,
    pub work: PathBuf,
    pub durable_binary: Option<PathBuf>,
    pub building: String,
    pub wheel: Option<PathBuf>,
    data: Option<PathBuf>,
    is_small: bool,
    lubm: [OnceCell<Dataset>; 2],
    people: [OnceCell<Dataset>; 2],
}

/// A workload in memory, beside its copy, which gives each query its expected answer.
pub struct Dataset {
    pub name: &'static str,
    pub workload: Workload,
    pub store: Store,
    pub time_to_load: Duration,
    pub copy: Copy,
    pub copy_store: Store,
    pub queries: Vec<Query>,
}

impl Inputs {
    pub fn new(data: Option<PathBuf>, work: &Path, is_small: bool) -> Result<Self> {
        for folder in data.iter().flat_map(|data| [data.join("lubm"), data.join("people")]) {
            ensure!(folder.is_dir(), "there is no folder {}", folder.display());
        }
        fs::create_dir_all(work)?;
        let (work, (lubm, people)) = (work.canonicalize()?, Default::default());
        Ok(Self {
            python: Python::at(work.join("venv")),
            work,
            durable_binary: None,
            building: String::new(),
            wheel: None,
            data,
            is_small,
            lubm,
            people,
        })
    }

    /// How many things to generate, where a full run has `full`.
    pub fn count(&self, full: usize, size: Size) -> usize {
        let full = if self.is_small { 500 } else { full };
        [full, full / 10][size as usize]
    }

    pub fn lubm_workload(&self, size: Size) -> Result<Workload> {
        let universities = [10, 1][size as usize];
        if let Some(folder) = self.folder("lubm") {
            return Ok(Workload { data: folder.join(format!("lubm{universities}.nt.gz")), folder });
        }
        let departments = if self.is_small { 1 } else { 30 };
        let data = self.work.join(format!("university-{universities}x{departments}.nt"));
        generate::universities(universities, departments, create(&data)?)?;
        Ok(Workload { folder: Workload::own_folder("university"), data })
    }

    pub fn lubm(&self, size: Size) -> Result<&Dataset> {
        once(&self.lubm[size as usize], || {
            let workload = self.lubm_workload(size)?;
            let content = [fs::read(&workload.data)?, fs::read(workload.ontology())?];
            let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(content);
            let file = self.work.join(format!("closure-{hash:x}.nt"));
            let name = if self.data.is_some() { "LUBM" } else { "university" };
            Dataset::load(name, workload, |workload, _| Copy::closure(workload, &self.python, file))
        })
    }

    pub fn people(&self, size: Size) -> Result<&Dataset> {
        once(&self.people[size as usize], || {
            let count = self.count(100_000, size);
            let data = self.work.join(format!("people-{count}.nt"));
            let folder = if let Some(folder) = self.folder("people") {
                let mut script = Command::new("python3");
                output_of(
                    script.arg(folder.join("generate.py")).arg(count.to_string()).arg(&data),
                )?;
                folder
            } else {
                generate::people(count, create(&data)?)?;
                Workload::own_folder("people")
            };
            let file = data.with_extension("merged.nt");
            Dataset::load("people", Workload { folder, data }, |workload, store| {
                Copy::merged(workload, store, file)
            })
        })
    }

    pub fn folder(&self, name: &str) -> Option<PathBuf> {
        Some(self.data.as_ref()?.join(name))
    }
}

impl Dataset {
    fn load(
        name: &'static str,
        workload: Workload,
        copy: impl FnOnce(&Workload, &Store) -> Result<Copy>,
    ) -> Result<Self> {
        let (store, time_to_load) = timed(|| load(&workload.data))?;
        let copy = copy(&workload, &store)?;
        let copy_store = load(&copy.file)?;
        let queries = read_queries(&workload.folder, |text| {
            Answer::from_oxigraph(&copy_store, &copy.adapt(text))?.fingerprint()
        })?;
        check_known_counts(&workload, &queries)?;
        Ok(Self { name, workload, store, time_to_load, copy, copy_store, queries })
    }

    pub fn on_copy(&self, query: &Query) -> Result<Duration> {
        let adapted = self.copy.adapt(&query.plain);
        checked(query, || Answer::from_oxigraph(&self.copy_store, &adapted))
    }

    pub fn cold_engine(&self) -> Result<Engine> {
        self.workload.engine(&self.store)
    }

    pub fn warm_engine(&self) -> Result<Engine> {
        let engine = self.cold_engine()?;
        warm_up(&self.queries, |query| query.ask(&engine))?;
        Ok(engine)
    }

    /// The query that stands for the point queries of each known workload.
    pub fn point_query(&self) -> &Query {
        let named = |query: &&Query| ["q01", "attendees", "one-person"].contains(&&*query.name);
        self.queries.iter().find(named).unwrap_or(&self.queries[0])
    }
}

/// Checks the copy itself against the rows of `counts.tsv`, where a workload has one.
fn check_known_counts(workload: &Workload, queries: &[Query]) -> Result<()> {
    let counts = fs::read_to_string(workload.folder.join("counts.tsv")).unwrap_or_default();
    let data = workload.data.file_name().unwrap_or_default().to_string_lossy();
    for Query { name, expected, .. } in queries {
        let start = format!("{data}\t{name}.rq\t");
        if let Some(known) = counts.lines().find_map(|line| line.strip_prefix(&start)) {
            ensure!(
                expected.rows == known.parse::<usize>()?,
                "the copy has {expected} for {name}, not {known}"
            );
        }
    }
    Ok(())
}

fn once<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

fn create(file: &Path) -> Result<BufWriter<File>> {
    Ok(BufWriter::new(File::create(file)?))
}
