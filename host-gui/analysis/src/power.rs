//! How often the self-clustering test detects a model's sources.

mod figures;
pub mod paper;
mod report;

pub use report::{Design, MOST_SAMPLES, paper_grid};

use anyhow::Result;
use evstat_core::SimulatedP;
use evstat_core::simulate::Source;
use evstat_core::sky::{self, Clustering, Direction, Exposure, Options, Partition, Summary};
use serde::Serialize;

use crate::mock::{Draw, Model};
use crate::runner::Runner;
use evstat_catalog::digits::{counted, grouped};

/// Above this ln B, a detection is decisive (Khanin & Mortlock 2014, section 3.4).
pub const DECISIVE: f64 = 5.0;
/// The rate of detection that counts as enough.
const ENOUGH: f64 = 0.9;

pub struct Settings<'a> {
    /// The numbers of events to try.
    pub sizes: Vec<usize>,
    /// Catalogs of each size.
    pub samples: u64,
    /// A sample's ln B is the mean over this many partitions.
    pub partitions: u64,
    pub exposure: Exposure<'a>,
}

/// The samples of one model and one size.
#[derive(Debug, Serialize)]
pub struct Study {
    pub model: Model,
    pub events: usize,
    pub samples: u64,
    /// Samples with ln B above [`DECISIVE`].
    pub detections: u64,
    pub rate: f64,
    /// The rate's 95 % Clopper-Pearson interval.
    pub rate_interval: [f64; 2],
    pub median_ln_bayes_factor: f64,
    /// Of each sample, in the order of the replicates.
    pub ln_bayes_factor: Vec<f64>,
}

impl Study {
    /// There must be at least one sample.
    fn new(model: Model, events: usize, ln_bayes_factor: Vec<f64>) -> Self {
        let samples = ln_bayes_factor.len() as u64;
        let detections = ln_bayes_factor.iter().filter(|&&ln| ln > DECISIVE).count() as u64;
        let mut sorted = ln_bayes_factor.clone();
        sorted.sort_by(f64::total_cmp);
        Self {
            model,
            events,
            samples,
            detections,
            rate: detections as f64 / samples as f64,
            rate_interval: SimulatedP::new(detections, samples).interval(),
            median_ln_bayes_factor: sorted[(sorted.len() - 1) / 2]
                .midpoint(sorted[sorted.len() / 2]),
            ln_bayes_factor,
        }
    }
}

/// One model at rising sizes.
#[derive(Debug, Serialize)]
pub struct Power {
    /// The least size tried at which 90 % of the samples are detected.
    pub events_needed: Option<usize>,
    pub studies: Vec<Study>,
}

pub fn run(model: &Model, settings: &Settings<'_>, runner: &Runner) -> Result<Power> {
    let mut sizes = settings.sizes.clone();
    sizes.sort_unstable();
    sizes.dedup();
    let study = |events| {
        let stage = format!("Samples of {}", counted(events, "event"));
        let values = runner.map(
            &stage,
            settings.samples,
            Buffers::default,
            |buffers, replicate| {
                let draw = Draw {
                    events,
                    exposure: settings.exposure,
                    seed: runner.seed,
                    replicate,
                };
                let events = draw.directions(model, &mut buffers.sources)?;
                ln_bayes_factor(&events, &draw, settings.partitions, &mut buffers.numbers)
            },
        )?;
        Ok(Study::new(model.clone(), events, values))
    };
    let studies = sizes.into_iter().map(study).collect::<Result<Vec<_>>>()?;
    let enough = studies.iter().find(|study| study.rate >= ENOUGH);
    Ok(Power {
        events_needed: enough.map(|study| study.events),
        studies,
    })
}

impl Power {
    /// The answer to "how many events do I need?".
    pub fn finding(&self) -> String {
        let Some(last) = self.studies.last() else {
            return String::new();
        };
        let goal = format!(
            "ln B passes {DECISIVE} in at least {} % of the samples",
            100.0 * ENOUGH
        );
        match self.events_needed {
            _ if last.model.is_isotropic() => {
                "Nothing clusters in this model, so every detection is false.".into()
            }
            Some(events) => format!(
                "{} events are enough: of the sizes tried, that is the least at which {goal}.",
                grouped(events as u64)
            ),
            None => format!(
                "{} events are too few. Try more with `events`, until {goal}.",
                grouped(last.events as u64)
            ),
        }
    }
}

#[derive(Default)]
struct Buffers {
    sources: Vec<Source>,
    numbers: Vec<f64>,
}

fn ln_bayes_factor(
    events: &[Direction],
    draw: &Draw<'_>,
    partitions: u64,
    numbers: &mut Vec<f64>,
) -> Result<f64> {
    let stored = sky::storage_len(events.len());
    numbers.resize(stored + sky::scratch_len(events.len()), 0.0);
    let (storage, scratch) = numbers.split_at_mut(stored);
    let mut options = Options::default();
    (options.exposure, options.seed) = (draw.exposure, draw.seed);
    let test = Clustering::new(events, &options, storage)?;
    // The events are drawn independently, so all samples may share their partitions.
    let values = (0..partitions).map(|number| {
        Ok(test
            .evaluate(Partition::Random(number), scratch)?
            .ln_bayes_factor)
    });
    Ok(Summary::of(&values.collect::<Result<Vec<_>>>()?)?.ln_geometric_mean)
}
