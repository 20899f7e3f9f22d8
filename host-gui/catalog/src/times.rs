//! Reads each row's time, from the columns that hold it.

mod columns;
mod forms;
mod guess;
mod parts;
mod pattern;
mod time_of_day;
mod unit;
mod zone;

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{Result, bail};

pub use columns::TimeColumns;

use super::calendar::{self, DateOrder, SECONDS_PER_DAY};
use super::cell::{self, NumberReader, sample};
use super::clock::TimeUnit;
use super::precise::Precise;
use super::{ReadOptions, Role, Table, TimeZone, roles};
use crate::digits::counted;
use crate::message::Usage;
use crate::{Warning, warning};
use pattern::Pattern;
use time_of_day::TimeOfDay;

/// Reads each row's time.
pub struct TimeReader<'a> {
    pub unit: TimeUnit,
    table: &'a Table,
    columns: Cow<'a, TimeColumns>,
    /// One for each column of the date or number.
    date: Vec<NumberReader<'a>>,
    /// One for each column of the time of day.
    clock: Vec<NumberReader<'a>>,
    order: Option<DateOrder>,
    /// What a numeric time is divided by, to be in the `unit`.
    ticks: f64,
    /// The column that says AM or PM.
    half_of_day: Option<usize>,
    pattern: Option<Pattern>,
    zone: Option<TimeZone>,
    /// The rows that fall in the second pass through an hour that the zone repeats.
    second_pass: HashSet<usize>,
    /// The rows whose date lacks its day, and those whose second is past 60.
    coarse: Tally,
    carried: Tally,
}

/// How many of the rows that were read had some oddity, and the first of them.
#[derive(Default)]
struct Tally {
    count: AtomicUsize,
    first: AtomicUsize,
}

impl Tally {
    fn add(&self, row: usize) {
        if self.count.fetch_add(1, Relaxed) == 0 {
            self.first.store(row, Relaxed);
        }
    }

    /// As `3 rows, first on line 7`.
    fn phrase(&self, table: &Table) -> Option<String> {
        let count = Some(self.count.load(Relaxed)).filter(|&count| count > 0)?;
        let place = table.place(self.first.load(Relaxed));
        Some(format!("{}, first on {place}", counted(count, "row")))
    }
}

impl<'a> TimeReader<'a> {
    pub fn new(
        table: &'a Table,
        columns: &'a TimeColumns,
        options: &ReadOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let reader = Self::unchecked(table, columns, options, warnings)?;
        let (date, clock) = reader.columns.split();
        match *reader.columns {
            TimeColumns::Numbers(column) if reader.unit.mjd(0.0).is_none() => {
                let named = options.columns.iter().any(|(role, _)| *role == Role::Time);
                warnings.extend(guess::unused_dates(table, column, named)?);
            }
            TimeColumns::Parts(..) | TimeColumns::Ordinal(..) => {
                warnings.extend(short_years_warning(table, date[0]));
            }
            TimeColumns::Designations(names, _) => warnings.push(warning!(
                "chosen_column",
                "The dates are taken from the names in column {}.",
                table.label(names)
            )),
            _ => {}
        }
        if reader.zone.is_none() {
            let is_dated = !matches!(*reader.columns, TimeColumns::Numbers(_));
            warnings.extend(zone::warning(table, &[date, clock].concat(), is_dated));
        }
        warnings.extend(incomplete_warning(table, clock));
        if !reader.pattern.as_ref().is_some_and(Pattern::has_clock) {
            warnings.extend(reader.columns.unused_clock_warning(table));
        }
        Ok(reader)
    }

