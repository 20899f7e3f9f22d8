//! The detector's rare work: beginning, reviewing and replacing its baseline.

use super::Detector;
use crate::Error;
use crate::error::rules;
use crate::stream::config::is_rate;
use crate::stream::excursion::Phase;
use crate::stream::expectation::UNITS_PER_EVENT;
use crate::stream::float::{below, fixed_point};
use crate::stream::hull::Vertex;
use crate::stream::path::{Point, Side, deviance};
use crate::stream::screen::{UNBOUNDED, scaled_down};
use crate::stream::{Baseline, Rules, Threshold, calibration};

/// A tracking baseline keeps this many events, as a silence after fewer might never show.
const LEAST_TRACKED: u64 = 8;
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
        if !is_rate(rate) {
            return Err(rules::KNOWN_RATE);
        }
        self.config.baseline = Baseline::Known { rate };
        if self.started && self.path.known {
            self.renew_scales();
            self.calibrate();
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
        let was_blurred = core::mem::replace(&mut self.blurred, true);
        self.renew_scales();
        if self.started && !was_blurred && self.config.rules != Rules::V1 {
            self.calibrate();
        }
    }

    /// Begins a baseline at the latest tick.
    #[inline(never)]
    pub(super) fn restart(&mut self, known: bool) {
        self.close_excursion();
        (self.next_origin, self.settled_at) = (Point::ORIGIN, 0);
        self.begin_path(known, Point::ORIGIN, self.last_tick, Point::ORIGIN);
    }

    /// Begins a path of two stretches, whose only change time so far is the `tick` between them.
    #[inline(never)]
    pub(super) fn begin_path(&mut self, known: bool, before: Point, tick: u64, after: Point) {
        (self.path.now, self.path.known) = (before.plus(after), known);
        self.expectation.carry = 0;
        let first = Vertex {
            point: before,
            tick,
        };
        self.rises.restart(first);
        self.falls.restart(first);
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
        if let Baseline::Known { rate } = self.config.baseline {
            self.expectation.set_rate(rate);
        }
        if self.path.known {
            self.path.blur = self.expectation.over(self.path.blur, 0).0.max(1);
        }
    }

    /// Lets a level that has lasted become the baseline, and a learned baseline forget or give
    /// way to the known rate. Fits the threshold to it.
    #[cold]
    #[inline(never)]
    pub(super) fn review(&mut self) {
        let now = self.path.now;
        if self.excursion.phase == Phase::Away && now.exposure >= self.excursion.lasting {
            self.close_excursion();
        }
        match self.config.baseline {
            _ if self.excursion.phase == Phase::Away => {}
            Baseline::Known { rate }
                if now.count >= self.settled_at
                    && below(
                        deviance(now.count as f64, rate * now.exposure as f64),
                        AGREEMENT * self.config.dispersion,
                    ) =>
            {
                return self.restart(true);
            }
            Baseline::Tracking { .. }
                if now.exposure >= self.slide_at() && now.count >= self.slide_count() =>
            {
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
        self.calibrate();
        let now = self.path.now;
        let mut due = Point {
            exposure: self.slide_at(),
            count: now.count.saturating_add(now.count / 2 + 1),
        };
        if self.excursion.phase == Phase::Away {
            due.exposure = self.excursion.lasting;
        } else if now.exposure >= due.exposure && now.count < self.slide_count() {
            (due.exposure, due.count) = (u64::MAX, due.count.min(self.slide_count()));
        }
        self.review_at = due;
    }

    /// The count below which the baseline forgets nothing.
    fn slide_count(&self) -> u64 {
        match self.config.rules {
            Rules::V1 => 0,
            Rules::V2 => self.next_origin.count + LEAST_TRACKED,
        }
    }

    /// The exposure at which the baseline next forgets its older half.
    pub(in crate::stream) fn slide_at(&self) -> u64 {
        match self.config.baseline {
            Baseline::Tracking { memory } => self.next_origin.exposure.saturating_add(memory / 2),
            _ => u64::MAX,
        }
    }

    #[inline(never)]
    pub(super) fn calibrate(&mut self) {
        self.set_threshold(self.calibrated_threshold());
    }

    pub(in crate::stream) fn set_threshold(&mut self, threshold: f64) {
        self.threshold = threshold;
        if self.config.screening {
            let least = match self.excursion.phase {
                Phase::Away => self.return_threshold(),
                _ => threshold,
            };
            self.limit = scaled_down(least).min(UNBOUNDED);
        }
    }

    pub(super) fn calibrated_threshold(&self) -> f64 {
        let config = &self.config;
        let interval = match config.threshold {
            // Kept positive and finite, as a checkpoint must have it.
            Threshold::Raw(threshold) => {
                let bits = (threshold * config.dispersion).to_bits();
                return f64::from_bits(bits.clamp(1, f64::MAX.to_bits()));
            }
            Threshold::FalseAlarmEvery(interval) => interval,
        };
        // A learned rate of zero would leave the first bin with an event no threshold to pass.
        let mut seen = self.path.now;
        seen.count = seen.count.max(1);
        let rate = self.known_rate().unwrap_or_else(|| self.rate_over(seen));
        let run = 1.0 + rate * interval as f64;
        if config.rules == Rules::V1 {
            return calibration::first_threshold(config.direction, libm::log(run));
        }
        let step = if self.blurred || self.step == u64::MAX {
            config.resolution
        } else {
            self.step
        };
        calibration::threshold(config.direction, run, rate * step as f64, config.dispersion)
    }

    /// A rise in bins must exceed a calibrated threshold. A stretch of bins includes the event
    /// that opens it, which a stretch of gaps does not, and one event is worth the logarithm of
    /// the rate ratio. Without this, sparse bins alarm too often.
    pub(super) fn passes_binning_allowance(&self, statistic: f64, rate_after: f64) -> bool {
        if self.blurred || matches!(self.config.threshold, Threshold::Raw(_)) {
            return true;
        }
        let allowance = libm::log(rate_after / self.rate()) * self.config.dispersion;
        !below(statistic, self.threshold + allowance)
    }

    #[inline(always)]
    pub(super) fn known_rate(&self) -> Option<f64> {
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
