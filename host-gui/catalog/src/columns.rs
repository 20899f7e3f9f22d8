//! A table that a program makes in memory.

use anyhow::{Result, ensure};
use rayon::prelude::*;

use crate::calendar::MJD_OF_UNIX_ZERO;
use crate::fault;
use crate::precise::Precise;
use crate::table::{Cells, Column, Table};
use crate::timescale::TimeScale;
use crate::values::ROWS_FOR_A_THREAD;

/// Columns of equal length. Their names give their roles and units, as a file's headings do:
/// `time (s)`, `mjd`, `latitude`, `mag`.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    columns: Vec<Column>,
    lows: Vec<(usize, Vec<f64>)>,
    time_scales: Vec<(String, TimeScale)>,
}

impl Columns {
    /// No columns yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column of numbers, in which NaN stands for a missing value.
    pub fn numbers(self, name: &str, values: impl IntoIterator<Item = f64>) -> Self {
        // Adding zero turns -0 into 0, which would otherwise sort apart.
        self.with(
            name,
            Cells::Numbers(values.into_iter().map(|value| value + 0.0).collect()),
        )
    }

    /// Adds a column of text, such as dates, ids or types.
    pub fn text(self, name: &str, values: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.with(name, Cells::Text(values.into_iter().collect()))
    }

    fn with(mut self, name: &str, cells: Cells) -> Self {
        self.columns.push(Column {
            name: name.into(),
            unit: None,
            role: None,
            cells,
        });
        self
    }

    /// Adds a column of moments, which count ticks from 1970 with no leap seconds. They become MJDs
    /// with all their digits. `i64::MIN` stands for a missing one. `scale` is one such as `TDB`, if not UTC.
    pub fn moments(
        mut self,
        name: &str,
        ticks: &[i64],
        per_second: u32,
        scale: Option<&str>,
    ) -> Self {
        let per_day = 86_400 * i64::from(per_second.max(1));
        let precise = |&tick: &i64| {
            let seconds = tick.rem_euclid(per_day) as f64 / f64::from(per_second.max(1));
            let time = Precise::of_day(MJD_OF_UNIX_ZERO + tick.div_euclid(per_day) as f64, seconds);
            if tick == i64::MIN {
                (f64::NAN, 0.0)
            } else {
                (time.high, time.low)
            }
        };
        let (mut highs, mut lows) = (vec![0.0; ticks.len()], vec![0.0; ticks.len()]);
        let parts = ticks.par_chunks(ROWS_FOR_A_THREAD);
        let parts = parts.zip(highs.par_chunks_mut(ROWS_FOR_A_THREAD));
        let parts = parts.zip(lows.par_chunks_mut(ROWS_FOR_A_THREAD));
        parts.for_each(|((ticks, highs), lows)| {
            for ((tick, high), low) in ticks.iter().zip(highs).zip(lows) {
                (*high, *low) = precise(tick);
            }
        });
        let column = self.columns.len();
        self.lows.push((column, lows));
        self.time_scales.extend(
            scale
                .and_then(TimeScale::named)
                .map(|scale| (name.into(), scale)),
        );
        self = self.with(name, Cells::Numbers(highs));
        self.columns[column].unit = Some("mjd".into());
        self
    }

    /// The rows, not yet interpreted.
    #[doc(hidden)]
    pub fn into_table(self) -> Result<Table> {
        for column in &self.columns {
            let (first, name) = (&self.columns[0], &column.name);
            ensure!(
                column.len() == first.len(),
                fault!(
                    "bad_table",
                    "column {name} has {} values and column {} has {}: give each one value an event",
                    column.len(),
                    first.name,
                    first.len()
                )
            );
            let has_infinity =
                matches!(&column.cells, Cells::Numbers(all) if all.iter().any(|v| v.is_infinite()));
            ensure!(
                !has_infinity,
                fault!(
                    "bad_value",
                    "column {name} holds an infinity: write NaN for a missing value"
                )
            );
        }
        Ok(Table {
            format: "columns",
            columns: self.columns,
            lows: self.lows,
            time_scales: self.time_scales,
            ..Table::default()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Catalog, Role, Selection, TimeUnit};

    #[test]
    fn dates_become_mjds_and_events_know_their_rows() {
        let columns = Columns::new()
            .text("time", ["2000-01-03", "2000-01-01T12:00", "2000-01-02"])
            .text("type", ["quake", "quake", "blast"]);
        let mut selection = Selection::default();
        selection.matches.push("type != blast".parse().unwrap());
        let catalog = Catalog::from_columns(columns)
            .unwrap()
            .select(&selection)
            .unwrap();
        assert_eq!(catalog.time_unit(), TimeUnit::Mjd);
        assert_eq!(catalog.values(Role::Time).unwrap(), [51544.5, 51546.0]);
        assert_eq!(catalog.rows(), [1, 0]);
    }

    #[test]
    fn bad_columns_and_selections_get_a_code_and_a_remedy() {
        let times = |values: &[f64]| Columns::new().numbers("time", values.to_vec());
        let code = |columns| Catalog::from_columns(columns).err().unwrap().code();
        assert_eq!(code(times(&[1.0]).numbers("mag", [1.0, 2.0])), "bad_table");
        assert_eq!(code(times(&[1.0, f64::INFINITY])), "bad_value");
        assert_eq!(code(times(&[1.0, f64::NAN])), "bad_row");
        assert_eq!(code(Columns::new()), "no_events");

        let catalog = Catalog::from_columns(times(&[1.0, 2.0]).numbers("mag", [3.0, 4.0])).unwrap();
        let refusal = |least| {
            let selection = Selection {
                min_magnitude: Some(least),
                ..Selection::default()
            };
            catalog.select(&selection).err().unwrap()
        };
        let error = refusal(5.0);
        assert_eq!(
            (error.code(), error.remedy().unwrap().setting),
            ("empty_selection", "min_mag")
        );
        assert!(refusal(f64::NAN).is_usage());
    }
}
