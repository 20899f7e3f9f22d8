//! A catalog's unit of time: how its times, durations and rates are read and shown.

use std::str::FromStr;

use anyhow::Result;

use super::calendar::{self, JD_OF_MJD_ZERO, MJD_OF_UNIX_ZERO, SECONDS_PER_DAY, SECONDS_PER_YEAR};
use super::timescale::TimeScale;
use super::{gps, spelling};
use crate::digits::{significant, trimmed};
use crate::message::Usage;

/// The units of durations, shortest first: seconds, name and abbreviations.
const SPANS: [(f64, &str, &[&str]); 8] = [
    (1e-9, "nanosecond", &["ns"]),
    (1e-6, "microsecond", &["us", "\u{b5}s"]),
    (1e-3, "millisecond", &["ms"]),
    (1.0, "second", &["s", "sec"]),
    (60.0, "minute", &["min"]),
    (3600.0, "hour", &["h", "hr"]),
    (SECONDS_PER_DAY, "day", &["d"]),
    (SECONDS_PER_YEAR, "year", &["y", "yr"]),
];

/// What a catalog's times count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    /// Plain numbers.
    Unknown,
    /// Seconds from any origin.
    Seconds,
    /// Milliseconds from any origin.
    Milliseconds,
    /// Microseconds from any origin.
    Microseconds,
    /// Days from any origin.
    Days,
    /// Modified Julian Date. Calendar dates are read into this.
    Mjd,
    /// Julian Date.
    Jd,
    /// Seconds since 1970.
    Unix,
    /// Decimal years.
    Year,
    /// Nanoseconds from any origin.
    Nanoseconds,
    /// Kiloseconds from any origin.
    Kiloseconds,
    /// Minutes from any origin.
    Minutes,
    /// Hours from any origin.
    Hours,
    /// Seconds since 6 January 1980, leap seconds included. Their dates are in UTC.
    Gps,
}

impl TimeUnit {
    /// The name in flags and JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::Seconds => "s",
            Self::Milliseconds => "ms",
            Self::Microseconds => "us",
            Self::Days => "d",
            Self::Mjd => "mjd",
            Self::Jd => "jd",
            Self::Unix => "unix",
            Self::Year => "year",
            Self::Nanoseconds => "ns",
            Self::Kiloseconds => "ks",
            Self::Minutes => "min",
            Self::Hours => "h",
            Self::Gps => "gps",
        }
    }

    /// The length of one unit.
    pub fn seconds(self) -> Option<f64> {
        match self {
            Self::Unknown => None,
            Self::Seconds | Self::Unix | Self::Gps => Some(1.0),
            Self::Nanoseconds => Some(1e-9),
            Self::Kiloseconds => Some(1e3),
            Self::Minutes => Some(60.0),
            Self::Hours => Some(3600.0),
            Self::Milliseconds => Some(1e-3),
            Self::Microseconds => Some(1e-6),
            Self::Days | Self::Mjd | Self::Jd => Some(SECONDS_PER_DAY),
            Self::Year => Some(SECONDS_PER_YEAR),
        }
    }

    /// The MJD of a time, if the unit is tied to the calendar.
    #[doc(hidden)]
    pub fn mjd(self, time: f64) -> Option<f64> {
        match self {
            Self::Mjd => Some(time),
            Self::Jd => Some(time - JD_OF_MJD_ZERO),
            Self::Unix => Some(MJD_OF_UNIX_ZERO + time / SECONDS_PER_DAY),
            Self::Year => calendar::mjd_of_year(time),
            Self::Gps => Some(gps::mjd(time)),
            _ => None,
        }
    }

    /// The inverse of [`mjd`](Self::mjd).
    #[doc(hidden)]
    pub fn time_at(self, mjd: f64) -> Option<f64> {
        match self {
            Self::Mjd => Some(mjd),
            Self::Jd => Some(mjd + JD_OF_MJD_ZERO),
            // An MJD resolves about a microsecond; rounding keeps whole seconds whole.
            Self::Unix => Some(((mjd - MJD_OF_UNIX_ZERO) * SECONDS_PER_DAY * 1e5).round() / 1e5),
            Self::Year => calendar::year_of_mjd(mjd),
            Self::Gps => {
                let seconds = (mjd.rem_euclid(1.0) * SECONDS_PER_DAY * 1e5).round() / 1e5;
                Some(gps::at_midnight(mjd.floor()) + seconds)
            }
            _ => None,
        }
    }
}

