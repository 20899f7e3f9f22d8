//! A device's findings, as `watch` tells those of a file.

use std::collections::BTreeMap;

use evstat_core::wire::Finding;

use super::Pair;
use super::findings::Arrangement;
use evstat_analysis::watch::{Alarm, InChannels, Notice, Timebase};

#[derive(Default)]
pub struct Teller {
    /// The name of each channel. Without them, channels are known by number.
    names: Vec<String>,
    tells_ends: bool,
    /// The time of each channel's latest trigger, until its transient has ended.
    triggered: BTreeMap<usize, u64>,
}

impl Teller {
    pub fn new(names: Vec<String>, tells_ends: bool) -> Self {
        Self {
            names,
            tells_ends,
            ..Self::default()
        }
    }

    pub fn name(&self, channel: usize) -> String {
        (self.names.get(channel).cloned()).unwrap_or_else(|| channel.to_string())
    }

    /// The alarm in one end's finding.
    pub fn alarm(
        &self,
        pair: &Pair,
        finding: Option<Finding>,
        base: &dyn Timebase,
    ) -> Option<InChannels<Alarm>> {
        let (alarm, channels) = pair.alarm(finding)?;
        Some(InChannels {
            found: base.alarm(&alarm),
            channels: channels.into_iter().map(|each| self.name(each)).collect(),
        })
    }

    /// What there is to tell of the device's next finding.
    pub fn notice(&mut self, pair: &Pair, base: &dyn Timebase) -> Option<Notice> {
        match pair.either()? {
            Finding::DeadChannel(channel) => Some(Notice::Dead {
                dead: self.name(channel.into()),
                time: base.time(pair.tick),
            }),
            Finding::Transient { channel, transient } if self.tells_ends => {
                let channel = usize::from(channel);
                let alarm = self.triggered.remove(&channel);
                if pair.needs_trigger() && alarm.is_none_or(|time| time < transient.onset) {
                    return None;
                }
                let name =
                    (pair.arrangement != Arrangement::OneDetector).then(|| self.name(channel));
                Some(Notice::End(InChannels {
                    found: base.end(base.time(pair.tick.max(transient.end)), &transient),
                    channels: Vec::from_iter(name),
                }))
            }
            _ if pair.is_alarm() => {
                let (alarm, channels) = pair.alarm(pair.device)?;
                (self.triggered).extend(channels.into_iter().map(|each| (each, alarm.time)));
                self.alarm(pair, pair.device, base).map(Notice::Alarm)
            }
            _ => None,
        }
    }
}
