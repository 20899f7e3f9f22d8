//! The exact judgement of a suspected change, and what follows from it.

use super::Detector;
use crate::stream::excursion::{Excursion, Phase};
use crate::stream::expectation::UNITS_PER_EVENT;
use crate::stream::float::{below, fixed_point};
use crate::stream::hull::Vertex;
use crate::stream::path::{Point, Side, deviance};
use crate::stream::screen::scaled_down;
use crate::stream::{Alarm, Direction, Rules};

/// A level is lasting once the baseline would have had this many events in it, at most.
const LASTING_EVENTS: f64 = 1e5;
/// And at least this many.
const FEW_EVENTS: f64 = 32.0;

enum Outcome {
    Nothing,
    /// An excursion came back, or turned out not to have.
    Turn,
    Change,
}

impl<const N: usize> Detector<N> {
    /// Judges one side exactly. Tells whether it found a change, and began a new path.
    ///
    /// `uncounted` is `None` if only time has passed, and else the events at the latest tick
    /// that the path still lacks. After a change they have been dealt with.
    #[cold]
    #[inline(never)]
    pub(super) fn decide(
        &mut self,
        side: Side,
        uncounted: Option<u32>,
        alarm: &mut Option<Alarm>,
    ) -> bool {
        let mut found = false;
        // The rate may have gone straight past the baseline, as when a sensor dies after a spike.
        // So a change of phase is followed by one more look.
        for _ in 0..2 {
            match self.judge(side, alarm) {
                Outcome::Nothing => break,
                Outcome::Turn if self.follows(side) => found = true,
                Outcome::Turn | Outcome::Change => {
                    found = true;
                    break;
                }
            }
        }
        if !found || self.config.rules == Rules::V1 {
            return found;
        }
        if let Some(events) = uncounted {
            self.path.now.count += u64::from(events);
            self.mark_present();
        }
        true
    }

    #[inline(never)]
    fn judge(&mut self, side: Side, alarm: &mut Option<Alarm>) -> Outcome {
        let may_return = self.excursion.phase == Phase::Away && side != self.excursion.side;
        let least = if may_return {
            self.return_threshold()
        } else {
            self.threshold
        };
        let floor = self.config.screening.then(|| scaled_down(least));
        let best = (self.hull(side)).best(side, &self.path, self.limits.ratio, floor);
        self.exact_evaluations = self.exact_evaluations.wrapping_add(best.evaluations.into());
        let (statistic, change) = (best.statistic, best.change);
        if below(statistic, least) {
            return Outcome::Nothing;
        }
        let (level, after) = (change.point, self.path.now.since(change.point));
        let mut is_away =
            self.excursion.phase == Phase::Away && level.exposure < self.excursion.lasting;
        if is_away && may_return {
            let (misfit, way) = self.against_baseline(after);
            let has_returned = if way == side {
                // Far past the baseline is a change of its own, from the level if that is longer.
                is_away = below(misfit, self.threshold) || level.exposure <= after.exposure;
                is_away
            } else {
                below(misfit, least) && !below(statistic, least + misfit)
            };
            if has_returned {
                self.excursion.end_level(level);
                self.come_back(change.tick, after);
                return Outcome::Turn;
            }
        }
        if below(statistic, self.threshold) {
            return Outcome::Nothing;
        }
        let (rate_before, rate_after, events) = self.rates_around(level);
        if side == Side::Rise && !self.passes_binning_allowance(statistic, rate_after) {
            return Outcome::Nothing;
        }
        let after = self.in_ticks(after);
        let ends_spike =
            is_away && may_return && level.exposure < self.excursion.longest.exposure / 4;
        if ends_spike {
            self.excursion.end_level(level);
        }
        if ends_spike || self.only_seemed_back(side, change) {
            self.go_away_again(change.tick, after);
            return Outcome::Turn;
        }
        if self.reports(side) {
            self.alarms = self.alarms.wrapping_add(1);
            *alarm = Some(Alarm {
                time: self.last_tick,
                onset: change.tick,
                direction: Direction::of(side),
                rate_before,
                rate_after,
                statistic,
            });
        }
        if self.config.rules == Rules::V1 {
            // The events that raised the alarm are left out, as they were picked for being odd.
            self.restart(false);
        } else {
            if is_away {
                self.excursion.end_level(level);
            } else {
                self.leave_baseline(side, change, rate_before, after);
            }
            self.begin_path(false, Point::ORIGIN, change.tick, after);
        }
        // Four times the events would show the same change again beyond doubt.
        self.settled_at = events.saturating_mul(4).max(32);
        Outcome::Change
    }

