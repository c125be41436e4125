//! The binary, run as its users run it.

mod errors;
mod inputs;
mod output;
mod sandbox;
mod suites;
