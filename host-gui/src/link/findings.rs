//! What each end found at one input.

use evstat_core::stream::{Alarm, CoincidenceConfig, Direction};
use evstat_core::wire::Finding;

use super::Mismatch;

/// The same finding at both ends, in ticks.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub input: u64,
    pub device: Option<Finding>,
    /// Also absent where the host could not follow the run.
    pub host: Option<Finding>,
    pub is_recomputed: bool,
    pub layout: Layout,
}

/// What a finding's channel numbers refer to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    OneDetector,
    /// The rule is unknown to a listener that came late.
    Channels(Option<CoincidenceConfig>),
}

impl Layout {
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

impl Pair {
    pub fn either(&self) -> Option<Finding> {
        self.device.or(self.host)
    }

    /// Whether it is an alarm of the instrument: its one detector's, or its channels' trigger.
    pub fn is_alarm(&self) -> bool {
        match self.either() {
            Some(Finding::Alarm { .. }) => self.layout == Layout::OneDetector,
            finding => matches!(finding, Some(Finding::Trigger(_))),
        }
    }

    /// The alarm in a finding, and the channels that raised it if they are known.
    pub fn alarm(&self, finding: Option<Finding>) -> Option<(Alarm, Vec<usize>)> {
        match (finding?, self.layout) {
            (Finding::Alarm { alarm, .. }, Layout::OneDetector) => Some((alarm, Vec::new())),
            (Finding::Alarm { alarm, channel }, _) => Some((alarm, vec![channel.into()])),
            (Finding::Trigger(trigger), Layout::Channels(Some(rule))) => {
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
        if let Some(channel) = channel.filter(|_| self.layout != Layout::OneDetector) {
            mismatch.field = format!("channel[{channel}].{}", mismatch.field);
        }
        Some(mismatch)
    }
}
