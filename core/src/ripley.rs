//! Ripley's K function: are there more close pairs of events than a steady rate gives?
//!
//! Equation numbers are those of Carlin, Melatos & Vukcevic (2019), section 3.
//!
//! ```
//! use evstat_core::Events;
//! use evstat_core::ripley::{self, Ripley, Widths};
//!
//! let events = Events::new(&[40.0, 41.0, 42.0, 43.0, 44.0, 90.0], 100.0)?;
//! const WIDTHS: Widths = Widths::Even(5);
//! let ripley = Ripley::new(events, WIDTHS)?;
//! let shortest = ripley.point(0)?;
//! assert_eq!(shortest.width, 5.0);
//!
//! let mut tally = [0; ripley::tally_len(WIDTHS)];
//! let mut scratch = [0.0; ripley::scratch_len(6, WIDTHS)];
//! let global = ripley.simulate(ripley.largest_z(), 1, 0..999, &mut tally, &mut scratch)?;
//! assert!(global.p() < 0.01 && shortest.z > ripley.band(0, &tally)?.high);
//! # Ok::<(), evstat_core::Error>(())
//! ```

pub(crate) mod envelope;
pub(crate) mod pairs;
pub mod scales;
#[cfg(test)]
mod tests;

use core::ops::Range;

use crate::error::rules;
use crate::numeric::scratch::Scratch;
use crate::numeric::vector::vectorised;
use crate::simulate::epochs::uniform_epochs;
use crate::{Error, Events, SimulatedP};
pub use envelope::Band;
use envelope::{Binning, Recorder};
use pairs::{EvenPairs, Weights};

/// Even widths reach this fraction of the window.
const WINDOW_OVER_WIDEST: usize = 4;

/// A replicate this close to the observed z ties with it.
const TIE: f64 = 1e-9;

/// The widths at which K is evaluated.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Widths<'a> {
    /// From 1 to 1,000 evenly spaced widths, up to a quarter of the window. These simulate fastest.
    Even(usize),
    /// Rising widths, up to half the window.
    Listed(&'a [f64]),
}

impl Widths<'_> {
    /// How many widths there are.
    pub const fn count(&self) -> usize {
        match self {
            Self::Even(count) => *count,
            Self::Listed(widths) => widths.len(),
        }
    }
}

impl Default for Widths<'_> {
    fn default() -> Self {
        Self::Even(100)
    }
}

/// The observed K at one width.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The largest separation that makes a pair.
    pub width: f64,
    /// K with edge correction (equation 1). A steady rate gives twice the width on average.
    pub k: f64,
    /// K normalised to mean 0 and variance 1 under a steady rate (equation 6). Above a
    /// quarter of the window its variance is up to 1.3, which the simulations allow for.
    pub z: f64,
}

/// The scratch length for [`Ripley::simulate`].
pub const fn scratch_len(events: usize, widths: Widths) -> usize {
    let count = widths.count();
    let pairs = match widths {
        Widths::Even(_) => {
            EvenPairs::scratch_len(events, count.saturating_mul(WINDOW_OVER_WIDEST), count)
        }
        Widths::Listed(_) => count,
    };
    pairs
        .saturating_add(events)
        .saturating_add(Recorder::scratch_len(count))
}

/// The tally length for [`Ripley::simulate`].
pub const fn tally_len(widths: Widths) -> usize {
    envelope::tally_len(widths.count())
}

/// Ripley's K of some events at some widths. The observed values need no scratch.
#[derive(Clone, Copy, Debug)]
pub struct Ripley<'a> {
    events: Events<'a>,
    widths: Widths<'a>,
}

impl<'a> Ripley<'a> {
    /// Needs two events at different times. Widths above half the window are refused,
    /// because equations 4 and 5 fail there.
    pub fn new(events: Events<'a>, widths: Widths<'a>) -> Result<Self, Error> {
        pairs::check(events)?;
        let rule = match widths {
            Widths::Even(1..=pairs::MOST_LAGS) => None,
            Widths::Even(_) => Some(rules::EVEN_WIDTHS),
            Widths::Listed([]) => Some(rules::NO_WIDTHS),
            Widths::Listed(list) if !list.iter().all(|w| w / events.duration() >= 1e-200) => {
                Some(rules::WIDTH_TOO_SMALL)
            }
            Widths::Listed(list) if list.iter().any(|&w| w > events.duration() / 2.0) => {
                Some(rules::WIDTH_TOO_LARGE)
            }
            Widths::Listed(list) if !list.is_sorted_by(|a, b| a < b) => {
                Some(rules::WIDTHS_UNSORTED)
            }
            Widths::Listed(_) => None,
        };
        rule.map_or(Ok(Self { events, widths }), Err)
    }

    /// K at the width with this index, in time proportional to the number of events.
    pub fn point(&self, index: usize) -> Result<Point, Error> {
        self.check_index(index)?;
        let (width, duration) = (self.width(index), self.events.duration());
        let count = pairs::within(self.events.times(), duration, width, Weights::EdgeCorrected);
        Ok(Point {
            width,
            k: duration * (count as f64 / self.ordered_pairs()),
            z: self.moments(index).z(count as f64),
        })
    }

