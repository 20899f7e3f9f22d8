use evstat_core::clock::ClockGuard;

use crate::error::*;
use crate::input::evstat_input;
use crate::memory::{self, Storage, output};

/// Storage for a guard, which tells one corrupt tick from a reset or a step of the clock.
#[repr(C)]
pub struct evstat_guard {
    opaque: [u64; 12],
}

impl Storage for evstat_guard {
    type Value = ClockGuard;
    const TAG: u32 = u32::from_le_bytes(*b"evsG");
}

/// What a guard lets through.
#[repr(C)]
#[derive(Default)]
pub struct evstat_passed {
    /// The inputs for the detector, in order.
    pub inputs: [evstat_input; 2],
    /// How many of `inputs` it holds.
    pub count: u32,
    /// The corrupt ticks so far.
    pub dropped: u32,
    /// The resets and steps so far.
    pub jumps: u32,
    /// Zero.
    pub reserved: [u32; 3],
}

/// Makes a guard for inputs that are at most `longest_gap` ticks apart. A longer silence looks like
/// a step, so give an input, if only `EVSTAT_INPUT_ADVANCE`, twice in every `longest_gap`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_guard_init(
    guard: *mut evstat_guard,
    longest_gap: u64,
) -> evstat_result {
    match longest_gap {
        0 => EVSTAT_ERROR_BAD_SETTING,
        _ => flatten(|| unsafe { Storage::init(guard, ClockGuard::new(longest_gap)) }),
    }
}

/// Gives what the detector should take in place of `input`. One whose tick is behind the latest,
/// or more than `longest_gap` ahead, waits for the next. Then it is dropped as corrupt, or becomes
/// `EVSTAT_INPUT_SET_CLOCK`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_guard_pass(
    guard: *mut evstat_guard,
    input: *const evstat_input,
    passed: *mut evstat_passed,
) -> evstat_result {
    flatten(|| {
        let (guard, passed) = unsafe { (Storage::get_mut(guard)?, output(passed)?) };
        let inputs = guard.pass(unsafe { memory::input(input) }?.to_core()?);
        let passed = passed.write(evstat_passed::default());
        for (slot, input) in passed.inputs.iter_mut().zip(inputs) {
            *slot = evstat_input::from_core(input).ok_or(EVSTAT_ERROR_BAD_SETTING)?;
            passed.count += 1;
        }
        (passed.dropped, passed.jumps) = (guard.dropped(), guard.jumps());
        Ok(EVSTAT_OK)
    })
}
