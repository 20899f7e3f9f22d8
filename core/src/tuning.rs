//! What a quiet log says about a sensor, in the terms of the detector's settings.
//!
//! [`Hazard`] finds dead time and afterpulses in the waits. [`Scatter`] finds overdispersion and
//! drift in the counts. Both take the log piece by piece, in fixed memory.
//! `docs/methods/tuning.md` gives the methods.
//!
//! ```
//! use evstat_core::tuning::Hazard;
//!
//! // Waits at the quantiles of an exponential law, and a double edge after every tenth.
//! let mut hazard = Hazard::new(1.0);
//! for index in 1..=2000 {
//!     hazard.add(-1e6 * (f64::from(index) / 2001.0).ln());
//!     if index % 10 == 0 {
//!         hazard.add(3.0);
//!     }
//! }
//! assert!(hazard.excess().is_some_and(|excess| excess.within < 5.0));
//! ```

mod hazard;
mod scatter;
mod tail;
#[cfg(test)]
mod tests;

pub use hazard::{Hazard, WaitRange};
pub use scatter::{Drift, Scatter};
pub use tail::Dispersion;
