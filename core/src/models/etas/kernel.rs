//! Omori's power law as a sum of exponentials, each of which one number carries through time.
//!
//! (x + c)^-p is the integral over u of exp(p u - e^u (x + c)) / Gamma(p), and the trapezoid rule
//! converges on it geometrically.

use libm::{exp, expm1, log};

use crate::numeric::vector::LANES;

/// The natural logarithm of the longest lag over the least c.
pub const LN_RANGE: f64 = 26.0;
const MOST_TERMS: usize = 80;
pub type Lanes = [f64; LANES];
pub type Terms = [Lanes; MOST_TERMS / LANES];
pub const ZEROS: Terms = [[0.0; LANES]; MOST_TERMS / LANES];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Accuracy {
    /// The law to about 1e-7.
    Full,
    /// To about 1e-3 with half the terms, for a first climb and for simulated sequences.
    Rough,
}

impl Accuracy {
    /// What a last step of a fit may gain.
    pub fn tolerance(self) -> f64 {
        match self {
            Self::Full => 1e-8,
            Self::Rough => 1e-3,
        }
    }
}

pub struct Kernel {
    /// How many chunks of lanes are in use.
    pub chunks: usize,
    pub rates: Terms,
    /// They sum to the law times the scale that was asked for, over K.
    pub weights: Terms,
    /// The first and second derivatives of each weight's logarithm in p. In ln c both are -rate c.
    pub by_p: Terms,
    pub tail_by_p_twice: f64,
}

impl Kernel {
    /// For lags up to `span`. `ln_scale` is the logarithm of K / Gamma(p).
    pub fn new(span: f64, ln_scale: f64, c: f64, p: f64, accuracy: Accuracy) -> Self {
        let (step, slowest, fastest) = match accuracy {
            Accuracy::Full => (0.5, 3e-4, 25.0),
            Accuracy::Rough => (1.0, 1e-2, 8.0),
        };
        let first = log(slowest / span);
        let terms = 2 + ((log(fastest / c) - first) / step) as usize;
        let mut kernel = Self {
            chunks: terms.min(MOST_TERMS).div_ceil(LANES),
            rates: ZEROS,
            weights: ZEROS,
            by_p: ZEROS,
            tail_by_p_twice: 0.0,
        };
        for term in 0..kernel.chunks * LANES {
            let (u, chunk, lane) = (first + step * term as f64, term / LANES, term % LANES);
            kernel.rates[chunk][lane] = exp(u);
            kernel.weights[chunk][lane] = step * exp(ln_scale + p * u - exp(u) * c);
            kernel.by_p[chunk][lane] = u;
        }
        // The first term also stands for all slower ones, which hardly decay within the span.
        let rest = 1.0 / expm1(p * step);
        kernel.weights[0][0] *= 1.0 + rest;
        kernel.by_p[0][0] -= step * rest;
        kernel.tail_by_p_twice = step * step * rest * (1.0 + rest);
        kernel
    }
}
