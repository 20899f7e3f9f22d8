//! A table that a program makes in memory.

use anyhow::{Result, ensure};

use crate::fault;
use crate::table::{Cells, Column, Table};

/// Columns of equal length. Their names give their roles and units, as a file's headings do:
/// `time (s)`, `mjd`, `latitude`, `mag`.
#[derive(Clone, Debug, Default)]
pub struct Columns(Vec<Column>);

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
        self.0.push(Column {
            name: name.into(),
            unit: None,
            role: None,
            cells,
        });
        self
    }

    pub(crate) fn table(&self) -> Result<Table> {
        for column in &self.0 {
            let (first, name) = (&self.0[0], &column.name);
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
            columns: self.0.clone(),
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
