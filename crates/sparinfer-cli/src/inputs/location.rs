//! Opens the durable store of `--location`.

use anyhow::{Result, bail};
use sparinfer::Engine;
use std::path::Path;

pub fn open(folder: &Path) -> Result<Engine> {
    bail!("this build cannot open the durable store at {}: give --data", folder.display())
}
