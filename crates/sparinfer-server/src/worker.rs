//! Runs the engine's work on a thread from a pool, within the server's limits.

use crate::app::App;
use crate::call::Call;
use crate::guard;
use crate::problem::Problem;
use axum::http::StatusCode;
use sparinfer::QueryOptions;
use sparinfer::oxigraph::sparql::CancellationToken;
use sparinfer_fetch::Fetcher;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use tokio::sync::OwnedSemaphorePermit;
use tokio::task::JoinHandle;

/// What a worker is given.
pub struct Job {
    pub call: Call,
    /// The request's options, which heed its timeout and its client's leaving.
    pub options: QueryOptions,
    pub deadline: Option<Instant>,
    /// About the documents that `LOAD` has read.
    pub warnings: Receiver<String>,
}

impl Job {
    /// For long work outside the engine: fails once nobody waits for the outcome.
    pub fn ensure_wanted(&self) -> Result<(), Problem> {
        if self.options.cancellation.as_ref().is_some_and(CancellationToken::is_cancelled) {
            return Err(sparinfer::Error::Cancelled.into());
        }
        Ok(())
    }
}

/// Does work that only reads.
pub async fn read<T: Send + 'static>(
    call: Call,
    work: impl FnOnce(Job) -> Result<T, Problem> + Send + 'static,
) -> Result<T, Problem> {
    Worker::reading(call, work)?.outcome().await
}

/// Does work that writes, if the caller may. It is the only way that a route has to write.
pub async fn write<T: Send + 'static>(
    call: Call,
    work: impl FnOnce(Job) -> Result<T, Problem> + Send + 'static,
) -> Result<T, Problem> {
    guard::check_write(&call)?;
    let mut worker = Worker::start(call.app.writers.take()?, call, |job| {
        let app = Arc::clone(&job.call.app);
        let outcome = work(job);
        // A write that the store has failed may have been made all the same.
        if !outcome.as_ref().is_err_and(|it| it.status != StatusCode::INTERNAL_SERVER_ERROR) {
            app.revision.advance();
        }
        settle(&app, outcome)
    })?;
    worker.cancel_at_deadline();
    // Past the deadline too, because a commit may be under way and the answer has to be true.
    worker.joined().await
}

/// Makes a write as durable as the server is to, or finds out whether the store has failed.
fn settle<T>(app: &App, outcome: Result<T, Problem>) -> Result<T, Problem> {
    match (outcome, &app.config.sync) {
        (Err(problem), _) if problem.status == StatusCode::INTERNAL_SERVER_ERROR => {
            Err(app.fault.suspect(&app.engine).map_or(problem, Problem::internal))
        }
        (Ok(done), Some(sync)) => sync().map(|()| done).map_err(|why| {
            Problem::internal(format!("the write is made, but cannot be forced to disk: {why}"))
        }),
        (outcome, _) => outcome,
    }
}

/// Work under way. Dropping this cancels it, and that is how a client's disconnect does.
pub struct Worker<T> {
    thread: JoinHandle<Result<T, Problem>>,
    cancellation: CancellationToken,
    timer: Option<JoinHandle<()>>,
    timeout: Duration,
    deadline: Option<Instant>,
}

impl<T: Send + 'static> Worker<T> {
    pub fn reading(
        call: Call,
        work: impl FnOnce(Job) -> Result<T, Problem> + Send + 'static,
    ) -> Result<Self, Problem> {
        Self::start(call.app.readers.take()?, call, |job| {
            let token = job.options.cancellation.clone().unwrap_or_default();
            let outcome = work(job)?;
            // spareval takes a cancellation inside EXISTS for an answer, so rows may be missing.
            if token.is_cancelled() { Err(sparinfer::Error::Cancelled.into()) } else { Ok(outcome) }
        })
    }

    fn start(
        slot: OwnedSemaphorePermit,
        call: Call,
        work: impl FnOnce(Job) -> Result<T, Problem> + Send + 'static,
    ) -> Result<Self, Problem> {
        let config = &call.app.config;
        let timeout = call.timeout()?.unwrap_or(Duration::MAX);
        let deadline = Instant::now().checked_add(timeout);
        let cancellation = CancellationToken::new();
        let mut options = call.options()?;
        options.cancellation = Some(cancellation.clone());
        let max_bytes = options.memory_limit.map_or(u64::MAX, |limit| limit as u64);
        let (sender, warnings) = mpsc::channel();
        let warn = Arc::new(move |warning| _ = sender.send(warning));
        options.remote =
            Some(Arc::new(Fetcher { access: config.access.clone(), deadline, max_bytes, warn }));

        let span = tracing::Span::current();
        let thread = tokio::task::spawn_blocking(move || {
            let _held = (slot, span.entered());
            work(Job { call, options, deadline, warnings })
        });
        Ok(Self { thread, cancellation, timer: None, timeout, deadline })
    }

    /// Makes the deadline hold while nobody awaits the [outcome](Worker::outcome).
    pub fn cancel_at_deadline(&mut self) {
        let (token, deadline) = (self.cancellation.clone(), tokio::time::sleep(self.time_left()));
        self.timer = Some(tokio::spawn(async move {
            deadline.await;
            token.cancel();
        }));
    }

    /// Waits for the work, but not past its deadline.
    pub async fn outcome(&mut self) -> Result<T, Problem> {
        tokio::time::timeout(self.time_left(), self.joined())
            .await
            .unwrap_or_else(|_| Err(self.timed_out()))
    }

    fn time_left(&self) -> Duration {
        self.deadline
            .map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()))
    }

    async fn joined(&mut self) -> Result<T, Problem> {
        let outcome = (&mut self.thread)
            .await
            .map_err(|_| Problem::internal("the request failed on a fault in sparinfer"))?;
        // A timeout shows in many ways, such as a broken SERVICE. It must not hide a failed store.
        outcome.map_err(|problem| match problem.status {
            StatusCode::INTERNAL_SERVER_ERROR => problem,
            _ if self.time_left().is_zero() => self.timed_out(),
            _ => problem,
        })
    }

    fn timed_out(&self) -> Problem {
        Problem::new(
            StatusCode::GATEWAY_TIMEOUT,
            format!("stopped at the timeout of {:?}", self.timeout),
        )
    }
}

impl<T> Drop for Worker<T> {
    fn drop(&mut self) {
        self.cancellation.cancel();
        self.timer.iter().for_each(JoinHandle::abort);
    }
}
