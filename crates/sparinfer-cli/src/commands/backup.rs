use crate::inputs::{Location, Purpose, open_store, rocksdb};
use anyhow::{Context, Error, Result, ensure};
use clap::Args;
use oxigraph::store::Store;
use std::fs;
use std::path::{Path, PathBuf};

/// Copy a durable store and its contexts to a new folder, which opens as a store
#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Backup {
    #[command(flatten)]
    location: Location,
    /// The folder to create
    #[arg(short, long, value_name = "DIR")]
    destination: PathBuf,
}

const EXAMPLE: &str = "\
Example:
  sparinfer backup --location db --destination db-copy";

impl Backup {
    pub fn run(self) -> Result<()> {
        let shown = self.destination.display();
        ensure!(
            !self.destination.exists(),
            "{shown} exists already: a backup goes to a new folder"
        );
        let (durable, copy): (_, fn(&Store, &Path) -> Result<()>) =
            match self.location.open(Purpose::Write) {
                Ok(durable) => (durable, rocksdb::back_up),
                // Without the lock, the files may change under a copy. The quads, as read, do not.
                Err(_) => (self.location.open(Purpose::Read)?, copy_quads),
            };
        let back_up = || {
            self.destination.parent().map_or(Ok(()), fs::create_dir_all)?;
            copy(&durable.store, &self.destination)?;
            Ok::<_, Error>(durable.catalog.copy_to(&self.destination)?)
        };
        back_up().with_context(|| format!("the backup to {shown} failed, and cannot be used"))
    }
}

fn copy_quads(store: &Store, destination: &Path) -> Result<()> {
    let copy = open_store(destination, Purpose::Create)?.store;
    let mut loader = copy.bulk_loader();
    loader.load_ok_quads::<_, Error>(store.iter())?;
    loader.commit()?;
    for graph in store.named_graphs() {
        copy.insert_named_graph(&graph?)?;
    }
    Ok(())
}
