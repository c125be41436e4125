//! One query over [the SPARQL protocol](https://www.w3.org/TR/sparql11-protocol/#query-operation),
//! sent again while the endpoint is busy.

use crate::complaint::{complaint, is_about_time};
use crate::endpoint::Endpoint;
use crate::error::RemoteError;
use spareval::CancellationToken;
use std::io::Read;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant, SystemTime};
use ureq::http::{HeaderMap, StatusCode};

/// Virtuoso writes XML five times as fast as JSON, and its TSV does not tell an IRI from a string.
const ACCEPT: &str = "application/sparql-results+xml, application/sparql-results+json;q=0.9";
/// Proxies cut longer URLs, so a longer query goes by POST.
const LONGEST_URL: usize = 2000;
const ATTEMPTS: u32 = 6;
const FIRST_PAUSE: Duration = Duration::from_millis(100);
/// A busy endpoint says so at once. One that refuses after this long has been working on the query.
const WORK: Duration = Duration::from_secs(5);
/// How often a wait looks at the cancellation token.
const POLL: Duration = Duration::from_millis(20);

pub(crate) struct Response {
    status: StatusCode,
    headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Response {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok().map(str::trim)
    }

    /// A reverse proxy hides the server's name, but not the attributes that it gives its results.
    pub fn is_from_virtuoso(&self) -> bool {
        let marks: [&[u8]; 2] = [
            br#"<results distinct="false" ordered="true""#,
            br#""distinct": false, "ordered": true"#,
        ];
        let start = &self.body[..self.body.len().min(4096)];
        self.header("server").is_some_and(|name| name.starts_with("Virtuoso"))
            || marks.iter().any(|mark| memchr::memmem::find(start, mark).is_some())
    }

    fn complaint(&self) -> String {
        complaint(self.header("content-type").unwrap_or_default(), &self.body)
    }

    fn retry_after(&self) -> Option<Duration> {
        let value = self.header("retry-after")?;
        let until = |date: SystemTime| date.duration_since(SystemTime::now()).unwrap_or_default();
        value
            .parse()
            .map(Duration::from_secs)
            .ok()
            .or_else(|| httpdate::parse_http_date(value).ok().map(until))
    }
}

/// A successful response, of whose body at most `most + 1` bytes are read.
pub(crate) fn send(
    endpoint: &Endpoint,
    query: &str,
    most: usize,
    cancellation: Option<&CancellationToken>,
) -> Result<Response, RemoteError> {
    let mut patience = endpoint.timeout;
    for attempt in 1.. {
        let start = Instant::now();
        let outcome = match cancellation {
            Some(token) => exchange_unless_cancelled(endpoint, query, most, token)?,
            None => exchange(endpoint, query, most),
        };
        let response = match outcome {
            Ok(response) => response,
            Err(ureq::Error::Timeout(_)) => return Err(RemoteError::Timeout(endpoint.timeout)),
            // The endpoint may have closed a connection that was kept open.
            Err(ureq::Error::Io(error)) if attempt == 1 && is_hang_up(&error) => continue,
            Err(error) => {
                return Err(RemoteError::Connection {
                    url: endpoint.to_string(),
                    cause: endpoint.excerpt(&error.to_string()),
                });
            }
        };
        let pause = response.retry_after().unwrap_or(FIRST_PAUSE * 2_u32.pow(attempt - 1));
        // QLever gives 429 for a query that ran out of time, and Fuseki 503. It would do so again.
        let is_busy = matches!(response.status.as_u16(), 429 | 503)
            && !is_about_time(&response.complaint())
            && (response.retry_after().is_some() || start.elapsed() < WORK);
        if !is_busy || attempt == ATTEMPTS || pause > patience {
            return check(endpoint, response);
        }
        tracing::debug!(status = %response.status, ?pause, "the endpoint is busy");
        patience -= pause;
        wait(pause, cancellation)?;
    }
    unreachable!("the last attempt returns")
}

fn is_hang_up(error: &std::io::Error) -> bool {
    use std::io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof)
}

