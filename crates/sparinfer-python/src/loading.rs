//! Reads data and contexts, as the command line does.

use crate::data::Data;
use crate::failure::{Failure, Result};
use crate::options::base;
use crate::task::Task;
use crate::terms::{AnyGraph, Triple};
use oxigraph::model::GraphName;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use sparinfer::{Error, QueryOptions};
use sparinfer_files::{ColumnType, Document, Quads, Reader, Source, Summary, rdf_format};
use sparinfer_inputs::{Contexts, Files};
use std::io::Cursor;
use std::path::PathBuf;

/// How to read.
#[pyclass(frozen, module = "sparinfer._native")]
pub struct Reading(pub Reader);

#[pymethods]
impl Reading {
    #[new]
    #[pyo3(signature = (*, format=None, base_iri=None, graph=None, lenient=false, id_column=None, column_types=vec![]))]
    fn new(
        format: Option<String>,
        base_iri: Option<String>,
        graph: Option<AnyGraph>,
        lenient: bool,
        id_column: Option<String>,
        column_types: Vec<(String, String)>,
    ) -> Result<Self> {
        let mut reader = Reader::default();
        reader.format = format.as_deref().map(rdf_format).transpose().map_err(Failure::value)?;
        (reader.base, reader.lenient) = (base(base_iri)?, lenient);
        reader.graph = graph.map(|graph| graph.0).unwrap_or_default();
        reader.table.id_columns.extend(id_column);
        for (column, kind) in column_types {
            reader.table.types.push((column, kind.parse::<ColumnType>().map_err(Failure::value)?));
        }
        Ok(Self(reader))
    }
}

#[derive(FromPyObject)]
pub enum Input {
    /// With the name by which errors call it.
    Bytes(String, #[pyo3(from_py_with = copied)] Vec<u8>),
    Triples(Vec<Triple>),
    Path(PathBuf),
}

fn copied(bytes: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
    Ok(bytes.extract::<PyBackedBytes>()?.to_vec())
}

fn files(reader: Reader, task: &Task) -> Files {
    let task = task.clone();
    Files::new(reader, move |message, first| match first {
        Some(first) => task.note(format!("{message}. The first: {first}")),
        None => task.note(message),
    })
}

fn document(name: &str, bytes: Vec<u8>) -> Result<Document> {
    Ok(Document::received(name, Cursor::new(bytes), u64::MAX)?)
}

/// Loads all of an input, or none of it.
pub fn load(
    data: &Data,
    input: Input,
    reader: Reader,
    limits: &QueryOptions,
    task: &Task,
) -> Result<()> {
    let (mut files, mut tables) = (files(reader, task), Vec::new());
    files.notes_respelling = true;
    let mut documents: Box<dyn Iterator<Item = Result<Document>>> = match input {
        Input::Bytes(name, bytes) => Box::new([document(&name, bytes)].into_iter()),
        Input::Path(path) => Box::new(Source::find(&path)?.into_iter().map(|it| Ok(it.open()?))),
        Input::Triples(_) => return Err(Failure::value("triples are no document")),
    };
    let is_cancelled = || task.cancellation.is_cancelled();
    let mut read_all = |consume: &mut dyn FnMut(Quads) -> anyhow::Result<Summary>| -> Result<()> {
        for document in &mut documents {
            let document = document?;
            let source = document.source().clone();
            let table = files.read(&source, document, &mut *consume)?.table;
            tables.extend(table.map(|table| (source, table.class)));
        }
        Ok(files.check_column_types()?)
    };
    let loaded = data.with_loader(|loader| {
        let before = loader.len();
        let outcome = read_all(&mut |quads| {
            Ok(quads.load_until(loader, is_cancelled)?.ok_or(Error::Cancelled)?)
        });
        outcome.inspect_err(|_| loader.truncate(before))
    });
    loaded.unwrap_or_else(|| {
        data.write(|engine| {
            engine.write_within(limits, |transaction| {
                read_all(&mut |quads| {
                    quads.drain(|quad| {
                        transaction.insert(quad);
                        if is_cancelled() { Err(Error::Cancelled.into()) } else { Ok(()) }
                    })
                })
            })
        })
    })?;
    let mut latest = data.latest();
    latest.prefixes.append(&mut files.prefixes);
    for (source, class) in tables {
        if latest.tables.contains(&class) {
            task.note(format!(
                "the records of {source} have the same names as those of a table that was loaded before"
            ));
        }
        latest.tables.push(class);
    }
    Ok(())
}

/// What a context is made of.
pub struct Parts {
    pub inputs: Vec<Input>,
    pub graphs: Vec<GraphName>,
    pub preferred: Vec<String>,
}

pub fn set_context(
    data: &Data,
    name: &str,
    parts: Parts,
    reader: Reader,
    limits: &QueryOptions,
    task: &Task,
) -> Result<()> {
    let (mut files, mut contexts) = (files(reader, task), Contexts::default());
    contexts.add_triples(name, Vec::new());
    for input in parts.inputs {
        match input {
            Input::Path(path) => contexts.add_file(name, &path, &mut files)?,
            Input::Bytes(file, bytes) => {
                contexts.add_document(name, document(&file, bytes)?, &mut files)?
            }
            Input::Triples(triples) => {
                contexts.add_triples(name, triples.into_iter().map(|triple| triple.0).collect())
            }
        }
    }
    for (name, context) in contexts.resolve_imports(&mut files)? {
        let context = parts.graphs.iter().cloned().fold(context, |it, graph| it.with_graph(graph));
        data.set_context(&name, context.with_preferred_prefixes(parts.preferred.clone()), limits)?;
    }
    data.latest().prefixes.append(&mut files.prefixes);
    Ok(())
}
