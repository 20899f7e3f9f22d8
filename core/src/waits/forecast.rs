//! The distribution of the next wait, with the uncertainty of the law and of its parameters.

use heapless::Vec;

use super::Wait;
use super::law::{Distribution, Law};
use crate::Error;
use crate::error::require;
use crate::numeric::log_sum::ln_sum_exp;
use crate::numeric::root::rising;
use crate::numeric::special::student_tail;

const LAWS: [Law; 3] = [Law::Weibull, Law::Gamma, Law::Lognormal];
/// The posterior is summed on a grid of so many standard errors to each side.
const REACH: i32 = 4;
const NODES: usize = LAWS.len() * ((2 * REACH + 1) * (2 * REACH + 1)) as usize;
/// With more complete waits, the parameters are as good as known.
const MANY: f64 = 200.0;
/// A hindcast begins once so many complete waits are known.
const TRAINING: usize = 5;

/// The posterior predictive distribution of a renewal process.
///
/// Each law has a flat prior on the logarithms of its parameters, and its Akaike weight.
#[derive(Clone, Debug)]
pub struct Forecast {
    /// Each with the logarithm of its weight. The weights add up to 1.
    nodes: Vec<(Distribution, f64), NODES>,
    ln_typical: f64,
}

impl Forecast {
    /// From the waits so far.
    pub fn new(waits: &[Wait]) -> Result<Self, Error> {
        let mut nodes = Vec::<(Distribution, f64), NODES>::new();
        for law in LAWS {
            let peak = match law.peak(waits) {
                Err(Error::NoConvergence) => continue,
                peak => peak?,
            };
            let [of_shape, of_typical, shared] = peak.covariance;
            let (along, across) = (
                libm::sqrt(of_shape),
                libm::sqrt(of_typical - shared * shared / of_shape),
            );
            let (reach, first) = (if peak.complete > MANY { 0 } else { REACH }, nodes.len());
            for row in (-reach..=reach).map(f64::from) {
                // A wider law leaves its location less sure, so each row has a spacing of its own.
                let ln_widening = row
                    * along
                    * match law {
                        Law::Lognormal => 1.0,
                        Law::Gamma => -0.5,
                        _ => -1.0,
                    };
                for column in (-reach..=reach).map(f64::from) {
                    let aside = row * shared / along + column * across * libm::exp(ln_widening);
                    let node = Distribution::new(
                        law,
                        [peak.point[0] + row * along, peak.point[1] + aside],
                    );
                    nodes.extend([(node, node.ln_likelihood(waits) + ln_widening)]);
                }
            }
            normalise(&mut nodes[first..], peak.ln_likelihood);
        }
        require(!nodes.is_empty(), Error::NoConvergence)?;
        normalise(&mut nodes, 0.0);
        nodes.retain(|&(_, ln_weight)| ln_weight > -20.0);
        Ok(Self {
            nodes,
            ln_typical: Law::Exponential.peak(waits)?.point[1],
        })
    }

    fn ln_mean(&self, of: impl Fn(&Distribution) -> f64) -> f64 {
        ln_sum(
            self.nodes
                .iter()
                .map(|(node, ln_weight)| ln_weight + of(node)),
        )
    }

    fn ln_survival(&self, ln_length: f64) -> f64 {
        self.ln_mean(|node| node.ln_survival(ln_length))
    }

    /// The chance that a wait lasts longer than this.
    pub fn survival(&self, length: f64) -> f64 {
        libm::exp(self.ln_survival(libm::log(length)))
    }

    /// The further time within which the next event comes with this `chance`, when so much has
    /// `passed` since the last.
    pub fn remaining(&self, passed: f64, chance: f64) -> f64 {
        remaining(
            |ln_length| self.ln_survival(ln_length),
            self.ln_typical,
            passed,
            chance,
        )
    }
}

fn ln_sum(terms: impl Iterator<Item = f64>) -> f64 {
    ln_sum_exp(&Vec::<f64, NODES>::from_iter(terms))
}

fn normalise(nodes: &mut [(Distribution, f64)], ln_total: f64) {
    let shift = ln_total - ln_sum(nodes.iter().map(|&(_, ln_weight)| ln_weight));
    nodes
        .iter_mut()
        .for_each(|(_, ln_weight)| *ln_weight += shift);
}

