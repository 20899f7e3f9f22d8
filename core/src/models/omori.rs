//! The modified Omori law.

use libm::{exp, expm1, log, log1p};

use super::Fit;
use super::observed::{Observed, Rate, quadrature};
use crate::Error;
use crate::error::{require, rules};
use crate::numeric::newton::{Quadratic, maximise};

/// Fewer events fix no three parameters.
const LEAST_EVENTS: usize = 10;
pub(super) const EXPONENTS: [f64; 2] = [0.2, 4.0];

/// The rate K / (t - t0 + c)^p of the aftershocks of one mainshock.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Omori {
    /// The productivity.
    pub k: f64,
    /// The time after which the decay sets in.
    pub c: f64,
    /// The exponent of the decay.
    pub p: f64,
    /// The time t0 of the mainshock, which is not fitted.
    pub mainshock: f64,
}

impl Omori {
    /// From positive parameters.
    pub fn new(k: f64, c: f64, p: f64, mainshock: f64) -> Result<Self, Error> {
        let are_positive = [k, c, p]
            .iter()
            .all(|value| value.is_finite() && *value > 0.0);
        require(are_positive && mainshock.is_finite(), rules::OMORI)?;
        Ok(Self { k, c, p, mainshock })
    }

    /// The mainshock may not come after the start of observation.
    pub fn fit(observed: &Observed<'_>, mainshock: f64) -> Result<Fit<Self>, Error> {
        observed.require(LEAST_EVENTS)?;
        require(mainshock <= observed.start(), rules::MAINSHOCK)?;
        let early = observed.fitted()[observed.fitted().len() / 20] - mainshock;
        let c = early.max(1e-6 * (observed.end - mainshock));
        Self::new(1.0, c, 1.0, mainshock)?.refit(observed, 1e-10)
    }

    pub(super) fn refit(
        &self,
        observed: &Observed<'_>,
        tolerance: f64,
    ) -> Result<Fit<Self>, Error> {
        let (mainshock, events) = (self.mainshock, observed.fitted().len() as f64);
        let expected: f64 = observed
            .stretches()
            .map(|stretch| stretch.live * self.between(stretch.start, stretch.end))
            .sum();
        let ln_span = log(observed.end - mainshock);
        let bounds = [[-700.0, 700.0], [ln_span - 23.0, ln_span + 2.0], EXPONENTS];
        let start = [log(self.k * events / expected), log(self.c), self.p];
        let best = maximise(start, &bounds, tolerance, |point| {
            likelihood(observed, mainshock, point)
        })?;
        let [k, c] = [exp(best.point[0]), exp(best.point[1])];
        Ok(Fit {
            model: Self {
                k,
                c,
                p: best.point[2],
                mainshock,
            },
            errors: Self {
                k: k * best.error_of(0),
                c: c * best.error_of(1),
                p: best.error_of(2),
                mainshock: 0.0,
            },
            ln_likelihood: best.there.value,
            parameters: 3,
        })
    }
}

/// In ln K, ln c and p.
fn likelihood(
    observed: &Observed<'_>,
    mainshock: f64,
    &[ln_k, ln_c, p]: &[f64; 3],
) -> Quadratic<3> {
    let (c, mut sum) = (exp(ln_c), Quadratic::ZERO);
    // Adds `weight` times the derivatives of the rate's logarithm, and returns the first.
    let add = |sum: &mut Quadratic<3>, lag: f64, ln_lag: f64, weight: f64| {
        let share = c / lag;
        let slopes = [1.0, -p * share, -ln_lag];
        (0..3).for_each(|i| sum.gradient[i] += weight * slopes[i]);
        sum.information[1][1] += weight * p * share * (1.0 - share);
        sum.information[2][1] += weight * share;
        slopes
    };
    for time in observed.fitted() {
        let lag = time - mainshock + c;
        let ln_lag = log(lag);
        sum.value += ln_k - p * ln_lag;
        add(&mut sum, lag, ln_lag, 1.0);
    }
    for stretch in observed.stretches() {
        // In the logarithm of the lag the integrand is nearly flat.
        let [from, to] = [stretch.start, stretch.end].map(|time| log(time - mainshock + c));
        for (ln_lag, weight) in quadrature(from, to, 0.5) {
            let expected = stretch.live * weight * exp(ln_k + (1.0 - p) * ln_lag);
            sum.value -= expected;
            let slopes = add(&mut sum, exp(ln_lag), ln_lag, -expected);
            sum.add_outer(&slopes, expected);
        }
    }
    sum
}

impl Rate for Omori {
    fn at(&self, time: f64) -> f64 {
        self.k * libm::pow((time - self.mainshock).max(0.0) + self.c, -self.p)
    }

    fn between(&self, from: f64, to: f64) -> f64 {
        let lag = (from - self.mainshock).max(0.0) + self.c;
        let growth = log1p((to - from) / lag);
        // This form holds through p = 1.
        let power = (1.0 - self.p) * growth;
        self.at(from)
            * lag
            * growth
            * if power == 0.0 {
                1.0
            } else {
                expm1(power) / power
            }
    }
}
