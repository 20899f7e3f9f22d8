//! The temporal epidemic-type aftershock sequence model (Ogata 1988).

mod background;
mod kernel;
mod likelihood;
mod sequence;

use libm::{exp, expm1, log, log1p};

use super::Fit;
use super::observed::Observed;
use super::omori::EXPONENTS;
use crate::Error;
use crate::error::{require, rules};
use crate::numeric::newton::{Optimum, maximise};
use crate::numeric::special::ln_gamma;
pub use background::BackgroundStep;
pub(super) use kernel::Accuracy;
use likelihood::{Likelihood, PARAMETERS, Point};

/// Fewer events fix no five parameters.
const LEAST_EVENTS: usize = 30;
/// Above this many events, one start finds the maximum.
const MANY_EVENTS: usize = 3000;
/// The background is at its bound when the window expects this many events of it.
const NO_BACKGROUND: f64 = 0.01;

/// The rate mu + the sum over earlier events of K exp(alpha m) / (t - t_i + c)^p, where m is an
/// event's magnitude less the reference magnitude. Work is linear in the number of events.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Etas {
    /// The rate of the background.
    pub mu: f64,
    /// The productivity at the reference magnitude.
    pub k: f64,
    /// The time after which the decay sets in.
    pub c: f64,
    /// How fast the productivity's natural logarithm grows with magnitude.
    pub alpha: f64,
    /// The exponent of the decay.
    pub p: f64,
}

impl Etas {
    /// From positive parameters, of which `alpha` may be zero and `p` lies from 0.2 to 4.
    pub fn new(mu: f64, k: f64, c: f64, alpha: f64, p: f64) -> Result<Self, Error> {
        let are_positive = [mu, k, c]
            .iter()
            .all(|value| value.is_finite() && *value > 0.0);
        let are_in_range =
            (0.0..=10.0).contains(&alpha) && (EXPONENTS[0]..=EXPONENTS[1]).contains(&p);
        require(are_positive && are_in_range, rules::ETAS_PARAMETERS)?;
        Ok(Self { mu, k, c, alpha, p })
    }

    /// The events need magnitudes, and no starting values.
    pub fn fit(observed: &Observed<'_>) -> Result<Fit<Self>, Error> {
        check(observed)?;
        observed.require(LEAST_EVENTS)?;
        let events = observed.fitted().len();
        let c = short_wait(observed.fitted()).ok_or(Error::AllTimesEqual)?;
        let starts = [(c, 1.5, 1.1), (10.0 * c, 2.5, 1.0), (0.1 * c, 0.5, 1.3)];
        let mut best = Err(Error::NoConvergence);
        for (c, alpha, p) in starts {
            if best.is_ok() && events > MANY_EVENTS {
                break;
            }
            // Half of the events begin as background, and half as aftershocks.
            let mu = 0.5 * events as f64 / observed.live_time();
            let mut start = Self {
                mu,
                k: 1.0,
                c,
                alpha,
                p,
            };
            let triggered = Self { mu: 0.0, ..start }.sweep(observed, Accuracy::Rough, |_| {});
            start.k = 0.5 * events as f64 / triggered;
            best = match (best, climb(observed, start.point(), None, Accuracy::Rough)) {
                (Ok(Optimum { there, .. }), Ok(other)) if other.there.value > there.value => {
                    Ok(other)
                }
                (Err(_), other) => other,
                (best, _) => best,
            };
        }
        Ok(Self::of_optimum(&climb(
            observed,
            best?.point,
            None,
            Accuracy::Full,
        )?))
    }

    pub(super) fn refit(&self, observed: &Observed<'_>) -> Result<Fit<Self>, Error> {
        observed.require(LEAST_EVENTS)?;
        Ok(Self::of_optimum(&climb(
            observed,
            self.point(),
            None,
            Accuracy::Rough,
        )?))
    }

    /// The log likelihood of these parameters.
    pub fn ln_likelihood(&self, observed: &Observed<'_>) -> Result<f64, Error> {
        check(observed)?;
        Ok(Likelihood::new(observed, None, Accuracy::Full)
            .at(&self.point(), |_, _, _| {})
            .value)
    }

