//! The detector: its input, and the work done for every event.

mod baseline;
mod bins;
mod decision;
mod events;
mod extras;
mod sensor;

use super::excursion::{Excursion, Phase, Summary};
use super::expectation::Expectation;
use super::hull::{DEFERS, Hull, Screened, Vertex};
use super::path::{Narrow, Path, Point, Side};
use super::screen::Screen;
use super::{Alarm, Baseline, Config, Direction, Rules, Status, Transient};
use crate::Error;
use crate::error::rules;
use extras::Extras;

/// The change times kept for each direction unless the type says otherwise.
pub const DEFAULT_CAPACITY: usize = 24;
/// The most events that one bin may hold.
pub const MAX_COUNT: u64 = 1 << 36;
pub(super) const MAX_EVENTS: u64 = 1 << 62;

/// Finds rises and falls of a rate by maximum likelihood over all change times.
///
/// It keeps up to `N` change times for each direction, from 4 to 1024, and n steady
/// events need about ln n. When they are full it drops the oldest and counts that in
/// [`Status::hull_overflows`]. No call does more than O(`N`) work, and one that
/// returns an error changes nothing.
///
/// ```
/// use evstat_core::stream::{Config, Detector, Threshold};
///
/// static DETECTOR: Detector = match Detector::new(Config::new(Threshold::Raw(20.0))) {
///     Ok(detector) => detector,
///     Err(_) => panic!("a bad setting stops the build"),
/// };
/// assert_eq!(DETECTOR.status().events, 0);
/// ```
// In this order the fields used for every event are within a short offset on Cortex-M0.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Detector<const N: usize = DEFAULT_CAPACITY> {
    /// Whether an event needs no preparing: one has come, and no setting asks for more.
    plain: bool,
    falls_were_suspect: bool,
    pub(super) started: bool,
    /// Whether any time so far was an event's, and so only good to the resolution.
    pub(super) blurred: bool,
    /// No fall is suspect in a silence of fewer expected events.
    quiet_silence: u32,
    /// The ticks and events that may still pass with no more than the plainest checks.
    leeway: Narrow,
    pub(super) path: Path,
    screen: Screen,
    pub(super) last_tick: u64,
    pub(super) events: u64,
    /// The count and exposure at which a learned baseline is next reviewed.
    pub(super) review_at: Point,
    pub(super) config: Config,
    pub(super) expectation: Expectation,
    pub(super) threshold: f64,
    /// Where a tracking baseline will begin next.
    pub(super) next_origin: Point,
    pub(super) alarms: u64,
    /// The count from which a learned rate may give way to the known one.
    pub(super) settled_at: u64,
    pub(super) hull_overflows: u64,
    pub(super) exact_evaluations: u64,
    /// The shortest bin so far, under rules that allow for it, or else the resolution.
    pub(super) step: u64,
    /// The tick at which the latest hold-off ends.
    pub(super) live_from: u64,
    pub(super) held_off: u64,
    extras: Extras<N>,
    pub(super) excursion: Excursion,
    /// The transients before that excursion, and the latest of them.
    pub(super) transients: u64,
    pub(super) last_transient: Summary,
    pub(super) rises: Hull<N>,
    pub(super) falls: Hull<N>,
}

impl<const N: usize> Detector<N> {
    /// A detector that has seen nothing yet.
    pub const fn new(config: Config) -> Result<Self, Error> {
        if N < 4 || N > 1024 {
            return Err(rules::CAPACITY);
        }
        if let Err(error) = config.check() {
            return Err(error);
        }
        let known = matches!(config.baseline, Baseline::Known { .. });
        Ok(Self {
            plain: false,
            falls_were_suspect: false,
            started: false,
            blurred: false,
            quiet_silence: 0,
            leeway: Narrow::ZERO,
            path: Path {
                now: Point::ORIGIN,
                known,
                blur: 0,
            },
            screen: Screen::EXPIRED,
            last_tick: 0,
            events: 0,
            review_at: Point::ORIGIN,
            config,
            expectation: Expectation::NONE,
            threshold: 0.0,
            next_origin: Point::ORIGIN,
            settled_at: 0,
            alarms: 0,
            hull_overflows: 0,
            exact_evaluations: 0,
            step: match config.rules {
                Rules::V1 => config.resolution,
                Rules::V2 => u64::MAX,
            },
            live_from: 0,
            held_off: 0,
            extras: Extras::of(&config),
            excursion: Excursion::NONE,
            transients: 0,
            last_transient: Excursion::NONE.summary(),
            rises: Hull::EMPTY,
            falls: Hull::EMPTY,
        })
    }

