//! The settings of a detector.

mod encoding;

use serde::{Deserialize, Serialize};

use super::float::within;
use super::path::Side;
use crate::Error;
use crate::error::rules;

/// The version of a detector's rules. Its checkpoints and frames carry it, so that a later
/// release recomputes them bit for bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Rules {
    /// Every alarm discards the baseline, and thresholds take every clock as fine.
    V1,
    /// The baseline survives a transient, and thresholds allow for bins and coarse clocks.
    V2,
}

/// What the present rate is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Baseline {
    /// The rate since the last lasting change, learned from the events.
    Unknown,
    /// A rate that the caller knows, and may update with
    /// [`set_rate`](super::Detector::set_rate).
    ///
    /// After a change the detector learns the new rate, as with `Unknown`, so that
    /// it gives one alarm. It goes back to the known rate when the events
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
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Direction {
    /// A rise.
    Up,
    /// A fall.
    Down,
    /// Either. An alarm never has this direction.
    Both,
}

impl Direction {
    pub(super) fn of(side: Side) -> Self {
        match side {
            Side::Rise => Self::Up,
            Side::Fall => Self::Down,
        }
    }
}

/// How much evidence raises an alarm.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Threshold {
    /// The mean number of live ticks between alarms while the rate is steady.
    FalseAlarmEvery(u64),
    /// The natural logarithm of the likelihood ratio.
    Raw(f64),
}

/// The settings of a [`Detector`](super::Detector).
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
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
    /// The default is the latest. The settings below need `V2`.
    pub rules: Rules,
    /// For so many ticks after each event that it counts, the detector ignores others, and takes
    /// the time as dead. That removes double edges, afterpulses and the sensor's own dead time.
    /// The default is 0.
    pub hold_off: u64,
    /// The variance of a count over its mean, which multiplies the threshold. The default is 1.
    pub dispersion: f64,
    /// A change by a smaller factor, up or down, raises no alarm. The default is 1.
    pub min_ratio: f64,
    /// No onset is sought further back than so many ticks, except that of a silence, and a level
    /// that lasts longer becomes the baseline. The default, 0, sets no limit.
    pub max_duration: u64,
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
            rules: Rules::V2,
            hold_off: 0,
            dispersion: 1.0,
            min_ratio: 1.0,
            max_duration: 0,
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

    /// Sets the version of the rules.
    #[must_use]
    pub const fn rules(self, rules: Rules) -> Self {
        Self { rules, ..self }
    }

    /// Sets the ticks after each event in which others are ignored.
    #[must_use]
    pub const fn hold_off(self, hold_off: u64) -> Self {
        Self { hold_off, ..self }
    }

    /// Sets the variance of a count over its mean.
    #[must_use]
    pub const fn dispersion(self, dispersion: f64) -> Self {
        Self { dispersion, ..self }
    }

    /// Sets the least factor of a change that raises an alarm.
    #[must_use]
    pub const fn min_ratio(self, min_ratio: f64) -> Self {
        Self { min_ratio, ..self }
    }

    /// Sets how many ticks back an onset is sought.
    #[must_use]
    pub const fn max_duration(self, max_duration: u64) -> Self {
        Self {
            max_duration,
            ..self
        }
    }

    const fn needs_second_rules(&self) -> bool {
        const ONE: u64 = 1f64.to_bits();
        self.hold_off > 0
            || self.max_duration > 0
            || self.dispersion.to_bits() != ONE
            || self.min_ratio.to_bits() != ONE
    }

    /// Refuses a setting that is out of range.
    pub const fn check(&self) -> Result<(), Error> {
        let broken_rule = match (self.baseline, self.threshold) {
            _ if self.resolution == 0 => rules::RESOLUTION,
            (Baseline::Known { rate }, _) if !is_rate(rate) => rules::KNOWN_RATE,
            (Baseline::Tracking { memory }, _) if memory / 2 < self.resolution => rules::MEMORY,
            (_, Threshold::FalseAlarmEvery(0)) => rules::FALSE_ALARM_INTERVAL,
            (_, Threshold::Raw(level)) if !within(level, f64::from_bits(1), f64::MAX) => {
                rules::RAW_THRESHOLD
            }
            _ if !within(self.dispersion, 0.01, 1e6) => rules::DISPERSION,
            _ if !within(self.min_ratio, 1.0, 1e6) => rules::MIN_RATIO,
            _ if 0 < self.max_duration && self.max_duration < self.resolution => {
                rules::MAX_DURATION
            }
            _ if 0 < self.hold_off && self.hold_off < self.resolution => rules::SHORT_HOLD_OFF,
            _ if matches!(self.rules, Rules::V1) && self.needs_second_rules() => rules::FIRST_RULES,
            _ => return Ok(()),
        };
        Err(broken_rule)
    }
}

/// Whether a known rate is in range.
pub(super) const fn is_rate(rate: f64) -> bool {
    within(rate, 1e-20, 1e9)
}
