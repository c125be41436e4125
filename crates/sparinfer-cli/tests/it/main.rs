//! The binary, run as its users run it.

mod contexts;
mod errors;
mod fixtures;
mod inputs;
#[cfg(target_os = "linux")]
mod limits;
mod manual;
mod output;
mod sandbox;
mod suites;
