//! The detectors of a watch, one a channel, and what of their findings is told.

mod aware;
mod memory;
mod saved;

use anyhow::Result;
use evstat_core::stream::{
    self, AftershockDetector, Coincidence, DEFAULT_CAPACITY, Detector, Status, Trigger,
};
use evstat_core::wire::{ChannelInput, Detectors, Finding, Input};

pub(super) use saved::SavedBank;

use super::layout::MAX_CHANNELS;
use super::{InChannels, Notice, Plan, Timebase, Trace};
use aware::Aware;
use memory::Memory;

#[derive(Clone)]
pub(super) struct Bank {
    lanes: Vec<Lane>,
    /// Against ETAS, this takes the place of the lanes.
    aware: Option<Box<Aware>>,
    /// All events so far, which each row asks for and the detectors would be slow to add up.
    events: u64,
    /// None for a single stream.
    coincidence: Option<Box<Coincidence<MAX_CHANNELS>>>,
}

/// One channel.
#[derive(Clone)]
struct Lane {
    detector: Detector,
    memory: Memory,
    /// Kept only for a figure, as it costs far more than the detection.
    trace: Option<Trace>,
    /// As they were before the input in hand.
    before: Option<Status>,
    was_dead: bool,
}

impl Detectors<DEFAULT_CAPACITY, MAX_CHANNELS> for Bank {
    fn detector_at(&mut self, channel: usize) -> Option<&mut Detector> {
        Some(&mut self.lanes.get_mut(channel)?.detector)
    }

    fn coincidence_mut(&mut self) -> Option<&mut Coincidence<MAX_CHANNELS>> {
        self.coincidence.as_deref_mut()
    }
}

impl Lane {
    fn new(detector: Detector, memory: Memory) -> Self {
        Self {
            detector,
            memory,
            trace: None,
            before: None,
            was_dead: false,
        }
    }

    /// The transient of a trigger that this channel was part of, once it is over.
    fn trigger_ended(&mut self, within: u64) -> Option<stream::Transient> {
        let now = self.detector.status().last_tick?;
        self.memory.ended(self.detector.transient()?, now, within)
    }
}

impl Bank {
    pub fn new(plan: &Plan) -> Result<Self> {
        let (config, rule) = (plan.config()?, plan.rule()?);
        if let Some(model) = plan.aftershocks()? {
            return Ok(Self::of_aware(AftershockDetector::new(config, model)?));
        }
        let config = rule.map_or(Ok(config), |rule| rule.channel_config(config))?;
        let lane = Lane::new(Detector::new(config)?, Memory::default());
        Ok(Self {
            events: 0,
            aware: None,
            lanes: vec![lane; rule.map_or(1, |rule| rule.channels())],
            coincidence: rule.map(Coincidence::new).transpose()?.map(Box::new),
        })
    }

    fn of_aware(detector: AftershockDetector) -> Self {
        Self {
            lanes: Vec::new(),
            events: detector.status().events,
            aware: Some(Aware::new(detector)),
            coincidence: None,
        }
    }

    pub fn detectors(&self) -> impl Iterator<Item = &Detector> {
        self.lanes.iter().map(|lane| &lane.detector)
    }

    /// The sum of a counter over the channels.
    pub fn total(&self, counter: impl Fn(Status) -> u64) -> u64 {
        let aware = self.aware.iter().map(|aware| aware.detector.status());
        let statuses = self.detectors().map(Detector::status).chain(aware);
        statuses.map(counter).fold(0, u64::saturating_add)
    }

    pub fn events(&self) -> u64 {
        self.events
    }

    pub fn is_dead(&self, channel: usize) -> bool {
        (self.coincidence.as_ref()).is_some_and(|coincidence| coincidence.is_dead(channel))
    }

    pub fn keep_traces(&mut self) {
        if let Some(aware) = &mut self.aware {
            aware.trace.get_or_insert_default();
        }
        for lane in &mut self.lanes {
            lane.trace.get_or_insert_default();
        }
    }

    pub fn traces(&self) -> impl Iterator<Item = &Trace> {
        let aware = self.aware.iter().map(|aware| &aware.trace);
        self.lanes
            .iter()
            .map(|lane| &lane.trace)
            .chain(aware)
            .flatten()
    }

