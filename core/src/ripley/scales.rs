//! Close pairs at every scale: widths that double from the shortest waits up to a fifth of the
//! window.
//!
//! The window's ends are joined into a circle (the toroidal edge correction), on which the
//! moments of a count of pairs are known exactly. The widths depend only on the number of events
//! and the window's length, so the simulated p-value is exact.
//!
//! ```
//! use evstat_core::Events;
//! use evstat_core::ripley::scales::{self, Scales};
//!
//! let times = [10.0, 10.01, 35.0, 35.02, 50.0, 72.0, 72.015, 90.0];
//! let scales = Scales::new(Events::new(&times, 100.0)?)?;
//! let width = scales.clearest_width();
//! assert!(0.02 <= width && width < 0.025);
//! assert_eq!(scales.pairs_within(width)?.seen, 3);
//!
//! let mut tally = [0; scales::tally_len(8)];
//! let mut scratch = [0.0; scales::scratch_len(8)];
//! let global = scales.simulate(1, 0..999, &mut tally, &mut scratch)?;
//! assert!(global.p() < 0.01);
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod count;
mod score;
#[cfg(test)]
mod tests;

use core::ops::Range;

use super::envelope::{self, Band, Binning, Recorder};
use super::pairs::{self, Weights};
use crate::error::rules;
use crate::numeric::random::{Purpose, Random};
use crate::numeric::scratch::Scratch;
use crate::numeric::special::deviance;
use crate::numeric::vector::vectorised;
use crate::simulate::epochs::uniform_epochs;
use crate::{Error, Events, SimulatedP};
use count::{Counter, Ladder, MOST_WIDTHS};
use score::NullCount;

/// A width with this score stands out whatever the others show.
const CLEAR_SCORE: f64 = 4.0;

/// The search for the clearest width takes this many steps to a doubling.
const FINE_STEPS: i32 = 8;

/// The scratch length for [`Scales::simulate`].
pub const fn scratch_len(events: usize) -> usize {
    let ladder = Ladder::new(events);
    Counter::scratch_len(ladder)
        .saturating_add(events)
        .saturating_add(Recorder::scratch_len(ladder.len()))
}

/// The tally length for [`Scales::simulate`].
pub const fn tally_len(events: usize) -> usize {
    envelope::tally_len(Ladder::new(events).len())
}

/// Moves each time at random within a clock's `step`, around the circle, and sorts them again.
///
/// The shortest widths are far below the mean wait, so they would see even a fine clock's
/// rounding as clustering. Uniform times stay uniform.
pub fn dither(times: &mut [f64], duration: f64, step: f64, seed: u64) -> Result<(), Error> {
    Events::new(times, duration)?;
    if !(0.0..f64::INFINITY).contains(&step) {
        return Err(rules::SCALES_STEP);
    }
    let step = step.min(duration);
    let mut random = Random::new(seed, Purpose::Scales, 0);
    for time in times.iter_mut() {
        let moved = *time + step * (random.uniform() - 0.5);
        *time = (moved - duration * libm::floor(moved / duration)).clamp(0.0, duration);
    }
    times.sort_unstable_by(f64::total_cmp);
    Ok(())
}

/// The count of pairs on the circle at one width.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scale {
    /// The largest separation that makes a pair. Where it exceeds about the mean wait, times
    /// are first rounded down to 2/7 of it.
    pub width: f64,
    /// The count over its mean under a steady rate.
    pub ratio: f64,
    /// How unusual the count is, in about the standard deviations of a normal law. Unlike z, it
    /// keeps that meaning where far less than one pair is expected.
    pub score: f64,
}

/// The pairs of events within some width of each other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pairs {
    /// Each pair counts once, and none spans the window's ends.
    pub seen: u64,
    /// The mean of that number under a steady rate.
    pub expected: f64,
}

/// The close pairs of some events at every scale.
#[derive(Clone, Debug)]
pub struct Scales<'a> {
    events: Events<'a>,
    ladder: Ladder,
    counts: [i64; MOST_WIDTHS],
}

impl<'a> Scales<'a> {
    /// Counts the pairs, in one pass for each width. Needs two events at different times.
    pub fn new(events: Events<'a>) -> Result<Self, Error> {
        pairs::check(events)?;
        let ladder = Ladder::new(events.len());
        let mut counts = [0; MOST_WIDTHS];
        for (index, count) in counts[..ladder.len()].iter_mut().enumerate() {
            *count = ladder.count(events, index);
        }
        Ok(Self {
            events,
            ladder,
            counts,
        })
    }

    /// Every width, from the shortest up.
    pub fn points(&self) -> impl ExactSizeIterator<Item = Scale> {
        (0..self.ladder.len()).map(|index| {
            let (null, count) = (self.null(index), self.counts[index] as f64);
            Scale {
                width: self.ladder.share(index) * self.events.duration(),
                ratio: count / null.mean,
                score: null.score(count),
            }
        })
    }

