//! A time zone, as a user names it.

use std::fmt;
use std::str::FromStr;

use jiff::tz::{self, AmbiguousOffset, Offset, TimeZoneDatabase};

use crate::calendar::{self, SECONDS_PER_DAY};

/// An offset from UTC or the name of a zone: `"+09:00".parse()`, `"Europe/Rome".parse()`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimeZone {
    rules: tz::TimeZone,
    text: String,
}

impl TimeZone {
    /// The seconds ahead of UTC when the clocks first showed this time, and when they last did.
    /// None if they skipped it.
    pub(crate) fn offsets(&self, day: f64, seconds: f64) -> Option<[f64; 2]> {
        let time = calendar::civil(day + (seconds + 1e-4).floor() / SECONDS_PER_DAY, 1_000_000)?;
        let offsets = match self.rules.to_ambiguous_timestamp(time).offset() {
            AmbiguousOffset::Unambiguous { offset } => [offset; 2],
            AmbiguousOffset::Fold { before, after } => [before, after],
            AmbiguousOffset::Gap { .. } => return None,
        };
        Some(offsets.map(|offset| offset.seconds().into()))
    }
}

impl FromStr for TimeZone {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let fixed = || {
            let behind = calendar::time_of_day(&format!("00:00:00 {text}"))?;
            Some(Offset::from_seconds(-behind as i32).ok()?.to_time_zone())
        };
        // The bundled zones give the same times on every computer.
        let rules = fixed().or_else(|| TimeZoneDatabase::bundled().get(text).ok());
        Ok(Self {
            rules: (rules.filter(|_| !text.is_empty()))
                .ok_or("write an offset such as +09:00, or a name such as Asia/Tokyo")?,
            text: text.into(),
        })
    }
}

impl fmt::Display for TimeZone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

crate::scalar_by_text!(TimeZone; signed: true);
