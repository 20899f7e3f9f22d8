//! From which magnitude an earthquake catalog is complete, and its b-value.
//!
//! Magnitudes may come in any order, except for b-positive. NaN and placeholders such as -999 (anything
//! beyond ±12) are passed over.
//!
//! ```
//! use evstat_core::magnitudes::{BValue, Histogram, rounding_step};
//!
//! let magnitudes = [1.8, 2.0, 2.0, 2.0, 2.1, 2.1, 2.2, 2.2, 2.3, 2.5, 2.9, 3.4];
//! let completeness = Histogram::new(&magnitudes)?.completeness();
//! assert_eq!(completeness, 2.2);
//! let fit = BValue::new(&magnitudes, completeness, rounding_step(&magnitudes))?;
//! assert_eq!(fit.events, 6);
//! # Ok::<(), evstat_core::Error>(())
//! ```

use core::f64::consts::LN_10;
use core::hint::select_unpredictable;

use crate::Error;
use crate::error::{require, rules};
use crate::numeric::elementary::nearest_whole;

/// No magnitude is further from zero.
const LIMIT: f64 = 12.0;

const BINS_A_UNIT: f64 = 10.0;
const BIN_OF_ZERO: f64 = LIMIT * BINS_A_UNIT;
const BINS: usize = 2 * BIN_OF_ZERO as usize + 1;
/// Maximum curvature falls short by about 0.2 (Woessner & Wiemer 2005).
const CORRECTION_BINS: usize = 2;
/// Covers a decimal magnitude that was once held in single precision.
const SLACK: f64 = 1e-6;

fn usable(magnitudes: &[f64]) -> impl Iterator<Item = f64> + Clone {
    magnitudes.iter().copied().filter(|m| m.abs() <= LIMIT)
}

fn bin_of(magnitude: f64) -> usize {
    ((magnitude + SLACK) * BINS_A_UNIT + BIN_OF_ZERO + 0.5) as usize
}

fn centre(bin: usize) -> f64 {
    (bin as f64 - BIN_OF_ZERO) / BINS_A_UNIT
}

/// The step to which 19 in 20 of the magnitudes are rounded, or 0 if it is finer than 0.001.
pub fn rounding_step(magnitudes: &[f64]) -> f64 {
    let exceptions = usable(magnitudes).count() / 20;
    let divides = |&step: &f64| {
        let is_off = |m: &f64| (m - step * nearest_whole(m / step)).abs() > SLACK;
        usable(magnitudes).filter(is_off).nth(exceptions).is_none()
    };
    let steps = [1.0, 0.5, 0.25, 0.2, 0.1, 0.05, 0.01, 0.001];
    steps.into_iter().find(divides).unwrap_or(0.0)
}

/// The frequency-magnitude distribution, in bins centred on the multiples of 0.1.
#[derive(Clone, Debug)]
pub struct Histogram([usize; BINS]);

impl Histogram {
    /// Counts the magnitudes. One on an edge goes to the upper bin.
    pub fn new(magnitudes: &[f64]) -> Result<Self, Error> {
        let first = usable(magnitudes).next();
        first.ok_or(Error::TooFewEvents { needed: 1 })?;
        let mut counts = [0; BINS];
        for magnitude in usable(magnitudes) {
            counts[bin_of(magnitude)] += 1;
        }
        Ok(Self(counts))
    }

    /// The centre and count of each bin, from the first that holds an event to the last.
    pub fn bins(&self) -> impl Iterator<Item = (f64, usize)> {
        let first = self.0.iter().position(|&count| count > 0).unwrap_or(0);
        let last = self.0.iter().rposition(|&count| count > 0).unwrap_or(0);
        (first..=last).map(|bin| (centre(bin), self.0[bin]))
    }

    /// The magnitude of completeness by maximum curvature (Wiemer & Wyss 2000): the
    /// fullest bin, or the lowest of several, plus 0.2.
    pub fn completeness(&self) -> f64 {
        let fullest = (0..BINS).rev().max_by_key(|&bin| self.0[bin]);
        centre(fullest.unwrap_or(0) + CORRECTION_BINS)
    }

    /// The lowest bin, once strays are passed over: one event, or up to one in a hundred.
    fn lowest_bin(&self) -> usize {
        let strays = (self.0.iter().sum::<usize>() / 100).max(1);
        let mut below = 0;
        let lowest = self.0.iter().position(|count| {
            below += count;
            below > strays
        });
        lowest.unwrap_or(0)
    }
}

/// The slope of the Gutenberg-Richter law, log10 N(M) = a - b M.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BValue {
    /// The most likely value for rounded magnitudes (Tinti & Mulargia 1987), which is
    /// Aki's (1965) if the step is 0.
    pub b: f64,
    /// Its standard error (Shi & Bolt 1982).
    pub error: f64,
    /// The least magnitude that the fit takes in: a multiple of the step.
    pub least: f64,
    /// How many events it takes in.
    pub events: usize,
}

