//! Reads a remote SPARQL endpoint, and never writes to it. It is internal to `sparinfer`.
//!
//! A [`Client`] gives the whole answer to a `SELECT`, or an error.

mod agent;
mod client;
mod complaint;
mod endpoint;
mod error;
mod http;
mod lenient;
mod reply;
mod select;

pub use agent::agent_config;
pub use client::{Client, Request};
pub use complaint::{complaint, shortened};
pub use endpoint::Endpoint;
pub use error::RemoteError;
pub use reply::{Table, holds_blank_node, read_rows};
pub use select::Select;