fn remaining(ln_survival: impl Fn(f64) -> f64, ln_typical: f64, passed: f64, chance: f64) -> f64 {
    let goal = ln_survival(libm::log(passed)) + libm::log1p(-chance);
    let is_past = |ln_more| ln_survival(libm::log(passed + libm::exp(ln_more))) <= goal;
    libm::exp(rising([ln_typical - 60.0, ln_typical + 60.0], is_past))
}

/// How the [`Forecast`] would have done on each past wait, knowing only the earlier ones.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Hindcast {
    /// The complete waits that were forecast.
    pub waits: usize,
    /// Those within their 90 % interval.
    pub covered: usize,
    /// Those within the interval of a Poisson forecast.
    pub covered_by_poisson: usize,
    /// The logarithm of the chance that it gave to what happened, less that of the Poisson forecast.
    pub ln_gain: f64,
}

impl Hindcast {
    /// It begins after 5 complete waits, and fits anew whenever they have grown by a tenth, or by
    /// half once they are many.
    pub fn new(waits: &[Wait]) -> Self {
        let (mut result, mut forecast) = (Self::default(), None);
        let (mut known, mut watched, mut next_fit) = (0, 0.0, TRAINING);
        for (index, wait) in waits
            .iter()
            .enumerate()
            .filter(|(_, wait)| wait.length > 0.0)
        {
            if known >= next_fit {
                forecast = Forecast::new(&waits[..index]).ok();
                next_fit = known + 1 + known / if known as f64 > MANY { 2 } else { 10 };
            }
            if let Some(forecast) = &forecast {
                // With a flat prior on the rate's logarithm, the Poisson forecast is Lomax's law.
                let ln_survival = -(known as f64) * libm::log1p(wait.length / watched);
                result.ln_gain += forecast.ln_mean(|node| node.ln_chance(wait)) - ln_survival;
                if !wait.is_censored {
                    let is_inside = |ln| usize::from((0.05..=0.95).contains(&libm::exp(ln)));
                    result.ln_gain -= libm::log(known as f64 / (watched + wait.length));
                    result.waits += 1;
                    result.covered += is_inside(forecast.ln_survival(wait.ln_length));
                    result.covered_by_poisson += is_inside(ln_survival);
                }
            }
            (known, watched) = (
                known + usize::from(!wait.is_censored),
                watched + wait.length,
            );
        }
        result
    }
}

/// The next wait from the last size, by a straight line through ln wait against ln size.
#[derive(Clone, Copy, Debug)]
pub struct SizeForecast {
    centre: f64,
    spread: f64,
    degrees: f64,
}

impl SizeForecast {
    /// `ln_sizes` has one more item than `waits`, and each wait follows the size of its own index.
    /// NaN marks a missing one, which the last must not be.
    pub fn new(waits: &[Wait], ln_sizes: &[f64]) -> Result<Self, Error> {
        let last = *ln_sizes
            .get(waits.len())
            .filter(|ln| ln.is_finite())
            .ok_or(Error::NotFinite)?;
        let known = waits
            .iter()
            .zip(ln_sizes)
            .filter(|(wait, ln)| wait.is_observed() && ln.is_finite());
        let pairs = known.map(|(wait, &ln_size)| [ln_size, wait.ln_length]);
        require(
            pairs.clone().count() >= TRAINING,
            Error::TooFewEvents {
                needed: TRAINING + 1,
            },
        )?;
        let count = pairs.clone().count() as f64;
        let means = [0, 1].map(|axis| pairs.clone().map(|pair| pair[axis]).sum::<f64>() / count);
        let moment = |i: usize, j: usize| {
            pairs
                .clone()
                .map(|pair| (pair[i] - means[i]) * (pair[j] - means[j]))
                .sum::<f64>()
        };
        let (slope, offset) = (moment(0, 1) / moment(0, 0), last - means[0]);
        let scatter = (moment(1, 1) - slope * moment(0, 1)).max(1e-20) / (count - 2.0);
        let spread = libm::sqrt(scatter * (1.0 + 1.0 / count + offset * offset / moment(0, 0)));
        require(slope.is_finite() && spread.is_finite(), Error::NotFinite)?;
        Ok(Self {
            centre: means[1] + slope * offset,
            spread,
            degrees: count - 2.0,
        })
    }

    /// As [`Forecast::remaining`].
    pub fn remaining(&self, passed: f64, chance: f64) -> f64 {
        let tail =
            |ln_length: f64| student_tail(self.degrees, (ln_length - self.centre) / self.spread);
        remaining(
            |ln_length| libm::log(tail(ln_length)),
            self.centre,
            passed,
            chance,
        )
    }
}