    /// The largest normalised K over all widths: the statistic of the global test.
    pub fn largest_z(&self) -> f64 {
        (0..self.widths.count())
            .filter_map(|index| self.point(index).ok())
            .fold(f64::NEG_INFINITY, |largest, point| largest.max(point.z))
    }

    /// Simulates catalogs with as many events at uniform times, and counts those whose
    /// normalised K reaches `largest_z` at any width: the global p-value.
    ///
    /// It also adds each catalog to `tally`, which starts as zeros and gives the
    /// [`band`](Self::band). Tallies of separate ranges add up item by item, to at most
    /// `u32::MAX` replicates.
    pub fn simulate(
        &self,
        largest_z: f64,
        seed: u64,
        replicates: Range<u64>,
        tally: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<SimulatedP, Error> {
        if !largest_z.is_finite() {
            return Err(Error::NotFinite);
        }
        let (events, widths) = (self.events.len(), self.widths.count());
        let mut scratch = Scratch::new(scratch, scratch_len(events, self.widths))?;
        let epochs = scratch.take::<f64>(events)?;
        let mut recorder = Recorder::new(widths, |i| self.binning(i), tally, &mut scratch)?;
        for (index, threshold) in recorder.thresholds.iter_mut().enumerate() {
            let moments = self.moments(index);
            let count = moments.mean + (largest_z - TIE) * moments.deviation;
            *threshold = libm::ceil(count * (1.0 - 4.0 * f64::EPSILON)) as i64;
        }
        let total = replicates.end.saturating_sub(replicates.start);
        let (duration, weights) = (self.events.duration(), Weights::EdgeCorrected);
        if let Widths::Listed(listed) = self.widths {
            let counts = scratch.take::<i64>(widths)?;
            vectorised(
                #[inline(always)]
                || {
                    for replicate in replicates {
                        uniform_epochs(seed, replicate, duration, epochs);
                        for (count, &width) in counts.iter_mut().zip(listed) {
                            *count = pairs::within(epochs, duration, width, weights);
                        }
                        recorder.add(counts);
                    }
                },
            );
        } else {
            let cells = widths * WINDOW_OVER_WIDEST;
            let mut pairs = EvenPairs::new(events, cells, widths, &mut scratch)?;
            pairs.simulate(seed, replicates, weights, epochs, &mut recorder);
        }
        Ok(SimulatedP::new(recorder.hits, total))
    }

    /// The simulated mean and pointwise 2-sigma envelope of the normalised K at one width.
    pub fn band(&self, index: usize, tally: &[u32]) -> Result<Band, Error> {
        self.check_index(index)?;
        let moments = self.moments(index);
        let band = self.binning(index).band(tally, index)?;
        Ok(band.map(|count| moments.z(count)))
    }

    fn check_index(&self, index: usize) -> Result<(), Error> {
        if index >= self.widths.count() {
            return Err(rules::WIDTH_INDEX);
        }
        Ok(())
    }

    fn width(&self, index: usize) -> f64 {
        match self.widths {
            Widths::Even(count) => {
                pairs::even_lag(self.events.duration(), count * WINDOW_OVER_WIDEST, index)
            }
            Widths::Listed(widths) => widths[index],
        }
    }

    fn ordered_pairs(&self) -> f64 {
        let events = self.events.len() as f64;
        events * (events - 1.0)
    }

    /// Equations 4 and 5, for the sum in equation 1.
    fn moments(&self, index: usize) -> Moments {
        let share = self.width(index) / self.events.duration();
        let others = self.events.len() as f64 - 2.0;
        let bracket = share * (1.0 - 1.25 * share + others * share * share / 6.0);
        Moments {
            mean: 2.0 * share * self.ordered_pairs(),
            deviation: libm::sqrt(4.0 * self.ordered_pairs() * bracket),
        }
    }

    fn binning(&self, index: usize) -> Binning {
        let moments = self.moments(index);
        Binning::new(moments.mean, moments.deviation)
    }
}

/// The mean and standard deviation of the weighted count of pairs under a steady rate.
struct Moments {
    mean: f64,
    deviation: f64,
}

impl Moments {
    fn z(&self, count: f64) -> f64 {
        (count - self.mean) / self.deviation
    }
}

impl Ripley<'_> {
    /// The global test of the observed curve's `largest_z`, for a driver of replicates.
    pub fn global_test(&self, largest_z: f64) -> impl crate::Replicated<Tally = SimulatedP> + Sync {
        GlobalTest(self, largest_z)
    }
}

struct GlobalTest<'a>(&'a Ripley<'a>, f64);

impl crate::Replicated for GlobalTest<'_> {
    type Tally = SimulatedP;

    fn replicate_scratch_len(&self) -> usize {
        scratch_len(self.0.events.len(), self.0.widths)
    }

    fn histogram_len(&self) -> usize {
        tally_len(self.0.widths)
    }

    fn batch(&self) -> u64 {
        crate::replicated::batch_of(self.0.events.len(), 100_000)
    }

    fn replicate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        histogram: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<Self::Tally, Error> {
        self.0
            .simulate(self.1, seed, replicates, histogram, scratch)
    }
}
