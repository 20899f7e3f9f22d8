//! Close pairs at logarithmic widths, and the scale to name.

use anyhow::Result;
use evstat_core::ripley::scales::{self, Scales};
use evstat_core::{Events, SimulatedP};
use serde::Serialize;

use super::{Envelope, LEAST_SIMULATIONS, two_digits};
use crate::runner::{Replicates, Runner};
use crate::timeline::Timeline;
use evstat_catalog::clock::Clock;
use evstat_catalog::precise::Precise;
use evstat_catalog::step;

/// The default simulations hold about this many events in all.
const SIMULATED_EVENTS: u64 = 10_000_000;
const FULL_SIMULATIONS: u64 = 20_000;
/// Enough for a finding at 5 % among ten tests.
const LEAST_IN_A_VERDICT: u64 = 200;
/// Enough to show the step of the clock there.
const EVENTS_AT_AN_END: usize = 100;

/// The `ripley.scales` section of the output.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AllScales {
    pub widths: Vec<f64>,
    /// Pairs seen over pairs expected.
    pub ratio: Vec<f64>,
    pub score: Vec<f64>,
    /// Of the score.
    pub envelope: Envelope,
    pub largest_score: f64,
    pub p_global: f64,
    /// The 95 % interval of the simulated p-value.
    pub p_interval: [f64; 2],
    pub simulations: u64,
    /// Whether the catalog's size lowered the number of simulations.
    pub scaled_down: bool,
    /// The scale of the clearest excess, never below the clock's step.
    pub width: f64,
    /// The pairs within that width.
    pub pairs: u64,
    pub expected_pairs: f64,
}

/// Unless a number of simulations is `asked` for, the catalog's size decides.
pub fn run(timeline: &Timeline, asked: Option<u64>, runner: &Runner) -> Result<AllScales> {
    let (duration, step) = (timeline.events().duration(), coarsest_step(timeline));
    let mut times = timeline.events().times().to_vec();
    let scales = runner.one("Pairs at every scale", || {
        if !timeline.dithered {
            scales::dither(&mut times, duration, step, runner.seed)?;
        }
        Ok(Scales::new(Events::new(&times, duration)?)?)
    })?;
    let points: Vec<_> = scales.points().collect();
    let events = timeline.events().len();
    let replicates = match asked {
        Some(asked) => Replicates::all(asked),
        None if runner.is_brief => {
            Replicates::in_a_verdict(events, LEAST_IN_A_VERDICT, FULL_SIMULATIONS)
        }
        None => Replicates::all(default_simulations(events)),
    };
    let stage = "Simulating pairs at every scale";
    let (global, tally) = runner.replicate_until(stage, &scales, replicates, SimulatedP::hits)?;
    let width = round_up(scales.clearest_width().max(step), timeline.clock);
    let pairs = scales.pairs_within(width)?;
    Ok(AllScales {
        widths: points.iter().map(|point| point.width).collect(),
        ratio: points.iter().map(|point| point.ratio).collect(),
        score: points.iter().map(|point| point.score).collect(),
        envelope: Envelope::new(points.len(), |index| scales.band(index, &tally))?,
        largest_score: scales.largest_score(),
        p_global: global.p(),
        p_interval: global.interval(),
        simulations: global.replicates(),
        scaled_down: asked.is_none() && replicates.most < FULL_SIMULATIONS,
        width,
        pairs: pairs.seen,
        expected_pairs: pairs.expected,
    })
}

/// The coarsest step to which any of the times seem rounded.
///
/// Ties can come from a step that holds for only some of them. Floating point and a fixed number
/// of digits are coarsest far from zero, and an old catalog at its start, so the ends show it.
fn coarsest_step(timeline: &Timeline) -> f64 {
    let (events, window) = (timeline.events(), timeline.window());
    let spacing = |double: f64| double.next_up() - double;
    if timeline.ties == 0 || timeline.dithered {
        return timeline.resolution.unwrap_or(spacing(events.duration()));
    }
    let furthest = window.start().abs().max(window.end().abs());
    let common = timeline.resolution.unwrap_or(spacing(furthest));
    let step_at = |end: &[f64]| {
        let precise = end.iter().map(|&live| Precise::from(live));
        let grid = step::find(precise, timeline.clock.unit, None);
        let single = single_spacing(end.iter().map(|&live| window.clock_time(live)));
        grid.into_iter().chain(single)
    };
    let (times, sampled) = (events.times(), events.len().min(EVENTS_AT_AN_END));
    let ends = [&times[..sampled], &times[times.len() - sampled..]];
    ends.into_iter().flat_map(step_at).fold(common, f64::max)
}

/// If the times were once in single precision, its step at the largest of them.
fn single_spacing(times: impl Iterator<Item = f64>) -> Option<f64> {
    let mut largest = 0f32;
    for time in times {
        let single = time as f32;
        let is_same = |other: f64| (other - time).abs() <= 8.0 * f64::EPSILON * time.abs();
        if !is_same(single.into()) && !single.to_string().parse().is_ok_and(is_same) {
            return None;
        }
        largest = largest.max(single.abs());
    }
    Some((largest - largest.next_down()).into())
}

fn default_simulations(events: usize) -> u64 {
    two_digits((SIMULATED_EVENTS / events as u64).clamp(LEAST_SIMULATIONS, FULL_SIMULATIONS))
}

/// To two digits in the unit that shows it, so that the pairs are counted at the printed width.
fn round_up(width: f64, clock: Clock) -> f64 {
    let (unit, _) = clock.duration_unit(width);
    let digit = libm::exp10(libm::floor(libm::log10(width / unit)) - 1.0);
    // The margin keeps a round width from rising by its rounding error.
    let digits = (width / unit / digit - 1e-9).ceil();
    let rounded = format!("{:.1e}", digits * digit).parse();
    (rounded.unwrap_or(digits * digit) * unit).max(width)
}
