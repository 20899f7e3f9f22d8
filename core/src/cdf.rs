//! The distributions of waiting times and of the separations of all pairs, beside those of a
//! steady rate (Carlin, Melatos & Vukcevic 2019, figures 1 and 2).
//!
//! ```
//! use evstat_core::Events;
//! use evstat_core::cdf::{self, Cdf, Separations};
//!
//! let events = Events::new(&[40.0, 41.0, 42.0, 43.0, 44.0], 100.0)?;
//! let cdf = Cdf::new(events, Separations::AllPairs, 10)?;
//! let mut tally = [0; cdf::tally_len(10)];
//! let mut scratch = [0.0; cdf::scratch_len(5, Separations::AllPairs, 10)];
//! cdf.simulate(1, 0..999, &mut tally, &mut scratch)?;
//! let first = cdf.point(0)?;
//! assert_eq!((first.separation, first.share), (10.0, 1.0));
//! assert!(first.share > cdf.band(0, &tally)?.high);
//! # Ok::<(), evstat_core::Error>(())
//! ```

#[cfg(test)]
mod tests;

use core::ops::Range;

use crate::error::rules;
use crate::numeric::scratch::Scratch;
use crate::numeric::vector::vectorised;
use crate::ripley::Band;
use crate::ripley::envelope::{self, Binning, Recorder};
use crate::ripley::pairs::{self, EvenPairs, Weights};
use crate::simulate::epochs::uniform_epochs;
use crate::{Error, Events};

/// The waiting-time grid spans this many mean waits; a steady rate exceeds it once in 400.
const MEAN_WAITS: f64 = 6.0;

/// Which separations between events a CDF describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Separations {
    /// From each event to the next, up to six times the mean of a steady rate.
    WaitingTimes,
    /// Between every two events, up to the whole window, without edge correction.
    AllPairs,
}

/// One point of an observed CDF.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// A separation in time.
    pub separation: f64,
    /// The share of the separations that are no longer.
    pub share: f64,
}

/// The scratch length for [`Cdf::simulate`].
pub const fn scratch_len(events: usize, separations: Separations, points: usize) -> usize {
    let pairs = match separations {
        Separations::WaitingTimes => points,
        Separations::AllPairs => EvenPairs::scratch_len(events, points, points),
    };
    pairs
        .saturating_add(events)
        .saturating_add(Recorder::scratch_len(points))
}

/// The tally length for [`Cdf::simulate`].
pub const fn tally_len(points: usize) -> usize {
    envelope::tally_len(points)
}

/// An empirical CDF on an even grid. The observed values need no scratch.
#[derive(Clone, Copy, Debug)]
pub struct Cdf<'a> {
    events: Events<'a>,
    separations: Separations,
    points: usize,
}

impl<'a> Cdf<'a> {
    /// Needs two events at different times, and from 1 to 1,000 points.
    pub fn new(events: Events<'a>, separations: Separations, points: usize) -> Result<Self, Error> {
        pairs::check(events)?;
        if !(1..=pairs::MOST_LAGS).contains(&points) {
            return Err(rules::CDF_POINTS);
        }
        Ok(Self {
            events,
            separations,
            points,
        })
    }

    /// The point with this index, in time proportional to the number of events.
    pub fn point(&self, index: usize) -> Result<Point, Error> {
        self.check_index(index)?;
        let (times, duration) = (self.events.times(), self.events.duration());
        let separation = pairs::even_lag(self.span() * duration, self.points, index);
        let count = match self.separations {
            Separations::WaitingTimes => vectorised(
                #[inline(always)]
                || {
                    let mut count = 0;
                    for (early, late) in times.iter().zip(&times[1..]) {
                        count += i64::from(late - early <= separation);
                    }
                    count
                },
            ),
            Separations::AllPairs => pairs::within(times, duration, separation, Weights::Plain),
        };
        Ok(Point {
            separation,
            share: count as f64 / self.total(),
        })
    }

    /// Simulates catalogs with as many events at uniform times and adds each to `tally`,
    /// which starts as zeros and gives the [`band`](Self::band). Tallies of separate ranges
    /// add up item by item, to at most `u32::MAX` replicates.
    pub fn simulate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        tally: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<(), Error> {
        let (events, points) = (self.events.len(), self.points);
        let mut scratch = Scratch::new(scratch, scratch_len(events, self.separations, points))?;
        let epochs = scratch.take::<f64>(events)?;
        let mut recorder = Recorder::new(points, |i| self.binning(i), tally, &mut scratch)?;
        if self.separations == Separations::AllPairs {
            let mut pairs = EvenPairs::new(events, points, points, &mut scratch)?;
            pairs.simulate(seed, replicates, Weights::Plain, epochs, &mut recorder);
            return Ok(());
        }
        let counts = scratch.take::<i64>(points)?;
        vectorised(
            #[inline(always)]
            || {
                for replicate in replicates {
                    uniform_epochs(seed, replicate, points as f64 / self.span(), epochs);
                    count_waits(epochs, counts);
                    recorder.add(counts);
                }
            },
        );
        Ok(())
    }

