//! From samples to events: a high-pass filter, and the recursive STA/LTA of Withers et al. (1998).

mod high_pass;
#[cfg(test)]
mod tests;

use crate::Error;
use crate::error::{require, rules};
use high_pass::Butterworth;

/// Below this, no square or sum of the picker overflows.
const LARGEST_SAMPLE: f64 = 1e100;

/// A causal Butterworth high-pass filter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct HighPass {
    /// The corner frequency over the sampling rate.
    pub corner: f64,
    /// The number of poles, from 1 to 8.
    pub order: u8,
}

/// The settings of a [`Picker`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct PickerConfig {
    /// The samples of the short-term average.
    pub short: u32,
    /// The samples of the long-term average. Nothing is picked until so many have come.
    pub long: u32,
    /// The ratio of the averages at which a pick begins.
    pub on: f64,
    /// The ratio below which it ends.
    pub off: f64,
    /// The filter before the averages. The default is none.
    pub high_pass: Option<HighPass>,
    /// Whether the first sample is subtracted from all. A converter's offset otherwise rings
    /// through the filter as a step, and deafens the picker for several long windows. It is off by
    /// default, as ObsPy has no such thing.
    pub remove_offset: bool,
}

impl PickerConfig {
    /// Averages over `short` and `long` samples, and a pick from the ratio `on` down to `off`.
    pub const fn new(short: u32, long: u32, on: f64, off: f64) -> Self {
        Self {
            short,
            long,
            on,
            off,
            high_pass: None,
            remove_offset: false,
        }
    }

    /// Filters the samples first. `corner` and `sampling_rate` have one unit, such as hertz.
    #[must_use]
    pub const fn high_pass(self, corner: f64, sampling_rate: f64, order: u8) -> Self {
        let corner = corner / sampling_rate;
        Self {
            high_pass: Some(HighPass { corner, order }),
            ..self
        }
    }

    /// Sets whether the first sample is subtracted from all.
    #[must_use]
    pub const fn remove_offset(self, remove_offset: bool) -> Self {
        Self {
            remove_offset,
            ..self
        }
    }

    /// Refuses a setting that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        require(0 < self.short && self.short < self.long, rules::AVERAGES)?;
        require(0.0 < self.off && self.off <= self.on, rules::OFF_RATIO)?;
        let greatest = f64::from(self.long) / f64::from(self.short);
        require(self.on < greatest, rules::ON_RATIO)?;
        if let Some(HighPass { corner, order }) = self.high_pass {
            require((1e-6..0.5).contains(&corner), rules::CORNER)?;
            require((1..=high_pass::MAX_ORDER).contains(&order), rules::ORDER)?;
        }
        Ok(())
    }
}

/// An edge of a pick, with its tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Pick {
    /// The ratio has reached `on` with this sample. This is the event to give a detector.
    On(u64),
    /// The ratio has fallen below `off`. The tick is that of the sample before, the pick's last.
    Off(u64),
}

/// Turns evenly spaced samples into events, in fixed memory.
///
/// Its picks are those of ObsPy's `highpass`, `recursive_sta_lta` and `trigger_onset`.
///
/// ```
/// use evstat_core::stream::{Pick, Picker, PickerConfig};
///
/// // At 100 Hz: averages over 0.5 s and 10 s, above 1 Hz.
/// let mut picker = Picker::new(PickerConfig::new(50, 1000, 3.5, 1.0).high_pass(1.0, 100.0, 4))?;
/// let mut picks = Vec::new();
/// for tick in 0..4000 {
///     let amplitude = if (3000..3100).contains(&tick) { 40.0 } else { 1.0 };
///     let sample = if tick % 2 == 0 { amplitude } else { -amplitude };
///     picks.extend(picker.sample(tick, sample)?);
/// }
/// assert!(matches!(picks[..], [Pick::On(3000), Pick::Off(3100..3300)]));
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Picker {
    config: PickerConfig,
    filter: Butterworth,
    offset: f64,
    short: Average,
    long: Average,
    samples: u64,
    last_tick: u64,
    picking: bool,
}

/// An exponential moving average.
#[derive(Clone, Debug)]
struct Average {
    weight: f64,
    value: f64,
}

impl Average {
    fn over(samples: u32) -> Self {
        Self {
            weight: 1.0 / f64::from(samples),
            value: 0.0,
        }
    }

    fn add(&mut self, energy: f64) {
        self.value = self.weight * energy + (1.0 - self.weight) * self.value;
    }
}

impl Picker {
    /// A picker that has seen nothing yet.
    pub fn new(config: PickerConfig) -> Result<Self, Error> {
        config.check()?;
        Ok(Self {
            config,
            filter: config.high_pass.map(Butterworth::new).unwrap_or_default(),
            offset: 0.0,
            short: Average::over(config.short),
            long: Average::over(config.long),
            samples: 0,
            last_tick: 0,
            picking: false,
        })
    }

    /// Takes the next sample. The tick only labels it, so the clock may be set at any time.
    /// A sample that is refused changes nothing.
    pub fn sample(&mut self, tick: u64, value: f64) -> Result<Option<Pick>, Error> {
        require(value.is_finite(), Error::NotFinite)?;
        require(value.abs() <= LARGEST_SAMPLE, rules::SAMPLE)?;
        if self.samples == 0 && self.config.remove_offset {
            self.offset = value;
        }
        let filtered = self.filter.apply(value - self.offset);
        // As in ObsPy, the averages begin with the second sample.
        if self.samples > 0 {
            self.short.add(filtered * filtered);
            self.long.add(filtered * filtered);
        }
        self.samples = self.samples.saturating_add(1);
        let previous = core::mem::replace(&mut self.last_tick, tick);
        let (level, edge) = match self.picking {
            true => (self.config.off, Pick::Off(previous)),
            false => (self.config.on, Pick::On(tick)),
        };
        let picking = self.ratio() >= level;
        let was_picking = core::mem::replace(&mut self.picking, picking);
        Ok((picking != was_picking).then_some(edge))
    }

    /// The short-term over the long-term average of the squared samples. It is zero for the first
    /// `long` samples, and without a signal.
    pub fn ratio(&self) -> f64 {
        if self.samples <= self.config.long.into() || self.long.value < f64::MIN_POSITIVE {
            return 0.0;
        }
        self.short.value / self.long.value
    }

    /// Whether a pick has begun and not ended. No other can begin meanwhile.
    pub const fn is_picking(&self) -> bool {
        self.picking
    }
}
