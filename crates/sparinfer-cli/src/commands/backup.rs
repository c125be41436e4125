use crate::inputs::{Location, Purpose};
use anyhow::{Context, Result, ensure};
use clap::Args;
use std::path::PathBuf;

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
        // Opened for writing, the store is locked, and no other process can change it under the copy.
        let durable = self.location.open(Purpose::Write)?;
        durable.back_up(&self.destination).with_context(|| format!("cannot back up to {shown}"))
    }
}
