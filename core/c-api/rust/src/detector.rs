use evstat_core::Error;
use evstat_core::stream::{Alarm, Detector, Status, Transient};

use crate::config::{direction_from_core, direction_to_core, evstat_config};
use crate::error::*;
use crate::memory::{Storage, array, buffer, input, output};

/// A buffer of this many bytes holds a checkpoint, in this and every later release.
pub const EVSTAT_CHECKPOINT_MAX_LEN: usize = 2048;
const _: () = assert!(<Detector>::CHECKPOINT_LEN <= EVSTAT_CHECKPOINT_MAX_LEN);

/// Storage for a detector of rate changes. A call that fails leaves it as it was.
#[repr(C)]
pub struct evstat_detector {
    opaque: [u64; 256],
}

impl Storage for evstat_detector {
    type Value = Detector;
    const TAG: u32 = u32::from_le_bytes(*b"evsD");
}

/// A change of rate.
#[repr(C)]
#[derive(Default)]
pub struct evstat_alarm {
    /// The tick at which the evidence reached the threshold.
    pub time: u64,
    /// The likeliest tick of the change: that of the last event or bin before it.
    pub onset: u64,
    /// Events a live tick before the onset, or the known rate.
    pub rate_before: f64,
    /// Events a live tick since the onset. It tends to overstate the change.
    pub rate_after: f64,
    /// The natural logarithm of the likelihood ratio of this change to none.
    pub statistic: f64,
    /// `EVSTAT_DIRECTION_UP` or `EVSTAT_DIRECTION_DOWN`.
    pub direction: u32,
    /// Zero.
    pub reserved: [u32; 5],
}

impl evstat_alarm {
    pub(crate) fn from_core(alarm: Alarm) -> Self {
        Self {
            time: alarm.time,
            onset: alarm.onset,
            rate_before: alarm.rate_before,
            rate_after: alarm.rate_after,
            statistic: alarm.statistic,
            direction: direction_from_core(alarm.direction),
            reserved: [0; 5],
        }
    }

    pub(crate) fn to_core(&self) -> Outcome<Alarm> {
        // An `Alarm` has no constructor, but zeros on the wire are a blank one.
        let mut alarm: Alarm =
            postcard::from_bytes(&[0; size_of::<Alarm>()]).map_err(|_| EVSTAT_ERROR_BAD_SETTING)?;
        alarm.time = self.time;
        alarm.onset = self.onset;
        alarm.rate_before = self.rate_before;
        alarm.rate_after = self.rate_after;
        alarm.statistic = self.statistic;
        alarm.direction = direction_to_core(self.direction)?;
        Ok(alarm)
    }
}

/// The counters and present estimates of a detector.
#[repr(C)]
pub struct evstat_status {
    /// The events taken, singly or in bins.
    pub events: u64,
    /// The alarms raised.
    pub alarms: u64,
    /// The latest tick taken, or zero before the first.
    pub last_tick: u64,
    /// How often the detector was full and dropped its oldest change time.
    pub hull_overflows: u64,
    /// How many change times had their likelihood computed exactly.
    pub exact_evaluations: u64,
    /// The baseline in events a tick: the known rate, or the one learned so far.
    pub rate: f64,
    /// The statistic that now raises an alarm. Under a false-alarm interval, a rise in bins must
    /// exceed it by the logarithm of the rate ratio.
    pub threshold: f64,
    /// overlays: struct { uint32_t before_reserved, reserved[9]; };
    /// 1 once a tick has been taken, else 0.
    pub started: u32,
    /// 1 from an alarm until the rate returns or the change proves lasting, else 0.
    pub in_transient: u32,
    /// The transients that have ended.
    pub transients: u64,
    /// The events that the hold-off ignored.
    pub held_off: u64,
    /// Zero.
    pub spare: [u64; 2],
}

impl evstat_status {
    pub(crate) fn from_core(status: Status) -> Self {
        Self {
            events: status.events,
            alarms: status.alarms,
            last_tick: status.last_tick.unwrap_or(0),
            hull_overflows: status.hull_overflows,
            exact_evaluations: status.exact_evaluations,
            rate: status.rate,
            threshold: status.threshold,
            started: status.last_tick.is_some().into(),
            in_transient: status.in_transient.into(),
            transients: status.transients,
            held_off: status.held_off,
            spare: [0; 2],
        }
    }
}

