//! The library through its interface.

mod cliffs;
mod embedding;
mod plans;
mod proofs;
mod thresholds;
