//! Where a catalog comes from.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context as _, Result, bail};

use super::{Columns, Example, ReadOptions, Table, format, input, join};
use crate::digits::counted;
use crate::message::Usage;

/// Where a catalog comes from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source {
    /// A file, gzipped or not.
    File(PathBuf),
    /// Several files, as one catalog.
    Files(Vec<PathBuf>),
    /// All that standard input gives.
    StandardInput,
    /// A built-in catalog.
    Example(Example),
    /// Columns in memory.
    Columns(Arc<Columns>),
}

impl Source {
    #[doc(hidden)]
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Columns(_) => "columns in memory".into(),
            Self::Files(paths) if paths.is_empty() => "no file".into(),
            Self::Files(paths) => format!(
                "{} and {}",
                paths[0].display(),
                counted(paths.len() - 1, "other file")
            ),
            Self::StandardInput => "standard input".into(),
            Self::Example(example) => example.title().into(),
        }
    }

    /// Reads the rows, without interpreting them. An error names the file.
    #[doc(hidden)]
    pub fn table(&self, options: &ReadOptions) -> Result<Table> {
        match self {
            Self::Example(example) => example.table(),
            Self::Columns(columns) => Columns::clone(columns).into_table(),
            Self::File(path) => read_file(path, options),
            Self::Files(paths) => {
                check_distinct(paths)?;
                join::join(
                    paths
                        .iter()
                        .map(|path| Ok((path.display().to_string(), read_file(path, options)?))),
                    options.merge,
                )
            }
            Self::StandardInput => read(std::io::stdin().lock(), options).context(self.name()),
        }
    }
}

fn check_distinct(paths: &[PathBuf]) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    for path in paths {
        if path == Path::new("-") {
            bail!(Usage(
                "standard input cannot be joined with files: save it to a file first".into()
            ));
        }
        if path.canonicalize().is_ok_and(|real| !seen.insert(real)) {
            bail!(Usage(format!(
                "{} is given twice, which would read as clustering: give it once",
                path.display()
            )));
        }
    }
    Ok(())
}

fn read_file(path: &Path, options: &ReadOptions) -> Result<Table> {
    let opened = || {
        let file = File::open(path).context("cannot open it")?;
        input::check_size(file.metadata().map_or(0, |found| found.len()))?;
        read(file, options)
    };
    opened().with_context(|| path.display().to_string())
}

/// Reads a stream to its end.
pub fn read(stream: impl Read, options: &ReadOptions) -> Result<Table> {
    let (mut reading, given) = (options.reading(), options.format.map(|name| name.0));
    let (table, sha256) = input::read(stream, |bytes| format::read(bytes, given, &mut reading))?;
    Ok(Table {
        sha256: vec![sha256],
        skipped: reading.skipped,
        ..table
    })
}
