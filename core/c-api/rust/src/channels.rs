//! Several channels and their coincidence. The caller stores the detectors, as many as it needs.

use core::ffi::c_void;

use evstat_core::stream::{Coincidence, CoincidenceConfig, Config, DEFAULT_CAPACITY, Detector};
use evstat_core::wire::{ChannelInput, Detectors, Finding, Input};

use crate::config::evstat_config;
use crate::detector::{evstat_alarm, evstat_detector, evstat_transient, save};
use crate::error::*;
use crate::input::{evstat_input, input_code};
use crate::memory::{self, Storage, array, output, unused};

/// The most detectors times bands.
pub const EVSTAT_MAX_CHANNELS: usize = 64;
/// In place of a channel's number: the input is for every channel.
pub const EVSTAT_ALL_CHANNELS: u32 = 0xFFFF_FFFF;
/// A buffer of this many bytes holds the checkpoint of a coincidence.
pub const EVSTAT_COINCIDENCE_CHECKPOINT_MAX_LEN: usize = 4096;
const _: () = assert!(Joint::CHECKPOINT_LEN <= EVSTAT_COINCIDENCE_CHECKPOINT_MAX_LEN);

/// The rate of `channel` has changed, as `alarm` tells.
pub const EVSTAT_FINDING_ALARM: u32 = 0;
/// Enough `detectors` have raised an alarm in `band`. The last was `alarm`.
pub const EVSTAT_FINDING_TRIGGER: u32 = 1;
/// `channel` has fallen silent. The others carry on, and its next event revives it.
pub const EVSTAT_FINDING_DEAD_CHANNEL: u32 = 2;
/// The rate of `channel` is back at its baseline, as `transient` tells.
pub const EVSTAT_FINDING_TRANSIENT: u32 = 3;

/// Storage for the coincidence of several channels. It points to their detectors.
#[repr(C)]
pub struct evstat_channels {
    opaque: [u64; 384],
}

/// cbindgen:ignore
type Joint = Coincidence<EVSTAT_MAX_CHANNELS>;

pub struct Channels {
    coincidence: Joint,
    detectors: *mut evstat_detector,
    count: usize,
}

impl Storage for evstat_channels {
    type Value = Channels;
    const TAG: u32 = u32::from_le_bytes(*b"evsC");
}

impl Detectors<DEFAULT_CAPACITY, EVSTAT_MAX_CHANNELS> for Channels {
    fn detector_at(&mut self, channel: usize) -> Option<&mut Detector> {
        if channel >= self.count {
            return None;
        }
        unsafe { Storage::get_mut(self.detectors.add(channel)) }.ok()
    }

    fn coincidence_mut(&mut self) -> Option<&mut Joint> {
        Some(&mut self.coincidence)
    }
}

/// A rule of k of n detectors in one band. The channel of a detector and a band, both from 0, is
/// `detector * bands + band`.
#[repr(C)]
pub struct evstat_coincidence {
    /// The number of detectors, n.
    pub detectors: u32,
    /// The energy bands of each detector. Zero means 1.
    pub bands: u32,
    /// How many detectors must agree, k: from 1 to n.
    pub needed: u32,
    /// Zero.
    pub flags: u32,
    /// The most ticks from the first of their alarms to the last, below `false_alarm_every`.
    pub within: u64,
    /// The width of a bin in ticks, which enters the false-alarm interval. Zero for single events.
    pub step: u64,
    /// Zero.
    pub reserved: [u64; 4],
}

impl evstat_coincidence {
    fn to_core(&self) -> Outcome<CoincidenceConfig> {
        unused(&self.reserved)?;
        unused(&[self.flags.into()])?;
        let narrow = |value: u32| u8::try_from(value).map_err(|_| EVSTAT_ERROR_BAD_COINCIDENCE);
        let (detectors, bands) = (narrow(self.detectors)?, narrow(self.bands.max(1))?);
        let rule =
            CoincidenceConfig::new(detectors, bands.into(), narrow(self.needed)?, self.within);
        Ok(rule.step(self.step.max(1)))
    }
}

/// An input of one channel, or of all.
#[repr(C)]
pub struct evstat_channel_input {
    /// The channel, or `EVSTAT_ALL_CHANNELS`. Events and bins are for one, and a new clock for all.
    pub channel: u32,
    /// The call.
    pub input: evstat_input,
}

impl evstat_channel_input {
    pub(crate) fn to_core(&self) -> Outcome<ChannelInput> {
        let channel = match self.channel {
            EVSTAT_ALL_CHANNELS => None,
            one => Some(one.try_into().map_err(|_| EVSTAT_ERROR_UNKNOWN_CHANNEL)?),
        };
        checked(ChannelInput {
            channel,
            input: self.input.to_core()?,
        })
    }
}

/// Refuses events that name no channel, and a new clock that names one.
pub fn checked(input: ChannelInput) -> Outcome<ChannelInput> {
    match (input.channel, input.input) {
        (None, Input::Event(_) | Input::Counts { .. }) | (Some(_), Input::SetClock(_)) => {
            Err(EVSTAT_ERROR_UNKNOWN_CHANNEL)
        }
        _ => Ok(input),
    }
}

