//! The test for a change of ETAS's background rate.

use anyhow::Result;
use evstat_catalog::digits::{bounded_p_phrase, is_at_floor, significant};
use serde::Serialize;

use super::{Estimate, Expected, Fit, Origin};

/// Below this p, Omori's law is so flat that old events can stand in for a trend.
const SLOW_DECAY: f64 = 0.85;

/// The `background` section. Rates are per unit of the catalog's time.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Background {
    /// The chance of so strong a step in catalogs simulated from the fit without one.
    pub p: f64,
    /// Whether `p` is the least that its simulation can give.
    pub p_is_bound: bool,
    /// When the likeliest step came.
    pub time: f64,
    /// The background before it.
    pub rate_before: f64,
    /// The background after it.
    pub rate_after: f64,
    /// Their standard errors, given that time. A rate that is next to nothing has none.
    pub errors: [Option<f64>; 2],
    /// The natural logarithm of the likelihood ratio of the step to none.
    pub ln_ratio: f64,
    /// The catalogs simulated.
    pub simulations: u64,
}

impl Expected {
    /// None unless it is a fit of ETAS that has been calibrated.
    pub fn background(&self) -> Result<Option<Background>> {
        let (Origin::Fitted(Estimate::Etas(fit, _)), Some(hits)) = (&self.origin, self.hits) else {
            return Ok(None);
        };
        let step = match fit.model.background_step(&self.sample.observed()?) {
            Err(evstat_core::Error::NoConvergence) => return Ok(None),
            step => step?,
        };
        let (tally, scale) = (hits.background, self.sample.scale);
        Ok(Some(Background {
            p: tally.p(),
            p_is_bound: is_at_floor(tally.p(), tally.replicates()),
            time: self.sample.catalog_time(step.time),
            rate_before: scale * step.before.mu,
            rate_after: scale * step.rate_after,
            errors: step
                .errors
                .map(|error| (!error.is_nan()).then_some(scale * error)),
            ln_ratio: step.ln_ratio,
            simulations: tally.replicates(),
        }))
    }

    pub fn background_finding(&self, fit: &Fit, found: Option<&Background>, alpha: f64) -> String {
        let Some(found) = found else {
            return "The background could not be tested for a change, as the fit with a step did not converge.".into();
        };
        let (clock, p) = (self.clock, bounded_p_phrase(found.p, found.p_is_bound));
        let (factor, unit) = clock.rate_unit();
        let [before, after] = [
            (found.rate_before, found.errors[0]),
            (found.rate_after, found.errors[1]),
        ]
        .map(|(rate, error)| {
            error.map_or("next to none".into(), |_| significant(rate * factor, 3))
        });
        let step = format!(
            "from {before} to {after} per {unit} at {}",
            clock.time(found.time)
        );
        if found.p > alpha && found.p_is_bound {
            return format!(
                "Whether the background changed stays open: no simulated catalog has so strong a step ({p}), but they are too few for this level. The step is {step}."
            );
        }
        if found.p > alpha {
            let caveat = match &self.origin {
                Origin::Fitted(Estimate::Etas(own, _)) if own.model.p < SLOW_DECAY => {
                    " Aftershocks that decay so slowly can stand in for a gradual change, and hide it."
                }
                _ => "",
            };
            return format!(
                "Beyond the aftershocks, the background shows no significant change ({p}); its likeliest step is {step}.{caveat}"
            );
        }
        let verb = if found.rate_after > found.rate_before {
            "rose"
        } else {
            "fell"
        };
        if self.missing_small_events().is_some() {
            return format!(
                "Whether the background changed stays open: a step fits better ({p}), but small events are missing after large shocks, which can mimic one."
            );
        }
        let caveat = match fit.branching_ratio {
            Some(1.0..) => {
                " That rests on a fit with a branching ratio of 1 or more, so take it as a hint."
            }
            _ => "",
        };
        format!(
            "Beyond the aftershocks, the background changed ({p}): taken as one step, it {verb} {step}.{caveat}"
        )
    }
}
