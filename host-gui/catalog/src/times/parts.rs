//! Finds the columns of a date or a time of day that is given in parts.

use std::borrow::Cow;

use crate::cell::{self, sample};
use crate::roles::{key, split_unit};
use crate::{Table, calendar};

/// The keys of a part of a date: those that are plain, and those that may mean something else
/// and count only beside the part before.
type Part = (&'static str, &'static str);

pub const DATE_PARTS: [Part; 3] = [
    ("year yr yyyy", ""),
    ("month mon mo", "mm mn m"),
    ("day dy dd", "d da"),
];
pub const CLOCK_PARTS: [Part; 4] = [
    ("hour hr hh hours hrs", "h ho"),
    ("minute min mi mn minutes mins", "mm m"),
    ("second sec ss seconds secs", "s sc se"),
    ("millisecond milliseconds msec", ""),
];
pub const DAYS_OF_YEAR: &str = "doy dayofyear yday ddd jday julianday";

pub fn is_among(keys: &str, name: &str) -> bool {
    let spellings = [key(name), key(split_unit(name).0)];
    (keys.split_whitespace()).any(|known| spellings.iter().any(|name| name == known))
}

/// The columns of the leading `parts` that the table has, apart from those `taken`.
pub fn find_parts(table: &Table, parts: &[Part], taken: &[usize]) -> Vec<usize> {
    let mut found = taken.to_vec();
    for (plain, doubtful) in parts {
        let free = || (0..table.columns.len()).filter(|column| !found.contains(column));
        let named = |keys, column: usize| is_among(keys, &table.columns[column].name);
        let adjoins = |column: usize| found.iter().any(|part| part.abs_diff(column) == 1);
        // A magnitude may be called M, and has fractions.
        let is_whole = |column| sample(table, column).all(|text| !text.contains(['.', ',']));
        let fits = |&column: &usize| {
            named(doubtful, column) && adjoins(column) && (!named("m", column) || is_whole(column))
        };
        match free()
            .find(|&column| named(plain, column))
            .or_else(|| free().find(fits))
        {
            Some(column) => found.push(column),
            None => break,
        }
    }
    found.split_off(taken.len())
}

/// The columns of year, month and day.
pub fn date_parts(table: &Table) -> Option<[usize; 3]> {
    let is_short = |column| sample(table, column).all(|text| !calendar::is_date(&text));
    let mut parts = find_parts(table, &DATE_PARTS, &[]);
    if parts.len() == 2 {
        // Beside a year and a month, "date" is the day of the month.
        let dates = find_parts(table, &[("", "date")], &parts);
        parts.extend(dates.into_iter().filter(|&column| is_short(column)));
    }
    parts.try_into().ok()
}

/// The columns of a year and of its days, which some catalogs call Julian.
pub fn ordinal_columns(table: &Table) -> Option<[usize; 2]> {
    let parts = find_parts(table, &DATE_PARTS, &[]);
    let year = *parts.first().filter(|_| parts.len() < 3)?;
    let is_day = |text: Cow<'_, str>| cell::number(&text).is_some_and(|day| day < 367.0);
    let day = (0..table.columns.len()).find(|&column| {
        let name = &table.columns[column].name;
        (is_among(DAYS_OF_YEAR, name) || key(name) == "jd") && sample(table, column).all(is_day)
    })?;
    Some([year, day])
}
