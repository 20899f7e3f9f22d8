//! What a coincidence needs to know of a channel's past, to tell the end of a trigger.
//!
//! A channel of a coincidence has a low threshold, so it may take a burst for over and find it
//! again. Its transients are joined until it has stayed at the baseline for a while.

use evstat_core::stream::{Alarm, Direction, Transient};
use serde::{Deserialize, Serialize};

/// An end waits at least as long as the baseline takes for so many events.
const QUIET_EVENTS: f64 = 30.0;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Memory {
    /// The latest rise and the latest fall.
    alarms: [Option<Alarm>; 2],
    /// The one that was part of a trigger, until its end is told.
    triggered: Option<Alarm>,
    /// Its transient so far.
    ending: Option<Transient>,
}

fn side(direction: Direction) -> usize {
    usize::from(direction == Direction::Down)
}

impl Memory {
    pub fn note(&mut self, alarm: Alarm) {
        self.alarms[side(alarm.direction)] = Some(alarm);
    }

    /// The channel's own alarm in a trigger.
    pub fn take_part(&mut self, direction: Direction) -> Option<Alarm> {
        self.triggered = self.alarms[side(direction)];
        self.ending = self.ending.filter(|ending| ending.direction == direction);
        self.triggered
    }

    pub fn awaits_end(&self) -> bool {
        self.triggered.is_some()
    }

    /// The trigger's transient, once it is over. `latest` is the detector's.
    pub fn ended(&mut self, latest: Transient, now: u64, within: u64) -> Option<Transient> {
        let alarm = self.triggered?;
        let ending = match &mut self.ending {
            None if latest.end <= alarm.onset => return None,
            // A later transient shows that the alarm was of a lasting change.
            None if latest.onset > alarm.onset => {
                self.triggered = None;
                return None;
            }
            none @ None => none.insert(latest),
            Some(ending) => ending,
        };
        let length = |part: &Transient| part.end.saturating_sub(part.onset);
        if latest.end > ending.end {
            // One that is shorter than the pause before it is more likely a false alarm.
            let pause = latest.onset.saturating_sub(ending.end);
            if latest.direction != ending.direction || pause > length(&latest).max(within) {
                return self.end();
            }
            let excess = [*ending, latest]
                .map(|part| (part.rate_during - part.rate_before) * length(&part) as f64);
            ending.end = latest.end;
            let mean_excess = (excess[0] + excess[1]) / length(ending).max(1) as f64;
            ending.rate_during = (ending.rate_before + mean_excess).max(0.0);
        }
        let again = self.alarms[side(ending.direction)].filter(|again| again.onset >= ending.end);
        let wait = (within.max(length(ending))).max((QUIET_EVENTS / ending.rate_before) as u64);
        if again.is_some() || now.saturating_sub(ending.end) <= wait {
            return None;
        }
        self.end()
    }

    fn end(&mut self) -> Option<Transient> {
        self.triggered = None;
        self.ending.take()
    }
}
