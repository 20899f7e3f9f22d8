//! Recognises dead time, double pulses and pauses in the waits between events.

use crate::error::rules;
use crate::numeric::scratch::Scratch;
use crate::numeric::special::{gamma_p, gamma_q};
use crate::{Error, Events};

/// The local p-value that a lack or an excess of short waits must reach. It is small, as every
/// length of wait is tried.
const SHORT_WAITS_LEVEL: f64 = 1e-5;
/// The chance that a source's own waits pass for a pause, or for a separate group of short ones.
const SOURCE_LEVEL: f64 = 1e-3;
/// A pause is judged against up to this many waits on each side.
const NEIGHBOURS: usize = 30;

/// The waits between events, in order of length.
#[derive(Clone, Copy, Debug)]
pub struct Waits<'a> {
    times: &'a [f64],
    sorted: &'a [f64],
    mean: f64,
    step: f64,
}

/// How many waits are shorter than some length.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShortWaits {
    /// That length.
    pub length: f64,
    /// Their number.
    pub observed: usize,
    /// Their mean number in a Poisson process of the same rate.
    pub expected: f64,
}

/// A wait far longer than the source's own.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pause {
    /// The live time of the event before it.
    pub start: f64,
    /// The live time of the event after it.
    pub end: f64,
    /// The mean of the waits that are no pauses.
    pub usual_wait: f64,
}

impl<'a> Waits<'a> {
    /// The scratch length that [`new`](Self::new) needs for this many events.
    pub const fn scratch_len(events: usize) -> usize {
        events
    }

    /// `step` is that of the clock, or 0 if the times are not rounded.
    pub fn new(events: Events<'a>, step: f64, scratch: &'a mut [f64]) -> Result<Self, Error> {
        events.require(2)?;
        if !(step >= 0.0 && step.is_finite()) {
            return Err(rules::WAITS_STEP);
        }
        let times = events.times();
        let mut scratch = Scratch::new(scratch, Self::scratch_len(times.len()))?;
        let sorted = scratch.take::<f64>(times.len() - 1)?;
        for (wait, pair) in sorted.iter_mut().zip(times.windows(2)) {
            *wait = (pair[1] - pair[0]).abs();
        }
        // Doubles without a sign have the order of their bits, which sort faster.
        sorted.sort_unstable_by_key(|wait| wait.to_bits());
        let mean = (times[times.len() - 1] - times[0]) / sorted.len() as f64;
        if mean <= 0.0 {
            return Err(Error::AllTimesEqual);
        }
        Ok(Self {
            times,
            sorted,
            mean,
            step,
        })
    }

    /// The mean number of waits below `length`, if they are exponential.
    fn expected_below(&self, length: f64) -> f64 {
        -libm::expm1(-length.max(0.0) / self.mean) * self.sorted.len() as f64
    }

    fn observed_up_to(&self, length: f64) -> usize {
        self.sorted.partition_point(|&wait| wait <= length)
    }

    /// The time for which the instrument is blind after each event.
    ///
    /// Next to no wait is shorter, and those just longer are as common as in a Poisson process. A
    /// regular source lacks short waits too, but its edge is soft. It takes 100 waits to tell.
    pub fn dead_time(&self) -> Option<ShortWaits> {
        const MOST_STRAYS: f64 = 0.02;
        if self.sorted.len() < 100 {
            return None;
        }
        let strays = (MOST_STRAYS * self.sorted.len() as f64) as usize;
        let candidates = (0..=strays).map(|observed| ShortWaits {
            length: self.sorted[observed],
            observed,
            expected: self.expected_below(self.sorted[observed] - 0.5 * self.step),
        });
        let lack =
            strongest(candidates.filter(|c| (c.observed as f64) < MOST_STRAYS * c.expected))?;
        if gamma_q(lack.observed as f64 + 1.0, lack.expected) > SHORT_WAITS_LEVEL {
            return None;
        }
        let mean_beyond = self.mean - lack.length;
        let width = lack.length.min(0.2 * mean_beyond).max(4.0 * self.step);
        let at_edge = (self.observed_up_to(lack.length + width) - lack.observed) as f64;
        let if_sharp = -libm::expm1(-width / mean_beyond) * self.sorted.len() as f64;
        // A period with some scatter has an edge too, but no exponential tail.
        let has_tail = self.sorted[self.sorted.len() * 99 / 100] > lack.length + 3.0 * mean_beyond;
        (mean_beyond > self.step && at_edge >= 0.7 * if_sharp && has_tail).then_some(lack)
    }