    /// The same without a look at the other columns, for each row of a stream.
    pub fn unchecked(
        table: &'a Table,
        columns: &'a TimeColumns,
        options: &ReadOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let pattern = options
            .time_format
            .as_deref()
            .map(Pattern::new)
            .transpose()?;
        let columns = match &pattern {
            Some(pattern) => Cow::Owned(pattern.columns(table, columns)?),
            None => Cow::Borrowed(columns),
        };
        let (date, clock) = columns.split();
        let readers = |of: &[usize]| of.iter().map(|&i| NumberReader::new(table, i)).collect();
        let mut reader = Self {
            unit: match *columns {
                TimeColumns::Undated(_) => TimeUnit::Seconds,
                _ => TimeUnit::Mjd,
            },
            table,
            date: readers(date),
            clock: readers(clock),
            columns,
            order: options.date_order,
            ticks: 1.0,
            half_of_day: None,
            pattern,
            zone: options.time_zone.clone(),
            second_pass: HashSet::new(),
            coarse: Tally::default(),
            carried: Tally::default(),
        };
        match *reader.columns {
            TimeColumns::Numbers(_) | TimeColumns::Undated(_) if reader.zone.is_some() => {
                bail!(Usage(
                    "`time_zone` is for dates, and these times have none: leave it out".into()
                ))
            }
            TimeColumns::Numbers(column) => reader.find_unit(column, options, warnings),
            _ if options.time_unit.is_some_and(|unit| unit != reader.unit) => bail!(Usage(
                "`time_unit` is for numeric times, and these are dates: leave it out".into()
            )),
            TimeColumns::Dates(column, _) if reader.order.is_none() && reader.pattern.is_none() => {
                reader.order = evident_order(table, column)?;
            }
            _ => {}
        }
        let half_of_day = reader.columns.half_of_day(table);
        reader.half_of_day = half_of_day.filter(|_| reader.counts_to_twelve());
        warnings.extend(reader.half_of_day.map(|column| {
            warning!(
                "half_of_day",
                "The AM or PM of column {} is applied to the times.",
                table.label(column)
            )
        }));
        warnings.extend(reader.settle_repeated_hours());
        (reader.coarse, reader.carried) = Default::default();
        Ok(reader)
    }

    /// What was made of odd times in the rows read so far.
    pub fn liberties(&self) -> impl Iterator<Item = Warning> + use<> {
        let coarse = self.coarse.phrase(self.table).map(|rows| {
            warning!(
                "coarse_dates",
                "The date lacks its day or month in {rows}. Those events are put at the start of \
                 their month or year, which can read as clustering."
            )
        });
        let carried = self.carried.phrase(self.table).map(|rows| {
            warning!(
                "carried_seconds",
                "The second is past 60 in {rows}, and is carried into the next minute."
            )
        });
        coarse.into_iter().chain(carried)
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
        times.all(|(_, seconds)| (3600.0..13.0 * 3600.0).contains(&seconds))
    }

    /// The row's time, with all its digits.
    pub fn precise(&self, row: usize) -> Result<Precise> {
        if let TimeColumns::Numbers(column) = *self.columns {
            return self.number(row, column);
        }
        let (day, seconds) = self.local(row)?;
        Ok(match *self.columns {
            TimeColumns::Undated(_) => seconds.into(),
            _ => Precise::of_day(day, seconds - self.offset(row, day, seconds)?),
        })
    }

    /// The day, and the seconds since it began, before `time_zone` is applied.
    fn local(&self, row: usize) -> Result<(f64, f64)> {
        const NOON: f64 = SECONDS_PER_DAY / 2.0;
        let (day, seconds) = self.as_written(row)?;
        let Some(column) = self.half_of_day else {
            return Ok((day, seconds));
        };
        match roles::key(&self.table.columns[column].text(row)).as_str() {
            "am" => Ok((day, seconds % NOON)),
            "pm" => Ok((day, seconds % NOON + NOON)),
            _ => Err(self.bad(row, column, "AM or PM")),
        }
    }

