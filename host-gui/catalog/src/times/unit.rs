//! What numeric times count.

use std::borrow::Cow;

use super::parts::{date_parts, is_among, ordinal_columns};
use crate::calendar::{self, SECONDS_PER_DAY};
use crate::cell::{self, sample};
use crate::clock::TimeUnit;
use crate::roles::{key, split_unit, words};
use crate::{Role, Table};
use crate::{Warning, warning};

/// The fractions of a second in which Unix time is kept: their number in a second, and names.
const TICKS: [(f64, &str, &str); 3] = [
    (1e9, "ns", "nanoseconds"),
    (1e6, "us", "microseconds"),
    (1e3, "ms", "milliseconds"),
];

/// The unit that the file gives a numeric time column, in so many words or by its name.
pub fn stated_unit(table: &Table, column: usize) -> TimeUnit {
    let header = &table.columns[column];
    let (stem, suffix) = split_unit(&header.name);
    let is_year = |text: Cow<'_, str>| {
        cell::any_number(&text).is_some_and(|year| (1000.0..2200.0).contains(&year))
    };
    // A long number is an offset, as in `JD-2450000`, and a short one may be a frequency.
    let is_offset = |word: &String| word.len() >= 5 && cell::number(word).is_some();
    let counts = |word: &str, range: std::ops::Range<f64>| {
        let words = words(stem);
        words.iter().any(|own| own == word)
            && !words.iter().any(is_offset)
            && sizes(table, column).all(|size| range.contains(&size))
    };
    // From 1983 to 2075.
    let are_gps_seconds = || {
        let is_second = |size: f64| (1e8..3e9).contains(&size);
        suffix.is_none_or(|unit| is_among("s sec seconds gps", unit))
            && sizes(table, column).all(is_second)
    };
    let implied = match (key(&header.name).as_str(), key(stem).as_str()) {
        (_, "mjd" | "modifiedjuliandate") => Some(TimeUnit::Mjd),
        (_, "jd" | "juliandate") => Some(TimeUnit::Jd),
        _ if counts("mjd", 15e3..1e5) => Some(TimeUnit::Mjd),
        _ if counts("jd", 2e6..3e6) => Some(TimeUnit::Jd),
        (name, _) if name.contains("gps") && are_gps_seconds() => Some(TimeUnit::Gps),
        (name, _) if name.contains("unix") => Some(TimeUnit::Unix),
        ("decimalyear" | "decyear", _) => Some(TimeUnit::Year),
        (_, "date") if suffix.is_none() && sample(table, column).all(is_year) => {
            Some(TimeUnit::Year)
        }
        _ if matches_dates_as_unix(table, column) => Some(TimeUnit::Unix),
        _ => None,
    };
    let spellings = [header.unit.as_deref(), suffix, Some(stem)];
    let written = spellings
        .into_iter()
        .flatten()
        .find_map(|word| word.parse().ok().filter(|&unit| unit != TimeUnit::Gps));
    implied.or(written).unwrap_or(TimeUnit::Unknown)
}

/// Whether the numbers, as Unix times, fall on the dates that stand beside them.
fn matches_dates_as_unix(table: &Table, column: usize) -> bool {
    let Some([year, day]) = ordinal_columns(table) else {
        return false;
    };
    let agrees = |row| {
        let number = |column: usize| cell::number(&table.columns[column].text(row));
        let date = calendar::day_start(number(year)? as i32, 1, 1)? + number(day)?;
        // An observatory's day may begin at noon.
        Some((TimeUnit::Unix.mjd(number(column)?)? - date).abs() < 2.0)
    };
    (0..table.len().min(20)).all(|row| agrees(row) == Some(true))
}

/// The sizes of some numbers from all over the column.
fn sizes(table: &Table, column: usize) -> impl Iterator<Item = f64> {
    let rows = (0..table.len()).step_by(table.len() / 100 + 1);
    rows.filter_map(move |row| Some(cell::any_number(&table.columns[column].text(row))?.abs()))
}

/// How many steps of a Unix time make a second, and a warning if only their size says so.
pub fn unix_ticks(table: &Table, column: usize) -> (f64, Option<Warning>) {
    /// In seconds, this is past the year 2500.
    const TOO_LATE: f64 = 200_000.0 * SECONDS_PER_DAY;
    let unit = table.columns[column].stated_unit();
    if let Some((ticks, ..)) = TICKS.iter().find(|(_, short, _)| unit == Some(short)) {
        return (*ticks, None);
    }
    let largest = sizes(table, column).fold(0.0, f64::max);
    let Some((ticks, _, name)) = TICKS.iter().find(|tick| largest * 1e3 / tick.0 > TOO_LATE) else {
        return (1.0, None);
    };
    let warning = warning!(
        "unix_unit",
        "The Unix times are too large for seconds, and are read as {name}."
    );
    (*ticks, Some(warning))
}

/// Plain numbers may be dates in disguise.
pub fn disguise_warning(table: &Table, column: usize) -> Option<Warning> {
    let label = table.label(column);
    let mut packed = sample(table, column).peekable();
    if packed.peek().is_some() && packed.all(|text| calendar::is_date(&text)) {
        return Some(warning!(
            "times_in_disguise",
            "Column {label} is read as plain numbers, and may hold dates such as 20240131. If it \
             does, name it \"date\", or add `column date={label}`."
        ));
    }
    let is_short_date =
        |text: Cow<'_, str>| text.len() == 6 && calendar::is_date(&format!("20{text}"));
    if key(&label).contains("date") && sample(table, column).all(is_short_date) {
        return Some(warning!(
            "times_in_disguise",
            "Column {label} is read as plain numbers, and may hold dates such as 240131. If it \
             does, write their years in full, or add `time_format %y%m%d`."
        ));
    }
    // From 1989 to 2065.
    let are_recent = |ticks: f64| {
        let mut sizes = sizes(table, column).peekable();
        sizes.peek().is_some() && sizes.all(|size| (6e8..3e9).contains(&(size / ticks)))
    };
    let mut units = [(1.0, "s", "seconds"), TICKS[2], TICKS[1]].into_iter();
    let (_, short, name) = units.find(|&(ticks, ..)| are_recent(ticks))?;
    Some(warning!(
        "times_in_disguise",
        "Column {label} is read as plain numbers, and may hold Unix times in {name}. Add \
         `time_unit unix` if it does, or `time_unit {short}` if they count from another start."
    ))
}

/// Plain numbers may be no times at all, or only the times of day beside a date in parts.
pub fn guess_warning(table: &Table, column: usize) -> Option<Warning> {
    let name = &table.columns[column].name;
    if !name.is_empty() && Role::Time.rank(name).is_none() {
        return Some(warning!(
            "guessed_times",
            "The only column, {name:?}, is read as the times. Add `column time=1` if that is right."
        ));
    }
    let [year, ..] = date_parts(table)?;
    Some(warning!(
        "guessed_times",
        "The times are the plain numbers of column {}. To use the year, month and day instead, \
         add `column time={}`.",
        table.label(column),
        table.label(year)
    ))
}
