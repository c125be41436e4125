//! Opens the durable store of `--location`.

use crate::report;
use anyhow::{Context, Result, ensure};
use clap::Args;
use oxigraph::store::Store;
use sparinfer::Engine;
use sparinfer_catalog::Catalog;
use std::path::{Path, PathBuf};

/// The flag of a command that works on a durable store only.
#[derive(Args)]
pub struct Location {
    /// The folder of the durable store
    #[arg(short, long, value_name = "DIR")]
    location: PathBuf,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Read,
    Write,
    /// To write, in a new store if there is none.
    Create,
}

/// An open store, and the contexts kept with it.
pub struct Durable {
    pub store: Store,
    pub catalog: Catalog,
}

impl Location {
    pub fn open(&self, purpose: Purpose) -> Result<Durable> {
        Durable::open(&self.location, purpose)
    }
}

impl Durable {
    pub fn open(folder: &Path, purpose: Purpose) -> Result<Self> {
        ensure!(
            cfg!(feature = "rocksdb"),
            "this build of sparinfer has no durable store, which --location needs\n  \
             help: install libclang (libclang-dev on Debian) and a C++ compiler, then in the source folder run: \
             cargo install --path crates/sparinfer-cli --features rocksdb\n  \
             help: --data FILE works on files, without one"
        );
        let shown = folder.display();
        ensure!(!folder.is_file(), "{shown} is a file, and --location takes a store's folder");
        if !folder.join("CURRENT").is_file() {
            ensure!(
                purpose == Purpose::Create,
                "there is no store at {shown}; `sparinfer load` makes one"
            );
            // RocksDB would strew its files among the user's. A LOCK is left by a first start that broke off.
            let is_empty = folder
                .read_dir()
                .map_or(true, |mut entries| entries.all(|entry| entry.is_ok_and(is_system_entry)));
            ensure!(
                is_empty || folder.join("LOCK").is_file(),
                "{shown} holds other files and no store: give a new or empty folder"
            );
            std::fs::create_dir_all(folder).with_context(|| format!("cannot create {shown}"))?;
        }
        let store = rocksdb::open(folder, purpose == Purpose::Read).map_err(|error| {
            let is_taken = error.to_string().contains("lock");
            let advice = if is_taken { ", as another process has it open for writing" } else { "" };
            error.context(format!("cannot open the store at {shown}{advice}"))
        })?;
        Ok(Self { store, catalog: Catalog::open(folder)? })
    }

    /// An engine that has the stored contexts. With `preferred` prefixes, they use those.
    pub fn engine(&self, preferred: &[String]) -> Engine {
        let engine = Engine::owning(self.store.clone());
        for (name, error) in self.catalog.install(&engine, preferred) {
            report::note(format!("the stored context \"{name}\" is left out: {error}"));
        }
        engine
    }

    /// Copies the store and its contexts to a folder that does not exist yet.
    pub fn back_up(&self, destination: &Path) -> Result<()> {
        rocksdb::back_up(&self.store, destination)?;
        Ok(self.catalog.copy_to(destination)?)
    }
}

/// What a freshly mounted volume holds.
fn is_system_entry(entry: std::fs::DirEntry) -> bool {
    entry.file_name() == "lost+found" || entry.file_name().as_encoded_bytes().starts_with(b".")
}

#[cfg(feature = "rocksdb")]
mod rocksdb {
    use super::{Path, Result, Store};

    pub fn open(folder: &Path, read_only: bool) -> Result<Store> {
        Ok(if read_only { Store::open_read_only(folder) } else { Store::open(folder) }?)
    }

    pub fn back_up(store: &Store, destination: &Path) -> Result<()> {
        Ok(store.backup(destination)?)
    }
}

#[cfg(not(feature = "rocksdb"))]
mod rocksdb {
    use super::{Path, Result, Store};

    pub fn open(_: &Path, _: bool) -> Result<Store> {
        anyhow::bail!("this build has no RocksDB")
    }

    pub fn back_up(_: &Store, _: &Path) -> Result<()> {
        anyhow::bail!("this build has no RocksDB")
    }
}