    fn as_written(&self, row: usize) -> Result<(f64, f64)> {
        if let Some(pattern) = self.pattern.as_ref().filter(|pattern| pattern.has_clock()) {
            return pattern.read(self.table, row, &self.columns.all());
        }
        let ((day, seconds), clock) = match &*self.columns {
            TimeColumns::Numbers(column) => return Err(self.bad(row, *column, "a date")),
            TimeColumns::Dates(dates, clock) => (self.date(row, *dates)?, clock),
            TimeColumns::Parts(parts, clock) => ((self.day_in_parts(row, parts)?, 0.0), clock),
            TimeColumns::Ordinal(parts, clock) => ((self.day_of_year(row, *parts)?, 0.0), clock),
            TimeColumns::Designations(names, clock) => {
                let day = forms::designated(&self.table.columns[*names].text(row));
                let day = day.ok_or_else(|| self.bad(row, *names, "a name with a date"))?;
                ((day, 0.0), clock)
            }
            TimeColumns::Undated(clock) => ((0.0, 0.0), clock),
        };
        Ok((day, seconds + self.seconds_of_day(row, clock)?))
    }

    fn date(&self, row: usize, column: usize) -> Result<(f64, f64)> {
        if let Some(pattern) = &self.pattern {
            return pattern.read(self.table, row, &[column]);
        }
        let text = self.table.columns[column].text(row);
        let read = |text: &str| {
            let date = calendar::day_and_seconds(text, self.order);
            let (day, seconds) = date.or_else(|| forms::spaced(text))?;
            Some((day, seconds.unwrap_or(0.0)))
        };
        let carried = || {
            let (text, carry) = forms::without_excess(&text)?;
            let (day, seconds) = read(&text).inspect(|_| self.carried.add(row))?;
            Some((day, seconds + carry))
        };
        let coarse = || {
            let day = forms::coarse(&text).filter(|_| !self.may_be_cut(row, column))?;
            self.coarse.add(row);
            Some((day, 0.0))
        };
        (read(&text).or_else(carried).or_else(coarse)).ok_or_else(|| {
            let complaint = "is not a valid date: correct it, or give its pattern as `time_format`";
            self.table.bad_cell(row, column, complaint)
        })
    }

    /// The times of these rows and the digits that they leave out, if all are numbers already.
    pub fn stored(&self, rows: &[usize]) -> Option<[Vec<f64>; 2]> {
        let TimeColumns::Numbers(column) = *self.columns else {
            return None;
        };
        let crate::table::Cells::Numbers(numbers) = &self.table.columns[column].cells else {
            return None;
        };
        let chosen = |all: &[f64]| Vec::from_iter(rows.iter().map(|&row| all[row]));
        let lows = || {
            self.table
                .lows_of(column)
                .map_or_else(|| vec![0.0; rows.len()], chosen)
        };
        (self.ticks == 1.0 && !numbers.iter().any(|time| time.is_nan()))
            .then(|| [chosen(numbers), lows()])
    }

    fn number(&self, row: usize, column: usize) -> Result<Precise> {
        let text = || self.table.columns[column].text(row);
        match self.date[0].precise(row) {
            Ok(time) if time.high.is_nan() => Err(self.bad(row, column, "a time")),
            Ok(time) if self.ticks == 1.0 => Ok(time),
            Ok(time) => Ok(time.divided_by(self.ticks)),
            Err(_) if calendar::resembles_date(&text()) => {
                let complaint = "is no date that evstat reads: write it as 2024-01-31T12:00:00, \
                                 with the year in full, or give its pattern as `time_format`";
                Err(self.table.bad_cell(row, column, complaint))
            }
            Err(_) if text().contains(':') && calendar::time_of_day(&text()).is_some() => {
                let complaint = format!(
                    "is a time of day, and no date was found: add `column date=NAME`, or `column \
                     clock={}` if all are of one day",
                    column + 1
                );
                Err(self.table.bad_cell(row, column, &complaint))
            }
            Err(error) => Err(error),
        }
    }

