//! The self-clustering test of directions on the sky (Khanin & Mortlock 2014).

mod checks;
mod figures;
mod finding;
mod report;
mod settings;

use anyhow::Result;
use evstat_core::Error;
use evstat_core::sky::{self, Clustering, Direction, Options, Part, Partition, Posterior, Summary};
use serde::Serialize;

use crate::directions::{directions, repeats_warning};
use crate::exposure::{ExposureCheck, ExposureChoice};
use crate::mock::{self, Draw};
use crate::runner::Runner;
use evstat_catalog::Catalog;
use evstat_catalog::{Warning, warning};

pub use crate::figure::sky::Frame;
use settings::Inputs;
pub use settings::{Settings, Split};

const FULL_PARTITIONS: u64 = 1_000;
const CURVE_POINTS: u32 = 200;

/// The `sky` section of the output.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sky {
    pub events: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sources: Option<usize>,
    /// How many events generate, fit and test.
    pub split: [usize; 3],
    /// Whether no exposure was given, and the declinations do not fit an all-sky instrument.
    pub exposure_needed: bool,
    /// The p-value of that fit. Absent if the exposure is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub declinations_p: Option<f64>,
    /// Of each partition.
    pub ln_bayes_factor: Vec<f64>,
    /// Of one partition of each simulated isotropic sample.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub isotropic_ln_bayes_factor: Vec<f64>,
    pub ln_geometric_mean: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ln_geometric_mean_error: Option<f64>,
    pub ln_arithmetic_mean: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ln_arithmetic_mean_error: Option<f64>,
    /// Absent if the exposure is needed, as are the probabilities.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p: Option<f64>,
    pub alpha: f64,
    pub reject: bool,
    /// Of clustering, by the arithmetic mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub geometric_probability: Option<f64>,
    /// The median over partitions of kappa's posterior median. The partition that has it is
    /// the representative one.
    pub concentration: f64,
    /// The central 90 % of the representative posterior.
    pub concentration_interval: [f64; 2],
    /// The kernels' width in degrees. The model has no isotropic part, so it is no source's size.
    pub angular_scale: f64,
    pub angular_scale_interval: [f64; 2],
    /// Kappa and its representative posterior density, at even steps of kappa.
    #[serde(skip)]
    pub(crate) concentration_curve: Vec<[f64; 2]>,
    /// What each of the model's directions does in the representative partition.
    #[serde(skip)]
    pub(crate) roles: Vec<Part>,
    #[serde(skip)]
    pub(crate) model: Model,
    /// Whether the catalog's size lowered the default number of partitions.
    #[serde(skip)]
    pub(crate) scaled_down: bool,
    #[serde(skip)]
    pub(crate) warnings: Vec<Warning>,
    #[serde(skip)]
    representative: Partition,
    #[serde(skip)]
    frame: Frame,
}

/// All that the test is built from.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// In the order of the file.
    pub directions: Vec<Direction>,
    pub energies: Vec<f64>,
    pub sources: Option<Vec<Direction>>,
    pub exposure: ExposureChoice,
    split: [f64; 3],
    seed: u64,
}

impl Model {
    fn size(&self) -> usize {
        self.directions.len() + self.sources.as_ref().map_or(0, Vec::len)
    }

    fn scratch(&self) -> Vec<f64> {
        vec![0.0; sky::scratch_len(self.size())]
    }

    fn test<'a>(&'a self, storage: &'a mut Vec<f64>) -> Result<Clustering<'a>, Error> {
        storage.resize(sky::storage_len(self.size()), 0.0);
        let whole: f64 = self.split.iter().sum();
        let mut options = Options::default();
        options.exposure = self.exposure.exposure();
        options.generating_fraction = self.split[0] / whole;
        options.fitting_fraction = self.split[1] / whole;
        options.seed = self.seed;
        match &self.sources {
            Some(sources) => Clustering::with_sources(&self.directions, sources, &options, storage),
            None => Clustering::new(&self.directions, &options, storage),
        }
    }
}

impl Sky {
    /// The representative clustered model's density of detected events, per steradian.
    pub(crate) fn densities(&self, at: &[Direction]) -> Result<Vec<f64>> {
        let mut densities = vec![0.0; at.len()];
        self.model.test(&mut Vec::new())?.mixture_density(
            self.representative,
            self.concentration,
            at,
            &mut densities,
            &mut self.model.scratch(),
        )?;
        Ok(densities)
    }

    /// The relative exposure that was used, at a declination in degrees.
    pub(crate) fn exposure_at(&self, declination: f64) -> f64 {
        self.model.exposure.exposure().at(declination)
    }
}

