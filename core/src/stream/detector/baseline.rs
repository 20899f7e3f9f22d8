//! The detector's rare work: beginning, reviewing and replacing its baseline.

use super::Detector;
use crate::Error;
use crate::error::rules;
use crate::stream::expectation::UNITS_PER_EVENT;
use crate::stream::float::{at_least, below, fixed_point};
use crate::stream::path::{Point, Side, deviance};
use crate::stream::screen::scaled_down;
use crate::stream::{Baseline, Threshold, calibration};

/// A learned rate agrees with the known one below this deviance: two sigma.
const AGREEMENT: f64 = 2.0;

impl<const N: usize> Detector<N> {
    /// Sets the known rate from the latest tick on, in events a tick.
    ///
    /// The evidence so far is kept, so the rate may follow a model of the background.
    /// If the detector has been learning since an alarm, it stops and takes this rate.
    pub fn set_rate(&mut self, rate: f64) -> Result<(), Error> {
        if !matches!(self.config.baseline, Baseline::Known { .. }) {
            return Err(rules::BASELINE_NOT_KNOWN);
        }
        let config = self.config.baseline(Baseline::Known { rate });
        config.check()?;
        self.config = config;
        if self.started && self.path.known {
            self.renew_scales();
            self.set_threshold(self.calibrated_threshold());
        } else if self.started {
            self.restart(true);
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    pub(super) fn begin(&mut self, tick: u64) {
        (self.started, self.last_tick) = (true, tick);
        self.restart(matches!(self.config.baseline, Baseline::Known { .. }));
    }

    #[cold]
    #[inline(never)]
    pub(super) fn blur(&mut self) {
        self.blurred = true;
        self.renew_scales();
    }

    /// Begins a learned baseline after a change that took `events` to show. The
    /// events that raised the alarm are left out, as they were picked for being odd.
    pub(super) fn learn_anew(&mut self, events: u64) {
        self.restart(false);
        // Four times the events would show the same change again beyond doubt.
        self.settled_at = events.saturating_mul(4).max(32);
    }

    #[inline(never)]
    fn restart(&mut self, known: bool) {
        (self.path.now, self.path.known) = (Point::ORIGIN, known);
        (self.next_origin, self.settled_at, self.expectation.carry) = (Point::ORIGIN, 0, 0);
        self.rises.restart(self.last_tick);
        self.falls.restart(self.last_tick);
        self.renew_scales();
        self.schedule_review();
    }

    /// Works out what follows from the settings and the kind of baseline in force.
    #[inline(never)]
    pub(in crate::stream) fn renew_scales(&mut self) {
        self.screen.expire();
        self.path.blur = if self.blurred {
            self.config.resolution
        } else {
            0
        };
        if let Some(rate) = self.known_rate() {
            self.expectation.set_rate(rate);
            self.path.blur = self.expectation.over(self.path.blur, 0).0.max(1);
        }
    }

    /// Lets a learned baseline forget, or give way to the known rate, and fits the
    /// threshold to it.
    #[cold]
    #[inline(never)]
    pub(super) fn review(&mut self) {
        let now = self.path.now;
        match self.config.baseline {
            Baseline::Known { rate }
                if now.count >= self.settled_at
                    && below(
                        deviance(now.count as f64, rate * now.exposure as f64),
                        AGREEMENT,
                    ) =>
            {
                return self.restart(true);
            }
            Baseline::Tracking { .. } if now.exposure >= self.review_at.exposure => {
                self.path.now = now.since(self.next_origin);
                for (side, hull) in [(Side::Rise, &mut self.rises), (Side::Fall, &mut self.falls)] {
                    hull.slide(self.next_origin);
                    hull.renew_bounds(side, &self.path);
                }
                self.next_origin = self.path.now;
                self.screen.expire();
            }
            _ => {}
        }
        self.schedule_review();
    }

    #[inline(never)]
    fn schedule_review(&mut self) {
        self.set_threshold(self.calibrated_threshold());
        let count = self.path.now.count;
        self.review_at = Point {
            exposure: self.slide_at(),
            count: count + count / 2 + 1,
        };
    }

    /// The exposure at which the baseline next forgets its older half.
    pub(in crate::stream) fn slide_at(&self) -> u64 {
        match self.config.baseline {
            Baseline::Tracking { memory } => self.next_origin.exposure.saturating_add(memory / 2),
            _ => u64::MAX,
        }
    }

    pub(in crate::stream) fn set_threshold(&mut self, threshold: f64) {
        self.threshold = threshold;
        if self.config.screening {
            self.limit = scaled_down(threshold);
        }
    }

    #[inline(never)]
    pub(super) fn calibrated_threshold(&self) -> f64 {
        let interval = match self.config.threshold {
            Threshold::Raw(threshold) => return threshold,
            Threshold::FalseAlarmEvery(interval) => interval,
        };
        // A learned rate of zero would leave the first bin with an event no threshold to pass.
        let mut seen = self.path.now;
        seen.count = seen.count.max(1);
        let rate = self.known_rate().unwrap_or_else(|| self.rate_over(seen));
        let ln_events = libm::log(1.0 + rate * interval as f64);
        let threshold = calibration::threshold(self.config.direction, ln_events);
        at_least(threshold, 1.0)
    }

    /// What a rise in bins must add to a calibrated threshold. A stretch of bins includes
    /// the event that opens it, which a stretch of gaps does not, and one event is worth
    /// the logarithm of the rate ratio. Without this, sparse bins alarm too often.
    pub(super) fn binning_allowance(&self, rate_after: f64) -> f64 {
        match self.config.threshold {
            Threshold::FalseAlarmEvery(_) if !self.blurred => libm::log(rate_after / self.rate()),
            _ => 0.0,
        }
    }

    fn known_rate(&self) -> Option<f64> {
        match self.config.baseline {
            Baseline::Known { rate } if self.path.known => Some(rate),
            _ => None,
        }
    }

    pub(super) fn rate(&self) -> f64 {
        self.known_rate()
            .unwrap_or_else(|| self.rate_over(self.path.now))
    }

    #[inline(never)]
    fn rate_over(&self, stretch: Point) -> f64 {
        let exposure = stretch.exposure.max(self.path.blur);
        Point {
            exposure,
            ..stretch
        }
        .rate()
    }

    /// The rates before and after a change, and the events since it: those seen or
    /// those expected, whichever are more.
    pub(super) fn rates_around(&self, change: Point) -> (f64, f64, u64) {
        let after = self.path.now.since(change);
        let (per_exposure, unit) = match self.known_rate() {
            Some(rate) => (1.0 / UNITS_PER_EVENT, rate * UNITS_PER_EVENT),
            None => (self.rate_over(change), 1.0),
        };
        let expected = fixed_point(per_exposure * after.exposure as f64, 0);
        (
            per_exposure * unit,
            self.rate_over(after) * unit,
            after.count.max(expected),
        )
    }
}
