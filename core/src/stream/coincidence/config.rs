//! The layout of the channels, the rule of a coincidence, and its rate of accidentals.

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::error::rules;
use crate::stream::{Config, Direction, Threshold};

/// The settings of a [`Coincidence`](super::Coincidence). The channel of a detector and a band,
/// both from 0, is `detector * bands + band`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct CoincidenceConfig {
    /// The number of detectors, n, from 1 to 64.
    pub detectors: u8,
    /// The energy bands of each detector.
    pub bands: u16,
    /// How many detectors must agree, k.
    pub needed: u8,
    /// The most ticks from the first of their alarms to the last.
    pub within: u64,
    /// The ticks between the times at which an alarm can come: the width of a bin, or the step of
    /// the clock. It only enters the false-alarm interval. The default is 1.
    pub step: u64,
}

impl CoincidenceConfig {
    /// `needed` of the `detectors`, in any one of the `bands`, `within` so many ticks.
    pub const fn new(detectors: u8, bands: u16, needed: u8, within: u64) -> Self {
        Self {
            detectors,
            bands,
            needed,
            within,
            step: 1,
        }
    }

    /// Sets the width of a bin, or the step of the clock, in ticks.
    #[must_use]
    pub const fn step(self, step: u64) -> Self {
        Self { step, ..self }
    }

    /// The detectors times the bands.
    pub const fn channels(&self) -> usize {
        self.detectors as usize * self.bands as usize
    }

    /// Refuses a setting that is out of range.
    pub const fn check(&self) -> Result<(), Error> {
        if self.detectors == 0 || self.detectors > 64 {
            Err(rules::DETECTORS)
        } else if self.bands == 0 {
            Err(rules::BANDS)
        } else if self.needed == 0 || self.needed > self.detectors {
            Err(rules::NEEDED_DETECTORS)
        } else if self.step == 0 {
            Err(rules::COINCIDENCE_STEP)
        } else {
            Ok(())
        }
    }

    /// Refuses a channel that this layout does not have.
    pub(crate) const fn check_channel(&self, channel: usize) -> Result<(), Error> {
        let channels = self.channels();
        if channel >= channels {
            return Err(Error::UnknownChannel { channel, channels });
        }
        Ok(())
    }

    /// The ticks between false alarms of each channel that give one false trigger in `interval`,
    /// if the channels are independent and each watches in `direction`.
    ///
    /// Let a channel alarm one way with chance p a step, and the window hold m further steps. Then
    /// k given detectors coincide p^k ((m + 1)^k - m^k) times a step, which for a fine step is the
    /// textbook rate of accidentals, k r^k w^(k - 1). There are C(n, k) such sets in each band and
    /// direction. Their sum is an upper bound, and close while alarms are rare in a window.
    pub fn channel_interval(&self, interval: u64, direction: Direction) -> Result<u64, Error> {
        self.check()?;
        if interval == 0 {
            return Err(rules::FALSE_ALARM_INTERVAL);
        }
        if interval <= self.within {
            return Err(rules::WINDOW_BEYOND_INTERVAL);
        }
        let directions = if direction == Direction::Both {
            2.0
        } else {
            1.0
        };
        let sets = (0..self.needed).fold(directions * f64::from(self.bands), |sets, taken| {
            sets * f64::from(self.detectors - taken) / f64::from(taken + 1)
        });
        let (k, step) = (f64::from(self.needed), self.step as f64);
        let steps = self.within.checked_div(self.step).unwrap_or(0) as f64 + 1.0;
        // ((m + 1)^k - m^k) / (m + 1)^k as a geometric series, which does not cancel.
        let placings = (0..self.needed).fold(0.0, |sum, _| sum * (1.0 - 1.0 / steps) + 1.0 / steps);
        let windows = libm::exp(libm::log(sets * placings * interval as f64 / step) / k);
        Ok(((windows * steps * step / directions + 0.5) as u64).max(1))
    }

    /// The settings of each channel's detector, given `config` with the false-alarm interval of
    /// the coincidence. A raw threshold is kept as it is.
    pub fn channel_config(&self, mut config: Config) -> Result<Config, Error> {
        self.check()?;
        config.check()?;
        if let Threshold::FalseAlarmEvery(interval) = &mut config.threshold {
            let stepped = self.step(self.step.max(config.resolution));
            *interval = stepped.channel_interval(*interval, config.direction)?;
        }
        Ok(config)
    }
}
