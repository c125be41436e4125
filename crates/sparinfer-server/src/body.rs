//! Receives a request's body, within the server's limits.

use crate::app::App;
use crate::headers::text;
use crate::problem::Problem;
use axum::body::{Body, HttpBody};
use axum::http::{HeaderMap, StatusCode, header};
use futures_util::StreamExt;
use std::io::Read;
use std::time::Duration;
use tokio::sync::OwnedSemaphorePermit;

/// How long a client may send nothing, or read nothing, in the middle of a body.
pub const STALL: Duration = Duration::from_secs(60);
/// A larger body takes a slot, so that memory is bounded however many clients send one.
pub const SMALL_BYTES: usize = 64 << 10;

/// A body, decompressed.
#[derive(Default)]
pub struct Received {
    pub bytes: Vec<u8>,
    slot: Option<OwnedSemaphorePermit>,
}

pub async fn receive(app: &App, headers: &HeaderMap, body: Body) -> Result<Received, Problem> {
    let sent =
        if body.is_end_stream() { Received::default() } else { read(app, headers, body).await? };
    match text(headers, header::CONTENT_ENCODING).map(str::to_ascii_lowercase).as_deref() {
        None | Some("identity") => Ok(sent),
        Some("gzip" | "x-gzip") => inflate(app, sent).await,
        Some(other) => {
            let detail = format!("the Content-Encoding {other} is not supported; gzip is");
            Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail))
        }
    }
}

/// Reads a small body that is not wanted. Left unread, it would cost the client its connection.
pub async fn discard(body: Body) {
    _ = tokio::time::timeout(STALL, axum::body::to_bytes(body, SMALL_BYTES)).await;
}

async fn read(app: &App, headers: &HeaderMap, body: Body) -> Result<Received, Problem> {
    let limit = app.config.max_body_bytes;
    let over = || too_large("as sent", limit, "--max-body-size");
    // A client that is still sending would see a broken connection and not the refusal. So a
    // refused body is read and thrown away, unless it is far too large.
    let most = limit.saturating_mul(4);
    let announced = body.size_hint().lower().try_into().unwrap_or(usize::MAX);
    if announced > most || (announced > limit && headers.contains_key(header::EXPECT)) {
        return Err(over());
    }
    let (mut chunks, mut kept, mut length) = (body.into_data_stream(), Ok(Received::default()), 0);
    let stalled = |_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the body stopped arriving");
    while length <= most
        && let Some(chunk) = tokio::time::timeout(STALL, chunks.next()).await.map_err(stalled)?
    {
        let chunk = chunk.map_err(|why| Problem::bad(format!("cannot read the body: {why}")))?;
        length += chunk.len();
        kept = kept.and_then(|mut received| {
            if length.max(announced) > limit {
                return Err(over());
            }
            if length > SMALL_BYTES {
                received.take_slot(app)?;
            }
            received.bytes.extend_from_slice(&chunk);
            Ok(received)
        });
    }
    kept
}

async fn inflate(app: &App, mut sent: Received) -> Result<Received, Problem> {
    let limit = app.config.max_body_bytes;
    sent.take_slot(app)?;
    let inflate = move || {
        let mut bytes = Vec::new();
        flate2::read::MultiGzDecoder::new(&*sent.bytes)
            .take((limit as u64).saturating_add(1))
            .read_to_end(&mut bytes)
            .map_err(|why| Problem::bad(format!("the gzip body is damaged: {why}")))?;
        if bytes.len() > limit {
            return Err(too_large("decompressed", limit, "--max-body-size"));
        }
        Ok(Received { bytes, ..sent })
    };
    tokio::task::spawn_blocking(inflate).await.map_err(Problem::internal)?
}

impl Received {
    fn take_slot(&mut self, app: &App) -> Result<(), Problem> {
        if self.slot.is_none() {
            self.slot = Some(app.uploads.take()?);
        }
        Ok(())
    }
}

pub fn too_large(state: &str, limit: usize, flag: &str) -> Problem {
    Problem::new(
        StatusCode::PAYLOAD_TOO_LARGE,
        format!("the body, {state}, is over the limit of {limit} bytes ({flag})"),
    )
}
