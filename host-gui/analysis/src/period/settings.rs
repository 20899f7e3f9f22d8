//! The settings of `period`.

use evstat_catalog::setting::Field;
use evstat_catalog::{Duration, settings};

use crate::poisson::{DEFAULT_ALPHA, level};

settings! {
    /// How to look for a period.
    pub struct Settings {
        /// Test this period alone
        period: Option<Duration> = None => Field::new("Period").value_name("P").excludes(&["periods"])
            .of_one_catalog();
        /// Search from the first of these periods to the second, as in 2d,60d
        periods: Vec<Duration> = Vec::new() => Field::new("Search from, to").value_name("MIN,MAX").list()
            .automatic("a 20th of the mean wait to half the window, the day and the year").of_one_catalog();
        /// Take Z squared of so many harmonics, in place of the H-test
        harmonics: Option<usize> = None => Field::new("Harmonics").value_name("N").between(1, 20)
            .automatic("the H-test chooses");
        /// The accepted chance of finding a period where there is none
        alpha: f64 = DEFAULT_ALPHA => level();
        /// The rate to expect, if not a steady one
        expected: crate::fit::Against = Default::default() => Field::group();
    }
}
