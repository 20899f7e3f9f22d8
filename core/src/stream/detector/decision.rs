//! The exact judgement of a suspected change, and what follows from it.

use super::Detector;
use crate::stream::excursion::{Excursion, Phase};
use crate::stream::float::{below, fixed_point};
use crate::stream::hull::Vertex;
use crate::stream::path::{Point, Side};
use crate::stream::screen::closely_scaled;
use crate::stream::{Alarm, Direction, Rules};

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
        suspects: usize,
        uncounted: Option<u32>,
        alarm: &mut Option<Alarm>,
    ) -> bool {
        let was_away = self.excursion.phase == Phase::Away;
        let found = self.judge(side, suspects, alarm);
        if !found || self.config.rules == Rules::V1 {
            return found;
        }
        // The rate may have gone straight past the baseline, as when a sensor dies after a spike.
        if was_away && self.excursion.phase == Phase::Back && self.follows(side) {
            self.judge(side, N, alarm);
        }
        if let Some(events) = uncounted {
            self.path.now.count += u64::from(events);
            for side in [Side::Rise, Side::Fall] {
                if self.follows(side) {
                    self.extend(side, false, alarm);
                }
            }
        }
        true
    }

    #[inline(never)]
    fn judge(&mut self, side: Side, suspects: usize, alarm: &mut Option<Alarm>) -> bool {
        let may_return = self.excursion.phase == Phase::Away && side != self.excursion.side;
        let least = if may_return {
            self.return_threshold()
        } else {
            self.threshold
        };
        let floor = self.config.screening.then(|| closely_scaled(least));
        let best = (self.hull(side)).best(suspects, side, &self.path, self.extras.ratio, floor);
        self.exact_evaluations = self.exact_evaluations.wrapping_add(best.evaluations.into());
        let (statistic, change) = match self.hull(side).vertices().get(best.index) {
            Some(&change) if !below(best.statistic, least) => (best.statistic, change),
            _ => return false,
        };
        let (level, after) = (change.point, self.path.now.since(change.point));
        let mut is_away =
            self.excursion.phase == Phase::Away && level.exposure < self.excursion.lasting;
        if is_away && may_return {
            let rate = self.excursion.rate;
            let beyond = after.misfit(rate, Some(side));
            let misfit = beyond.or_else(|| after.misfit(rate, None)).unwrap_or(0.0);
            // The baseline explains the stretch that much better than the level does.
            let is_like_baseline = !below(statistic, least + misfit);
            let has_returned = if beyond.is_some() {
                // Far past the baseline is a change of its own, from the level if that is longer.
                is_away = below(misfit, self.threshold) || level.exposure <= after.exposure;
                is_away && (is_like_baseline || !below(statistic, self.threshold))
            } else {
                is_like_baseline && below(misfit, least)
            };
            if has_returned {
                self.excursion.end_level(level);
                self.come_back(change.tick, after);
                return true;
            }
        }
        if below(statistic, self.threshold) {
            return false;
        }
        let (rate_before, rate_after) = self.rates_around(&level, &after);
        if side == Side::Rise
            && !self.blurred
            && let Some(passes) = self.extras.passes_binning_allowance
            && !passes(self, statistic, rate_after)
        {
            return false;
        }
        let seen = after;
        let after = Point {
            exposure: self.ticks_in(after.exposure),
            ..after
        };
        let ends_spike = is_away && self.excursion.end_level(level) && may_return;
        if ends_spike || self.only_seemed_back(side, change) {
            self.go_away_again(change.tick, after);
            return true;
        }
        let settled_at =
            (self.extras.events_to_settle).map_or(0, |events| events(self, &seen, rate_before));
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
            if !is_away {
                self.leave_baseline(side, &change, rate_before, after.exposure);
            }
            self.begin_path(false, &Point::ORIGIN, change.tick, &after);
        }
        self.settled_at = settled_at;
        true
    }

    /// A return has no rate to fit, and few times at which it can be, so it needs less evidence.
    fn return_threshold(&self) -> f64 {
        0.5 * self.threshold
    }

    /// Whether the time at the baseline was no longer than it takes to find the rate away.
    fn only_seemed_back(&self, side: Side, change: Vertex) -> bool {
        let excursion = &self.excursion;
        let since = self.last_tick - change.tick;
        excursion.phase == Phase::Back
            && !excursion.is_over(self.last_tick)
            && (side == excursion.side || since < excursion.level.exposure)
            && change.tick.saturating_sub(excursion.end) < since.max(excursion.patience / 4)
    }

    #[inline(never)]
    fn leave_baseline(&mut self, side: Side, change: &Vertex, rate: f64, delay: u64) {
        self.close_excursion();
        let known = self.path.known;
        let baseline = self.ticks_in(change.point.exposure);
        let (few, many) = ticks_of_few_and_many_events(rate);
        let lasting = match self.config.max_duration {
            0 => (baseline / 4).min(many).max(few.min(baseline)),
            longest => longest,
        };
        if !known && self.next_origin.exposure >= change.point.exposure {
            self.next_origin = change.point;
        }
        let patience = delay.saturating_mul(6);
        self.excursion = Excursion {
            phase: Phase::Away,
            side,
            known,
            baseline: change.point,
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
        let baseline = self.excursion.baseline;
        self.begin_path(self.excursion.known, &baseline, tick, &after);
    }

    /// Takes up the excursion's latest level again, so that the present one is judged against it.
    fn go_away_again(&mut self, tick: u64, after: Point) {
        let excursion = &mut self.excursion;
        let level = core::mem::replace(&mut excursion.level, Point::ORIGIN);
        (excursion.phase, excursion.passed) = (Phase::Away, excursion.passed.since(level));
        // A tracking baseline may have moved on since it was put by.
        if !excursion.known {
            self.next_origin = excursion.baseline;
        }
        self.begin_path(false, &level, tick, &after);
    }

    /// Ends any excursion. One that had come back was a transient.
    #[inline(never)]
    pub(super) fn close_excursion(&mut self) {
        if self.excursion.phase == Phase::Back && self.reports(self.excursion.side) {
            self.transients = self.transients.wrapping_add(1);
            self.last_transient = self.excursion.summary();
        } else if self.excursion.phase == Phase::Away {
            self.next_origin = Point::ORIGIN;
        }
        self.excursion.phase = Phase::Steady;
    }
}

/// The ticks in which the baseline has 32 events, and 4,096 times as many.
fn ticks_of_few_and_many_events(rate: f64) -> (u64, u64) {
    let wait = 1.0 / rate;
    (fixed_point(wait, 5), fixed_point(wait, 17))
}
