//! The waits between events: their law, what they depend on, and a forecast of the next.

mod dependence;
mod figures;
mod finding;
mod forecast;
mod laws;
mod report;
mod series;
mod settings;

use anyhow::{Result, ensure};
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::counted;
use evstat_catalog::{Catalog, Warning, fault};
use evstat_core::waits::LEAST_WAITS;
use serde::Serialize;

use crate::or_skipped::OrSkipped;
use crate::runner::Runner;
use crate::timeline::Timeline;
pub use dependence::{Correlation, SizeCorrelations, StressRelease};
pub use forecast::{Forecast, Hindcast};
pub use laws::{LawFit, Laws};
use series::Series;
pub use settings::Settings;

/// The `waits` section of the output.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Waits {
    /// The waits that were watched to their end.
    pub complete: usize,
    /// Those that a gap cut.
    pub censored: usize,
    /// The time watched for each complete wait.
    pub mean: f64,
    /// Of the complete waits, by the sample standard deviation.
    pub cv: f64,
    pub models: OrSkipped<Laws>,
    /// Of each wait with the next.
    pub serial: Option<Correlation>,
    #[serde(flatten)]
    pub sizes: SizeCorrelations,
    /// Absent without sizes.
    pub stress_release: Option<OrSkipped<StressRelease>>,
    /// The least p-value of the tests, times their number.
    pub p: f64,
    pub p_is_bound: bool,
    pub alpha: f64,
    pub forecast: Option<Forecast>,
    /// A sharper one, if sizes go with the waits after them.
    pub forecast_from_size: Option<Forecast>,
    pub hindcast: Option<Hindcast>,
    #[serde(skip)]
    series: Series,
    #[serde(skip)]
    clock: Clock,
    #[serde(skip)]
    warnings: Vec<Warning>,
}

fn run(
    catalog: &Catalog,
    timeline: &Timeline,
    settings: &Settings,
    runner: &Runner,
) -> Result<Waits> {
    let series = Series::new(catalog, timeline, true)?;
    let lengths = Vec::from_iter(series.complete());
    let positive = lengths.iter().filter(|&&length| length > 0.0).count();
    ensure!(
        positive >= LEAST_WAITS,
        fault!(
            "too_few_events",
            "too few events: it has {} above zero that no gap cuts, and needs at least {LEAST_WAITS}: give a longer catalog or a wider selection",
            counted(positive, "wait")
        )
    );
    let count = lengths.len() as f64;
    let mean = lengths.iter().sum::<f64>() / count;
    let squares: f64 = lengths
        .iter()
        .map(|length| (length / mean - 1.0).powi(2))
        .sum();
    let models = OrSkipped::new(runner.one("Fitting laws", || Laws::fit(&series.waits)))?;
    let mut result = Waits {
        complete: lengths.len(),
        censored: series.waits.len() - lengths.len(),
        mean: series.waits.iter().map(|wait| wait.length()).sum::<f64>() / count,
        cv: (squares / (count - 1.0)).sqrt(),
        serial: dependence::serial(&series, settings.simulations, runner)?,
        sizes: SizeCorrelations::new(&series, settings.simulations, runner)?,
        stress_release: series
            .sizes
            .as_ref()
            .map(|sizes| {
                OrSkipped::new(StressRelease::fit(
                    &series,
                    sizes,
                    settings.simulations,
                    runner,
                ))
            })
            .transpose()?,
        p: 1.0,
        p_is_bound: false,
        alpha: settings.alpha,
        forecast: None,
        forecast_from_size: None,
        hindcast: None,
        warnings: series.warnings(timeline),
        clock: timeline.clock,
        models,
        series,
    };
    let tests = result.tests();
    if let Some(&(p, is_bound)) = tests.iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
        (result.p, result.p_is_bound) = ((p * tests.len() as f64).min(1.0), is_bound);
    }
    result
        .warnings
        .extend(result.models.done().and_then(Laws::misfit_warning));
    result
        .warnings
        .extend(dependence::drift_warning(&result.series));
    if !runner.p_values_only {
        result.add_forecasts(timeline, settings, runner)?;
    }
    Ok(result)
}

impl Waits {
    /// The p-value of each test, and whether it is only a bound.
    fn tests(&self) -> Vec<(f64, bool)> {
        let release = self.stress_release.as_ref().and_then(OrSkipped::done);
        let each = [
            self.models.done().map(|laws| (laws.p_exponential, false)),
            self.serial.map(|serial| (serial.p, serial.p_is_bound)),
            self.sizes.p_sizes.map(|p| (p, self.sizes.is_bound)),
            release.map(|fit| (fit.p, fit.p_is_bound)),
        ];
        each.into_iter().flatten().collect()
    }

    /// The p-value that one test must reach, among all.
    fn level(&self) -> f64 {
        self.alpha / self.tests().len().max(1) as f64
    }
}
