//! Picks a simulated waveform for `picker.py`, and writes each sample and its ratio to the UART.
#![no_std]
#![no_main]

#[allow(dead_code)]
#[path = "../src/board.rs"]
mod board;

use core::hint::black_box;

use evstat_core::stream::{Picker, PickerConfig};
use rand_core::{Rng as _, SeedableRng as _};
use rand_xoshiro::Xoshiro256PlusPlus;

#[cortex_m_rt::entry]
fn main() -> ! {
    board::init();
    let config = PickerConfig::new(50, 1000, 3.5, 1.0).high_pass(1.0, 100.0, 5);
    // Hidden from the compiler, so that the board itself designs the filter.
    if let Ok(mut picker) = Picker::new(black_box(config)) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for tick in 0..4000 {
            let gain = if tick % 1000 > 900 { 50 } else { 1 };
            let sample = f64::from(gain * i32::from(random.next_u32() as i16));
            black_box(&picker.sample(tick, sample));
            for value in [sample, picker.ratio()] {
                value.to_le_bytes().into_iter().for_each(board::write_byte);
            }
        }
    }
    loop {
        cortex_m::asm::wfi();
    }
}

#[panic_handler]
fn reset(_: &core::panic::PanicInfo) -> ! {
    cortex_m::peripheral::SCB::sys_reset()
}
