//! Reads times by the user's strftime pattern.

use anyhow::{Result, bail, ensure};
use jiff::fmt::strtime::{self, BrokenDownTime};

use super::columns::TimeColumns;
use super::time_of_day::TimeOfDay;
use crate::message::Usage;
use crate::{Table, calendar};

/// A pattern such as `%d/%m/%y %H:%M`.
pub struct Pattern {
    text: String,
    /// The letter of each of its fields.
    fields: String,
}

impl Pattern {
    pub fn new(written: &str) -> Result<Self> {
        // jiff takes a fraction with its point, and then also a time that has none.
        let text = written.replace("%S.%f", "%S%.f");
        let letters = text.split('%').skip(1);
        let letter = |field: &str| field.chars().find(char::is_ascii_alphabetic);
        let fields: String = letters.filter_map(letter).collect();
        let pattern = Self { text, fields };
        ensure!(
            (pattern.has_date() || pattern.has_clock()) && !pattern.fields.contains('s'),
            Usage(format!(
                "{written:?} has neither a year nor an hour: write `time_format` with strftime's \
                 fields, as in %d/%m/%y %H:%M:%S, or give `time_unit` for plain numbers"
            ))
        );
        Ok(pattern)
    }

    fn has_date(&self) -> bool {
        self.fields.contains(['Y', 'y', 'F', 'D', 'G', 'g'])
    }

    pub fn has_clock(&self) -> bool {
        self.fields.contains(['H', 'I', 'k', 'l', 'T', 'R'])
    }

    pub fn has_offset(&self) -> bool {
        self.fields.contains('z')
    }

    /// The columns that the pattern reads, given those that were found without it.
    pub fn columns(&self, table: &Table, found: &TimeColumns) -> Result<TimeColumns> {
        Ok(match (found, self.has_date()) {
            (&TimeColumns::Numbers(column), true) => {
                let fits_alone = |row| self.read(table, row, &[column]).is_ok();
                match self.has_clock() && (0..table.len().min(20)).any(fits_alone) {
                    true => TimeColumns::Dates(column, TimeOfDay::NONE),
                    false => TimeColumns::Dates(column, TimeOfDay::beside(table, &[column])),
                }
            }
            (TimeColumns::Dates(..), true) => found.clone(),
            (TimeColumns::Undated(_), false) if !self.fields.contains(['d', 'e', 'j']) => {
                found.clone()
            }
            (&TimeColumns::Numbers(column), false) if !self.fields.contains(['d', 'e', 'j']) => {
                TimeColumns::Undated(TimeOfDay::Clock(column))
            }
            _ => bail!(Usage(
                "`time_format` must give the whole date, with its year, of one column: name that \
                 with `column date=NAME`"
                    .into()
            )),
        })
    }

    /// The day and the seconds in these cells of the row, which a space joins.
    pub fn read(&self, table: &Table, row: usize, columns: &[usize]) -> Result<(f64, f64)> {
        let cells = Vec::from_iter(
            columns
                .iter()
                .map(|&column| table.columns[column].text(row)),
        );
        let time = strtime::parse(&self.text, cells.join(" ")).and_then(|time| self.moment(time));
        time.map_err(|cause| {
            let complaint = format!(
                "does not fit {:?} ({cause}): check `time_format`",
                self.text
            );
            table.bad_cell(row, columns[0], &complaint)
        })
    }

    fn moment(&self, mut time: BrokenDownTime) -> Result<(f64, f64), jiff::Error> {
        let mut day = 0.0;
        if self.has_date() {
            // A pattern may stop at the year or the month.
            if !self
                .fields
                .contains(['d', 'e', 'j', 'F', 'D', 'U', 'W', 'V'])
            {
                time.set_month(time.month().or(Some(1)))?;
                time.set_day(Some(1))?;
            }
            let date = time.to_date()?;
            day = calendar::day_start(date.year().into(), date.month().into(), date.day().into())
                .unwrap_or(f64::NAN);
        }
        let clock = time
            .to_time()?
            .duration_since(jiff::civil::Time::midnight());
        let offset = time.offset().map_or(0, |offset| offset.seconds());
        Ok((day, clock.as_secs_f64() - f64::from(offset)))
    }
}
