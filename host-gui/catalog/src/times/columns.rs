//! The columns that hold the time.

use std::borrow::Cow;

use anyhow::{Result, bail};

use super::forms;
use super::parts::{date_parts, is_among, ordinal_columns};
use super::time_of_day::{TimeOfDay, holds_times_of_day};
use crate::calendar;
use crate::cell::{self, sample};
use crate::clock::TimeUnit;
use crate::message::Usage;
use crate::roles::{self, key};
use crate::{Role, Table, Warning, warning};

/// Where a table has its times.
#[derive(Clone, Debug)]
pub enum TimeColumns {
    Numbers(usize),
    Dates(usize, TimeOfDay),
    /// As many of year, month and day as there are.
    Parts(Vec<usize>, TimeOfDay),
    /// The year, and the day of that year from 1.
    Ordinal([usize; 2], TimeOfDay),
    /// Names that tell the date, such as `GRB 110809A`.
    Designations(usize, TimeOfDay),
    /// Seconds since midnight, of a table without dates.
    Undated(TimeOfDay),
}

pub fn holds_dates(table: &Table, column: usize) -> bool {
    // 20240131 is a date only under a heading that says so.
    let heading = &table.columns[column];
    let packed = ["date", "yyyymmdd"]
        .iter()
        .any(|word| key(&heading.name).contains(word))
        || Role::Date.rank(&heading.name).is_some();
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
    sample(table, column).any(|text| {
        (calendar::is_date(&text) && (packed || stamps || cell::number(&text).is_none()))
            || forms::spaced(&text).is_some()
    })
}

/// The column of names that tell the dates.
pub fn designations(table: &Table) -> Option<usize> {
    (0..table.columns.len()).find(|&column| {
        let is_headed = is_among("grb grbname frb", &table.columns[column].name);
        let tells = |text: &str| {
            (is_headed || text.starts_with(char::is_alphabetic))
                && forms::designated(text).is_some()
        };
        let cells = || sample(table, column);
        2 * cells().filter(|text| tells(text)).count() > cells().count()
    })
}

