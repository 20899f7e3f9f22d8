//! A counted rate beside the binomial distribution that it should follow.

/// Each tail of the 95 % band.
pub const BAND_TAIL: f64 = 0.025;
/// A count this far into a tail fails. Among 500 tails, chance does that in one run of 100.
pub const FAILING_TAIL: f64 = 2e-5;

/// How a rate relates to its level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Promise {
    Exact,
    /// A discrete statistic or a bound may stay below.
    AtMost,
    /// An approximation, which is measured but cannot fail.
    None,
}

#[derive(Clone, Copy, Debug)]
pub struct Rate {
    pub hits: usize,
    pub trials: usize,
    pub level: f64,
    pub promise: Promise,
}

impl Rate {
    pub fn of(outcomes: impl Iterator<Item = bool>, level: f64, promise: Promise) -> Self {
        let count = |(hits, trials), hit| (hits + usize::from(hit), trials + 1);
        let (hits, trials) = outcomes.fold((0, 0), count);
        Self {
            hits,
            trials,
            level,
            promise,
        }
    }

    pub fn percent(&self) -> f64 {
        100.0 * self.hits as f64 / self.trials as f64
    }

    /// The least and the most hits that leave at most `tail` on either side.
    pub fn band(&self, tail: f64) -> [usize; 2] {
        let (trials, odds) = (self.trials as f64, self.level / (1.0 - self.level));
        let (mut ln_mass, mut below) = (trials * (1.0 - self.level).ln(), 0.0);
        let mut band = [0, 0];
        for hits in 0..self.trials {
            below += ln_mass.exp();
            band[0] += usize::from(below <= tail);
            band[1] += usize::from(below < 1.0 - tail);
            ln_mass += (odds * (trials - hits as f64) / (hits + 1) as f64).ln();
        }
        band
    }

    /// Whether the count is too high, or too low for an exact level.
    pub fn is_outside(&self, tail: f64) -> bool {
        let [least, most] = self.band(tail);
        self.hits > most || (self.promise == Promise::Exact && self.hits < least)
    }

    /// Whether a test rejects most catalogs that depart grossly. A level alone would pass a test
    /// that never rejects.
    pub fn has_power(&self) -> bool {
        2 * self.hits > self.trials
    }

    pub fn fails(&self) -> bool {
        self.promise != Promise::None && self.is_outside(FAILING_TAIL)
    }
}
