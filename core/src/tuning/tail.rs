//! The dispersion setting that keeps the false-alarm rate of counts with a heavy tail.
//!
//! The detector takes a dispersion F as events that come F at a time. Counts of the same variance
//! can have a heavier tail than those, and alarms come from the tail.

use crate::numeric::special::deviance;
use crate::stream::{Direction, rises_over_falls};

/// Counts that scatter more, or less, than Poisson ones.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dispersion {
    /// The variance of a count over its mean.
    pub factor: f64,
    /// The chance of a factor this far from 1 for Poisson counts.
    pub p: f64,
    /// With the factor it picks a Poisson-Tweedie law: -1 for events that come a fixed number at
    /// a time, 0 for Neyman's type A, and the factor less 1 for the negative binomial.
    tail: f64,
}

impl Dispersion {
    /// From the second and third cumulants over the mean, and the error of the third.
    pub(super) fn new(factor: f64, third: f64, error: f64, p: f64) -> Self {
        let excess = factor - 1.0;
        let tail = (third - 3.0 * factor + 2.0 - excess * excess) / excess;
        // The usual law stands unless the log speaks against it.
        let is_other = (tail - excess).abs() > 2.0 * error / excess;
        Self {
            factor,
            p,
            tail: if is_other {
                tail.max(-excess.min(1.0))
            } else {
                excess
            },
        }
    }

    /// The value for [`Config::dispersion`](crate::stream::Config::dispersion), for a detector whose
    /// threshold over its dispersion is `threshold`, and which gets so many `events` in a bin or
    /// in a step of its clock.
    pub fn setting(&self, direction: Direction, threshold: f64, events: f64) -> f64 {
        if self.factor <= 1.0 {
            return self.factor;
        }
        let events = events.max(0.5);
        let rises = match direction {
            Direction::Up => 1.0,
            Direction::Down => 0.0,
            Direction::Both => 1.0 - 1.0 / (1.0 + rises_over_falls(events / self.factor)),
        };
        bisect(0.5 * self.factor, 20.0 * self.factor, |setting| {
            let [up, down] =
                [1.0, -1.0].map(|sign| self.false_alarms(sign, setting, threshold, events));
            rises * up + (1.0 - rises) * down > 1.0
        })
    }

    /// Rises or falls with a setting, over those of the counts that the setting is made for.
    fn false_alarms(&self, sign: f64, setting: f64, threshold: f64, events: f64) -> f64 {
        let (mut raised, mut allowed) = (0.0, f64::MIN_POSITIVE);
        for (bins, weight) in stretches(threshold) {
            let expected = bins * events;
            if let Some((ratio, exponent)) = self.exponent(sign, setting * threshold / expected) {
                // A rise must pass the threshold by the logarithm of its ratio.
                let weight = weight / ratio.max(1.0);
                raised += weight * libm::exp(threshold - expected * exponent);
                allowed += weight;
            }
        }
        raised / allowed
    }

    /// The count whose Poisson deviance is `target`, and its large-deviation exponent, all for each
    /// expected event. None if no fall goes that far.
    fn exponent(&self, sign: f64, target: f64) -> Option<(f64, f64)> {
        if sign < 0.0 && target >= 1.0 {
            return None;
        }
        let tail = if self.tail.abs() < 1e-6 {
            1e-6
        } else {
            self.tail
        };
        let power = (self.factor - 1.0) / tail;
        let ln_base = |tilt: f64| libm::log1p(-tail * libm::expm1(tilt));
        // The mean under an exponential tilt, which is the slope of the cumulant function.
        let mean = |tilt: f64| libm::exp(tilt - power * ln_base(tilt));
        let steepest = if sign > 0.0 && tail > 0.0 {
            libm::log1p(1.0 / tail)
        } else {
            20.0
        };
        let tilt = sign
            * bisect(0.0, steepest, |tilt| {
                deviance(mean(sign * tilt), 1.0) < target
            });
        let order = if (1.0 - power).abs() < 1e-9 {
            1e-9
        } else {
            1.0 - power
        };
        let cumulant = -libm::expm1(order * ln_base(tilt)) / (tail * order);
        Some((mean(tilt), tilt * mean(tilt) - cumulant))
    }
}

/// Lengths in bins, and the share of false alarms that stretches of about that length raise. A
/// length k has 1/k² of the chances, less what a walk in steps overshoots.
fn stretches(threshold: f64) -> impl Iterator<Item = (f64, f64)> {
    let next = |&bins: &f64| Some(bins + libm::ceil(bins / 4.0));
    let lengths = core::iter::successors(Some(1.0), next).take(36);
    lengths.map(move |bins| {
        let x = libm::sqrt(2.0 * threshold / bins);
        let overshoot = 1.0 / (1.0 + 0.4 * x + 0.4 * x * x);
        (
            bins,
            libm::ceil(bins / 4.0) * overshoot * overshoot / (bins * bins),
        )
    })
}

/// Where a test that holds at `low` stops holding.
fn bisect(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..40 {
        let middle = low.midpoint(high);
        *(if holds(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponents_are_those_of_the_closed_forms() {
        let pairs = Dispersion::new(2.0, 4.0, 0.0, 0.0);
        let negative_binomial = Dispersion::new(2.0, 6.0, 0.0, 0.0);
        for ratio in [0.3f64, 0.9, 1.2, 4.0] {
            let (sign, target) = ((ratio - 1.0).signum(), deviance(ratio, 1.0));
            assert!((pairs.exponent(sign, target).unwrap().1 - target / 2.0).abs() < 1e-7);
            let exact = ratio * (2.0 * ratio / (1.0 + ratio)).ln() + (2.0 / (1.0 + ratio)).ln();
            assert!((negative_binomial.exponent(sign, target).unwrap().1 - exact).abs() < 1e-6);
        }
        assert!((pairs.setting(Direction::Both, 12.0, 8.0) - 2.0).abs() < 1e-4);
    }
}