impl FromStr for TimeUnit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(match text.to_lowercase().as_str() {
            "s" | "sec" | "second" | "seconds" => Self::Seconds,
            // `Ms` would be megaseconds.
            "ms" if text != "Ms" => Self::Milliseconds,
            "us" | "\u{b5}s" => Self::Microseconds,
            "d" | "day" | "days" => Self::Days,
            "mjd" => Self::Mjd,
            "jd" => Self::Jd,
            "unix" => Self::Unix,
            "y" | "yr" | "year" | "years" => Self::Year,
            "ns" => Self::Nanoseconds,
            "ks" => Self::Kiloseconds,
            "min" | "minutes" => Self::Minutes,
            "h" | "hr" | "hours" => Self::Hours,
            "gps" => Self::Gps,
            _ => return Err("use ns, us, ms, s, ks, min, h, d, mjd, jd, unix, gps or year".into()),
        })
    }
}

/// Shows times in a catalog's unit, as precisely as suits its window.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    pub unit: TimeUnit,
    /// The scale that the file states. Dates without one are UTC.
    pub scale: Option<TimeScale>,
    /// The time of the file's trigger, from which times without a date are shown.
    pub trigger: Option<f64>,
    span: f64,
    /// Whether durations are counted in expected events, and rates are multiples of the expected.
    is_rescaled: bool,
}

impl Clock {
    /// `span` is the window's length.
    pub fn new(unit: TimeUnit, span: f64) -> Self {
        Self {
            unit,
            scale: None,
            trigger: None,
            span,
            is_rescaled: false,
        }
    }

    /// The same for events on the clock of a model. Its times stay real ones.
    pub fn rescaled(self) -> Self {
        Self {
            is_rescaled: true,
            ..self
        }
    }

    /// The same for real durations and rates.
    pub fn real(self) -> Self {
        Self {
            is_rescaled: false,
            ..self
        }
    }

    pub fn is_rescaled(self) -> bool {
        self.is_rescaled
    }

