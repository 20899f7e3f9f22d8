//! A user's list of sources with their distances.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail, ensure};
use evstat_core::simulate::Source;

use crate::directions::{directions, has_directions, load_sources};
use evstat_catalog::Warning;
use evstat_catalog::{Catalog, Table};

const DISTANCE_NAMES: [&str; 5] = ["distance_mpc", "dist_mpc", "d_mpc", "distance", "dist"];

#[derive(Clone, Debug)]
pub struct SourceList {
    pub path: PathBuf,
    pub sources: Vec<Source>,
    pub warnings: Vec<Warning>,
}

impl SourceList {
    /// Reads a table of equatorial or galactic coordinates, and distances in Mpc.
    pub fn read(path: &Path) -> Result<Self> {
        let file = load_sources(path)?;
        Self::of(&file, path).context(file.name)
    }

    fn of(file: &Catalog, path: &Path) -> Result<Self> {
        let table = &file.table;
        ensure!(
            has_directions(file),
            "there are no directions among {}: head two of them ra and dec, or glon and glat",
            table.column_names()
        );
        let (column, found) = (distance_column(table)?, directions(file)?);
        ensure!(
            !found.events.is_empty(),
            "no source has a direction: fill in the coordinates"
        );
        let sources = found
            .events
            .iter()
            .zip(found.directions)
            .map(|(&event, direction)| {
                let row = file.rows()[event];
                let mut text = table.columns[column].text(row);
                if table.decimal_comma {
                    text = text.replace(',', ".").into();
                }
                Source::new(direction, text.parse().unwrap_or(f64::NAN)).map_err(|error| {
                    table.bad_cell(row, column, &format!("cannot be used: {error}"))
                })
            });
        Ok(Self {
            path: path.into(),
            sources: sources.collect::<Result<_>>()?,
            warnings: found.warnings,
        })
    }
}

fn distance_column(table: &Table) -> Result<usize> {
    let Some(column) = DISTANCE_NAMES.iter().find_map(|name| table.find(name).ok()) else {
        bail!(
            "there are no distances among {}: give them in Mpc, headed distance_mpc",
            table.column_names()
        );
    };
    match table.columns[column].stated_unit() {
        Some(unit) if !unit.eq_ignore_ascii_case("mpc") => {
            bail!("the distances are in {unit}: give them in Mpc")
        }
        _ => Ok(column),
    }
}
