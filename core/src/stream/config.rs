//! The settings of a detector.

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::error::rules;

/// What the present rate is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Baseline {
    /// The rate since the last alarm, learned from the events.
    Unknown,
    /// A rate that the caller knows, and may update with
    /// [`set_rate`](super::Detector::set_rate).
    ///
    /// After an alarm the detector learns the new rate, as with `Unknown`, so that
    /// one change gives one alarm. It goes back to the known rate when the events
    /// agree with it again, or at the next `set_rate`.
    Known {
        /// Events a tick, from 1e-20 to 1e9.
        rate: f64,
    },
    /// The recent rate, so that a slow drift raises no alarm.
    Tracking {
        /// The detector looks back over half to all of this many live ticks.
        memory: u64,
    },
}

/// The way in which a rate changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Direction {
    /// A rise.
    Up,
    /// A fall.
    Down,
    /// Either. An alarm never has this direction.
    Both,
}

/// How much evidence raises an alarm.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Threshold {
    /// The mean number of live ticks between alarms while the rate is steady.
    FalseAlarmEvery(u64),
    /// The natural logarithm of the likelihood ratio.
    Raw(f64),
}

/// The settings of a [`Detector`](super::Detector).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Config {
    /// What the present rate is compared with. The default is `Unknown`.
    pub baseline: Baseline,
    /// Which changes raise an alarm. The default is `Both`.
    pub direction: Direction,
    /// How much evidence raises an alarm.
    pub threshold: Threshold,
    /// The step of the clock that stamps the events, in ticks. No stretch counts
    /// as shorter, so events that share a tick are no burst. The default is 1.
    pub resolution: u64,
    /// Whether cheap bounds may skip exact work. It never changes an alarm, and is
    /// on by default.
    pub screening: bool,
}

impl Config {
    /// The defaults, with this threshold.
    pub const fn new(threshold: Threshold) -> Self {
        Self {
            baseline: Baseline::Unknown,
            direction: Direction::Both,
            threshold,
            resolution: 1,
            screening: true,
        }
    }

    /// Sets what the present rate is compared with.
    #[must_use]
    pub const fn baseline(self, baseline: Baseline) -> Self {
        Self { baseline, ..self }
    }

    /// Sets which changes raise an alarm.
    #[must_use]
    pub const fn direction(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    /// Sets the step of the clock, in ticks.
    #[must_use]
    pub const fn resolution(self, resolution: u64) -> Self {
        Self { resolution, ..self }
    }

    /// Turns the screening on or off.
    #[must_use]
    pub const fn screening(self, screening: bool) -> Self {
        Self { screening, ..self }
    }

    /// Refuses a setting that is out of range.
    pub const fn check(&self) -> Result<(), Error> {
        let broken_rule = match (self.baseline, self.threshold) {
            _ if self.resolution == 0 => rules::RESOLUTION,
            (Baseline::Known { rate }, _) if !(rate >= 1e-20 && rate <= 1e9) => rules::KNOWN_RATE,
            (Baseline::Tracking { memory }, _) if memory / 2 < self.resolution => rules::MEMORY,
            (_, Threshold::FalseAlarmEvery(0)) => rules::FALSE_ALARM_INTERVAL,
            (_, Threshold::Raw(level)) if !(level > 0.0 && level.is_finite()) => {
                rules::RAW_THRESHOLD
            }
            _ => return Ok(()),
        };
        Err(broken_rule)
    }
}
