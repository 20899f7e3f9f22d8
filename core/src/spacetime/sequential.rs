//! Stops a Monte Carlo test once its p-value is plainly large.

use crate::error::rules;
use crate::numeric::special::beta_quantile;
use crate::{Error, SimulatedP};

/// Besag and Clifford's (1991) sequential p-value: draw until a set number of hits, or
/// until the permutations run out. It is valid at every level.
///
/// Record the permutations in order. Those after the stop are ignored, so threads may
/// work ahead without changing the result.
///
/// ```
/// use evstat_core::spacetime::Sequential;
///
/// let mut test = Sequential::new(2, 999)?;
/// for hit in [false, true, false, false, true, true] {
///     test.record(hit);
/// }
/// assert!(test.is_done());
/// assert_eq!(test.p(), 0.4);
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequential {
    enough_hits: u64,
    most_permutations: u64,
    tally: SimulatedP,
}

impl Sequential {
    /// Stops at `enough_hits`, where the p-value's relative error is about one over their root.
    pub const fn new(enough_hits: u64, most_permutations: u64) -> Result<Self, Error> {
        if enough_hits == 0 {
            return Err(rules::ENOUGH_HITS);
        }
        Ok(Self {
            enough_hits,
            most_permutations,
            tally: SimulatedP::new(0, 0),
        })
    }

    /// Takes the next permutation: did it reach the observed statistic?
    pub fn record(&mut self, hit: bool) {
        if !self.is_done() {
            self.tally = self.tally + SimulatedP::of_one(hit);
        }
    }

    /// Whether no more permutations are needed.
    pub const fn is_done(&self) -> bool {
        self.has_enough_hits() || self.tally.replicates() >= self.most_permutations
    }

    /// The hits and permutations that counted.
    pub const fn tally(&self) -> SimulatedP {
        self.tally
    }

    /// Hits over permutations if the hits stopped the test, and else [`SimulatedP::p`].
    pub const fn p(&self) -> f64 {
        if self.has_enough_hits() {
            self.tally.hits() as f64 / self.tally.replicates() as f64
        } else {
            self.tally.p()
        }
    }

    /// The exact 95 % interval for the p-value that endless permutations would give.
    pub fn interval(&self) -> [f64; 2] {
        let [low, high] = self.tally.interval();
        let misses = self.tally.replicates() - self.tally.hits();
        if self.has_enough_hits() && misses > 0 {
            // The last draw had to be a hit, so the tail is negative binomial.
            let hits = self.tally.hits() as f64;
            return [low, beta_quantile(hits, misses as f64, 0.975)];
        }
        [low, high]
    }

    const fn has_enough_hits(&self) -> bool {
        self.tally.hits() >= self.enough_hits
    }
}
