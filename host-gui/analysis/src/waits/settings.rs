//! The settings of `waits`.

use evstat_catalog::setting::Field;
use evstat_catalog::{Time, settings};

use crate::poisson::{DEFAULT_ALPHA, level};

settings! {
    /// How to study the waits between events.
    pub struct Settings {
        /// Forecast from this time, up to which no further event has come
        now: Option<Time> = None => Field::new("Forecast from").value_name("T")
            .automatic("the window's end").of_one_catalog();
        /// How many permutations or simulated catalogs each test takes
        simulations: Option<u64> = None => Field::new("Simulations").value_name("N")
            .between(1, 1_000_000_000).automatic("up to 100000, fewer for large catalogs and plain results");
        /// The accepted chance of a false finding, over all tests
        alpha: f64 = DEFAULT_ALPHA => level();
    }
}
