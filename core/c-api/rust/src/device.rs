//! The whole of a device's side of the protocol. `link` has its single frames.

use core::convert::Infallible;
use core::ffi::{c_char, c_void};

use evstat_core::stream::DEFAULT_CAPACITY;
use evstat_core::wire::{self, ChannelInput, Detectors, Input, Source};

use crate::aftershocks::{aftershocks_code, evstat_aftershocks};
use crate::channels::{
    EVSTAT_MAX_CHANNELS, checked, evstat_channel_input, evstat_channels, evstat_found, tell,
};
use crate::detector::{detector_code, evstat_detector};
use crate::error::*;
use crate::input::{evstat_input, has_magnitude};
use crate::link::{EVSTAT_SOURCE_HOST, EVSTAT_SOURCE_SENSOR, board_name, evstat_write};
use crate::memory::{self, Storage, array, output, unused};

/// Storage for a device, which makes firmware checkable by `evstat crosscheck` and `evstat watch`.
#[repr(C)]
pub struct evstat_device {
    opaque: [u64; 128],
}

/// What a device is. Set `write` and `board`; the rest may stay zero.
#[repr(C)]
pub struct evstat_device_options {
    /// Sends bytes to the host.
    pub write: evstat_write,
    /// Hears of what the instrument's own inputs bring about.
    pub found: evstat_found,
    /// What both are given.
    pub context: *mut c_void,
    /// A name of at most 24 bytes of UTF-8.
    pub board: *const c_char,
    /// The rate of the clock, with which the host turns ticks into seconds.
    pub ticks_per_second: u32,
    /// Send a checkpoint after every so many inputs, for a listener that cannot ask for one.
    pub checkpoint_every: u32,
    /// Send a status only after so many inputs or a finding. Zero sends one with every feed.
    pub status_every: u32,
    /// Zero.
    pub reserved: [u32; 9],
}

/// A device's present run. A host can begin a new one.
#[repr(C)]
pub struct evstat_run {
    /// Its inputs so far. At 0 the detectors may be new, so bins need an `EVSTAT_INPUT_START`.
    pub inputs: u64,
    /// An `EVSTAT_SOURCE_` value. While it is the host, the instrument's own inputs are dropped.
    pub source: u32,
    /// Zero.
    pub reserved: [u32; 5],
}

struct Line {
    write: unsafe extern "C" fn(*mut c_void, *const u8, usize),
    context: *mut c_void,
}

impl embedded_io::ErrorType for Line {
    type Error = Infallible;
}

impl embedded_io::Write for Line {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        unsafe { (self.write)(self.context, bytes.as_ptr(), bytes.len()) };
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

pub struct Device {
    protocol: wire::Device<Line>,
    found: evstat_found,
    detectors: *mut c_void,
    has_channels: bool,
    /// Chosen at the start, so that firmware of one detector links no code for channels.
    perform: unsafe fn(&mut Device, Call) -> Outcome,
}

impl Storage for evstat_device {
    type Value = Device;
    const TAG: u32 = u32::from_le_bytes(*b"evsV");
}

enum Call<'a> {
    Start,
    Receive(&'a [u8]),
    Feed(&'a mut dyn Iterator<Item = ChannelInput>),
    Checkpoint,
}

unsafe fn perform<S: Storage, const C: usize>(device: &mut Device, call: Call) -> Outcome
where
    S::Value: Detectors<DEFAULT_CAPACITY, C>,
{
    let detectors = unsafe { S::get_mut(device.detectors.cast()) }?;
    let (found, context) = (device.found, device.protocol.line().context);
    match call {
        Call::Start => device.protocol.start(detectors),
        Call::Receive(bytes) => device.protocol.receive(detectors, bytes),
        Call::Feed(inputs) => {
            let found = |finding| unsafe { tell(found, context, finding) };
            let (mut has_bin, mut has_quake) = (false, detectors.aftershocks_mut().is_some());
            let inputs = inputs.inspect(|each| {
                has_bin |= matches!(each.input, Input::Counts { .. });
                has_quake |= has_magnitude(each.input);
            });
            if let Err(error) = device.protocol.feed(detectors, inputs, found) {
                if has_quake {
                    return Err(aftershocks_code(error));
                }
                let holds_off =
                    (detectors.detector_at(0)).is_some_and(|one| one.config().hold_off > 0);
                return Err(detector_code(error, has_bin && holds_off));
            }
        }
        Call::Checkpoint => device.protocol.send_checkpoint(detectors),
    }
    Ok(EVSTAT_OK)
}

unsafe fn call(device: *mut evstat_device, call: Call) -> Outcome {
    unsafe {
        let device = Storage::get_mut(device)?;
        (device.perform)(device, call)
    }
}

unsafe fn start<S: Storage, const C: usize>(
    device: *mut evstat_device,
    detectors: *mut S,
    options: *const evstat_device_options,
) -> Outcome
where
    S::Value: Detectors<DEFAULT_CAPACITY, C>,
{
    let (_, options) = unsafe { (S::get(detectors)?, memory::input(options)?) };
    unused(&options.reserved.map(u64::from))?;
    let line = Line {
        write: options.write.ok_or(EVSTAT_ERROR_NULL)?,
        context: options.context,
    };
    let board = unsafe { board_name(options.board) }?;
    let value = Device {
        protocol: wire::Device::new(line, &board, options.ticks_per_second)
            .checkpoint_every(options.checkpoint_every)
            .status_every(options.status_every.max(1)),
        found: options.found,
        detectors: detectors.cast(),
        has_channels: C > 0,
        perform: perform::<S, C>,
    };
    unsafe { Storage::init(device, value).and_then(|_| call(device, Call::Start)) }
}

/// Converts every input before any is fed, so that a malformed one changes nothing.
unsafe fn feed<T>(
    device: *mut evstat_device,
    inputs: &[T],
    convert: impl Fn(&T) -> Outcome<ChannelInput>,
) -> Outcome {
    inputs
        .iter()
        .try_for_each(|input| convert(input).map(drop))?;
    unsafe { call(device, Call::Feed(&mut inputs.iter().flat_map(convert))) }
}

/// Makes a device of a new or restored detector, which must outlive it, and greets the host. From
/// now on give the detector its inputs through the device.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_device_start(
    device: *mut evstat_device,
    detector: *mut evstat_detector,
    options: *const evstat_device_options,
) -> evstat_result {
    flatten(|| unsafe { start::<_, 0>(device, detector, options) })
}

/// Does the same for several channels.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_device_start_channels(
    device: *mut evstat_device,
    channels: *mut evstat_channels,
    options: *const evstat_device_options,
) -> evstat_result {
    flatten(|| unsafe { start::<_, EVSTAT_MAX_CHANNELS>(device, channels, options) })
}

