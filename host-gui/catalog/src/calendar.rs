//! Calendar dates and Modified Julian Dates. The calendar is proleptic Gregorian, and every
//! day has 86,400 seconds.

use std::borrow::Cow;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, date};

pub const SECONDS_PER_DAY: f64 = 86_400.0;
/// A Julian year.
pub const SECONDS_PER_YEAR: f64 = 365.25 * SECONDS_PER_DAY;
pub const JD_OF_MJD_ZERO: f64 = 2_400_000.5;
pub const MJD_OF_UNIX_ZERO: f64 = 40_587.0;
const MJD_ZERO: Date = date(1858, 11, 17);

/// Which comes first in a date such as 01/02/2024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// 1 February.
    DayFirst,
    /// 2 January.
    MonthFirst,
}

/// The MJD at which a day begins, if there is such a day.
pub fn day_start(year: i32, month: i32, day: i32) -> Option<f64> {
    let date = Date::new(
        year.try_into().ok()?,
        month.try_into().ok()?,
        day.try_into().ok()?,
    );
    Some((date.ok()?.duration_since(MJD_ZERO).as_secs() / 86_400) as f64)
}

/// Seconds since midnight. Catalogs round up to second 60, minute 60 and 24:00.
pub fn seconds_of_day(hour: f64, minute: f64, second: f64) -> Option<f64> {
    let seconds = hour * 3600.0 + minute * 60.0 + second;
    let valid = hour >= 0.0 && (0.0..=60.0).contains(&minute) && (0.0..61.0).contains(&second);
    (valid && (hour < 24.0 || seconds == SECONDS_PER_DAY)).then_some(seconds)
}

/// The MJD of a day of the year, which counts from 1 and may have a fraction.
pub fn ordinal_day(year: i32, day: f64) -> Option<f64> {
    let (start, length) = year_span(year)?;
    (1.0..length + 1.0)
        .contains(&day)
        .then_some(start + day - 1.0)
}

/// The number of a month's English name, of which three letters are enough.
pub fn month(name: &str) -> Option<i32> {
    const MONTHS: &str = "january february march april may june july august september october \
                          november december";
    Some(position_of_name(MONTHS, name.trim_end_matches('.'))? as i32 + 1)
}

fn position_of_name(names: &str, name: &str) -> Option<usize> {
    (name.len() >= 3).then_some(())?;
    let begins = |full: &str| {
        full.get(..name.len())
            .is_some_and(|s| s.eq_ignore_ascii_case(name))
    };
    names.split(' ').position(begins)
}

/// The MJD of a date with an optional time of day and zone.
///
/// Without an `order`, a date that ends in its year needs a month's name or dots (day first).
pub fn parse(text: &str, order: Option<DateOrder>) -> Option<f64> {
    let (day, seconds) = day_and_seconds(text, order)?;
    Some(day + seconds.unwrap_or(0.0) / SECONDS_PER_DAY)
}

/// As [`parse`], with the day apart from its seconds, if the text has any.
pub fn day_and_seconds(text: &str, order: Option<DateOrder>) -> Option<(f64, Option<f64>)> {
    if let Some((day, seconds)) = usual_stamp(text) {
        return Some((day, Some(seconds)));
    }
    let text = plain(text);
    let mut cursor = Cursor(&text);
    let day = cursor.date(order)?;
    if matches!(cursor.0, "" | "Z") {
        return Some((day, None));
    }
    let packed = cursor.0.starts_with(|c: char| c.is_ascii_digit());
    // Four digits alone are an hour and a minute only where they cannot be another column.
    let mut short = Cursor(cursor.0.strip_prefix('T').unwrap_or(cursor.0));
    if let (Some((digits, 4)), "" | "Z") = (short.integer(), short.0) {
        let seconds = seconds_of_day((digits / 100).into(), (digits % 100).into(), 0.0)?;
        return Some((day, Some(seconds)));
    }
    (cursor.skip(b"Tt_,: ") || packed).then_some(())?;
    Some((day, Some(cursor.time_of_day()?)))
}

/// The day and seconds of `2024-01-31T12:00:00.5Z`. Large catalogs have this form, and fixed places
/// read several times faster.
fn usual_stamp(text: &str) -> Option<(f64, f64)> {
    let (stamp, rest) = text.split_at_checked(19)?;
    let stamp: &[u8; 19] = stamp.as_bytes().try_into().ok()?;
    let marks = [4, 7, 10, 13, 16].map(|at| stamp[at]);
    matches!(&marks, b"--T::" | b"-- ::").then_some(())?;
    let pair = |at: usize| {
        let [tens, ones] = [at, at + 1].map(|at| i32::from(stamp[at].wrapping_sub(b'0')));
        (tens < 10 && ones < 10).then_some(10 * tens + ones)
    };
    let mut rest = Cursor(rest);
    let second = f64::from(pair(17)?) + rest.fraction();
    matches!(rest.0, "" | "Z").then_some(())?;
    let day = day_start(100 * pair(0)? + pair(2)?, pair(5)?, pair(8)?)?;
    Some((
        day,
        seconds_of_day(pair(11)?.into(), pair(14)?.into(), second)?,
    ))
}

