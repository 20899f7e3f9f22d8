//! Are these events random at a steady rate, do they cluster, or did the rate change?
//!
//! Each analysis is a module with `Settings`, whose [`run`](Analysis::run) gives a typed result.
//! [`analyze`] runs all that apply, and gives one verdict.
//!
//! ```
//! use evstat_analysis::catalog::{Catalog, Columns};
//! use evstat_analysis::{Analysis, changes};
//!
//! // One event a day for 40 days, and then ten a day. `Catalog::read` takes a file instead.
//! let days = (0..140).map(|i| f64::from(i.min(40)) + f64::from((i - 40).max(0)) / 10.0);
//! let catalog = Catalog::from_columns(Columns::new().numbers("time (d)", days))?;
//! let answer = changes::Settings::default().run(&catalog)?;
//! println!("{answer}");
//! assert_eq!(answer.result.needed, 1);
//! # Ok::<(), evstat_analysis::Error>(())
//! ```
//!
//! A result's fields are the keys of its section of the JSON, which the manual describes. Times,
//! lengths and rates are in the catalog's unit.
//!
//! What this documentation does not show serves evstat's own front ends, and can change in any release.
// The manual describes each key of the JSON once, and a result's fields are those keys.
#![allow(missing_docs)]

pub mod analyze;
pub mod blocks;
pub mod changes;
pub mod compare;
pub mod decluster;
pub mod fit;
pub mod period;
pub mod poisson;
pub mod ripley;
pub mod scan;
pub mod sky;
pub mod spacetime;
pub mod waits;

mod analysis;
mod convert;
mod info;
mod magnitudes;
mod or_skipped;
mod uniformity;

#[doc(hidden)]
pub mod directions;
#[doc(hidden)]
pub mod exposure;
#[doc(hidden)]
pub mod figure;
#[doc(hidden)]
pub mod groups;
#[doc(hidden)]
pub mod mock;
#[doc(hidden)]
pub mod power;
#[doc(hidden)]
pub mod quakes;
#[doc(hidden)]
pub mod registry;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod runner;
#[doc(hidden)]
pub mod simulate;
#[doc(hidden)]
pub mod terminal;
#[doc(hidden)]
pub mod timeline;
#[doc(hidden)]
pub mod tune;
#[doc(hidden)]
pub mod verdict;
#[doc(hidden)]
pub mod watch;

pub use evstat_catalog as catalog;
pub use evstat_catalog::{Error, Warning};

#[doc(hidden)]
pub use analysis::{About, Needs, Tab, View};
pub use analysis::{Analysis, Answer};
pub use magnitudes::Magnitudes;
pub use or_skipped::OrSkipped;
pub use runner::{Observer, RunSettings, Runner};
