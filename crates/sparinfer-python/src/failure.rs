//! Errors and notices, as Python's exceptions and warnings.

use pyo3::exceptions::{
    PyConnectionError, PyMemoryError, PyOSError, PyRuntimeError, PySyntaxError, PyTimeoutError,
    PyValueError,
};
use pyo3::prelude::*;
use sparinfer::oxigraph::sparql::QueryEvaluationError;
use sparinfer::{Error, Notice, RemoteError};
use sparinfer_files::FileError;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The words of the command line in shared messages, and ours for them.
const WORDING: [(&str, &str); 6] = [
    ("`--allow-remote ", "`allow_remote` with `"),
    ("`--allow-files DIR` allows", "LOAD may read: use Store.load"),
    ("--column-type", "column_types"),
    ("--query-file", "Store.query"),
    ("(--user-agent)", "(user_agent)"),
    ("`sparinfer load`", "Store(path)"),
];

pub type Result<T> = std::result::Result<T, Failure>;

/// An exception that is yet to be made. It can be cloned, and needs no GIL.
#[derive(Clone)]
pub enum Failure {
    Plain(fn(String) -> PyErr, String),
    InText(FileError),
    Cancelled,
}

impl Failure {
    pub fn value(message: impl Display) -> Self {
        Self::Plain(PyValueError::new_err, message.to_string())
    }

    pub fn os(message: impl Display) -> Self {
        Self::Plain(PyOSError::new_err, format!("{message:#}"))
    }

    pub fn runtime(message: impl Display) -> Self {
        Self::Plain(PyRuntimeError::new_err, message.to_string())
    }

    /// Gives a syntax error its place in a text.
    pub fn in_text(error: Error, name: &str, text: &str) -> Self {
        match error {
            Error::Syntax(error) => sparinfer_inputs::in_text(name, text, &error).into(),
            other => other.into(),
        }
    }
}

/// PyO3's own exception for a panic would pass through `except Exception`.
pub fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let why = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no cause is known");
        Err(Failure::runtime(format!("sparinfer has a bug: {why}")))
    })
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let class = match &error {
            Error::Cancelled => return Self::Cancelled,
            Error::Syntax(_) | Error::Rule { .. } | Error::Rdf(_) => PySyntaxError::new_err,
            Error::Limit(message) if message.contains("memory") => PyMemoryError::new_err,
            Error::UnknownContext { .. }
            | Error::Unsupported(_)
            | Error::Update(_)
            | Error::Evaluation(QueryEvaluationError::NotExistingSubstitutedVariable(_))
            | Error::Endpoint(RemoteError::Settings(_)) => PyValueError::new_err,
            Error::Endpoint(RemoteError::Timeout(_)) => PyTimeoutError::new_err,
            Error::Endpoint(RemoteError::Connection { .. }) => PyConnectionError::new_err,
            Error::Endpoint(_) | Error::Remote { .. } | Error::Storage(_) => PyOSError::new_err,
            _ => PyRuntimeError::new_err,
        };
        Self::Plain(class, error.to_string())
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::InText(error)
    }
}

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        (error.downcast::<FileError>().map(Self::from))
            .or_else(|error| error.downcast::<Error>().map(Self::from))
            .unwrap_or_else(|error| Self::value(format!("{error:#}")))
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        let FileError { file, message, place, help } = match failure {
            Failure::Plain(class, message) => return class(reworded(message)),
            Failure::Cancelled => return PyRuntimeError::new_err("the query was interrupted"),
            Failure::InText(error) => error,
        };
        let message = reworded(help.into_iter().fold(message, |text, help| text + "; " + &help));
        let Some(place) = place else { return PyValueError::new_err(format!("{file}: {message}")) };
        // Python marks the column in the text, so a line that has lost its start cannot be shown.
        let is_whole = place.before.chars().count() + 1 == place.column;
        let line = is_whole.then(|| format!("{}{}", place.before, place.after));
        PySyntaxError::new_err((message, (file, place.line, place.column, line)))
    }
}

fn reworded(message: String) -> String {
    WORDING.iter().fold(message, |message, (theirs, ours)| message.replace(theirs, ours))
}

/// A notice, with what to do about it in Python.
pub fn advised(notice: &Notice) -> String {
    let advice = match notice {
        Notice::EmptyDefaultGraph => "use_default_graph_as_union=True queries all graphs as one",
        Notice::AxiomsInData => "set_context(from_graph=DefaultGraph()) applies them",
        Notice::UnappliedAxioms { .. } => "Store.check lists them",
        Notice::MissingImport { .. } => "download it, and give it to set_context too",
        _ => return notice.to_string(),
    };
    format!("{notice}; {advice}")
}

pub fn warn(py: Python<'_>, notes: Vec<String>) -> PyResult<()> {
    notes.into_iter().try_for_each(|note| {
        py.import("sparinfer._notices")?.call_method1("warn", (reworded(note),)).map(drop)
    })
}
