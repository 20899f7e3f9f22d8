//! The settings of `ripley`.

use evstat_catalog::setting::Field;
use evstat_catalog::{Duration, settings};

settings! {
    /// How to look for clustering in time.
    pub struct Settings {
        /// The separations within which pairs are counted, up to half the window, as in 1h,10d,2y
        widths: Vec<Duration> = Vec::new() => Field::new("Widths").value_name("W,W,...").list()
            .automatic("100 even steps up to a quarter of the window").of_one_catalog();
        /// How many steady catalogs to simulate
        simulations: Option<u64> = None => Field::new("Simulations").value_name("N")
            .between(1, 1_000_000_000).automatic("100000 for Ripley's K and 20000 for the pairs at every scale, fewer above 500 events");
        /// The rate to expect, if not a steady one
        expected: crate::fit::Against = Default::default() => Field::group();
    }
}
