use spareval::QueryEvaluationError;

pub type Result<T> = std::result::Result<T, Error>;

/// Why reasoning stopped. The large cases are boxed, since every hot function returns this.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the query was cancelled")]
    Cancelled,
    #[error("{0}")]
    Limit(Box<str>),
    #[error("{0}")]
    Unsupported(Box<str>),
    /// The [`Source`](crate::Source) failed.
    #[error(transparent)]
    Source(Box<dyn std::error::Error + Send + Sync>),
    #[error(transparent)]
    Evaluation(Box<QueryEvaluationError>),
}

impl From<QueryEvaluationError> for Error {
    fn from(error: QueryEvaluationError) -> Self {
        match error {
            QueryEvaluationError::Cancelled => Self::Cancelled,
            other => Self::Evaluation(Box::new(other)),
        }
    }
}
