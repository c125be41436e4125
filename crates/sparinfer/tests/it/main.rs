//! The library through its interface.

mod embedding;
mod plans;
mod proofs;
mod thresholds;
