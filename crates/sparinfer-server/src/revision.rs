use sparinfer::oxigraph::model::BlankNode;
use std::sync::atomic::{AtomicU64, Ordering};

/// A text that changes with each write to the data or to a context, and with each start.
#[derive(Default)]
pub struct Revision {
    /// It is random.
    start: BlankNode,
    writes: AtomicU64,
}

impl Revision {
    pub fn current(&self) -> String {
        format!("{}.{}", self.start.as_str(), self.writes.load(Ordering::Acquire))
    }

    /// Comes after the write, so that an answer from before it never passes for a later one.
    pub fn advance(&self) {
        self.writes.fetch_add(1, Ordering::Release);
    }
}