    /// Starts the observation at `tick`, forgetting any earlier baseline.
    ///
    /// Without this call it starts at the first tick given, or for bins at tick 0.
    pub fn start(&mut self, tick: u64) -> Result<(), Error> {
        self.admit(tick, 0)?;
        self.begin(tick);
        Ok(())
    }

    /// Takes one event.
    ///
    /// A fall is judged just before the event and a rise just after it, where each
    /// is strongest. So calls to [`advance`](Self::advance) in between bring an
    /// alarm forward, and add next to none.
    pub fn event(&mut self, tick: u64) -> Result<Option<Alarm>, Error> {
        match self.take_plainly_quiet_event(tick) {
            Ok(()) => Ok(None),
            Err(left) => self.take_event(tick, left),
        }
    }

    /// Takes a bin of `count` events that runs from the latest tick to `end_tick`.
    ///
    /// The edges of bins are exact. But once the detector has taken a single event, or a bin
    /// shorter than the resolution, it treats every time as good only to the resolution.
    #[inline]
    pub fn counts(&mut self, end_tick: u64, count: u64) -> Result<Option<Alarm>, Error> {
        self.admit(end_tick, count)?;
        if DEFERS && self.take_plainly_quiet_bin(end_tick, count).is_some() {
            return Ok(None);
        }
        self.take_bin(end_tick, count)
    }

    /// Tells that time has passed without an event, so that silence can raise an alarm.
    pub fn advance(&mut self, tick: u64) -> Result<Option<Alarm>, Error> {
        self.admit(tick, 0)?;
        self.prepare(tick);
        self.pass_time(tick);
        let mut alarm = None;
        self.judge_silence(None, &mut alarm);
        Ok(alarm)
    }

    /// Tells that no event could be seen from one tick to another. The time up to
    /// `from` passes as in [`advance`](Self::advance).
    pub fn dead_time(&mut self, from: u64, to: u64) -> Result<Option<Alarm>, Error> {
        if to < from {
            return Err(Error::TickRanBackward);
        }
        let alarm = self.advance(from)?;
        self.last_tick = to;
        Ok(alarm)
    }

    /// The settings, with the latest known rate.
    pub const fn config(&self) -> Config {
        self.config
    }

    /// The counters and present estimates.
    pub fn status(&self) -> Status {
        Status {
            events: self.events,
            alarms: self.alarms,
            last_tick: self.started.then_some(self.last_tick),
            hull_overflows: self.hull_overflows,
            exact_evaluations: self.exact_evaluations,
            rate: self.rate(),
            threshold: if self.started {
                self.threshold
            } else {
                self.calibrated_threshold()
            },
            held_off: self.held_off,
            transients: self.transients(),
            in_transient: self.excursion.phase == Phase::Away,
        }
    }

    /// How many transients have ended. Their ends raise no alarm, so look for this to grow.
    ///
    /// A transient has ended once the rate has been back for about as long as it was away, or
    /// at the next alarm.
    pub fn transients(&self) -> u64 {
        self.transients
            .wrapping_add(self.is_transient_over().into())
    }

    /// The latest transient that has ended.
    pub fn transient(&self) -> Option<Transient> {
        if self.is_transient_over() {
            Some(self.excursion.summary().transient())
        } else {
            (self.transients > 0).then(|| self.last_transient.transient())
        }
    }

    fn is_transient_over(&self) -> bool {
        self.excursion.is_over(self.last_tick) && self.reports(self.excursion.side)
    }

    /// The greatest log likelihood ratio of a change in a watched direction, as of
    /// now. It is computed exactly, which costs far more than taking an event.
    pub fn statistic(&self) -> f64 {
        [Side::Rise, Side::Fall]
            .into_iter()
            .filter(|&side| self.reports(side))
            .map(|side| {
                let (ratio, floor) = (self.extras.ratio, self.config.screening.then_some(0));
                self.hull(side)
                    .with_settled(|hull| hull.best(N, side, &self.path, ratio, floor).statistic)
            })
            .fold(0.0, f64::max)
    }

