//! The library through its interface.

mod proofs;
