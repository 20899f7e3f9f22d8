//! What a detector saw and thought, in bounded memory.

use std::collections::VecDeque;

use evstat_core::stream::{AftershockAlarm, AftershockDetector, Alarm, Detector, Status};
use evstat_core::wire::Input;

/// With this many stretches, neighbours are joined. Of alarms, so many of the latest are kept.
const CAPACITY: usize = 1 << 14;

/// Consecutive inputs. Times are in ticks.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub end: u64,
    pub live_ticks: u64,
    pub events: u64,
    /// The events that ETAS expected, or 0 without it.
    pub expected: f64,
    /// The tick and the value of the greatest statistic.
    pub peak: (u64, f64),
    /// These three are as of the end.
    pub statistic: f64,
    pub threshold: f64,
    pub baseline: f64,
    inputs: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// The tick at which the first stretch begins.
    pub start: u64,
    pub stretches: Vec<Stretch>,
    pub alarms: VecDeque<Alarm>,
    /// The alarms of a device that ran beside the detector.
    pub device_alarms: VecDeque<Alarm>,
    /// A whole stretch has two to this power of inputs.
    joinings: u32,
}

impl Trace {
    /// Gives the detector an input, and notes what came of it.
    pub fn apply<const N: usize>(
        &mut self,
        input: Input,
        detector: &mut Detector<N>,
    ) -> Result<Option<Alarm>, evstat_core::Error> {
        let before = detector.status();
        let alarm = input.apply(detector)?;
        self.note(input, before, alarm, detector);
        alarm.inspect(|&alarm| self.note_alarm(alarm));
        Ok(alarm)
    }

    /// The same for an aftershock-aware detector.
    pub fn apply_aware<const N: usize>(
        &mut self,
        input: Input,
        detector: &mut AftershockDetector<N>,
    ) -> Result<Option<AftershockAlarm>, evstat_core::Error> {
        let (before, expected) = (detector.status(), detector.expected_events());
        let raised = input.apply_aware(detector)?;
        let alarm = raised.map(|raised| raised.alarm);
        let expected = detector.expected_events() - expected;
        self.note_step(
            input,
            [before, detector.status()],
            alarm,
            detector.statistic(),
            expected,
        );
        alarm.inspect(|&alarm| self.note_alarm(alarm));
        Ok(raised)
    }

    /// Notes an input that the detector has taken. Its alarm is drawn only if that is noted too.
    pub fn note<const N: usize>(
        &mut self,
        input: Input,
        before: Status,
        alarm: Option<Alarm>,
        detector: &Detector<N>,
    ) {
        self.note_step(
            input,
            [before, detector.status()],
            alarm,
            detector.statistic(),
            0.0,
        );
    }

    fn note_step(
        &mut self,
        input: Input,
        [before, after]: [Status; 2],
        alarm: Option<Alarm>,
        statistic: f64,
        expected: f64,
    ) {
        let Some(end) = after.last_tick else {
            return;
        };
        let (live_until, events) = match input {
            Input::Start(_) => (0, 0),
            Input::DeadTime { from, .. } => (from, 0),
            // The event that opens the observation ends no wait.
            Input::Event(_) | Input::Quake { .. } if before.last_tick.is_none() => (0, 0),
            _ => (end, after.events - before.events),
        };
        let begin = before.last_tick.unwrap_or(match input {
            Input::Counts { .. } => 0,
            _ => end,
        });
        if self.stretches.is_empty() {
            self.start = begin;
        }
        // In a transient the status gives the present level, and the baseline waits.
        let baseline = match self.stretches.last() {
            Some(last) if after.in_transient => last.baseline,
            _ => after.rate,
        };
        self.add(Stretch {
            end,
            live_ticks: live_until.saturating_sub(begin),
            events,
            expected,
            peak: alarm.map_or((end, statistic), |alarm| (alarm.time, alarm.statistic)),
            statistic,
            // An alarm begins a new baseline, which may have another threshold.
            threshold: if alarm.is_some() { before } else { after }.threshold,
            baseline,
            inputs: 1,
        });
    }

    pub fn note_alarm(&mut self, alarm: Alarm) {
        keep(&mut self.alarms, alarm);
    }

    pub fn note_device_alarm(&mut self, alarm: Alarm) {
        keep(&mut self.device_alarms, alarm);
    }

    fn add(&mut self, next: Stretch) {
        match self.stretches.last_mut() {
            Some(last) if last.inputs < 1 << self.joinings => *last = last.join(next),
            _ => self.stretches.push(next),
        }
        if self.stretches.len() > CAPACITY {
            let pairs = self.stretches.chunks(2);
            let joined = pairs.filter_map(|pair| pair.iter().copied().reduce(Stretch::join));
            self.stretches = joined.collect();
            self.joinings += 1;
        }
    }
}

impl Stretch {
    fn join(self, next: Self) -> Self {
        Self {
            live_ticks: self.live_ticks + next.live_ticks,
            events: self.events + next.events,
            expected: self.expected + next.expected,
            inputs: self.inputs + next.inputs,
            peak: if self.peak.1 > next.peak.1 {
                self
            } else {
                next
            }
            .peak,
            ..next
        }
    }
}

fn keep(alarms: &mut VecDeque<Alarm>, alarm: Alarm) {
    if alarms.len() == CAPACITY {
        alarms.pop_front();
    }
    alarms.push_back(alarm);
}

#[cfg(test)]
mod tests {
    use evstat_core::stream::{Config, Threshold};

    use super::*;

    #[test]
    fn a_long_run_keeps_its_totals_and_its_peak_in_bounded_memory() {
        let mut detector: Detector = Detector::new(Config::new(Threshold::Raw(20.0))).unwrap();
        let mut trace = Trace::default();
        let bins = 5 * CAPACITY as u64;
        for end in 1..=bins {
            let input = match end {
                77 => Input::DeadTime { from: 76, to: 77 },
                1001 => Input::Counts { end, count: 103 },
                _ => Input::Counts { end, count: 3 },
            };
            trace.apply(input, &mut detector).unwrap();
        }
        let stretches = || trace.stretches.iter();
        assert!(stretches().len() <= CAPACITY);
        assert_eq!(stretches().map(|s| s.live_ticks).sum::<u64>(), bins - 1);
        let events: u64 = stretches().map(|s| s.events).sum();
        assert_eq!(events, 3 * (bins - 1) + 100);
        let burst = trace.alarms[0];
        assert!(stretches().any(|s| s.peak == (1001, burst.statistic)));
    }
}
