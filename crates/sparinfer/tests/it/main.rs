//! The library through its interface.

mod answers;
mod asserted;
mod cliffs;
mod embedding;
mod host;
mod matching;
mod plain;
mod plans;
mod proofs;
#[cfg(feature = "rdf-12")]
mod rdf_12;
mod thresholds;
mod virtuoso;