    /// What the events are compared with.
    pub fn baseline(self) -> &'static str {
        if self.is_rescaled {
            "the expected rate"
        } else {
            "a steady rate"
        }
    }

    /// The same clock for a window of another length.
    pub fn over(self, span: f64) -> Self {
        Self { span, ..self }
    }

    /// The scale's name, unless dates on it may be called UTC.
    pub fn mark(self) -> Option<&'static str> {
        self.scale.filter(|_| self.unit != TimeUnit::Gps)?.mark()
    }

    /// A moment: `1995-10-30`, `2011-07-21 04:47:43`, `1890.19`, `12.50 s`.
    pub fn time(self, time: f64) -> String {
        let marked = |date| match self.mark() {
            Some(mark) => format!("{date} {mark}"),
            None => date,
        };
        self.date(time)
            .map(marked)
            .unwrap_or_else(|| match self.unit {
                unit if let Some(trigger) = self.trigger => {
                    let sign = if time < trigger { '-' } else { '+' };
                    format!(
                        "T0{sign}{} {}",
                        self.number((time - trigger).abs()),
                        unit.name()
                    )
                }
                TimeUnit::Unknown | TimeUnit::Year => self.number(time),
                unit => format!("{} {}", self.number(time), unit.name()),
            })
    }

    /// A moment as `start` takes it, to a small part of the span.
    pub fn setting(self, time: f64) -> String {
        let date = self.date(time).map(|date| date.replace(' ', "T"));
        date.unwrap_or_else(|| self.number(time))
    }

    /// A moment as a bare number in the catalog's unit.
    pub fn number(self, time: f64) -> String {
        if !(1e-9..1e17).contains(&self.span) {
            return format!("{time:?}");
        }
        let steps = std::iter::successors(Some(self.span), |span| Some(span * 10.0));
        let decimals = steps.take_while(|&span| span < 2000.0).count();
        format!("{time:.decimals$}")
    }

    fn date(self, time: f64) -> Option<String> {
        let mjd = self
            .unit
            .mjd(time)
            .filter(|_| self.unit != TimeUnit::Year)?;
        let (step, layout) = match self.span * self.unit.seconds()? {
            span if span >= SECONDS_PER_YEAR => (1_000_000, "%Y-%m-%d"),
            span if span >= SECONDS_PER_DAY => (1_000_000, "%Y-%m-%d %H:%M"),
            span if span >= 600.0 || span == 0.0 => (1_000_000, "%Y-%m-%d %H:%M:%S"),
            span if span >= 1.0 => (1000, "%Y-%m-%d %H:%M:%S%.3f"),
            _ => (1, "%Y-%m-%d %H:%M:%S%.6f"),
        };
        Some(calendar::civil(mjd, step)?.strftime(layout).to_string())
    }

    /// A moment in ISO 8601 to the millisecond, if the unit is tied to the calendar in UTC.
    pub fn utc(self, time: f64) -> Option<String> {
        self.mark().is_none().then_some(())?;
        let civil = calendar::civil(self.unit.mjd(time)?, 1000)?;
        Some(format!("{civil:.3}Z"))
    }

    /// A length of time in a unit that suits it: `36.6 years`, `10 days`, `2 microseconds`.
    pub fn duration(self, duration: f64) -> String {
        let Some((length, name)) = self.fitting_span(duration) else {
            return trimmed(duration, 4);
        };
        let number = trimmed(duration / length, 3);
        let plural = if number == "1" { "" } else { "s" };
        format!("{number} {name}{plural}")
    }

    /// The same, but in days where the catalog counts them, as its user does: `2,264 days`.
    pub fn duration_in_own_unit(self, duration: f64) -> String {
        match self.unit.seconds() == Some(SECONDS_PER_DAY) && duration >= 2.0 {
            true => format!("{} days", trimmed(duration, 4)),
            false => self.duration(duration),
        }
    }

    /// A unit for an axis of such durations: its length in catalog units, and its name.
    pub fn duration_unit(self, duration: f64) -> (f64, String) {
        let named = self
            .fitting_span(duration)
            .map(|(length, name)| (length, format!("{name}s")));
        named.unwrap_or((1.0, "catalog units".into()))
    }

    fn fitting_span(self, duration: f64) -> Option<(f64, &'static str)> {
        if self.is_rescaled {
            return Some((1.0, "expected event"));
        }
        let unit = self.unit.seconds()?;
        let size = if duration == 0.0 {
            unit
        } else {
            duration.abs() * unit
        };
        let fits = SPANS.iter().rfind(|(span, ..)| size >= 0.9995 * span);
        let (span, name, _) = fits.unwrap_or(&SPANS[0]);
        Some((span / unit, name))
    }

    /// The label of an axis of times.
    pub fn axis_label(self) -> String {
        match self.unit {
            TimeUnit::Unknown => "time".into(),
            TimeUnit::Year => "year".into(),
            unit if unit.mjd(0.0).is_some() => self
                .mark()
                .map_or("date".into(), |mark| format!("date ({mark})")),
            unit if self.trigger.is_some() => format!("time from the trigger ({})", unit.name()),
            unit => format!("time ({})", unit.name()),
        }
    }

    /// A rate given per catalog unit: `0.629 per year`. One clock keeps to one unit.
    pub fn rate(self, rate: f64) -> String {
        if self.is_rescaled {
            return format!("{} times the expected rate", significant(rate, 3));
        }
        let (factor, name) = self.rate_unit();
        format!("{} per {name}", significant(rate * factor, 3))
    }

    /// The unit of [`rate`](Self::rate): its length in catalog units, and its name.
    pub fn rate_unit(self) -> (f64, &'static str) {
        if self.is_rescaled {
            return (1.0, "expected event");
        }
        let Some(unit) = self.unit.seconds() else {
            return (1.0, "unit of time");
        };
        let mut usual = SPANS
            .iter()
            .filter(|span| span.0 >= 1.0 && span.1 != "minute");
        let fits = usual.rfind(|(span, ..)| self.span * unit >= 3.0 * span);
        fits.map_or((1.0 / unit, "second"), |&(span, name, _)| {
            (span / unit, name)
        })
    }
}

