//! Close pairs at logarithmic widths, and the scale to name.

use anyhow::Result;
use evstat_core::Events;
use evstat_core::ripley::scales::{self, Scales};
use serde::Serialize;

use super::{Envelope, FULL_SIMULATIONS, LEAST_SIMULATIONS, Plan, two_digits};
use crate::analysis::runner::Runner;
use crate::analysis::timeline::Timeline;
use crate::catalog::clock::Clock;

/// The default simulations hold about this many events in all.
const SIMULATED_EVENTS: u64 = 10_000_000;

/// The `ripley.scales` section of the output.
#[derive(Clone, Debug, Serialize)]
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

/// With no number of `simulations`, the catalog's size decides.
pub fn run(timeline: &Timeline, asked: Option<u64>, runner: &Runner) -> Result<AllScales> {
    let (duration, step) = (timeline.events().duration(), clock_step(timeline));
    let mut times = timeline.events().times().to_vec();
    let scales = runner.one("Pairs at every scale", || {
        scales::dither(&mut times, duration, step, runner.seed)?;
        Ok(Scales::new(Events::new(&times, duration)?)?)
    })?;
    let points: Vec<_> = scales.points().collect();
    let events = timeline.events().len();
    let simulations = asked.unwrap_or_else(|| default_simulations(events));
    let plan = Plan {
        stage: "Simulating pairs at every scale",
        simulations,
        events,
        tally_len: scales::tally_len(events),
        scratch_len: scales::scratch_len(events),
    };
    let (tally, global) = plan.simulate(runner, |replicates, tally, scratch| {
        scales.simulate(runner.seed, replicates, tally, scratch)
    })?;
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
        simulations,
        scaled_down: asked.is_none() && simulations < FULL_SIMULATIONS,
        width,
        pairs: pairs.seen,
        expected_pairs: pairs.expected,
    })
}

/// Times with no step of their own still have that of floating point.
fn clock_step(timeline: &Timeline) -> f64 {
    let duration = timeline.events().duration();
    timeline.resolution.unwrap_or(duration.next_up() - duration)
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