    /// The simulated mean and pointwise 2-sigma envelope of the share at one point.
    pub fn band(&self, index: usize, tally: &[u32]) -> Result<Band, Error> {
        self.check_index(index)?;
        let band = self.binning(index).band(tally, index)?;
        Ok(band.map(|count| (count / self.total()).min(1.0)))
    }

    /// The same from the `tally` of another CDF of this kind, with fewer events and so faster to
    /// simulate. Its band is scaled to this one's mean and deviation. Give it 1,000 events or more.
    pub fn band_like(&self, other: &Cdf<'_>, index: usize, tally: &[u32]) -> Result<Band, Error> {
        self.check_index(index)?;
        let [(mean, deviation), (other_mean, other_deviation)] = [self, other].map(|cdf| {
            let (mean, deviation) = cdf.moments(index);
            (mean / cdf.total(), deviation / cdf.total())
        });
        let scale = if other_deviation > 0.0 {
            deviation / other_deviation
        } else {
            0.0
        };
        let band = other.band(index, tally)?;
        Ok(band.map(|share| (mean + (share - other_mean) * scale).clamp(0.0, 1.0)))
    }

    fn check_index(&self, index: usize) -> Result<(), Error> {
        if index >= self.points {
            return Err(rules::CDF_INDEX);
        }
        Ok(())
    }

    /// The grid's length, as a share of the window.
    fn span(&self) -> f64 {
        match self.separations {
            Separations::WaitingTimes => (MEAN_WAITS / (self.events.len() + 1) as f64).min(1.0),
            Separations::AllPairs => 1.0,
        }
    }

    /// The number of waits, or of ordered pairs.
    fn total(&self) -> f64 {
        let events = self.events.len() as f64;
        match self.separations {
            Separations::WaitingTimes => events - 1.0,
            Separations::AllPairs => events * (events - 1.0),
        }
    }

    fn binning(&self, index: usize) -> Binning {
        let (mean, deviation) = self.moments(index);
        Binning::new(mean, deviation)
    }

    /// The mean of the count, and at least its standard deviation.
    fn moments(&self, index: usize) -> (f64, f64) {
        let x = pairs::even_lag(self.span(), self.points, index);
        let (events, total) = (self.events.len() as f64, self.total());
        match self.separations {
            Separations::WaitingTimes => {
                // Waits that share a window vary less than independent ones would.
                let share = -libm::expm1(events * libm::log1p(-x));
                (total * share, libm::sqrt(total * share * (1.0 - share)))
            }
            Separations::AllPairs => {
                // A U-statistic. `overlap` is the variance of the length of window within
                // x of a uniform event.
                let share = x * (2.0 - x);
                let near = x.min(1.0 - x);
                let overlap = near * near * near * (2.0 / 3.0 - near);
                let variance = 2.0 * share * (1.0 - share) + 4.0 * (events - 2.0) * overlap;
                (total * share, libm::sqrt(total * variance))
            }
        }
    }
}

/// Counts the waits below 1, 2, ... in the unit of the epochs.
#[inline(always)]
fn count_waits(epochs: &[f64], counts: &mut [i64]) {
    counts.fill(0);
    for pair in epochs.windows(2) {
        if let Some(count) = counts.get_mut((pair[1] - pair[0]) as u32 as usize) {
            *count += 1;
        }
    }
    let mut total = 0;
    for count in counts {
        total += *count;
        *count = total;
    }
}

impl crate::Replicated for Cdf<'_> {
    type Tally = crate::SimulatedP;

    fn replicate_scratch_len(&self) -> usize {
        scratch_len(self.events.len(), self.separations, self.points)
    }

    fn histogram_len(&self) -> usize {
        tally_len(self.points)
    }

    fn batch(&self) -> u64 {
        crate::replicated::batch_of(self.events.len(), 100_000)
    }

    fn replicate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        histogram: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<Self::Tally, Error> {
        // It has an envelope and no p-value, so its tally stays empty.
        self.simulate(seed, replicates, histogram, scratch)?;
        Ok(Self::Tally::default())
    }
}
