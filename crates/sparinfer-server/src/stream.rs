//! Sends an answer while it is being found, so that a failure half way cannot pass for its end.

use crate::body::STALL;
use crate::call::Call;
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

    /// Whether the headers have gone out.
    pub fn has_begun(&self) -> bool {
        !self.headers.contains_key(header::CONTENT_TYPE)
    }

    #[cold]
    fn send(&mut self) -> Result<(), Problem> {
        let left = self.deadline.map_or(STALL, |end| end.saturating_duration_since(Instant::now()));
        if left.is_zero() {
            return Err(sparinfer::Error::Cancelled.into());
        }
        let next = Vec::with_capacity(CHUNK_BYTES);
        let chunk = (mem::take(&mut self.headers), mem::replace(&mut self.buffer, next));
        Handle::current()
            .block_on(self.chunks.send_timeout(chunk, left.min(STALL)))
            .map_err(|_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the client stopped reading"))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.buffer.len() + bytes.len() > CHUNK_BYTES {
            self.send().map_err(io::Error::other)?;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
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
    let (chunks, sent) = mpsc::channel(1);
    let worker = Worker::reading(call, move |job| {
        let (headers, buffer) = (HeaderMap::new(), Vec::with_capacity(1 << 10));
        let mut output = Output { headers, buffer, chunks, deadline: job.deadline };
        work(job, &mut output)?;
        Ok(output)
    })?;
    let ((headers, first), answer) = Answer { sent, worker }.next().await?;
    let Some(mut answer) = answer else { return Ok((headers, Body::from(first)).into_response()) };
    answer.worker.cancel_at_deadline();
    let rest = stream::unfold(Some(answer), async |answer| {
        Some(match answer?.next().await {
            Ok(((_, bytes), answer)) => (stream::iter(vec![Ok(bytes)]), answer),
            Err(problem) => (stream::iter(vec![Ok(spoiler(&problem)), Err(problem)]), None),
        })
    });
    let body = stream::iter([Ok(first)]).chain(rest.flatten()).then(async |chunk| {
        if let Err(problem) = &chunk {
            tracing::warn!("an answer broke off: {}", problem.to_string().escape_debug());
            // The connection is about to be cut. Let what it holds go out first.
            tokio::task::yield_now().await;
        }
        chunk.map(Bytes::from)
    });
    Ok((headers, Body::from_stream(body)).into_response())
}

/// The receiving end of an [`Output`].
struct Answer {
    sent: mpsc::Receiver<Chunk>,
    /// It hands back its output, with the channel still open, so a small answer costs one wake-up.
    worker: Worker<Output>,
}

impl Answer {
    /// The next chunk, and the rest of the answer if there is more.
    async fn next(mut self) -> Result<(Chunk, Option<Self>), Problem> {
        let output = tokio::select! {
            biased;
            Some(chunk) = self.sent.recv() => return Ok((chunk, Some(self))),
            output = self.worker.outcome() => output?,
        };
        // A chunk may have been sent just before the work ended.
        let Ok((headers, mut bytes)) = self.sent.try_recv() else {
            return Ok(((output.headers, output.buffer), None));
        };
        bytes.extend(output.buffer);
        Ok(((headers, bytes), None))
    }
}

/// Ends a broken answer. The cut connection says as much, but HTTP/1.0 and some proxies hide that.
/// With its unclosed quote, this is malformed in every format that we write.
fn spoiler(problem: &Problem) -> Vec<u8> {
    let cause = problem.to_string().replace(['"', '<', '&'], "'");
    format!("\n\"ERROR: this answer is incomplete: {cause}\n").into_bytes()
}
