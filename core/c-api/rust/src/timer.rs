use evstat_core::stream::WrappingTimer;

use crate::error::*;
use crate::memory::{Storage, output};

/// Storage for a timer, which extends a hardware counter that wraps to ticks that do not.
#[repr(C)]
pub struct evstat_timer {
    opaque: [u64; 4],
}

pub enum Timer {
    Bits8(WrappingTimer<8>),
    Bits16(WrappingTimer<16>),
    Bits24(WrappingTimer<24>),
    Bits32(WrappingTimer<32>),
}

impl Storage for evstat_timer {
    type Value = Timer;
    const TAG: u32 = u32::from_le_bytes(*b"evsT");
}

/// Makes a timer for a counter of 8, 16, 24 or 32 bits. For another, give the next width down.
/// With 32 bits its slack is 2^20 ticks. A narrower one has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_timer_init(timer: *mut evstat_timer, bits: u32) -> evstat_result {
    let value = match bits {
        32 => Timer::Bits32(WrappingTimer::new()),
        _ => return unsafe { evstat_timer_init_with_slack(timer, bits, 0) },
    };
    flatten(|| unsafe { Storage::init(timer, value) })
}

/// Makes a timer for which a reading up to `slack` ticks behind the latest is no wrap, and gives
/// the latest tick again. `slack` is less than half a turn.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_timer_init_with_slack(
    timer: *mut evstat_timer,
    bits: u32,
    slack: u32,
) -> evstat_result {
    let value = match bits {
        8 if slack < 1 << 7 => Timer::Bits8(WrappingTimer::with_slack(slack)),
        16 if slack < 1 << 15 => Timer::Bits16(WrappingTimer::with_slack(slack)),
        24 if slack < 1 << 23 => Timer::Bits24(WrappingTimer::with_slack(slack)),
        32 if slack < 1 << 31 => Timer::Bits32(WrappingTimer::with_slack(slack)),
        _ => return EVSTAT_ERROR_BAD_SETTING,
    };
    flatten(|| unsafe { Storage::init(timer, value) })
}

/// Gives the tick of a reading. The timer must see one in every 2^bits ticks less its slack.
/// For a counter that runs down, pass `~reading`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_timer_extend(
    timer: *mut evstat_timer,
    reading: u32,
    tick: *mut u64,
) -> evstat_result {
    flatten(|| {
        let (timer, tick) = unsafe { (Storage::get_mut(timer)?, output(tick)?) };
        tick.write(match timer {
            Timer::Bits8(timer) => timer.extend(reading),
            Timer::Bits16(timer) => timer.extend(reading),
            Timer::Bits24(timer) => timer.extend(reading),
            Timer::Bits32(timer) => timer.extend(reading),
        });
        Ok(EVSTAT_OK)
    })
}
