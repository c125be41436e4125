//! Drives servers that listen on free loopback ports, over real HTTP.

mod contexts;
mod graph_store;
mod guards;
mod harness;
mod limits;
mod outside;
mod proofs;
mod protocol;
mod reasoning;
mod stress;
mod workbench;
mod workbench_writes;
