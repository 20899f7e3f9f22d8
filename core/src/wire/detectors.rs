//! One detector or several channels, as both ends of a line run them.

use serde::{Deserialize, Serialize};

use super::frame::CRC;
use super::{ChannelInput, Input};
use crate::Error;
use crate::error::rules;
use crate::stream::{
    AftershockDetector, Alarm, Channels, Coincidence, Detector, Transient, Trigger,
};

/// What an input brought about. A detector that is alone is channel 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Finding {
    /// A channel's rate has changed.
    Alarm {
        /// The channel.
        channel: u16,
        /// Its alarm.
        alarm: Alarm,
    },
    /// Enough channels have raised an alarm together.
    Trigger(Trigger),
    /// This channel has fallen silent, as [`Coincidence::newly_dead`] judges.
    DeadChannel(u16),
    /// A channel's rate has come back to its baseline.
    Transient {
        /// The channel.
        channel: u16,
        /// What has ended.
        transient: Transient,
    },
}

/// What a [`Device`](super::Device) runs: a [`Detector`], an [`AftershockDetector`] or
/// [`Channels`]. Implement it only for channels that you store in another way.
///
/// `N` is the capacity of a detector. `C` is that of the coincidence, or 0 if there is none.
pub trait Detectors<const N: usize, const C: usize> {
    /// The detector of any channel that there is room for, whether or not it is in use.
    fn detector_at(&mut self, channel: usize) -> Option<&mut Detector<N>>;

    /// The coincidence among the channels.
    fn coincidence_mut(&mut self) -> Option<&mut Coincidence<C>>;

    /// The aftershock-aware detector, if that is what this is.
    #[inline(always)]
    fn aftershocks_mut(&mut self) -> Option<&mut AftershockDetector<N>> {
        None
    }

    /// Makes the call, and tells what came of it in the order in which a device reports it.
    fn apply(&mut self, input: ChannelInput, found: &mut dyn FnMut(Finding)) -> Result<(), Error> {
        let ChannelInput { channel, input } = input;
        let Some(coincidence) = self.coincidence_mut() else {
            return take(self, channel.unwrap_or(0).into(), input, found);
        };
        let (rule, last_tick) = (coincidence.config(), coincidence.last_tick());
        match (channel, input) {
            (Some(_), Input::SetClock(_)) => return Err(rules::ONE_CLOCK),
            (None, Input::SetClock(tick)) => {
                coincidence.set_clock(tick);
                for channel in 0..rule.channels() {
                    // A channel that is behind the others stays so.
                    let own = self
                        .detector_at(channel)
                        .and_then(|one| one.status().last_tick);
                    let tick = own.zip(last_tick).map_or(tick, |(own, latest)| {
                        (tick.saturating_add(own.saturating_sub(latest)))
                            .saturating_sub(latest.saturating_sub(own))
                    });
                    take(self, channel, Input::SetClock(tick), found)?;
                }
            }
            (Some(channel), _) => {
                rule.check_channel(channel.into())?;
                take(self, channel.into(), input, found)?;
            }
            (None, Input::Event(_) | Input::Counts { .. }) => return Err(rules::NO_CHANNEL),
            (
                None,
                Input::Advance(tick) | Input::DeadTime { from: tick, .. } | Input::Start(tick),
            ) if last_tick > Some(tick) => {
                return Err(Error::TickRanBackward);
            }
            (None, _) => {
                (0..rule.channels()).try_for_each(|channel| take(self, channel, input, found))?;
            }
        }
        if let Some(coincidence) = self.coincidence_mut() {
            if let (None, Input::DeadTime { from, to }) = (channel, input) {
                coincidence.dead_time(from, to)?;
            }
            // This changes the state, so both ends must ask at the same inputs.
            while let Some(channel) = coincidence.newly_dead() {
                found(Finding::DeadChannel(channel as u16));
            }
        }
        Ok(())
    }

