//! The single frames of a device's end of the wire format. `device` runs the whole protocol.

use core::ffi::{CStr, c_char, c_void};

use evstat_core::stream::DEFAULT_CAPACITY;
use evstat_core::wire::{
    self, Decoder, Encoder, FrameError, Hello, Message, Refusal, Source, Status,
};

use crate::config::evstat_config;
use crate::detector::{evstat_alarm, evstat_detector};
use crate::error::*;
use crate::input::evstat_input;
use crate::memory::{self, Storage, array, output, unused};

/// The most bytes that one frame takes on the line.
pub const EVSTAT_MAX_FRAME_LEN: usize = 384;
/// The most inputs in one message.
pub const EVSTAT_MAX_INPUTS: usize = 16;
const _: () = assert!(EVSTAT_MAX_FRAME_LEN == wire::MAX_FRAME_LEN);
const _: () = assert!(EVSTAT_MAX_INPUTS == wire::MAX_INPUTS);

/// Any other message. Refuse it, and any kind that you do not know, as unsupported.
pub const EVSTAT_MESSAGE_OTHER: u32 = 0;
/// Begin a run with `config` and `source`, and send a hello.
pub const EVSTAT_MESSAGE_CONFIGURE: u32 = 1;
/// Apply `inputs`, and send their alarms.
pub const EVSTAT_MESSAGE_INPUTS: u32 = 2;
/// Send only the status that ends every reply.
pub const EVSTAT_MESSAGE_STATUS_REQUEST: u32 = 3;

/// The host sends the events.
pub const EVSTAT_SOURCE_HOST: u32 = 0;
/// The events come from the instrument's own sensor.
pub const EVSTAT_SOURCE_SENSOR: u32 = 1;

/// The frame has another protocol version.
pub const EVSTAT_REFUSAL_OTHER_VERSION: u32 = 0;
/// The device does not take this message, or not now.
pub const EVSTAT_REFUSAL_UNSUPPORTED: u32 = 1;
/// The detector refuses the settings.
pub const EVSTAT_REFUSAL_BAD_CONFIG: u32 = 2;
/// The inputs do not follow those that the device has processed.
pub const EVSTAT_REFUSAL_OUT_OF_STEP: u32 = 3;

/// In place of a frame's number: the status answers no frame.
pub const EVSTAT_UNASKED: i32 = -1;

/// Sends one whole frame. The bytes are valid only during the call.
pub type evstat_write =
    Option<unsafe extern "C" fn(context: *mut c_void, bytes: *const u8, len: usize)>;

/// Storage for a line of single frames, for firmware that runs the protocol itself. An
/// `evstat_device` does that for you.
#[repr(C)]
pub struct evstat_link {
    opaque: [u64; 64],
}

pub struct Link {
    encoder: Encoder,
    decoder: Decoder,
    write: unsafe extern "C" fn(*mut c_void, *const u8, usize),
    context: *mut c_void,
}

impl Storage for evstat_link {
    type Value = Link;
    const TAG: u32 = u32::from_le_bytes(*b"evsL");
}

/// A message from the host. Its kind says what fields it uses.
#[repr(C)]
#[derive(Default)]
pub struct evstat_message {
    /// An `EVSTAT_MESSAGE_` value.
    pub kind: u32,
    /// The number of its frame, for the status that answers it.
    pub number: i32,
    /// An `EVSTAT_SOURCE_` value.
    pub source: u32,
    /// How many of `inputs` it holds.
    pub input_count: u32,
    /// How many inputs of this run came before these.
    pub first: u64,
    /// The settings. Bad ones arrive as zeros, which `evstat_detector_init` refuses.
    pub config: evstat_config,
    /// The inputs, in order.
    pub inputs: [evstat_input; EVSTAT_MAX_INPUTS],
    /// Zero.
    pub reserved: [u64; 8],
}