    fn year(&self, row: usize, column: usize) -> Result<i32> {
        let year = self.date[0].number(row)?;
        let valid = year.fract() == 0.0 && year.abs() < 9999.0;
        (valid.then_some(year as i32)).ok_or_else(|| self.bad(row, column, "a whole year"))
    }

    /// Old catalogs leave out a month or a day that is not known, or write 0 for it.
    fn day_in_parts(&self, row: usize, parts: &[usize]) -> Result<f64> {
        let year = self.year(row, parts[0])?;
        let part = |index: usize| -> Result<Option<f64>> {
            let value = self
                .date
                .get(index)
                .map(|part| part.number(row))
                .transpose()?;
            Ok(value.filter(|value| !value.is_nan() && *value != 0.0))
        };
        let name = parts
            .get(1)
            .map(|&months| self.table.columns[months].text(row));
        let named = name.and_then(|name| calendar::month(&name));
        let month = named.map_or_else(|| part(1), |month| Ok(Some(month.into())))?;
        let day = part(2);
        let is_month = |month: f64| month.fract() == 0.0 && (1.0..=12.0).contains(&month);
        if !month.map_or(matches!(day, Ok(None)), is_month) {
            return Err(self.bad(row, parts[1], "a month"));
        }
        let last = parts[parts.len() - 1];
        if self.may_be_cut(row, last) && self.table.columns[last].text(row).is_empty() {
            return Err(self.bad(row, last, "a day"));
        }
        let day = day?.unwrap_or_else(|| {
            self.coarse.add(row);
            1.0
        });
        let start = calendar::day_start(year, month.unwrap_or(1.0) as i32, day as i32)
            .ok_or_else(|| self.bad(row, last, "a day of that year and month"))?;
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
                let carried = || {
                    let (text, carry) = forms::without_excess(&text)?;
                    Some(calendar::time_of_day(&text).inspect(|_| self.carried.add(row))? + carry)
                };
                return (calendar::time_of_day(&text).or_else(carried))
                    .or_else(|| cell::is_missing(&text).then_some(0.0))
                    .ok_or_else(|| self.bad(row, *column, "a time of day"));
            }
            &TimeOfDay::Packed(column, digits) => {
                let text = self.table.columns[column].text(row);
                let seconds = forms::packed_clock(&text, digits);
                return (seconds.or_else(|| cell::is_missing(&text).then_some(0.0)))
                    .ok_or_else(|| self.bad(row, column, "a time of day such as 235959"));
            }
            &TimeOfDay::Elapsed(column, unit) => {
                return match self.clock[0].number(row)? * unit {
                    seconds if seconds.is_nan() => Ok(0.0),
                    seconds if (0.0..=SECONDS_PER_DAY + 1.0).contains(&seconds) => Ok(seconds),
                    _ => Err(self.bad(row, column, "a time within a day")),
                };
            }
        };
        let (mut values, mut seconds, mut carry) = ([0.0; 4], 0.0, 0.0);
        for (index, reader) in self.clock.iter().enumerate() {
            let value = reader.number(row)?;
            values[index] = if value.is_nan() { 0.0 } else { value };
            if index == 2 && forms::EXCESS_SECONDS.contains(&value) {
                (values[2], carry) = (value - 60.0, 60.0);
                self.carried.add(row);
            }
            let [hour, minute, second, millisecond] = values;
            seconds = calendar::seconds_of_day(hour, minute, second + millisecond / 1e3)
                .ok_or_else(|| self.bad(row, parts[index], "part of a valid time of day"))?;
        }
        Ok(seconds + carry)
    }

    /// The last cell of a file may have been cut short.
    fn may_be_cut(&self, row: usize, column: usize) -> bool {
        row + 1 == self.table.len() && column + 1 == self.table.columns.len()
    }

    fn bad(&self, row: usize, column: usize, wanted: &str) -> anyhow::Error {
        let complaint = format!("is not {wanted}: correct it, or remove the row");
        self.table.bad_cell(row, column, &complaint)
    }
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
