//! What the user says about a file, where a guess would be wrong or is not safe.

use std::fmt;
use std::str::FromStr;

use crate::calendar::DateOrder;
use crate::clock::TimeUnit;
use crate::roles::Role;
use crate::setting::{Field, Scalar};
use crate::{Restarts, TimeZone, scalar_by_text, settings};

/// A field under the heading of all that choose a catalog.
pub(crate) fn field(label: &'static str, value_name: &'static str) -> Field {
    Field::new(label).heading("Catalog").value_name(value_name)
}

settings! {
    /// How to read a table, where a guess would be wrong or is not safe.
    pub struct ReadOptions {
        /// The magnitude of completeness, in place of the estimate; it leaves out no event
        completeness: Option<f64> = None => field("Complete from", "M").named("mc");
        /// Name or number the column of a role: time, latitude, longitude, depth, magnitude, ra,
        /// dec, glon, glat, energy, size or id; for bins, counts, end or exposure; or of a part of the
        /// time: date, clock, year, month, day, hour, minute or second
        columns: Vec<(Role, String)> = Vec::new() => field("Columns", "ROLE=NAME").named("column");
        /// The unit of numeric times: ns, us, ms, s, ks, min, h, d, mjd, jd, unix, gps or year
        time_unit: Option<TimeUnit> = None => field("Unit of time", "U").suggesting(&[
            "ns", "us", "ms", "s", "ks", "min", "h", "d", "mjd", "jd", "unix", "gps", "year",
        ]);
        /// How the times are written, as a strftime pattern such as '%d/%m/%y %H:%M'
        time_format: Option<String> = None => field("Pattern of times", "FORMAT");
        /// The zone of dates that state none: an offset such as +09:00, or a name such as Asia/Tokyo
        time_zone: Option<TimeZone> = None => field("Time zone", "ZONE");
        /// Where numeric times begin anew: join the runs end to end, or sort the rows by time
        restarts: Option<Restarts> = None => field("Restarts of the clock", "HOW")
            .suggesting(&["join", "sort"]);
        /// How to read a date such as 01/02/2024: dmy or mdy
        date_order: Option<DateOrder> = None => field("Order of dates", "ORDER")
            .suggesting(&["dmy", "mdy"]);
        /// The file's format, if it is not recognised; a wrong name lists them all
        format: Option<FormatName> = None => field("Format", "NAME");
        /// Name or number one of the file's tables or sheets
        table: Option<String> = None => field("Table or sheet", "NAME");
        /// Take each of several files for another detector that covers the same time
        merge: bool = false => field("Merge detectors", "");
        /// Commas mark decimals, and do not part cells
        decimal_comma: bool = false => field("Decimal comma", "");
        /// Leave out the rows that cannot be read, and count them
        skip_bad_rows: bool = false => field("Skip bad rows", "");
    }
}

impl ReadOptions {
    pub(crate) fn reading(&self) -> crate::Reading {
        let mut reading = crate::Reading::new(self.table.clone(), self.skip_bad_rows);
        reading.decimal_comma = self.decimal_comma;
        reading
    }
}

/// The name of a format that evstat reads, as in `"quakeml".parse()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FormatName(pub(crate) &'static str);

impl FromStr for FormatName {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        crate::format::named(name).map(Self)
    }
}

impl fmt::Display for FormatName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

scalar_by_text!(FormatName; signed: false);

impl Scalar for (Role, String) {
    fn parse(text: &str) -> Result<Self, String> {
        let (role, column) = text
            .split_once('=')
            .ok_or("write both sides, with = between")?;
        Ok((role.trim().parse()?, column.trim().into()))
    }

    fn spelled(&self) -> String {
        format!("{}={}", self.0, self.1)
    }
}

impl Scalar for TimeUnit {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse()
    }

    fn spelled(&self) -> String {
        self.name().into()
    }
}

impl Scalar for DateOrder {
    fn parse(text: &str) -> Result<Self, String> {
        match text {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            _ => Err("write dmy for the day first, or mdy for the month first".into()),
        }
    }

    fn spelled(&self) -> String {
        match self {
            Self::DayFirst => "dmy".into(),
            Self::MonthFirst => "mdy".into(),
        }
    }
}
