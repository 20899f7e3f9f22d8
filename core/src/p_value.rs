use crate::numeric::special::beta_quantile;

/// The tally of a Monte Carlo test. Tallies of separate ranges of replicates add up.
///
/// ```
/// use evstat_core::SimulatedP;
///
/// let tally = SimulatedP::new(1, 40) + SimulatedP::new(3, 59);
/// assert_eq!(tally.p(), 0.05);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SimulatedP {
    hits: u64,
    replicates: u64,
}

impl SimulatedP {
    /// A tally in which `hits` of `replicates` were at least as extreme as the data.
    pub const fn new(hits: u64, replicates: u64) -> Self {
        let hits = if hits < replicates { hits } else { replicates };
        Self { hits, replicates }
    }

    /// The tally of a single replicate.
    pub(crate) const fn of_one(is_hit: bool) -> Self {
        Self::new(is_hit as u64, 1)
    }

    /// Replicates at least as extreme as the data.
    pub const fn hits(&self) -> u64 {
        self.hits
    }

    /// All replicates.
    pub const fn replicates(&self) -> u64 {
        self.replicates
    }

    /// (1 + hits) / (1 + replicates), which is a valid p-value for any number of replicates.
    pub const fn p(&self) -> f64 {
        (1.0 + self.hits as f64) / (1.0 + self.replicates as f64)
    }

    /// The 95 % Clopper-Pearson interval for the p-value that endless replicates would give.
    pub fn interval(&self) -> [f64; 2] {
        const TAIL: f64 = 0.025;
        let (hits, misses) = (self.hits as f64, (self.replicates - self.hits) as f64);
        let mut interval = [0.0, 1.0];
        if hits > 0.0 {
            interval[0] = beta_quantile(hits, misses + 1.0, TAIL);
        }
        if misses > 0.0 {
            interval[1] = beta_quantile(hits + 1.0, misses, 1.0 - TAIL);
        }
        interval
    }
}

impl core::ops::Add for SimulatedP {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(
            self.hits.saturating_add(other.hits),
            self.replicates.saturating_add(other.replicates),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_agree_with_scipy() {
        for (hits, replicates, expected) in [
            (0, 1000, [0.0, 0.003682083896639526]),
            (7, 50, [0.05819170033997344, 0.26739600249700846]),
            (1234, 100000, [0.011664930789232418, 0.013043570201564955]),
            (20, 20, [0.8315665290169145, 1.0]),
        ] {
            let found = SimulatedP::new(hits, replicates).interval();
            assert!(
                (0..2).all(|end| (found[end] - expected[end]).abs() < 1e-10),
                "{found:?}"
            );
        }
        assert_eq!(SimulatedP::default().interval(), [0.0, 1.0]);
    }
}
