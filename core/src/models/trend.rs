//! A smooth trend: a rate whose logarithm is a polynomial in time.

use core::array::from_fn;

use super::Fit;
use super::observed::{Observed, Rate, quadrature};
use crate::Error;
use crate::error::{require, rules};
use crate::numeric::newton::{Quadratic, dot, maximise};

/// A higher degree would follow a burst, and so hide it.
pub const MAX_DEGREE: usize = 4;
const TERMS: usize = MAX_DEGREE + 1;
/// The pieces of the range in which the rate is integrated.
const PIECES: f64 = 32.0;

/// The rate exp(a0 + a1 P1(x) + ...), with Legendre polynomials of an x that runs from -1 to 1 over
/// the range. Of degree 0 it is steady.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trend {
    /// Zero above the degree.
    pub coefficients: [f64; MAX_DEGREE + 1],
    /// The times at which x is -1 and 1.
    pub range: [f64; 2],
}

impl Trend {
    /// From finite coefficients.
    pub fn new(coefficients: [f64; MAX_DEGREE + 1], range: [f64; 2]) -> Result<Self, Error> {
        require(
            coefficients.iter().all(|value| value.is_finite()),
            Error::NotFinite,
        )?;
        require(
            range[0] < range[1] && (range[1] - range[0]).is_finite(),
            Error::EmptyWindow,
        )?;
        Ok(Self {
            coefficients,
            range,
        })
    }

    /// Without a degree, it takes the one with the least Bayesian information criterion, from 1 up.
    pub fn fit(observed: &Observed<'_>, degree: Option<usize>) -> Result<Fit<Self>, Error> {
        require(
            degree.is_none_or(|degree| degree <= MAX_DEGREE),
            rules::TREND_DEGREE,
        )?;
        let least = degree.unwrap_or(1);
        observed.require(5 * least + 1)?;
        let events = observed.fitted().len() as f64;
        let mut trend = Self::new([0.0; TERMS], [observed.start(), observed.end])?;
        trend.coefficients[0] = libm::log(events / observed.live_time());
        let sums = observed.fitted().iter().fold([0.0; TERMS], |sums, &time| {
            let terms = trend.terms(time);
            from_fn(|i| sums[i] + terms[i])
        });
        let mut best = trend.fit_degree(observed, &sums, least)?;
        let score =
            |fit: &Fit<Self>| fit.ln_likelihood - 0.5 * fit.parameters as f64 * libm::log(events);
        for higher in least + 1..=degree.unwrap_or(MAX_DEGREE.min(events as usize / 10)) {
            match best.model.fit_degree(observed, &sums, higher) {
                Ok(fit) if score(&fit) > score(&best) => best = fit,
                _ => {}
            }
        }
        Ok(best)
    }

    /// `sums` are those of the terms over the events.
    fn fit_degree(
        &self,
        observed: &Observed<'_>,
        sums: &[f64; TERMS],
        degree: usize,
    ) -> Result<Fit<Self>, Error> {
        let bounds = from_fn(|term| {
            if term <= degree {
                [-200.0, 200.0]
            } else {
                [0.0; 2]
            }
        });
        let best = maximise(self.coefficients, &bounds, 1e-10, |coefficients| {
            let mut sum = Quadratic {
                value: dot(coefficients, sums),
                gradient: *sums,
                ..Quadratic::ZERO
            };
            for stretch in observed.stretches() {
                for (time, weight) in self.nodes(stretch.start, stretch.end) {
                    let terms = self.terms(time);
                    let expected = stretch.live * weight * libm::exp(dot(coefficients, &terms));
                    sum.value -= expected;
                    (0..TERMS).for_each(|i| sum.gradient[i] -= expected * terms[i]);
                    sum.add_outer(&terms, expected);
                }
            }
            sum
        })?;
        let errors = from_fn(|term| {
            if term <= degree {
                best.error_of(term)
            } else {
                0.0
            }
        });
        Ok(Fit {
            model: Self {
                coefficients: best.point,
                ..*self
            },
            errors: Self {
                coefficients: errors,
                ..*self
            },
            ln_likelihood: best.there.value,
            parameters: degree + 1,
        })
    }

    fn nodes(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
        quadrature(from, to, (self.range[1] - self.range[0]) / PIECES)
    }

    fn terms(&self, time: f64) -> [f64; TERMS] {
        let x = 2.0 * (time - self.range[0]) / (self.range[1] - self.range[0]) - 1.0;
        let square = x * x;
        [
            1.0,
            x,
            1.5 * square - 0.5,
            x * (2.5 * square - 1.5),
            square * (4.375 * square - 3.75) + 0.375,
        ]
    }
}

impl Rate for Trend {
    fn at(&self, time: f64) -> f64 {
        libm::exp(dot(&self.coefficients, &self.terms(time)))
    }

    fn between(&self, from: f64, to: f64) -> f64 {
        // Between neighbouring events the midpoint rule is as good.
        if to - from < 1e-5 * (self.range[1] - self.range[0]) {
            return (to - from) * self.at(from.midpoint(to));
        }
        self.nodes(from, to)
            .map(|(time, weight)| weight * self.at(time))
            .sum()
    }
}