    /// An excess of very short waits that come singly, and beyond which there is no excess.
    ///
    /// Afterpulses and bouncing contacts do that. In a burst the short waits come in runs, and
    /// after an earthquake the excess goes on to longer ones.
    pub fn double_pulses(&self) -> Option<ShortWaits> {
        let candidates = (1..)
            .zip(self.sorted)
            .map(|(observed, &length)| ShortWaits {
                length,
                observed,
                expected: self.expected_below(length + 0.5 * self.step),
            });
        // Past this length a tenfold excess would need more waits than there are.
        let candidates = candidates.take_while(|c| c.length < 0.11 * self.mean);
        let is_excess = |c: &ShortWaits| c.expected > 0.0 && c.observed as f64 >= 10.0 * c.expected;
        let excess = strongest(candidates.filter(is_excess))?;
        let observed = excess.observed as f64;
        // Fewer cannot be told from the short end of a broad distribution.
        if excess.observed < 8 || gamma_p(observed, excess.expected) > SHORT_WAITS_LEVEL {
            return None;
        }
        let is_short = |pair: &[f64]| pair[1] - pair[0] <= excess.length;
        let in_runs = (self.times.windows(3))
            .filter(|three| is_short(&three[..2]) && is_short(&three[1..]))
            .count();
        let further = (20.0 * (excess.length + self.step)).min(0.5 * self.mean);
        // The second pulses are no events of the source, so its rate is that of the other waits.
        let others = &self.sorted[excess.observed..];
        let count = others.len() as f64;
        let mean = others.iter().sum::<f64>() / count - excess.length;
        let expected = -libm::expm1((excess.length - further) / mean) * count;
        let beyond = self.observed_up_to(further) as f64 - observed;
        let ends = beyond - expected <= (0.1 * observed).max(2.0 * libm::sqrt(expected.max(0.0)));

        // A clustered source has many short waits too, but their number grows as a power of the
        // length. Chernoff's bound on the binomial share of the shortest must rule that out.
        let (all, _, spread) = self.moments(self.sorted.iter().copied());
        let share = libm::pow(
            (excess.length + self.step) / further,
            gamma_shape(spread / all),
        );
        let term = |count: f64, share: f64| {
            count * libm::log(count.max(1.0) / (share * (observed + beyond)))
        };
        let is_apart = observed > share * (observed + beyond)
            && term(observed, share) + term(beyond, 1.0 - share) > -libm::log(SOURCE_LEVEL);
        (6 * in_runs <= excess.observed && ends && is_apart).then_some(excess)
    }

    /// The number and mean of some waits, and the sum of ln(mean / wait).
    fn moments(&self, waits: impl Iterator<Item = f64>) -> (f64, f64, f64) {
        // A tie has no logarithm.
        let floor = (0.5 * self.step).max(1e-6 * self.mean);
        let (count, sum, logs) = waits.fold((0.0, 0.0, 0.0), |(n, sum, logs), wait| {
            (n + 1.0, sum + wait, logs + libm::log(wait.max(floor)))
        });
        let mean = sum / count;
        (count, mean, count * libm::log(mean.max(floor)) - logs)
    }

    /// The silences that are likely pauses in observing, in time order.
    ///
    /// They stand apart from all other waits, and are too long for the rate on either side. So a
    /// lasting change of rate, or the lull before an aftershock sequence, is none.
    pub fn pauses(&self) -> impl Iterator<Item = Pause> + 'a {
        let count = self.sorted.len();
        let mut splits = (count - count / 5..count).filter(|&ordinary| {
            self.sorted[ordinary] >= 2.0 * self.sorted[ordinary - 1].max(self.step)
        });
        let found = splits.find_map(|ordinary| {
            let usual = self.sorted[..ordinary].iter().sum::<f64>() / ordinary as f64;
            let least = self.sorted[ordinary];
            let pauses = (0..count).filter(|&index| self.wait(index) >= least);
            let clear = pauses.filter(|&index| self.is_out_of_place(index, least, usual));
            (usual > 0.0 && 4 * clear.count() >= 3 * (count - ordinary)).then_some((least, usual))
        });
        let (least, usual_wait) = found.unwrap_or((f64::INFINITY, 0.0));
        let long = (self.times.windows(2)).filter(move |pair| pair[1] - pair[0] >= least);
        long.map(move |pair| Pause {
            start: pair[0],
            end: pair[1],
            usual_wait,
        })
    }

    /// The wait after this event.
    fn wait(&self, index: usize) -> f64 {
        self.times[index + 1] - self.times[index]
    }

    /// Whether a wait is too long for the slower of its two sides. Waits from `least` are pauses.
    fn is_out_of_place(&self, index: usize, least: f64, usual: f64) -> bool {
        let side = |indices: &mut dyn Iterator<Item = usize>| {
            let waits = indices.take(NEIGHBOURS).map(|index| self.wait(index));
            self.moments(waits.take_while(|&wait| wait < least))
        };
        let (before, mean_before, spread_before) = side(&mut (0..index).rev());
        let (after, mean_after, spread_after) = side(&mut (index + 1..self.sorted.len()));
        if before < 3.0 || after < 3.0 {
            return false;
        }
        let mean = usual.max(mean_before).max(mean_after);
        let m: f64 = before + after;
        // A clustered source has long silences of its own.
        let shape = gamma_shape((spread_before + spread_after) / m);
        // The tail of an exponential wait whose mean is estimated from m others is Lomax's law.
        // That of a gamma wait falls more slowly, by its shape.
        let tail = libm::pow(1.0 + self.wait(index) / (m * mean), -m * shape);
        tail * (self.sorted.len() as f64) < SOURCE_LEVEL
    }
}

/// The shape k of the gamma law that fits waits with this mean of ln(mean / wait), up to the 1 of a
/// Poisson process. It solves ln k - digamma(k) = `spread`, to second order in 1 / k.
fn gamma_shape(spread: f64) -> f64 {
    let spread = spread.max(0.5);
    ((1.0 + libm::sqrt(1.0 + 4.0 * spread / 3.0)) / (4.0 * spread)).min(1.0)
}

/// The count with the largest Poisson likelihood ratio.
fn strongest(candidates: impl Iterator<Item = ShortWaits>) -> Option<ShortWaits> {
    let scored = candidates.map(|count| {
        let observed = count.observed as f64;
        let ratio = observed * libm::log(observed.max(1.0) / count.expected);
        (ratio - (observed - count.expected), count)
    });
    Some(scored.max_by(|a, b| a.0.total_cmp(&b.0))?.1)
}