    /// The digest in a [`Status`](super::Status). That of channels is the CRC-32 of each
    /// channel's digest, which `each` is given too, and then the coincidence's.
    fn joint_digest(&mut self, each: &mut dyn FnMut(u32)) -> u32 {
        let Some(coincidence) = self.coincidence_mut() else {
            return self.detector_at(0).map_or(0, |one| digest_of(one));
        };
        let (channels, last) = (coincidence.config().channels(), coincidence.digest());
        let mut joint = CRC.digest();
        for channel in 0..channels {
            let digest = self.detector_at(channel).map_or(0, |one| digest_of(one));
            each(digest);
            joint.update(&digest.to_le_bytes());
        }
        joint.update(&last.to_le_bytes());
        joint.finalize()
    }
}

/// The digest is unrolled for speed, so each inlined copy would cost 3 KiB of flash.
#[inline(never)]
pub(super) fn digest_of<const N: usize>(detector: &Detector<N>) -> u32 {
    detector.digest()
}

/// Gives one channel an input, and tells the coincidence of it.
fn take<const N: usize, const C: usize>(
    detectors: &mut (impl Detectors<N, C> + ?Sized),
    channel: usize,
    input: Input,
    found: &mut dyn FnMut(Finding),
) -> Result<(), Error> {
    let unknown = Error::UnknownChannel {
        channel,
        channels: C.max(1),
    };
    let detector = detectors.detector_at(channel).ok_or(unknown)?;
    let ended = detector.transients();
    let alarm = input.apply(detector)?;
    if detector.transients() > ended
        && let Some(transient) = detector.transient()
    {
        let channel = channel as u16;
        found(Finding::Transient { channel, transient });
    }
    if let Some(alarm) = alarm {
        let channel = channel as u16;
        found(Finding::Alarm { channel, alarm });
    }
    let (tick, events) = match input {
        Input::Event(tick) => (tick, 1),
        Input::Counts { end, count } => (end, count),
        Input::Advance(tick) | Input::DeadTime { from: tick, .. } => (tick, 0),
        _ => return Ok(()),
    };
    if let Some(coincidence) = detectors.coincidence_mut()
        && let Some(trigger) = coincidence.record(channel, tick, events, alarm)?
    {
        found(Finding::Trigger(trigger));
    }
    Ok(())
}

impl<const N: usize> Detectors<N, 0> for Detector<N> {
    fn detector_at(&mut self, channel: usize) -> Option<&mut Self> {
        (channel == 0).then_some(self)
    }

    fn coincidence_mut(&mut self) -> Option<&mut Coincidence<0>> {
        None
    }
}

impl<const N: usize> Detectors<N, 0> for AftershockDetector<N> {
    /// The detector in rescaled time, which a host may borrow for a replay without magnitudes.
    fn detector_at(&mut self, channel: usize) -> Option<&mut Detector<N>> {
        (channel == 0).then_some(self.rescaled_mut())
    }

    fn coincidence_mut(&mut self) -> Option<&mut Coincidence<0>> {
        None
    }

    fn aftershocks_mut(&mut self) -> Option<&mut Self> {
        Some(self)
    }

    fn apply(&mut self, input: ChannelInput, found: &mut dyn FnMut(Finding)) -> Result<(), Error> {
        if let Some(channel @ 1..) = input.channel {
            let (channel, channels) = (channel.into(), 1);
            return Err(Error::UnknownChannel { channel, channels });
        }
        let (ended, channel) = (self.transients(), 0);
        let raised = input.input.apply_aware(self)?;
        if self.transients() > ended
            && let Some(transient) = self.transient()
        {
            found(Finding::Transient { channel, transient });
        }
        if let Some(alarm) = raised.map(|raised| raised.alarm) {
            found(Finding::Alarm { channel, alarm });
        }
        Ok(())
    }

    #[inline(never)]
    fn joint_digest(&mut self, _: &mut dyn FnMut(u32)) -> u32 {
        self.digest()
    }
}

impl<const C: usize, const N: usize> Detectors<N, C> for Channels<C, N> {
    fn detector_at(&mut self, channel: usize) -> Option<&mut Detector<N>> {
        self.detectors.get_mut(channel)
    }

    fn coincidence_mut(&mut self) -> Option<&mut Coincidence<C>> {
        Some(&mut self.coincidence)
    }
}
