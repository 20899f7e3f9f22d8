//! From a detector's ticks back to the catalog's times and rates.

use evstat_catalog::clock::Clock;

use super::Sequencer;
use crate::watch::Timebase;

impl Timebase for Sequencer {
    fn tick(&self) -> f64 {
        self.tick
    }

    fn tick_between(&self, from: u64, to: u64) -> f64 {
        self.real_length([from, to])
    }

    fn multiple(&self, rate_before: f64, rate_after: f64) -> Option<f64> {
        let model = self.model.as_ref()?;
        let expected = if model.is_absolute {
            model.pace.expected
        } else {
            rate_before
        };
        Some(rate_after / expected).filter(|multiple| multiple.is_finite())
    }

    fn rate_axis(&self, clock: Clock) -> (f64, String) {
        let (length, unit) = clock.rate_unit();
        match &self.model {
            None => (length / self.tick, format!("events per {unit}")),
            Some(model) if model.is_absolute => (
                1.0 / model.pace.expected,
                "multiple of the expected rate".into(),
            ),
            Some(model) => (
                length / model.pace.tick,
                format!("per {unit}, at mean exposure"),
            ),
        }
    }

    fn time(&self, tick: u64) -> f64 {
        let tick = self.real_tick(tick);
        let time = match self.latest() {
            Some(latest) if !self.binned && self.tick_at(latest) == tick => latest,
            _ => (self.origin().unwrap_or_default()).plus(tick as f64 * self.tick),
        };
        time.high
    }
}
