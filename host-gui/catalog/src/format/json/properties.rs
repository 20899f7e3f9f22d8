//! Columns from the members of JSON objects, which each object may have or lack.

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::calendar::MJD_OF_UNIX_ZERO;
use crate::format::seismology::iso_time;
use crate::table::{Cells, Column, TextCells};
use crate::{Role, cell};

/// Every property is a column with a cell in every row, so their number must be bounded.
const PROPERTY_LIMIT: usize = 500;
/// Unix times of this size are milliseconds: as seconds they would lie past the year 5000.
const MILLISECONDS: std::ops::Range<f64> = 1e11..1e14;

pub fn is_plain(value: &Value) -> bool {
    !value.is_array() && !value.is_object()
}

pub fn cell_text(value: &Value) -> Cow<'_, str> {
    match value {
        Value::String(text) => text.trim().into(),
        Value::Number(_) | Value::Bool(_) => value.to_string().into(),
        _ => "".into(),
    }
}

/// The rows read so far.
#[derive(Default)]
pub struct Properties {
    rows: usize,
    /// Each property's name, cells and number of cells.
    columns: Vec<(String, TextCells, usize)>,
    index: HashMap<String, usize>,
}

impl Properties {
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Fills a cell of the current row.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let index = self.index.get(name).copied().unwrap_or(self.columns.len());
        if index == self.columns.len() {
            ensure!(
                index < PROPERTY_LIMIT,
                "its events have over {PROPERTY_LIMIT} different properties: drop some"
            );
            self.index.insert(name.into(), index);
            self.columns.push((name.into(), TextCells::default(), 0));
        }
        let (_, cells, filled) = &mut self.columns[index];
        if *filled <= self.rows {
            (*filled..self.rows).for_each(|_| cells.push(""));
            cells.push(text);
            *filled = self.rows + 1;
        }
        Ok(())
    }

    pub fn end_row(&mut self) {
        self.rows += 1;
    }

    pub fn into_columns(self) -> Vec<Column> {
        let padded = |(name, mut cells, filled): (String, TextCells, usize)| {
            (filled..self.rows).for_each(|_| cells.push(""));
            Column {
                name,
                unit: None,
                role: None,
                cells: Cells::Text(cells),
            }
        };
        self.columns.into_iter().map(padded).collect()
    }
}

/// Turns milliseconds since 1970 into dates.
///
/// Near 1970 they are small, and the USGS's time of the last update shows the unit.
pub fn read_unix_times(columns: &mut [Column], rows: usize) {
    let is_time = |c: &Column| Role::Time.rank(&c.name).is_some() && c.stated_unit().is_none();
    let in_milliseconds = |column: &Column| {
        let numbers = (0..rows).filter_map(|row| cell::number(&column.text(row)));
        MILLISECONDS.contains(&numbers.map(f64::abs).fold(0.0, f64::max))
    };
    let by_update = columns
        .iter()
        .any(|c| c.name == "updated" && in_milliseconds(c));
    for column in columns.iter_mut().filter(|column| is_time(column)) {
        if !(in_milliseconds(column) || (by_update && column.name == "time")) {
            continue;
        }
        let mut dates = TextCells::default();
        for text in (0..rows).map(|row| column.text(row)) {
            let date = cell::number(&text).and_then(|milliseconds| {
                let day = (milliseconds / 86_400e3).floor();
                iso_time(
                    MJD_OF_UNIX_ZERO + day,
                    (milliseconds - day * 86_400e3) / 1e3,
                )
            });
            dates.push(date.as_deref().unwrap_or(&text));
        }
        column.cells = Cells::Text(dates);
    }
}
