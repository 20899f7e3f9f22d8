//! The rate against time, with its band.

use anyhow::Result;
use evstat_core::changes::{Draws, Posterior};
use serde::Serialize;

use crate::timeline::Timeline;

const EVEN_STEPS: usize = 200;
const DRAWS: usize = 8000;

/// The posterior rate, with its 10 % and 90 % quantiles.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct RateCurve {
    /// The model's number of changes; none for the average over all.
    pub changes: Option<usize>,
    pub time: Vec<f64>,
    pub mean: Vec<f64>,
    pub low: Vec<f64>,
    pub median: Vec<f64>,
    pub high: Vec<f64>,
}

/// The curve has extra points around the changes of model `detailed`, which may be sharp.
pub fn trace(
    timeline: &Timeline,
    posterior: &mut Posterior<'_>,
    changes: Option<usize>,
    detailed: usize,
) -> Result<RateCurve> {
    let window = timeline.window();
    let even = |step: usize| window.live_duration() * (step as f64 / EVEN_STEPS as f64);
    let mut times: Vec<f64> = (0..=EVEN_STEPS).map(even).collect();
    for index in 0..detailed {
        for level in [0.6, 0.99] {
            let time = posterior.change_time(detailed, index, level)?;
            times.extend([time.low, time.median, time.high]);
        }
    }
    times.sort_by(f64::total_cmp);
    times.dedup();

    let most = posterior.evidence().ln_evidence().len() - 1;
    let mut buffer = vec![0.0; Draws::buffer_len(DRAWS, most)];
    let mut draws = posterior.draw(changes, DRAWS, &mut buffer)?;
    let mut curve = RateCurve {
        changes,
        ..RateCurve::default()
    };
    for time in times {
        let band = draws.rate_at(time, 0.8)?;
        curve.time.push(window.clock_time(time));
        curve.mean.push(band.mean);
        curve.low.push(band.interval.low);
        curve.median.push(band.interval.median);
        curve.high.push(band.interval.high);
    }
    Ok(curve)
}