/// A change after which the rate returned to its baseline.
#[repr(C)]
#[derive(Default)]
pub struct evstat_transient {
    /// The likeliest tick of its start.
    pub onset: u64,
    /// The likeliest tick of its end.
    pub end: u64,
    /// The baseline, in events a live tick.
    pub rate_before: f64,
    /// Events a live tick from its onset to its end.
    pub rate_during: f64,
    /// `EVSTAT_DIRECTION_UP` or `EVSTAT_DIRECTION_DOWN`.
    pub direction: u32,
    /// Zero.
    pub reserved: [u32; 7],
}

impl evstat_transient {
    pub(crate) fn from_core(transient: Transient) -> Self {
        Self {
            onset: transient.onset,
            end: transient.end,
            rate_before: transient.rate_before,
            rate_during: transient.rate_during,
            direction: direction_from_core(transient.direction),
            reserved: [0; 7],
        }
    }
}

#[inline(always)]
pub unsafe fn feed(
    detector: *mut evstat_detector,
    alarm: *mut evstat_alarm,
    call: impl FnOnce(&mut Detector) -> Outcome<Option<Alarm>>,
) -> evstat_result {
    flatten(|| {
        let (detector, alarm) = unsafe { (Storage::get_mut(detector)?, output(alarm)?) };
        let Some(raised) = call(detector)? else {
            return Ok(EVSTAT_OK);
        };
        alarm.write(evstat_alarm::from_core(raised));
        Ok(EVSTAT_ALARM)
    })
}

/// A running detector refuses only two settings: a rate, and its hold-off when it gets a bin.
pub fn detector_code(error: Error, is_bin: bool) -> evstat_result {
    match error {
        Error::BadSetting(_) if is_bin => EVSTAT_ERROR_BINS_WITH_HOLD_OFF,
        Error::BadSetting(_) => EVSTAT_ERROR_BAD_BASELINE,
        other => code(other),
    }
}

unsafe fn read<T>(
    detector: *const evstat_detector,
    out: *mut T,
    value: impl FnOnce(&Detector) -> T,
) -> evstat_result {
    flatten(|| {
        let (detector, out) = unsafe { (Storage::get(detector)?, output(out)?) };
        out.write(value(detector));
        Ok(EVSTAT_OK)
    })
}

/// Makes a detector that has seen nothing yet. It needs no clean-up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_init(
    detector: *mut evstat_detector,
    config: *const evstat_config,
) -> evstat_result {
    flatten(|| unsafe {
        Storage::init(
            detector,
            Detector::new(input(config)?.to_core()?).map_err(code)?,
        )
    })
}

/// Starts the observation at `tick`, forgetting any earlier baseline. Without this call it starts
/// at the first tick given, or for bins at tick 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_start(
    detector: *mut evstat_detector,
    tick: u64,
) -> evstat_result {
    flatten(|| {
        unsafe { Storage::get_mut(detector) }?
            .start(tick)
            .map_err(code)?;
        Ok(EVSTAT_OK)
    })
}

/// Takes one event. If the rate has changed, it fills `alarm` and returns `EVSTAT_ALARM`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_event(
    detector: *mut evstat_detector,
    tick: u64,
    alarm: *mut evstat_alarm,
) -> evstat_result {
    unsafe {
        feed(detector, alarm, |detector| {
            detector.event(tick).map_err(code)
        })
    }
}

/// Takes a bin of `count` events from the latest tick to `end_tick`. It may return `EVSTAT_ALARM`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_counts(
    detector: *mut evstat_detector,
    end_tick: u64,
    count: u64,
    alarm: *mut evstat_alarm,
) -> evstat_result {
    unsafe {
        feed(detector, alarm, |detector| {
            detector
                .counts(end_tick, count)
                .map_err(|error| detector_code(error, true))
        })
    }
}

/// Tells that time has passed without an event, so that silence can return `EVSTAT_ALARM`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_advance(
    detector: *mut evstat_detector,
    tick: u64,
    alarm: *mut evstat_alarm,
) -> evstat_result {
    unsafe {
        feed(detector, alarm, |detector| {
            detector.advance(tick).map_err(code)
        })
    }
}

