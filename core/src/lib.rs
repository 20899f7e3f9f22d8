//! Statistics of event lists: are the events random at a steady rate, do they
//! cluster, or did the rate change?
//!
//! The crate needs neither `std` nor an allocator, and does not panic on any input.
//!
//! - **Memory.** A batch method borrows the [`Events`] and a scratch buffer of
//!   `f64`, whose length a `const fn` beside it gives.
//! - **The same bits everywhere.** Every result comes from integer arithmetic,
//!   IEEE basic operations and `libm`, in a fixed order.
//! - **Simulations are functions of a range of replicates.** Replicate `i` depends
//!   on the seed and `i` alone, so a range can be split over threads or idle time.
//!
//! What this documentation does not show serves evstat's other crates, and can change in any release.
#![no_std]

#[cfg(any(test, feature = "std"))]
extern crate std;

pub mod bins;
pub mod blocks;
pub mod cdf;
pub mod changes;
pub mod clock;
pub mod decluster;
pub mod magnitudes;
pub mod models;
pub mod period;
pub mod poisson;
pub mod ripley;
pub mod simulate;
pub mod sky;
pub mod spacetime;
pub mod stream;
pub mod waits;
pub mod wire;

#[doc(hidden)]
pub mod instrument;
#[doc(hidden)]
pub mod tuning;

mod error;
mod events;
mod numeric;
mod p_value;
mod quakes;
mod replicated;
mod window;

pub use error::Error;
pub use events::Events;
#[cfg(feature = "std")]
pub use numeric::vector::use_vector_instructions;
pub use p_value::SimulatedP;
pub use quakes::{Quake, Quakes};
pub use replicated::Replicated;
pub use window::{Gap, Window};
