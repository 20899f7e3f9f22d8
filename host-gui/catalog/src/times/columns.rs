//! Finds the columns that hold the time.

use std::borrow::Cow;

use anyhow::{Result, bail};

use super::parts::{
    CLOCK_PARTS, DATE_PARTS, DAYS_OF_YEAR, date_parts, find_parts, is_among, ordinal_columns,
};
use super::unit::stated_unit;
use crate::calendar::{self, SECONDS_PER_DAY};
use crate::cell::{self, sample};
use crate::clock::TimeUnit;
use crate::roles::{self, key};
use crate::{Role, Table};
use crate::{Warning, fault, warning};

/// Where a table has its times.
#[derive(Clone, Debug)]
pub enum TimeColumns {
    Numbers(usize),
    Dates(usize, TimeOfDay),
    /// Year, month and day.
    Parts([usize; 3], TimeOfDay),
    /// The year, and the day of that year from 1.
    Ordinal([usize; 2], TimeOfDay),
}

/// Where the time of day is, if it stands apart from the date.
#[derive(Clone, Debug)]
pub enum TimeOfDay {
    Clock(usize),
    /// As many of hour, minute, second and millisecond as there are.
    Parts(Vec<usize>),
}

impl TimeOfDay {
    pub fn columns(&self) -> &[usize] {
        match self {
            Self::Clock(column) => std::slice::from_ref(column),
            Self::Parts(columns) => columns,
        }
    }

    /// The time of day that goes with a date in these columns.
    fn beside(table: &Table, date: &[usize]) -> Self {
        let last = date.iter().copied().max().unwrap_or(0);
        // Sexagesimal angles look like times of day too, so the name or the place must fit.
        let name = |column: usize| &*table.columns[column].name;
        let all = || 0..table.columns.len();
        let named = all().filter(|&column| {
            Role::Time.rank(name(column)).is_some() || is_among("ut gmt hour hhmmss", name(column))
        });
        let following = all().filter(|&column| {
            let is_length = is_among("duration dur length exposure", name(column));
            column == last + 1 && !roles::is_known(name(column)) && !is_length
        });
        let clock = (named.chain(following)).find(|&column| holds_times_of_day(table, column));
        let mut parts = find_parts(table, &CLOCK_PARTS, date);
        // Without minutes, H may be the depth.
        if matches!(parts[..], [hour] if is_among("h", &table.columns[hour].name)) {
            parts.clear();
        }
        clock.map_or(Self::Parts(parts), Self::Clock)
    }
}

fn holds_dates(table: &Table, column: usize) -> bool {
    // 20240131 is a date only under a heading that says so.
    let heading = &table.columns[column];
    let packed = ["date", "yyyymmdd"]
        .iter()
        .any(|word| key(&heading.name).contains(word));
    let is_stamp = |text: Cow<'_, str>| {
        text.split('.')
            .next()
            .is_some_and(|whole| whole.len() == 14)
            && (text.starts_with("19") || text.starts_with("20"))
            && calendar::is_date(&text)
    };
    let stamps = Role::Time.rank(&heading.name).is_some()
        && heading
            .stated_unit()
            .is_none_or(|unit| unit.parse::<TimeUnit>().is_err())
        && sample(table, column).all(is_stamp);
    sample(table, column)
        .any(|text| calendar::is_date(&text) && (packed || stamps || cell::number(&text).is_none()))
}

fn holds_times_of_day(table: &Table, column: usize) -> bool {
    let packed = key(&table.columns[column].name).contains("hhmmss");
    let named = Role::Time.rank(&table.columns[column].name).is_some();
    sample(table, column).any(|text| {
        (packed || text.contains(':') || (named && cell::any_number(&text).is_none()))
            && calendar::time_of_day(&text).is_some()
    })
}

/// Databases stamp a bare date with midnight, and keep its time of day in another column.
fn has_own_clock(table: &Table, dates: usize) -> bool {
    let seconds = |text: Cow<'_, str>| calendar::time_in_date(&text);
    let mut cells = (0..table.len()).map(|row| table.columns[dates].text(row));
    sample(table, dates).any(|text| seconds(text).is_some())
        && cells.any(|text| seconds(text).is_some_and(|seconds| seconds != 0.0))
}

/// Whether `copy` only repeats the MJDs of `column`, to the second.
fn repeats_mjds(table: &Table, column: usize, copy: usize) -> bool {
    let agrees = |row| {
        let number = |column: usize| cell::number(&table.columns[column].text(row));
        Some((number(column)? - number(copy)?).abs() * SECONDS_PER_DAY <= 1.0)
    };
    stated_unit(table, column) == TimeUnit::Mjd
        && stated_unit(table, copy) == TimeUnit::Unknown
        && (0..table.len()).all(|row| agrees(row) == Some(true))
}

