use super::{CountTallies, KsTest};
use crate::Error;
use crate::error::rules;

/// The Kolmogorov-Smirnov test and the count tests, combined by Bonferroni's inequality.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether any of the tests has a p-value of at most `threshold`.
    pub reject: bool,
    /// The smallest p-value times the number of tests, at most 1.
    pub p: f64,
    /// The level divided by the number of tests.
    pub threshold: f64,
    /// How many tests took part: four, less those with no replicates.
    pub tests: usize,
}

impl Verdict {
    /// Rejects a Poisson process with a chance of at most `alpha` when it is true.
    pub fn new(ks: &KsTest, counts: &CountTallies, alpha: f64) -> Result<Self, Error> {
        if !(0.0 < alpha && alpha < 1.0) {
            return Err(rules::ALPHA);
        }
        let (mut tests, mut smallest) = (1, ks.p);
        for tally in [counts.multinomial, counts.conditional, counts.brown_zhao] {
            if tally.replicates() > 0 {
                tests += 1;
                smallest = smallest.min(tally.p());
            }
        }
        let threshold = alpha / tests as f64;
        Ok(Self {
            reject: smallest <= threshold,
            p: (smallest * tests as f64).min(1.0),
            threshold,
            tests,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SimulatedP;

    #[test]
    fn the_level_is_shared_among_the_tests_that_ran() {
        let ks = KsTest {
            statistic: 0.1,
            p: 0.5,
        };
        let mut counts = CountTallies {
            multinomial: SimulatedP::new(500, 999),
            conditional: SimulatedP::new(14, 999),
            brown_zhao: SimulatedP::new(30, 999),
        };
        let four = Verdict::new(&ks, &counts, 0.05).unwrap();
        assert_eq!((four.reject, four.p, four.threshold), (false, 0.06, 0.0125));
        counts.multinomial = SimulatedP::default();
        let three = Verdict::new(&ks, &counts, 0.05).unwrap();
        assert_eq!((three.reject, three.tests), (true, 3));
        for alpha in [0.0, 1.0, f64::NAN] {
            assert!(Verdict::new(&ks, &counts, alpha).is_err());
        }
    }
}
