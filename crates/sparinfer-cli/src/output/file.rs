//! Writes a file so that a failure leaves the old one as it was.

use anyhow::{Context, Result, ensure};
use std::fs::{self, File};
use std::path::Path;

pub fn write_file(path: &Path, write: impl FnOnce(File) -> Result<()>) -> Result<()> {
    let shown = path.display();
    ensure!(!path.is_dir(), "{shown} is a folder, where a file is needed");
    let create = |path: &Path| File::create(path).with_context(|| format!("cannot write {shown}"));
    let old = path.symlink_metadata().ok();
    // A pipe, a device or a link has to be written where it is.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write(create(path)?).with_context(|| format!("{shown} is incomplete"));
    }
    let draft = path.with_added_extension(format!("{}.partial", std::process::id()));
    let file = create(&draft)?;
    let replace = || {
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        write(file)?;
        anyhow::Ok(fs::rename(&draft, path)?)
    };
    replace()
        .inspect_err(|_| _ = fs::remove_file(&draft))
        .with_context(|| format!("{shown} was not written"))
}
