//! Expected rates, their maximum-likelihood fits, and time rescaling.
//!
//! A model is a clock: in the number of events that it expects up to each event, those events are
//! Poisson at rate 1 (Ogata 1988). Every test of a steady rate then tests the model.
//! `docs/methods/models.md` gives the methods.
//!
//! ```
//! use evstat_core::models::{Observed, Omori, Rate, Stretch};
//!
//! // Aftershocks at the quantiles of 100 / (t + 0.1).
//! let times: [f64; 400] = core::array::from_fn(|i| 0.1 * ((i as f64 + 0.5) / 100.0).exp_m1());
//! let stretches = [Stretch::new(0.0, 0.1 * 4f64.exp_m1())];
//! let observed = Observed::new(&times, &stretches)?;
//! let fit = Omori::fit(&observed, 0.0)?;
//! assert!((fit.model.p - 1.0).abs() < 1e-3);
//! assert!((fit.model.rescale(&observed, |_| {}) - 400.0).abs() < 1e-3);
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod bootstrap;
mod etas;
mod observed;
mod omori;
mod table;
#[cfg(test)]
mod tests;
mod trend;

#[doc(hidden)]
pub use bootstrap::{Bootstrap, Departures, Fitted, Hits};
#[doc(hidden)]
pub use etas::BackgroundStep;
pub use etas::Etas;
pub use observed::{Knot, Observed, Rate, Stretch};
pub use omori::Omori;
pub use table::RateTable;
pub use trend::{MAX_DEGREE, Trend};

/// A model at the maximum of its likelihood.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit<Model> {
    /// The best parameters.
    pub model: Model,
    /// Each one's standard error, from the curvature of the likelihood. NaN marks one that stopped
    /// at the bound of its range, and is no estimate.
    pub errors: Model,
    /// The sum of the logarithm of the rate at the events, less the events expected.
    pub ln_likelihood: f64,
    /// How many parameters were fitted.
    pub parameters: usize,
}

impl<Model> Fit<Model> {
    /// Akaike's information criterion. Of models for the same events, the lowest is best.
    pub fn aic(&self) -> f64 {
        2.0 * (self.parameters as f64 - self.ln_likelihood)
    }
}