/// The only column, or a year beside which no finer part of the date stands.
fn lone_column(table: &Table) -> Option<usize> {
    let is_finer = |name: &str| {
        let mut parts = DATE_PARTS[1..].iter().chain(&CLOCK_PARTS);
        is_among(DAYS_OF_YEAR, name) || parts.any(|(plain, _)| is_among(plain, name))
    };
    let has_finer = table.columns.iter().any(|column| is_finer(&column.name));
    let lone = match find_parts(table, &DATE_PARTS[..1], &[])[..] {
        _ if table.columns.len() == 1 => 0,
        [year] if !has_finer => year,
        _ => return None,
    };
    (!roles::is_known(&table.columns[lone].name)).then_some(lone)
}

impl TimeColumns {
    /// The times that are in, or begin in, this column.
    pub fn at(table: &Table, column: usize) -> Self {
        let is_clock = holds_times_of_day(table, column);
        let clock = |date: &[usize]| match is_clock {
            true => TimeOfDay::Clock(column),
            false => TimeOfDay::beside(table, date),
        };
        let mut all = 0..table.columns.len();
        if is_clock && let Some(dates) = all.find(|&other| holds_dates(table, other)) {
            return Self::Dates(dates, TimeOfDay::Clock(column));
        }
        if let Some(parts) = date_parts(table).filter(|parts| is_clock || parts[0] == column) {
            return Self::Parts(parts, clock(&parts));
        }
        if let Some(parts) = ordinal_columns(table).filter(|p| is_clock || p.contains(&column)) {
            return Self::Ordinal(parts, clock(&parts));
        }
        if !holds_dates(table, column) {
            return Self::Numbers(column);
        }
        match has_own_clock(table, column) {
            true => Self::Dates(column, TimeOfDay::Parts(Vec::new())),
            false => Self::Dates(column, clock(&[column])),
        }
    }

    /// Looks among the `free` columns: by name, then for a date in parts, then by content.
    pub fn guess(table: &Table, free: impl Fn(usize) -> bool) -> Result<Option<Self>> {
        let all = || (0..table.columns.len()).filter(|&column| free(column));
        let parts = date_parts(table);
        let ordinal = ordinal_columns(table).filter(|&[year, day]| free(year) && free(day));
        let mut found: Vec<_> = all()
            .filter(|&column| ordinal.is_none_or(|[_, day]| column != day))
            .filter(|column| parts.is_none_or(|parts| !parts.contains(column)))
            .filter(|&column| Role::Time.rank(&table.columns[column].name).is_some())
            .filter(|&column| !holds_times_of_day(table, column))
            .collect();
        if found.is_empty() {
            found.extend(parts.map(|[year, ..]| year));
        }
        if found.is_empty() {
            found.extend(all().filter(|&column| holds_dates(table, column)));
        }
        if found.is_empty() {
            let year = ordinal.map(|[year, _]| year);
            found.extend(year.or_else(|| lone_column(table).filter(|&column| free(column))));
        }
        let candidates = found.clone();
        found.retain(|&copy| {
            !candidates
                .iter()
                .any(|&other| repeats_mjds(table, other, copy))
        });
        if let [first, second, ..] = found[..] {
            bail!(fault!(
                "ambiguous_column",
                "columns {} ({}) and {} ({}) could both be the time: choose with `column \
                 time=NAME` (or its number)",
                first + 1,
                table.label(first),
                second + 1,
                table.label(second)
            ));
        }
        Ok(found.first().map(|&column| Self::at(table, column)))
    }

    /// The columns of the date or number, and those of the time of day.
    pub(super) fn split(&self) -> (&[usize], &[usize]) {
        match self {
            Self::Numbers(column) => (std::slice::from_ref(column), &[]),
            Self::Dates(column, clock) => (std::slice::from_ref(column), clock.columns()),
            Self::Parts(parts, clock) => (parts, clock.columns()),
            Self::Ordinal(parts, clock) => (parts, clock.columns()),
        }
    }

    /// A column that says AM or PM, just after the last of these.
    pub(super) fn half_of_day(&self, table: &Table) -> Option<usize> {
        let (date, clock) = self.split();
        let next = clock.iter().max().or(date.iter().max())? + 1;
        table.columns.get(next)?;
        let mut cells = sample(table, next).peekable();
        let are_halves = cells.peek().is_some() && cells.all(|text| is_among("am pm", &text));
        (are_halves && !matches!(self, Self::Numbers(_))).then_some(next)
    }

    /// A warning, if the dates have no time of day but some other column may.
    pub(super) fn unused_clock_warning(&self, table: &Table) -> Option<Warning> {
        if matches!(self, Self::Numbers(_)) || !self.split().1.is_empty() {
            return None;
        }
        let unused = (0..table.columns.len()).find(|&column| {
            !roles::is_known(&table.columns[column].name) && holds_times_of_day(table, column)
        })?;
        // Asked last, as it may read every row.
        if matches!(self, Self::Dates(dates, _) if has_own_clock(table, *dates)) {
            return None;
        }
        Some(warning!(
            "unused_time_of_day",
            "The events are put at midnight. If column {} holds their time of day, add `column \
             time={}`.",
            table.label(unused),
            unused + 1
        ))
    }

    pub fn includes(&self, column: usize) -> bool {
        let (date, clock) = self.split();
        date.contains(&column) || clock.contains(&column)
    }
}