fn exchange(endpoint: &Endpoint, query: &str, most: usize) -> Result<Response, ureq::Error> {
    let form = form_urlencoded::Serializer::new(String::new()).append_pair("query", query).finish();
    let mut request = ureq::http::Request::builder().header("accept", ACCEPT);
    if let Some(authorization) = &endpoint.authorization {
        request = request.header("authorization", authorization);
    }
    if let Some(user_agent) = &endpoint.user_agent {
        request = request.header("user-agent", user_agent);
    }
    let (agent, url, timeout) = (&endpoint.agent, &endpoint.url, Some(endpoint.timeout));
    let response = if url.len() + form.len() < LONGEST_URL {
        let separator = if url.contains('?') { '&' } else { '?' };
        let request = request.uri(format!("{url}{separator}{form}")).body(())?;
        agent.run(agent.configure_request(request).timeout_global(timeout).build())?
    } else {
        let request = request
            .method("POST")
            .uri(url)
            .header("content-type", "application/x-www-form-urlencoded");
        agent.run(agent.configure_request(request.body(form)?).timeout_global(timeout).build())?
    };
    let (head, reader) = response.into_parts();
    let mut body = Vec::new();
    reader.into_reader().take((most as u64).saturating_add(1)).read_to_end(&mut body)?;
    Ok(Response { status: head.status, headers: head.headers, body })
}

/// A blocked socket cannot be interrupted, so it is left to a thread that ends with the timeout.
fn exchange_unless_cancelled(
    endpoint: &Endpoint,
    query: &str,
    most: usize,
    token: &CancellationToken,
) -> Result<Result<Response, ureq::Error>, RemoteError> {
    wait(Duration::ZERO, Some(token))?;
    let (sender, receiver) = mpsc::channel();
    let (endpoint, query) = (endpoint.clone(), query.to_owned());
    if let Err(error) =
        thread::Builder::new().spawn(move || drop(sender.send(exchange(&endpoint, &query, most))))
    {
        return Ok(Err(error.into()));
    }
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(outcome) => return Ok(outcome),
            Err(RecvTimeoutError::Timeout) => wait(Duration::ZERO, Some(token))?,
            Err(RecvTimeoutError::Disconnected) => return Ok(Err(ureq::Error::ConnectionFailed)),
        }
    }
}

fn wait(pause: Duration, cancellation: Option<&CancellationToken>) -> Result<(), RemoteError> {
    let start = Instant::now();
    while !cancellation.is_some_and(CancellationToken::is_cancelled) {
        let Some(left) = pause.checked_sub(start.elapsed()).filter(|left| !left.is_zero()) else {
            return Ok(());
        };
        thread::sleep(left.min(POLL));
    }
    Err(RemoteError::Cancelled)
}

fn check(endpoint: &Endpoint, response: Response) -> Result<Response, RemoteError> {
    // Virtuoso answers with what it has when its time is up, and says so only in a header.
    if response.header("x-sql-state") == Some("S1TAT")
        || response.status == StatusCode::PARTIAL_CONTENT
    {
        return Err(RemoteError::Incomplete("it stopped at its time limit".into()));
    }
    if response.status.is_success() {
        return Ok(response);
    }
    let (status, said) = (response.status.as_u16(), endpoint.excerpt(&response.complaint()));
    let is_digest = |scheme: &str| scheme.starts_with("Digest");
    let meaning = match status {
        300..=399 if let Some(location) = response.header("location") => {
            let location = endpoint.excerpt(location.split('?').next().unwrap_or_default());
            let message = format!("it has moved, so give the new URL: {location}");
            return Err(RemoteError::Status { status, message });
        }
        403 if said.to_ascii_lowercase().replace(' ', "-").contains("user-agent") => {
            "it wants a User-Agent that says who you are (--user-agent)".into()
        }
        403 if endpoint.authorization.is_none() && !said.is_empty() => {
            "it refuses, and no credentials were given".into()
        }
        401 | 403 if endpoint.authorization.is_none() => {
            "it wants credentials, and none were given".into()
        }
        401 if response.header("www-authenticate").is_some_and(is_digest) => {
            "it wants digest authentication, and only basic and bearer are supported".into()
        }
        401 | 403 => "it did not accept the credentials".into(),
        429 | 503 if is_about_time(&said) => "it stopped the query at its time limit".into(),
        429 | 503 if let Some(pause) = response.retry_after() => {
            format!("it is busy, and asks to wait {} s", pause.as_secs())
        }
        _ if said.is_empty() => {
            response.status.canonical_reason().unwrap_or("no reason given").into()
        }
        _ => return Err(RemoteError::Status { status, message: said }),
    };
    let message = if said.is_empty() { meaning } else { format!("{meaning}: {said}") };
    Err(RemoteError::Status { status, message })
}
