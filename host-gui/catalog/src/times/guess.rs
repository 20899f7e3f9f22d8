//! Finds the time among columns that nobody named.

use anyhow::{Result, bail};

use super::TimeReader;
use super::columns::{TimeColumns, designations, has_own_clock, holds_dates};
use super::parts::{
    CLOCK_PARTS, DATE_PARTS, DAYS_OF_YEAR, MILLISECONDS, date_parts, find_parts, is_among,
    ordinal_columns,
};
use super::time_of_day::{TimeOfDay, holds_times_of_day};
use super::unit::stated_unit;
use super::zone::Mark;
use crate::calendar::{self, DateOrder, SECONDS_PER_DAY};
use crate::cell::{self, sample, spread};
use crate::clock::TimeUnit;
use crate::{ReadOptions, Role, Table, Warning, fault, roles, warning};

/// On so many rows two spellings of the time are compared.
const COMPARED_ROWS: usize = 1000;

impl TimeColumns {
    /// Looks among the `free` columns: for a usual name, a date in parts, a rarer name, and dates.
    pub fn guess(
        table: &Table,
        free: impl Fn(usize) -> bool,
        choices: &mut Vec<Warning>,
    ) -> Result<Option<Self>> {
        let all = || (0..table.columns.len()).filter(|&column| free(column));
        let name = |column: usize| &*table.columns[column].name;
        let parts = date_parts(table);
        let ordinal = ordinal_columns(table).filter(|&[year, day]| free(year) && free(day));
        let is_bare_date = |column| holds_dates(table, column) && !has_own_clock(table, column);
        let is_packed_clock = |column| {
            TimeOfDay::packed(table, column).is_some()
                && (parts.is_some() || ordinal.is_some() || all().any(is_bare_date))
        };
        let (usual, rarer): (Vec<_>, Vec<_>) = all()
            .filter(|&column| ordinal.is_none_or(|[_, day]| column != day))
            .filter(|column| parts.is_none_or(|parts| !parts.contains(column)))
            .filter(|&column| {
                Role::Time
                    .rank(name(column))
                    .or(Role::Date.rank(name(column)))
                    .is_some()
            })
            .filter(|&column| !holds_times_of_day(table, column) && !is_packed_clock(column))
            .partition(|&column| Role::Time.is_usual(name(column)));
        let (dated, plain): (Vec<_>, Vec<_>) = rarer.into_iter().partition(|&column| {
            holds_dates(table, column)
                || (holds_numbers(table, column) && stated_unit(table, column).mjd(0.0).is_some())
        });

        let mut found = usual;
        if found.is_empty() {
            found.extend(parts.map(|[year, ..]| year));
        }
        let candidates = found.clone();
        found.retain(|&copy| !(candidates.iter()).any(|&other| repeats_mjds(table, other, copy)));
        if !found.is_empty() {
            let chosen = one_of(table, &found)?;
            let mut in_utc = dated
                .iter()
                .filter(|&&column| Mark::of(table, &[column]) == Mark::Utc);
            let better = in_utc.find_map(|&column| agreed(table, &[chosen, column]));
            return Ok(Some(Self::at(table, better.unwrap_or(chosen))));
        }
        if let Some(&first) = dated.first() {
            let chosen = (dated.len() > 1).then(|| agreed(table, &dated));
            if chosen == Some(None) {
                choices.push(warning!(
                    "chosen_column",
                    "The times are those of column {}. To take another, such as {}, add `column \
                     time=NAME`.",
                    table.label(first),
                    table.label(dated[1])
                ));
            }
            return Ok(Some(Self::at(table, chosen.flatten().unwrap_or(first))));
        }
        found.extend(all().filter(|&column| holds_dates(table, column)));
        if found.is_empty() {
            let year = ordinal.map(|[year, _]| year);
            found.extend(year.or_else(|| lone_column(table).filter(|&column| free(column))));
        }
        if !found.is_empty() {
            return Ok(Some(Self::at(table, one_of(table, &found)?)));
        }
        let is_time = |&column: &usize| {
            Role::Time.rank(name(column)).is_some()
                && holds_numbers(table, column)
                && !roles::key(name(column)).contains("gps")
        };
        if let [column] = Vec::from_iter(plain.into_iter().filter(is_time))[..] {
            return Ok(Some(Self::Numbers(column)));
        }
        let designated =
            designations(table).map(|names| (names, TimeOfDay::beside(table, &[names])));
        let designated = designated.filter(|(_, clock)| !clock.columns().is_empty());
        Ok(designated.map(|(names, clock)| Self::Designations(names, clock)))
    }
}

