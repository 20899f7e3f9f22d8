//! The detector in the rescaled time of ETAS (Ogata 1988), in which aftershocks are steady.

mod intensity;
mod marks;
mod model;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::{
    Alarm, Baseline, Config, DEFAULT_CAPACITY, Detector, Rules, Status, Threshold, Transient,
};
use crate::Error;
use crate::error::{require, rules};
use intensity::Intensity;
pub(super) use intensity::{Pending, TERMS};
use marks::{Mark, Marks, held};
pub use model::AftershockModel;

/// The rescaled ticks in an expected event.
const UNIT: u64 = 1 << 24;
/// One call moves the rescaled clock by at most 1.7e7 events, so that no input can run it out.
const LONGEST_STEP: u64 = 1 << 48;
pub(super) const LAST_RESCALED_TICK: u64 = 1 << 63;
/// The mean rate begins as if so many events of the background had been seen.
const PRIOR_EVENTS: f64 = 8.0;

/// A departure from what the background and the aftershocks explain.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct AftershockAlarm {
    /// In real ticks. Both rates are means since the onset: `rate_after` of the events seen, and
    /// `rate_before` of those that were expected, had nothing changed.
    pub alarm: Alarm,
    /// The rate before the onset as a multiple of the model's: 1, unless it had changed before.
    pub multiple_before: f64,
    /// The same since the onset.
    pub multiple_after: f64,
}

/// Alarms on a swarm or a quiescence, but not on ordinary aftershocks.
///
/// Give it the events that the model was fitted to: those of the same region, from the same least
/// magnitude. A call that returns an error changes nothing.
///
/// ```
/// use evstat_core::stream::{AftershockDetector, AftershockModel, Config, Direction, Threshold};
///
/// const DAY: u64 = 86_400_000;
/// let model = AftershockModel {
///     mu: 0.18, k: 0.021, c: 0.008, alpha: 1.6, p: 1.1,
///     reference_magnitude: 3.0,
///     ticks_per_day: DAY as f64,
/// };
/// let config = Config::new(Threshold::FalseAlarmEvery(36_525 * DAY));
/// let mut detector: AftershockDetector = AftershockDetector::new(config, model)?;
/// assert_eq!(detector.event(0, 7.0)?, None);
/// // A day without aftershocks is news.
/// let found = detector.advance(DAY)?.expect("about 80 events are missing");
/// assert_eq!((found.alarm.direction, found.multiple_after), (Direction::Down, 0.0));
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct AftershockDetector<const N: usize = DEFAULT_CAPACITY> {
    /// It runs in rescaled ticks, and so do its threshold and resolution.
    pub(super) detector: Detector<N>,
    pub(super) model: AftershockModel,
    pub(super) threshold: Threshold,
    pub(super) resolution: u64,
    pub(super) intensity: Intensity,
    pub(super) marks: Marks<N>,
    pub(super) last_tick: u64,
    pub(super) live_ticks: u64,
    /// The intensity's integral over the live time, in rescaled ticks from 1, and its fraction.
    pub(super) rescaled: u64,
    pub(super) carry: f64,
    /// The rescaled tick of the latest event.
    pub(super) last_event: u64,
}

impl<const N: usize> AftershockDetector<N> {
    /// A detector that has seen nothing yet. The model is its baseline, so leave that setting as
    /// it is, and likewise the hold-off, the longest duration and the rules.
    #[inline(never)]
    pub fn new(config: Config, model: AftershockModel) -> Result<Self, Error> {
        config.check()?;
        require(
            config.baseline == Baseline::Unknown,
            rules::MODEL_IS_BASELINE,
        )?;
        require(config.hold_off == 0, rules::AFTERSHOCK_HOLD_OFF)?;
        require(config.max_duration == 0, rules::AFTERSHOCK_DURATION)?;
        require(config.rules != Rules::V1, rules::AFTERSHOCK_RULES)?;
        model.check()?;
        let (intensity, rate) = (Intensity::new(&model)?, 1.0 / UNIT as f64);
        let mut rescaled = config.baseline(Baseline::Known { rate }).resolution(1);
        rescaled.threshold = rescale(config.threshold, intensity.background, 1, 0);
        // Built in the caller's place, as a copy would take 3 KiB of a small stack.
        Ok(Self {
            detector: Detector::new(rescaled)?,
            model,
            threshold: config.threshold,
            resolution: config.resolution,
            intensity,
            marks: Marks::EMPTY,
            last_tick: 0,
            live_ticks: 0,
            rescaled: 1,
            carry: 0.0,
            last_event: 0,
        })
    }

