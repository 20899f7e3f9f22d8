//! A moment as a user gives it, before the catalog's unit is known.

use std::fmt;
use std::str::FromStr;

use crate::calendar::{self, JD_OF_MJD_ZERO, MJD_OF_UNIX_ZERO, SECONDS_PER_DAY};
use crate::clock::TimeUnit;
use crate::message::Usage;
use crate::precise::Precise;
use crate::{gps, scalar_by_text, spelling};

/// A date, or a number in the catalog's unit: `"2024-01-31T12:00".parse()`, `Time::from(58000.5)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Time {
    moment: Moment,
    /// As it was written, for messages.
    text: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Moment {
    Number(Precise),
    /// The MJD of its day, and the seconds since that began.
    Date(f64, f64),
    /// The time since the file's trigger, in the catalog's unit.
    FromTrigger(f64),
}

/// The time from a start, included, to an end, excluded.
#[derive(Clone, Debug, PartialEq)]
pub struct Span(pub Time, pub Time);

impl Time {
    /// Its value in a catalog's unit, with all its digits.
    #[doc(hidden)]
    pub fn resolve(&self, unit: TimeUnit) -> Result<Precise, Usage> {
        let (day, seconds) = match self.moment {
            Moment::Number(number) if number.high.is_finite() => return Ok(number),
            Moment::Number(_) => return Err(Usage(not_a_time(&self.text))),
            Moment::Date(day, seconds) => (day, seconds),
            Moment::FromTrigger(_) => {
                return Err(Usage(format!(
                    "\"{self}\" counts from a trigger, and none is known here: give a number or a date"
                )));
            }
        };
        let mjd = Precise::of_day(day, seconds);
        let time = match unit {
            TimeUnit::Mjd => Some(mjd),
            TimeUnit::Jd => Some(mjd.plus(JD_OF_MJD_ZERO)),
            TimeUnit::Unix => {
                let whole = (day - MJD_OF_UNIX_ZERO) * SECONDS_PER_DAY + seconds.floor();
                let nanoseconds = ((seconds - seconds.floor()) * 1e9).round();
                Some(Precise::from(whole).plus(nanoseconds / 1e9))
            }
            TimeUnit::Gps => {
                let days = (seconds / SECONDS_PER_DAY).floor();
                let midnight = Precise::from(gps::at_midnight(day + days));
                Some(midnight.plus(seconds - days * SECONDS_PER_DAY))
            }
            unit => unit.time_at(mjd.high).map(Precise::from),
        };
        time.ok_or_else(|| {
            Usage(format!(
                "\"{self}\" is a date, but the catalog's times are not: give a number, or say \
                 what they count with `time_unit` mjd, jd, unix, gps or year"
            ))
        })
    }

    /// The same on a clock, which may know of a trigger.
    pub(crate) fn on(&self, clock: crate::clock::Clock) -> Result<Precise, Usage> {
        match (self.moment, clock.trigger) {
            (Moment::FromTrigger(since), Some(trigger)) => Ok((trigger + since).into()),
            _ => self.resolve(clock.unit),
        }
    }

    /// Reads and resolves a time in one step.
    #[doc(hidden)]
    pub fn read(text: &str, unit: TimeUnit) -> Result<Precise, Usage> {
        text.parse::<Self>().map_err(Usage)?.resolve(unit)
    }
}

fn not_a_time(text: &str) -> String {
    format!("\"{text}\" is not a time: write a number, or a date as 2024-01-31T12:00")
}

impl From<f64> for Time {
    fn from(number: f64) -> Self {
        let text = number.to_string();
        let moment = Moment::Number(Precise::of_decimal(&text, number));
        Self { moment, text }
    }
}

impl FromStr for Time {
    type Err = String;

    fn from_str(written: &str) -> Result<Self, String> {
        let text = written.trim();
        let number = spelling::number(text).map(|n| Moment::Number(Precise::of_decimal(text, n)));
        let number = number.or_else(|| match text.strip_prefix("T0")? {
            "" => Some(Moment::FromTrigger(0.0)),
            since if since.starts_with(['+', '-']) => {
                spelling::number(since).map(Moment::FromTrigger)
            }
            _ => None,
        });
        let date = || {
            let (day, seconds) = calendar::day_and_seconds(text, None)?;
            Some(Moment::Date(day, seconds.unwrap_or(0.0)))
        };
        Ok(Self {
            moment: number.or_else(date).ok_or_else(|| not_a_time(written))?,
            text: text.into(),
        })
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl FromStr for Span {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let ends = text.split_once(',');
        let (start, end) = ends.ok_or("write its start and end with a comma between")?;
        Ok(Self(start.parse()?, end.parse()?))
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.0, self.1)
    }
}

scalar_by_text!(Time, Span; signed: true);
