//! Keeps one wrong time from blinding a watch.
//!
//! After a row far in the future, all others would run backward. So the watch as it was before
//! an improbably long wait is kept, until the next row shows whether the wait was real.

use super::{Bank, Notice, Sequencer, Watch};
use evstat_catalog::clock::Clock;
use evstat_catalog::precise::Precise;
use evstat_catalog::warning;

/// A wait of so many mean waits is a leap. At a steady rate that is one wait in 500 million.
const LEAP: f64 = 20.0;
/// A leap of so many is far: more likely a wrong time than a silence.
pub(super) const FAR: f64 = 1000.0;

/// The latest row, which came after a long wait or was the first.
pub(super) struct Leap {
    /// These two are as they were before the row.
    pub sequencer: Sequencer,
    pub bank: Bank,
    /// The alarms of a far leap, which wait for it to be confirmed.
    pub withheld: Option<Vec<Notice>>,
    /// How many alarms have gone out since the row.
    pub announced: usize,
}

/// A row that was taken, and that the next one showed to lie in the future.
#[derive(Clone, Copy, Debug)]
pub struct Withdrawn {
    pub time: f64,
    /// The alarms that it raised and that went out.
    pub alarms: usize,
}

/// The warning for a time that is [unconfirmed](Watch::unconfirmed) at the feed's end.
pub fn far_last_row(time: f64, clock: Clock) -> evstat_catalog::Warning {
    warning!(
        "far_last_row",
        "The last row, at {}, lies far after all others. If that time is wrong, so is its alarm.",
        clock.time(time)
    )
}

impl Watch {
    /// The mean wait in ticks, one at least, for a feed that has run for `elapsed` of them.
    fn mean_wait(&self, elapsed: f64) -> f64 {
        (elapsed / self.bank.events().max(1) as f64).max(1.0)
    }

    /// The wait until `time`, in mean waits. None before the first row.
    fn waits_until(&self, time: Precise) -> Option<f64> {
        let (elapsed, wait) = self.sequencer.ticks_around_now(time)?;
        Some(wait / self.mean_wait(elapsed))
    }

    /// Whether the time is far ahead, by a rate that has been measured.
    pub(super) fn is_far(&self, time: Precise) -> bool {
        self.bank.events() > 1 && self.waits_until(time) > Some(FAR)
    }

    /// What to keep, if a row with this time would be a leap.
    pub(super) fn leap_to(&self, time: Precise) -> Option<Box<Leap>> {
        if Some(time) < self.last_of_file {
            return None;
        }
        let waits = self.waits_until(time);
        if waits.is_some_and(|waits| waits <= LEAP) {
            return None;
        }
        Some(Box::new(Leap {
            sequencer: self.sequencer.clone(),
            bank: self.bank.clone(),
            withheld: (waits > Some(FAR)).then(Vec::new),
            announced: 0,
        }))
    }

    /// Goes back to before the leap, if a row with this time carries on from there.
    pub(super) fn undo_leap_for(&mut self, time: Precise) -> Option<Withdrawn> {
        let (before, leapt_to) = (&self.leap.as_ref()?.sequencer, self.sequencer.latest()?);
        let carries_on = match before.latest() {
            Some(left) if left == time => !self.sequencer.is_overlapping(),
            // A row just short of the leap's end is merely late.
            Some(left) => time.since(left) < leapt_to.since(time),
            None => time < leapt_to,
        };
        if !carries_on || before.refusal(time).is_some() {
            return None;
        }
        let leap = self.leap.take()?;
        (self.sequencer, self.bank) = (leap.sequencer, leap.bank);
        Some(Withdrawn {
            time: leapt_to.high,
            alarms: leap.announced,
        })
    }

    /// Whether the silence from the leap's end to `time` is long in itself, so that the rate has
    /// fallen whichever time is right.
    pub(super) fn is_silent_since_leap(&self, time: Precise) -> bool {
        let (Some(leap), Some(latest)) = (&self.leap, self.sequencer.latest()) else {
            return false;
        };
        let elapsed = leap.sequencer.ticks_around_now(time).unwrap_or_default().0;
        time.since(latest) / self.plan.tick > LEAP * self.mean_wait(elapsed)
    }

    /// The time of the latest row, if its alarms wait for another to confirm it.
    pub fn unconfirmed(&self) -> Option<f64> {
        let withheld = self.leap.as_ref()?.withheld.as_ref()?;
        let latest = self
            .sequencer
            .latest()
            .filter(|_| withheld.iter().any(Notice::is_alarm))?;
        Some(latest.high)
    }

    /// Adds the alarms that were withheld to `notices`.
    pub fn release(&mut self, notices: &mut Vec<Notice>) {
        if let Some(leap) = &mut self.leap
            && let Some(withheld) = leap.withheld.take()
        {
            leap.announced += withheld.iter().filter(|notice| notice.is_alarm()).count();
            notices.extend(withheld);
        }
    }

    /// Adds a notice to `notices`, unless it must wait.
    pub(super) fn raise(&mut self, notice: Notice, notices: &mut Vec<Notice>) {
        if let Some(leap) = &mut self.leap {
            match &mut leap.withheld {
                Some(withheld) => return withheld.push(notice),
                None => leap.announced += usize::from(notice.is_alarm()),
            }
        }
        notices.push(notice);
    }
}