fn run(catalog: &Catalog, settings: &Settings, inputs: &Inputs, runner: &Runner) -> Result<Sky> {
    let found = directions(catalog)?;
    let events = found.events.len();
    checks::size(events)?;
    let sources = inputs.sources.as_ref();
    let model = Model {
        directions: found.directions.clone(),
        energies: found.energies.clone(),
        sources: sources.map(|sources| sources.directions.clone()),
        exposure: inputs.exposure.clone().unwrap_or_default(),
        split: settings.split.0,
        seed: runner.seed,
    };
    model.exposure.check_seen(catalog, &found)?;
    let explain = |error| checks::explain(error, catalog, &found, &model);
    let mut storage = Vec::new();
    let test = model.test(&mut storage).map_err(explain)?;

    let usual = usual_partitions(&model);
    let (count, partition): (_, fn(u64) -> Partition) = match settings.in_order {
        true => (1, |_| Partition::InOrder),
        false => (settings.partitions.unwrap_or(usual), Partition::Random),
    };
    let new_scratch = || model.scratch();
    let outcomes = runner.map("Partitions", count, new_scratch, |scratch, index| {
        test.evaluate(partition(index), scratch).map_err(explain)
    })?;
    let ln_bayes_factor: Vec<_> = outcomes.iter().map(|one| one.ln_bayes_factor).collect();
    let summary = Summary::of(&ln_bayes_factor)?;

    let mut ranked: Vec<_> = (0..)
        .zip(outcomes.iter().map(|one| one.concentration))
        .collect();
    ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (middle, concentration) = ranked[ranked.len() / 2];
    let (representative, mut scratch) = (partition(middle), model.scratch());
    let posterior = test.posterior(representative, &mut scratch)?;
    let [low, high] = [0.05, 0.95].map(|share| posterior.quantile(share));
    let mut roles = vec![Part::Testing; events];
    test.roles(representative, &mut roles)?;

    let ExposureCheck {
        declinations_p,
        is_needed: exposure_needed,
    } = ExposureCheck::new(catalog, settings.exposure.is_some(), &model.directions)?;
    let claim = |value| (!exposure_needed).then_some(value);
    let mut warnings = found.warnings.clone();
    warnings.extend(repeats_warning(catalog, &found));
    let of_sources = sources.iter().flat_map(|sources| &sources.warnings);
    warnings.extend(of_sources.map(|warning| warning!("in_sources", "In `sources`: {warning}")));
    if settings.exposure.is_some() && summary.p() <= settings.alpha {
        warnings.extend(model.exposure.misfit(&found.directions)?);
    }
    Ok(Sky {
        events,
        sources: model.sources.as_ref().map(Vec::len),
        split: [Part::Generating, Part::Fitting, Part::Testing]
            .map(|part| roles.iter().filter(|&&role| role == part).count()),
        exposure_needed,
        declinations_p,
        ln_bayes_factor,
        isotropic_ln_bayes_factor: isotropic(
            &model,
            settings.beside_isotropic.unwrap_or(0),
            runner,
        )?,
        ln_geometric_mean: summary.ln_geometric_mean,
        ln_geometric_mean_error: summary.ln_geometric_mean_error,
        ln_arithmetic_mean: summary.ln_arithmetic_mean,
        ln_arithmetic_mean_error: summary.ln_arithmetic_mean_error,
        p: claim(summary.p()),
        alpha: settings.alpha,
        reject: !exposure_needed && summary.p() <= settings.alpha,
        probability: claim(summary.arithmetic_probability(settings.prior_odds)?),
        geometric_probability: claim(summary.probability(settings.prior_odds)?),
        concentration,
        concentration_interval: [low, high],
        angular_scale: sky::angular_scale(concentration),
        angular_scale_interval: [high, low].map(sky::angular_scale),
        concentration_curve: curve(&posterior),
        roles,
        scaled_down: !settings.in_order && settings.partitions.is_none() && usual < FULL_PARTITIONS,
        warnings,
        representative,
        frame: settings.frame,
        model,
    })
}

/// The ln B of samples that share the model's size, exposure, split and sources.
fn isotropic(model: &Model, samples: u64, runner: &Runner) -> Result<Vec<f64>> {
    if samples == 0 {
        return Ok(Vec::new());
    }
    let buffers = || (model.clone(), Vec::new(), model.scratch());
    runner.map(
        "Isotropic samples",
        samples,
        buffers,
        |buffers, replicate| {
            let (sample, storage, scratch) = buffers;
            let draw = Draw {
                events: model.directions.len(),
                exposure: model.exposure.exposure(),
                seed: runner.seed,
                replicate,
            };
            sample.directions = draw.directions(&mock::Model::isotropic(), &mut Vec::new())?;
            let outcome = sample
                .test(storage)?
                .evaluate(Partition::Random(0), scratch)?;
            Ok(outcome.ln_bayes_factor)
        },
    )
}

/// A partition's work grows as the events times the kernels.
fn usual_partitions(model: &Model) -> u64 {
    let events = model.directions.len();
    let kernels = model.sources.as_ref().map_or(events / 3, Vec::len);
    (250_000_000 / (events as u64 * kernels as u64).max(1)).clamp(4, FULL_PARTITIONS)
}

fn curve(posterior: &Posterior<'_>) -> Vec<[f64; 2]> {
    let [low, high] = [0.0005, 0.9995].map(|share| posterior.quantile(share));
    let step = (high - low) / f64::from(CURVE_POINTS - 1);
    (0..CURVE_POINTS)
        .map(|point| low + step * f64::from(point))
        .map(|concentration| [concentration, posterior.density(concentration)])
        .collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::Analysis as _;
    use evstat_catalog::Example;

    #[test]
    fn the_curve_and_the_map_are_densities() {
        let settings = Settings {
            exposure: Some("0,90".into()),
            partitions: Some(5),
            ..Settings::default()
        };
        let result = settings
            .run(&Catalog::example(Example::Sky).unwrap())
            .unwrap()
            .result;

        let curve = &result.concentration_curve;
        let trapezoid = |pair: &[[f64; 2]]| (pair[1][0] - pair[0][0]) * (pair[0][1] + pair[1][1]);
        let area = curve.windows(2).map(trapezoid).sum::<f64>() / 2.0;
        assert!((area - 0.999).abs() < 0.005, "{area}");

        let spiral = |i: i32| {
            let sine = (f64::from(i) + 0.5) / 2_500.0 - 1.0;
            Direction::from_equatorial(f64::from(i) * 137.507_764 % 360.0, sine.asin().to_degrees())
        };
        let grid: Vec<_> = (0..5_000).flat_map(spiral).collect();
        let mass = result.densities(&grid).unwrap().iter().sum::<f64>() * 4.0 * PI / 5_000.0;
        assert!((mass - 1.0).abs() < 0.005, "{mass}");
    }
}
