//! A second implementation of `docs/semantics.md`, to test the engine against. Internal.
//!
//! It materialises every fact and joins with nested loops, so it is slow and easy to check by
//! eye. It shares only the parser with the engine, and Oxigraph's scalar functions.
//!
//! ```
//! use oxigraph::store::Store;
//! use sparinfer_oracle::Oracle;
//!
//! let store = Store::new()?;
//! store.update("BASE <http://example.org/> INSERT DATA { <tom> a <Cat> }")?;
//! let oracle = Oracle::new("<Cat> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <Pet> .", "")?;
//! let answer = oracle.answer(&store, "define input:inference 'pets' SELECT * { ?x a <Pet> }")?;
//! assert_eq!(answer.to_string(), "1 row(s)\n  ?x=:tom\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod expression;
pub mod generate;
mod new_terms;
mod oracle;
mod query;
mod reason;
mod slot;
mod swrl;
mod symbol;
mod things;
mod view;
mod world;

pub use answer::Answer;
pub use oracle::{Materialised, Oracle};
pub use world::World;

/// The base of relative IRIs, and the namespace of generated names.
pub const BASE: &str = "http://example.org/";

/// Why the oracle gives no answer.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum NoAnswer {
    /// More than one answer would be right.
    #[error("the specification leaves open: {0}")]
    Open(&'static str),
    #[error("too many rows or new nodes for nested loops")]
    TooLarge,
    #[error("the oracle does not know SHACL rules")]
    Shacl,
    #[error("the oracle does not evaluate {0}")]
    Unsupported(String),
    #[error("{0}")]
    Invalid(String),
}

type Result<T, E = NoAnswer> = std::result::Result<T, E>;

fn bounded<T>(rows: Vec<T>) -> Result<Vec<T>> {
    if rows.len() > 3000 { Err(NoAnswer::TooLarge) } else { Ok(rows) }
}
