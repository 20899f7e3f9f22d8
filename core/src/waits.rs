//! The waits between events: their law, what they depend on, and the next one.
//!
//! `docs/methods/waits.md` gives the methods.
//!
//! ```
//! use evstat_core::waits::{Forecast, Law, Wait};
//!
//! let lengths = [9.0, 12.0, 7.0, 11.0, 10.0, 14.0, 8.0, 10.5];
//! let waits = lengths.map(|length| Wait::complete(length).unwrap());
//! assert!(Law::Weibull.fit(&waits)?.shape > 4.0);
//! // Six units have passed since the last event.
//! let median = Forecast::new(&waits)?.remaining(6.0, 0.5);
//! assert!((3.5..5.0).contains(&median));
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod correlation;
mod forecast;
mod law;
mod stress_release;
#[cfg(test)]
mod tests;

pub use correlation::{Serial, SerialTally, Sizes, SizesTally, Spearman};
pub use forecast::{Forecast, Hindcast, SizeForecast};
pub use law::{LEAST_WAITS, Law, LawFit};
pub use stress_release::StressRelease;

use crate::Error;
use crate::error::{require, rules};

/// The time from one event to the next. A list of them is in the order of time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wait {
    length: f64,
    ln_length: f64,
    is_censored: bool,
}

impl Wait {
    /// One that was watched to its end. If it is zero, no law is fitted to it.
    pub fn complete(length: f64) -> Result<Self, Error> {
        require(length >= 0.0 && length.is_finite(), rules::WAIT)?;
        Ok(Self {
            length,
            ln_length: libm::log(length),
            is_censored: false,
        })
    }

    /// One that had lasted so long when a gap began.
    pub fn censored(length: f64) -> Result<Self, Error> {
        Ok(Self {
            is_censored: true,
            ..Self::complete(length)?
        })
    }

    /// How long it was watched.
    pub const fn length(self) -> f64 {
        self.length
    }

    /// Whether a gap hid its end.
    pub const fn is_censored(self) -> bool {
        self.is_censored
    }

    /// Whether a law has a density at it.
    fn is_observed(self) -> bool {
        !self.is_censored && self.length > 0.0
    }
}
