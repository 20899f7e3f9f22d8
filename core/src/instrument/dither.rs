//! Undoes the rounding of a coarse clock.

use core::ops::Range;

use crate::Error;
use crate::error::rules;
use crate::numeric::random::{Purpose, Random};
use crate::numeric::special::{beta_p, gamma_q};

/// A tick at the edge of an observation is compared with up to this many beside it.
const NEIGHBOURS: f64 = 5.0;
/// It counts as partly observed if it has too few events at this level.
const LEVEL: f64 = 0.05;

/// Moves each event to a random time within its tick.
///
/// The events of a Poisson process are uniform within a tick, so this gives that process back
/// exactly, and tests keep their level. Structure finer than a tick stays lost.
///
/// ```
/// let mut times = [0.0, 0.0, 1.0, 3.0, 3.0];
/// let mut dither = evstat_core::instrument::Dither::new(1.0, 7)?;
/// assert_eq!(dither.spread(&mut times, Some(0.0), Some(4.5))?, 0.0..5.0);
/// assert_eq!(times.map(f64::floor), [0.0, 0.0, 1.0, 3.0, 3.0]);
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dither {
    step: f64,
    /// The mean number of events in a whole tick, if it is known.
    usual: Option<f64>,
    random: Random,
}

impl Dither {
    /// For a clock that ticks every `step`. A time stands for the tick that begins at it.
    pub fn new(step: f64, seed: u64) -> Result<Self, Error> {
        if !(step > 0.0 && step.is_finite()) {
            return Err(rules::DITHER_STEP);
        }
        let random = Random::new(seed, Purpose::Dither, 0);
        Ok(Self {
            step,
            usual: None,
            random,
        })
    }

    /// With the whole catalog's mean `rate`, against which the ticks of an observation are judged
    /// if it is so short that each lies at an edge.
    pub fn at_rate(self, rate: f64) -> Self {
        let usual = Some(rate * self.step).filter(|usual| usual.is_normal() && *usual > 0.0);
        Self { usual, ..self }
    }

    /// Dithers the sorted `times` of one unbroken observation, and returns the time that it covers.
    ///
    /// That is every tick from `start` to `end`, or from the first event's to the last one's. The
    /// observation may have begun or ended within a tick: if the first or last has significantly
    /// fewer events than its neighbours, it is shortened to match their rate.
    pub fn spread(
        &mut self,
        times: &mut [f64],
        start: Option<f64>,
        end: Option<f64>,
    ) -> Result<Range<f64>, Error> {
        let (Some(&first), Some(&last)) = (times.first(), times.last()) else {
            return Err(Error::TooFewEvents { needed: 1 });
        };
        if !(times.iter().chain(&start).chain(&end)).all(|time| time.is_finite()) {
            return Err(Error::NotFinite);
        }
        if !times.is_sorted() {
            return Err(Error::Unsorted);
        }
        let (before, after) = (first - start.unwrap_or(first), end.unwrap_or(last) - last);
        if before < 0.0 || after < 0.0 {
            return Err(Error::OutsideWindow);
        }
        // Counting from the nearest event follows a clock that drifts. The slack absorbs rounding.
        let step = self.step;
        let from = first - step * libm::floor(before / step + 1e-3);
        let to = last + step * libm::ceil(after / step - 1e-3).max(1.0);

        let neighbours = (libm::round((to - from) / step) - 2.0).min(NEIGHBOURS);
        let below = |limit: f64| times.partition_point(|&time| time < limit);
        let leading = |ticks: f64| below(from + (ticks - 0.5) * step);
        let trailing = |ticks: f64| times.len() - below(to - (ticks + 0.5) * step);
        let (in_first, in_last) = (leading(1.0), trailing(1.0));
        let share = |own: usize, total: usize| match self.usual {
            Some(usual) if neighbours < 1.0 => share_of_usual(own, usual),
            _ => observed_share(own, total, neighbours),
        };
        let first_share = share(in_first, leading(1.0 + neighbours));
        // A lone tick is shortened once.
        let last_share = match neighbours < 0.0 {
            true => 1.0,
            false => share(in_last, trailing(1.0 + neighbours)),
        };

        let covered = from + (1.0 - first_share) * step..to - (1.0 - last_share) * step;
        let first_of_last = times.len() - in_last;
        for (index, time) in times.iter_mut().enumerate() {
            let uniform = self.random.uniform();
            let phase = match (index < in_first, index >= first_of_last) {
                (true, _) => 1.0 - first_share * uniform,
                (_, true) => last_share * uniform,
                _ => uniform,
            };
            *time = (*time + phase * step)
                .min(covered.end.next_down())
                .max(covered.start);
        }
        times.sort_unstable_by(f64::total_cmp);
        Ok(covered)
    }
}

/// The share of a tick that was observed, from its `own` events and the `total` with its neighbours'.
fn observed_share(own: usize, total: usize, neighbours: f64) -> f64 {
    if neighbours < 1.0 || total <= own {
        return 1.0;
    }
    let (own, others) = (own as f64, (total - own) as f64);
    let binomial_tail = beta_p(others, own + 1.0, neighbours / (neighbours + 1.0));
    match binomial_tail < LEVEL {
        true => own * neighbours / others,
        false => 1.0,
    }
}

/// The same for a tick without neighbours, from the `usual` number of events in one.
fn share_of_usual(own: usize, usual: f64) -> f64 {
    let poisson_tail = gamma_q(own as f64 + 1.0, usual);
    match poisson_tail < LEVEL {
        true => own as f64 / usual,
        false => 1.0,
    }
}
