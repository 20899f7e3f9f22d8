//! The parameters of ETAS, and the clock that they are read on.

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::error::{require, rules};
use crate::models::Etas;
use crate::stream::config::is_rate;

/// The rate mu + the sum over earlier events of K exp(alpha (M - M_ref)) / (t - t_i + c)^p, with
/// times in days, as [`Etas`] fits it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct AftershockModel {
    /// Background events a day.
    pub mu: f64,
    /// The productivity at the reference magnitude.
    pub k: f64,
    /// The days after which the decay sets in.
    pub c: f64,
    /// How fast the productivity's natural logarithm grows with magnitude.
    pub alpha: f64,
    /// The exponent of the decay.
    pub p: f64,
    /// M_ref.
    pub reference_magnitude: f64,
    /// The ticks in a day, or in whatever unit of time the parameters have.
    pub ticks_per_day: f64,
}

impl AftershockModel {
    /// A fit, whose magnitudes were counted from `reference_magnitude`.
    pub const fn of(etas: Etas, reference_magnitude: f64, ticks_per_day: f64) -> Self {
        Self {
            mu: etas.mu,
            k: etas.k,
            c: etas.c,
            alpha: etas.alpha,
            p: etas.p,
            reference_magnitude,
            ticks_per_day,
        }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        Etas::new(self.mu, self.k, self.c, self.alpha, self.p)?;
        require(
            self.reference_magnitude.is_finite(),
            rules::REFERENCE_MAGNITUDE,
        )?;
        let c_in_ticks = self.c * self.ticks_per_day;
        require(
            is_rate(self.mu / self.ticks_per_day) && (1e-12..=1e24).contains(&c_in_ticks),
            rules::TICKS_PER_DAY,
        )
    }

    /// An event's aftershocks over those of one at the reference magnitude.
    pub(super) fn productivity(&self, magnitude: f64) -> Result<f32, Error> {
        let excess = magnitude - self.reference_magnitude;
        require(excess.abs() <= 20.0, rules::ETAS_EVENTS)?;
        // Kept finite, as zero times infinity would be NaN.
        Ok(libm::expf(((self.alpha * excess) as f32).min(80.0)))
    }
}
