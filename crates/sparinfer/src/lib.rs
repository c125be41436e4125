//! SPARQL with query-time reasoning over an [Oxigraph](oxigraph) store.
//!
//! A query names a [`Context`] with `define input:inference`. It then sees what RDFS, OWL 2 RL and
//! your own rules imply, and records that share a key count as one thing. No inferred triple is
//! ever stored.
//!
//! ```
//! use sparinfer::oxigraph::{sparql::QueryResults, store::Store};
//! use sparinfer::{Context, Engine};
//!
//! let store = Store::new()?;
//! store.update(r#"INSERT DATA { <urn:crm:7> <urn:email> "a@example.org" ; <urn:city> "Oslo" .
//!                               <urn:shop:2> <urn:email> "a@example.org" }"#)?;
//!
//! let engine = Engine::sharing(store);
//! engine.add_context("crm", Context::from_turtle("<urn:email> a owl:InverseFunctionalProperty .")?)?;
//! let answer = engine.query(r#"define input:inference "crm" ASK { <urn:shop:2> <urn:city> "Oslo" }"#)?;
//! assert!(matches!(answer, QueryResults::Boolean(true)));
//! # Ok::<_, Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs, missing_debug_implementations)]

mod answer;
mod cache;
mod context;
#[cfg(feature = "endpoint")]
mod endpoint;
mod engine;
mod error;
mod eval;
mod excluded;
mod explain;
mod handover;
mod infer;
mod matching;
mod notice;
mod options;
mod pitfalls;
mod plan;
mod proofs;
mod query;
mod reports;
mod service_handlers;
mod standard;
mod update;
mod warm;

#[doc(hidden)]
pub use answer::{Answer, Rows};
pub use context::{Context, ContextReport};
#[cfg(feature = "endpoint")]
pub use endpoint::{Endpoint, RemoteError};
pub use engine::Engine;
pub use error::Error;
pub use infer::{InferOptions, Inferred};
pub use notice::Notice;
pub use options::QueryOptions;
pub use oxigraph;
pub use query::PreparedQuery;
pub use reports::*;
pub use service_handlers::ServiceHandlers;
pub use spargebra;
/// For [`QueryOptions::identity`].
///
/// ```
/// let mut options = sparinfer::QueryOptions::default();
/// options.identity = Some(sparinfer::IdentityMode::Merged);
/// assert_eq!("merged".parse().ok(), options.identity);
/// ```
pub use sparinfer_syntax::IdentityMode;
/// What [`Error::Syntax`] holds.
///
/// ```
/// use sparinfer::{Engine, Error, oxigraph::store::Store};
///
/// let Err(Error::Syntax(error)) = Engine::owning(Store::new()?).query("ASK {\n ?s zz:p ?o }") else { panic!() };
/// assert_eq!((error.line(), error.column()), (2, 5));
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
pub use sparinfer_syntax::SyntaxError;
pub use update::{Remote, Transaction};