fn holds_numbers(table: &Table, column: usize) -> bool {
    sample(table, column).any(|text| cell::any_number(&text).is_some())
}

/// The only one of the columns, or the best if they agree.
fn one_of(table: &Table, columns: &[usize]) -> Result<usize> {
    let [first, second, ..] = *columns else {
        return Ok(columns[0]);
    };
    let Some(best) = agreed(table, columns) else {
        bail!(fault!(
            "ambiguous_column",
            "columns {} ({}) and {} ({}) could both be the time: choose with `column time=NAME` \
             (or its number), or join a date and a time of day with `column date=NAME` and \
             `column clock=NAME`",
            first + 1,
            table.label(first),
            second + 1,
            table.label(second)
        ));
    };
    Ok(best)
}

/// The times that begin in one column, on some rows.
struct Spelling {
    column: usize,
    /// In seconds since MJD 0.
    times: Vec<Option<f64>>,
    /// A day, a minute, a second or less, in seconds.
    step: f64,
    mark: Mark,
    /// Whether it can be read without flags.
    is_clear: bool,
}

impl Spelling {
    /// Each way in which the column can be read as dates.
    fn all(table: &Table, column: usize) -> Vec<Self> {
        let columns = TimeColumns::at(table, column);
        let read = |options: &ReadOptions, is_clear| {
            let reader = TimeReader::unchecked(table, &columns, options, &mut Vec::new()).ok()?;
            let time =
                |row| Some(reader.unit.mjd(reader.precise(row).ok()?.high)? * SECONDS_PER_DAY);
            let times = Vec::from_iter(spread(table, COMPARED_ROWS).map(time));
            times.iter().flatten().next()?;
            let divides = |&step: &f64| {
                let mut times = times.iter().flatten();
                times.all(|time| (time - (time / step).round() * step).abs() < 1e-4)
            };
            let step = [SECONDS_PER_DAY, 60.0, 1.0]
                .into_iter()
                .find(divides)
                .unwrap_or(0.0);
            let mark = Mark::of(table, &columns.all());
            Some(Self {
                column,
                times,
                step,
                mark,
                is_clear,
            })
        };
        if let Some(clear) = read(&ReadOptions::default(), true) {
            return vec![clear];
        }
        let flags = [
            (Some(DateOrder::DayFirst), None),
            (Some(DateOrder::MonthFirst), None),
            (None, Some(TimeUnit::Unix)),
        ];
        let with_flags = |(date_order, time_unit)| {
            read(
                &ReadOptions {
                    date_order,
                    time_unit,
                    ..ReadOptions::default()
                },
                false,
            )
        };
        flags.into_iter().filter_map(with_flags).collect()
    }

    /// Whether `other` says no more than this, though perhaps in a less welcome zone.
    fn covers(&self, other: &Self) -> bool {
        const QUARTER_HOUR: f64 = 900.0;
        let agrees = |(own, other_time): (&Option<f64>, &Option<f64>)| {
            let (Some(own), Some(time)) = (own, other_time) else {
                return other_time.is_none();
            };
            let mut difference = own - time;
            if self.mark > other.mark && difference.abs() <= 14.0 * 3600.0 + other.step {
                difference -= (difference / QUARTER_HOUR).round() * QUARTER_HOUR;
            }
            difference.abs() < other.step.max(1.0)
        };
        self.times.iter().zip(&other.times).all(agrees)
    }
}

