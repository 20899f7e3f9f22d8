//! The settings of `spacetime`.

use evstat_catalog::setting::Field;
use evstat_catalog::{choice, settings};

use crate::poisson::{DEFAULT_ALPHA, level};

const HEADING: &str = "Space-time test";

choice! {
    /// Which quadrants about a corner are counted.
    pub enum Quadrants {
        LowerLeft = "lower-left",
        All = "all",
    }
}

settings! {
    /// How to test whether times are exchangeable, given the places.
    pub struct Settings {
        /// How often to shuffle the times
        permutations: Option<u64> = None => Field::new("Permutations").heading(HEADING)
            .value_name("N").between(1, 1_000_000_000).automatic("10000, fewer for large catalogs");
        /// Count the events south-west of each corner, as Luen & Stark do, or in all four directions
        quadrants: Option<Quadrants> = None => Field::new("Quadrants").heading(HEADING)
            .automatic("lower-left; in analyze, all");
        /// Stop once this many shuffles reach the observed statistic; p stays valid
        stop_after: Option<u64> = None => Field::new("Stop at hits").heading(HEADING)
            .value_name("HITS").between(1, 1_000_000_000);
        /// The accepted chance of rejecting times that are unrelated to places
        alpha: f64 = DEFAULT_ALPHA => level().heading(HEADING);
    }
}