/// Tells that no event could be seen between two ticks. The silence before `from` may return
/// `EVSTAT_ALARM`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_dead_time(
    detector: *mut evstat_detector,
    from: u64,
    to: u64,
    alarm: *mut evstat_alarm,
) -> evstat_result {
    unsafe {
        feed(detector, alarm, |detector| {
            detector.dead_time(from, to).map_err(code)
        })
    }
}

/// Sets a known baseline's rate from the latest tick on. The evidence so far is kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_set_rate(
    detector: *mut evstat_detector,
    rate: f64,
) -> evstat_result {
    flatten(|| {
        unsafe { Storage::get_mut(detector) }?
            .set_rate(rate)
            .map_err(|error| detector_code(error, false))?;
        Ok(EVSTAT_OK)
    })
}

/// Calls the latest instant `tick` from now on, after the clock was reset or stepped either way.
/// The baseline is kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_set_clock(
    detector: *mut evstat_detector,
    tick: u64,
) -> evstat_result {
    flatten(|| {
        unsafe { Storage::get_mut(detector) }?.set_clock(tick);
        Ok(EVSTAT_OK)
    })
}

/// If a transient has ended, this fills `transient` with the latest and returns `EVSTAT_FOUND`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_transient(
    detector: *const evstat_detector,
    transient: *mut evstat_transient,
) -> evstat_result {
    flatten(|| {
        let (detector, out) = unsafe { (Storage::get(detector)?, output(transient)?) };
        let Some(transient) = detector.transient() else {
            return Ok(EVSTAT_OK);
        };
        out.write(evstat_transient::from_core(transient));
        Ok(EVSTAT_FOUND)
    })
}

/// Gives the settings, with the latest known rate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_config(
    detector: *const evstat_detector,
    config: *mut evstat_config,
) -> evstat_result {
    unsafe {
        read(detector, config, |detector| {
            evstat_config::from_core(detector.config())
        })
    }
}

/// Gives the counters and present estimates.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_status(
    detector: *const evstat_detector,
    status: *mut evstat_status,
) -> evstat_result {
    let convert = |detector: &Detector| evstat_status::from_core(detector.status());
    unsafe { read(detector, status, convert) }
}

/// Gives the greatest log likelihood ratio of a change as of now. It costs far more than an event.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_statistic(
    detector: *const evstat_detector,
    statistic: *mut f64,
) -> evstat_result {
    unsafe { read(detector, statistic, Detector::statistic) }
}

/// Gives a checksum of the state, the same on every target.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_digest(
    detector: *const evstat_detector,
    digest: *mut u32,
) -> evstat_result {
    unsafe { read(detector, digest, Detector::digest) }
}

/// Writes a checkpoint of the settings and state to `bytes`, and its length to `len`.
/// `EVSTAT_CHECKPOINT_MAX_LEN` is always enough `capacity`. With too little, it sets only `len`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_save(
    detector: *const evstat_detector,
    bytes: *mut u8,
    capacity: usize,
    len: *mut usize,
) -> evstat_result {
    flatten(|| unsafe {
        let detector = Storage::get(detector)?;
        save(bytes, capacity, len, |bytes| detector.save(bytes))
    })
}

/// Lets `write` fill the buffer, and sets `len` to what it wrote or would have needed.
pub unsafe fn save(
    bytes: *mut u8,
    capacity: usize,
    len: *mut usize,
    write: impl Fn(&mut [u8]) -> Result<usize, Error>,
) -> Outcome {
    let len = unsafe { output(len) }?;
    // An empty buffer gives the length, so that no byte beyond it is touched.
    let needed = match write(&mut []) {
        Err(Error::BufferTooShort { needed }) => needed,
        other => other.map_err(code)?,
    };
    if capacity < *len.write(needed) {
        return Err(EVSTAT_ERROR_BUFFER_TOO_SHORT);
    }
    len.write(write(unsafe { buffer(bytes, needed) }?).map_err(code)?);
    Ok(EVSTAT_OK)
}

/// Initialises a detector from the checkpoint at the start of `bytes`, from any target. It
/// carries on exactly as the one that was saved would have.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_detector_restore(
    detector: *mut evstat_detector,
    bytes: *const u8,
    len: usize,
) -> evstat_result {
    flatten(|| unsafe {
        let restored = Detector::restore(array(bytes, len)?);
        Storage::init(detector, restored.map_err(restore_code)?)
    })
}
