//! Rows on their way from a query's thread to any thread of Python's.

use crate::failure::{Failure, Result};
use crate::task::{PAUSE, Task};
use oxigraph::model::Term;
use parking_lot::{Condvar, Mutex};
use pyo3::prelude::*;
use std::collections::VecDeque;
use std::process;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The query waits once it is this many rows ahead of its reader.
const MOST_AHEAD: usize = 4096;
/// The reader is woken for this many rows, and looks for fewer at intervals.
const BATCH: usize = 256;
const INTERVAL: Duration = Duration::from_millis(2);

/// A solution, or a triple.
pub type Row = Vec<Option<Term>>;

/// The reader's end. Dropping it stops the query.
pub struct Stream {
    /// No thread waits, or runs Python code, while it holds this.
    taken: Mutex<VecDeque<Row>>,
    /// `None` if all the rows were there from the start.
    queue: Option<Arc<Queue>>,
}

pub struct Queue {
    waiting: Mutex<Waiting>,
    changed: Condvar,
    task: Task,
    /// A forked process has no thread that fills the queue.
    process: u32,
}

#[derive(Default)]
struct Waiting {
    rows: VecDeque<Row>,
    end: Option<Result<()>>,
}

impl Queue {
    pub fn new(task: &Task) -> Arc<Self> {
        let (waiting, changed) = Default::default();
        Arc::new(Self { waiting, changed, task: task.clone(), process: process::id() })
    }

    pub fn push(&self, row: Row) -> Result<()> {
        let mut waiting = self.waiting.lock();
        self.changed.wait_while(&mut waiting, |it| it.end.is_none() && it.rows.len() >= MOST_AHEAD);
        if waiting.end.is_some() {
            return Err(Failure::Cancelled);
        }
        waiting.rows.push_back(row);
        if waiting.rows.len() == BATCH {
            self.changed.notify_all();
        }
        Ok(())
    }

    /// The first end counts.
    pub fn end(&self, outcome: Result<()>) {
        self.waiting.lock().end.get_or_insert(outcome);
        self.changed.notify_all();
    }

    fn stop(&self) {
        self.task.cancellation.cancel();
        self.end(Err(Failure::Cancelled));
    }

    /// Returns once there is something to take, or it is time to look for signals.
    fn wait(&self) {
        let (start, mut waiting) = (Instant::now(), self.waiting.lock());
        while waiting.end.is_none() && waiting.rows.len() < BATCH && start.elapsed() < PAUSE {
            self.changed.wait_for(&mut waiting, INTERVAL);
            if !waiting.rows.is_empty() {
                break;
            }
        }
    }
}

impl Stream {
    pub fn of(rows: VecDeque<Row>) -> Self {
        Self { taken: Mutex::new(rows), queue: None }
    }

    pub fn from_queue(queue: &Arc<Queue>) -> Self {
        Self { taken: Mutex::default(), queue: Some(Arc::clone(queue)) }
    }

    pub fn next(&self, py: Python<'_>) -> PyResult<Option<Row>> {
        loop {
            let row = self.taken.lock().pop_front();
            if row.is_some() || !self.take_more(py)? {
                return Ok(row);
            }
        }
    }

    /// Copies of the next rows, which stay to be read.
    pub fn peek(&self, py: Python<'_>, count: usize) -> PyResult<Vec<Row>> {
        let has_enough = || self.taken.lock().len() >= count;
        while !has_enough() && self.take_more(py)? {}
        Ok(self.taken.lock().iter().take(count).cloned().collect())
    }

    /// False at the end. A query that has failed raises each time, so that it never passes for complete.
    fn take_more(&self, py: Python<'_>) -> PyResult<bool> {
        let Some(queue) = &self.queue else { return Ok(false) };
        if queue.process != process::id() {
            Err(Failure::runtime("these results belong to the process that ran the query"))?;
        }
        py.detach(|| queue.wait());
        py.check_signals().inspect_err(|_| queue.stop())?;
        let mut waiting = queue.waiting.lock();
        let end = waiting.end.clone().filter(|_| waiting.rows.is_empty());
        self.taken.lock().append(&mut waiting.rows);
        drop(waiting);
        queue.changed.notify_all();
        let Some(end) = end else { return Ok(true) };
        queue.task.warn(py)?;
        Ok(end.map(|()| false)?)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.queue.iter().filter(|queue| queue.process == process::id()).for_each(|it| it.stop());
    }
}
