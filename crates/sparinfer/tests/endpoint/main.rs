//! The engine over an endpoint gives the answers that it gives over a store.
//!
//! The ignored tests need Virtuoso, Oxigraph's server, and Java with Apache Jena.

mod cases;
mod compare;
mod requests;
mod servers;
mod spellings;
mod standard;
