//! An expected rate that the user gives as a table, or as a column of the catalog.

use std::path::Path;

use anyhow::{Context as _, Result, bail, ensure};
use evstat_catalog::{Catalog, ReadOptions, Role, Selection, Source, Table, TimeUnit, fault};
use evstat_core::models::RateTable;

use super::saved::convert;

/// Times of the catalog, and what is expected.
pub struct ExpectedTable {
    pub rows: Vec<[f64; 2]>,
    pub is_cumulative: bool,
}

impl ExpectedTable {
    /// Rates are per unit of the table's own times, and become those of `unit`.
    pub fn read(path: &Path, unit: TimeUnit) -> Result<Self> {
        let (source, mut options) = (Source::File(path.into()), ReadOptions::default());
        let table = std::sync::Arc::new(source.table(&options)?);
        let is_headed = |stem: &str| {
            (0..table.columns.len())
                .find(|&column| table.label(column).to_lowercase().contains(stem))
        };
        let Some(column) = is_headed("rate").or_else(|| is_headed("expo")) else {
            bail!(fault!(
                "missing_column",
                "it needs a column named rate, or a cumulative one named exposure, and has {}",
                table.column_names()
            ));
        };
        options.columns = choices(&table, column);
        let read = |options: &ReadOptions| {
            Catalog::from_table(source.name(), table.clone(), options, &Selection::default())
                .context("correct the table itself, as the settings for reading apply to the catalog only")
        };
        let mut rows = read(&options)?;
        if rows.clock.unit == TimeUnit::Unknown && unit != TimeUnit::Unknown {
            options.time_unit = Some(unit);
            rows = read(&options)?;
        }
        Self::of_rows(&rows, column, unit)
    }

    /// From every row of the catalog's file, whichever of them are selected.
    pub fn of_column(catalog: &Catalog, column: usize) -> Result<Self> {
        let mut options = catalog.options.clone();
        options.columns.extend(choices(&catalog.table, column));
        Self::of_rows(
            &catalog.reselect(&options, &Selection::default())?,
            column,
            catalog.clock.unit,
        )
    }

    fn of_rows(rows: &Catalog, column: usize, unit: TimeUnit) -> Result<Self> {
        let (own, name) = (rows.clock.unit, rows.table.label(column));
        let own = if unit == TimeUnit::Unknown && own.mjd(0.0).is_none() {
            unit
        } else {
            own
        };
        let is_cumulative = !name.to_lowercase().contains("rate");
        let per_unit = own
            .seconds()
            .zip(unit.seconds())
            .filter(|_| !is_cumulative)
            .map_or(1.0, |(own, unit)| unit / own);
        let mut table = Self {
            rows: Vec::new(),
            is_cumulative,
        };
        for (index, (&time, &value)) in rows
            .times()?
            .iter()
            .zip(rows.required(Role::Size)?)
            .enumerate()
        {
            let time = convert(time, own, unit).with_context(|| {
                fault!(
                    "bad_table",
                    "its times are in {} and the events' in {}: give both as dates, or neither",
                    own.name(),
                    unit.name()
                )
            })?;
            let least = table
                .rows
                .last()
                .filter(|_| is_cumulative)
                .map_or(0.0, |last| last[1]);
            let complaint = match is_cumulative {
                true => {
                    "is below the exposure before it. An exposure is cumulative; a column that is not must be named rate"
                }
                false => "is no rate: give one that is zero or more, or remove the row",
            };
            // A missing exposure leaves the total right, and a missing rate does not.
            if value < least || (value.is_nan() && !is_cumulative) {
                return Err(rows.table.bad_cell(rows.rows()[index], column, complaint));
            }
            table
                .rows
                .extend((!value.is_nan()).then_some([time, value * per_unit]));
        }
        ensure!(
            table.rate().is_ok(),
            fault!(
                "bad_table",
                "the column {name} needs values at two times at least"
            )
        );
        Ok(table)
    }

    pub fn rate(&self) -> Result<RateTable<'_>, evstat_core::Error> {
        match self.is_cumulative {
            true => RateTable::of_exposure(&self.rows),
            false => RateTable::of_rates(&self.rows),
        }
    }
}

/// Reads the column as plain numbers, and the rows as no bins.
fn choices(table: &Table, column: usize) -> Vec<(Role, String)> {
    vec![
        (Role::Size, table.unique_label(column)),
        (Role::Counts, "none".into()),
    ]
}