    /// Starts the observation at `tick`, forgetting the evidence but not the events that trigger.
    ///
    /// Without this call it starts at the first tick given, other than those of `history`.
    pub fn start(&mut self, tick: u64) -> Result<(), Error> {
        self.admit(tick)?;
        self.skip(tick);
        self.rescaled = self.rescaled.max(self.detector.last_tick) + 1;
        let at = self.rescaled;
        self.drive(|detector| detector.start(at).map(|()| None))
            .map(drop)
    }

    /// Takes one event.
    pub fn event(&mut self, tick: u64, magnitude: f64) -> Result<Option<AftershockAlarm>, Error> {
        self.admit(tick)?;
        let productivity = self.model.productivity(magnitude)?;
        self.pass(tick);
        // The event lies anywhere in a step of the clock. It is put where it surprises least, or
        // the aftershocks that share their mainshock's tick would be a burst, and then be missed.
        let step = in_units(self.intensity.at_most(self.resolution)) as u64;
        let at = (self.last_event.saturating_add(UNIT))
            .min(self.rescaled + step)
            .max(self.rescaled)
            .max(self.detector.last_tick + 1);
        self.last_event = at;
        self.intensity.trigger(productivity);
        self.detector.config.resolution = step.max(1);
        self.detector.config.threshold = rescale(
            self.threshold,
            self.intensity.background,
            self.rescaled,
            self.live_ticks,
        );
        if self.detector.started {
            self.detector.renew_scales();
            self.detector.calibrate();
        }
        self.drive(|detector| detector.event(at))
    }

    /// Takes an event that triggers aftershocks but is not counted, such as one from before the
    /// observation. Once that has started, the time up to it passes as in `advance`.
    pub fn history(&mut self, tick: u64, magnitude: f64) -> Result<Option<AftershockAlarm>, Error> {
        self.admit(tick)?;
        let productivity = self.model.productivity(magnitude)?;
        let alarm = if self.detector.started {
            self.advance(tick)?
        } else {
            self.skip(tick);
            None
        };
        self.intensity.trigger(productivity);
        Ok(alarm)
    }

    /// Tells that time has passed without an event, so that a quiescence can raise an alarm.
    pub fn advance(&mut self, tick: u64) -> Result<Option<AftershockAlarm>, Error> {
        self.admit(tick)?;
        self.pass(tick);
        let at = self.rescaled.max(self.detector.last_tick);
        self.drive(|detector| detector.advance(at))
    }

    /// Tells that no event could be seen from one tick to another. Aftershocks decay meanwhile.
    /// The time up to `from` passes as in [`advance`](Self::advance).
    pub fn dead_time(&mut self, from: u64, to: u64) -> Result<Option<AftershockAlarm>, Error> {
        if to < from {
            return Err(Error::TickRanBackward);
        }
        let alarm = self.advance(from)?;
        self.skip(to);
        Ok(alarm)
    }

    /// Calls the latest instant `tick` from now on, as [`Detector::set_clock`] does. No time
    /// passes, so follow it with `dead_time` if the instrument was off.
    pub fn set_clock(&mut self, tick: u64) {
        self.marks.set_clock(self.last_tick, tick);
        self.last_tick = tick;
    }

    /// The settings that it was made with.
    pub const fn config(&self) -> Config {
        let mut config = self.detector.config();
        config.threshold = self.threshold;
        config
            .baseline(Baseline::Unknown)
            .resolution(self.resolution)
    }

    /// The model that it was made with.
    pub const fn model(&self) -> AftershockModel {
        self.model
    }

    /// The model's events a tick, just after the latest input.
    pub fn expected_rate(&self) -> f64 {
        self.intensity.rate()
    }

    /// The events that the model expected in all the live time so far.
    pub fn expected_events(&self) -> f64 {
        ((self.rescaled - 1) as f64 + self.carry) / UNIT as f64
    }

