//! The settings of `test`.

use anyhow::Result;
use evstat_catalog::clock::Clock;
use evstat_catalog::setting::{Field, Limit};
use evstat_catalog::{Duration, settings};

/// The level of every test, unless the user sets another.
pub(crate) const DEFAULT_ALPHA: f64 = 0.05;
const HEADING: &str = "Poisson tests";

/// The field of a significance level.
pub(crate) fn level() -> Field {
    Field::new("Level")
        .value_name("LEVEL")
        .limit(Limit::Probability)
}

settings! {
    /// How to test for a Poisson process with a constant rate.
    pub struct Settings {
        /// Count the events in K equal intervals
        intervals: Option<u32> = None => Field::new("Intervals").heading(HEADING)
            .value_name("K").between(2, u32::MAX.into()).automatic("one an event").of_one_catalog();
        /// Count them in intervals of this length, such as 10d
        interval: Option<Duration> = None => Field::new("Interval length").heading(HEADING)
            .value_name("DURATION").excludes(&["intervals"]).of_one_catalog();
        /// The accepted chance of rejecting events that are Poisson
        alpha: f64 = DEFAULT_ALPHA => level().heading(HEADING);
        /// How many catalogs to simulate
        simulations: Option<u64> = None => Field::new("Simulations").heading(HEADING)
            .value_name("N").between(1, 1_000_000_000_000)
            .automatic("100000, fewer above 5000 events");
        /// The rate to expect, if not a steady one
        expected: crate::fit::Against = Default::default() => Field::group();
    }
}

/// How the window is cut for the count tests.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Intervals {
    OnePerEvent,
    Count(u32),
    /// About this long, in the catalog's time unit.
    Length(f64),
}

impl Settings {
    pub(crate) fn cut(&self, clock: Clock) -> Result<Intervals> {
        Ok(match (self.intervals, self.interval) {
            (Some(count), _) => Intervals::Count(count),
            (None, Some(length)) => Intervals::Length(length.resolve(clock)?),
            (None, None) => Intervals::OnePerEvent,
        })
    }
}
