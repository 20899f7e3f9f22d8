use core::ffi::c_char;

use evstat_core::Error;

/// `EVSTAT_OK`, a positive value that the function names, or a negative `EVSTAT_ERROR_` code.
pub type evstat_result = i32;

/// Done, with nothing to report.
pub const EVSTAT_OK: evstat_result = 0;
/// The detector raised an alarm.
pub const EVSTAT_ALARM: evstat_result = 1;
/// A message has arrived.
pub const EVSTAT_RECEIVED: evstat_result = 2;
/// A pick begins.
pub const EVSTAT_PICK: evstat_result = 3;
/// A pick has ended.
pub const EVSTAT_PICK_ENDED: evstat_result = 4;
/// What was asked for exists, and has been written.
pub const EVSTAT_FOUND: evstat_result = 5;
/// A pointer is null.
pub const EVSTAT_ERROR_NULL: evstat_result = -1;
/// A pointer is not aligned for its type.
pub const EVSTAT_ERROR_MISALIGNED: evstat_result = -2;
/// The object is not initialised: call its init function first.
pub const EVSTAT_ERROR_UNINITIALISED: evstat_result = -3;
/// A reserved field is not zero: start the struct from zeros.
pub const EVSTAT_ERROR_RESERVED: evstat_result = -4;
/// A buffer is too short: the header gives its length.
pub const EVSTAT_ERROR_BUFFER_TOO_SHORT: evstat_result = -5;
/// Set either false_alarm_every or a positive, finite threshold.
pub const EVSTAT_ERROR_BAD_THRESHOLD: evstat_result = -6;
/// The baseline, rate and memory do not fit together, or one is out of range.
pub const EVSTAT_ERROR_BAD_BASELINE: evstat_result = -7;
/// A setting is out of range: the header gives the range.
pub const EVSTAT_ERROR_BAD_SETTING: evstat_result = -8;
/// The tick is earlier than the one before it.
pub const EVSTAT_ERROR_TICK_RAN_BACKWARD: evstat_result = -9;
/// The count is too large: a bin holds at most 2^36 events.
pub const EVSTAT_ERROR_COUNT_TOO_LARGE: evstat_result = -10;
/// The checkpoint is damaged or cut short.
pub const EVSTAT_ERROR_CORRUPT_CHECKPOINT: evstat_result = -11;
/// The checkpoint is from a later version: upgrade to read it.
pub const EVSTAT_ERROR_NEWER_CHECKPOINT: evstat_result = -12;
/// The checkpoint is from a detector of another capacity.
pub const EVSTAT_ERROR_OTHER_CAPACITY: evstat_result = -13;
/// A value is NaN or infinite.
pub const EVSTAT_ERROR_NOT_FINITE: evstat_result = -14;
/// The times are out of order: sort them first.
pub const EVSTAT_ERROR_UNSORTED: evstat_result = -15;
/// The duration must be positive.
pub const EVSTAT_ERROR_EMPTY_WINDOW: evstat_result = -16;
/// A time is not from 0 to the duration.
pub const EVSTAT_ERROR_OUTSIDE_WINDOW: evstat_result = -17;
/// The method needs more events.
pub const EVSTAT_ERROR_TOO_FEW_EVENTS: evstat_result = -18;
/// The method cannot take this many events.
pub const EVSTAT_ERROR_TOO_MANY_EVENTS: evstat_result = -19;
/// All events have the same time.
pub const EVSTAT_ERROR_ALL_TIMES_EQUAL: evstat_result = -20;
/// A frame is damaged or too long.
pub const EVSTAT_ERROR_DAMAGED_FRAME: evstat_result = -21;
/// A frame has another protocol version.
pub const EVSTAT_ERROR_OTHER_VERSION: evstat_result = -22;
/// `hold_off`, `max_duration`, `dispersion` or `min_ratio` is out of range, or contradicts another
/// setting.
pub const EVSTAT_ERROR_BAD_SENSOR_SETTING: evstat_result = -23;
/// There is no such channel, an event or bin names none, or a new clock names one.
pub const EVSTAT_ERROR_UNKNOWN_CHANNEL: evstat_result = -24;
/// A detector with a hold-off takes single events, and no bins.
pub const EVSTAT_ERROR_BINS_WITH_HOLD_OFF: evstat_result = -25;
/// The rule of the coincidence is out of range.
pub const EVSTAT_ERROR_BAD_COINCIDENCE: evstat_result = -26;
/// The model of aftershocks is out of range, or a setting does not go with one.
pub const EVSTAT_ERROR_BAD_MODEL: evstat_result = -27;
/// An `evstat_aftershocks` needs a sound magnitude with each event, and no other detector takes one.
pub const EVSTAT_ERROR_BAD_MAGNITUDE: evstat_result = -28;

