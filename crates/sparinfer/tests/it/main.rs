//! The library through its interface.

mod answers;
mod apart;
mod asserted;
mod beyond_rl;
mod cliffs;
mod contexts;
mod embedding;
mod host;
mod layers;
mod matching;
mod narrowing;
mod plain;
mod plans;
mod proofs;
#[cfg(feature = "rdf-12")]
mod rdf_12;
mod shacl;
mod surprises;
mod swrl;
mod thresholds;
mod virtuoso;
