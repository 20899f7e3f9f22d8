//! What a device and the host can disagree on.

use std::fmt::Debug;

use evstat_core::stream::{Alarm, Config, Transient, Trigger};
use evstat_core::wire::{Answer, Request, Status};
use serde::Serialize;

use evstat_catalog::digits::grouped;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// The same inputs and settings gave other bits.
    WrongResult,
    /// The device does not run with the settings that it was given.
    OtherSettings,
    /// A frame did not arrive, which says nothing about the computation.
    LostFrame,
    /// The device started anew in mid-run.
    Reset,
}

/// One value as each end has it.
#[derive(Clone, Debug, Serialize)]
pub struct Mismatch {
    pub field: String,
    pub device: String,
    pub host: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct Difference {
    pub kind: Kind,
    /// The numbers, from 0, of the first and last input at which it can have arisen.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_input: Option<u64>,
    /// The first one's line in the catalog.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    #[serde(flatten)]
    pub mismatch: Mismatch,
    /// Whether it is a loss among the device's own frames, which a later checkpoint makes good.
    #[serde(skip)]
    pub(super) can_be_mended: bool,
}

impl Difference {
    pub fn finding(&self) -> String {
        let Mismatch {
            field,
            device,
            host,
        } = &self.mismatch;
        let mut place = match self.input.zip(self.last_input) {
            Some((first, last)) if first < last => {
                format!(" within inputs {} to {}", grouped(first), grouped(last))
            }
            Some((first, _)) => format!(" at input {}", grouped(first)),
            None => String::new(),
        };
        if let Some(line) = self.line {
            place += &format!(" (line {line} of the catalog)");
        }
        let values = format!("{field} is {device} on the device and {host} on the host");
        match self.kind {
            Kind::WrongResult => format!("Wrong result{place}: {values}."),
            Kind::OtherSettings => format!("Other settings: {values}."),
            Kind::LostFrame => format!(
                "Lost frame{place}: {values}. That is a fault of the line, not of the computation."
            ),
            Kind::Reset => format!("The device was reset{place}: check its power and watchdog."),
        }
    }
}

impl Mismatch {
    pub fn new(field: &str, device: impl ToString, host: impl ToString) -> Self {
        Self {
            field: field.into(),
            device: device.to_string(),
            host: host.to_string(),
        }
    }

    pub fn of<T: PartialEq + Debug>(field: &str, device: T, host: T) -> Option<Self> {
        (device != host).then(|| Self::new(field, format!("{device:?}"), format!("{host:?}")))
    }

    fn of_bits(field: &str, device: f64, host: f64) -> Option<Self> {
        let shown = |value: f64| format!("{value:?} ({:#018x})", value.to_bits());
        (device.to_bits() != host.to_bits()).then(|| Self::new(field, shown(device), shown(host)))
    }

    /// Screening is left out, as it changes no result.
    pub fn of_configs(device: &Config, host: &Config) -> Option<Self> {
        Self::of("threshold", device.threshold, host.threshold)
            .or_else(|| Self::of("baseline", device.baseline, host.baseline))
            .or_else(|| Self::of("direction", device.direction, host.direction))
            .or_else(|| Self::of("resolution", device.resolution, host.resolution))
            .or_else(|| Self::of("rules", device.rules, host.rules))
            .or_else(|| Self::of("hold_off", device.hold_off, host.hold_off))
            .or_else(|| Self::of("dispersion", device.dispersion, host.dispersion))
            .or_else(|| Self::of("min_ratio", device.min_ratio, host.min_ratio))
            .or_else(|| Self::of("max_duration", device.max_duration, host.max_duration))
    }

    pub fn of_alarms(device: &Alarm, host: &Alarm) -> Option<Self> {
        Self::of("alarm.time", device.time, host.time)
            .or_else(|| Self::of("alarm.onset", device.onset, host.onset))
            .or_else(|| Self::of("alarm.direction", device.direction, host.direction))
            .or_else(|| Self::of_bits("alarm.rate_before", device.rate_before, host.rate_before))
            .or_else(|| Self::of_bits("alarm.rate_after", device.rate_after, host.rate_after))
            .or_else(|| Self::of_bits("alarm.statistic", device.statistic, host.statistic))
    }

    pub fn of_triggers(device: &Trigger, host: &Trigger) -> Option<Self> {
        Self::of("trigger.band", device.band, host.band)
            .or_else(|| Self::of("trigger.detectors", device.detectors, host.detectors))
            .or_else(|| Self::of_alarms(&device.alarm, &host.alarm))
    }

    pub fn of_transients(device: &Transient, host: &Transient) -> Option<Self> {
        let rate = |name, device, host| Self::of_bits(&format!("transient.{name}"), device, host);
        Self::of("transient.onset", device.onset, host.onset)
            .or_else(|| Self::of("transient.end", device.end, host.end))
            .or_else(|| Self::of("transient.direction", device.direction, host.direction))
            .or_else(|| rate("rate_before", device.rate_before, host.rate_before))
            .or_else(|| rate("rate_during", device.rate_during, host.rate_during))
    }

    pub fn of_counts(device: &Status, host: &Status) -> Option<Self> {
        Self::of("refused_inputs", device.refused_inputs, host.refused_inputs)
            .or_else(|| Self::of("alarms", device.alarms, host.alarms))
    }

    pub fn of_digests(field: &str, device: u32, host: u32) -> Option<Self> {
        let shown = |digest: u32| format!("{digest:#010x}");
        (device != host).then(|| Self::new(field, shown(device), shown(host)))
    }

    /// Names the first channel whose digests differ.
    pub fn of_channels(
        device: impl IntoIterator<Item = (usize, u32)>,
        host: &[u32],
    ) -> Option<Self> {
        device.into_iter().find_map(|(channel, digest)| {
            Self::of_digests(
                &format!("channel[{channel}].digest"),
                digest,
                *host.get(channel)?,
            )
        })
    }

    pub fn of_answers(request: &Request, device: &Answer, host: &Answer) -> Option<Self> {
        let mut pairs = device.iter().zip(host).enumerate();
        let first = pairs.find_map(|(value, (&device, &host))| match request.field(value) {
            (name, Some(index)) => Self::of_bits(&format!("{name}[{index}]"), device, host),
            (name, None) => Self::of_bits(name, device, host),
        });
        first.or_else(|| Self::of("the number of values", device.len(), host.len()))
    }
}
