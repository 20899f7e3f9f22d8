//! What each end found at one input.

use evstat_core::stream::{Alarm, CoincidenceConfig, Direction};
use evstat_core::wire::{Finding, Input};

use super::Mismatch;

/// The same finding at both ends, in ticks.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub input: u64,
    pub device: Option<Finding>,
    /// Also absent where the host could not follow the run.
    pub host: Option<Finding>,
    pub is_recomputed: bool,
    pub arrangement: Arrangement,
    /// The tick that the input reached, or else the latest that the host heard of.
    pub tick: u64,
}

/// What a finding's channel numbers refer to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrangement {
    OneDetector,
    /// The rule is unknown to a listener that came late.
    Channels(Option<CoincidenceConfig>),
}

impl Arrangement {
    pub fn of(rule: Option<CoincidenceConfig>) -> Self {
        rule.map_or(Self::OneDetector, |rule| Self::Channels(Some(rule)))
    }
}

/// Tells apart the findings that one input can bring, and orders them.
pub fn key(finding: &Finding) -> (u8, u16) {
    match *finding {
        Finding::Transient { channel, .. } => (0, channel),
        Finding::Alarm { channel, .. } => (1, channel),
        Finding::Trigger(trigger) => (2, (trigger.alarm.direction == Direction::Down).into()),
        Finding::DeadChannel(channel) => (3, channel),
        _ => (u8::MAX, 0),
    }
}

/// The tick that a detector is at after this input.
pub fn reached(input: Input) -> Option<u64> {
    match input {
        Input::Event(tick) | Input::Advance(tick) | Input::Start(tick) | Input::SetClock(tick) => {
            Some(tick)
        }
        Input::Quake { tick, .. } | Input::History { tick, .. } => Some(tick),
        Input::Counts { end: tick, .. } | Input::DeadTime { to: tick, .. } => Some(tick),
        _ => None,
    }
}

impl Pair {
    pub fn either(&self) -> Option<Finding> {
        self.device.or(self.host)
    }

    /// Whether it takes a coincidence of channels to raise the instrument's alarm.
    pub fn needs_trigger(&self) -> bool {
        matches!(self.arrangement, Arrangement::Channels(rule) if rule.is_none_or(|rule| rule.needed > 1))
    }

    /// Whether it is an alarm of the instrument.
    pub fn is_alarm(&self) -> bool {
        match self.either() {
            Some(Finding::Alarm { .. }) => !self.needs_trigger(),
            Some(Finding::Trigger(_)) => self.needs_trigger(),
            _ => false,
        }
    }

    /// The alarm in a finding, and the channels that raised it if they are known.
    pub fn alarm(&self, finding: Option<Finding>) -> Option<(Alarm, Vec<usize>)> {
        match (finding?, self.arrangement) {
            (Finding::Alarm { alarm, .. }, Arrangement::OneDetector) => Some((alarm, Vec::new())),
            (Finding::Alarm { alarm, channel }, _) => Some((alarm, vec![channel.into()])),
            (Finding::Trigger(trigger), Arrangement::Channels(Some(rule))) => {
                let detectors = (0..64).filter(|detector| trigger.detectors >> detector & 1 == 1);
                let (bands, band) = (usize::from(rule.bands), usize::from(trigger.band));
                let channels = detectors.map(|detector| detector * bands + band);
                Some((trigger.alarm, channels.collect()))
            }
            (Finding::Trigger(trigger), _) => Some((trigger.alarm, Vec::new())),
            _ => None,
        }
    }

    pub fn mismatch(&self) -> Option<Mismatch> {
        let (name, channel) = match self.either()? {
            Finding::Alarm { channel, .. } => ("alarm", Some(channel)),
            Finding::Transient { channel, .. } => ("transient", Some(channel)),
            Finding::DeadChannel(channel) => ("dead", Some(channel)),
            _ => ("trigger", None),
        };
        let mut mismatch = match (self.device, self.host) {
            (Some(Finding::Alarm { alarm: device, .. }), Some(Finding::Alarm { alarm, .. })) => {
                Mismatch::of_alarms(&device, &alarm)
            }
            (Some(Finding::Trigger(device)), Some(Finding::Trigger(host))) => {
                Mismatch::of_triggers(&device, &host)
            }
            (
                Some(Finding::Transient {
                    transient: device, ..
                }),
                Some(Finding::Transient { transient, .. }),
            ) => Mismatch::of_transients(&device, &transient),
            (Some(_), Some(_)) => None,
            (device, host) => {
                let shown = |finding: Option<Finding>| finding.map_or("absent", |_| "raised");
                Some(Mismatch::new(name, shown(device), shown(host)))
            }
        }?;
        if let Some(channel) = channel.filter(|_| self.arrangement != Arrangement::OneDetector) {
            mismatch.field = format!("channel[{channel}].{}", mismatch.field);
        }
        Some(mismatch)
    }
}
