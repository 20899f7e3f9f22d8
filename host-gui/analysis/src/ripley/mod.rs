//! Clustering in time: Ripley's K and the two CDFs, beside simulated steady catalogs.

mod figures;
mod finding;
mod report;
mod scales;
mod settings;

use anyhow::{Context as _, Result, bail};
use evstat_core::cdf::{Cdf, Separations};
use evstat_core::ripley::{Band, Ripley, Widths};
use evstat_core::{Error, Events, SimulatedP};
use serde::Serialize;

use crate::runner::{Replicates, Runner, STAND_IN_EVENTS};
use crate::timeline::Timeline;
use evstat_catalog::clock::{Clock, Duration};
use evstat_catalog::message::Usage;
pub use scales::AllScales;
pub use settings::Settings;

const FULL_SIMULATIONS: u64 = 100_000;
/// Enough for the p-value to fall below 0.005.
const LEAST_SIMULATIONS: u64 = 250;
/// They place the limits of an envelope to 2 % of its width.
const FOR_AN_ENVELOPE: u64 = 1_000;
const CDF_POINTS: usize = 100;

/// The `ripley` section of the output.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RipleyK {
    pub widths: Vec<f64>,
    pub k: Vec<f64>,
    pub z: Vec<f64>,
    pub envelope: Envelope,
    /// Where z leaves the envelope.
    pub above: Vec<WidthRange>,
    pub below: Vec<WidthRange>,
    pub largest_z: f64,
    pub width_of_largest_z: f64,
    pub p_global: f64,
    /// The 95 % interval of the simulated p-value.
    pub p_interval: [f64; 2],
    pub simulations: u64,
    /// Whether the catalog's size lowered the number of simulations.
    pub scaled_down: bool,
    pub waiting_time_cdf: Distribution,
    pub all_pairs_cdf: Distribution,
    /// A second look, at logarithmic widths, with its own p-value.
    pub scales: AllScales,
    #[serde(skip)]
    pub(crate) clock: Clock,
}

/// The simulated mean of a curve, and its pointwise 2-sigma limits.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Envelope {
    pub low: Vec<f64>,
    pub mean: Vec<f64>,
    pub high: Vec<f64>,
}

/// A run of neighbouring widths, both ends included.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct WidthRange {
    pub from: f64,
    pub to: f64,
}

#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Distribution {
    pub separations: Vec<f64>,
    pub cdf: Vec<f64>,
    pub envelope: Envelope,
}

pub(crate) fn run(timeline: &Timeline, settings: &Settings, runner: &Runner) -> Result<RipleyK> {
    let events = timeline.events();
    let listed = checked_widths(&settings.widths, timeline)?;
    let widths = if listed.is_empty() {
        Widths::default()
    } else {
        Widths::Listed(&listed)
    };
    let ripley = Ripley::new(events, widths).map_err(explain)?;
    let is_brief = runner.is_brief && settings.simulations.is_none() && listed.is_empty();
    // At widths that are shares of the window, the law of z is the same for all large catalogs.
    let evenly = (0..STAND_IN_EVENTS).map(|index| index as f64);
    let evenly: Vec<_> = evenly.collect();
    let stand_in = (is_brief && events.len() > STAND_IN_EVENTS)
        .then(|| Events::new(&evenly, STAND_IN_EVENTS as f64))
        .transpose()?;
    let simulated = Ripley::new(stand_in.unwrap_or(events), widths)?;
    let replicates = match settings.simulations {
        Some(asked) => Replicates::all(asked),
        None if is_brief => {
            let size = events.len().min(STAND_IN_EVENTS);
            Replicates::in_a_verdict(size, FOR_AN_ENVELOPE, FULL_SIMULATIONS)
        }
        None => Replicates::all(default_simulations(events.len(), listed.len())),
    };

    let points = each_point("Ripley's K", widths.count(), runner, |index| {
        ripley.point(index)
    })?;
    let largest = points
        .iter()
        .copied()
        .reduce(|a, b| if b.z > a.z { b } else { a });
    let largest = largest.context("there are no widths")?;
    let (stage, test) = ("Simulating Ripley's K", simulated.global_test(largest.z));
    let (global, tally) = runner.replicate_until(stage, &test, replicates, SimulatedP::hits)?;
    let envelope = Envelope::new(points.len(), |index| simulated.band(index, &tally))?;
    let for_curves = if is_brief {
        FOR_AN_ENVELOPE
    } else {
        replicates.most
    };
    let cdf = |separations| distribution(events, stand_in, separations, for_curves, runner);
    let widths: Vec<_> = points.iter().map(|point| point.width).collect();
    Ok(RipleyK {
        k: points.iter().map(|point| point.k).collect(),
        z: points.iter().map(|point| point.z).collect(),
        above: ranges(&widths, |index| points[index].z > envelope.high[index]),
        below: ranges(&widths, |index| points[index].z < envelope.low[index]),
        widths,
        envelope,
        largest_z: largest.z,
        width_of_largest_z: largest.width,
        p_global: global.p(),
        p_interval: global.interval(),
        simulations: global.replicates(),
        scaled_down: settings.simulations.is_none() && replicates.most < FULL_SIMULATIONS,
        waiting_time_cdf: cdf(Separations::WaitingTimes)?,
        all_pairs_cdf: cdf(Separations::AllPairs)?,
        scales: scales::run(timeline, settings.simulations, runner)?,
        clock: timeline.clock,
    })
}

