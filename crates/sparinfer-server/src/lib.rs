//! The SPARQL server and its workbench. Internal to `sparinfer`: the HTTP routes are the promise.
//!
//! A request passes the `guard`, is read into a `Call`, and is answered by one of the `routes`.
//! These hand all work with the engine to a `worker` thread, which a timeout or a disconnect cancels.

mod answer;
mod app;
mod body;
mod call;
mod config;
mod credentials;
mod fault;
mod guard;
mod headers;
mod negotiate;
mod problem;
mod progress;
mod revision;
mod routes;
mod server;
mod slots;
mod stream;
mod warming;
mod workbench;
mod worker;

pub use config::{Config, Cors};
pub use server::Server;
