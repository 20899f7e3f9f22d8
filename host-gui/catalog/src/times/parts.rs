//! Finds the columns of a date or a time of day that is given in parts.

use std::borrow::Cow;

use crate::cell::{self, sample};
use crate::roles::{key, split_unit};
use crate::{Role, Table, calendar};

/// A part of a date, and the keys that may mean something else and count only beside the part
/// before.
type Part = (Role, &'static str);

pub const DATE_PARTS: [Part; 3] = [
    (Role::Year, ""),
    (Role::Month, "mm mn m"),
    (Role::Day, "d da"),
];
pub const CLOCK_PARTS: [Part; 3] = [
    (Role::Hour, "h ho"),
    (Role::Minute, "mm m"),
    (Role::Second, "s sc se"),
];
pub const MILLISECONDS: &str = "millisecond milliseconds msec";
pub const DAYS_OF_YEAR: &str = "doy dayofyear yday ddd jday julianday";

pub fn is_among(keys: &str, name: &str) -> bool {
    let spellings = [key(name), key(split_unit(name).0)];
    (keys.split_whitespace()).any(|known| spellings.iter().any(|name| name == known))
}

/// The columns of the leading `parts` that the table has, apart from those `taken`.
pub fn find_parts(table: &Table, parts: &[Part], taken: &[usize]) -> Vec<usize> {
    let mut found = taken.to_vec();
    for &(role, doubtful) in parts {
        let free = || (0..table.columns.len()).filter(|column| !found.contains(column));
        let named = |keys, column: usize| is_among(keys, &table.columns[column].name);
        let adjoins = |column: usize| found.iter().any(|part| part.abs_diff(column) == 1);
        // A magnitude may be called M, and has fractions.
        let is_whole = |column| sample(table, column).all(|text| !text.contains(['.', ',']));
        let fits = |&column: &usize| {
            named(doubtful, column) && adjoins(column) && (!named("m", column) || is_whole(column))
        };
        let ranked = free().filter_map(|column| {
            let name = &table.columns[column].name;
            let (rank, suits) = (role.rank(name)?, suits(table, column, role));
            (suits || role.is_usual(name)).then_some((!suits, rank, column))
        });
        // `Mo` may be a moment, beside a month called `MM`.
        let best = ranked.min();
        let suiting = best.filter(|best| !best.0).map(|best| best.2);
        match (suiting.or_else(|| free().find(fits))).or(best.map(|best| best.2)) {
            Some(column) => found.push(column),
            None => break,
        }
    }
    found.split_off(taken.len())
}

/// Whether most of the first cells are what this part can be.
fn suits(table: &Table, column: usize, part: Role) -> bool {
    let suits = |text: &str| match (part, cell::any_number(text)) {
        (Role::Month, None) => calendar::month(text).is_some(),
        (Role::Month, Some(month)) => month.fract() == 0.0 && month <= 12.0,
        (Role::Year, Some(year)) => year.abs() < 9999.0,
        (_, value) => value.is_some_and(|value| value < 100.0),
    };
    let cells = || sample(table, column);
    2 * cells().filter(|text| suits(text)).count() >= cells().count()
}

/// The columns of year, month and day.
pub fn date_parts(table: &Table) -> Option<[usize; 3]> {
    let is_short = |column| sample(table, column).all(|text| !calendar::is_date(&text));
    let mut parts = find_parts(table, &DATE_PARTS, &[]);
    if parts.len() == 2 {
        // Beside a year and a month, "date" is the day of the month.
        let is_day = |&column: &usize| {
            is_among("date", &table.columns[column].name)
                && parts.iter().any(|part| part.abs_diff(column) == 1)
                && is_short(column)
        };
        parts.extend((0..table.columns.len()).find(is_day));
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
