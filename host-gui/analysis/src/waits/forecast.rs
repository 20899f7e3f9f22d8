//! When the next event is due, and how such forecasts would have done.

use anyhow::{Result, ensure};
use evstat_catalog::message::Usage;
use evstat_catalog::warning;
use evstat_core::waits::{self, SizeForecast};
use serde::Serialize;

use super::{Settings, Waits};
use crate::runner::Runner;
use crate::timeline::Timeline;

const CHANCES: [f64; 3] = [0.05, 0.5, 0.95];
/// A wait that so few would outlast is no longer one of the same process.
const OVERDUE: f64 = 0.005;

/// The time of the next event: its median, and its central 90 % interval.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Forecast {
    pub low: f64,
    pub median: f64,
    pub high: f64,
    /// The time from which it is made.
    pub now: f64,
    /// How long before that the last event came.
    pub passed: f64,
    /// The same three, counted from `now`.
    pub remaining: [f64; 3],
}

/// The forecast of each past wait from the earlier ones.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Hindcast {
    pub waits: usize,
    /// Those within their 90 % interval. Absent if gaps cut over a tenth, and so hide long ones.
    pub covered: Option<usize>,
    pub covered_by_poisson: Option<usize>,
    /// The geometric mean of the chance that it gave each wait, over the Poisson forecast's.
    pub gain: f64,
}

impl Waits {
    pub(super) fn add_forecasts(
        &mut self,
        timeline: &Timeline,
        settings: &Settings,
        runner: &Runner,
    ) -> Result<()> {
        let (window, series, clock) = (timeline.window(), &self.series, self.clock);
        let last = series.times[series.times.len() - 1];
        let now = match &settings.now {
            Some(now) => now.resolve(clock.unit)?.since(window.origin()),
            None if timeline.last_bounds => last,
            None => window.elapsed(window.live_duration()).max(last),
        };
        let at = |elapsed: f64| window.origin().plus(elapsed).high;
        ensure!(
            now >= last - timeline.resolution.unwrap_or(0.0),
            Usage(format!(
                "`now` is before the last event, at {}: to forecast from then, give it as `end`",
                clock.time(at(last))
            ))
        );
        let Ok(predictive) = waits::Forecast::new(&series.waits) else {
            return Ok(());
        };
        // An event may have come unseen in a gap, and then the time that has passed is unknown.
        let unseen = window
            .gaps()
            .iter()
            .filter(|gap| gap.end > at(last) && gap.start < at(now));
        let unseen: f64 = unseen.map(|gap| gap.end.min(at(now)) - gap.start).sum();
        if unseen > 0.1 * self.mean {
            self.warnings.push(warning!(
                "no_forecast",
                "There is no forecast, as gaps since the last event may hide others. `now {}` gives one from that event.",
                clock.setting(at(last))
            ));
        } else {
            let passed = (now - last).max(0.0);
            let forecast = |remaining: [f64; 3]| {
                let [low, median, high] = remaining.map(|more| at(last + passed + more));
                Forecast {
                    low,
                    median,
                    high,
                    now: at(last + passed),
                    passed,
                    remaining,
                }
            };
            self.forecast = Some(forecast(
                CHANCES.map(|chance| predictive.remaining(passed, chance)),
            ));
            if predictive.survival(passed) < OVERDUE {
                self.warnings.push(warning!(
                    "overdue",
                    "The {} since the last event are longer than all but one wait in 200. Events were missed or the source has \
                     changed, so do not trust the forecast.",
                    clock.duration(passed)
                ));
            }
            let predicts = self.sizes.p_sizes.is_some_and(|p| p <= self.level())
                && self
                    .sizes
                    .size_forward
                    .is_some_and(|found| found.p <= self.level());
            let from_size = series
                .sizes
                .as_ref()
                .filter(|_| predicts)
                .and_then(|sizes| SizeForecast::new(&series.waits, &sizes.logarithms()).ok());
            self.forecast_from_size = from_size
                .map(|line| forecast(CHANCES.map(|chance| line.remaining(passed, chance))));
        }
        let past = runner.one("Forecasting past events", || {
            Ok(waits::Hindcast::new(&series.waits))
        })?;
        let is_whole = 10 * self.censored <= self.complete;
        self.hindcast = (past.waits > 0).then(|| Hindcast {
            waits: past.waits,
            covered: is_whole.then_some(past.covered),
            covered_by_poisson: is_whole.then_some(past.covered_by_poisson),
            gain: libm::exp(past.ln_gain / past.waits as f64),
        });
        Ok(())
    }
}
