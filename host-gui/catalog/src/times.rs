//! Reads each row's time, from the columns that hold it.

mod columns;
mod parts;
mod unit;
mod zone;

use anyhow::{Result, bail};

pub use columns::TimeColumns;

use super::calendar::{self, DateOrder};
use super::cell::{self, NumberReader, sample};
use super::clock::TimeUnit;
use super::precise::Precise;
use super::{ReadOptions, Role, Table, roles};
use crate::digits::counted;
use crate::message::Usage;
use crate::{Warning, warning};
use columns::TimeOfDay;

/// Reads each row's time.
pub struct TimeReader<'a> {
    pub unit: TimeUnit,
    table: &'a Table,
    columns: &'a TimeColumns,
    /// One for each column of the date or number.
    date: Vec<NumberReader<'a>>,
    /// One for each column of the time of day.
    clock: Vec<NumberReader<'a>>,
    order: Option<DateOrder>,
    /// What a numeric time is divided by, to be in the `unit`.
    ticks: f64,
    /// The column that says AM or PM.
    half_of_day: Option<usize>,
}

impl<'a> TimeReader<'a> {
    pub fn new(
        table: &'a Table,
        columns: &'a TimeColumns,
        options: &ReadOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let (date, clock) = columns.split();
        let readers = |of: &[usize]| of.iter().map(|&i| NumberReader::new(table, i)).collect();
        let mut reader = Self {
            unit: TimeUnit::Mjd,
            table,
            columns,
            date: readers(date),
            clock: readers(clock),
            order: options.date_order,
            ticks: 1.0,
            half_of_day: None,
        };
        match *columns {
            TimeColumns::Numbers(column) => reader.find_unit(column, options, warnings),
            _ if options.time_unit.is_some_and(|unit| unit != TimeUnit::Mjd) => bail!(Usage(
                "`time_unit` is for numeric times, and these are dates: leave it out".into()
            )),
            TimeColumns::Dates(column, _) if reader.order.is_none() => {
                reader.order = evident_order(table, column)?;
            }
            TimeColumns::Dates(..) => {}
            TimeColumns::Parts([years, ..], _) | TimeColumns::Ordinal([years, _], _) => {
                warnings.extend(short_years_warning(table, years));
            }
        }
        warnings.extend(zone::warning(table, &[date, clock].concat()));
        warnings.extend(incomplete_warning(table, clock));
        warnings.extend(columns.unused_clock_warning(table));
        reader.half_of_day = (columns.half_of_day(table)).filter(|_| reader.counts_to_twelve());
        warnings.extend(reader.half_of_day.map(|column| {
            warning!(
                "half_of_day",
                "The AM or PM of column {} is applied to the times.",
                table.label(column)
            )
        }));
        Ok(reader)
    }

    fn find_unit(&mut self, column: usize, options: &ReadOptions, warnings: &mut Vec<Warning>) {
        let table = self.table;
        self.unit = (options.time_unit).unwrap_or_else(|| unit::stated_unit(table, column));
        if self.unit == TimeUnit::Unix {
            let (ticks, warning) = unit::unix_ticks(table, column);
            self.ticks = ticks;
            warnings.extend(warning);
        }
        if options.time_unit.is_none() && self.unit == TimeUnit::Unknown {
            let named = options.columns.iter().any(|(role, _)| *role == Role::Time);
            warnings.extend(unit::guess_warning(table, column).filter(|_| !named));
            warnings.extend(unit::disguise_warning(table, column));
        }
    }

    fn counts_to_twelve(&self) -> bool {
        let mut times = (0..self.table.len()).filter_map(|row| self.as_written(row).ok());
        times.all(|time| (1..=12).contains(&hour(time.high)))
    }

    /// The row's time, with all its digits.
    pub fn precise(&self, row: usize) -> Result<Precise> {
        let time = self.as_written(row)?;
        let Some(column) = self.half_of_day else {
            return Ok(time);
        };
        let morning = if hour(time.high) == 12 {
            time.plus(-0.5)
        } else {
            time
        };
        match roles::key(&self.table.columns[column].text(row)).as_str() {
            "am" => Ok(morning),
            "pm" => Ok(morning.plus(0.5)),
            _ => Err(self.bad(row, column, "AM or PM")),
        }
    }

    fn as_written(&self, row: usize) -> Result<Precise> {
        let ((day, seconds), clock) = match self.columns {
            TimeColumns::Numbers(column) => return self.number(row, *column),
            TimeColumns::Dates(dates, clock) => {
                let text = self.table.columns[*dates].text(row);
                let date = calendar::day_and_seconds(&text, self.order);
                (
                    date.ok_or_else(|| self.bad(row, *dates, "a valid date"))?,
                    clock,
                )
            }
            TimeColumns::Parts(parts, clock) => ((self.day_in_parts(row, *parts)?, None), clock),
            TimeColumns::Ordinal(parts, clock) => ((self.day_of_year(row, *parts)?, None), clock),
        };
        let seconds = seconds.unwrap_or(0.0) + self.seconds_of_day(row, clock)?;
        Ok(Precise::of_day(day, seconds))
    }

