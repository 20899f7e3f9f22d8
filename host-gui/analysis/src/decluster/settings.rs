//! The settings of `decluster`, and those that `compare` and `analyze` share with it.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use evstat_catalog::clock::Clock;
use evstat_catalog::message::Usage;
use evstat_catalog::setting::{Field, Settings as _};
use evstat_catalog::{Catalog, Target, Time, choice, settings, warning};
use evstat_core::decluster::nearest::Metric;
use evstat_core::decluster::{self, Options};
use serde_json::json;

use super::names::{WINDOW_NAMES, WINDOWS};
use super::{Plan, WindowTable};
use crate::poisson;
use crate::report::Report;

choice! {
    /// A way to decluster.
    pub enum Method {
        /// Remove every event in an earlier one's window
        GkLinked = "gk-linked",
        /// Link events by their windows; keep each cluster's largest
        GkBiggest = "gk-biggest",
        /// Remove the aftershocks and foreshocks of larger events
        GkMainshock = "gk-mainshock",
        /// Gardner-Knopoff as in hazard toolkits
        GkLargestFirst = "gk-largest-first",
        /// Link events by interaction zones; keep each cluster's largest
        Reasenberg = "reasenberg",
        /// A straw man that picks events so as to pass the Poisson tests
        DeTest = "detest",
        /// Link each event to its nearest earlier one in time, space and magnitude; keep each cluster's largest
        NearestNeighbour = "nearest-neighbour",
    }
}

impl Method {
    /// None for nearest neighbours, which the core has apart.
    pub(crate) fn in_core(self) -> Option<decluster::Method> {
        Some(match self {
            Self::GkLinked => decluster::Method::GkLinked,
            Self::GkBiggest => decluster::Method::GkBiggest,
            Self::GkMainshock => decluster::Method::GkMainshock,
            Self::GkLargestFirst => decluster::Method::GkLargestFirst,
            Self::Reasenberg => decluster::Method::Reasenberg,
            Self::DeTest => decluster::Method::DeTest,
            Self::NearestNeighbour => return None,
        })
    }

    pub(crate) fn uses_windows(self) -> bool {
        !matches!(
            self,
            Self::Reasenberg | Self::DeTest | Self::NearestNeighbour
        )
    }

    /// Whether it reads the one of the [`Parameters`] that this field describes.
    fn reads(self, field: &Field) -> bool {
        match field.name {
            "history_from" => self != Self::DeTest,
            "windows" | "distance_scale" => self.uses_windows(),
            "no_foreshock_rule" => self == Self::GkMainshock,
            "foreshock_fraction" => self == Self::GkLargestFirst,
            "log_eta" | "fractal_dimension" | "proximity_b" => self == Self::NearestNeighbour,
            _ => self == Self::Reasenberg,
        }
    }
}

settings! {
    /// How to remove foreshocks and aftershocks.
    pub struct Settings {
        /// How to decluster
        method: Method = Method::GkLargestFirst => Field::new("Method");
        /// Write the kept events, as CSV unless the extension is .zmap, .hmtk.csv or .xml; - for
        /// standard output
        output: Option<PathBuf> = None => Field::new("Output").value_name("FILE").delivery();
        /// The format to write, whatever the extension: csv, zmap, hmtk or quakeml
        to: Option<Target> = None => Field::new("Format").value_name("FORMAT").requires("output")
            .delivery();
        /// Write all events as CSV, with the added columns cluster, role and kept, and for
        /// nearest-neighbour parent and log10_proximity
        all: bool = false => Field::new("All events").requires("output").delivery();
        /// The parameters of the methods
        parameters: Parameters = Parameters::default() => Field::group();
        /// The tests that deTest sets out to pass. It simulates nothing.
        tests: poisson::Settings = poisson::Settings::default() => Field::group()
            .heading("The tests that detest sets out to pass").without(crate::fit::Against::WITH_SIMULATIONS);
    }
}

fn general(label: &'static str) -> Field {
    Field::new(label).heading("Declustering")
}

fn reasenberg(label: &'static str, value_name: &'static str) -> Field {
    Field::new(label)
        .heading("Reasenberg")
        .value_name(value_name)
}

fn nearest(label: &'static str) -> Field {
    Field::new(label)
        .heading("Nearest neighbours")
        .value_name("X")
}

fn usual() -> Options<'static> {
    Options::default()
}

