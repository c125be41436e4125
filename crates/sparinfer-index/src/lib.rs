//! The stored triples as sorted ids, kept current by every write. It is internal to `sparinfer`,
//! and knows nothing of rules.
//!
//! An [`Index`] is one state of the store, and has a table for each predicate that has been worth
//! reading. A query reads it through a [`Reader`], which probes the store for the other predicates.
//! A write makes the next `Index`, which shares all that the write left alone.

mod budget;
mod credit;
mod error;
mod graphs;
mod index;
mod loader;
mod log;
mod reader;
mod relay;
mod scan;
mod sorted;
mod source;
mod table;
mod usage;
mod workers;

pub use budget::{Account, Budget};
pub use credit::Credit;
pub use error::{Error, Result};
pub use graphs::Graphs;
pub use index::{Index, Piece};
pub use loader::Loader;
pub use log::{Changed, IdQuad, Position};
pub use reader::{Cursor, Reader};
pub use source::{Quads, Source, Take, graph_name};
pub use table::Table;
pub use workers::{in_parallel, sort_in_parallel};
