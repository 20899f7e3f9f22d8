use evstat_core::Error;
use evstat_core::wire::Input;

use crate::aftershocks::aftershocks_code;
use crate::detector::{detector_code, evstat_alarm, evstat_detector, feed};
use crate::error::*;
use crate::memory::{self, unused};

/// An event at `tick`.
pub const EVSTAT_INPUT_EVENT: u32 = 0;
/// A bin of `count` events that ends at `tick`.
pub const EVSTAT_INPUT_COUNTS: u32 = 1;
/// No event up to `tick`.
pub const EVSTAT_INPUT_ADVANCE: u32 = 2;
/// Dead time from `tick` to `until`.
pub const EVSTAT_INPUT_DEAD_TIME: u32 = 3;
/// The observation starts at `tick`.
pub const EVSTAT_INPUT_START: u32 = 4;
/// The known rate becomes `rate`.
pub const EVSTAT_INPUT_SET_RATE: u32 = 5;
/// The latest instant is called `tick` from now on.
pub const EVSTAT_INPUT_SET_CLOCK: u32 = 7;
/// An earthquake of `magnitude` at `tick`, for an `evstat_aftershocks`.
pub const EVSTAT_INPUT_QUAKE: u32 = 8;
/// One that triggers aftershocks but is not counted, such as one from before the observation.
pub const EVSTAT_INPUT_HISTORY: u32 = 9;

/// One call on a detector, as frames carry it.
#[repr(C)]
#[derive(Default)]
pub struct evstat_input {
    /// An `EVSTAT_INPUT_` value, which says what fields it uses.
    pub kind: u32,
    /// Zero.
    pub reserved: u32,
    /// When.
    pub tick: u64,
    /// The end of dead time.
    pub until: u64,
    /// The events in a bin.
    pub count: u64,
    /// overlays: double rate;
    /// An earthquake's magnitude, or under the name `rate` a known rate in events a tick.
    pub magnitude: f64,
}

impl evstat_input {
    pub(crate) fn to_core(&self) -> Outcome<Input> {
        unused(&[self.reserved.into()])?;
        let Self {
            tick,
            until,
            count,
            magnitude,
            ..
        } = *self;
        Ok(match self.kind {
            EVSTAT_INPUT_EVENT => Input::Event(tick),
            EVSTAT_INPUT_COUNTS => Input::Counts { end: tick, count },
            EVSTAT_INPUT_ADVANCE => Input::Advance(tick),
            EVSTAT_INPUT_DEAD_TIME => Input::DeadTime {
                from: tick,
                to: until,
            },
            EVSTAT_INPUT_START => Input::Start(tick),
            EVSTAT_INPUT_SET_RATE => Input::SetRate(magnitude),
            EVSTAT_INPUT_QUAKE => Input::Quake { tick, magnitude },
            EVSTAT_INPUT_HISTORY => Input::History { tick, magnitude },
            EVSTAT_INPUT_SET_CLOCK => Input::SetClock(tick),
            _ => return Err(EVSTAT_ERROR_BAD_SETTING),
        })
    }

    pub(crate) fn from_core(input: Input) -> Option<Self> {
        let at = |kind, tick| Self {
            kind,
            tick,
            ..Self::default()
        };
        Some(match input {
            Input::Event(tick) => at(EVSTAT_INPUT_EVENT, tick),
            Input::Counts { end, count } => Self {
                count,
                ..at(EVSTAT_INPUT_COUNTS, end)
            },
            Input::Advance(tick) => at(EVSTAT_INPUT_ADVANCE, tick),
            Input::DeadTime { from, to } => Self {
                until: to,
                ..at(EVSTAT_INPUT_DEAD_TIME, from)
            },
            Input::Start(tick) => at(EVSTAT_INPUT_START, tick),
            Input::SetRate(rate) => Self {
                magnitude: rate,
                ..at(EVSTAT_INPUT_SET_RATE, 0)
            },
            Input::SetClock(tick) => at(EVSTAT_INPUT_SET_CLOCK, tick),
            Input::Quake { tick, magnitude } => Self {
                magnitude,
                ..at(EVSTAT_INPUT_QUAKE, tick)
            },
            Input::History { tick, magnitude } => Self {
                magnitude,
                ..at(EVSTAT_INPUT_HISTORY, tick)
            },
            _ => return None,
        })
    }
}

/// The code for an input that a detector or the channels refused.
pub fn input_code(error: Error, input: Input) -> evstat_result {
    match has_magnitude(input) {
        true => aftershocks_code(error),
        false => detector_code(error, matches!(input, Input::Counts { .. })),
    }
}

pub fn has_magnitude(input: Input) -> bool {
    matches!(input, Input::Quake { .. } | Input::History { .. })
}

/// Makes the call that `input` stands for. It may return `EVSTAT_ALARM`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_apply(
    detector: *mut evstat_detector,
    input: *const evstat_input,
    alarm: *mut evstat_alarm,
) -> evstat_result {
    flatten(|| unsafe {
        let input = memory::input(input)?.to_core()?;
        Ok(feed(detector, alarm, |detector| {
            input
                .apply(detector)
                .map_err(|error| input_code(error, input))
        }))
    })
}
