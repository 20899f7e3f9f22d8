use serde::{Deserialize, Serialize};

use crate::Error;
use crate::error::rules;
use crate::stream::{AftershockAlarm, AftershockDetector, Alarm, Detector, Ring};

/// One call on a detector. Both ends make the same calls, and so must get the same results.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Input {
    /// [`Detector::event`].
    Event(u64),
    /// [`Detector::counts`].
    Counts {
        /// The tick at which the bin ends.
        end: u64,
        /// The events in it.
        count: u64,
    },
    /// [`Detector::advance`].
    Advance(u64),
    /// [`Detector::dead_time`].
    DeadTime {
        /// When the instrument stopped.
        from: u64,
        /// When it resumed.
        to: u64,
    },
    /// [`Detector::start`].
    Start(u64),
    /// [`Detector::set_rate`].
    SetRate(f64),
    /// [`Detector::set_clock`].
    SetClock(u64),
    /// [`AftershockDetector::event`].
    Quake {
        /// When it came.
        tick: u64,
        /// Its magnitude.
        magnitude: f64,
    },
    /// [`AftershockDetector::history`].
    History {
        /// When it came.
        tick: u64,
        /// Its magnitude.
        magnitude: f64,
    },
}

/// An input of one channel, or of all.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ChannelInput {
    /// The channel, from 0. Events and bins need one, and a new clock takes none.
    pub channel: Option<u16>,
    /// The call.
    pub input: Input,
}

impl From<Input> for ChannelInput {
    fn from(input: Input) -> Self {
        Self {
            channel: None,
            input,
        }
    }
}

impl From<(u16, Input)> for ChannelInput {
    fn from((channel, input): (u16, Input)) -> Self {
        Self {
            channel: Some(channel),
            input,
        }
    }
}

impl Input {
    /// Makes the call.
    pub fn apply<const N: usize>(self, detector: &mut Detector<N>) -> Result<Option<Alarm>, Error> {
        match self {
            Self::Event(tick) => detector.event(tick),
            Self::Counts { end, count } => detector.counts(end, count),
            Self::Advance(tick) => detector.advance(tick),
            Self::DeadTime { from, to } => detector.dead_time(from, to),
            Self::Start(tick) => detector.start(tick).map(|()| None),
            Self::SetRate(rate) => detector.set_rate(rate).map(|()| None),
            Self::SetClock(tick) => {
                detector.set_clock(tick);
                Ok(None)
            }
            Self::Quake { .. } | Self::History { .. } => Err(rules::TAKES_NO_MAGNITUDES),
        }
    }

    /// Makes the call on an aftershock-aware detector.
    #[doc(hidden)]
    pub fn apply_aware<const N: usize>(
        self,
        detector: &mut AftershockDetector<N>,
    ) -> Result<Option<AftershockAlarm>, Error> {
        match self {
            Self::Quake { tick, magnitude } => detector.event(tick, magnitude),
            Self::History { tick, magnitude } => detector.history(tick, magnitude),
            Self::Advance(tick) => detector.advance(tick),
            Self::DeadTime { from, to } => detector.dead_time(from, to),
            Self::Start(tick) => detector.start(tick).map(|()| None),
            Self::SetClock(tick) => {
                detector.set_clock(tick);
                Ok(None)
            }
            Self::Event(_) | Self::Counts { .. } | Self::SetRate(_) => Err(rules::NEEDS_MAGNITUDES),
        }
    }

    /// Keeps a ring in step with a detector that took this input. Bins leave it as it is, and a
    /// new clock empties it.
    pub fn record<const N: usize>(self, ring: &mut Ring<N>) -> Result<(), Error> {
        match self {
            Self::Event(tick) | Self::Quake { tick, .. } => ring.push(tick),
            Self::DeadTime { from, to } => ring.dead_time(from, to),
            Self::Start(tick) | Self::SetClock(tick) => {
                ring.start(tick);
                Ok(())
            }
            Self::Counts { .. } | Self::Advance(_) | Self::SetRate(_) | Self::History { .. } => {
                Ok(())
            }
        }
    }
}
