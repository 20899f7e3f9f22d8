//! What the Bayes factors of many partitions say together.

use crate::Error;
use crate::error::rules;
use crate::numeric::log_sum::ln_sum_exp;

/// The means of the Bayes factor over partitions.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The mean of ln B.
    pub ln_geometric_mean: f64,
    /// Its standard error from the choice of partitions; none for a single one.
    pub ln_geometric_mean_error: Option<f64>,
    /// ln of the mean of B.
    pub ln_arithmetic_mean: f64,
    /// Its standard error; none for a single partition. It nears 1, and is then too low,
    /// when one partition carries the mean.
    pub ln_arithmetic_mean_error: Option<f64>,
}

impl Summary {
    /// Sums up one or more finite values of ln B.
    pub fn of(ln_bayes_factors: &[f64]) -> Result<Self, Error> {
        if ln_bayes_factors.is_empty() {
            return Err(rules::NO_PARTITIONS);
        }
        let count = ln_bayes_factors.len() as f64;
        let geometric = ln_bayes_factors.iter().sum::<f64>() / count;
        if !geometric.is_finite() {
            return Err(Error::NotFinite);
        }
        let arithmetic = ln_sum_exp(ln_bayes_factors) - libm::log(count);
        let error = |deviation: &dyn Fn(f64) -> f64| {
            let deviations = ln_bayes_factors.iter().map(|&value| deviation(value));
            let squares: f64 = deviations.map(|deviation| deviation * deviation).sum();
            (count > 1.0).then(|| libm::sqrt(squares / (count * (count - 1.0))))
        };
        Ok(Self {
            ln_geometric_mean: geometric,
            ln_geometric_mean_error: error(&|value| value - geometric),
            ln_arithmetic_mean: arithmetic,
            ln_arithmetic_mean_error: error(&|value| libm::expm1(value - arithmetic)),
        })
    }

    /// The p-value min(1, 1 / arithmetic mean), and at least the smallest normal number.
    ///
    /// It is valid by Markov's inequality, as B averages 1 under the uniform model.
    pub fn p(&self) -> f64 {
        libm::exp(-self.ln_arithmetic_mean).clamp(f64::MIN_POSITIVE, 1.0)
    }

    /// The probability of clustering (equation 1) by the geometric mean, which the paper
    /// prefers, given the prior odds of clustering to uniformity.
    pub fn probability(&self, prior_odds: f64) -> Result<f64, Error> {
        probability(self.ln_geometric_mean, prior_odds)
    }

    /// The same by the arithmetic mean.
    pub fn arithmetic_probability(&self, prior_odds: f64) -> Result<f64, Error> {
        probability(self.ln_arithmetic_mean, prior_odds)
    }
}

fn probability(ln_bayes_factor: f64, prior_odds: f64) -> Result<f64, Error> {
    if !(prior_odds > 0.0 && prior_odds.is_finite()) {
        return Err(rules::PRIOR_ODDS);
    }
    Ok(1.0 / (1.0 + libm::exp(-ln_bayes_factor - libm::log(prior_odds))))
}
