//! Runs work on a thread of its own, while the caller waits without the GIL and heeds Ctrl-C.

use crate::failure::{Failure, Result, advised, warn, without_panic};
use oxigraph::sparql::CancellationToken;
use parking_lot::Mutex;
use pyo3::prelude::*;
use sparinfer::Notice;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

/// How long a signal may go unnoticed.
pub const PAUSE: Duration = Duration::from_millis(50);
/// How long work has to stop after Ctrl-C. Then it is left to end by itself, as when it awaits a reply.
const GRACE: Duration = Duration::from_secs(1);
/// Only the part in use takes memory.
const STACK_BYTES: usize = 2 * sparinfer_syntax::STACK_BYTES;

#[derive(Clone, Default)]
pub struct Task {
    pub cancellation: CancellationToken,
    notes: Arc<Mutex<Vec<String>>>,
}

impl Task {
    /// Runs work to its end.
    pub fn run<T: Send + 'static>(
        py: Python<'_>,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        Self::start(py, |task, reply| _ = reply.send(without_panic(|| work(task))))
    }

    /// Runs work until it replies. It may go on after that.
    pub fn start<T: Send + 'static>(
        py: Python<'_>,
        work: impl FnOnce(&Self, SyncSender<Result<T>>) + Send + 'static,
    ) -> PyResult<T> {
        let (task, (reply, replies)) = (Self::default(), mpsc::sync_channel(1));
        let (its_own, mut replies) = (task.clone(), replies);
        let thread = thread::Builder::new().name("sparinfer".into()).stack_size(STACK_BYTES);
        thread.spawn(move || work(&its_own, reply))?;
        let mut wait = |time| {
            let replies = &mut replies;
            py.detach(move || replies.recv_timeout(time))
        };
        loop {
            let outcome = match wait(PAUSE) {
                Ok(outcome) => outcome,
                Err(RecvTimeoutError::Disconnected) => Err(Failure::runtime("a thread has died")),
                Err(RecvTimeoutError::Timeout) => {
                    py.check_signals().inspect_err(|_| {
                        task.cancellation.cancel();
                        _ = wait(GRACE);
                    })?;
                    continue;
                }
            };
            task.warn(py)?;
            return Ok(outcome?);
        }
    }

    pub fn note(&self, message: impl Into<String>) {
        self.notes.lock().push(message.into());
    }

    pub fn notices<'a>(&self, notices: impl IntoIterator<Item = &'a Notice>) {
        notices.into_iter().for_each(|notice| self.note(advised(notice)));
    }

    /// Passes on the notes so far.
    pub fn warn(&self, py: Python<'_>) -> PyResult<()> {
        let notes = std::mem::take(&mut *self.notes.lock());
        warn(py, notes)
    }
}
