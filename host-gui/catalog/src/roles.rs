//! What a column can mean, and the names that it goes by.

use std::fmt;
use std::str::FromStr;

/// What a column means to the analyses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// When it happened, in the catalog's unit.
    Time,
    /// Degrees north.
    Latitude,
    /// Degrees east.
    Longitude,
    /// In km.
    Depth,
    /// Of an earthquake.
    Magnitude,
    /// Right ascension, in degrees.
    Ra,
    /// Declination, in degrees.
    Dec,
    /// Galactic longitude, in degrees.
    Glon,
    /// Galactic latitude, in degrees.
    Glat,
    /// In the file's unit.
    Energy,
    /// Of a glitch, in the file's unit.
    Size,
    /// Names the event.
    Id,
    /// The number of events in a row that is a bin.
    Counts,
    /// The date of the time. This role and those after it only name columns, and their values
    /// are part of [`Time`](Self::Time).
    Date,
    /// The time of day.
    Clock,
    /// The year of the date.
    Year,
    /// The month of the date.
    Month,
    /// The day of the month, or of the year if there is no month.
    Day,
    /// The hour of the time of day.
    Hour,
    /// The minute of the time of day.
    Minute,
    /// The second of the time of day.
    Second,
    /// The end of a bin. This role and the next only name columns.
    End,
    /// The live time of a bin.
    Exposure,
}

/// The keys of the columns that name a pulsar.
const PULSAR_NAMES: &str = "pulsar psr psrname pulsarname";

impl Role {
    #[doc(hidden)]
    pub const ALL: [Self; 13] = [
        Self::Time,
        Self::Latitude,
        Self::Longitude,
        Self::Depth,
        Self::Magnitude,
        Self::Ra,
        Self::Dec,
        Self::Glon,
        Self::Glat,
        Self::Energy,
        Self::Size,
        Self::Id,
        Self::Counts,
    ];

    /// The roles that name a part of the time.
    #[doc(hidden)]
    pub const TIME_PARTS: [Self; 8] = [
        Self::Date,
        Self::Clock,
        Self::Year,
        Self::Month,
        Self::Day,
        Self::Hour,
        Self::Minute,
        Self::Second,
    ];

    /// The keys of the role's usual column names. The first is the role's own name.
    fn keys(self) -> &'static str {
        match self {
            Self::Time => {
                "time times t datetime timestamp origintime eventtime arrivaltime triggertime \
                 timestring date eventdate origindate utc epoch glitchepoch toa mjd jd unix \
                 unixtime unixtimestamp decimalyear decyear juliandate modifiedjuliandate \
                 yyyymmdd"
            }
            Self::Latitude => "latitude lat latdeg",
            Self::Longitude => "longitude lon long lng londeg",
            Self::Depth => "depth dep depthkm",
            Self::Magnitude => "magnitude mag mw ml mb m",
            Self::Ra => "ra raj2000 radeg rightascension raicrs ra2000 raj rahms",
            Self::Dec => {
                "dec decl de dej2000 decj2000 dedeg declination decdeg deicrs decicrs dec2000 \
                 de2000 decj decdms dedms"
            }
            Self::Glon => "glon lii galacticlongitude l",
            Self::Glat => "glat bii galacticlatitude b",
            Self::Energy => "energy e",
            Self::Size => "size glitchsize dnunu dnunu1e9 \u{3b4}\u{3bd}\u{3bd}",
            Self::Id => "id eventid evid",
            Self::Counts => "counts",
            Self::Date => "date",
            Self::Clock => "clock",
            Self::Year => "year",
            Self::Month => "month",
            Self::Day => "day",
            Self::Hour => "hour",
            Self::Minute => "minute",
            Self::Second => "second",
            Self::End => "end",
            Self::Exposure => "exposure",
        }
    }

    /// Whether this is a coordinate on the sky.
    #[doc(hidden)]
    pub fn is_celestial(self) -> bool {
        matches!(self, Self::Ra | Self::Dec | Self::Glon | Self::Glat)
    }

    pub(super) fn is_angle(self) -> bool {
        self.is_celestial() || matches!(self, Self::Latitude | Self::Longitude)
    }

    /// What a value in the file's `unit` is divided by, to give km or degrees.
    pub(super) fn divisor(self, unit: &str) -> f64 {
        match (self, key(unit).as_str()) {
            (Self::Depth, "m" | "meter" | "meters" | "metre" | "metres") => 1000.0,
            (Self::Ra, "h" | "hr" | "hrs" | "hour" | "hours") => 1.0 / 15.0,
            (_, "rad" | "radian" | "radians") if self.is_angle() => 1f64.to_radians(),
            (_, "arcmin") if self.is_angle() => 60.0,
            (_, "arcsec") if self.is_angle() => 3600.0,
            (_, "mas") if self.is_angle() => 3.6e6,
            _ => 1.0,
        }
    }

    /// How usual this name is for the role: 0 for the role's own, none for a stranger.
    pub(super) fn rank(self, name: &str) -> Option<usize> {
        if self == Self::Counts {
            return None;
        }
        let position = |key: String| self.keys().split(' ').position(|known| known == key);
        position(key(name)).or_else(|| position(key(split_unit(name).0)))
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.keys().split(' ').next().unwrap_or_default())
    }
}

impl FromStr for Role {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let all = || {
            Self::ALL
                .into_iter()
                .chain(Self::TIME_PARTS)
                .chain([Self::End, Self::Exposure])
        };
        let role = all().find(|role| role.to_string().eq_ignore_ascii_case(name));
        role.ok_or_else(|| {
            let names = Vec::from_iter(all().map(|role| role.to_string()));
            format!("the roles are {}", names.join(", "))
        })
    }
}

/// A name without case, spaces and punctuation.
pub fn key(name: &str) -> String {
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Parts a name from its unit, as in `Time (s)`, `depth/km` or `time_mjd`.
pub fn split_unit(name: &str) -> (&str, Option<&str>) {
    if let Some((stem, unit)) = name.split_once(['(', '[']) {
        return (stem.trim(), Some(unit.trim_end_matches([')', ']']).trim()));
    }
    match name.rsplit_once(['_', '/', ' ', '-', '.']) {
        Some((stem, unit)) if is_unit(unit) => (stem.trim(), Some(unit)),
        Some((stem, unit)) if Role::Ra.divisor(unit) != 1.0 && Role::Ra.rank(stem).is_some() => {
            (stem.trim(), Some(unit))
        }
        _ => (name, None),
    }
}

/// Whether the text names a unit that catalogs use.
pub fn is_unit(text: &str) -> bool {
    const UNITS: &str = "s sec seconds ms us ns d day days mjd jd unix yr year years utc km m \
                         deg degree degrees rad radian radians ev kev mev gev tev eev ppb";
    UNITS.split(' ').any(|unit| unit.eq_ignore_ascii_case(text))
}

/// Whether a column's name is one that some role goes by.
pub fn is_known(name: &str) -> bool {
    Role::ALL.iter().any(|role| role.rank(name).is_some())
}

/// Whether a user who asks for `wanted`, a role or `pulsar`, means the column `name`.
pub fn is_synonym(wanted: &str, name: &str) -> bool {
    match wanted.parse::<Role>() {
        Ok(role) => role.rank(name).is_some(),
        Err(_) => wanted == "pulsar" && PULSAR_NAMES.split(' ').any(|known| known == key(name)),
    }
}