/// What an input brought about. Its kind says what fields it uses. Ignore a kind you do not know.
#[repr(C)]
#[derive(Default)]
pub struct evstat_finding {
    /// An `EVSTAT_FINDING_` value.
    pub kind: u32,
    /// The channel. A detector that is alone is channel 0.
    pub channel: u32,
    /// Bit d is set if detector d took part.
    pub detectors: u64,
    /// The alarm.
    pub alarm: evstat_alarm,
    /// The transient.
    pub transient: evstat_transient,
    /// The band, from 0.
    pub band: u32,
    /// Zero.
    pub reserved: [u32; 7],
}

/// Hears of a finding, which is valid only during the call. It must not use the objects that made it.
pub type evstat_found =
    Option<unsafe extern "C" fn(context: *mut c_void, finding: *const evstat_finding)>;

pub unsafe fn tell(found: evstat_found, context: *mut c_void, finding: Finding) {
    let mut told = evstat_finding::default();
    match finding {
        Finding::Alarm { channel, alarm } => {
            (told.kind, told.channel) = (EVSTAT_FINDING_ALARM, channel.into());
            told.alarm = evstat_alarm::from_core(alarm);
        }
        Finding::Trigger(trigger) => {
            (told.kind, told.band) = (EVSTAT_FINDING_TRIGGER, trigger.band.into());
            told.detectors = trigger.detectors;
            told.alarm = evstat_alarm::from_core(trigger.alarm);
        }
        Finding::DeadChannel(channel) => {
            (told.kind, told.channel) = (EVSTAT_FINDING_DEAD_CHANNEL, channel.into());
        }
        Finding::Transient { channel, transient } => {
            (told.kind, told.channel) = (EVSTAT_FINDING_TRANSIENT, channel.into());
            told.transient = evstat_transient::from_core(transient);
        }
        _ => return,
    }
    if let Some(found) = found {
        unsafe { found(context, &told) }
    }
}

/// Initialises `channels` and an array of `count` detectors, at least one for each channel, which
/// must outlive it. A false-alarm interval in `config` is that of the coincidence.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_channels_init(
    channels: *mut evstat_channels,
    detectors: *mut evstat_detector,
    count: usize,
    config: *const evstat_config,
    rule: *const evstat_coincidence,
) -> evstat_result {
    flatten(|| unsafe {
        let (config, rule) = (
            memory::input(config)?.to_core()?,
            memory::input(rule)?.to_core()?,
        );
        let config = rule
            .channel_config(config)
            .map_err(|_| EVSTAT_ERROR_BAD_COINCIDENCE)?;
        output(detectors)?;
        join_anew(channels, detectors, count, rule)?;
        (0..count).try_fold(EVSTAT_OK, |_, channel| {
            renew(detectors.add(channel), config)
        })
    })
}

// Neither is inlined, so that a coincidence and a detector never share the stack.
#[inline(never)]
unsafe fn renew(detector: *mut evstat_detector, config: Config) -> Outcome {
    unsafe { Storage::init(detector, Detector::new(config).map_err(code)?) }
}

#[inline(never)]
unsafe fn join_anew(
    channels: *mut evstat_channels,
    detectors: *mut evstat_detector,
    count: usize,
    rule: CoincidenceConfig,
) -> Outcome {
    match Joint::new(rule) {
        Ok(coincidence) => unsafe { join(channels, detectors, count, coincidence) },
        Err(_) => Err(EVSTAT_ERROR_BAD_COINCIDENCE),
    }
}

#[inline(always)]
unsafe fn join(
    channels: *mut evstat_channels,
    detectors: *mut evstat_detector,
    count: usize,
    coincidence: Joint,
) -> Outcome {
    if count < coincidence.config().channels() {
        return Err(EVSTAT_ERROR_BUFFER_TOO_SHORT);
    }
    unsafe {
        Storage::init(
            channels,
            Channels {
                coincidence,
                detectors,
                count,
            },
        )
    }
}

/// Gives the channels an input, and passes each finding to `found`, with `context`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_channels_apply(
    channels: *mut evstat_channels,
    input: *const evstat_channel_input,
    found: evstat_found,
    context: *mut c_void,
) -> evstat_result {
    flatten(|| unsafe {
        let (channels, input) = (
            Storage::get_mut(channels)?,
            memory::input(input)?.to_core()?,
        );
        found.ok_or(EVSTAT_ERROR_NULL)?;
        let outcome = channels.apply(input, &mut |finding| tell(found, context, finding));
        outcome
            .map(|()| EVSTAT_OK)
            .map_err(|error| input_code(error, input.input))
    })
}

/// Writes a checkpoint of the coincidence, as `evstat_detector_save` does of each detector.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_channels_save(
    channels: *const evstat_channels,
    bytes: *mut u8,
    capacity: usize,
    len: *mut usize,
) -> evstat_result {
    flatten(|| unsafe {
        let channels = Storage::get(channels)?;
        save(bytes, capacity, len, |bytes| {
            channels.coincidence.save(bytes)
        })
    })
}

/// Initialises `channels` from that checkpoint, and from `count` detectors that are already restored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_channels_restore(
    channels: *mut evstat_channels,
    detectors: *mut evstat_detector,
    count: usize,
    bytes: *const u8,
    len: usize,
) -> evstat_result {
    flatten(|| unsafe {
        let coincidence = Joint::restore(array(bytes, len)?).map_err(code)?;
        for channel in 0..count.min(coincidence.config().channels()) {
            Storage::get(detectors.wrapping_add(channel))?;
        }
        join(channels, detectors, count, coincidence)
    })
}
