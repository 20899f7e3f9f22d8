//! The time scales and units that astronomical tables declare. No scale is converted.

use super::calendar::{JD_OF_MJD_ZERO, SECONDS_PER_DAY, SECONDS_PER_YEAR};
use super::roles;

/// The column in which a plain table can state its scale.
pub const COLUMN: &str = "time_scale";

/// The scale that a column's times are on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeScale(&'static str);

impl TimeScale {
    pub const UTC: Self = Self("UTC");
    pub const UNKNOWN: Self = Self("unknown");

    /// The scale of this name, which may be followed by its realisation, as in `TT(TAI)`.
    pub fn named(name: &str) -> Option<Self> {
        const NAMES: &str = "UTC TT TAI TDB TCG TCB GPS UT1 UT ET";
        let name = name.split('(').next()?.trim().to_uppercase();
        let name = match name.as_str() {
            "TDT" => "TT",
            "IAT" => "TAI",
            "GMT" => "UTC",
            other => other,
        };
        NAMES.split(' ').find(|&known| known == name).map(Self)
    }

    pub fn name(self) -> &'static str {
        self.0
    }

    /// What stands beside a date, lest it be taken for UTC.
    pub fn mark(self) -> Option<&'static str> {
        match self {
            Self::UTC => None,
            Self::UNKNOWN => Some("scale unknown"),
            Self(name) => Some(name),
        }
    }

    /// The end of a sentence on a column's times.
    pub fn phrase(self) -> String {
        match self {
            Self::UTC => "on the time scale UTC".into(),
            Self::UNKNOWN => "on an unknown time scale".into(),
            Self(name) => format!("on the time scale {name}, which is not converted to UTC"),
        }
    }
}

/// The seconds in a unit of time. Years are Julian.
pub fn seconds_in(unit: &str) -> Option<f64> {
    Some(match unit.trim().to_lowercase().as_str() {
        "ns" => 1e-9,
        "us" => 1e-6,
        // `Ms` would be megaseconds.
        "ms" if unit.trim() != "Ms" => 1e-3,
        "s" | "sec" | "second" | "seconds" => 1.0,
        "min" => 60.0,
        "h" => 3600.0,
        "d" | "day" | "days" => SECONDS_PER_DAY,
        "a" | "yr" => SECONDS_PER_YEAR,
        "cy" => 36_525.0 * SECONDS_PER_DAY,
        _ => return None,
    })
}

/// For a column of days since the MJD `origin`: the unit that ties it to the calendar, and
/// what to add to it. A name such as `JD` implies its unit, so the numbers must follow the name.
pub fn day_count(name: &str, origin: f64) -> (&'static str, f64) {
    match roles::key(roles::split_unit(name).0).as_str() {
        "jd" => ("jd", origin + JD_OF_MJD_ZERO),
        _ => ("mjd", origin),
    }
}
