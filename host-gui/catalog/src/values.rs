//! Reads the cells of the columns that have roles.

use anyhow::{Result, anyhow, bail};

use super::assignment::Roles;
use super::cell::QuantityReader;
use super::clock::TimeUnit;
use super::reading::{Skipped, few_of};
use super::times::TimeReader;
use super::{ReadOptions, Role, Table, restarts};
use crate::{Warning, fault};

/// Fewer rows are not worth a second thread.
pub const ROWS_FOR_A_THREAD: usize = 20_000;

pub struct Values {
    /// For each role a value a row, NaN where it is missing.
    pub columns: Vec<(Role, Vec<f64>)>,
    /// The digits of each time that its value leaves out.
    pub time_lows: Vec<f64>,
    pub unit: TimeUnit,
    pub warnings: Vec<Warning>,
    pub skipped: Skipped,
}

/// One role's values, and where they could not be read.
struct Read {
    role: Role,
    values: Vec<f64>,
    /// Indices into the values.
    bad: Vec<usize>,
    first_fault: Option<anyhow::Error>,
}

/// Takes the bad rows out of `rows`, if the options allow that.
pub fn read(
    table: &Table,
    roles: &Roles,
    rows: &mut Vec<usize>,
    options: &ReadOptions,
) -> Result<Values> {
    let (mut unit, mut warnings) = (TimeUnit::Unknown, roles.warnings(table, options)?);
    let (chosen, mut time_lows): (&[usize], _) = (rows, Vec::new());
    let numbers = || {
        let columns = roles.others.iter().filter(|(role, _)| *role != Role::Id);
        columns
            .map(|&(role, column)| numbers(table, role, column, chosen, options))
            .collect::<Vec<_>>()
    };
    let mut times = || -> Result<Option<Read>> {
        let Some(columns) = &roles.time else {
            return Ok(None);
        };
        let reader = TimeReader::new(table, columns, options, &mut warnings)?;
        unit = reader.unit;
        if let Some([values, lows]) = reader.stored(chosen) {
            time_lows = lows;
            return Ok(Some(Read {
                role: Role::Time,
                values,
                bad: Vec::new(),
                first_fault: None,
            }));
        }
        time_lows.reserve_exact(chosen.len());
        let read = Read::of(Role::Time, chosen, options, |row| {
            let time = reader.precise(row);
            time_lows.push(time.as_ref().map_or(0.0, |time| time.low));
            Ok(time?.high)
        });
        warnings.extend(reader.liberties());
        Ok(Some(read))
    };
    let (times, numbers) = match chosen.len() >= ROWS_FOR_A_THREAD {
        true => rayon::join(times, numbers),
        false => (times(), numbers()),
    };
    let mut reads: Vec<_> = times?.into_iter().chain(numbers).collect();

    let mut bad: Vec<_> = reads
        .iter()
        .flat_map(|read| read.bad.iter().copied())
        .collect();
    bad.sort_unstable();
    bad.dedup();
    let mut reading = options.reading();
    let earliest = reads
        .iter_mut()
        .find(|read| !bad.is_empty() && read.bad.first() == bad.first());
    if let Some(fault) = earliest.and_then(|read| read.first_fault.take()) {
        if bad.len() == rows.len() {
            bail!(fault);
        }
        if !options.skip_bad_rows && bad.len() > few_of(rows.len()) {
            bail!(fault!("bad_row", "{fault:#}. Many rows have such faults"));
        }
        reading.bad_row(fault)?;
        reading.skipped.rows = bad.len();
        remove(rows, &bad);
        remove(&mut time_lows, &bad);
        reads
            .iter_mut()
            .for_each(|read| remove(&mut read.values, &bad));
    }
    if let Some(times) = reads.iter_mut().find(|read| read.role == Role::Time) {
        let times = (&mut times.values[..], &mut time_lows[..]);
        warnings.extend(restarts::mend(table, rows, times, unit, options.restarts)?);
    }
    let columns = reads
        .into_iter()
        .map(|read| (read.role, read.values))
        .collect();
    Ok(Values {
        columns,
        time_lows,
        unit,
        warnings,
        skipped: reading.skipped,
    })
}

fn numbers(
    table: &Table,
    role: Role,
    column: usize,
    rows: &[usize],
    options: &ReadOptions,
) -> Read {
    let reader = QuantityReader::new(table, column, role);
    Read::of(role, rows, options, |row| {
        reader
            .number(row)
            .map_err(|error| anyhow!("{error}, or ignore the column with `column {role}=none`"))
    })
}

impl Read {
    fn of(
        role: Role,
        rows: &[usize],
        options: &ReadOptions,
        mut value: impl FnMut(usize) -> Result<f64>,
    ) -> Self {
        let mut read = Self {
            role,
            values: Vec::with_capacity(rows.len()),
            bad: Vec::new(),
            first_fault: None,
        };
        for (index, &row) in rows.iter().enumerate() {
            read.values.push(value(row).unwrap_or_else(|fault| {
                read.bad.push(index);
                read.first_fault.get_or_insert(fault);
                f64::NAN
            }));
            if !options.skip_bad_rows && read.bad.len() > few_of(rows.len()) {
                break;
            }
        }
        read
    }
}

/// `indices` are in order.
fn remove<T>(items: &mut Vec<T>, indices: &[usize]) {
    let (mut next, mut unwanted) = (0.., indices.iter().copied().peekable());
    items.retain(|_| {
        let index = next.next();
        unwanted.next_if(|&bad| Some(bad) == index).is_none()
    });
}