impl evstat_message {
    /// Gives the kind, or `None` for what C has no form for.
    fn fill(&mut self, message: &Message) -> Option<u32> {
        Some(match *message {
            Message::Configure { config, source } => {
                self.source = match source {
                    Source::Host => EVSTAT_SOURCE_HOST,
                    Source::Sensor => EVSTAT_SOURCE_SENSOR,
                    _ => return None,
                };
                // A resolution of zero is bad on the wire, but would be the default in C.
                if config.check().is_ok() {
                    self.config = evstat_config::from_core(config);
                }
                EVSTAT_MESSAGE_CONFIGURE
            }
            Message::Inputs { first, ref inputs } => {
                for (slot, &input) in self.inputs.iter_mut().zip(inputs) {
                    *slot = evstat_input::from_core(input)?;
                }
                (self.first, self.input_count) = (first, inputs.len() as u32);
                EVSTAT_MESSAGE_INPUTS
            }
            Message::StatusRequest => EVSTAT_MESSAGE_STATUS_REQUEST,
            _ => return None,
        })
    }
}

/// What a device has counted since its run began.
#[repr(C)]
pub struct evstat_counters {
    /// The inputs processed, the refused ones too.
    pub inputs: u64,
    /// The inputs that the detector refused.
    pub refused_inputs: u32,
    /// The alarms raised.
    pub alarms: u32,
    /// The events lost because the interrupt's queue was full.
    pub queue_overflows: u32,
    /// The damaged frames received.
    pub damaged_frames: u32,
    /// Zero.
    pub reserved: [u64; 3],
}

pub unsafe fn board_name(name: *const c_char) -> Outcome<heapless::String<24>> {
    if name.is_null() {
        return Err(EVSTAT_ERROR_NULL);
    }
    let name = unsafe { CStr::from_ptr(name) }.to_str().ok();
    name.and_then(|name| name.try_into().ok())
        .ok_or(EVSTAT_ERROR_BAD_SETTING)
}

unsafe fn send(link: *mut evstat_link, message: &Message) -> Outcome {
    let link = unsafe { Storage::get_mut(link) }?;
    let mut buffer = [0; wire::MAX_FRAME_LEN];
    let frame = link.encoder.encode(message, &mut buffer).map_err(code)?;
    unsafe { (link.write)(link.context, frame.as_ptr(), frame.len()) };
    Ok(EVSTAT_OK)
}

/// Makes a link that sends its frames through `write`, to which it passes `context`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_link_init(
    link: *mut evstat_link,
    write: evstat_write,
    context: *mut c_void,
) -> evstat_result {
    flatten(|| {
        let value = Link {
            encoder: Encoder::new(),
            decoder: Decoder::new(),
            write: write.ok_or(EVSTAT_ERROR_NULL)?,
            context,
        };
        unsafe { Storage::init(link, value) }
    })
}

/// Takes the next byte from the line. If it ends a frame, this fills `message` and returns
/// `EVSTAT_RECEIVED`, or returns `EVSTAT_ERROR_DAMAGED_FRAME` or `EVSTAT_ERROR_OTHER_VERSION`.
/// After either error the link is ready for the next frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_link_receive(
    link: *mut evstat_link,
    byte: u8,
    message: *mut evstat_message,
) -> evstat_result {
    flatten(|| {
        let (link, message) = unsafe { (Storage::get_mut(link)?, output(message)?) };
        match link.decoder.push(byte) {
            None => return Ok(EVSTAT_OK),
            Some(Ok(frame)) => {
                let message = message.write(evstat_message::default());
                message.number = frame.number.into();
                message.kind = message.fill(&frame.message).unwrap_or(EVSTAT_MESSAGE_OTHER);
            }
            Some(Err(FrameError::UnknownMessage(number))) => {
                message.write(evstat_message::default()).number = number.into();
            }
            Some(Err(FrameError::OtherVersion(_))) => return Err(EVSTAT_ERROR_OTHER_VERSION),
            Some(Err(_)) => return Err(EVSTAT_ERROR_DAMAGED_FRAME),
        }
        Ok(EVSTAT_RECEIVED)
    })
}

