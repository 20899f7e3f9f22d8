//! The flags that set up declustering.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use evstat_core::decluster::{Method, Options};
use serde_json::json;

use crate::analysis::decluster::{METHODS, Settings, WINDOWS, WindowTable, uses_windows};
use crate::analysis::poisson;
use crate::report::Report;
use crate::usage::Usage;

/// Reads a method's name.
pub fn method() -> impl TypedValueParser<Value = Method> {
    let names = METHODS.map(|(_, name, about)| PossibleValue::new(name).help(about));
    PossibleValuesParser::new(names).try_map(|name| {
        let entry = METHODS.iter().find(|entry| entry.1 == name);
        entry.map(|entry| entry.0).ok_or("there is no such method")
    })
}

fn defaults() -> Options<'static> {
    Options::default()
}

// `--method` is not here, because `compare` takes several.
#[derive(clap::Args)]
pub struct DeclusterFlags {
    /// Let the events from T to --start claim aftershocks in the window; they are not counted
    #[arg(long, value_name = "T", requires = "start", allow_hyphen_values = true)]
    #[arg(help_heading = "Declustering")]
    history_from: Option<String>,

    /// The windows of the gk methods: gk-table, gk-formula, gruenthal, uhrhammer, or a file
    /// with lines of magnitude,km,days
    #[arg(long, value_name = "NAME|FILE", default_value = "gk-table")]
    #[arg(help_heading = "Declustering")]
    windows: PathBuf,

    /// Multiply the windows' distances by this; 1.609344 reads them as miles
    #[arg(long, value_name = "X", default_value_t = defaults().distance_scale)]
    #[arg(allow_negative_numbers = true, help_heading = "Declustering")]
    distance_scale: f64,

    /// In gk-mainshock, keep an event although a larger one falls in its window
    #[arg(long, help_heading = "Declustering")]
    no_foreshock_rule: bool,

    /// In gk-largest-first, how far a window reaches back, as a share of its length
    #[arg(long, value_name = "X", default_value_t = defaults().foreshock_fraction)]
    #[arg(allow_negative_numbers = true, help_heading = "Declustering")]
    foreshock_fraction: f64,

    /// The shortest look-ahead
    #[arg(long, value_name = "DAYS", default_value_t = defaults().reasenberg.tau_min)]
    #[arg(allow_negative_numbers = true, help_heading = "Reasenberg")]
    tau_min: f64,

    /// The longest look-ahead
    #[arg(long, value_name = "DAYS", default_value_t = defaults().reasenberg.tau_max)]
    #[arg(allow_negative_numbers = true, help_heading = "Reasenberg")]
    tau_max: f64,

    /// The chance that the look-ahead holds a cluster's next event
    #[arg(long, value_name = "P", default_value_t = defaults().reasenberg.probability)]
    #[arg(allow_negative_numbers = true, help_heading = "Reasenberg")]
    probability: f64,

    /// The share of a cluster's largest magnitude by which completeness rises during it
    #[arg(long, value_name = "X", default_value_t = defaults().reasenberg.xk)]
    #[arg(allow_negative_numbers = true, help_heading = "Reasenberg")]
    xk: f64,

    /// The catalog's magnitude of completeness
    #[arg(long, value_name = "M", default_value_t = defaults().reasenberg.xmeff)]
    #[arg(allow_negative_numbers = true, help_heading = "Reasenberg")]
    xmeff: f64,

    /// The interaction zone, in crack radii
    #[arg(long, value_name = "X", default_value_t = defaults().reasenberg.rfact)]
    #[arg(allow_negative_numbers = true, help_heading = "Reasenberg")]
    rfact: f64,

    /// The error of an epicentre
    #[arg(long, value_name = "KM", default_value_t = defaults().reasenberg.epicentral_error)]
    #[arg(allow_negative_numbers = true, help_heading = "Reasenberg")]
    epicentral_error: f64,

    /// The error of a depth
    #[arg(long, value_name = "KM", default_value_t = defaults().reasenberg.depth_error)]
    #[arg(allow_negative_numbers = true, help_heading = "Reasenberg")]
    depth_error: f64,
}

impl DeclusterFlags {
    /// `tests` are those that deTest sets out to pass.
    pub fn settings(&self, method: Method, tests: &poisson::Settings) -> Result<Settings> {
        let mut options = defaults();
        options.method = method;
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
        let mut table = None;
        match WINDOWS
            .iter()
            .find(|(_, name)| self.windows == Path::new(name))
        {
            Some(&(family, _)) => options.windows = family,
            None if self.windows.exists() => table = Some(WindowTable::read(&self.windows)?),
            None => bail!(Usage(format!(
                "--windows {} is no family and no file: give {} or a file",
                self.windows.display(),
                WINDOWS.map(|(_, name)| name).join(", ")
            ))),
        }
        Ok(Settings {
            options,
            table,
            intervals: tests.intervals,
            history_from: self.history_from.clone(),
        })
    }

    /// The user's table of windows, if there is one.
    pub fn table_file(&self) -> Option<&Path> {
        let is_family = WINDOWS
            .iter()
            .any(|(_, name)| self.windows == Path::new(name));
        (!is_family).then_some(&self.windows)
    }

    /// Records the settings that these methods use, and warns of any that none of them does.
    pub fn record(&self, report: &mut Report, methods: &[Method], settings: &Settings) {
        let (options, usual) = (&settings.options, defaults());
        let windows = methods.iter().any(|&method| uses_windows(method));
        let has = |method| methods.contains(&method);
        let flat = |options: &Options<'_>, windows_name: &str| {
            let (zone, linking) = (options.reasenberg, has(Method::Reasenberg));
            [
                ("windows", json!(windows_name), windows),
                ("distance_scale", json!(options.distance_scale), windows),
                (
                    "no_foreshock_rule",
                    json!(!options.foreshock_rule),
                    has(Method::GkMainshock),
                ),
                (
                    "foreshock_fraction",
                    json!(options.foreshock_fraction),
                    has(Method::GkLargestFirst),
                ),
                ("tau_min", json!(zone.tau_min), linking),
                ("tau_max", json!(zone.tau_max), linking),
                ("probability", json!(zone.probability), linking),
                ("xk", json!(zone.xk), linking),
                ("xmeff", json!(zone.xmeff), linking),
                ("rfact", json!(zone.rfact), linking),
                ("epicentral_error", json!(zone.epicentral_error), linking),
                ("depth_error", json!(zone.depth_error), linking),
            ]
        };
        let given = flat(options, settings.windows_name());
        let usual = flat(&usual, Settings::default().windows_name());
        for ((name, value, is_used), (_, usual, _)) in given.into_iter().zip(usual) {
            if is_used {
                report.setting(name, value);
            } else if value != usual {
                let flag = name.replace('_', "-");
                report.warn(format!("--{flag} has no effect with this --method."));
            }
        }
        match &self.history_from {
            Some(_) if methods.iter().all(|&method| method == Method::DeTest) => {
                report.warn("--history-from has no effect with this --method.");
            }
            Some(from) => report.setting("history_from", from.as_str()),
            None => {}
        }
        if let Some(table) = settings.table.as_ref().filter(|_| windows) {
            let rows = table.rows.iter();
            let rows = rows.map(|row| json!([row.magnitude, row.km, row.days]));
            report.setting("window_table", rows.collect::<Vec<_>>());
        }
    }
}
