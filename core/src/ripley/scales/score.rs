//! Puts counts of pairs at very different widths on one scale.

use crate::numeric::special::deviance;

/// The law of the number of close pairs among uniform times on a circle.
///
/// It is taken as a shifted and stretched Poisson law with the same first three cumulants. That
/// is the Poisson law itself where pairs are rare, and has the longer tail that triples give
/// where they are not. Only the test's power rests on this; its level is simulated.
pub struct NullCount {
    pub mean: f64,
    pub variance: f64,
    /// The pairs that one Poisson event stands for.
    stretch: f64,
    all_pairs: i64,
}

impl NullCount {
    /// For a width of this share of the circle, below a quarter.
    pub fn new(events: usize, share: f64) -> Self {
        let (n, close) = (events as f64, 2.0 * share);
        let all_pairs = n * (n - 1.0) / 2.0;
        let variance = all_pairs * close * (1.0 - close);
        // Any two pairs are independent, but three that form a triangle are not.
        let triangles = n * (n - 1.0) * (n - 2.0) * close * close * (0.75 - close);
        Self {
            mean: all_pairs * close,
            variance,
            stretch: 1.0 - 2.0 * close + triangles / variance,
            all_pairs: events as i64 * (events as i64 - 1) / 2,
        }
    }

    /// The signed root of twice the log likelihood ratio. It never falls as the count rises.
    pub fn score(&self, count: f64) -> f64 {
        let mean = self.variance / (self.stretch * self.stretch);
        let seen = mean + (count - self.mean) / self.stretch;
        let ln_ratio = if seen > 0.0 {
            deviance(seen, mean).max(0.0)
        } else {
            mean
        };
        libm::copysign(libm::sqrt(2.0 * ln_ratio), count - self.mean)
    }

    /// The least count that reaches `score`, or one more than all pairs if none does.
    pub fn least_count_with(&self, score: f64) -> i64 {
        let (mut low, mut high) = (0, self.all_pairs + 1);
        while low < high {
            let middle = low.midpoint(high);
            if self.score(middle as f64) >= score {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        low
    }
}
