//! Lilliefors's test of whether the waiting times are exponential.

use core::array::from_fn;
use core::ops::Range;

use super::ks::distance;
use crate::numeric::elementary::ln;
use crate::numeric::random::{Purpose, Random, unit_interval};
use crate::numeric::scratch::Scratch;
use crate::numeric::vector::{LANES, vectorised};
use crate::{Error, Events, SimulatedP};

/// The Kolmogorov-Smirnov distance of the times between successive events from the
/// exponential distribution with their mean (Lilliefors 1969).
///
/// ```
/// use evstat_core::{Events, poisson::WaitingTimeTest};
///
/// let clockwork = Events::new(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0], 9.0)?;
/// let test = WaitingTimeTest::new(clockwork, &mut [0.0; WaitingTimeTest::scratch_len(8)])?;
/// assert!(test.simulate(1, 0..999).p() < 0.01);
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct WaitingTimeTest {
    waits: usize,
    statistic: f64,
}

impl WaitingTimeTest {
    /// The scratch length for [`new`](Self::new).
    pub const fn scratch_len(events: usize) -> usize {
        events.saturating_sub(1)
    }

    /// Measures the distance for three or more events, not all at one time.
    pub fn new(events: Events<'_>, scratch: &mut [f64]) -> Result<Self, Error> {
        events.require(3)?;
        let (times, len) = (events.times(), events.len() - 1);
        let span = times[len] - times[0];
        if span == 0.0 {
            return Err(Error::AllTimesEqual);
        }
        let waits = Scratch::new(scratch, len)?.take::<f64>(len)?;
        for (wait, pair) in waits.iter_mut().zip(times.windows(2)) {
            *wait = (pair[1] - pair[0]) / span * len as f64;
        }
        waits.sort_unstable_by(f64::total_cmp);
        let statistic = distance(waits.iter().map(|wait| -libm::expm1(-wait)));
        Ok(Self {
            waits: len,
            statistic,
        })
    }

    /// The distance.
    pub const fn statistic(&self) -> f64 {
        self.statistic
    }

    /// A test of at most so many waits that has the same p-value, and is faster to simulate.
    ///
    /// The distance times the root of the number of waits tends to a law of its own, and gets
    /// there sooner with a sixth of one over that root added. Keep 1,000 waits or more.
    pub fn with_at_most(self, waits: usize) -> Self {
        if !(2..self.waits).contains(&waits) {
            return self;
        }
        let [from, to] = [self.waits, waits].map(|count| libm::sqrt(count as f64));
        let scaled = self.statistic * from + 1.0 / (6.0 * from);
        let statistic = ((scaled - 1.0 / (6.0 * to)) / to).min(1.0);
        Self { waits, statistic }
    }

    /// Compares the data with sets of exponential waits, each with its own fitted mean.
    pub fn simulate(&self, seed: u64, replicates: Range<u64>) -> SimulatedP {
        let mut tally = SimulatedP::default();
        for first in replicates.clone().step_by(LANES) {
            let reached = vectorised(
                #[inline(always)]
                || self.simulate_lanes(seed, first),
            );
            for (_, hit) in (first..replicates.end).zip(reached) {
                tally = tally + SimulatedP::of_one(hit);
            }
        }
        tally
    }

    /// Whether each of the replicates from `first` on reaches the data's distance.
    ///
    /// Sorted exponentials are running sums of exponentials over the number still to come
    /// (Rényi 1953). Each is within the distance only for a range of fitted means, so one
    /// pass that narrows this range decides, and nothing is stored.
    #[inline(always)]
    fn simulate_lanes(&self, seed: u64, first: u64) -> [bool; LANES] {
        let mut streams: [Random; LANES] = from_fn(|lane| {
            Random::new(seed, Purpose::WaitingTimes, first.wrapping_add(lane as u64))
        });
        let (mut wait, mut total) = ([0.0; LANES], [0.0; LANES]);
        let (mut least_mean, mut most_mean) = ([0.0; LANES], [f64::INFINITY; LANES]);
        let mut bits = [[0; LANES]; BLOCK];
        let mut draws = [[0.0; LANES]; BLOCK];
        for start in (0..self.waits).step_by(BLOCK) {
            for (lane, stream) in streams.iter_mut().enumerate() {
                for row in &mut bits {
                    row[lane] = stream.bits();
                }
            }
            for (draw, &bits) in draws.as_flattened_mut().iter_mut().zip(bits.as_flattened()) {
                *draw = -ln(unit_interval(bits));
            }
            let [share, low, high] = self.rank_factors(start);
            for row in 0..BLOCK.min(self.waits - start) {
                for lane in 0..LANES {
                    total[lane] += draws[row][lane];
                    wait[lane] += draws[row][lane] * share[row];
                    // Plain comparisons vectorise better than `max` and `min`, which mind NaN.
                    let (least, most) = (wait[lane] * low[row], wait[lane] * high[row]);
                    least_mean[lane] = if least_mean[lane] > least {
                        least_mean[lane]
                    } else {
                        least
                    };
                    most_mean[lane] = if most_mean[lane] < most {
                        most_mean[lane]
                    } else {
                        most
                    };
                }
            }
        }
        from_fn(|lane| {
            let mean = total[lane] / self.waits as f64;
            mean <= least_mean[lane] || mean >= most_mean[lane]
        })
    }

