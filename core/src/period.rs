//! Periods in a list of events: Z², the H-test, and a search over frequencies.
//!
//! The textbook statistics assume steady, independent events in unbroken observation. A
//! [`Trial`] also has a *corrected* statistic, which allows for the observing [`Pattern`] and for
//! the power that clusters and trends spread over all frequencies. Its p-value is what counts.
//! `docs/methods/periods.md` gives the methods.
//!
//! ```
//! use evstat_core::period::{Pattern, Phases, Statistic};
//!
//! // Most cycles of length 7 have an event early in them.
//! let times: [f64; 80] = core::array::from_fn(|i| 7.0 * (i + i / 4) as f64 + 0.3 * (i % 3) as f64);
//! let phases = Phases::new(&times, Pattern::new(&[[0.0, 0.0], [700.0, 1.0]])?, 0.0)?;
//! let scratch = &mut [0.0; Phases::SCRATCH_LEN];
//! assert!(phases.test(1.0 / 7.0, Statistic::H(20), scratch)?.p < 1e-10);
//! assert!(phases.test(1.0 / 11.3, Statistic::Z(1), scratch)?.p > 0.1);
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod fourier;
mod pattern;
mod phases;
mod search;
mod statistic;
#[cfg(test)]
mod tests;

pub use fourier::FourierSums;
pub use pattern::Pattern;
pub use phases::{Phases, Trial};
pub use search::{Block, Search};
pub use statistic::{MAX_HARMONICS, Statistic};
