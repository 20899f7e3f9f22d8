//! Reference firmware. Interrupts timestamp events into a queue, the main loop runs the detector
//! on them, and frames go over a UART. `docs/embedding.md` is the guide.
#![no_std]
#![no_main]

mod acquisition;
mod board;
mod instrument;
mod serial;
mod test_source;

use cortex_m::{asm, peripheral::SCB, singleton};
use cortex_m_rt::{entry, exception};
use heapless::spsc::Queue;

use acquisition::Acquisition;
use board::{Irq, QUEUE_LEN, SCRATCH_LEN};
use instrument::Instrument;

#[entry]
fn main() -> ! {
    // `entry` turns these into `&'static mut`.
    static mut QUEUE: Queue<u64, QUEUE_LEN> = Queue::new();
    static mut SCRATCH: [f64; SCRATCH_LEN] = [0.0; SCRATCH_LEN];

    board::init();
    let instrument = place(Acquisition::new(QUEUE), SCRATCH);
    instrument.boot();
    board::UART_IRQ.trigger();
    loop {
        instrument.poll_host();
        instrument.poll_events();
        // With interrupts held off, one that comes after the check still ends the sleep.
        critical_section::with(|_| {
            if serial::is_idle() && instrument.is_idle() {
                asm::wfi();
            }
        });
    }
}

/// Builds the instrument in static memory, and leaves no copy on `main`'s stack.
#[inline(never)]
fn place(acquisition: Acquisition, scratch: &'static mut [f64]) -> &'static mut Instrument {
    singleton!(: Instrument = Instrument::new(acquisition, scratch))
        .unwrap_or_else(|| SCB::sys_reset())
}

// With a chip's own crate, each of these would be an `#[interrupt]` function.
#[exception]
unsafe fn DefaultHandler(number: i16) {
    match Irq(number as u16) {
        board::SENSOR_IRQ => acquisition::on_sensor_interrupt(),
        board::TIMER_IRQ => acquisition::on_timer_interrupt(),
        board::UART_IRQ => serial::on_interrupt(),
        _ => SCB::sys_reset(),
    }
}

/// The host sees the reset, as a greeting in a frame numbered 0.
#[panic_handler]
fn reset(_: &core::panic::PanicInfo) -> ! {
    SCB::sys_reset()
}
