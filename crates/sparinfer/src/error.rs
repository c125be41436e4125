use oxigraph::io::RdfSyntaxError;
use oxigraph::model::NamedNode;
use oxigraph::sparql::QueryEvaluationError;
use oxigraph::store::StorageError;
use sparinfer_syntax::SyntaxError;

/// Why a query, an update or a context failed.
///
/// An error in the middle of results comes as a [`QueryEvaluationError`], which `From` turns into
/// the case here that it carries.
///
/// ```
/// use sparinfer::oxigraph::store::Store;
/// use sparinfer::{Engine, Error};
///
/// let answer = Engine::owning(Store::new()?).query("define input:inference 'crm' ASK {}");
/// assert!(matches!(answer, Err(Error::UnknownContext { name, .. }) if name == "crm"));
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
#[non_exhaustive]
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The text of a query or update is wrong.
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    /// A file of rules is wrong, or holds what a rule cannot.
    #[error("{file}: {error}")]
    Rule {
        /// The name given with the rules.
        file: String,
        /// What is wrong, and where.
        error: SyntaxError,
    },
    /// The Turtle of a context is wrong.
    #[error(transparent)]
    Rdf(#[from] RdfSyntaxError),
    /// No context has the name that was asked for.
    #[error("there is no context \"{name}\"; {}", suggest(name, known))]
    UnknownContext {
        /// The name that was asked for.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// The request is valid, but cannot be answered exactly.
    #[error("{0}")]
    Unsupported(String),
    /// The request passed one of the stated limits.
    #[error("{0}")]
    Limit(String),
    /// An operation of an update cannot apply, such as `DROP` of a graph that does not exist.
    #[error("{0}")]
    Update(String),
    /// `LOAD` or `SERVICE` failed, or is not allowed.
    #[error("cannot read {iri}: {error}")]
    Remote {
        /// The document or endpoint.
        iri: NamedNode,
        /// The cause.
        error: std::io::Error,
    },
    /// The endpoint of [`Engine::remote`](crate::Engine::remote) gave no complete answer.
    #[cfg(feature = "endpoint")]
    #[error(transparent)]
    Endpoint(crate::RemoteError),
    /// The token in [`QueryOptions::cancellation`](crate::QueryOptions::cancellation) was cancelled.
    #[error("the query was cancelled")]
    Cancelled,
    /// The store failed.
    #[error(transparent)]
    Storage(#[from] StorageError),
    /// Evaluation failed, on an unknown function for one.
    #[error(transparent)]
    Evaluation(QueryEvaluationError),
}

fn suggest(name: &str, known: &[String]) -> String {
    let all = format!("known contexts: {}", known.join(", "));
    match sparinfer_syntax::nearest(name, known.iter().map(String::as_str)) {
        _ if known.is_empty() => "none has been added".into(),
        Some(nearest) if known.len() > 1 => format!("did you mean \"{nearest}\"? {all}"),
        _ => all,
    }
}

impl From<QueryEvaluationError> for Error {
    fn from(error: QueryEvaluationError) -> Self {
        use QueryEvaluationError::{Cancelled, Dataset, Service};
        match error {
            Cancelled => Self::Cancelled,
            Dataset(cause) => unboxed(cause, Dataset),
            Service(cause) => unboxed(cause, Service),
            other => Self::Evaluation(other),
        }
    }
}

type Cause = Box<dyn std::error::Error + Send + Sync>;

fn unboxed(cause: Cause, otherwise: fn(Cause) -> QueryEvaluationError) -> Error {
    (cause.downcast().map(|error| *error))
        .or_else(|cause| cause.downcast().map(|error| Error::Storage(*error)))
        .unwrap_or_else(|cause| Error::Evaluation(otherwise(cause)))
}

impl From<Error> for QueryEvaluationError {
    fn from(error: Error) -> Self {
        match error {
            Error::Cancelled => Self::Cancelled,
            Error::Evaluation(error) => error,
            other => Self::Dataset(Box::new(other)),
        }
    }
}

#[doc(hidden)]
impl From<sparinfer_index::Error> for Error {
    fn from(error: sparinfer_index::Error) -> Self {
        use sparinfer_index::Error::*;
        match error {
            Cancelled => Self::Cancelled,
            Limit(message) => Self::Limit(message.into()),
            Unsupported(message) => Self::Unsupported(message.into()),
            Source(cause) => unboxed(cause, QueryEvaluationError::Dataset),
            Evaluation(error) => (*error).into(),
        }
    }
}

#[doc(hidden)]
impl From<sparinfer_rewrite::Error> for Error {
    fn from(error: sparinfer_rewrite::Error) -> Self {
        match error {
            sparinfer_rewrite::Error::Unsupported(message) => Self::Unsupported(message),
            sparinfer_rewrite::Error::TooWide => Self::Limit(error.to_string()),
        }
    }
}
