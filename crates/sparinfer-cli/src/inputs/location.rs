//! Opens the durable store of `--location`.

use crate::report;
use anyhow::{Result, ensure};
use clap::Args;
use sparinfer_inputs::{Durable, Purpose};
use std::path::{Path, PathBuf};

/// The flag of a command that works on a durable store only.
#[derive(Args)]
pub struct Location {
    /// The folder of the durable store
    #[arg(short, long, value_name = "DIR")]
    location: PathBuf,
}

impl Location {
    pub fn open(&self, purpose: Purpose) -> Result<Durable> {
        open_store(&self.location, purpose)
    }
}

pub fn open_store(folder: &Path, purpose: Purpose) -> Result<Durable> {
    ensure!(
        cfg!(feature = "rocksdb"),
        "this build of sparinfer has no durable store, which --location needs\n  \
             help: install libclang (libclang-dev on Debian) and a C++ compiler, then in the source folder run: \
             cargo install --path crates/sparinfer-cli --features rocksdb\n  \
             help: --data FILE works on files, without one"
    );
    ensure!(
        !folder.is_file(),
        "{} is a file, and --location takes a store's folder",
        folder.display()
    );
    Durable::open(folder, purpose, &report::note)
}
