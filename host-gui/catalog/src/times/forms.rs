//! Spellings of dates and times that are safe to read only in a column that is known to hold them.

use std::ops::Range;

use crate::{calendar, cell};

/// A relocation may move an origin time past its minute. 99 stands for "not known".
pub const EXCESS_SECONDS: Range<f64> = 61.0..99.0;

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The day and the seconds of `2003 06 16 15 55 03.2`, or of as much of it as there is.
pub fn spaced(text: &str) -> Option<(f64, Option<f64>)> {
    let mut words = text.split_ascii_whitespace();
    let year = words
        .next()
        .filter(|year| year.len() == 4 && is_digits(year))?;
    let mut whole = || {
        words
            .next()
            .filter(|word| word.len() <= 2)?
            .parse::<u8>()
            .ok()
    };
    let day = calendar::day_start(year.parse().ok()?, whole()?.into(), whole()?.into())?;
    let seconds = match Vec::from_iter(words)[..] {
        [] => return Some((day, None)),
        [clock] if clock.contains(':') => calendar::time_of_day(clock),
        ref parts @ ([_, _] | [_, _, _]) => calendar::time_of_day(&parts.join(":")),
        _ => None,
    };
    Some((day, Some(seconds?)))
}

/// The first day of `1612`, `1612-03` or `1612-03-00`.
pub fn coarse(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let parts = Vec::from_iter(unsigned.split(['-', '/']));
    let (year, month) = match parts[..] {
        [year] | [year, "00"] | [year, "00", "00"] => (year, "01"),
        [year, month] | [year, month, "00"] => (year, month),
        _ => return None,
    };
    if !matches!(year.len(), 3 | 4) || month.len() != 2 || !is_digits(year) {
        return None;
    }
    let sign = if unsigned.len() < text.len() { -1 } else { 1 };
    calendar::day_start(sign * year.parse::<i32>().ok()?, month.parse().ok()?, 1)
}

/// The text with a minute less in a second that is past 60, and the seconds so taken.
pub fn without_excess(text: &str) -> Option<(String, f64)> {
    let at = text.match_indices(':').nth(1)?.0 + 1;
    let second: u8 = text.get(at..at + 2)?.parse().ok()?;
    EXCESS_SECONDS.contains(&second.into()).then(|| {
        let text = format!("{}{:02}{}", &text[..at], second - 60, &text[at + 2..]);
        (text, 60.0)
    })
}

/// The day in the name of a burst: `110809A`, `GRB 110809A`, `FRB 20180916B`.
pub fn designated(name: &str) -> Option<f64> {
    let prefixed = ["GRB", "FRB", "GW"]
        .iter()
        .find_map(|kind| name.strip_prefix(kind));
    let digits = prefixed.unwrap_or(name).trim_start();
    let digits = digits.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let number: i32 = digits.parse().ok().filter(|_| is_digits(digits))?;
    // The first burst was seen in 1967.
    let year = match (digits.len(), number / 10_000) {
        (8, year) => year,
        (5 | 6, year @ 67..) => 1900 + year,
        (5 | 6, year) => 2000 + year,
        _ => return None,
    };
    calendar::day_start(year, number / 100 % 100, number % 100)
}

/// The number of digits before the decimal mark of an unsigned number.
pub fn whole_digits(text: &str) -> Option<usize> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, "0"));
    (is_digits(whole) && is_digits(fraction)).then_some(whole.len())
}

/// The seconds of HHMMSS or HHMM, which have so many `digits` unless leading zeros were dropped.
pub fn packed_clock(text: &str, digits: usize) -> Option<f64> {
    let length = whole_digits(text).filter(|&length| length <= digits)?;
    let whole: u32 = text[..length].parse().ok()?;
    let fraction = cell::any_number(&format!("0{}", &text[length..]))?;
    let [first, second, last] = [whole / 10_000, whole / 100 % 100, whole % 100].map(f64::from);
    match digits {
        6 => calendar::seconds_of_day(first, second, last + fraction),
        _ => calendar::seconds_of_day(second, last, 60.0 * fraction),
    }
}