impl BValue {
    /// Fits the magnitudes of `least` and above, which are rounded to multiples of `step`.
    pub fn new(magnitudes: &[f64], least: f64, step: f64) -> Result<Self, Error> {
        Self::fit(usable(magnitudes), least, step)
    }

    fn fit(
        values: impl Iterator<Item = f64> + Clone,
        least: f64,
        step: f64,
    ) -> Result<Self, Error> {
        require(least.is_finite(), rules::LEAST_MAGNITUDE)?;
        require(
            step == 0.0 || (1e-5..=LIMIT).contains(&step),
            rules::MAGNITUDE_STEP,
        )?;
        let on_grid = step * libm::ceil((least - SLACK) / step);
        let least = if on_grid > least + SLACK {
            on_grid
        } else {
            least
        };
        // Which magnitudes count is a toss-up, so the others add zero in place of a branch.
        let if_fitted = |excess: f64, term: f64| {
            f64::from_bits(select_unpredictable(excess >= -SLACK, term.to_bits(), 0))
        };
        let excesses = values.map(|m| m - least);
        let (events, sum) = excesses.clone().fold((0, 0.0), |(events, sum), m| {
            (events + usize::from(m >= -SLACK), sum + if_fitted(m, m))
        });
        if events < 2 {
            return Err(Error::TooFewEvents { needed: 2 });
        }
        let n = events as f64;
        let mean = sum / n;
        let squares = excesses.map(|m| if_fitted(m, (m - mean) * (m - mean)));
        let variance = squares.sum::<f64>() / n;
        if mean <= SLACK || variance <= SLACK * SLACK {
            return Err(rules::EQUAL_MAGNITUDES);
        }
        let b = match step > 0.0 {
            true => libm::log1p(step / mean) / (step * LN_10),
            false => 1.0 / (mean * LN_10),
        };
        Ok(Self {
            b,
            error: LN_10 * b * b * libm::sqrt(variance / (n - 1.0)),
            least,
            events,
        })
    }

    /// b-positive (van der Elst 2021): fits the rises in magnitude from one event to the next.
    ///
    /// A network that has just recorded an event also records a larger one, so the rises keep
    /// the law's slope where small events are lost for a while, as after a large shock.
    ///
    /// The magnitudes are in time order, and those below `least` are passed over. In the result,
    /// `least` is the least rise that is fitted, and `events` the number of rises.
    pub fn positive(
        magnitudes: &[f64],
        least: f64,
        least_rise: f64,
        step: f64,
    ) -> Result<Self, Error> {
        require(least_rise > 0.0, rules::LEAST_RISE)?;
        require(least_rise.is_finite(), rules::INFINITE_RISE)?;
        let counted = usable(magnitudes).filter(|&m| m >= least - SLACK);
        let pairs = counted.clone().zip(counted.skip(1));
        Self::fit(pairs.map(|(first, next)| next - first), least_rise, step)
    }
}

/// Clear evidence that small events are missing.
///
/// Maximum curvature always lies above a catalog's least magnitude, even if nothing is
/// missing, so it cannot tell by itself.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shortage {
    /// The magnitude of completeness.
    pub completeness: f64,
    /// The share that is missing of the events down to the least magnitude, strays aside.
    pub missing: f64,
}

