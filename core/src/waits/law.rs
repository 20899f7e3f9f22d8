//! Maximum-likelihood fits of a renewal process, with censored waits.

use core::f64::consts::{FRAC_1_SQRT_2, TAU};

use super::Wait;
use crate::Error;
use crate::error::{require, rules};
use crate::numeric::elementary::exp;
use crate::numeric::newton::{Quadratic, maximise};
use crate::numeric::special::{gamma_q, ln_gamma, student_quantile};

/// A fit needs so many complete waits above zero.
pub const LEAST_WAITS: usize = 3;
/// The likelihood ratio of Weibull's law to the exponential has a mean of about 1 + this / n.
/// The calibration checks it.
const BARTLETT: f64 = 1.8;

/// A family of distributions of waits, with location 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Law {
    /// That of a Poisson process. Its shape is 1 and its scale the mean.
    Exponential,
    /// The chance to last past t is exp(-(t / scale)^shape).
    Weibull,
    /// The density goes as t^(shape - 1) exp(-t / scale).
    Gamma,
    /// ln t is normal. The shape is its standard deviation, and the scale the median.
    Lognormal,
}

/// A law at the maximum of its likelihood.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LawFit {
    /// The family.
    pub law: Law,
    /// As the [`Law`] defines it.
    pub shape: f64,
    /// In the unit of the waits.
    pub scale: f64,
    /// The 95 % interval, from the curvature in its logarithm.
    pub shape_interval: [f64; 2],
    /// The same for the scale.
    pub scale_interval: [f64; 2],
    /// Of densities for complete waits, and of chances to last for censored ones.
    pub ln_likelihood: f64,
    complete: f64,
}

/// One distribution.
#[derive(Clone, Copy, Debug)]
pub(super) struct Distribution {
    law: Law,
    shape: f64,
    ln_scale: f64,
    /// The part of the log density that is the same for all waits.
    constant: f64,
}

impl Distribution {
    /// From the logarithms of the shape and of a typical wait. For the gamma law that is the mean,
    /// whose estimate is independent of the shape's.
    pub fn new(law: Law, [ln_shape, ln_typical]: [f64; 2]) -> Self {
        let shape = libm::exp(ln_shape);
        let (ln_scale, constant) = match law {
            Law::Exponential | Law::Weibull => (ln_typical, ln_shape),
            Law::Gamma => (ln_typical - ln_shape, -ln_gamma(shape)),
            Law::Lognormal => (ln_typical, -ln_shape - 0.5 * libm::log(TAU)),
        };
        Self {
            law,
            shape,
            ln_scale,
            constant,
        }
    }

    #[inline]
    pub fn ln_density(&self, ln_length: f64) -> f64 {
        let (x, shape) = (ln_length - self.ln_scale, self.shape);
        let kernel = match self.law {
            Law::Exponential | Law::Weibull => shape * x - exp((shape * x).min(700.0)),
            Law::Gamma => shape * x - exp(x.min(700.0)),
            Law::Lognormal => -0.5 * (x / shape) * (x / shape),
        };
        self.constant + kernel - ln_length
    }

    /// The logarithm of the chance to last longer.
    pub fn ln_survival(&self, ln_length: f64) -> f64 {
        let (x, shape) = (ln_length - self.ln_scale, self.shape);
        // Where the chance underflows, it is the density over the hazard's limit.
        let (chance, hazard) = match self.law {
            Law::Exponential | Law::Weibull => return -exp((shape * x).min(700.0)),
            Law::Gamma => (
                gamma_q(shape, exp(x.min(700.0))),
                exp(x.min(700.0)) - shape + 1.0,
            ),
            Law::Lognormal => (
                0.5 * libm::erfc(FRAC_1_SQRT_2 * x / shape),
                x / (shape * shape),
            ),
        };
        match chance > 1e-290 {
            true => libm::log(chance),
            false => self.ln_density(ln_length) + ln_length - libm::log(hazard),
        }
    }

    #[inline]
    pub fn ln_chance(&self, wait: &Wait) -> f64 {
        match wait.is_censored {
            _ if wait.length == 0.0 => 0.0,
            true => self.ln_survival(wait.ln_length),
            false => self.ln_density(wait.ln_length),
        }
    }

    pub fn ln_likelihood(&self, waits: &[Wait]) -> f64 {
        waits.iter().map(|wait| self.ln_chance(wait)).sum()
    }
}

/// The maximum in the parameters of [`Distribution::new`].
pub(super) struct Peak {
    pub point: [f64; 2],
    pub ln_likelihood: f64,
    /// The variances of the two, and their covariance.
    pub covariance: [f64; 3],
    pub complete: f64,
}

impl Law {
    /// The number of its parameters.
    pub const fn parameters(self) -> usize {
        match self {
            Self::Exponential => 1,
            _ => 2,
        }
    }

