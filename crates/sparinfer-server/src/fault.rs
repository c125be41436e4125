//! Whether the store takes writes. After one I/O error, RocksDB refuses them all until it has recovered.

use sparinfer::Engine;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct StoreFault {
    is_suspected: AtomicBool,
}

impl StoreFault {
    /// Looks into it, after a write has failed.
    pub fn suspect(&self, engine: &Engine) -> Option<String> {
        self.is_suspected.store(true, Ordering::Relaxed);
        self.current(engine)
    }

    /// What is wrong and what cures it. While a fault is suspected, this tries to write nothing.
    pub fn current(&self, engine: &Engine) -> Option<String> {
        self.is_suspected.load(Ordering::Relaxed).then_some(())?;
        let outcome = engine.current_store().start_transaction().and_then(|empty| empty.commit());
        self.is_suspected.store(outcome.is_err(), Ordering::Relaxed);
        outcome.err().map(|error| describe(&error.to_string()))
    }
}

fn describe(cause: &str) -> String {
    let cure = if cause.contains("No space left") {
        "Writes resume within seconds once the disk has 128 MiB free. With less, restart the server"
    } else {
        "Remove the cause, and restart the server"
    };
    format!("the store takes no writes: {cause}. {cure}")
}