    /// Takes an input, and adds what there is to tell of it to `notices`.
    pub fn take(
        &mut self,
        input: ChannelInput,
        plan: &Plan,
        base: &impl Timebase,
        notices: &mut Vec<Notice>,
    ) -> Result<()> {
        if let Some(aware) = &mut self.aware {
            self.events += u64::from(matches!(input.input, Input::Quake { .. }));
            return aware.take(input.input, base, notices);
        }
        let channels = match input.channel.map(usize::from) {
            Some(channel) => channel..channel + 1,
            None => 0..self.lanes.len(),
        };
        for channel in channels.clone() {
            self.lanes[channel].was_dead = self.is_dead(channel);
            let lane = &mut self.lanes[channel];
            lane.before = lane.trace.is_some().then(|| lane.detector.status());
        }
        let mut findings = Vec::new();
        self.apply(input, &mut |finding| findings.push(finding))?;
        self.events = self.events.saturating_add(match input.input {
            Input::Event(_) => 1,
            Input::Counts { count, .. } => count,
            _ => 0,
        });

        let needs_trigger = plan.settings.coincidence.is_some();
        let now = |bank: &Self, channel: usize| {
            let shared = bank.coincidence.as_ref().and_then(|all| all.last_tick());
            let own = || bank.lanes[channel].detector.status().last_tick;
            base.time(shared.or_else(own).unwrap_or(0))
        };
        let end = |bank: &Self, channel: usize, transient| {
            Notice::End(InChannels {
                found: base.end(now(bank, channel), &transient),
                channels: plan.names([channel]),
            })
        };
        let within = self
            .coincidence
            .as_ref()
            .map_or(0, |all| all.config().within);
        for channel in channels {
            if self.lanes[channel].was_dead && !self.is_dead(channel) {
                let (revived, time) = (plan.names([channel]).concat(), now(self, channel));
                notices.push(Notice::Revived { revived, time });
            }
            let lane = &mut self.lanes[channel];
            if let (Some(trace), Some(before)) = (&mut lane.trace, lane.before) {
                let alarm = findings.iter().find_map(|finding| match *finding {
                    Finding::Alarm {
                        channel: own,
                        alarm,
                    } if usize::from(own) == channel => Some(alarm),
                    _ => None,
                });
                trace.note(input.input, before, alarm, &lane.detector);
            }
            if lane.memory.awaits_end()
                && let Some(transient) = lane.trigger_ended(within)
            {
                notices.push(end(self, channel, transient));
            }
        }
        for finding in findings {
            let (alarm, channels) = match finding {
                Finding::Alarm { channel, alarm } if needs_trigger => {
                    self.lanes[usize::from(channel)].memory.note(alarm);
                    continue;
                }
                Finding::Alarm { channel, alarm } => {
                    self.draw(channel.into(), alarm);
                    (alarm, vec![channel.into()])
                }
                Finding::Trigger(trigger) if needs_trigger => {
                    (trigger.alarm, self.take_part(&trigger, plan))
                }
                Finding::Transient { channel, transient } if !needs_trigger => {
                    notices.push(end(self, channel.into(), transient));
                    continue;
                }
                Finding::DeadChannel(channel) => {
                    let (dead, time) = (plan.names([channel.into()]).concat(), now(self, 0));
                    notices.push(Notice::Dead { dead, time });
                    continue;
                }
                _ => continue,
            };
            notices.push(Notice::Alarm(InChannels {
                found: base.alarm(&alarm),
                channels: plan.names(channels),
            }));
        }
        Ok(())
    }

    /// The channels of a trigger, which now await the end of their transients.
    fn take_part(&mut self, trigger: &Trigger, plan: &Plan) -> Vec<usize> {
        let bands = plan.layout.as_ref().map_or(1, |layout| layout.bands_each());
        let detectors = (0..64).filter(|detector| trigger.detectors >> detector & 1 == 1);
        let channels = Vec::from_iter(detectors.map(|d| d * bands + usize::from(trigger.band)));
        for &channel in &channels {
            if let Some(alarm) = self.lanes[channel]
                .memory
                .take_part(trigger.alarm.direction)
            {
                self.draw(channel, alarm);
            }
        }
        channels
    }

    fn draw(&mut self, channel: usize, alarm: stream::Alarm) {
        if let Some(trace) = &mut self.lanes[channel].trace {
            trace.note_alarm(alarm);
        }
    }
}
