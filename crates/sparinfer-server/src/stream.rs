//! Sends an answer while it is being found, so that a failure half way cannot pass for its end.

use crate::call::{Call, STALL};
use crate::problem::Problem;
use crate::worker::{Job, Worker};
use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};
use std::io::{self, Write};
use std::mem;
use std::time::Instant;
use tokio::runtime::Handle;
use tokio::sync::mpsc;

/// An answer up to this size goes out whole, so that a failure still gets its status code.
const CHUNK_BYTES: usize = 128 << 10;

/// The headers, which only the first chunk has, and a piece of the body.
type Chunk = (HeaderMap, Vec<u8>);

/// Where a worker writes its answer. It blocks while the client is behind.
pub struct Output {
    /// Set these before writing.
    pub headers: HeaderMap,
    buffer: Vec<u8>,
    chunks: mpsc::Sender<Chunk>,
    deadline: Option<Instant>,
}

impl Output {
    pub fn set_media_type(&mut self, media_type: &'static str) {
        // Some clients take text without a charset for Latin-1.
        let needs_charset = media_type.starts_with("text/") && !media_type.contains("charset");
        let with_charset =
            needs_charset.then(|| format!("{media_type}; charset=utf-8").try_into().ok()).flatten();
        self.headers.insert(
            header::CONTENT_TYPE,
            with_charset.unwrap_or(HeaderValue::from_static(media_type)),
        );
        self.headers.insert(header::VARY, HeaderValue::from_static("accept"));
    }

    fn take(&mut self) -> Chunk {
        (mem::take(&mut self.headers), mem::take(&mut self.buffer))
    }

    fn send(&mut self) -> Result<(), Problem> {
        let patience = self
            .deadline
            .map_or(STALL, |end| end.saturating_duration_since(Instant::now()).min(STALL));
        let chunk = self.take();
        Handle::current()
            .block_on(self.chunks.send_timeout(chunk, patience))
            .map_err(|_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the client stopped reading"))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() >= CHUNK_BYTES {
            self.send().map_err(io::Error::other)?;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Does work that only reads, and answers with what it writes.
pub async fn respond(
    call: Call,
    work: impl FnOnce(Job, &mut Output) -> Result<(), Problem> + Send + 'static,
) -> Result<Response, Problem> {
    let (chunks, mut sent) = mpsc::channel(1);
    let mut worker = Worker::reading(call, move |job| {
        let mut output = Output {
            headers: HeaderMap::new(),
            buffer: Vec::new(),
            chunks,
            deadline: job.deadline,
        };
        work(job, &mut output)?;
        Ok(output.take())
    })?;
    let (headers, first) = match next(&mut sent, &mut worker).await? {
        Step::More(chunk) => chunk,
        Step::Last(chunk) => return Ok((chunk.0, Body::from(chunk.1)).into_response()),
    };
    let rest = stream::unfold(Some((sent, worker)), async |state| {
        let (mut sent, mut worker) = state?;
        Some(match next(&mut sent, &mut worker).await {
            Ok(Step::More((_, bytes))) => (stream::iter(vec![Ok(bytes)]), Some((sent, worker))),
            Ok(Step::Last((_, bytes))) => (stream::iter(vec![Ok(bytes)]), None),
            Err(problem) => (stream::iter(vec![Ok(spoiler(&problem)), Err(problem)]), None),
        })
    });
    let body = stream::iter([Ok(first)]).chain(rest.flatten()).then(async |chunk| {
        if let Err(problem) = &chunk {
            tracing::warn!("an answer broke off: {problem}");
            // The connection is about to be cut. Let what it holds go out first.
            tokio::task::yield_now().await;
        }
        chunk.map(Bytes::from)
    });
    Ok((headers, Body::from_stream(body)).into_response())
}

enum Step {
    More(Chunk),
    Last(Chunk),
}

async fn next(
    sent: &mut mpsc::Receiver<Chunk>,
    worker: &mut Worker<Chunk>,
) -> Result<Step, Problem> {
    // The channel closes as the work ends, so the outcome is asked for only after the last chunk.
    match tokio::time::timeout(worker.time_left(), sent.recv()).await {
        Ok(Some(chunk)) => Ok(Step::More(chunk)),
        Ok(None) => worker.outcome().await.map(Step::Last),
        Err(_) => Err(worker.timed_out()),
    }
}

/// Ends a broken answer. The cut connection says as much, but HTTP/1.0 and some proxies hide that.
/// With its unclosed quote, this is malformed in every format that we write.
fn spoiler(problem: &Problem) -> Vec<u8> {
    let cause = problem.to_string().replace(['"', '<', '&'], "'");
    format!("\n\"ERROR: this answer is incomplete: {cause}\n").into_bytes()
}
