//! Finds the time of day that stands apart from its date.

use super::forms::{packed_clock, whole_digits};
use super::parts::{CLOCK_PARTS, MILLISECONDS, find_parts, is_among};
use super::zone::Mark;
use crate::cell::{self, sample, spread};
use crate::roles::{self, key};
use crate::{Role, Table, calendar, timescale};

/// Where the time of day is.
#[derive(Clone, Debug)]
pub enum TimeOfDay {
    Clock(usize),
    /// HHMMSS or HHMM, with this number of digits.
    Packed(usize, usize),
    /// The time since midnight, in units of so many seconds.
    Elapsed(usize, f64),
    /// As many of hour, minute, second and millisecond as there are.
    Parts(Vec<usize>),
}

impl TimeOfDay {
    pub const NONE: Self = Self::Parts(Vec::new());

    pub fn columns(&self) -> &[usize] {
        match self {
            Self::Clock(column) | Self::Packed(column, _) | Self::Elapsed(column, _) => {
                std::slice::from_ref(column)
            }
            Self::Parts(columns) => columns,
        }
    }

    /// That of a column which the user says holds it.
    pub fn named(table: &Table, column: usize) -> Self {
        let unit = table.columns[column].stated_unit();
        match (unit.and_then(timescale::seconds_in), widest(table, column)) {
            (_, None) => Self::Clock(column),
            (Some(seconds), _) => Self::Elapsed(column, seconds),
            (_, Some(..=2)) => Self::Elapsed(column, 3600.0),
            (_, Some(3 | 4)) => Self::Packed(column, 4),
            _ => Self::Packed(column, 6),
        }
    }

    /// That of a column whose heading and numbers show that it is packed.
    pub fn packed(table: &Table, column: usize) -> Option<Self> {
        let heading = &table.columns[column];
        let name = key(&heading.name);
        let counts = heading
            .stated_unit()
            .and_then(timescale::seconds_in)
            .is_some()
            || ["mjd", "jd", "unix", "epoch", "year"]
                .iter()
                .any(|word| name.contains(word));
        if counts || !is_named_as_clock(&heading.name) {
            return None;
        }
        let cells = spread(table, 200).map(|row| heading.text(row));
        let cells = Vec::from_iter(cells.filter(|text| !cell::is_missing(text)));
        let digits = match widest(table, column)? {
            _ if name.contains("hhmmss") => 6,
            _ if name.contains("hhmm") || name == "hrmn" => 4,
            4 if cells.iter().all(|text| !text.contains(['.', ','])) => 4,
            6 => 6,
            _ => return None,
        };
        let valid = cells
            .iter()
            .filter(|text| packed_clock(text, digits).is_some());
        (20 * valid.count() >= 19 * cells.len()).then_some(Self::Packed(column, digits))
    }

    /// The time of day that goes with a date in these columns.
    pub fn beside(table: &Table, date: &[usize]) -> Self {
        let last = date.iter().copied().max().unwrap_or(0);
        // Sexagesimal angles look like times of day too, so the name or the place must fit.
        let name = |column: usize| &*table.columns[column].name;
        let all = || (0..table.columns.len()).filter(|column| !date.contains(column));
        let mut named = Vec::from_iter(all().filter(|&column| is_named_as_clock(name(column))));
        // A file may give the local date and time, and then both in UTC.
        let zone = Mark::of(table, date);
        named.sort_by_key(|&column| (Mark::of(table, &[column]) != zone, column < last));
        let following = all().filter(|&column| {
            let is_length = is_among("duration dur length exposure", name(column));
            column == last + 1 && !roles::is_known(name(column)) && !is_length
        });
        let mut candidates = named.iter().copied().chain(following);
        if let Some(column) = candidates.find(|&column| holds_times_of_day(table, column)) {
            return Self::packed(table, column).unwrap_or(Self::Clock(column));
        }
        let mut parts = find_parts(table, &CLOCK_PARTS, date);
        match parts[..] {
            // Without minutes, H may be the depth.
            [hour] if is_among("h", name(hour)) => parts.clear(),
            [_, _, _] => parts.extend(all().find(|&column| is_among(MILLISECONDS, name(column)))),
            _ => {}
        }
        let packed = || named.iter().find_map(|&column| Self::packed(table, column));
        (parts.len() < 2)
            .then(packed)
            .flatten()
            .unwrap_or(Self::Parts(parts))
    }
}

fn is_named_as_clock(name: &str) -> bool {
    Role::Time.rank(name).or(Role::Clock.rank(name)).is_some()
}

/// The most digits that the column's numbers have before the decimal mark. None if most are text.
fn widest(table: &Table, column: usize) -> Option<usize> {
    let cells = spread(table, 200).map(|row| table.columns[column].text(row));
    let cells = cells.filter(|text| !cell::is_missing(text));
    let widths = Vec::from_iter(cells.map(|text| whole_digits(&text)));
    let numbers = widths.iter().flatten().copied();
    numbers
        .clone()
        .max()
        .filter(|_| 2 * numbers.count() > widths.len())
}

pub fn holds_times_of_day(table: &Table, column: usize) -> bool {
    let packed = key(&table.columns[column].name).contains("hhmmss");
    let named = is_named_as_clock(&table.columns[column].name);
    sample(table, column).any(|text| {
        (packed || text.contains(':') || (named && cell::any_number(&text).is_none()))
            && calendar::time_of_day(&text).is_some()
    })
}
