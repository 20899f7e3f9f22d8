//! The grid of models of Khanin & Mortlock (2014), section 3.4.

use anyhow::Result;
use evstat_core::simulate::CosmicRays;
use evstat_core::sky::Exposure;
use serde::Serialize;

use super::{Buffers, Settings, Study, ln_bayes_factor};
use crate::mock::{Draw, Model, Population};
use crate::runner::Runner;

/// The samples of each model at 69 events. At 690 there are a tenth as many.
pub const SAMPLES: u64 = 1000;
const LOG_DENSITIES: [f64; 2] = [-3.5, -4.5];
const INDICES: [f64; 3] = [2.0, 2.3, 2.7];
const CONCENTRATIONS: [f64; 3] = [30.0, 90.0, 360.0];
const THRESHOLDS: [f64; 3] = [55.0, 80.0, 100.0];
/// The events, the divisor of the samples, and the rate that the paper gives for each density.
const SIZES: [(usize, u64, [f64; 2]); 2] = [(69, 1, [0.00002, 0.05]), (690, 10, [0.22, 0.93])];

#[derive(Debug, Default, Serialize)]
pub struct PaperGrid {
    pub pooled: Vec<Pooled>,
    pub studies: Vec<Study>,
}

/// All models of one density and size together. They share their universes, so no binomial
/// interval applies.
#[derive(Debug, Serialize)]
pub struct Pooled {
    pub events: usize,
    /// None for the isotropic sky.
    pub log10_density: Option<f64>,
    pub samples: u64,
    pub detections: u64,
    pub rate: f64,
    /// The least and the greatest rate of one model.
    pub rate_range: [f64; 2],
    pub paper_rate: Option<f64>,
}

pub fn run(samples: u64, runner: &Runner) -> Result<PaperGrid> {
    let mut grid = PaperGrid::default();
    for (events, divisor, paper_rates) in SIZES {
        let samples = samples.div_ceil(divisor);
        let settings = Settings {
            sizes: vec![events],
            samples,
            partitions: 1,
            exposure: Exposure::AUGER,
        };
        let isotropic = super::run(&Model::isotropic(), &settings, runner)?;
        grid.add(events, None, isotropic.studies);
        for (log_density, paper_rate) in LOG_DENSITIES.into_iter().zip(paper_rates) {
            let studies = at_density(log_density, events, samples, runner)?;
            grid.add(events, Some((log_density, paper_rate)), studies);
        }
    }
    Ok(grid)
}

impl PaperGrid {
    /// Each pool with its studies.
    pub fn pools(&self) -> impl Iterator<Item = (&Pooled, &[Study])> {
        let mut rest = &self.studies[..];
        self.pooled.iter().map(move |pooled| {
            let studies;
            (studies, rest) = rest.split_at((pooled.samples / rest[0].samples) as usize);
            (pooled, studies)
        })
    }

    fn add(&mut self, events: usize, density_and_rate: Option<(f64, f64)>, studies: Vec<Study>) {
        let (log10_density, paper_rate) = density_and_rate.unzip();
        let samples = studies.iter().map(|study| study.samples).sum();
        let detections = studies.iter().map(|study| study.detections).sum();
        let rates = studies.iter().map(|study| study.rate);
        self.pooled.push(Pooled {
            events,
            log10_density,
            samples,
            detections,
            rate: detections as f64 / samples as f64,
            rate_range: [rates.clone().fold(1.0, f64::min), rates.fold(0.0, f64::max)],
            paper_rate,
        });
        self.studies.extend(studies);
    }
}

fn settings_of_rays() -> Vec<CosmicRays> {
    let mut all = Vec::new();
    for index in INDICES {
        for concentration in CONCENTRATIONS {
            all.extend(THRESHOLDS.map(|threshold| {
                let mut rays = CosmicRays::default();
                rays.index = index;
                rays.threshold = threshold;
                rays.concentration = concentration;
                rays
            }));
        }
    }
    all
}

/// Gives what [`super::run`] would for each model, but builds each universe only once.
fn at_density(
    log_density: f64,
    events: usize,
    samples: u64,
    runner: &Runner,
) -> Result<Vec<Study>> {
    let (population, all_rays) = (
        Population::Clustered(libm::exp10(log_density)),
        settings_of_rays(),
    );
    let stage = format!("{events} events, density 10^{log_density}");
    let universes = runner.map(&stage, samples, Buffers::default, |buffers, replicate| {
        let draw = Draw {
            events,
            exposure: Exposure::AUGER,
            seed: runner.seed,
            replicate,
        };
        let sources = draw.sources(&population, &mut buffers.sources)?;
        let values = all_rays.iter().map(|rays| {
            let events = draw.cosmic_rays(&sources, rays)?;
            let events: Vec<_> = events.iter().map(|event| event.direction).collect();
            ln_bayes_factor(&events, &draw, 1, &mut buffers.numbers)
        });
        values.collect::<Result<Vec<_>>>()
    })?;
    let studies = all_rays.iter().enumerate().map(|(column, &rays)| {
        let model = Model::CosmicRays {
            population: population.clone(),
            rays,
        };
        Study::new(
            model,
            events,
            universes.iter().map(|values| values[column]).collect(),
        )
    });
    Ok(studies.collect())
}