    /// The mean number of direct aftershocks that an event like the fitted ones has within a time
    /// as long as the window. Over all time it would be infinite for p of 1 or less.
    pub fn branching_ratio(&self, observed: &Observed<'_>) -> f64 {
        let magnitudes = observed
            .magnitudes
            .get(observed.history..)
            .unwrap_or_default();
        let productivity: f64 = magnitudes
            .iter()
            .map(|magnitude| exp(self.alpha * magnitude))
            .sum();
        let growth = log1p((observed.end - observed.start()) / self.c);
        let power = (1.0 - self.p) * growth;
        let decay = libm::pow(self.c, 1.0 - self.p)
            * growth
            * if power == 0.0 {
                1.0
            } else {
                expm1(power) / power
            };
        self.k * decay * productivity / magnitudes.len() as f64
    }

    fn point(&self) -> Point {
        let ln_mu = log(self.mu);
        [
            ln_mu,
            log(self.k) - ln_gamma(self.p),
            log(self.c),
            self.alpha,
            self.p,
            ln_mu,
        ]
    }

    fn of_point(&[ln_mu, ln_scale, ln_c, alpha, p, _]: &Point) -> Self {
        Self {
            mu: exp(ln_mu),
            k: exp(ln_scale + ln_gamma(p)),
            c: exp(ln_c),
            alpha,
            p,
        }
    }

    fn of_optimum(best: &Optimum<PARAMETERS>) -> Fit<Self> {
        let model = Self::of_point(&best.point);
        let digamma = (ln_gamma(model.p + 1e-4) - ln_gamma(model.p - 1e-4)) / 2e-4;
        Fit {
            model,
            errors: Self {
                mu: model.mu * best.error_of(0),
                k: model.k * best.error(1, &[0.0, 1.0, 0.0, 0.0, digamma, 0.0]),
                c: model.c * best.error_of(2),
                alpha: best.error_of(3),
                p: best.error_of(4),
            },
            ln_likelihood: best.there.value,
            parameters: 5,
        }
    }
}

fn check(observed: &Observed<'_>) -> Result<(), Error> {
    let has_magnitudes = observed.magnitudes.len() == observed.times.len();
    require(
        has_magnitudes && observed.magnitudes.iter().all(|m| m.abs() <= 20.0),
        rules::ETAS_EVENTS,
    )?;
    require(
        observed.stretches().all(|stretch| stretch.live == 1.0),
        rules::ETAS_LIVE,
    )
}

/// Well below the typical wait: the geometric mean of those under the geometric mean.
fn short_wait(times: &[f64]) -> Option<f64> {
    let mean_below = |most: f64| {
        let waits = times.windows(2).map(|pair| pair[1] - pair[0]);
        let waits = waits.filter(|&wait| wait > 0.0 && wait <= most);
        let (sum, count) = waits.fold((0.0, 0.0), |(sum, count), wait| {
            (sum + log(wait), count + 1.0)
        });
        (count > 0.0).then(|| exp(sum / count))
    };
    mean_below(1.001 * mean_below(f64::MAX)?)
}

/// With a `step`, the background has another rate from that time on.
fn climb(
    observed: &Observed<'_>,
    start: Point,
    step: Option<f64>,
    accuracy: Accuracy,
) -> Result<Optimum<PARAMETERS>, Error> {
    let likelihood = Likelihood::new(observed, step, accuracy);
    let ln_live = log(observed.live_time());
    let background = [log(NO_BACKGROUND) - ln_live, 30.0 - ln_live];
    let ln_span = log(likelihood.span());
    // With equal magnitudes, alpha cannot be told from K.
    let vary = observed
        .magnitudes
        .windows(2)
        .any(|pair| pair[0] != pair[1]);
    let bounds = [
        background,
        [-300.0, 300.0],
        [ln_span - kernel::LN_RANGE, ln_span],
        [0.0, if vary { 10.0 } else { 0.0 }],
        EXPONENTS,
        if step.is_some() { background } else { [0.0; 2] },
    ];
    maximise(start, &bounds, accuracy.tolerance(), |point| {
        likelihood.at(point, |_, _, _| {})
    })
}