    /// A return has no rate to fit, and few times at which it can be, so it needs less evidence.
    pub(in crate::stream) fn return_threshold(&self) -> f64 {
        0.5 * self.threshold
    }

    /// The evidence that a stretch is not at the baseline that was put by, and on which side.
    fn against_baseline(&self, stretch: Point) -> (f64, Side) {
        let count = stretch.count as f64;
        let expected = self.excursion.rate * stretch.exposure as f64;
        let side = if below(expected, count) {
            Side::Rise
        } else {
            Side::Fall
        };
        (deviance(count, expected), side)
    }

    /// A stretch of the path in live ticks, and no shorter than the clock can tell.
    fn in_ticks(&self, stretch: Point) -> Point {
        let exposure = match self.known_rate() {
            Some(rate) => fixed_point(stretch.exposure as f64 / (rate * UNITS_PER_EVENT) + 0.5, 0),
            None => stretch.exposure,
        };
        Point {
            exposure: exposure.max(self.config.resolution),
            ..stretch
        }
    }

    /// Whether the time at the baseline was shorter than it took to find the rate away again.
    fn only_seemed_back(&self, side: Side, change: Vertex) -> bool {
        let excursion = &self.excursion;
        let since = self.last_tick - change.tick;
        excursion.phase == Phase::Back
            && !excursion.is_over(self.last_tick)
            && (side == excursion.side || since < excursion.longest.exposure)
            && change.tick.saturating_sub(excursion.end) < since
    }

    fn leave_baseline(&mut self, side: Side, change: Vertex, rate: f64, after: Point) {
        self.close_excursion();
        let known = self.path.known;
        let baseline = self.in_ticks(change.point);
        let ticks_of = |events: f64| fixed_point(events / rate, 0);
        let lasting = match self.config.max_duration {
            0 => (baseline.exposure / 4)
                .min(ticks_of(LASTING_EVENTS))
                .max(ticks_of(FEW_EVENTS).min(baseline.exposure)),
            longest => longest,
        };
        if known || self.next_origin.exposure >= change.point.exposure {
            self.next_origin = if known { Point::ORIGIN } else { change.point };
        }
        let patience = after.exposure.saturating_mul(6);
        self.excursion = Excursion {
            phase: Phase::Away,
            side,
            known,
            baseline: if known { Point::ORIGIN } else { change.point },
            rate,
            onset: change.tick,
            lasting: lasting.max(patience),
            patience,
            ..Excursion::NONE
        };
    }

    fn come_back(&mut self, tick: u64, mut after: Point) {
        (self.excursion.phase, self.excursion.end) = (Phase::Back, tick);
        if self.excursion.known {
            after.exposure = self.expectation.over(after.exposure, 0).0;
        }
        self.begin_path(self.excursion.known, self.excursion.baseline, tick, after);
    }

    /// Takes up the excursion's longest level again, so that the present one is judged against it.
    fn go_away_again(&mut self, tick: u64, after: Point) {
        let excursion = &mut self.excursion;
        let level = core::mem::replace(&mut excursion.longest, Point::ORIGIN);
        (excursion.phase, excursion.passed) = (Phase::Away, excursion.passed.since(level));
        // A tracking baseline may have moved on since it was put by.
        self.next_origin = excursion.baseline;
        self.begin_path(false, level, tick, after);
    }

    /// Ends any excursion. One that had come back was a transient.
    #[inline(never)]
    pub(super) fn close_excursion(&mut self) {
        if self.excursion.phase == Phase::Back && self.reports(self.excursion.side) {
            self.transients = self.transients.wrapping_add(1);
            self.last_transient = self.excursion;
        } else if self.excursion.phase == Phase::Away {
            self.next_origin = Point::ORIGIN;
        }
        self.excursion.phase = Phase::Steady;
    }
}