    #[inline(always)]
    fn admit(&self, tick: u64, count: u64) -> Result<(), Error> {
        if tick < self.last_tick {
            Err(Error::TickRanBackward)
        } else if count > MAX_COUNT || self.events + count >= MAX_EVENTS {
            Err(Error::CountTooLarge)
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn hull(&self, side: Side) -> &Hull<N> {
        if side == Side::Rise {
            &self.rises
        } else {
            &self.falls
        }
    }

    #[inline(always)]
    fn reports(&self, side: Side) -> bool {
        let opposite = if side == Side::Rise {
            Direction::Down
        } else {
            Direction::Up
        };
        self.config.direction != opposite
    }

    /// A learned baseline must also notice the changes that are not reported, or
    /// it would stay stale after one.
    #[inline(always)]
    fn follows(&self, side: Side) -> bool {
        !self.path.known || self.reports(side)
    }

    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    fn pass_time(&mut self, tick: u64) {
        self.leeway.count = 0;
        let mut exposure = tick - self.last_tick;
        self.last_tick = tick;
        if self.path.known {
            (exposure, self.expectation.carry) =
                self.expectation.over(exposure, self.expectation.carry);
        }
        self.path.now.exposure = self.path.now.exposure.wrapping_add(exposure);
    }

    #[inline(always)]
    fn screened(&self, side: Side) -> Screened {
        if self.config.screening {
            self.hull(side).screen(side, &self.path, &self.screen)
        } else {
            Screened::suspecting(N)
        }
    }

    /// Tells whether the time since the latest event showed a change.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    fn judge_silence(&mut self, uncounted: Option<u32>, alarm: &mut Option<Alarm>) -> bool {
        let suspects = match self.follows(Side::Fall) {
            true => self.screened(Side::Fall).suspects,
            false => 0,
        };
        self.falls_were_suspect = suspects > 0;
        suspects > 0 && self.decide(Side::Fall, suspects, uncounted, alarm)
    }

    /// Counts events at the latest tick, and makes it a possible change time.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    fn add(&mut self, count: u64, judge_falls: bool, alarm: &mut Option<Alarm>) {
        self.path.now.count += count;
        let is_learned = !self.path.known;
        if is_learned {
            self.screen.follow(self.path.now);
        }
        // On a microcontroller a second copy would cost too much flash.
        let tries_plainly = is_learned && usize::BITS > 32;
        if self.follows(Side::Rise)
            && !(tries_plainly && self.extend_if_plainly_quiet(Side::Rise).is_some())
            && self.extend(Side::Rise, true, alarm)
        {
            return;
        }
        if self.follows(Side::Fall)
            && !(tries_plainly && self.extend_if_plainly_quiet(Side::Fall).is_some())
            && self.extend(Side::Fall, judge_falls, alarm)
        {
            return;
        }
        let (now, due) = (self.path.now, self.review_at);
        if is_learned && (now.count >= due.count || now.exposure >= due.exposure) {
            self.review();
        }
    }

    /// Takes the present point into one hull. Tells whether a change was found instead.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    fn extend(&mut self, side: Side, judge: bool, alarm: &mut Option<Alarm>) -> bool {
        let hull = if side == Side::Rise {
            &mut self.rises
        } else {
            &mut self.falls
        };
        hull.settle();
        hull.prune(side, &self.path);
        let Screened { bound, suspects } = match !judge && self.falls_were_suspect {
            // A second search for a bound would only lengthen the worst call.
            true => Screened::suspecting(0),
            false => self.screened(side),
        };
        if suspects > 0 && judge && self.decide(side, suspects, Some(0), alarm) {
            return true;
        }
        let hull = if side == Side::Rise {
            &mut self.rises
        } else {
            &mut self.falls
        };
        if hull.push(
            Vertex {
                point: self.path.now,
                tick: self.last_tick,
            },
            bound,
        ) {
            self.hull_overflows = self.hull_overflows.wrapping_add(1);
        }
        if self.path.known {
            hull.forget_beyond_horizon(self.path.now);
        }
        false
    }
}
