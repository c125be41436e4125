//! What we know of the files in which RocksDB keeps a store, where Oxigraph offers no way to ask.

use std::fs::{self, DirEntry, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

pub fn holds_store(folder: &Path) -> bool {
    folder.join("CURRENT").is_file()
}

/// Whether a store can be made here without strewing its files among the user's.
pub fn is_free(folder: &Path) -> bool {
    // What a freshly mounted volume holds.
    let is_system_entry = |entry: DirEntry| {
        entry.file_name() == "lost+found" || entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    // A LOCK is left by a first start that broke off.
    entries(folder).all(is_system_entry) || folder.join("LOCK").is_file()
}

/// Whether another process has the store open for writing. Not for a process that has.
#[cfg(unix)]
pub fn has_writer(folder: &Path) -> bool {
    use rustix::process::{Flock, FlockType, fcntl_getlk};
    let holder = |lock: File| fcntl_getlk(lock, &Flock::from(FlockType::ReadLock));
    File::open(folder.join("LOCK")).is_ok_and(|lock| matches!(holder(lock), Ok(Some(_))))
}

#[cfg(not(unix))]
pub fn has_writer(folder: &Path) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    File::open(folder.join("LOCK"))
        .is_err_and(|error| error.raw_os_error() == Some(SHARING_VIOLATION))
}

/// Lets a later writer know that this process reads the files in place, until it ends. The lock is
/// on a file that RocksDB neither locks nor replaces.
pub fn announce_reader(folder: &Path) {
    if let Ok(file) = File::open(folder.join("IDENTITY"))
        && file.try_lock_shared().is_ok()
    {
        std::mem::forget(file);
    }
}

pub fn has_reader(folder: &Path) -> bool {
    let file = File::open(folder.join("IDENTITY"));
    file.is_ok_and(|file| matches!(file.try_lock(), Err(TryLockError::WouldBlock)))
}

/// Changes whenever a writer adds or drops one of the store's files.
pub fn generation(folder: &Path) -> Vec<(PathBuf, Option<u64>)> {
    let size = |entry: &DirEntry| entry.metadata().map(|file| file.len()).ok();
    named(folder, "MANIFEST-", "").map(|entry| (entry.path(), size(&entry))).collect()
}

/// For the writer: removes what a load that was killed left behind.
pub fn remove_staged_files(folder: &Path) {
    named(folder, "bulk-", ".sst").for_each(|entry| _ = fs::remove_file(entry.path()));
}

/// Forces the writes so far to disk. A commit hands each to the operating system in a write-ahead log,
/// and Oxigraph has no option to sync that. Its `flush` would make new table files for every write.
pub fn sync_log(folder: &Path) -> io::Result<()> {
    let logs: Vec<_> = named(folder, "", ".log").collect();
    if logs.is_empty() {
        return Err(io::Error::other("the store has no write-ahead log"));
    }
    for log in logs {
        match File::options().append(true).open(log.path()) {
            // A log goes only once its writes are in tables, which RocksDB syncs.
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            file => file?.sync_data()?,
        }
    }
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

fn named(folder: &Path, start: &str, end: &str) -> impl Iterator<Item = DirEntry> {
    entries(folder).filter(move |entry| {
        entry
            .file_name()
            .to_str()
            .is_some_and(|name| name.starts_with(start) && name.ends_with(end))
    })
}

fn entries(folder: &Path) -> impl Iterator<Item = DirEntry> + use<> {
    folder.read_dir().into_iter().flatten().flatten()
}
