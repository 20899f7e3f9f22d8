//! The detector's rare work: beginning, reviewing and replacing its baseline.

use super::Detector;
use crate::Error;
use crate::error::rules;
use crate::stream::calibration::ln_whole;
use crate::stream::config::is_rate;
use crate::stream::excursion::Phase;
use crate::stream::expectation::UNITS_PER_EVENT;
use crate::stream::float::{below, fixed_point};
use crate::stream::hull::Vertex;
use crate::stream::path::{Point, Side};
use crate::stream::screen::scaled_down;
use crate::stream::{Baseline, Rules, Threshold, calibration};

/// A tracking baseline keeps this many events, as a silence after fewer might never show.
const LEAST_TRACKED: u64 = 4;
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
        let moved = self.known_rate().map(calibration::ln) != Some(calibration::ln(rate));
        self.config.baseline = Baseline::Known { rate };
        if self.started && self.path.known {
            self.renew_scales();
            if moved || self.config.rules == Rules::V1 {
                self.calibrate();
            }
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
        self.begin_path(known, &Point::ORIGIN, self.last_tick, &Point::ORIGIN);
    }

    /// Begins a path of two stretches, whose only change time so far is the `tick` between them.
    #[inline(never)]
    pub(super) fn begin_path(&mut self, known: bool, &before: &Point, tick: u64, &after: &Point) {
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
        self.leeway.count = 0;
        self.path.blur = if self.blurred {
            self.config.resolution
        } else {
            0
        };
        if let Some(renew) = self.extras.renew_known_scales {
            renew(self);
        }
    }

    pub(super) fn renew_known_scales(&mut self) {
        if let Baseline::Known { rate } = self.config.baseline {
            self.expectation.set_rate(rate);
        }
        if self.path.known {
            self.path.blur = match self.path.blur {
                0 => 1,
                ticks => self.expectation.over(ticks, 0).0.max(1),
            };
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
        if let Some(review) = self.extras.review
            && self.excursion.phase != Phase::Away
        {
            review(self);
        }
        self.schedule_review();
    }

    pub(super) fn return_to_known_rate(&mut self) {
        let now = self.path.now;
        if let Baseline::Known { rate } = self.config.baseline
            && now.count >= self.settled_at
            && let Some(misfit) = now.misfit(rate, None)
            && below(misfit, AGREEMENT * self.config.dispersion)
        {
            self.restart(true);
        }
    }

    pub(super) fn forget_older_half(&mut self) {
        let now = self.path.now;
        if now.exposure < self.slide_at() || now.count < self.slide_count() {
            return;
        }
        self.path.now = now.since(self.next_origin);
        for (side, hull) in [(Side::Rise, &mut self.rises), (Side::Fall, &mut self.falls)] {
            hull.slide(self.next_origin);
            hull.renew_bounds(side, &self.path);
        }
        self.next_origin = self.path.now;
        self.screen.expire();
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
    pub(in crate::stream) fn calibrate(&mut self) {
        self.set_threshold(self.calibrated_threshold());
    }

    pub(in crate::stream) fn set_threshold(&mut self, threshold: f64) {
        self.threshold = threshold;
        self.leeway.count = 0;
        if self.config.screening {
            let limit = scaled_down(threshold) as u16;
            // As `return_threshold` has it.
            let halved = |side| self.excursion.phase == Phase::Away && self.excursion.side != side;
            self.rises.limit = limit >> u8::from(halved(Side::Rise));
            self.falls.limit = limit >> u8::from(halved(Side::Fall));
        }
    }

    #[inline(always)]
    pub(super) fn calibrated_threshold(&self) -> f64 {
        (self.extras.threshold)(self)
    }

    pub(super) fn raw_threshold(&self) -> f64 {
        let Threshold::Raw(threshold) = self.config.threshold else {
            return self.threshold;
        };
        // Kept positive and finite, as a checkpoint must have it.
        let bits = (threshold * self.config.dispersion).to_bits();
        f64::from_bits(bits.clamp(1, f64::MAX.to_bits()))
    }

    /// The ticks between false alarms, and the path. A learned rate of zero would leave the first
    /// bin with an event no threshold to pass, so the path has one event at least.
    #[inline(always)]
    fn interval_and_path(&self) -> (u64, Point) {
        let interval = match self.config.threshold {
            Threshold::FalseAlarmEvery(interval) => interval,
            Threshold::Raw(_) => 1,
        };
        let count = self.path.now.count.max(1);
        (
            interval,
            Point {
                count,
                ..self.path.now
            },
        )
    }

    pub(super) fn first_rules_threshold(&self) -> f64 {
        let (interval, seen) = self.interval_and_path();
        let rate = self.known_rate().unwrap_or_else(|| self.rate_over(seen));
        calibration::first_threshold(self.config.direction, rate, interval)
    }

    pub(super) fn second_rules_threshold(&self) -> f64 {
        let (config, (interval, seen)) = (&self.config, self.interval_and_path());
        let ln_rate = match self.known_rate() {
            Some(rate) => calibration::ln(rate),
            None => ln_whole(seen.count) - ln_whole(seen.exposure.max(self.path.blur)),
        };
        let step = if self.blurred || self.step == u64::MAX {
            config.resolution
        } else {
            self.step
        };
        calibration::threshold(config.direction, ln_rate, interval, step, config.dispersion)
    }

    /// A rise in bins must exceed a calibrated threshold. A stretch of bins includes the event
    /// that opens it, which a stretch of gaps does not, and one event is worth the logarithm of
    /// the rate ratio. Without this, sparse bins alarm too often.
    pub(super) fn passes_binning_allowance(&self, statistic: f64, rate_after: f64) -> bool {
        if matches!(self.config.threshold, Threshold::Raw(_)) {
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

    /// Events a tick in the stretches before and after a change.
    #[inline(always)]
    pub(super) fn rates_around(&self, before: &Point, after: &Point) -> (f64, f64) {
        match self.known_rate() {
            Some(rate) => (rate, self.rate_over(*after) * (rate * UNITS_PER_EVENT)),
            None => (self.rate_over(*before), self.rate_over(*after)),
        }
    }

    /// Four times the events of a change, seen or expected, would show it again beyond doubt.
    pub(super) fn events_to_settle(&self, after: &Point, rate_before: f64) -> u64 {
        let rate = if self.path.known {
            1.0 / UNITS_PER_EVENT
        } else {
            rate_before
        };
        let expected = fixed_point(rate * after.exposure as f64, 0);
        after.count.max(expected).saturating_mul(4).max(32)
    }

    /// An exposure of the path in live ticks, and no shorter than the clock can tell.
    #[inline(never)]
    pub(super) fn ticks_in(&self, exposure: u64) -> u64 {
        let ticks = match (self.known_rate(), self.extras.ticks_at_known_rate) {
            (Some(rate), Some(ticks)) => ticks(exposure, rate),
            _ => exposure,
        };
        ticks.max(self.config.resolution)
    }
}
