//! The stored form: one JSON file, replaced whole.

use crate::Definition;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

pub const NAME: &str = "sparinfer-contexts.json";
const VERSION: u32 = 1;

pub type Definitions = BTreeMap<String, Definition>;

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    version: u32,
    #[serde(default)]
    contexts: T,
}

pub fn read(folder: &Path) -> io::Result<Definitions> {
    let bytes = match fs::read(folder.join(NAME)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Definitions::new()),
        bytes => bytes?,
    };
    let Stored::<serde::de::IgnoredAny> { version, .. } = serde_json::from_slice(&bytes)?;
    if version != VERSION {
        return Err(io::Error::other(format!(
            "it has format version {version}, and this sparinfer reads version {VERSION}: use a newer sparinfer"
        )));
    }
    Ok(serde_json::from_slice::<Stored<Definitions>>(&bytes)?.contexts)
}

/// After a crash, the file is the old one or the new one.
pub fn write(folder: &Path, contexts: &Definitions) -> io::Result<()> {
    let draft = folder.join(format!("{NAME}.new"));
    let mut file = File::create(&draft)?;
    file.write_all(&serde_json::to_vec_pretty(&Stored { version: VERSION, contexts })?)?;
    file.sync_all()?;
    fs::rename(draft, folder.join(NAME))?;
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}