    /// For each rank from `start` on: one over the waits still to come, and the factors that
    /// turn its wait into the least and the greatest mean that keep it within the distance.
    #[inline(always)]
    fn rank_factors(&self, start: usize) -> [[f64; BLOCK]; 3] {
        let (step, left) = (1.0 / self.waits as f64, (self.waits - start) as f64);
        // The margin makes a tie a hit in spite of rounding.
        let reach = self.statistic - 1e-12;
        let [mut share, mut low, mut high] = [[0.0; BLOCK]; 3];
        for row in 0..BLOCK {
            let to_come = left - f64::from(row as u8);
            let (least_survival, most_survival) =
                (to_come * step - reach, (to_come - 1.0) * step + reach);
            let (longest, shortest) = (-ln(least_survival), -ln(most_survival));
            share[row] = 1.0 / to_come;
            low[row] = if least_survival > 0.0 {
                1.0 / longest
            } else {
                0.0
            };
            high[row] = if most_survival < 1.0 {
                1.0 / shortest
            } else {
                f64::INFINITY
            };
        }
        [share, low, high]
    }
}

/// The number of ranks that are worked on together.
const BLOCK: usize = 12;

impl crate::Replicated for WaitingTimeTest {
    type Tally = SimulatedP;

    fn replicate_scratch_len(&self) -> usize {
        0
    }

    fn batch(&self) -> u64 {
        crate::replicated::batch_of(self.waits, 1_000_000).next_multiple_of(LANES as u64)
    }

    fn replicate(
        &self,
        seed: u64,
        replicates: Range<u64>,
        _: &mut [u32],
        _: &mut [f64],
    ) -> Result<Self::Tally, Error> {
        Ok(self.simulate(seed, replicates))
    }
}

#[cfg(test)]
mod tests {
    use std::{vec, vec::Vec};

    use super::*;

    /// The direct twin: build the replicate's waits, and measure them as data are measured.
    fn replicate(waits: usize, seed: u64, index: u64) -> WaitingTimeTest {
        let mut random = Random::new(seed, Purpose::WaitingTimes, index);
        let (mut wait, mut times) = (0.0, vec![0.0]);
        for rank in 0..waits {
            wait += random.exponential() / (waits - rank) as f64;
            times.push(times[rank] + wait);
        }
        let events = Events::new(&times, times[waits]).unwrap();
        WaitingTimeTest::new(events, &mut vec![0.0; waits]).unwrap()
    }

    #[test]
    fn each_replicate_is_judged_as_by_the_direct_method() {
        for waits in [2, 3, 12, 22, 25, 301] {
            let direct: Vec<_> = (0..203).map(|index| replicate(waits, 5, index)).collect();
            // Each of these ties with one replicate.
            for data in &direct[..20] {
                let hits = direct[3..]
                    .iter()
                    .filter(|each| each.statistic >= data.statistic)
                    .count();
                assert_eq!(data.simulate(5, 3..203), SimulatedP::new(hits as u64, 200));
            }
        }
    }

    #[test]
    fn fewer_waits_give_the_same_p() {
        // So few that the p-values would differ by six standard errors without the added term.
        let (waits, fewer, replicates) = (1_000, 30, 40_000);
        for scaled in [0.7, 1.1] {
            let statistic = scaled / libm::sqrt(waits as f64);
            let test = WaitingTimeTest { waits, statistic };
            let p = test.simulate(1, 0..replicates).p();
            let other = test.with_at_most(fewer).simulate(2, 0..replicates).p();
            let error = libm::sqrt(2.0 * p * (1.0 - p) / replicates as f64);
            assert!((p - other).abs() < 3.5 * error, "{p} and {other}");
        }
    }

    #[test]
    fn bad_input_is_refused() {
        let refusal = |times: &[f64]| {
            WaitingTimeTest::new(Events::new(times, 9.0).unwrap(), &mut [0.0; 2]).unwrap_err()
        };
        assert_eq!(refusal(&[1.0, 2.0]), Error::TooFewEvents { needed: 3 });
        assert_eq!(refusal(&[4.0; 3]), Error::AllTimesEqual);
        assert_eq!(
            refusal(&[1.0, 2.0, 3.0, 5.0]),
            Error::BufferTooShort { needed: 3 }
        );
    }
}