/// The text with the spaces, hyphens and minus signs of word processors, and the marks of
/// Chinese and Japanese dates, as ASCII.
fn plain(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let ascii = |c: char| match c {
        '\u{2010}'..='\u{2013}' | '\u{2212}' | '年' | '月' => '-',
        _ if c.is_whitespace() || c == '日' => ' ',
        _ => c,
    };
    text.trim_end_matches('日').chars().map(ascii).collect()
}

/// The seconds from midnight, if the text is a date with a time of day.
pub fn time_in_date(text: &str) -> Option<f64> {
    [DateOrder::DayFirst, DateOrder::MonthFirst]
        .into_iter()
        .find_map(|order| day_and_seconds(text, Some(order))?.1)
}

/// Whether the text is a date whose form tells the day from the month.
pub fn shows_order(text: &str) -> bool {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let second_is_number = text
        .as_bytes()
        .get(digits + 1)
        .is_some_and(u8::is_ascii_digit);
    !(matches!(digits, 1..=2) && second_is_number) && parse(text, None).is_some()
}

/// Whether the text begins as a date does, such as `1/31/24`, be it readable or not.
pub fn resembles_date(text: &str) -> bool {
    let mut cursor = Cursor(text);
    (0..2).all(|_| cursor.date_part().is_some() && cursor.skip(b"-/."))
        && cursor.integer().is_some()
}

/// Whether the text is a date in either order of day and month.
pub fn is_date(text: &str) -> bool {
    [DateOrder::DayFirst, DateOrder::MonthFirst]
        .into_iter()
        .any(|order| parse(text, Some(order)).is_some())
}

/// Seconds from midnight UTC to a time such as `23:11:21.47`, `1:05 PM` or `08:00+02:00`.
pub fn time_of_day(text: &str) -> Option<f64> {
    Cursor(&plain(text)).time_of_day()
}

/// The date and time of an MJD, rounded to a number of microseconds.
pub fn civil(mjd: f64, step: i64) -> Option<DateTime> {
    (mjd.abs() < 5e6).then_some(())?;
    let day = mjd.floor();
    let micros = ((mjd - day) * SECONDS_PER_DAY * 1e6 / step as f64).round() as i64 * step;
    let since_zero = SignedDuration::from_micros(day as i64 * 86_400_000_000 + micros);
    DateTime::from(MJD_ZERO).checked_add(since_zero).ok()
}

/// The MJD of a decimal year, whose fraction is of that year's own length.
pub fn mjd_of_year(year: f64) -> Option<f64> {
    let (start, length) = year_span(year.floor() as i32)?;
    Some(start + (year - year.floor()) * length)
}

/// The decimal year of an MJD.
pub fn year_of_mjd(mjd: f64) -> Option<f64> {
    let year = civil(mjd.floor(), 1)?.year();
    let (start, length) = year_span(year.into())?;
    Some(f64::from(year) + (mjd - start) / length)
}

fn year_span(year: i32) -> Option<(f64, f64)> {
    let start = day_start(year, 1, 1)?;
    Some((start, day_start(year, 12, 31)? + 1.0 - start))
}