fn checked_widths(widths: &[Duration], timeline: &Timeline) -> Result<Vec<f64>> {
    let widths = widths.iter().map(|width| width.resolve(timeline.clock));
    let mut widths = widths.collect::<Result<Vec<_>, _>>()?;
    widths.sort_by(f64::total_cmp);
    widths.dedup();
    let limit = timeline.events().duration() / 2.0;
    if let Some(widest) = widths.last().filter(|&&widest| widest > limit) {
        bail!(Usage(format!(
            "the width {} is more than half the window, where Ripley's K has no known mean: \
             give `widths` of at most {limit} in the catalog's unit",
            timeline.clock.duration(*widest)
        )));
    }
    Ok(widths)
}

fn explain(error: Error) -> anyhow::Error {
    let remedy = match error {
        Error::TooFewEvents { .. } | Error::AllTimesEqual => {
            "widen the selection, or give `start` and `end` so that every event counts"
        }
        Error::TooManyEvents { .. } => "narrow the window or the selection",
        _ => return error.into(),
    };
    anyhow::anyhow!("Ripley's K does not apply ({error}): {remedy}")
}

/// Holds the work about level from 500 to 100,000 events, and again from one to two million.
fn default_simulations(events: usize, listed_widths: usize) -> u64 {
    // About ten listed widths cost as much as all the rest.
    let size = events as u64 * (listed_widths as u64 / 10 + 1);
    let floor = (500_000_000 / size).clamp(LEAST_SIMULATIONS, 500);
    two_digits((50_000_000 / size).clamp(floor, FULL_SIMULATIONS))
}

/// Rounds a number of at least 10 down to two significant digits.
fn two_digits(number: u64) -> u64 {
    let second_digit = 10u64.pow(number.ilog10() - 1);
    number / second_digit * second_digit
}

/// Simulates as many events as the `stand_in` has, if there is one.
fn distribution(
    events: Events,
    stand_in: Option<Events>,
    separations: Separations,
    simulations: u64,
    runner: &Runner,
) -> Result<Distribution> {
    if runner.p_values_only {
        return Ok(Distribution::default());
    }
    let stage = match separations {
        Separations::WaitingTimes => "Waiting-time CDF",
        _ => "All-pairs CDF",
    };
    let cdf = Cdf::new(events, separations, CDF_POINTS)?;
    let points = each_point(stage, CDF_POINTS, runner, |index| cdf.point(index))?;
    let simulated = Cdf::new(stand_in.unwrap_or(events), separations, CDF_POINTS)?;
    let (_, tally) = runner.replicate(stage, &simulated, simulations)?;
    let band = |index| match stand_in {
        Some(_) => cdf.band_like(&simulated, index, &tally),
        None => cdf.band(index, &tally),
    };
    Ok(Distribution {
        separations: points.iter().map(|point| point.separation).collect(),
        cdf: points.iter().map(|point| point.share).collect(),
        envelope: Envelope::new(CDF_POINTS, band)?,
    })
}

fn each_point<Point: Send>(
    stage: &str,
    count: usize,
    runner: &Runner,
    point: impl Fn(usize) -> Result<Point, Error> + Sync,
) -> Result<Vec<Point>> {
    runner.map(
        stage,
        count as u64,
        || (),
        |(), index| Ok(point(index as usize)?),
    )
}

impl Envelope {
    fn new(points: usize, band: impl Fn(usize) -> Result<Band, Error>) -> Result<Self> {
        let bands = (0..points).map(band).collect::<Result<Vec<_>, _>>()?;
        Ok(Self {
            low: bands.iter().map(|band| band.low).collect(),
            mean: bands.iter().map(|band| band.mean).collect(),
            high: bands.iter().map(|band| band.high).collect(),
        })
    }
}

fn ranges(widths: &[f64], outside: impl Fn(usize) -> bool) -> Vec<WidthRange> {
    let mut ranges: Vec<WidthRange> = Vec::new();
    for (index, &width) in widths
        .iter()
        .enumerate()
        .filter(|&(index, _)| outside(index))
    {
        match ranges.last_mut() {
            Some(range) if outside(index - 1) => range.to = width,
            _ => ranges.push(WidthRange {
                from: width,
                to: width,
            }),
        }
    }
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_catalogs_get_fewer_simulations() {
        let sizes = [23, 500, 3382, 100_000, 1_000_000, 100_000_000];
        let simulations = sizes.map(|events| default_simulations(events, 0));
        assert_eq!(simulations, [100_000, 100_000, 14_000, 500, 500, 250]);
    }
}
