//! Reads the cells of one column, whose spelling may take the whole column to settle.

mod angle;
mod quantity;

use std::borrow::Cow;
use std::sync::OnceLock;

use anyhow::Result;

pub use quantity::QuantityReader;

pub use super::spelling::{any_number, is_missing, number, spelled};

use super::precise::Precise;
use super::spelling::{comma_number, grouped_number, other_mark, short_decimal};
use super::table::{Cells, Table};

/// The first values that a column holds.
pub fn sample(table: &Table, column: usize) -> impl Iterator<Item = Cow<'_, str>> {
    let cells = (0..table.len()).map(move |row| table.columns[column].text(row));
    cells.filter(|text| !is_missing(text)).take(20)
}

/// At most `most` rows from all over the table.
pub fn spread(table: &Table, most: usize) -> impl Iterator<Item = usize> + Clone + use<> {
    (0..table.len()).step_by(table.len() / most + 1)
}

/// Whether the text is an angle in any spelling, with or without a hemisphere.
pub fn is_angle(text: &str) -> bool {
    [super::Role::Latitude, super::Role::Longitude]
        .into_iter()
        .any(|role| angle::parse(text, role).is_some())
}

/// Reads the numbers of one column.
pub struct NumberReader<'a> {
    table: &'a Table,
    column: usize,
    decimal_comma: OnceLock<bool>,
    thousands_mark: OnceLock<Option<char>>,
}

impl<'a> NumberReader<'a> {
    pub fn new(table: &'a Table, column: usize) -> Self {
        Self {
            table,
            column,
            decimal_comma: OnceLock::new(),
            thousands_mark: OnceLock::new(),
        }
    }

    /// The row's number, or NaN if it is missing.
    pub fn number(&self, row: usize) -> Result<f64> {
        let text = match &self.table.columns[self.column].cells {
            Cells::Numbers(numbers) => return Ok(numbers[row]),
            Cells::Text(cells) => cells.get(row),
        };
        if let [_, .., mark @ (b',' | b'.'), _, _, _] = *text.as_bytes()
            && self.thousands_mark() == Some(mark.into())
            && !text.trim_start_matches('-').starts_with('0')
            // With a zero for decimals, it has the form that cannot be mistaken.
            && let Some(value) = grouped_number(&format!("{text}{}0", other_mark(mark.into())))
        {
            return Ok(value);
        }
        if let Some(value) = number(text).or_else(|| grouped_number(text)) {
            return Ok(value);
        }
        if is_missing(text) {
            return Ok(f64::NAN);
        }
        let complaint = match comma_number(text) {
            Some(value) if *self.decimal_comma.get_or_init(|| self.has_decimal_commas()) => {
                return Ok(value);
            }
            Some(_) => {
                "has a comma that may mark decimals or thousands: write it with a decimal point"
            }
            None => "is not a finite number: correct it",
        };
        Err(self.bad(row, complaint))
    }

    /// The same with all its digits.
    pub fn precise(&self, row: usize) -> Result<Precise> {
        let value = self.number(row)?;
        Ok(match &self.table.columns[self.column].cells {
            Cells::Numbers(_) => Precise {
                high: value,
                low: self
                    .table
                    .lows_of(self.column)
                    .map_or(0.0, |lows| lows[row]),
            },
            Cells::Text(cells) => Precise::of_decimal(cells.get(row), value),
        })
    }

    /// An error that names the row's cell.
    pub fn bad(&self, row: usize, complaint: &str) -> anyhow::Error {
        self.table.bad_cell(row, self.column, complaint)
    }

    /// The mark of thousands, if a cell such as `1.234,5` shows it for those such as `12.000`.
    fn thousands_mark(&self) -> Option<char> {
        *self.thousands_mark.get_or_init(|| {
            let column = &self.table.columns[self.column];
            let marks = |text: &str| text.bytes().filter(|byte| b",.".contains(byte)).count();
            let mut cells = (0..self.table.len()).map(|row| column.text(row));
            let grouped = cells.find(|text| marks(text) > 1 && grouped_number(text).is_some())?;
            grouped.chars().find(|&c| c == ',' || c == '.')
        })
    }

    /// True if points mark thousands, or if there is none and some comma cannot be marking them.
    fn has_decimal_commas(&self) -> bool {
        let column = &self.table.columns[self.column];
        let cells = || (0..self.table.len()).map(|row| column.text(row));
        let settles = |text: &str| {
            let parts = text.trim_start_matches('-').split_once(',');
            parts.is_some_and(|(whole, rest)| whole.len() > 3 || whole == "0" || rest.len() != 3)
        };
        self.thousands_mark() == Some('.')
            || (!cells().any(|text| text.contains('.') && !is_missing(&text))
                && (self.table.decimal_comma || cells().any(|text| settles(&text))))
    }
}
