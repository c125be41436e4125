//! Consistent reads and atomic writes over an Oxigraph store. Internal to `sparinfer`: no API promise.
//!
//! Oxigraph isolates one probe, but a query makes thousands. So every commit first says what it is
//! about to change, and a [`Snapshot`] undoes, probe by probe, whatever came after it. Readers hold
//! no lock that a writer waits for.

mod database;
mod filling;
mod log;
mod patch;
mod scan;
mod snapshot;
mod transaction;
mod weight;

pub use database::{Database, QUADS_PER_COMMIT};
pub use log::{Changes, Version};
pub use snapshot::{Quads, Snapshot};
pub use transaction::Transaction;
pub use weight::weight;
