//! Writes a file that appears only when it is whole, and leaves nothing if the process is stopped.
//!
//! The `tempfile` crate alone would not do: it cleans up on drop, which a signal skips.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Result;

use super::folder_of;

/// The status with which shells report Ctrl-C.
const INTERRUPTED: i32 = 130;

/// The drafts that have a name, and so would outlive the process.
static NAMED_DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn named_drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    NAMED_DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lets `fill` write a new file, which then takes the place of `target`.
pub(super) fn replace(target: &Path, fill: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    #[cfg(target_os = "linux")]
    if let Some(draft) = nameless::create(folder_of(target)) {
        fill(&draft)?;
        return nameless::persist(&draft, target);
    }
    // This fails, and rightly, if a signal is already handled, or ignored as under nohup.
    let _ = ctrlc::try_set_handler(|| exit_interrupted());
    replace_by_named(target, fill)
}

fn replace_by_named(target: &Path, fill: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    let mut drafts = named_drafts();
    // Made as an ordinary file, since a temporary one would be private to its owner.
    let draft = tempfile::Builder::new().make_in(folder_of(target), |at| File::create_new(at))?;
    let path = draft.path().to_owned();
    drafts.push(path.clone());
    drop(drafts);
    let persisted = fill(draft.as_file()).and_then(|()| Ok(draft.persist(target).map(drop)?));
    named_drafts().retain(|other| *other != path);
    persisted
}

/// Ends the process at once, and removes the files that it has half written.
pub fn exit_interrupted() -> ! {
    // Held to the end, so that no other draft is begun.
    let drafts = named_drafts();
    remove(&drafts);
    std::process::exit(INTERRUPTED)
}

fn remove(drafts: &[PathBuf]) {
    for draft in drafts {
        let _ = std::fs::remove_file(draft);
    }
}

/// Linux can make a file without a name, which goes with the process however that ends.
#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd as _;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, PathBuf, Result, folder_of};

    /// None if the file system cannot do it.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let draft = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666));
        let draft = File::from(draft.ok()?);
        handle(&draft).exists().then_some(draft)
    }

    pub fn persist(draft: &File, target: &Path) -> Result<()> {
        let link = |name: &Path| {
            rustix::fs::linkat(CWD, handle(draft), CWD, name, AtFlags::SYMLINK_FOLLOW)
        };
        // A link cannot replace a file, but a renaming can.
        if link(target).is_err() {
            let named = tempfile::Builder::new().make_in(folder_of(target), |at| Ok(link(at)?))?;
            named.into_temp_path().persist(target)?;
        }
        Ok(())
    }

    fn handle(draft: &File) -> PathBuf {
        format!("/proc/self/fd/{}", draft.as_raw_fd()).into()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write as _;

    use super::*;

    #[test]
    fn a_named_draft_can_be_removed_while_it_is_written() {
        let folder = tempfile::tempdir().unwrap();
        let (target, files) = (folder.path().join("events.csv"), || {
            folder.path().read_dir().unwrap().count()
        });
        replace_by_named(&target, |mut file| Ok(file.write_all(b"old")?)).unwrap();
        let interrupted = replace_by_named(&target, |mut file| {
            file.write_all(b"half")?;
            assert_eq!(files(), 2);
            let mut own = named_drafts().clone();
            own.retain(|draft| draft.starts_with(folder.path()));
            remove(&own);
            assert_eq!(files(), 1);
            Ok(())
        });
        assert!(interrupted.is_err());
        assert_eq!(std::fs::read(&target).unwrap(), b"old");
    }
}
