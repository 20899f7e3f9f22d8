//! The file of `--state`: reading it, and keeping other watchers from it.

use std::fs::{File, TryLockError};
use std::io::{ErrorKind, Read as _};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};

use crate::cli::print::warn;
use evstat_analysis::watch::SavedWatch;
use evstat_catalog::message::Usage;

/// A state file is a few kilobytes a channel; more is some other file.
const STATE_LIMIT: u64 = 1 << 25;

/// Locks the state, and reads it if it exists.
pub fn open(path: &Path) -> Result<(Lock, Option<SavedWatch>)> {
    if path == Path::new("-") || path.metadata().is_ok_and(|found| !found.is_file()) {
        bail!(Usage("--state needs the name of an ordinary file".into()));
    }
    let opened = Lock::take(path).and_then(|lock| Ok((lock, read(path)?)));
    opened.with_context(|| format!("the state {}", path.display()))
}

fn read(path: &Path) -> Result<Option<SavedWatch>> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(STATE_LIMIT).read_to_end(&mut bytes)) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error.into()),
        Ok(_) => SavedWatch::parse(&bytes).map(Some),
    }
}

/// The system's lock on a file beside the state, as the state itself is replaced at each save.
/// It ends with the process, so a file left by a crash keeps no one out.
pub struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    fn take(state: &Path) -> Result<Self> {
        let state = state.canonicalize().unwrap_or_else(|_| state.into());
        let path = state.with_added_extension("in-use");
        loop {
            let file = File::options().append(true).create(true).open(&path);
            let file = file.context("cannot write to its folder")?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => bail!(
                    "it is in use by another evstat watch: stop that one, or give --state another \
                     name"
                ),
                Err(TryLockError::Error(error)) => warn(format!(
                    "The state cannot be locked ({error}): make sure that no other watch uses it."
                )),
                // The watcher before has just ended, and removed the file.
                Ok(()) if !is_at(&file, &path) => continue,
                Ok(()) => {}
            }
            return Ok(Self { path, _file: file });
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Elsewhere the next watcher could not tell that the file it locked is gone.
        if cfg!(unix) {
            let _ = std::fs::remove_file(&self.path);
        }
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt as _;
    let [held, named] = [file.metadata(), path.metadata()].map(|found| Some(found.ok()?.ino()));
    held == named
}

#[cfg(not(unix))]
fn is_at(_: &File, _: &Path) -> bool {
    true
}
