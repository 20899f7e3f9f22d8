//! Reads a table of the starts and ends of observation.

use std::path::Path;

use anyhow::{Context as _, Result, bail, ensure};

use crate::cell::NumberReader;
use crate::clock::{Clock, TimeUnit};
use crate::precise::Precise;
use crate::{Bounds, ReadOptions, Source, Table, Time, fault, roles};

/// Words in the headings of the starts, and of the ends.
const HEADINGS: [&[&str]; 2] = [
    &["start", "tstart", "starttime", "begin", "from", "on"],
    &[
        "end", "stop", "tstop", "tend", "endtime", "stoptime", "to", "off",
    ],
];

/// The window from the first session to the last, with gaps between them.
pub fn read(path: &Path, clock: Clock) -> Result<Bounds> {
    let table = Source::File(path.into()).table(&ReadOptions::default());
    let window = table.and_then(|table| window(&table, clock).context(path.display().to_string()));
    window.map_err(|error| fault!("bad_sessions", "the sessions {error:#}").into())
}

fn window(table: &Table, clock: Clock) -> Result<Bounds> {
    ensure!(
        !table.is_empty(),
        "it holds none: give a start and an end a row"
    );
    let [starts, ends] = columns(table)?.map(|column| times(table, column, clock));
    let mut sessions = Vec::from_iter(starts?.into_iter().zip(ends?).enumerate());
    if let Some(&(row, _)) = sessions.iter().find(|(_, (start, end))| end <= start) {
        bail!(
            "the one on {} does not end after it starts: correct it",
            table.place(row)
        );
    }
    sessions.sort_by(|(_, a), (_, b)| a.0.since(b.0).total_cmp(&0.0));
    let mut gaps = Vec::new();
    for (&(earlier, (_, end)), &(later, (start, _))) in sessions.iter().zip(&sessions[1..]) {
        ensure!(
            end <= start,
            "those on {} and {} overlap: join them into one, or correct them",
            table.place(earlier),
            table.place(later)
        );
        gaps.extend((end < start).then_some([end, start]));
    }
    let ((_, (start, _)), (_, (_, end))) = (sessions[0], sessions[sessions.len() - 1]);
    Ok(Bounds::precise(Some(start), Some(end), gaps))
}

fn columns(table: &Table) -> Result<[usize; 2]> {
    let headed = |words: &[&str]| {
        Vec::from_iter((0..table.columns.len()).filter(|&column| {
            let mut own = table.columns[column]
                .name
                .split(|c: char| !c.is_alphanumeric());
            own.any(|word| words.contains(&&*roles::key(word)))
        }))
    };
    let is_headless = table.columns.iter().all(|column| column.name.is_empty());
    match HEADINGS.map(headed).each_ref().map(Vec::as_slice) {
        [&[start], &[end]] if start != end => Ok([start, end]),
        _ if is_headless && table.columns.len() == 2 => Ok([0, 1]),
        _ => bail!(
            "it has {}: head one of them start and one end, each with a whole time",
            table.column_names()
        ),
    }
}

/// Dates, or numbers in the catalog's unit unless their heading gives another.
fn times(table: &Table, column: usize, clock: Clock) -> Result<Vec<Precise>> {
    let (cells, numbers) = (&table.columns[column], NumberReader::new(table, column));
    let stated = cells
        .stated_unit()
        .and_then(|unit| unit.parse::<TimeUnit>().ok());
    // Days may well be MJD, and seconds Unix time.
    let is_same = |unit: TimeUnit| {
        unit == clock.unit
            || clock.unit == TimeUnit::Unknown
            || (unit.mjd(0.0).is_none() && unit.seconds() == clock.unit.seconds())
    };
    let other = stated.filter(|&unit| !is_same(unit));
    let time = |row| match (numbers.precise(row), other) {
        (Ok(number), None) if number.high.is_finite() => Ok(number),
        (Ok(number), Some(unit)) if number.high.is_finite() => {
            let time = unit
                .mjd(number.high)
                .and_then(|mjd| clock.unit.time_at(mjd));
            time.map(Precise::from).with_context(|| {
                let (own, wanted) = (unit.name(), clock.unit.name());
                format!("its times are in {own} and the catalog's in {wanted}: convert them")
            })
        }
        _ => Time::read(&cells.text(row), clock.unit).with_context(|| table.place(row)),
    };
    (0..table.len()).map(time).collect()
}
