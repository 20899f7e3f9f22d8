//! The settings of `fit`, and of the analyses that can take a model in place of a steady rate.

use std::path::PathBuf;

use evstat_catalog::setting::Field;
use evstat_catalog::{Span, Time, choice, settings};

fn field(label: &'static str) -> Field {
    Field::new(label).heading("Expected rate")
}

choice! {
    /// A model of the rate.
    pub enum Kind {
        /// A constant rate
        Steady = "steady",
        /// A smooth change
        Trend = "trend",
        /// The aftershocks of one mainshock
        Omori = "omori",
        /// A steady background, and aftershocks of every event
        Etas = "etas",
    }
}

settings! {
    /// What a model needs beside the events. Each reads its own.
    pub struct Options {
        /// For etas, the magnitude at which K is the productivity
        reference_mag: Option<f64> = None => field("Reference magnitude").value_name("M")
            .automatic("`min_mag`, or else the least magnitude");
        /// Let the events from T to `start` trigger aftershocks in the window; they are not fitted
        history_from: Option<Time> = None => field("History from").value_name("T")
            .requires("start").of_one_catalog();
        /// For omori, the time of the mainshock
        mainshock: Option<Time> = None => field("Mainshock").value_name("T").of_one_catalog()
            .automatic("the earlier event that triggers most, or else the start");
        /// For trend, the degree of the polynomial that is the rate's logarithm
        degree: Option<usize> = None => field("Degree").value_name("K").between(1, 4)
            .automatic("the best of 1 to 4");
        /// Fit steady or trend on this stretch of background only; may be repeated
        fit_on: Vec<Span> = Vec::new() => field("Fit on").value_name("START,END").of_one_catalog();
    }
}

settings! {
    /// Which rate to expect, in place of a steady one.
    pub struct Against {
        /// Expect this rate: trend, omori or etas, which are fitted; a saved fit; a table of times
        /// and a rate or cumulative exposure; or such a column of the catalog
        against: Option<PathBuf> = None => field("Against").value_name("MODEL|FILE")
            .suggesting(&["trend", "omori", "etas"]).of_one_catalog();
        /// Take the table's values as numbers of events, and not only as a shape
        absolute: bool = false => field("Table is absolute").requires("against");
        /// Those of a model that is fitted
        options: Options = Default::default() => Field::group();
    }
}

impl Against {
    /// The names of its settings, for a group that has them once for all its members.
    pub(crate) const NAMES: &[&str] = Self::WITH_SIMULATIONS
        .split_at(Self::WITH_SIMULATIONS.len() - 1)
        .0;
    /// The same, and the number of simulations.
    pub(crate) const WITH_SIMULATIONS: &[&str] = &[
        "against",
        "absolute",
        "reference_mag",
        "history_from",
        "mainshock",
        "degree",
        "fit_on",
        "simulations",
    ];

    /// The model to fit, if it names one.
    pub(crate) fn kind(&self) -> Option<Kind> {
        evstat_catalog::setting::Scalar::parse(self.against.as_ref()?.to_str()?).ok()
    }

    /// The file that it names, which no output may replace.
    #[doc(hidden)]
    pub fn inputs(&self) -> Vec<PathBuf> {
        Vec::from_iter(
            self.against
                .clone()
                .filter(|path| self.kind().is_none() && path.exists()),
        )
    }
}

settings! {
    /// Which model to fit, and what to do with the fit.
    pub struct Settings {
        /// The model
        model: Option<Kind> = None => Field::new("Model")
            .automatic("etas for events with magnitudes, or else trend");
        /// Save the fit, for `against`; - for standard output
        output: Option<PathBuf> = None => Field::new("Output").value_name("FILE").delivery();
        /// Write a fit of etas as constants for firmware; FILE may then be a saved fit
        constants: Option<super::Language> = None => Field::new("Constants").delivery();
        /// How many catalogs to simulate from the fit, to test it
        simulations: Option<u64> = None => Field::new("Simulations").value_name("N")
            .between(1, 1_000_000).automatic("up to 999, and none above 3000 events");
        /// Those of the model
        options: Options = Default::default() => Field::group();
    }
}
