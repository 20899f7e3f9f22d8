//! The settings of `analyze`. Each analysis in the verdict inherits those of its own names.

use std::path::PathBuf;

use evstat_catalog::setting::Field;
use evstat_catalog::settings;

use crate::decluster::{Method, Parameters};
use crate::fit::Against;
use crate::{changes, poisson, ripley, sky, spacetime};

settings! {
    /// How to run every analysis that applies. `simulations`, and the level of `tests`, hold for all.
    pub struct Settings {
        /// Write the verdict, tables, figures and settings as one HTML page
        report: Option<PathBuf> = None => Field::new("Report").value_name("FILE.html").delivery();
        /// How many catalogs each test simulates
        simulations: Option<u64> = None => Field::new("Simulations").value_name("N")
            .between(1, 1_000_000_000).automatic("as many as the verdict needs");
        /// Those of Ripley's K
        ripley: ripley::Settings = Default::default() => Field::group().without(Against::WITH_SIMULATIONS);
        /// Those of the Poisson tests
        tests: poisson::Settings = Default::default() => Field::group().without(Against::WITH_SIMULATIONS);
        /// Those of the search for rate changes
        changes: changes::Settings = Default::default() => Field::group().without(Against::NAMES);
        /// The rate to expect, if not a steady one. Its history is that of `decluster`
        expected: Against = Default::default() => Field::group().without(&["history_from"]);
        /// How to decluster a catalog of earthquakes
        method: Method = Method::GkLargestFirst => Field::new("Method").heading("Declustering");
        /// The parameters of that method
        decluster: Parameters = Default::default() => Field::group();
        /// Those of the space-time test
        spacetime: spacetime::Settings = Default::default() => Field::group().without(&["alpha"]);
        /// Those of the sky test
        sky: sky::Settings = Default::default() => Field::group().without(&["alpha"]);
    }
}
