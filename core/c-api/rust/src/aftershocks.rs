use evstat_core::Error;
use evstat_core::stream::{AftershockDetector, AftershockModel};
use evstat_core::wire::Input;

use crate::config::evstat_config;
use crate::detector::{evstat_alarm, evstat_status, evstat_transient, save};
use crate::error::*;
use crate::input::evstat_input;
use crate::memory::{self, Storage, array, output, unused};

/// A buffer of this many bytes holds a checkpoint of an `evstat_aftershocks`.
pub const EVSTAT_AFTERSHOCKS_CHECKPOINT_MAX_LEN: usize = 3072;
const _: () =
    assert!(<AftershockDetector>::CHECKPOINT_LEN <= EVSTAT_AFTERSHOCKS_CHECKPOINT_MAX_LEN);

/// Storage for a detector that alarms on a swarm or a quiescence, but not on ordinary aftershocks.
/// A call that fails leaves it as it was.
#[repr(C)]
pub struct evstat_aftershocks {
    opaque: [u64; 384],
}

impl Storage for evstat_aftershocks {
    type Value = AftershockDetector;
    const TAG: u32 = u32::from_le_bytes(*b"evsA");
}

/// The rate mu + the sum over earlier events of K exp(alpha (M - M_ref)) / (t - t_i + c)^p, with
/// times in days, as `evstat fit` gives it.
#[repr(C)]
pub struct evstat_aftershock_model {
    /// Background events a day, above zero.
    pub mu: f64,
    /// The productivity at the reference magnitude, above zero.
    pub k: f64,
    /// The days after which the decay sets in, above zero.
    pub c: f64,
    /// How fast the productivity's natural logarithm grows with magnitude, from 0 to 10.
    pub alpha: f64,
    /// The exponent of the decay, from 0.2 to 4.
    pub p: f64,
    /// M_ref.
    pub reference_magnitude: f64,
    /// The ticks in a day.
    pub ticks_per_day: f64,
    /// Zero.
    pub reserved: [u64; 3],
}

/// A departure from what the background and the aftershocks explain.
#[repr(C)]
pub struct evstat_aftershock_alarm {
    /// Both rates are means since the onset: of the events expected, and of those seen.
    pub alarm: evstat_alarm,
    /// The rate before the onset as a multiple of the model's: 1, unless it had changed before.
    pub multiple_before: f64,
    /// The same since the onset.
    pub multiple_after: f64,
    /// Zero.
    pub reserved: [u64; 2],
}

/// A running detector refuses only an input of the wrong kind, and a magnitude.
pub fn aftershocks_code(error: Error) -> evstat_result {
    match error {
        Error::BadSetting(_) => EVSTAT_ERROR_BAD_MAGNITUDE,
        other => code(other),
    }
}

unsafe fn apply(
    detector: *mut evstat_aftershocks,
    input: Input,
    alarm: *mut evstat_aftershock_alarm,
) -> Outcome {
    let (detector, alarm) = unsafe { (Storage::get_mut(detector)?, output(alarm)?) };
    let Some(raised) = input.apply_aware(detector).map_err(aftershocks_code)? else {
        return Ok(EVSTAT_OK);
    };
    alarm.write(evstat_aftershock_alarm {
        alarm: evstat_alarm::from_core(raised.alarm),
        multiple_before: raised.multiple_before,
        multiple_after: raised.multiple_after,
        reserved: [0; 2],
    });
    Ok(EVSTAT_ALARM)
}

unsafe fn read<T>(
    detector: *const evstat_aftershocks,
    out: *mut T,
    value: impl FnOnce(&AftershockDetector) -> Option<T>,
    if_any: evstat_result,
) -> evstat_result {
    flatten(|| {
        let (detector, out) = unsafe { (Storage::get(detector)?, output(out)?) };
        Ok(value(detector)
            .map(|value| out.write(value))
            .map_or(EVSTAT_OK, |_| if_any))
    })
}

/// Makes a detector that has seen nothing yet. The model is its baseline, so leave that setting
/// zero, and likewise `hold_off`, `max_duration` and `rules`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_aftershocks_init(
    detector: *mut evstat_aftershocks,
    config: *const evstat_config,
    model: *const evstat_aftershock_model,
) -> evstat_result {
    flatten(|| unsafe {
        let (config, model) = (memory::input(config)?.to_core()?, memory::input(model)?);
        unused(&model.reserved)?;
        let model = AftershockModel {
            mu: model.mu,
            k: model.k,
            c: model.c,
            alpha: model.alpha,
            p: model.p,
            reference_magnitude: model.reference_magnitude,
            ticks_per_day: model.ticks_per_day,
        };
        let new = AftershockDetector::new(config, model).map_err(|_| EVSTAT_ERROR_BAD_MODEL)?;
        Storage::init(detector, new)
    })
}

/// Takes one earthquake. It may fill `alarm` and return `EVSTAT_ALARM`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_aftershocks_event(
    detector: *mut evstat_aftershocks,
    tick: u64,
    magnitude: f64,
    alarm: *mut evstat_aftershock_alarm,
) -> evstat_result {
    flatten(|| unsafe { apply(detector, Input::Quake { tick, magnitude }, alarm) })
}

/// Takes any input but a plain event, a bin or a rate. It may return `EVSTAT_ALARM`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_aftershocks_apply(
    detector: *mut evstat_aftershocks,
    input: *const evstat_input,
    alarm: *mut evstat_aftershock_alarm,
) -> evstat_result {
    flatten(|| unsafe { apply(detector, memory::input(input)?.to_core()?, alarm) })
}

/// Gives the counters. The rate is the model's now, times any multiple learned since an alarm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_aftershocks_status(
    detector: *const evstat_aftershocks,
    status: *mut evstat_status,
) -> evstat_result {
    unsafe {
        read(
            detector,
            status,
            |one| Some(evstat_status::from_core(one.status())),
            EVSTAT_OK,
        )
    }
}

/// If a transient has ended, this fills `transient` with the latest and returns `EVSTAT_FOUND`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_aftershocks_transient(
    detector: *const evstat_aftershocks,
    transient: *mut evstat_transient,
) -> evstat_result {
    let latest = |one: &AftershockDetector| one.transient().map(evstat_transient::from_core);
    unsafe { read(detector, transient, latest, EVSTAT_FOUND) }
}

/// Gives a checksum of the state, the same on every target.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_aftershocks_digest(
    detector: *const evstat_aftershocks,
    digest: *mut u32,
) -> evstat_result {
    unsafe { read(detector, digest, |one| Some(one.digest()), EVSTAT_OK) }
}

/// As `evstat_detector_save`. `EVSTAT_AFTERSHOCKS_CHECKPOINT_MAX_LEN` is always enough `capacity`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_aftershocks_save(
    detector: *const evstat_aftershocks,
    bytes: *mut u8,
    capacity: usize,
    len: *mut usize,
) -> evstat_result {
    flatten(|| unsafe {
        let detector = Storage::get(detector)?;
        save(bytes, capacity, len, |bytes| detector.save(bytes))
    })
}

/// As `evstat_detector_restore`. The checkpoint holds the model too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_aftershocks_restore(
    detector: *mut evstat_aftershocks,
    bytes: *const u8,
    len: usize,
) -> evstat_result {
    flatten(|| unsafe {
        let restored = AftershockDetector::restore(array(bytes, len)?);
        Storage::init(detector, restored.map_err(restore_code)?)
    })
}
