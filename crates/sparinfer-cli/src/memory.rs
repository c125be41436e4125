//! The default memory limit: ends the run with a message just before the kernel would end it without one.
//!
//! It watches what the process really holds. The engine's own count is an estimate, which so near
//! the limit would either stop a query that fits or miss one that does not. Only Linux kills
//! a process for its memory, so elsewhere there is no limit.

use crate::report;
use anyhow::anyhow;
use sparinfer_inputs::{available_memory, held_memory};
use std::sync::Once;
use std::thread;
use std::time::Duration;

/// Faster than a process can fill memory.
const BYTES_PER_MS: u64 = 8 << 20;

pub fn watch() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let Some(limit) = held_memory().zip(available_memory()).map(|(held, free)| held + free)
        else {
            return;
        };
        let watch = move || {
            while let Some(room) = limit.checked_sub(held_memory().unwrap_or(0)) {
                thread::sleep(Duration::from_millis((room / BYTES_PER_MS).clamp(1, 250)));
            }
            report::abort(&anyhow!(
                "stopped at the memory limit of {} MiB, which is about all that is available\n  \
                 help: narrow the query or free some memory; --memory-limit 0 turns this limit off",
                limit >> 20
            ))
        };
        _ = thread::Builder::new().name("memory".into()).spawn(watch);
    });
}