    /// The counters and present estimates. The rate is the model's, times any multiple that has
    /// been learned since an alarm.
    pub fn status(&self) -> Status {
        let status = self.detector.status();
        Status {
            last_tick: status.last_tick.map(|_| self.last_tick),
            rate: status.rate * UNIT as f64 * self.expected_rate(),
            ..status
        }
    }

    /// As [`Detector::statistic`].
    pub fn statistic(&self) -> f64 {
        self.detector.statistic()
    }

    /// As [`Detector::transients`].
    pub fn transients(&self) -> u64 {
        self.detector.transients()
    }

    /// The latest transient that has ended. Its `rate_before` is the mean that was expected in it.
    pub fn transient(&self) -> Option<Transient> {
        let (found, held) = (self.detector.transient()?, held(&self.detector));
        let onset = self.marks.find(&held, found.onset)?;
        let end = self.marks.find(&held, found.end)?;
        let pace = self.pace(found.end.saturating_sub(found.onset), onset, end);
        Some(Transient {
            onset: onset.tick,
            end: end.tick,
            rate_before: found.rate_before * pace,
            rate_during: found.rate_during * pace,
            ..found
        })
    }

    /// The detector that it drives.
    pub(crate) const fn rescaled_mut(&mut self) -> &mut Detector<N> {
        &mut self.detector
    }

    fn admit(&self, tick: u64) -> Result<(), Error> {
        if tick < self.last_tick {
            Err(Error::TickRanBackward)
        } else if self.rescaled.max(self.detector.last_tick) >= LAST_RESCALED_TICK {
            Err(Error::CountTooLarge)
        } else {
            Ok(())
        }
    }

    /// Lets time pass unobserved.
    fn skip(&mut self, tick: u64) {
        let ticks = tick - core::mem::replace(&mut self.last_tick, tick);
        self.intensity.pass(ticks);
        self.marks.add_dead_time(ticks);
    }

    fn pass(&mut self, tick: u64) {
        if !self.detector.started {
            return self.skip(tick);
        }
        let ticks = tick - core::mem::replace(&mut self.last_tick, tick);
        self.live_ticks = self.live_ticks.saturating_add(ticks);
        let units = in_units(self.intensity.pass(ticks)) + self.carry;
        self.rescaled += units as u64;
        self.carry = units - (units as u64) as f64;
    }

    /// Makes a call in rescaled time, and brings its alarm back to real time.
    fn drive(
        &mut self,
        call: impl FnOnce(&mut Detector<N>) -> Result<Option<Alarm>, Error>,
    ) -> Result<Option<AftershockAlarm>, Error> {
        let (before, now) = (held(&self.detector), Mark::at(self.last_tick));
        let earlier = self.detector.last_tick;
        let alarm = call(&mut self.detector)?.map(|found| {
            let onset = self.marks.find(&before, found.onset).unwrap_or(now);
            let span = (found.time - found.onset).max(self.detector.config.resolution);
            let pace = self.pace(span, onset, now);
            AftershockAlarm {
                alarm: Alarm {
                    time: now.tick,
                    onset: onset.tick,
                    rate_before: found.rate_before * pace,
                    rate_after: found.rate_after * pace,
                    ..found
                },
                multiple_before: found.rate_before * UNIT as f64,
                multiple_after: found.rate_after * UNIT as f64,
            }
        });
        self.marks
            .follow(&before, &held(&self.detector), earlier, now.tick);
        Ok(alarm)
    }

    /// Rescaled ticks a live tick.
    fn pace(&self, rescaled: u64, from: Mark, to: Mark) -> f64 {
        rescaled as f64 / from.live_ticks_until(to).max(self.resolution as f64)
    }
}

/// False alarms come with the events, so their interval is turned into rescaled ticks at the mean
/// rate so far. The model cannot give that rate, as it does not know the magnitudes.
fn rescale(threshold: Threshold, background: f64, rescaled: u64, live_ticks: u64) -> Threshold {
    let Threshold::FalseAlarmEvery(interval) = threshold else {
        return threshold;
    };
    let units = rescaled as f64 + PRIOR_EVENTS * UNIT as f64;
    let pace = background * units / (background * live_ticks as f64 + PRIOR_EVENTS);
    Threshold::FalseAlarmEvery(((interval as f64 * pace) as u64).max(1))
}

fn in_units(events: f64) -> f64 {
    (events * UNIT as f64).min(LONGEST_STEP as f64)
}
