//! What a column can mean, and the names that it goes by.

mod headings;

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use headings::DISQUALIFIERS;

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

    fn every() -> impl Iterator<Item = Self> {
        (Self::ALL.into_iter())
            .chain(Self::TIME_PARTS)
            .chain([Self::End, Self::Exposure])
    }

    /// The values that events have, in km or degrees.
    pub(super) fn plausible(self) -> Option<RangeInclusive<f64>> {
        Some(match self {
            Self::Latitude | Self::Dec | Self::Glat => -90.0..=90.0,
            Self::Longitude | Self::Ra | Self::Glon => -180.0..=360.0,
            Self::Depth => -10.0..=800.0,
            Self::Magnitude => -8.0..=10.0,
            _ => return None,
        })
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
        self.heading(name).map(|(_, rank)| rank)
    }

    /// How this name is known to the role, and its [`rank`](Self::rank).
    pub(super) fn heading(self, name: &str) -> Option<(Known, usize)> {
        Keys::of(name).heading(self)
    }

    /// Whether the name counts whatever stands under it.
    pub(super) fn is_usual(self, name: &str) -> bool {
        matches!(self.heading(name), Some((Known::Usual, _)))
    }

    /// Whether a word of the name is the role's, as in `BAT RA`, and none speaks against that.
    pub(super) fn is_mentioned_in(self, name: &str) -> bool {
        let words = words(split_unit(name).0);
        let is_own = |word: &String| word.len() > 1 && self.is_usual(word);
        words.iter().any(is_own) && !words.iter().any(|word| is_listed(DISQUALIFIERS, word))
    }
}

/// Added to the rank of a name that has a prefix or a suffix.
const QUALIFIED: usize = 1000;

/// The keys under which a column's name is looked up, in this order.
struct Keys {
    whole: String,
    without_unit: String,
    without_qualifiers: Option<String>,
}

impl Keys {
    fn of(name: &str) -> Self {
        let stem = split_unit(name).0;
        let words = words(stem);
        let bare = words.iter().filter(|word| !headings::is_qualifier(word));
        let bare: String = bare.map(String::as_str).collect();
        // Anything may follow the name of a count of days, as in `mjd_400`.
        let counted = words.iter().find(|word| is_listed("mjd jd", word));
        let counted = counted.filter(|_| !words.iter().any(|w| is_listed(DISQUALIFIERS, w)));
        Self {
            whole: key(name),
            without_unit: key(stem),
            without_qualifiers: (bare.len() > 1).then(|| counted.cloned().unwrap_or(bare)),
        }
    }

    fn heading(&self, role: Role) -> Option<(Known, usize)> {
        if role == Role::Counts {
            return None;
        }
        let find = |key: &str| headings::find(role, key);
        let qualified = || {
            if matches!(role, Role::Id | Role::Size | Role::Glon | Role::Glat) {
                return None;
            }
            let (known, rank) = find(self.without_qualifiers.as_ref()?)?;
            Some((known.max(Known::Rarer), QUALIFIED + rank))
        };
        (find(&self.whole).or_else(|| find(&self.without_unit))).or_else(qualified)
    }
}

/// The list in which a heading stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Known {
    Usual,
    /// Also a usual name with a prefix or a suffix.
    Rarer,
    Foreign,
}

/// Whether the key is one of these, which spaces part.
pub fn is_listed(keys: &str, key: &str) -> bool {
    keys.split_ascii_whitespace().any(|listed| listed == key)
}

/// The keys of the words in `lat_orig` or `StartYear`.
pub fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut follows_lower) = (String::new(), false);
    for letter in name.chars() {
        if follows_lower && letter.is_uppercase() {
            spaced.push(' ');
        }
        follows_lower = letter.is_lowercase();
        spaced.push(letter);
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(key).collect()
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            headings::of(*self)
                .usual
                .split(' ')
                .next()
                .unwrap_or_default(),
        )
    }
}

impl FromStr for Role {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let role = Self::every().find(|role| role.to_string().eq_ignore_ascii_case(name));
        role.ok_or_else(|| {
            let names = Vec::from_iter(Self::every().map(|role| role.to_string()));
            format!("the roles are {}", names.join(", "))
        })
    }
}

/// A name without case, accents, spaces and punctuation.
pub fn key(name: &str) -> String {
    name.chars()
        .flat_map(char::to_lowercase)
        .filter(|c| c.is_alphanumeric())
        .map(headings::folded)
        .collect()
}

/// Parts a name from its unit, as in `Time (s)`, `depth/km` or `time_mjd`.
pub fn split_unit(name: &str) -> (&str, Option<&str>) {
    // `rank` parts the stem in turn, so without a limit `h_h_h...` would exhaust the stack.
    let is_ra = |stem: &str| stem.len() <= 100 && Role::Ra.rank(stem).is_some();
    if let Some((stem, unit)) = name.split_once(['(', '[', '\u{ff08}']) {
        return (
            stem.trim(),
            Some(unit.trim_end_matches([')', ']', '\u{ff09}']).trim()),
        );
    }
    match name.rsplit_once(['_', '/', ' ', '-', '.']) {
        Some((stem, unit)) if is_unit(unit) => (stem.trim(), Some(unit)),
        Some((stem, unit)) if Role::Ra.divisor(unit) != 1.0 && is_ra(stem) => {
            (stem.trim(), Some(unit))
        }
        // After any other name, these mean a minimum or a horizontal.
        Some((stem, unit @ ("ks" | "min" | "h"))) if is_listed("time elapsed", &key(stem)) => {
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
    let keys = Keys::of(name);
    Role::ALL.iter().any(|&role| keys.heading(role).is_some())
}

/// Whether a user who asks for `wanted`, a role or `pulsar`, means the column `name`.
pub fn is_synonym(wanted: &str, name: &str) -> bool {
    match wanted.parse::<Role>() {
        Ok(role) => role.rank(name).is_some(),
        Err(_) => wanted == "pulsar" && PULSAR_NAMES.split(' ').any(|known| known == key(name)),
    }
}
