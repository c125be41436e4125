use std::time::Duration;

/// Why an endpoint gave no complete answer. No message holds a password, a token or the
/// parameters of the URL.
#[non_exhaustive]
#[derive(Debug, thiserror::Error)]
pub enum RemoteError {
    /// The URL, the credentials or a certificate cannot be used.
    #[error("{0}")]
    Settings(String),
    /// The connection failed.
    #[error("cannot read from the endpoint {url}: {cause}")]
    Connection {
        /// The URL without its parameters.
        url: String,
        /// What the network or TLS said.
        cause: String,
    },
    /// One request took longer than this.
    #[error("the endpoint gave no answer within {0:?}")]
    Timeout(Duration),
    /// The endpoint answered with an HTTP error.
    #[error("the endpoint answered with status {status}: {message}")]
    Status {
        /// The HTTP status.
        status: u16,
        /// The start of what the endpoint said.
        message: String,
    },
    /// The reply is no SPARQL result.
    #[error("the reply of the endpoint cannot be read: {0}")]
    Malformed(String),
    /// The endpoint left rows out, and the rest could not be fetched.
    #[error("the endpoint gave only part of the answer: {0}")]
    Incomplete(String),
    /// The replies to one query passed this many bytes.
    #[error("the endpoint sent more than the limit of {0} bytes for one query")]
    TooLarge(usize),
    /// The query was cancelled.
    #[error("the query was cancelled")]
    Cancelled,
}

impl RemoteError {
    /// Whether the endpoint turned down this query, and may well take a simpler one.
    #[doc(hidden)]
    pub fn is_rejection(&self) -> bool {
        matches!(self, Self::Status { status: 400 | 413 | 414 | 422 | 500 | 501, .. })
    }
}