/// Tells the host that a run begins with this new detector. `board` is a name of at most 24 bytes
/// of UTF-8, and `source` an `EVSTAT_SOURCE_` value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_link_send_hello(
    link: *mut evstat_link,
    detector: *const evstat_detector,
    board: *const c_char,
    ticks_per_second: u32,
    source: u32,
) -> evstat_result {
    flatten(|| {
        let hello = Hello {
            board: unsafe { board_name(board) }?,
            hull_capacity: DEFAULT_CAPACITY as u16,
            ring_capacity: 0,
            ticks_per_second,
            config: unsafe { Storage::get(detector) }?.config(),
            source: match source {
                EVSTAT_SOURCE_HOST => Source::Host,
                EVSTAT_SOURCE_SENSOR => Source::Sensor,
                _ => return Err(EVSTAT_ERROR_BAD_SETTING),
            },
        };
        unsafe { send(link, &Message::Hello(hello)) }
    })
}

/// Sends up to `EVSTAT_MAX_INPUTS` of the device's own inputs, before their alarms, so that the
/// host can recompute them. `first` is how many inputs of this run came before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_link_send_inputs(
    link: *mut evstat_link,
    first: u64,
    inputs: *const evstat_input,
    count: usize,
) -> evstat_result {
    flatten(|| {
        let given = unsafe { array(inputs, count) }?;
        let mut inputs = heapless::Vec::new();
        for input in given {
            inputs
                .push(input.to_core()?)
                .map_err(|_| EVSTAT_ERROR_TOO_MANY_EVENTS)?;
        }
        unsafe { send(link, &Message::Inputs { first, inputs }) }
    })
}

/// Sends an alarm. `input` is the number of the input that raised it, from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_link_send_alarm(
    link: *mut evstat_link,
    input: u64,
    alarm: *const evstat_alarm,
) -> evstat_result {
    flatten(|| unsafe {
        let alarm = memory::input(alarm)?.to_core()?;
        send(link, &Message::Alarm { input, alarm })
    })
}

/// Sends the counters and the detector's digest, which ends a reply. `answers` is the `number`
/// of the host's message, or `EVSTAT_UNASKED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_link_send_status(
    link: *mut evstat_link,
    detector: *const evstat_detector,
    counters: *const evstat_counters,
    answers: i32,
) -> evstat_result {
    flatten(|| {
        let (detector, counters) = unsafe { (Storage::get(detector)?, memory::input(counters)?) };
        unused(&counters.reserved)?;
        let status = Status {
            answers: match answers {
                EVSTAT_UNASKED => None,
                number => Some(number.try_into().map_err(|_| EVSTAT_ERROR_BAD_SETTING)?),
            },
            inputs: counters.inputs,
            refused_inputs: counters.refused_inputs,
            alarms: counters.alarms,
            queue_overflows: counters.queue_overflows,
            damaged_frames: counters.damaged_frames,
            digest: detector.digest(),
        };
        unsafe { send(link, &Message::Status(status)) }
    })
}

/// Tells the host that the device did not act on a frame. `why` is an `EVSTAT_REFUSAL_` value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_link_send_refusal(
    link: *mut evstat_link,
    why: u32,
) -> evstat_result {
    let refusal = match why {
        EVSTAT_REFUSAL_OTHER_VERSION => Refusal::OtherVersion,
        EVSTAT_REFUSAL_UNSUPPORTED => Refusal::Unsupported,
        EVSTAT_REFUSAL_BAD_CONFIG => Refusal::BadConfig,
        EVSTAT_REFUSAL_OUT_OF_STEP => Refusal::OutOfStep,
        _ => return EVSTAT_ERROR_BAD_SETTING,
    };
    flatten(|| unsafe { send(link, &Message::Refused(refusal)) })
}