/// Of columns that all tell the same times: the one in UTC, or else the finest.
fn agreed(table: &Table, columns: &[usize]) -> Option<usize> {
    let all = Vec::from_iter(columns.iter().map(|&column| Spelling::all(table, column)));
    let clear = all.iter().flatten().filter(|spelling| spelling.is_clear);
    let covers_all = |best: &&Spelling| {
        all.iter()
            .all(|ways| ways.iter().any(|way| best.covers(way)))
    };
    let best = clear
        .filter(covers_all)
        .min_by(|a, b| b.mark.cmp(&a.mark).then(a.step.total_cmp(&b.step)))?;
    // To drop the fractions of a second would make ties, so the user must say what they count.
    let loses_digits = |way: &Spelling| !way.is_clear && way.step < best.step;
    (!all.iter().flatten().any(loses_digits)).then_some(best.column)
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
        is_among(DAYS_OF_YEAR, name)
            || Role::Month.rank(name).is_some()
            || is_among(MILLISECONDS, name)
            || parts.any(|(part, _)| part.is_usual(name))
    };
    let has_finer = table.columns.iter().any(|column| is_finer(&column.name));
    let lone = match find_parts(table, &DATE_PARTS[..1], &[])[..] {
        _ if table.columns.len() == 1 => 0,
        [year] if !has_finer => year,
        _ => return None,
    };
    let name = &table.columns[lone].name;
    (!roles::is_known(name) || Role::Time.rank(name).is_some()).then_some(lone)
}

/// Plain numbers that fall where the dates beside them rise are times of day. That is an error,
/// unless the user `named` them as the time.
pub fn unused_dates(table: &Table, numbers: usize, named: bool) -> Result<Option<Warning>> {
    let rows = || spread(table, COMPARED_ROWS);
    let number = |row, column: usize| cell::any_number(&table.columns[column].text(row));
    if rows().any(|row| number(row, numbers).is_some_and(|time| !(0.0..=240_000.0).contains(&time)))
    {
        return Ok(None);
    }
    let disagrees = |day: &dyn Fn(usize) -> Option<f64>| {
        let pairs = Vec::from_iter(rows().filter_map(|row| day(row).zip(number(row, numbers))));
        let against = |pair: &[(f64, f64)]| (pair[1].0 - pair[0].0) * (pair[1].1 - pair[0].1) < 0.0;
        let days = pairs
            .windows(2)
            .filter(|pair| pair[0].0 != pair[1].0)
            .count();
        2 * pairs.len() > rows().count()
            && 5 * pairs.windows(2).filter(|pair| against(pair)).count() > days
    };
    let in_column = (0..table.columns.len())
        .filter(|&column| column != numbers)
        .find(|&column| {
            let text = |row| table.columns[column].text(row);
            let is_date = |row| calendar::is_date(&text(row));
            // Ids of eight digits are seldom all dates.
            let day = |row, order| Some(calendar::parse(&text(row), Some(order))?.floor());
            let reads_all =
                |&order: &DateOrder| rows().all(|row| !is_date(row) || day(row, order).is_some());
            let orders = [DateOrder::DayFirst, DateOrder::MonthFirst].into_iter();
            let mut orders = orders.filter(reads_all).peekable();
            (0..table.len().min(20)).all(is_date)
                && orders.peek().is_some()
                && orders.all(|order| disagrees(&|row| day(row, order)))
        });
    let in_parts = || {
        let [year, month, day] = date_parts(table)?;
        let packed =
            |row| Some(1e4 * number(row, year)? + 1e2 * number(row, month)? + number(row, day)?);
        disagrees(&packed).then_some((Role::Year, year))
    };
    let Some((role, dates)) = in_column
        .map(|column| (Role::Date, column))
        .or_else(in_parts)
    else {
        return Ok(None);
    };
    let (label, dated) = (table.label(numbers), table.label(dates));
    let (dates, numbers) = (dates + 1, numbers + 1);
    let doubt = format!("numbers of column {label} do not follow the dates of column {dated}");
    let remedy = format!(
        "`column {role}={dates}` and `column clock={numbers}` if they are times of day such as \
         235959 (`column second={numbers}` for seconds since midnight)"
    );
    if !named {
        bail!(fault!(
            "ambiguous_column",
            "the {doubt}: add {remedy}, or `column time={numbers}` if they are the whole time"
        ));
    }
    Ok(Some(warning!("unused_dates", "The {doubt}. Add {remedy}.")))
}
