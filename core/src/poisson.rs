//! Tests of whether events are a Poisson process with a constant rate.
//!
//! [`CountTests`] and [`KsTest`] are the four tests of Luen & Stark (2012, section 3), and
//! [`Verdict`] combines them. [`WaitingTimeTest`] is that of Carlin, Melatos & Vukcevic (2019).
//! All take the number of events as given.
//!
//! ```
//! use evstat_core::Events;
//! use evstat_core::poisson::{CountTests, KsTest, Verdict};
//!
//! let events = Events::new(&[0.5, 7.1, 7.2, 7.25, 7.3, 7.5, 7.6, 7.9], 10.0)?;
//! let mut scratch = [0.0; CountTests::scratch_len(8, 10) + KsTest::scratch_len(8)];
//! let ks = KsTest::new(events, &mut scratch)?;
//! let counts = CountTests::new(events, 10, &mut scratch)?;
//! let tallies = counts.simulate(1, 0..999, &mut scratch)?;
//! assert!(Verdict::new(&ks, &tallies, 0.05)?.reject);
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod binomial;
mod categories;
mod counts;
mod ks;
mod occupancy;
mod total;
mod verdict;
mod waiting_times;

pub use counts::{CountTallies, CountTests, Multinomial};
pub use ks::KsTest;
pub use total::p_of_count;
pub use verdict::Verdict;
pub use waiting_times::WaitingTimeTest;
