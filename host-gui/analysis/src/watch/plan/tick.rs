//! The step of the clock that timed a feed, and the detector's tick that suits it.

use super::Settings;
use evstat_catalog::feed::{Row, Shape};
use evstat_catalog::precise::Precise;

/// The ticks in a step of a coarse clock whose times stray from a grid.
const TICKS_IN_STEP: f64 = 64.0;
/// A time is on a grid within this share of its step.
const ON_GRID: f64 = 0.01;

/// The step and the tick. A live feed has no `rows` and no `span`.
pub fn choose(
    settings: &Settings,
    shape: &Shape,
    rows: &[(usize, Row)],
    span: Option<f64>,
) -> (f64, f64) {
    // Finer ticks would be too many to count.
    let finest = f64::max(
        span.unwrap_or(0.0) * 1e-14,
        settings.false_alarm_every.unwrap_or(0.0) * 1e-18,
    );
    let found = shape.step.filter(|&step| step >= finest);
    let negligible = match (shape.clock.unit.seconds(), span) {
        (None, Some(span)) => span * 1e-12,
        // A microsecond would leave too few ticks for geological time.
        (Some(seconds), Some(span)) => (1e-6 / seconds).max(span * 1e-14).min(span * 1e-9),
        (seconds, None) => 1e-6 / seconds.unwrap_or(1.0),
    };
    let step = settings.resolution.or(found).unwrap_or(negligible);
    let tick = match (settings.bin, settings.resolution, found) {
        (Some(bin), ..) => bin,
        (_, None, Some(_)) if step >= TICKS_IN_STEP * finest && aliases(step, shape, rows) => {
            step / TICKS_IN_STEP
        }
        _ => step,
    };
    (step, tick)
}

fn times(rows: &[(usize, Row)]) -> impl Iterator<Item = Precise> + Clone {
    rows.iter().filter_map(|(_, row)| row.time())
}

fn waits(rows: &[(usize, Row)]) -> impl Iterator<Item = f64> {
    let pairs = times(rows).zip(times(rows).skip(1));
    pairs.map(|(earlier, later)| later.since(earlier))
}

/// Whether events share steps and stray from the grid, as frames do on a drifting clock. Rounded
/// to whole steps, two frames would then fall on one tick and read as a burst.
fn aliases(step: f64, shape: &Shape, rows: &[(usize, Row)]) -> bool {
    let Some(origin) = shape.bounds.precise_start().or(times(rows).next()) else {
        return false;
    };
    let strays = |time: Precise| {
        let steps = time.since(origin) / step;
        (steps - steps.round()).abs() > ON_GRID
    };
    100 * waits(rows).filter(|&wait| wait < 0.5 * step).count() > rows.len()
        && times(rows).any(strays)
}

/// Whether bins of this length hold unequal numbers of the clock's steps, and that shows: when a
/// step more or less is a good part of a count's Poisson error.
pub fn beats(bin: f64, step: f64, rows: &[(usize, Row)]) -> bool {
    let steps = bin / step;
    if (steps - steps.round()).abs() < 1e-6 * steps {
        return false;
    }
    let ties = waits(rows).filter(|&wait| wait == 0.0).count();
    let others_in_step = ties as f64 / (rows.len() - ties) as f64;
    others_in_step > 0.1 * steps.max(1.0)
}