/// A positive length of time as a user writes it: `10d`, `1.5h`, `2000y`, `2us` or a bare number in the
/// catalog's unit. Make one with `parse`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Duration {
    amount: f64,
    /// The seconds in its unit; none for the catalog's own.
    unit: Option<f64>,
}

impl Duration {
    /// The length in the catalog's unit.
    #[doc(hidden)]
    pub fn resolve(self, clock: Clock) -> Result<f64, Usage> {
        match (self.unit, clock.unit.seconds()) {
            (None, _) => Ok(self.amount),
            _ if clock.is_rescaled => Err(Usage(
                "with `against`, a length of time is counted in expected events: give a bare number".into(),
            )),
            (own, catalog) if own == catalog => Ok(self.amount),
            (Some(own), Some(catalog)) => Ok(self.amount * own / catalog),
            (Some(_), None) => Err(Usage(
                "the duration has a unit, but the catalog's times have none: give a bare \
                 number, or name their unit with `time_unit`"
                    .into(),
            )),
        }
    }
}

impl FromStr for Duration {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let (amount, suffix) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
        let span = SPANS.iter().find(|(_, name, short)| {
            short.contains(&suffix) || suffix.trim_end_matches('s') == *name
        });
        match spelling::number(amount.trim()) {
            Some(amount) if amount > 0.0 && (span.is_some() || suffix.is_empty()) => Ok(Self {
                amount,
                unit: span.map(|span| span.0),
            }),
            _ => Err("write a positive number, bare or with ns, us, ms, s, min, h, d or y".into()),
        }
    }
}

impl std::fmt::Display for Duration {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let span = SPANS.iter().find(|span| Some(span.0) == self.unit);
        write!(f, "{}{}", self.amount, span.map_or("", |span| span.2[0]))
    }
}

crate::scalar_by_text!(Duration; signed: true);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_resolve_in_the_catalogs_unit() {
        let resolve = |text: &str, unit| {
            let duration: Duration = text.parse().unwrap();
            duration.resolve(Clock::new(unit, 1.0)).ok()
        };
        assert_eq!(resolve("1.5h", TimeUnit::Mjd), Some(0.0625));
        assert_eq!(resolve("2000y", TimeUnit::Days), Some(730_500.0));
        assert_eq!(resolve("2us", TimeUnit::Seconds), Some(2e-6));
        assert_eq!(resolve("1e3", TimeUnit::Unknown), Some(1000.0));
        assert_eq!(resolve("10d", TimeUnit::Unknown), None);
        for bad in ["", "0", "-1d", "nan", "5m", "d"] {
            assert!(bad.parse::<Duration>().is_err(), "{bad}");
        }
    }

    #[test]
    fn precision_and_units_suit_the_window() {
        let decade = Clock::new(TimeUnit::Mjd, 3652.5);
        assert_eq!(decade.time(51544.75), "2000-01-01");
        assert_eq!(decade.rate(2.0 / 365.25), "2.00 per year");
        assert_eq!(decade.duration(0.0625), "1.5 hours");
        let minute = Clock::new(TimeUnit::Unix, 60.0);
        assert_eq!(minute.time(946_728_000.25), "2000-01-01 12:00:00.250");
        assert_eq!(minute.rate(1500.0), "1,500 per second");
    }
}
