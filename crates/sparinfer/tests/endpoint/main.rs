//! The engine over an endpoint gives the answers that it gives over a store.
//!
//! The ignored tests need Virtuoso and Oxigraph's server: `tests/real-servers.sh` runs them.

mod cases;
mod compare;
mod requests;
mod servers;
mod standard;