/// Databases stamp a bare date with midnight, and keep its time of day in another column.
pub fn has_own_clock(table: &Table, dates: usize) -> bool {
    let seconds =
        |text: Cow<'_, str>| calendar::time_in_date(&text).or_else(|| forms::spaced(&text)?.1);
    let mut cells = (0..table.len()).map(|row| table.columns[dates].text(row));
    sample(table, dates).any(|text| seconds(text).is_some())
        && cells.any(|text| seconds(text).is_some_and(|seconds| seconds != 0.0))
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
            return Self::Parts(parts.into(), clock(&parts));
        }
        if let Some(parts) = ordinal_columns(table).filter(|p| is_clock || p.contains(&column)) {
            return Self::Ordinal(parts, clock(&parts));
        }
        if is_clock && let Some(names) = designations(table) {
            return Self::Designations(names, TimeOfDay::Clock(column));
        }
        match holds_dates(table, column) {
            true => Self::of_dates(table, column),
            false => Self::Numbers(column),
        }
    }

    /// The dates of this column, with the time of day that they have or that stands beside them.
    pub(super) fn of_dates(table: &Table, column: usize) -> Self {
        match has_own_clock(table, column) {
            true => Self::Dates(column, TimeOfDay::NONE),
            false => Self::Dates(column, TimeOfDay::beside(table, &[column])),
        }
    }

    /// The time whose parts the user names, if any. The date or the time of day may be left to find.
    pub fn named(table: &Table, chosen: &[(Role, String)]) -> Result<Option<Self>> {
        let choice = |role| chosen.iter().rfind(|(chosen, _)| *chosen == role);
        if Role::TIME_PARTS.iter().all(|&role| choice(role).is_none()) {
            return Ok(None);
        }
        let is_refused = |role| choice(role).is_some_and(|(_, name)| name == "none");
        let column = |role| {
            let named = choice(role).filter(|_| !is_refused(role));
            named.map(|(_, name)| table.find(name)).transpose()
        };
        // A part that is not named is found by its heading, if another of its kind is named.
        let parts = |roles: [Role; 3]| -> Result<[Option<usize>; 3]> {
            let mut parts = [column(roles[0])?, column(roles[1])?, column(roles[2])?];
            for (index, role) in roles.into_iter().enumerate() {
                if choice(role).is_none() && parts.iter().any(Option::is_some) {
                    let is_headed = |&column: &usize| {
                        role.rank(&table.columns[column].name).is_some()
                            && !parts.contains(&Some(column))
                    };
                    parts[index] = (0..table.columns.len()).find(is_headed);
                }
            }
            Ok(parts)
        };
        let (time, mut date, mut clock) = (
            column(Role::Time)?,
            column(Role::Date)?,
            column(Role::Clock)?,
        );
        let days = parts([Role::Year, Role::Month, Role::Day])?;
        // Beside a date, `time` is the time of day; beside a time of day, it is the date.
        match date.is_some() || days[0].is_some() {
            true => clock = clock.or(time),
            false => date = time,
        }
        let clock = match (clock, parts([Role::Hour, Role::Minute, Role::Second])?) {
            (Some(column), [None, None, None]) => Some(TimeOfDay::named(table, column)),
            (Some(_), _) => bail!(Usage(
                "the time of day is named twice: give `column` the clock, or its parts".into()
            )),
            (None, [None, None, None]) => {
                (is_refused(Role::Clock) || is_refused(Role::Hour)).then_some(TimeOfDay::NONE)
            }
            (None, [None, None, Some(seconds)]) => Some(TimeOfDay::Elapsed(seconds, 1.0)),
            (None, [None, Some(minutes), None]) => Some(TimeOfDay::Elapsed(minutes, 60.0)),
            (None, [None, ..]) => bail!(lacks(Role::Hour)),
            (None, [_, None, Some(_)]) => bail!(lacks(Role::Minute)),
            (None, parts) => Some(TimeOfDay::Parts(parts.into_iter().flatten().collect())),
        };
        let beside = |date: &[usize]| {
            clock
                .clone()
                .unwrap_or_else(|| TimeOfDay::beside(table, date))
        };
        Ok(Some(match (date, days) {
            (Some(column), [None, None, None]) => match clock {
                _ if designations(table) == Some(column) => {
                    Self::Designations(column, beside(&[column]))
                }
                Some(clock) => Self::Dates(column, clock),
                None => Self::of_dates(table, column),
            },
            (Some(_), _) => bail!(Usage(
                "the date is named twice: give `column` the date, or its parts".into()
            )),
            (None, [Some(year), None, Some(day)]) => {
                Self::Ordinal([year, day], beside(&[year, day]))
            }
            (None, [Some(_), ..]) => {
                let parts = Vec::from_iter(days.into_iter().flatten());
                Self::Parts(parts.clone(), beside(&parts))
            }
            (None, [None, None, None]) => match clock {
                Some(clock) if !is_refused(Role::Date) => Self::with_any_date(table, clock),
                Some(clock) if !clock.columns().is_empty() => Self::Undated(clock),
                _ => bail!(lacks(Role::Clock)),
            },
            (None, _) => bail!(lacks(Role::Year)),
        }))
    }

    /// The time of day, with the nearest date that the table has.
    fn with_any_date(table: &Table, clock: TimeOfDay) -> Self {
        let first = clock.columns().first().copied().unwrap_or(0);
        let dates = (0..table.columns.len())
            .filter(|column| !clock.columns().contains(column) && holds_dates(table, *column));
        if let Some(dates) = dates.min_by_key(|column| column.abs_diff(first)) {
            Self::Dates(dates, clock)
        } else if let Some(parts) = date_parts(table) {
            Self::Parts(parts.into(), clock)
        } else if let Some(parts) = ordinal_columns(table) {
            Self::Ordinal(parts, clock)
        } else if let Some(names) = designations(table) {
            Self::Designations(names, clock)
        } else {
            Self::Undated(clock)
        }
    }

    /// The columns of the date or number, and those of the time of day.
    pub(super) fn split(&self) -> (&[usize], &[usize]) {
        match self {
            Self::Numbers(column) => (std::slice::from_ref(column), &[]),
            Self::Dates(column, clock) | Self::Designations(column, clock) => {
                (std::slice::from_ref(column), clock.columns())
            }
            Self::Undated(clock) => (&[], clock.columns()),
            Self::Parts(parts, clock) => (parts, clock.columns()),
            Self::Ordinal(parts, clock) => (parts, clock.columns()),
        }
    }

    pub(super) fn all(&self) -> Vec<usize> {
        let (date, clock) = self.split();
        [date, clock].concat()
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

fn lacks(role: Role) -> Usage {
    Usage(format!(
        "the time lacks its {role}: name it with `column {role}=NAME`"
    ))
}
