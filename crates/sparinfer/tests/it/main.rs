//! The library through its interface.

mod embedding;
mod proofs;
mod thresholds;
