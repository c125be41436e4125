//! Lets a command read a store that a server is writing to.
//!
//! Oxigraph leaves it undefined what a reader beside a writer sees. So the server makes a checkpoint for
//! each reader: a store of its own, mostly of hard links. They agree through a folder inside the store,
//! which works across containers, and needs no port and no token.
//!
//! | File | Means |
//! |---|---|
//! | `server` | While it is locked, a server is looking for requests. |
//! | `ID.wanted` | While it is locked, a reader wants the checkpoint `ID`. |
//! | `ID`, or `ID.failed` | The checkpoint, or why there is none. |
//!
//! A lock ends with its process, so a kill on either side leaves nothing that the next sweep keeps.

use anyhow::{Result, bail, ensure};
use oxigraph::model::BlankNode;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use std::{io, mem};

const FOLDER: &str = "sparinfer-checkpoints";
const SERVER: &str = "server";
const PAUSE: Duration = Duration::from_millis(50);
const PATIENCE: Duration = Duration::from_secs(120);

/// The server's side. Dropping it stops the work.
pub struct Checkpoints {
    running: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Checkpoints {
    /// `make` writes a checkpoint to a path, where it has to appear all at once.
    pub fn offer(
        store: &Path,
        make: impl Fn(&Path) -> Result<()> + Send + 'static,
    ) -> io::Result<Self> {
        let (store, folder) = (store.to_owned(), store.join(FOLDER));
        fs::create_dir_all(&folder)?;
        let presence = File::create(folder.join(SERVER))?;
        presence.lock()?;
        let (alive, dropped) = mpsc::channel();
        let thread = thread::Builder::new().name("checkpoints".into()).spawn(move || {
            while dropped.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
                for checkpoint in sweep(&folder) {
                    let failure = checkpoint.with_extension("failed");
                    if !checkpoint.exists() && !failure.exists() {
                        _ = make(&checkpoint).map_err(|why| fs::write(failure, why.to_string()));
                    }
                }
            }
            drop(presence);
            tidy(&store);
        })?;
        Ok(Self { running: Some((alive, thread)) })
    }
}

impl Drop for Checkpoints {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.running.take() {
            drop(alive);
            _ = thread.join();
        }
    }
}

/// A checkpoint that lasts as long as this process, if a server is there to make one.
pub fn request(store: &Path) -> Result<Option<PathBuf>> {
    let folder = store.join(FOLDER);
    let has_server = || is_locked(&folder.join(SERVER));
    if !has_server() {
        return Ok(None);
    }
    let checkpoint = folder.join(BlankNode::default().as_str());
    // Under its final name it is always locked, or a sweep would take it.
    let draft = checkpoint.with_extension("draft");
    let wish = File::create(&draft)?;
    wish.lock()?;
    fs::rename(draft, checkpoint.with_extension("wanted"))?;
    let start = Instant::now();
    while !checkpoint.exists() {
        thread::sleep(PAUSE / 10);
        if let Ok(why) = fs::read_to_string(checkpoint.with_extension("failed")) {
            bail!("the server could not write it: {why}");
        } else if !has_server() {
            return Ok(None);
        }
        ensure!(start.elapsed() < PATIENCE, "the server did not answer within {PATIENCE:?}");
    }
    mem::forget(wish);
    Ok(Some(checkpoint))
}

/// For the holder of the store's lock: removes all that no reader needs.
pub fn tidy(store: &Path) {
    let folder = store.join(FOLDER);
    sweep(&folder);
    _ = fs::remove_file(folder.join(SERVER));
    _ = fs::remove_dir(folder);
}

/// Removes the checkpoints of readers that have ended, and lists those that are wanted.
fn sweep(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let wishes = paths.filter(|path| path.extension().is_some_and(|end| end == "wanted"));
    let (wanted, ended): (Vec<_>, Vec<_>) = wishes.partition(|wish| is_locked(wish));
    for wish in ended {
        // RocksDB builds a checkpoint in `ID.tmp`.
        ["", "tmp"].iter().for_each(|end| _ = fs::remove_dir_all(wish.with_extension(end)));
        ["failed", "wanted"].iter().for_each(|end| _ = fs::remove_file(wish.with_extension(end)));
    }
    wanted.iter().map(|wish| wish.with_extension("")).collect()
}

fn is_locked(path: &Path) -> bool {
    File::open(path)
        .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_checkpoint_outlasts_its_server_but_not_its_reader() {
        let store = tempfile::tempdir().unwrap();
        let store = store.path();
        assert_eq!(request(store).unwrap(), None);

        let server = Checkpoints::offer(store, |path| Ok(fs::create_dir(path)?)).unwrap();
        let ours = request(store).unwrap().unwrap();
        let abandoned = store.join(FOLDER).join("other");
        fs::create_dir(&abandoned).unwrap();
        fs::write(abandoned.with_extension("wanted"), "").unwrap();
        drop(server);
        assert!(ours.is_dir() && !abandoned.exists());
        assert_eq!(request(store).unwrap(), None);
    }

    #[test]
    fn a_reader_learns_why_there_is_none() {
        let store = tempfile::tempdir().unwrap();
        let _server = Checkpoints::offer(store.path(), |_| bail!("disk full")).unwrap();
        assert!(request(store.path()).unwrap_err().to_string().contains("could not write it"));
    }
}