/// Does the same for an aftershock-aware detector.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_device_start_aftershocks(
    device: *mut evstat_device,
    detector: *mut evstat_aftershocks,
    options: *const evstat_device_options,
) -> evstat_result {
    flatten(|| unsafe { start::<_, 0>(device, detector, options) })
}

/// Takes bytes from the host, and replies to each frame that they end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_device_receive(
    device: *mut evstat_device,
    bytes: *const u8,
    len: usize,
) -> evstat_result {
    flatten(|| unsafe { call(device, Call::Receive(array(bytes, len)?)) })
}

/// Gives the detector, or every channel, the instrument's own inputs, and reports them. One that
/// is refused does not stop the others; the first such error is returned.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_device_feed(
    device: *mut evstat_device,
    inputs: *const evstat_input,
    count: usize,
) -> evstat_result {
    flatten(|| unsafe {
        let has_channels = Storage::get(device)?.has_channels;
        feed(device, array(inputs, count)?, |input| {
            let input = input.to_core()?.into();
            if has_channels {
                checked(input)
            } else {
                Ok(input)
            }
        })
    })
}

/// Does the same with inputs that name their channels.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_device_feed_channels(
    device: *mut evstat_device,
    inputs: *const evstat_channel_input,
    count: usize,
) -> evstat_result {
    flatten(|| unsafe { feed(device, array(inputs, count)?, evstat_channel_input::to_core) })
}

/// Sends a checkpoint now, from which a host can check what follows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_device_send_checkpoint(
    device: *mut evstat_device,
) -> evstat_result {
    flatten(|| unsafe { call(device, Call::Checkpoint) })
}

/// Tells the host how many events this run has lost to a full queue.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_device_set_queue_overflows(
    device: *mut evstat_device,
    events: u32,
) -> evstat_result {
    flatten(|| {
        let device = unsafe { Storage::get_mut(device) }?;
        device.protocol.set_queue_overflows(events);
        Ok(EVSTAT_OK)
    })
}

/// Gives the present run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_device_run(
    device: *const evstat_device,
    run: *mut evstat_run,
) -> evstat_result {
    flatten(|| {
        let (device, run) = unsafe { (Storage::get(device)?, output(run)?) };
        run.write(evstat_run {
            inputs: device.protocol.inputs(),
            source: match device.protocol.source() {
                Source::Host => EVSTAT_SOURCE_HOST,
                _ => EVSTAT_SOURCE_SENSOR,
            },
            reserved: [0; 5],
        });
        Ok(EVSTAT_OK)
    })
}
