//! k-of-n coincidence among the alarms of several channels.

mod config;
mod liveness;
mod saved;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use config::CoincidenceConfig;
use liveness::Liveness;

use super::{Alarm, Direction};
use crate::Error;
use crate::error::rules;

/// The first instant on the inner clock, which runs on when the caller's clock is set. It leaves
/// room for earlier ticks of other channels, and lets zero mean "never".
const FIRST_INSTANT: u64 = 1 << 60;

/// Alarms of enough detectors, in one band and one direction, within the window.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Trigger {
    /// The alarm that completed the coincidence.
    pub alarm: Alarm,
    /// The band, from 0.
    pub band: u16,
    /// Bit `d` is set if detector `d` took part.
    pub detectors: u64,
}

#[derive(Clone, Copy, Debug)]
struct Channel {
    /// The instants of the latest rise and fall that no trigger has used.
    votes: [u64; 2],
    liveness: Liveness,
}

/// Finds coincidences and dead channels among up to `C` channels, whose detectors the caller owns.
/// [`Channels`](super::Channels) owns them too.
///
/// An alarm belongs to the latest trigger in its direction, whatever its band, if it comes within
/// a window of that or its onset lies before that. No channel waits for another, so their inputs
/// may interleave freely within a window.
///
/// ```
/// use evstat_core::stream::{Coincidence, CoincidenceConfig, Config, Detector, Threshold};
///
/// // Two of three detectors within 50 ms, and one false trigger a day.
/// let rule = CoincidenceConfig::new(3, 1, 2, 50_000);
/// let config = rule.channel_config(Config::new(Threshold::FalseAlarmEvery(86_400_000_000)))?;
/// let mut detectors: [Detector; 3] = core::array::from_fn(|_| Detector::new(config).unwrap());
/// let mut coincidence = Coincidence::<3>::new(rule)?;
/// let mut triggers = Vec::new();
/// for bin in 1..200 {
///     for (channel, detector) in detectors.iter_mut().enumerate() {
///         let (tick, count) = (10_000 * bin, if bin > 150 && channel != 1 { 80 } else { 10 });
///         let alarm = detector.counts(tick, count)?;
///         triggers.extend(coincidence.record(channel, tick, count, alarm)?);
///     }
/// }
/// assert_eq!((triggers.len(), triggers[0].detectors), (1, 0b101));
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Coincidence<const C: usize> {
    config: CoincidenceConfig,
    /// The latest instant, or zero before the first.
    now: u64,
    /// An instant less its tick.
    offset: u64,
    /// The instants of the latest trigger on a rise and on a fall.
    triggered: [u64; 2],
    channels: [Channel; C],
}

impl<const C: usize> Coincidence<C> {
    /// A coincidence that has seen nothing yet.
    pub const fn new(config: CoincidenceConfig) -> Result<Self, Error> {
        if let Err(error) = config.check() {
            return Err(error);
        }
        if config.channels() > C {
            return Err(rules::CHANNEL_CAPACITY);
        }
        Ok(Self {
            config,
            now: 0,
            offset: 0,
            triggered: [0; 2],
            channels: [Channel {
                votes: [0; 2],
                liveness: Liveness::since(FIRST_INSTANT),
            }; C],
        })
    }

    /// The settings.
    pub const fn config(&self) -> CoincidenceConfig {
        self.config
    }

    /// The latest tick of any channel.
    pub const fn last_tick(&self) -> Option<u64> {
        match self.now {
            0 => None,
            now => Some(now.wrapping_sub(self.offset)),
        }
    }

    /// Notes what a channel's detector has just taken, `events` at or up to `tick`, and the alarm
    /// that it returned. Time that passes without an event has `events` 0.
    pub fn record(
        &mut self,
        channel: usize,
        tick: u64,
        events: u64,
        alarm: Option<Alarm>,
    ) -> Result<Option<Trigger>, Error> {
        self.config.check_channel(channel)?;
        let instant = self.reach(tick);
        if events > 0
            && let Some(channel) = self.channels.get_mut(channel)
        {
            channel.liveness.hear(instant);
        }
        Ok(alarm.and_then(|alarm| self.vote(channel, alarm)))
    }

