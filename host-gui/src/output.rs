//! Writes the files that `-o`, `--plot` and `--report` name.

mod draft;

use std::io::{BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};

pub use draft::exit_interrupted;

use evstat_analysis::terminal::Escaping;
use evstat_catalog::message::Usage;

/// Lets `fill` write to `path`, or to standard output if that is `-` or not given.
///
/// A file appears whole or not at all, and never replaces one of the `inputs`. A terminal
/// is shown control characters as text.
pub fn write(
    path: Option<&Path>,
    inputs: &[PathBuf],
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let Some(path) = path.filter(|path| !is_standard(path)) else {
        return stream(std::io::stdout().lock(), fill);
    };
    check(Some(path), inputs, false)?;
    let target = path.canonicalize().unwrap_or_else(|_| path.into());
    replace(&target, fill).with_context(|| format!("cannot write {}", path.display()))
}

/// Whether the path stands for standard output.
pub fn is_standard(path: &Path) -> bool {
    // Replacing what the last two lead to would destroy a file that the shell appends to.
    ["-", "/dev/stdout", "/dev/fd/1"]
        .map(Path::new)
        .contains(&path)
}

/// The path, unless no file can be made there.
pub fn in_a_folder(path: PathBuf) -> Result<PathBuf> {
    if path.is_dir() {
        bail!("it is a folder: name a file");
    }
    let folder = folder_of(&path);
    if !folder.is_dir() {
        bail!("there is no folder {}: make it first", folder.display());
    }
    Ok(path)
}

fn folder_of(path: &Path) -> &Path {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    folder.unwrap_or(Path::new("."))
}

/// Refuses, before any work, an output that would replace an input or mix with the JSON.
pub fn check(path: Option<&Path>, inputs: &[impl AsRef<Path>], json: bool) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    if is_standard(path) && json {
        bail!(Usage(
            "--json and -o - both need standard output: give -o a file".into()
        ));
    }
    let mut inputs = inputs
        .iter()
        .flat_map(|input| input.as_ref().canonicalize());
    if (path.canonicalize()).is_ok_and(|target| inputs.any(|input| input == target)) {
        bail!(Usage(format!(
            "{} is the input: give the output another name",
            path.display()
        )));
    }
    Ok(())
}

fn replace(target: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let existing = target.metadata().ok();
    if existing
        .as_ref()
        .is_some_and(|existing| !existing.is_file())
    {
        // A device or a pipe must be written to, not replaced.
        return stream(std::fs::File::create(target)?, fill);
    }
    if (existing.as_ref()).is_some_and(|existing| existing.permissions().readonly()) {
        bail!("it is read-only: allow writing to it, or choose another name");
    }
    draft::replace(target, |draft| {
        buffered(draft, fill)?;
        if let Some(existing) = existing {
            draft.set_permissions(existing.permissions())?;
        }
        Ok(draft.sync_all()?)
    })
}

fn stream(
    sink: impl Write + IsTerminal,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    match sink.is_terminal() {
        true => buffered(Escaping::new(sink), fill),
        false => buffered(sink, fill),
    }
}

fn buffered(sink: impl Write, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut sink = BufWriter::new(sink);
    fill(&mut sink)?;
    Ok(sink.flush()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_replaced_only_by_a_whole_one_and_never_if_it_is_the_input_or_read_only() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("events.csv");
        write(Some(&path), &[], |out| Ok(write!(out, "old")?)).unwrap();

        let failing = |out: &mut dyn Write| {
            write!(out, "half")?;
            bail!("stopped")
        };
        assert!(write(Some(&path), &[], failing).is_err());
        let same = folder.path().join(".").join("events.csv");
        assert!(
            write(Some(&same), std::slice::from_ref(&path), |_| Ok(()))
                .unwrap_err()
                .is::<Usage>()
        );

        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(&path, permissions).unwrap();
        assert!(write(Some(&path), &[], |_| Ok(())).is_err());

        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
