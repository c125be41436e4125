//! The binary, run as its users run it.

mod contexts;
mod errors;
mod fixtures;
mod infer;
mod inputs;
#[cfg(target_os = "linux")]
mod limits;
mod manual;
mod merging;
mod output;
mod proofs;
mod sandbox;
mod suites;
