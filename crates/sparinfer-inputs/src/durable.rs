//! Opens a durable store, which other processes may have open too.

use crate::{checkpoints, store_folder};
use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use oxigraph::store::Store;
use sparinfer_catalog::Catalog;
use std::fs;
use std::path::Path;

const IN_USE: &str =
    "another process is writing to it; if that is a server, send it the request over HTTP";
const UNDEFINED: &str =
    "Oxigraph leaves reading beside a writer undefined: it may fail or give wrong answers";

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

impl Durable {
    pub fn open(folder: &Path, purpose: Purpose, note: &dyn Fn(String)) -> Result<Self> {
        let shown = folder.display();
        if !store_folder::holds_store(folder) {
            ensure!(
                purpose == Purpose::Create,
                "there is no store at {shown}; `sparinfer load` makes one"
            );
            ensure!(
                store_folder::is_free(folder),
                "{shown} holds other files and no store: give a new or empty folder"
            );
            fs::create_dir_all(folder).with_context(|| format!("cannot create {shown}"))?;
        }
        let store = match purpose {
            Purpose::Read => open_to_read(folder, note),
            Purpose::Write | Purpose::Create => open_to_write(folder, note),
        };
        let store = store.with_context(|| format!("cannot open the store at {shown}"))?;
        Ok(Self { store, catalog: Catalog::open(folder)? })
    }
}

fn open_to_write(folder: &Path, note: &dyn Fn(String)) -> Result<Store> {
    let is_locked = |error: &Error| error.to_string().contains("While lock file");
    let store = rocksdb::open(folder, false)
        .map_err(|error| if is_locked(&error) { anyhow!(IN_USE) } else { error })?;
    store_folder::remove_staged_files(folder);
    checkpoints::tidy(folder);
    if store_folder::has_reader(folder) {
        note(format!(
            "another process is reading {} in place, and {UNDEFINED}\n  help: restart that process",
            folder.display()
        ));
    }
    Ok(store)
}

fn open_to_read(folder: &Path, note: &dyn Fn(String)) -> Result<Store> {
    let obstacle = match checkpoints::request(folder) {
        Ok(Some(checkpoint)) => return rocksdb::open(&checkpoint, true),
        Ok(None) => {
            "stop the writer first; only `sparinfer serve` makes checkpoints for readers".into()
        }
        Err(why) => format!("query the server over HTTP, since no checkpoint could be had: {why}"),
    };
    store_folder::announce_reader(folder);
    if store_folder::has_writer(folder) {
        let shown = folder.display();
        note(format!("another process is writing to {shown}, and {UNDEFINED}\n  help: {obstacle}"));
    }
    // RocksDB reads its list of files, and then its log. If a writer moves the log into a file in
    // between, the reader misses those writes. So an opening counts only if the list stayed the same.
    for _ in 0..10 {
        let before = store_folder::generation(folder);
        let store = rocksdb::open(folder, true);
        if store_folder::generation(folder) == before {
            return store;
        }
    }
    bail!(IN_USE)
}

/// What only a build with RocksDB can do.
#[cfg(feature = "rocksdb")]
pub mod rocksdb {
    use super::{Path, Result, Store};

    pub(super) fn open(folder: &Path, read_only: bool) -> Result<Store> {
        Ok(if read_only { Store::open_read_only(folder) } else { Store::open(folder) }?)
    }

    pub fn back_up(store: &Store, destination: &Path) -> Result<()> {
        Ok(store.backup(destination)?)
    }

    pub fn compact(store: &Store) -> Result<()> {
        Ok(store.optimize()?)
    }
}

#[cfg(not(feature = "rocksdb"))]
pub mod rocksdb {
    use super::{Path, Result, Store, bail};

    const ABSENT: &str = "this build has no RocksDB";

    pub(super) fn open(_: &Path, _: bool) -> Result<Store> {
        bail!(ABSENT)
    }

    pub fn back_up(_: &Store, _: &Path) -> Result<()> {
        bail!(ABSENT)
    }

    pub fn compact(_: &Store) -> Result<()> {
        bail!(ABSENT)
    }
}
