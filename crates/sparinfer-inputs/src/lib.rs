//! Opens files, contexts and durable stores for an engine, in the one way that the command line and the
//! Python package share. Internal to `sparinfer`: no API promise.

mod checkpoints;
mod contexts;
mod durable;
mod files;
mod memory;
mod store_folder;

pub use checkpoints::Checkpoints;
pub use contexts::Contexts;
pub use durable::{Durable, Purpose, rocksdb};
pub use files::{Files, in_text};
pub use memory::{available_memory, held_memory};
pub use store_folder::sync_log;

/// The name of the context for queries that name none.
pub const DEFAULT_CONTEXT: &str = "default";
