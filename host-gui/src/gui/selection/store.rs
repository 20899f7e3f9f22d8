//! The files that stand for a selection on a command line: polygons, and kept events.

use std::hash::{DefaultHasher, Hasher as _};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};

use crate::output;

/// Kept events can be many, so only so many of their files stay.
const MOST_KEPT_FILES: usize = 20;

#[derive(Clone)]
pub struct Store(Option<PathBuf>);

impl Store {
    /// Within the folder of the settings.
    pub fn new(folder: Option<&Path>) -> Self {
        Self(folder.map(|folder| folder.join("selections")))
    }

    pub fn polygon(&self, text: &str) -> Result<String> {
        self.write("polygon", "geojson", text.as_bytes())
    }

    pub fn kept(&self, csv: &[u8]) -> Result<String> {
        let path = self.write("kept", "csv", csv)?;
        let entries = self
            .0
            .iter()
            .flat_map(std::fs::read_dir)
            .flatten()
            .flatten();
        let own = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with("kept-"));
        let mut files = Vec::from_iter(
            own.filter_map(|it| Some((it.metadata().ok()?.modified().ok()?, it.path()))),
        );
        files.sort();
        for (_, old) in files.iter().rev().skip(MOST_KEPT_FILES) {
            // One that stays only takes room.
            let _ = std::fs::remove_file(old);
        }
        Ok(path)
    }

    /// The name follows from the content, so a copied command never comes to mean other events.
    fn write(&self, stem: &str, ending: &str, bytes: &[u8]) -> Result<String> {
        let folder = self
            .0
            .as_ref()
            .context("this needs a file, and there is no folder of settings to keep it in")?;
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot make {}", folder.display()))?;
        let mut hasher = DefaultHasher::new();
        hasher.write(bytes);
        let path = folder.join(format!("{stem}-{:016x}.{ending}", hasher.finish()));
        output::write(Some(&path), &[], |out| Ok(out.write_all(bytes)?))?;
        Ok(path.display().to_string())
    }
}