/// A phrase for any result. It is never null, and stays valid.
#[unsafe(no_mangle)]
pub extern "C" fn evstat_result_text(result: evstat_result) -> *const c_char {
    let text = match result {
        EVSTAT_OK => c"done",
        EVSTAT_ALARM => c"the detector raised an alarm",
        EVSTAT_RECEIVED => c"a message has arrived",
        EVSTAT_PICK => c"a pick begins",
        EVSTAT_PICK_ENDED => c"a pick has ended",
        EVSTAT_FOUND => c"found",
        EVSTAT_ERROR_NULL => c"a pointer is null",
        EVSTAT_ERROR_MISALIGNED => c"a pointer is not aligned for its type",
        EVSTAT_ERROR_UNINITIALISED => {
            c"the object is not initialised: call its init function first"
        }
        EVSTAT_ERROR_RESERVED => c"a reserved field is not zero: start the struct from zeros",
        EVSTAT_ERROR_BUFFER_TOO_SHORT => c"a buffer is too short: the header gives its length",
        EVSTAT_ERROR_BAD_THRESHOLD => {
            c"set either false_alarm_every or a positive, finite threshold"
        }
        EVSTAT_ERROR_BAD_BASELINE => {
            c"a known baseline takes a rate from 1e-20 to 1e9 a tick, a tracking one \
                 a memory of twice the resolution or more, and no other takes either"
        }
        EVSTAT_ERROR_BAD_SETTING => c"a setting is out of range: the header gives the range",
        EVSTAT_ERROR_TICK_RAN_BACKWARD => c"the tick is earlier than the one before it",
        EVSTAT_ERROR_COUNT_TOO_LARGE => c"the count is too large: a bin holds at most 2^36 events",
        EVSTAT_ERROR_CORRUPT_CHECKPOINT => c"the checkpoint is damaged or cut short",
        EVSTAT_ERROR_NEWER_CHECKPOINT => {
            c"the checkpoint is from a later version: upgrade to read it"
        }
        EVSTAT_ERROR_OTHER_CAPACITY => c"the checkpoint is from a detector of another capacity",
        EVSTAT_ERROR_NOT_FINITE => c"a value is NaN or infinite",
        EVSTAT_ERROR_UNSORTED => c"the times are out of order: sort them first",
        EVSTAT_ERROR_EMPTY_WINDOW => c"the duration must be positive",
        EVSTAT_ERROR_OUTSIDE_WINDOW => c"a time is not from 0 to the duration",
        EVSTAT_ERROR_TOO_FEW_EVENTS => c"the method needs more events",
        EVSTAT_ERROR_TOO_MANY_EVENTS => c"the method cannot take this many events",
        EVSTAT_ERROR_ALL_TIMES_EQUAL => c"all events have the same time",
        EVSTAT_ERROR_DAMAGED_FRAME => c"a frame is damaged or too long",
        EVSTAT_ERROR_OTHER_VERSION => c"a frame has another protocol version",
        EVSTAT_ERROR_BAD_SENSOR_SETTING => {
            c"hold_off, max_duration, dispersion or min_ratio is out of range or contradicts \
                 the resolution or the rules: the header gives the ranges"
        }
        EVSTAT_ERROR_UNKNOWN_CHANNEL => {
            c"events and bins need a channel below detectors times bands, and a new clock needs all"
        }
        EVSTAT_ERROR_BAD_COINCIDENCE => {
            c"a coincidence takes up to 64 channels, needs from one detector to all, \
                 and has a window shorter than false_alarm_every"
        }
        EVSTAT_ERROR_BINS_WITH_HOLD_OFF => c"a hold-off needs single events: give none with bins",
        EVSTAT_ERROR_BAD_MODEL => {
            c"the model is out of range, or comes with a baseline, hold_off, max_duration or old \
                 rules: the header gives the ranges"
        }
        EVSTAT_ERROR_BAD_MAGNITUDE => {
            c"an evstat_aftershocks takes events with a magnitude within 20 of the reference, \
                 and other detectors take no magnitudes"
        }
        _ => c"unknown result",
    };
    text.as_ptr()
}

pub type Outcome<T = evstat_result> = Result<T, evstat_result>;

/// Lets the body of a C function use `?`.
#[inline(always)]
pub fn flatten(body: impl FnOnce() -> Outcome) -> evstat_result {
    body().unwrap_or_else(|code| code)
}

/// The only setting that a checkpoint can contradict is the capacity.
pub fn restore_code(error: Error) -> evstat_result {
    match error {
        Error::BadSetting(_) => EVSTAT_ERROR_OTHER_CAPACITY,
        other => code(other),
    }
}

pub fn code(error: Error) -> evstat_result {
    match error {
        Error::BufferTooShort { .. } => EVSTAT_ERROR_BUFFER_TOO_SHORT,
        Error::NotFinite => EVSTAT_ERROR_NOT_FINITE,
        Error::Unsorted => EVSTAT_ERROR_UNSORTED,
        Error::EmptyWindow => EVSTAT_ERROR_EMPTY_WINDOW,
        Error::OutsideWindow => EVSTAT_ERROR_OUTSIDE_WINDOW,
        Error::TooFewEvents { .. } => EVSTAT_ERROR_TOO_FEW_EVENTS,
        Error::TooManyEvents { .. } => EVSTAT_ERROR_TOO_MANY_EVENTS,
        Error::AllTimesEqual => EVSTAT_ERROR_ALL_TIMES_EQUAL,
        Error::TickRanBackward => EVSTAT_ERROR_TICK_RAN_BACKWARD,
        Error::CountTooLarge => EVSTAT_ERROR_COUNT_TOO_LARGE,
        Error::CorruptCheckpoint => EVSTAT_ERROR_CORRUPT_CHECKPOINT,
        Error::NewerCheckpoint => EVSTAT_ERROR_NEWER_CHECKPOINT,
        Error::UnknownChannel { .. } => EVSTAT_ERROR_UNKNOWN_CHANNEL,
        _ => EVSTAT_ERROR_BAD_SETTING,
    }
}
