//! The marks that an instrument leaves on event times.
//!
//! A coarse clock, dead time, double pulses and pauses in observing each fail the tests of a steady
//! rate, whatever the source does. [`Dither`] undoes the first, and [`Waits`] recognises the others.
//!
//! ```
//! use evstat_core::Events;
//! use evstat_core::instrument::Waits;
//!
//! // One event a day, but none from day 20 to day 100.
//! let times: [f64; 40] = core::array::from_fn(|i| if i <= 20 { i } else { i + 79 } as f64);
//! let mut scratch = [0.0; Waits::scratch_len(40)];
//! let waits = Waits::new(Events::new(&times, 119.0)?, 0.0, &mut scratch)?;
//! let pauses: Vec<_> = waits.pauses().map(|pause| (pause.start, pause.end)).collect();
//! assert_eq!(pauses, [(20.0, 100.0)]);
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod dither;
#[cfg(test)]
mod tests;
mod waits;

pub use dither::Dither;
pub use waits::{Pause, ShortWaits, Waits};
