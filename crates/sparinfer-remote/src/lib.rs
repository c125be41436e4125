//! Reads a remote SPARQL endpoint, and never writes to it. It is internal to `sparinfer`.
//!
//! A [`Client`] gives the whole answer to a `SELECT`, or an error.

mod client;
mod endpoint;
mod error;
mod http;
mod reply;
mod select;

pub use client::{Client, Request};
pub use endpoint::Endpoint;
pub use error::RemoteError;
pub use http::agent_config;
pub use reply::Table;
pub use select::Select;