    /// Tells that no channel could see events from one tick to another, so that none is taken
    /// for dead.
    pub fn dead_time(&mut self, from: u64, to: u64) -> Result<(), Error> {
        let ticks = to.checked_sub(from).ok_or(Error::TickRanBackward)?;
        self.reach(from);
        self.reach(to);
        for channel in self.channels.iter_mut().take(self.config.channels()) {
            channel.liveness.excuse(ticks);
        }
        Ok(())
    }

    /// Calls the latest instant `tick` from now on, after the clock was reset or stepped.
    pub fn set_clock(&mut self, tick: u64) {
        if self.now != 0 {
            self.offset = self.now.wrapping_sub(tick);
        }
    }

    /// A channel that is dead as of the latest tick, and was not yet reported. Call it now and
    /// then, until it gives `None`.
    ///
    /// A channel is dead once it has been silent for 8 times its longest earlier silence. Until it
    /// has had 20 silences to learn from, it must also outlast 64 times the longest of its band.
    /// Its next event revives it.
    pub fn newly_dead(&mut self) -> Option<usize> {
        let found = self
            .in_use()
            .iter()
            .enumerate()
            .position(|(index, channel)| {
                let band = self.band_of(index).map(|other| &other.liveness);
                channel.liveness.has_died(self.now, band)
            })?;
        self.channels.get_mut(found)?.liveness.dead = true;
        Some(found)
    }

    /// Whether [`newly_dead`](Self::newly_dead) has reported this channel since its last event.
    pub fn is_dead(&self, channel: usize) -> bool {
        self.in_use()
            .get(channel)
            .is_some_and(|channel| channel.liveness.dead)
    }

    fn in_use(&self) -> &[Channel] {
        self.channels
            .get(..self.config.channels())
            .unwrap_or_default()
    }

    /// The channels of the same band, in the order of their detectors.
    fn band_of(&self, channel: usize) -> impl Iterator<Item = &Channel> + Clone {
        let bands = usize::from(self.config.bands).max(1);
        let detectors = 0..usize::from(self.config.detectors);
        detectors.filter_map(move |detector| self.channels.get(detector * bands + channel % bands))
    }

    /// The instant of a tick, which becomes the latest unless another channel is ahead.
    fn reach(&mut self, tick: u64) -> u64 {
        if self.now == 0 {
            self.offset = FIRST_INSTANT.wrapping_sub(tick);
        }
        let instant = tick.wrapping_add(self.offset);
        self.now = self.now.max(instant);
        instant
    }

    #[cold]
    fn vote(&mut self, channel: usize, alarm: Alarm) -> Option<Trigger> {
        let side = usize::from(alarm.direction == Direction::Down);
        let (instant, within) = (alarm.time.wrapping_add(self.offset), self.config.within);
        let (triggered, onset) = (self.triggered[side], alarm.onset.wrapping_add(self.offset));
        let was_under_way = onset < triggered && triggered <= instant;
        if triggered != 0 && (was_under_way || instant.abs_diff(triggered) <= within) {
            return None;
        }
        self.channels.get_mut(channel)?.votes[side] = instant;
        let votes = self.band_of(channel).map(|channel| channel.votes[side]);
        let covers = |start: u64, vote: u64| start != 0 && vote >= start && vote - start <= within;
        // Another channel may be ahead of this one, so the window need not end at this alarm.
        let detectors = votes
            .clone()
            .filter(|&start| covers(start, instant))
            .map(|start| {
                let bits = votes.clone().enumerate();
                bits.fold(0, |set, (detector, vote)| {
                    set | u64::from(covers(start, vote)).wrapping_shl(detector as u32)
                })
            })
            .find(|set| set.count_ones() >= self.config.needed.into())?;
        drop(votes);
        self.triggered[side] = instant;
        for channel in self.channels.iter_mut().take(self.config.channels()) {
            channel.votes[side] = 0;
        }
        Some(Trigger {
            alarm,
            band: channel.checked_rem(self.config.bands.into())? as u16,
            detectors,
        })
    }
}