settings! {
    /// The parameters of every method. Each reads its own.
    pub struct Parameters {
        /// Let the events from T to `start` claim aftershocks in the window; they are not counted
        history_from: Option<Time> = None => general("History from").value_name("T")
            .requires("start").of_one_catalog();
        /// The windows of the gk methods: gk-table, gk-formula, gruenthal, uhrhammer, or a file
        /// with lines of magnitude,km,days
        windows: PathBuf = "gk-table".into() => general("Windows").value_name("NAME|FILE")
            .suggesting(WINDOW_NAMES);
        /// Multiply the windows' distances by this; 1.609344 reads them as miles
        distance_scale: f64 = usual().distance_scale => general("Distance scale").value_name("X");
        /// In gk-mainshock, keep an event although a larger one falls in its window
        no_foreshock_rule: bool = false => general("No foreshock rule");
        /// In gk-largest-first, how far a window reaches back, as a share of its length
        foreshock_fraction: f64 = usual().foreshock_fraction => general("Foreshock share").value_name("X");
        /// The shortest look-ahead
        tau_min: f64 = usual().reasenberg.tau_min => reasenberg("Least look-ahead", "DAYS");
        /// The longest look-ahead
        tau_max: f64 = usual().reasenberg.tau_max => reasenberg("Most look-ahead", "DAYS");
        /// The chance that the look-ahead holds a cluster's next event
        probability: f64 = usual().reasenberg.probability => reasenberg("Probability", "P");
        /// The share of a cluster's largest magnitude by which completeness rises during it
        xk: f64 = usual().reasenberg.xk => reasenberg("Rise, xk", "X");
        /// The catalog's magnitude of completeness
        xmeff: f64 = usual().reasenberg.xmeff => reasenberg("Cutoff, xmeff", "M").of_one_catalog();
        /// The interaction zone, in crack radii
        rfact: f64 = usual().reasenberg.rfact => reasenberg("Crack radii", "X");
        /// The error of an epicentre
        epicentral_error: f64 = usual().reasenberg.epicentral_error => reasenberg("Epicentre error", "KM");
        /// The error of a depth
        depth_error: f64 = usual().reasenberg.depth_error => reasenberg("Depth error", "KM");
        /// The log10 proximity below which a link joins a cluster
        log_eta: Option<f64> = None => nearest("Threshold").automatic("where the two modes cross").of_one_catalog();
        /// The power of the distance in a proximity
        fractal_dimension: f64 = Metric::default().dimension => nearest("Fractal dimension");
        /// The b-value that weighs a parent's magnitude in a proximity
        proximity_b: f64 = Metric::default().b_value => nearest("b-value");
    }
}

impl Parameters {
    /// Whether any of the methods reads this setting. None if it is no parameter of theirs.
    pub(crate) fn usage(field: &Field, methods: &[Method], catalog: &Catalog) -> Option<bool> {
        let mut own = Self::default().fields().into_iter();
        own.find(|own| own.name == field.name)?;
        let has_no_past = field.name == "history_from" && catalog.selection.start.is_none();
        Some(!has_no_past && methods.iter().any(|method| method.reads(field)))
    }

    /// Checks them and reads their table. `tests` are those that deTest sets out to pass.
    pub(crate) fn plan(
        &self,
        method: Method,
        tests: &poisson::Settings,
        clock: Clock,
    ) -> Result<Plan> {
        let intervals = tests.cut(clock)?;
        let mut options = usual();
        options.distance_scale = self.distance_scale;
        options.foreshock_rule = !self.no_foreshock_rule;
        options.foreshock_fraction = self.foreshock_fraction;
        options.reasenberg.tau_min = self.tau_min;
        options.reasenberg.tau_max = self.tau_max;
        options.reasenberg.probability = self.probability;
        options.reasenberg.xk = self.xk;
        options.reasenberg.xmeff = self.xmeff;
        options.reasenberg.rfact = self.rfact;
        options.reasenberg.epicentral_error = self.epicentral_error;
        options.reasenberg.depth_error = self.depth_error;
        options.detest.level = tests.alpha;
        options.check()?;
        let mut metric = Metric::default();
        (metric.dimension, metric.b_value) = (self.fractal_dimension, self.proximity_b);
        metric.check()?;
        let mut table = None;
        match self.family() {
            Some(family) => options.windows = family,
            None if self.windows.exists() => table = Some(WindowTable::read(&self.windows)?),
            None => bail!(Usage(format!(
                "`windows {}` is no family and no file: give {} or a file",
                self.windows.display(),
                WINDOW_NAMES.join(", ")
            ))),
        }
        Ok(Plan {
            method,
            options,
            windows_name: self.windows.display().to_string(),
            table,
            metric,
            log_eta: self.log_eta,
            intervals,
            history_from: self.history_from.clone(),
        })
    }

    fn family(&self) -> Option<decluster::Windows<'static>> {
        let place = (WINDOW_NAMES.iter()).position(|name| self.windows == Path::new(name))?;
        Some(WINDOWS[place])
    }

    /// The user's table of windows, if there is one.
    pub(crate) fn table_file(&self) -> Vec<PathBuf> {
        Vec::from_iter(self.family().is_none().then(|| self.windows.clone()))
    }

    /// Records the user's windows, and warns of any parameter that none of the methods reads.
    pub(crate) fn record(&self, report: &mut Report, methods: &[Method], plan: &Plan) {
        let mut defaults = Vec::new();
        Self::default().read(&mut |_, value| defaults.push(value.spelled()));
        let mut defaults = defaults.into_iter();
        self.read(&mut |field, value| {
            let is_given = defaults.next() != Some(value.spelled());
            if is_given && !methods.iter().any(|method| method.reads(&field)) {
                let name = field.name;
                report.warn(warning!(
                    "unused_setting",
                    "`{name}` has no effect with this `method`."
                ));
            }
        });
        let uses_windows = methods.iter().any(|method| method.uses_windows());
        if let Some(table) = plan.table.as_ref().filter(|_| uses_windows) {
            let rows = (table.rows.iter()).map(|row| json!([row.magnitude, row.km, row.days]));
            report.setting("window_table", rows.collect::<Vec<_>>());
        }
    }
}