    pub(super) fn peak(self, waits: &[Wait]) -> Result<Peak, Error> {
        let logs = || {
            waits
                .iter()
                .filter(|wait| wait.is_observed())
                .map(|wait| wait.ln_length)
        };
        require(
            logs().count() >= LEAST_WAITS,
            Error::TooFewEvents {
                needed: LEAST_WAITS + 1,
            },
        )?;
        let complete = logs().count() as f64;
        let ln_mean = libm::log(waits.iter().map(|wait| wait.length).sum::<f64>() / complete);
        require(ln_mean.is_finite(), Error::NotFinite)?;
        let at = |point| Distribution::new(self, point).ln_likelihood(waits);
        let centre = logs().sum::<f64>() / complete;
        let spread =
            libm::sqrt(logs().map(|ln| (ln - centre) * (ln - centre)).sum::<f64>() / complete);
        let start = match self {
            Self::Exponential => {
                let (point, covariance) = ([0.0, ln_mean], [0.0, 1.0 / complete, 0.0]);
                return Ok(Peak {
                    point,
                    ln_likelihood: at(point),
                    covariance,
                    complete,
                });
            }
            _ if spread < 1e-3 => return Err(rules::EQUAL_WAITS),
            // Censored waits can be far longer than the spread of the others allows.
            Self::Weibull => [-libm::log(spread.max(ln_mean - centre)), ln_mean],
            Self::Gamma => [libm::log(0.5 / (ln_mean - centre)), ln_mean],
            Self::Lognormal => [libm::log(spread), centre],
        };
        let steps = [1e-3, 1e-3 * spread.min(1.0)];
        let bounds = [[-12.0, 20.0], [centre - 200.0, centre + 200.0]];
        let optimum = maximise(start, &bounds, 1e-9 * complete, |&[a, b]| {
            let shifted = |i: f64, j: f64| at([a + i * steps[0], b + j * steps[1]]);
            let value = shifted(0.0, 0.0);
            let [right, left, up, down] = [
                shifted(1.0, 0.0),
                shifted(-1.0, 0.0),
                shifted(0.0, 1.0),
                shifted(0.0, -1.0),
            ];
            let mixed = (right + up - value - shifted(1.0, 1.0)) / (steps[0] * steps[1]);
            Quadratic {
                value,
                gradient: [
                    0.5 * (right - left) / steps[0],
                    0.5 * (up - down) / steps[1],
                ],
                information: [
                    [(2.0 * value - right - left) / (steps[0] * steps[0]), 0.0],
                    [mixed, (2.0 * value - up - down) / (steps[1] * steps[1])],
                ],
            }
        })?;
        let column = |unit| {
            optimum
                .there
                .solve(&unit, &[true; 2], 0.0)
                .ok_or(Error::NoConvergence)
        };
        let (first, second) = (column([1.0, 0.0])?, column([0.0, 1.0])?);
        // The search stops just short of the top, and one more of Newton's steps is free.
        let last = column(optimum.there.gradient)?;
        require(optimum.free == [true; 2], Error::NoConvergence)?;
        let point = [optimum.point[0] + last[0], optimum.point[1] + last[1]];
        Ok(Peak {
            point,
            ln_likelihood: at(point),
            covariance: [first[0], second[1], first[1]],
            complete,
        })
    }

    /// Fits the law to at least [`LEAST_WAITS`] complete waits, and to those that are censored.
    pub fn fit(self, waits: &[Wait]) -> Result<LawFit, Error> {
        let Peak {
            point,
            ln_likelihood,
            covariance: [of_shape, of_typical, shared],
            complete,
        } = self.peak(waits)?;
        let best = Distribution::new(self, point);
        let of_scale = match self {
            Self::Gamma => of_typical + of_shape - 2.0 * shared,
            _ => of_typical,
        };
        let reach = student_quantile(complete - self.parameters() as f64, 0.025);
        let interval = |ln: f64, variance| {
            [-reach, reach].map(|reach| libm::exp(ln + reach * libm::sqrt(variance)))
        };
        Ok(LawFit {
            law: self,
            shape: best.shape,
            scale: libm::exp(best.ln_scale),
            shape_interval: interval(point[0], of_shape),
            scale_interval: interval(best.ln_scale, of_scale),
            ln_likelihood,
            complete,
        })
    }
}

impl LawFit {
    fn distribution(&self) -> Distribution {
        let typical = if self.law == Law::Gamma {
            self.shape * self.scale
        } else {
            self.scale
        };
        Distribution::new(self.law, [self.shape, typical].map(libm::log))
    }

    /// Akaike's information criterion. The lowest is best.
    pub fn aic(&self) -> f64 {
        2.0 * (self.law.parameters() as f64 - self.ln_likelihood)
    }

    /// The chance that a wait is longer than this.
    pub fn survival(&self, length: f64) -> f64 {
        libm::exp(self.distribution().ln_survival(libm::log(length)))
    }

    /// The p-value of a shape of 1, by the likelihood ratio of the two laws' fits to the same waits.
    pub fn p_of_exponential(exponential: &Self, weibull: &Self) -> f64 {
        let ratio = 2.0 * (weibull.ln_likelihood - exponential.ln_likelihood);
        gamma_q(0.5, 0.5 * ratio / (1.0 + BARTLETT / weibull.complete))
    }
}

impl Wait {
    /// The Kaplan-Meier estimate. It sorts the `waits`, and gives each complete one's length, the
    /// share that lasts longer, and the number that had lasted up to it.
    pub fn survival(waits: &mut [Self]) -> impl Iterator<Item = (f64, f64, usize)> {
        waits.sort_unstable_by(|a, b| {
            a.length
                .total_cmp(&b.length)
                .then(a.is_censored.cmp(&b.is_censored))
        });
        let complete = waits
            .iter()
            .zip((1..=waits.len()).rev())
            .filter(|(wait, _)| wait.is_observed());
        complete.scan(1.0, |share, (wait, at_risk)| {
            *share *= 1.0 - 1.0 / at_risk as f64;
            Some((wait.length, *share, at_risk))
        })
    }
}