    fn number(&self, row: usize, column: usize) -> Result<Precise> {
        let text = || self.table.columns[column].text(row);
        match self.date[0].precise(row) {
            Ok(time) if time.high.is_nan() => Err(self.bad(row, column, "a time")),
            Ok(time) if self.ticks == 1.0 => Ok(time),
            Ok(time) => Ok(time.divided_by(self.ticks)),
            Err(_) if calendar::resembles_date(&text()) => {
                let complaint = "is no date that evstat reads: write it as 2024-01-31T12:00:00, \
                                 with the year in full";
                Err(self.table.bad_cell(row, column, complaint))
            }
            Err(error) => Err(error),
        }
    }

    fn year(&self, row: usize, column: usize) -> Result<i32> {
        let year = self.date[0].number(row)?;
        let valid = year.fract() == 0.0 && year.abs() < 9999.0;
        (valid.then_some(year as i32)).ok_or_else(|| self.bad(row, column, "a whole year"))
    }

    fn day_in_parts(&self, row: usize, [years, months, days]: [usize; 3]) -> Result<f64> {
        let year = self.year(row, years)?;
        let named = calendar::month(&self.table.columns[months].text(row));
        let month = named.map_or_else(|| self.date[1].number(row), |month| Ok(month.into()))?;
        if month.fract() != 0.0 || !(1.0..=12.0).contains(&month) {
            return Err(self.bad(row, months, "a month"));
        }
        let day = self.date[2].number(row)?;
        let start = calendar::day_start(year, month as i32, day as i32)
            .ok_or_else(|| self.bad(row, days, "a day of that year and month"))?;
        Ok(start + day.fract())
    }

    fn day_of_year(&self, row: usize, [years, days]: [usize; 2]) -> Result<f64> {
        calendar::ordinal_day(self.year(row, years)?, self.date[1].number(row)?)
            .ok_or_else(|| self.bad(row, days, "a day of that year"))
    }

    /// Old catalogs know some events only to the day or the minute, so what is missing is zero.
    fn seconds_of_day(&self, row: usize, clock: &TimeOfDay) -> Result<f64> {
        let parts = match clock {
            TimeOfDay::Parts(parts) if parts.is_empty() => return Ok(0.0),
            TimeOfDay::Parts(parts) => parts,
            TimeOfDay::Clock(column) => {
                let text = self.table.columns[*column].text(row);
                return calendar::time_of_day(&text)
                    .or_else(|| cell::is_missing(&text).then_some(0.0))
                    .ok_or_else(|| self.bad(row, *column, "a time of day"));
            }
        };
        let (mut values, mut seconds) = ([0.0; 4], 0.0);
        for (index, reader) in self.clock.iter().enumerate() {
            let value = reader.number(row)?;
            values[index] = if value.is_nan() { 0.0 } else { value };
            let [hour, minute, second, millisecond] = values;
            seconds = calendar::seconds_of_day(hour, minute, second + millisecond / 1e3)
                .ok_or_else(|| self.bad(row, parts[index], "part of a valid time of day"))?;
        }
        Ok(seconds)
    }

    fn bad(&self, row: usize, column: usize, wanted: &str) -> anyhow::Error {
        let complaint = format!("is not {wanted}: correct it, or remove the row");
        self.table.bad_cell(row, column, &complaint)
    }
}

/// The hour of an MJD, which may fall a microsecond short of it.
fn hour(mjd: f64) -> u32 {
    (mjd.rem_euclid(1.0) * 24.0 + 1e-9) as u32
}

fn incomplete_warning(table: &Table, clock: &[usize]) -> Option<Warning> {
    let lacks = |row, column: usize| cell::is_missing(&table.columns[column].text(row));
    let mut rows = (0..table.len()).filter(|&row| clock.iter().any(|&part| lacks(row, part)));
    let first = clock.first().and_then(|_| rows.next())?;
    Some(warning!(
        "incomplete_times",
        "The time of day is missing or incomplete in {}, first on {}. What is missing counts \
         as 0.",
        counted(1 + rows.count(), "row"),
        table.place(first)
    ))
}

fn short_years_warning(table: &Table, years: usize) -> Option<Warning> {
    let is_short = |row| table.columns[years].text(row).len() <= 2;
    (0..table.len()).all(is_short).then(|| {
        warning!(
            "short_years",
            "The years have two digits, and are read as the first century's. Write them in full."
        )
    })
}

/// The order of day and month, if the dates need one and some date settles it.
fn evident_order(table: &Table, column: usize) -> Result<Option<DateOrder>> {
    let readings = |text: &str| {
        [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| calendar::parse(text, Some(order)))
    };
    if sample(table, column).any(|text| calendar::shows_order(&text)) {
        return Ok(None);
    }
    let mut doubtful = None;
    for row in 0..table.len() {
        let text = table.columns[column].text(row);
        match readings(&text) {
            [Some(_), None] => return Ok(Some(DateOrder::DayFirst)),
            [None, Some(_)] => return Ok(Some(DateOrder::MonthFirst)),
            [first, second] if first != second && calendar::parse(&text, None).is_none() => {
                doubtful = doubtful.or(Some(row));
            }
            _ => {}
        }
    }
    let complaint = "may have the day or the month first: add `date_order dmy` or `date_order mdy`";
    // Dots put the day first, and in 03/03/2024 the order does not matter.
    doubtful.map_or(Ok(Some(DateOrder::DayFirst)), |row| {
        Err(table.bad_cell(row, column, complaint))
    })
}
