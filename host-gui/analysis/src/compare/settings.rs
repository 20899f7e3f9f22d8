//! The settings of `compare`.

use std::path::PathBuf;

use evstat_catalog::setting::Field;
use evstat_catalog::{Selection, Time, settings};

use crate::decluster::{Method, Parameters};
use crate::{poisson, spacetime};

settings! {
    /// Which declustering methods to compare, and by which tests.
    pub struct Settings {
        /// The methods to compare
        methods: Vec<Method> = Vec::new() => Field::new("Method").named("method")
            .value_name("METHOD,...").list().automatic("all but nearest-neighbour");
        /// Repeat the comparison from each of these magnitudes
        min_mags: Vec<f64> = Vec::new() => Field::new("Least magnitudes").value_name("M,M,...")
            .list().signed().excludes(&["min_mag"]);
        /// Repeat the comparison up to each of these times
        ends: Vec<Time> = Vec::new() => Field::new("Ends").value_name("T,T,...").list()
            .excludes(&["end"]);
        /// Print the table as CSV instead of text
        csv: bool = false => Field::new("CSV").excludes(&["json", "output"]).delivery();
        /// Also write the table to this file, as CSV
        output: Option<PathBuf> = None => Field::new("Output").value_name("FILE").delivery();
        /// The parameters of the methods
        parameters: Parameters = Parameters::default() => Field::group();
        /// The tests of the kept events' times
        tests: poisson::Settings = poisson::Settings::default() => Field::group().without(crate::fit::Against::NAMES);
        /// The space-time test of the kept events. It takes the level of `tests`.
        spacetime: spacetime::Settings = spacetime::Settings::default() => Field::group()
            .without(&["alpha"]);
    }
}

impl Settings {
    pub(super) fn chosen_methods(&self) -> &[Method] {
        match self.methods.is_empty() {
            // The paper's table has all but the last.
            true => &Method::ALL[..Method::ALL.len() - 1],
            false => &self.methods,
        }
    }

    /// The catalog's selection with each end and each magnitude.
    pub(super) fn selections(&self, own: &Selection) -> Vec<Selection> {
        let mut ends = Vec::from_iter(self.ends.iter().cloned().map(Some));
        let mut least = Vec::from_iter(self.min_mags.iter().copied().map(Some));
        if ends.is_empty() {
            ends.push(own.end.clone());
        }
        if least.is_empty() {
            least.push(own.min_magnitude);
        }
        let pairs = ends
            .iter()
            .flat_map(|end| least.iter().map(move |least| (end, least)));
        let selections = pairs.map(|(end, &least)| {
            let mut selection = own.clone();
            (selection.end, selection.min_magnitude) = (end.clone(), least);
            selection
        });
        selections.collect()
    }
}