impl Shortage {
    /// Extends the law fitted above completeness down to the least magnitude. There is a
    /// shortage if a fifth of the events are missing, and by four standard errors.
    pub fn find(magnitudes: &[f64], step: f64) -> Option<Self> {
        let histogram = Histogram::new(magnitudes).ok()?;
        let (completeness, lowest) = (histogram.completeness(), histogram.lowest_bin());
        let fit = BValue::new(magnitudes, completeness, step).ok()?;
        let all = histogram.0[lowest..].iter().sum::<usize>() as f64;
        let above = fit.events as f64;
        let mut smallest = LIMIT;
        for magnitude in usable(magnitudes) {
            if magnitude < smallest && bin_of(magnitude) >= lowest {
                smallest = magnitude;
            }
        }
        let reach = LN_10 * (fit.least - smallest);
        let ln_shortfall = fit.b * reach - libm::log(all / above);
        // The binomial error of the share above, and that of the slope. Shi & Bolt's
        // would be too small whenever a few magnitudes happen to lie close together.
        let slope = fit.b * reach;
        let variance = (1.0 - above / all + slope * slope) / above;
        let missing = -libm::expm1(-ln_shortfall);
        (missing >= 0.2 && ln_shortfall > 4.0 * libm::sqrt(variance)).then_some(Self {
            completeness,
            missing,
        })
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::numeric::random::{Purpose, Random};

    /// Magnitudes of 2 and above with b = 1.
    fn complete(events: usize, step: f64, seed: u64) -> Vec<f64> {
        let mut random = Random::new(seed, Purpose::Catalog, 0);
        let rounded = |m: f64| {
            if step > 0.0 {
                step * (m / step).floor()
            } else {
                m
            }
        };
        (0..events)
            .map(|_| 2.0 + rounded(random.exponential() / LN_10))
            .collect()
    }

    #[test]
    fn a_mean_excess_of_one_step_halves_the_count_at_each_step() {
        let fit = BValue::new(&[1.0, 2.5, 2.5, 3.0, 4.0, f64::NAN, 99.0], 2.2, 0.5).unwrap();
        assert_eq!((fit.least, fit.events), (2.5, 4));
        assert!((fit.b - 2f64.log10() / 0.5).abs() < 1e-15);
    }

    #[test]
    fn the_b_value_is_unbiased_at_any_rounding_and_its_error_is_its_scatter() {
        for step in [0.0, 0.01, 0.1, 0.2] {
            let scores = (0..400).map(|seed| {
                let magnitudes = complete(2000, step, seed);
                assert_eq!(rounding_step(&magnitudes), step);
                let fit = BValue::new(&magnitudes, 2.0, step).unwrap();
                (fit.b - 1.0) / fit.error
            });
            let (sum, squares) = scores.fold((0.0, 0.0), |(s, q), z| (s + z, q + z * z));
            assert!((sum / 400.0f64).abs() < 4.0 / 20.0, "{step}: {sum}");
            assert!(
                (squares / 400.0f64 - 1.0).abs() < 4.0 * 0.071,
                "{step}: {squares}"
            );
        }
    }

    #[test]
    fn b_positive_fits_only_the_rises_between_counted_magnitudes() {
        // The rises are 0.5, 0.5, 1 and 2: a mean excess of one step, as above.
        let magnitudes = [3.0, 3.5, 1.0, 4.0, 2.0, f64::NAN, 3.0, 3.0, 5.0, 4.0];
        let fit = BValue::positive(&magnitudes, 2.0, 0.2, 0.5).unwrap();
        assert_eq!((fit.least, fit.events), (0.5, 4));
        assert!((fit.b - 2f64.log10() / 0.5).abs() < 1e-15);
        assert!(BValue::positive(&[5.0, 4.0, 3.0, 2.0], 2.0, 0.2, 0.1).is_err());
        assert!(BValue::positive(&magnitudes, 2.0, 0.0, 0.5).is_err());
    }

    #[test]
    fn b_positive_survives_a_threshold_that_falls_with_time() {
        let all = complete(400_000, 0.01, 1).into_iter().enumerate();
        let is_seen = |&(i, m): &(usize, f64)| m >= 3.5 - 1.5 * i as f64 / 400_000.0;
        let seen: Vec<_> = all.filter(is_seen).map(|(_, m)| m).collect();
        assert!(BValue::new(&seen, 2.0, 0.01).unwrap().b < 0.7);
        let fit = BValue::positive(&seen, 2.0, 0.2, 0.01).unwrap();
        assert!(fit.error < 0.01 && (fit.b - 1.0).abs() < 3.0 * fit.error);
    }

    #[test]
    fn edges_go_up_and_the_lowest_of_equal_bins_is_the_peak() {
        let histogram = Histogram::new(&[-0.25, -0.2, 0.05, 0.1, -999.0]).unwrap();
        assert!(
            histogram
                .bins()
                .eq([(-0.2, 2), (-0.1, 0), (0.0, 0), (0.1, 2)])
        );
        assert_eq!(histogram.completeness(), 0.0);
        assert_eq!(
            Histogram::new(&[-LIMIT, LIMIT]).unwrap().bins().count(),
            BINS
        );
        assert!(Histogram::new(&[f64::NAN]).is_err());
        assert!(BValue::new(&[3.0; 9], 2.0, 0.1).is_err());
    }

    #[test]
    fn complete_catalogs_show_no_shortage() {
        for seed in 0..3000 {
            let step = [0.0, 0.01, 0.1, 0.5][seed as usize % 4];
            let magnitudes = complete([20, 100, 1000][seed as usize % 3], step, seed);
            assert_eq!(Shortage::find(&magnitudes, step), None, "{seed}");
        }
    }

    #[test]
    fn a_few_odd_magnitudes_change_neither_the_step_nor_the_shortage() {
        let mut magnitudes = complete(1000, 0.1, 1);
        magnitudes.extend([2.53, 3.172, 0.0, 0.0, -9.9]);
        assert_eq!(rounding_step(&magnitudes), 0.1);
        assert_eq!(Shortage::find(&magnitudes, 0.1), None);
    }

    #[test]
    fn the_share_that_was_removed_is_found() {
        let all = complete(100_000, 0.1, 1).into_iter().enumerate();
        let kept: Vec<_> = all
            .filter(|&(i, m)| m > 2.45 || i % 10 == 0)
            .map(|(_, m)| m)
            .collect();
        let shortage = Shortage::find(&kept, 0.1).unwrap();
        assert_eq!(shortage.completeness, 2.7);
        assert!((shortage.missing - 0.9 * (1.0 - 10f64.powf(-0.5))).abs() < 0.02);
    }
}