    /// The statistic of the global test.
    pub fn largest_score(&self) -> f64 {
        self.points()
            .fold(f64::NEG_INFINITY, |largest, point| largest.max(point.score))
    }

    /// The width that best describes the excess of pairs: about the length of a cluster.
    ///
    /// It maximises the Poisson likelihood ratio of a raised density of pairs up to the width.
    /// The score would not do: it is about level over all widths inside a rich cluster.
    pub fn clearest_width(&self) -> f64 {
        let duration = self.events.duration();
        let evidence = |share: f64, count: i64| {
            let (count, mean) = (count as f64, 2.0 * share * self.all_pairs());
            let ln_ratio = if count > 0.0 {
                deviance(count, mean)
            } else {
                mean
            };
            (share, libm::copysign(ln_ratio, count - mean))
        };
        let best = |a: (f64, f64), b: (f64, f64)| if b.1 > a.1 { b } else { a };
        let none = (self.ladder.share(0), f64::NEG_INFINITY);

        let least_score = self.largest_score().min(CLEAR_SCORE);
        let (coarse, _) = (self.points().enumerate())
            .filter(|(_, point)| point.score >= least_score)
            .map(|(index, _)| evidence(self.ladder.share(index), self.counts[index]))
            .fold(none, best);
        let (fine, _) = (1 - FINE_STEPS..FINE_STEPS)
            .map(|step| coarse * libm::exp2(f64::from(step) / f64::from(FINE_STEPS)))
            .map(|share| evidence(share, count::on_circle(self.events, share * duration)))
            .fold(none, best);
        fine * duration
    }

    /// The pairs at most `width` apart: the size of the effect.
    pub fn pairs_within(&self, width: f64) -> Result<Pairs, Error> {
        if width.is_nan() || width < 0.0 {
            return Err(rules::PAIR_WIDTH);
        }
        let (times, duration) = (self.events.times(), self.events.duration());
        let share = (width / duration).min(1.0);
        Ok(Pairs {
            seen: pairs::within(times, duration, width, Weights::Plain) as u64 / 2,
            expected: self.all_pairs() * share * (2.0 - share),
        })
    }

    /// Simulates catalogs with as many events at uniform times, and counts those that reach the
    /// [`largest_score`](Self::largest_score) at any width: the global p-value.
    ///
    /// It also adds each catalog to `tally`, which starts as zeros and gives the
    /// [`band`](Self::band). Tallies of separate ranges add up item by item.
    pub fn simulate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        tally: &mut [u32],
        scratch: &mut [f64],
    ) -> Result<SimulatedP, Error> {
        let (events, widths) = (self.events.len(), self.ladder.len());
        let mut scratch = Scratch::new(scratch, scratch_len(events))?;
        let epochs = scratch.take::<f64>(events)?;
        let mut counter = Counter::new(self.ladder, &mut scratch)?;
        let mut recorder = Recorder::new(widths, |i| self.binning(i), tally, &mut scratch)?;
        let largest = self.largest_score();
        for (index, threshold) in recorder.thresholds.iter_mut().enumerate() {
            *threshold = self.null(index).least_count_with(largest);
        }
        let total = replicates.end.saturating_sub(replicates.start);
        vectorised(
            #[inline(always)]
            || {
                for replicate in replicates {
                    uniform_epochs(seed, replicate, 1.0, epochs);
                    recorder.add(&counter.count(epochs)[..widths]);
                }
            },
        );
        Ok(SimulatedP::new(recorder.hits, total))
    }

    /// The pointwise 2-sigma envelope of the score at one width, and the score of the mean count.
    pub fn band(&self, index: usize, tally: &[u32]) -> Result<Band, Error> {
        if index >= self.ladder.len() {
            return Err(rules::WIDTH_INDEX);
        }
        let band = self.binning(index).band(tally, index)?;
        Ok(band.map(|count| self.null(index).score(count)))
    }

    fn all_pairs(&self) -> f64 {
        let events = self.events.len() as f64;
        events * (events - 1.0) / 2.0
    }

    fn null(&self, index: usize) -> NullCount {
        NullCount::new(self.events.len(), self.ladder.share(index))
    }

    fn binning(&self, index: usize) -> Binning {
        let null = self.null(index);
        Binning::new(null.mean, libm::sqrt(null.variance))
    }
}

impl crate::Replicated for Scales<'_> {
    type Tally = SimulatedP;

    fn replicate_scratch_len(&self) -> usize {
        scratch_len(self.events.len())
    }

    fn histogram_len(&self) -> usize {
        tally_len(self.events.len())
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
        self.simulate(seed, replicates, histogram, scratch)
    }
}
