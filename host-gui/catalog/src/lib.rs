//! Reads catalogs of events for evstat. It knows formats and
//! calendars, and no statistics.
//!
//! A file's bytes, or [`Columns`] in memory, become a table. Its columns get [roles](Role), and a
//! [`Selection`] picks the rows that are the events of a [`Catalog`].
//!
//! ```
//! use evstat_catalog::{Catalog, Columns, Role, Selection};
//!
//! let columns = Columns::new()
//!     .numbers("time (s)", [3.5, 1.0, 8.25])
//!     .numbers("magnitude", [4.1, 3.0, 2.2]);
//! let mut selection = Selection::default();
//! selection.min_magnitude = Some(3.0);
//! let catalog = Catalog::from_columns(columns)?.select(&selection)?;
//! assert_eq!(catalog.values(Role::Time), Some(&[1.0, 3.5][..]));
//! # Ok::<(), evstat_catalog::Error>(())
//! ```
//!
//! What this documentation does not show serves evstat's other crates, and can change in any release.

mod assignment;
mod bins;
mod bounds;
mod catalog;
mod cell;
mod channels;
mod checks;
mod columns;
mod condition;
mod event_types;
mod example;
mod export;
mod filter;
mod format;
mod gps;
mod group;
mod input;
mod join;
mod options;
mod pulsars;
mod reading;
mod restarts;
mod roles;
mod selection;
mod source;
mod spelling;
mod table;
mod time;
mod times;
mod timescale;
mod values;
mod zone;

#[doc(hidden)]
pub mod calendar;
#[doc(hidden)]
pub mod clock;
#[doc(hidden)]
pub mod digits;
#[doc(hidden)]
pub mod feed;
#[doc(hidden)]
pub mod markup;
#[doc(hidden)]
pub mod message;
#[doc(hidden)]
pub mod precise;
#[doc(hidden)]
pub mod setting;
#[doc(hidden)]
pub mod step;

pub use calendar::DateOrder;
pub use catalog::Catalog;
pub use clock::{Duration, TimeUnit};
pub use columns::Columns;
pub use condition::{Condition, Operator};
pub use example::Example;
pub use export::Target;
pub use message::{Error, Remedy, Warning};
pub use options::{FormatName, ReadOptions};
pub use restarts::Restarts;
pub use roles::Role;
pub use selection::{Circle, EnergyUnit, Region, Selection};
pub use source::Source;
pub use time::{Span, Time};
pub use zone::TimeZone;
#[doc(hidden)]
pub use {
    bins::Bins, bounds::Bounds, export::CsvWriter, group::Group, selection::LeftOut,
    source::read as read_table, table::Table,
};

use reading::Reading;
