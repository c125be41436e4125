use crate::problem::Problem;
use axum::http::{StatusCode, header};
use std::sync::Arc;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// A limit on how much of one kind of work goes on at once. Past it, work is refused, not queued.
pub struct Slots {
    free: Arc<Semaphore>,
    count: usize,
    kind: &'static str,
}

impl Slots {
    pub fn new(count: usize, kind: &'static str) -> Self {
        Self { free: Arc::new(Semaphore::new(count)), count, kind }
    }

    /// A slot, until the permit is dropped.
    pub fn take(&self) -> Result<OwnedSemaphorePermit, Problem> {
        Arc::clone(&self.free).try_acquire_owned().map_err(|_| {
            let Self { count, kind, .. } = self;
            let detail = format!(
                "the server is at its limit of {count} {kind} at once (--max-concurrent); try again"
            );
            Problem::new(StatusCode::SERVICE_UNAVAILABLE, detail)
                .with_header(header::RETRY_AFTER, "1")
        })
    }

    pub fn in_use(&self) -> usize {
        self.count - self.free.available_permits()
    }
}
