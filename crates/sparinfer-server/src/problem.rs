use axum::body::Body;
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use sparinfer::oxigraph::sparql::QueryEvaluationError;
use sparinfer::oxigraph::store::StorageError;
use sparinfer::{Error, SyntaxError};
use sparinfer_catalog::CatalogError;
use sparinfer_files::FileError;
use std::{fmt, io};

/// Why a request is refused. It goes out as plain text, or as RFC 9457 JSON on request.
#[derive(Clone, Debug)]
pub struct Problem {
    pub status: StatusCode,
    detail: String,
    /// Line and column in what was sent.
    place: Option<(usize, usize)>,
    header: Option<Box<(HeaderName, HeaderValue)>>,
}

impl Problem {
    pub const JSON: &str = "application/problem+json";

    pub fn new(status: StatusCode, detail: impl ToString) -> Self {
        Self { status, detail: detail.to_string(), place: None, header: None }
    }

    pub fn bad(detail: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, detail)
    }

    pub fn internal(detail: impl ToString) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, detail)
    }

    /// Adds a header that the status calls for.
    pub fn with_header(self, name: HeaderName, value: impl TryInto<HeaderValue>) -> Self {
        Self { header: value.try_into().ok().map(|value| Box::new((name, value))), ..self }
    }

    fn with_help(self, help: Option<&str>) -> Self {
        let Some(help) = help else { return self };
        Self { detail: format!("{}\nhelp: {help}", self.detail), ..self }
    }

    /// If the response is a problem, makes it JSON.
    pub fn restate_as_json(response: &mut Response) {
        let Some(Self { status, detail, place, .. }) = response.extensions_mut().remove() else {
            return;
        };
        let (line, column) = place.unzip();
        let json = serde_json::json!({
            "title": status.canonical_reason(), "status": status.as_u16(), "detail": detail, "line": line, "column": column,
        });
        *response.body_mut() = Body::from(json.to_string());
        response.headers_mut().remove(header::CONTENT_LENGTH);
        response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(Self::JSON));
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((line, column)) = self.place {
            write!(f, "line {line}, column {column}: ")?;
        }
        f.write_str(&self.detail)
    }
}

impl std::error::Error for Problem {}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut response = (self.status, format!("{self}\n")).into_response();
        response.headers_mut().extend(self.header.as_deref().cloned());
        if self.status == StatusCode::INTERNAL_SERVER_ERROR {
            tracing::error!("{}", self.to_string().escape_debug());
        }
        response.extensions_mut().insert(self);
        response
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        match error {
            Error::Syntax(error) | Error::Rule { error, .. } => error.into(),
            Error::Evaluation(QueryEvaluationError::Service(cause)) => {
                Self::new(StatusCode::BAD_GATEWAY, cause)
            }
            Error::Evaluation(
                QueryEvaluationError::Dataset(cause) | QueryEvaluationError::Unexpected(cause),
            ) => Self::internal(cause),
            Error::Storage(error) => error.into(),
            Error::Remote { error: ref cause, .. }
                if cause.kind() == io::ErrorKind::PermissionDenied =>
            {
                Self::new(StatusCode::FORBIDDEN, error)
            }
            Error::Remote { .. } | Error::Endpoint(_) => Self::new(StatusCode::BAD_GATEWAY, error),
            Error::Limit(_) => Self::new(StatusCode::UNPROCESSABLE_ENTITY, error),
            Error::Cancelled => Self::new(StatusCode::GATEWAY_TIMEOUT, error),
            _ => Self::bad(error),
        }
    }
}

impl From<QueryEvaluationError> for Problem {
    fn from(error: QueryEvaluationError) -> Self {
        Error::from(error).into()
    }
}

impl From<SyntaxError> for Problem {
    fn from(error: SyntaxError) -> Self {
        Self { place: Some((error.line(), error.column())), ..Self::bad(error.message()) }
            .with_help(error.help())
    }
}

impl From<FileError> for Problem {
    fn from(error: FileError) -> Self {
        let place = error.place.map(|place| (place.line, place.column));
        Self { place, ..Self::bad(error.message) }.with_help(error.help.as_deref())
    }
}

impl From<CatalogError> for Problem {
    fn from(error: CatalogError) -> Self {
        match error {
            CatalogError::Engine(error) => error.into(),
            CatalogError::File { .. } => Self::internal(error),
            CatalogError::BadName => Self::bad(error),
            CatalogError::Unknown(_) | CatalogError::UnknownPart { .. } => {
                Self::new(StatusCode::NOT_FOUND, error)
            }
        }
    }
}

impl From<StorageError> for Problem {
    fn from(error: StorageError) -> Self {
        Self::internal(error)
    }
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::internal)
    }
}
