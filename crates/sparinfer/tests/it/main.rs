//! The library through its interface.

mod answers;
mod cliffs;
mod embedding;
mod plain;
mod plans;
mod proofs;
#[cfg(feature = "rdf-12")]
mod rdf_12;
mod thresholds;
mod virtuoso;