/// The text that is still to be read.
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn take(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a str {
        let (taken, rest) = self.0.split_at(self.0.bytes().take_while(wanted).count());
        self.0 = rest;
        taken
    }

    fn skip(&mut self, bytes: &[u8]) -> bool {
        !self.take(|byte| bytes.contains(byte)).is_empty()
    }

    fn word(&mut self, word: &str) -> bool {
        let found = self
            .0
            .get(..word.len())
            .is_some_and(|s| s.eq_ignore_ascii_case(word));
        if found {
            self.0 = &self.0[word.len()..];
        }
        found
    }

    /// A whole number and its count of digits, of which it takes eight at most.
    fn integer(&mut self) -> Option<(i32, usize)> {
        let digits = self.0.bytes().take(8).take_while(u8::is_ascii_digit);
        let (value, count) = digits.fold((0, 0), |(value, count), digit| {
            (value * 10 + i32::from(digit - b'0'), count + 1)
        });
        self.0 = &self.0[count..];
        (count > 0).then_some((value, count))
    }

    /// As `integer`, or a month's name as its number with no digits.
    fn date_part(&mut self) -> Option<(i32, usize)> {
        let Some(number) = self.integer() else {
            return Some((month(self.take(u8::is_ascii_alphabetic))?, 0));
        };
        if self.0.starts_with(['s', 'n', 'r', 't']) {
            let _ = ["st", "nd", "rd", "th"]
                .iter()
                .any(|suffix| self.word(suffix));
        }
        Some(number)
    }

    fn skip_weekday(&mut self) {
        const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
        let mut after = Cursor(self.0);
        if position_of_name(WEEKDAYS, after.take(u8::is_ascii_alphabetic)).is_some() {
            after.skip(b"., ");
            *self = after;
        }
    }

    fn date(&mut self, order: Option<DateOrder>) -> Option<f64> {
        self.skip_weekday();
        let first = match self.word("-") {
            true => (-self.integer().filter(|year| year.1 == 4)?.0, 4),
            false => self.date_part()?,
        };
        if let (digits, 8) = first {
            return day_start(digits / 10_000, digits / 100 % 100, digits % 100);
        }
        let mark = self.take(|byte| b"-/.: ".contains(byte));
        let second = self.date_part()?;
        if let ((year, 4), "-" | "/" | ":", (day, 3)) = (first, mark, second) {
            return ordinal_day(year, day.into());
        }
        (!mark.contains(':') && (self.skip(b"-/., ") || second.1 == 0)).then_some(())?;
        let third = self.integer()?;
        let dotted = mark.starts_with('.').then_some(DateOrder::DayFirst);
        match (first, second, third) {
            ((day, 1..=2), (month, 0), (year, 4)) | ((month, 0), (day, 1..=2), (year, 4)) => {
                day_start(year, month, day)
            }
            ((year, 4), (month, 0), (day, 1..=2)) => day_start(year, month, day),
            // Three numbers between spaces are three columns.
            _ if mark.bytes().all(|byte| byte == b' ') => None,
            ((year, 4), (month, 1..=2), (day, 1..=2)) => day_start(year, month, day),
            ((year, 3), (month, 2), (day, 2)) if mark != "." => day_start(year, month, day),
            ((a, 1..=2), (b, 1..=2), (year, 4)) => match order.or(dotted)? {
                DateOrder::DayFirst => day_start(year, b, a),
                DateOrder::MonthFirst => day_start(year, a, b),
            },
            _ => None,
        }
    }

    fn time_of_day(&mut self) -> Option<f64> {
        let (mut hour, minute, second) = self.clock()?;
        if matches!(self.0, "" | "Z") {
            return seconds_of_day(hour.into(), minute.into(), second);
        }
        self.skip(b" ");
        for (half, offset) in [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)] {
            if self.word(half) {
                (1..=12).contains(&hour).then_some(())?;
                hour = hour % 12 + offset;
                self.skip(b" ");
            }
        }
        Some(seconds_of_day(hour.into(), minute.into(), second)? - self.zone()?)
    }

    fn clock(&mut self) -> Option<(i32, i32, f64)> {
        match self.integer()? {
            (packed, 6) => {
                let second = f64::from(packed % 100) + self.fraction();
                Some((packed / 10_000, packed / 100 % 100, second))
            }
            (hour, 1..=2) => {
                let mark = self.take(|byte| b":.".contains(byte));
                // Fortran pads with spaces, as in `06:41: 7`.
                let padding: &[u8] = if mark == ":" { b" " } else { b"" };
                self.skip(padding);
                let (minute, _) = self.integer().filter(|_| mark.len() == 1)?;
                if !self.word(mark) {
                    // 6.30 may be a decimal hour.
                    return (mark == ":").then_some((hour, minute, 0.0));
                }
                self.skip(padding);
                let (second, _) = self.integer().filter(|second| second.1 <= 2)?;
                Some((hour, minute, f64::from(second) + self.fraction()))
            }
            _ => None,
        }
    }

    fn fraction(&mut self) -> f64 {
        if !(self.word(".") || self.word(",")) {
            return 0.0;
        }
        let digits = self.take(u8::is_ascii_digit).bytes().take(15);
        let (value, scale) = digits.fold((0.0, 1.0), |(value, scale), digit| {
            (value * 10.0 + f64::from(digit - b'0'), scale * 10.0)
        });
        value / scale
    }

    /// The zone's seconds ahead of UTC. Nothing may follow it.
    fn zone(&mut self) -> Option<f64> {
        let _ = ["z", "utc", "ut", "gmt"].iter().any(|name| self.word(name));
        let sign = match self.take(|byte| b"+-".contains(byte)) {
            "" => return self.0.is_empty().then_some(0.0),
            "+" => 60,
            "-" => -60,
            _ => return None,
        };
        let (hours, minutes) = match self.integer()? {
            (packed, 4) => (packed / 100, packed % 100),
            (hours, 1..=2) if self.word(":") => (hours, self.integer()?.0),
            (hours, _) => (hours, 0),
        };
        let valid = self.0.is_empty() && hours < 24 && minutes < 60;
        valid.then(|| f64::from(sign * (hours * 60 + minutes)))
    }
}
