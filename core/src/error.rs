pub(crate) mod rules;

use core::fmt;

/// Why a method refused its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// A buffer is shorter than the method needs.
    BufferTooShort {
        /// The length that would serve.
        needed: usize,
    },
    /// A value is NaN or infinite.
    NotFinite,
    /// The times are not in rising order.
    Unsorted,
    /// The window ends at or before its start, or has no live time.
    EmptyWindow,
    /// The gaps overlap, are out of order or reach outside the window.
    BadGaps,
    /// An event lies outside the window.
    OutsideWindow,
    /// The method needs more events.
    TooFewEvents {
        /// The least number that would serve.
        needed: usize,
    },
    /// The method cannot take this many events.
    TooManyEvents {
        /// The most that it takes.
        limit: usize,
    },
    /// All events have the same time.
    AllTimesEqual,
    /// A latitude is past 90 degrees, or a longitude past 360.
    OffTheSphere,
    /// A setting is out of range. The text gives the range, and [`Error::field`] its name.
    BadSetting(&'static str),
    /// A tick is earlier than the one before it.
    TickRanBackward,
    /// A bin holds more than [`MAX_COUNT`](crate::stream::MAX_COUNT) events, or the
    /// stream more than 2^62.
    CountTooLarge,
    /// A checkpoint is damaged or cut short, or is none at all.
    CorruptCheckpoint,
    /// A checkpoint was written by a later version.
    NewerCheckpoint,
    /// An event comes from a declination that the instrument does not see.
    Unexposed {
        /// Its index, from 0.
        event: usize,
    },
    /// Every fitting event of a partition lies on a kernel's centre, so the posterior of
    /// the concentration is improper.
    Duplicate {
        /// The index of one of them, from 0.
        event: usize,
    },
    /// A channel's number is not below the number of channels.
    UnknownChannel {
        /// The number given.
        channel: usize,
        /// How many channels there are.
        channels: usize,
    },
    /// A fit found no maximum of its likelihood.
    NoConvergence,
}

impl Error {
    /// The name of the options' field, or of the argument, that a [`BadSetting`](Self::BadSetting)
    /// from this crate blames. Where two settings fail only together, it is one of them. Any
    /// other error gives `None`.
    ///
    /// ```
    /// let mut options = evstat_core::changes::Options::default();
    /// options.prior_shape = -1.0;
    /// assert_eq!(options.check().unwrap_err().field(), Some("prior_shape"));
    /// ```
    pub fn field(&self) -> Option<&'static str> {
        match self {
            Self::BadSetting(sentence) => rules::field_of(sentence),
            _ => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BufferTooShort { needed } => {
                write!(f, "a buffer is too short: it must hold {needed} items")
            }
            Self::NotFinite => f.write_str("a value is NaN or infinite"),
            Self::Unsorted => f.write_str("the times are out of order: sort them first"),
            Self::EmptyWindow => f.write_str("the window is empty: its end must follow its start"),
            Self::BadGaps => f.write_str("gaps must be in order, apart and inside the window"),
            Self::OutsideWindow => f.write_str("an event lies outside the window"),
            Self::TooFewEvents { needed } => write!(f, "it needs at least {needed} events"),
            Self::TooManyEvents { limit } => write!(f, "it takes at most {limit} events"),
            Self::AllTimesEqual => f.write_str("all events have the same time"),
            Self::OffTheSphere => {
                f.write_str("a latitude is past 90 degrees or a longitude past 360")
            }
            Self::BadSetting(rule) => f.write_str(rule),
            Self::TickRanBackward => f.write_str("the time is earlier than the one before it"),
            Self::CountTooLarge => {
                f.write_str("the count is too large: a bin holds at most 2^36 events")
            }
            Self::CorruptCheckpoint => f.write_str("the checkpoint is damaged or cut short"),
            Self::NewerCheckpoint => {
                f.write_str("the checkpoint is from a later version: upgrade to read it")
            }
            Self::NoConvergence => f.write_str("the fit did not converge"),
            Self::Unexposed { event } => write!(
                f,
                "event {} lies where the exposure is zero: check the exposure and the coordinates",
                event.saturating_add(1)
            ),
            Self::UnknownChannel { channel, channels } => write!(
                f,
                "there is no channel {channel}: the channels are 0 to {}",
                channels.saturating_sub(1)
            ),
            Self::Duplicate { event } => write!(
                f,
                "event {} and all others that fit the concentration repeat the direction of a \
                 kernel, so its posterior is improper: remove the duplicates",
                event.saturating_add(1)
            ),
        }
    }
}

impl core::error::Error for Error {}

/// Refuses a setting that breaks one of the [`rules`].
pub(crate) fn require(holds: bool, rule: Error) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(rule) }
}
