//! `sparinfer._native`, under the Python package in `python/`. That takes users' arguments in their
//! many forms, and this holds what has to be fast or has to run without the GIL.
//!
//! The engine's cursors cannot leave their thread, need a deep stack, and know nothing of signals. So
//! work runs as a `task` on a thread of its own, and rows come back through a `stream`. Only a query that
//! ends within a few steps stays on the caller's thread.
#![cfg(feature = "python")]

mod answering;
mod columns;
mod data;
mod engine;
mod failure;
mod loading;
mod options;
mod results;
mod stream;
mod task;
mod terms;

/// Oxigraph frees RocksDB's error messages with Rust's allocator, so there it must be the system's.
#[cfg(not(feature = "rocksdb"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::engine::Engine;
    #[pymodule_export]
    use crate::loading::Reading;
    #[pymodule_export]
    use crate::options::Options;
    #[pymodule_export]
    use crate::results::{QueryBoolean, QuerySolution, QuerySolutions, QueryTriples};
    #[pymodule_export]
    use crate::terms::{BlankNode, DefaultGraph, Literal, NamedNode, Triple, Variable};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const HAS_ROCKSDB: bool = cfg!(feature = "rocksdb");
}
