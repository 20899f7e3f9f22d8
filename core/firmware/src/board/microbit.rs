//! The BBC micro:bit v1: an nRF51822, a Cortex-M0 with 16 KiB of RAM. The sensor is pad 0.

use super::{Irq, Register};

pub const NAME: &str = "microbit (Cortex-M0)";
pub const TICKS_PER_SECOND: u32 = 1_000_000;
pub const QUEUE_LEN: usize = 32;
/// Only on request, as the queue could not hold the events that come while one is sent.
pub const CHECKPOINT_EVERY: u32 = 0;
pub const RING_LEN: usize = 32;
/// Enough for the evidence of two changes among 23 events, as many as the Crab's glitches.
pub const SCRATCH_LEN: usize = 23 + evstat_core::changes::compact_scratch_len(23, 2);
/// The methods on tables need more stack than there is.
pub const TAKES_TABLES: bool = false;

pub const UART_IRQ: Irq = Irq(2);
pub const SENSOR_IRQ: Irq = Irq(6);
pub const TIMER_IRQ: Irq = Irq(9);

const CRYSTAL_START: Register = Register(0x4000_0000);
const UART_START_RX: Register = Register(0x4000_2000);
const UART_START_TX: Register = Register(0x4000_2008);
const UART_RECEIVED: Register = Register(0x4000_2108);
const UART_SENT: Register = Register(0x4000_211c);
const UART_INTERRUPT: Register = Register(0x4000_2304);
const UART_ENABLE: Register = Register(0x4000_2500);
const UART_TX_PIN: Register = Register(0x4000_250c);
const UART_RX_PIN: Register = Register(0x4000_2514);
const UART_RX: Register = Register(0x4000_2518);
const UART_TX: Register = Register(0x4000_251c);
const UART_BAUD: Register = Register(0x4000_2524);
const EDGE_SEEN: Register = Register(0x4000_6100);
const EDGE_INTERRUPT: Register = Register(0x4000_6304);
const EDGE_CONFIG: Register = Register(0x4000_6510);
const CLOCK_START: Register = Register(0x4000_8000);
const CLOCK_CAPTURE: Register = Register(0x4000_8040);
const CLOCK_WIDTH: Register = Register(0x4000_8508);
const CLOCK_PRESCALE: Register = Register(0x4000_8510);
const CLOCK_CAPTURED: Register = Register(0x4000_8540);
const TIMER_START: Register = Register(0x4000_9000);
const TIMER_STOP: Register = Register(0x4000_9004);
const TIMER_CLEAR: Register = Register(0x4000_900c);
const TIMER_REACHED: Register = Register(0x4000_9140);
const TIMER_INTERRUPT: Register = Register(0x4000_9304);
const TIMER_PRESCALE: Register = Register(0x4000_9510);
const TIMER_COMPARE: Register = Register(0x4000_9540);

const BAUD_115_200: u32 = 0x01d7_e000;
const UART_ON: u32 = 4;
const ON_RECEIVED: u32 = 1 << 2;
const ON_COMPARE: u32 = 1 << 16;
const RISE_OF_PIN_3: u32 = 1 << 16 | 3 << 8 | 1;
const WIDTH_32: u32 = 3;
const DIVIDE_BY_16: u32 = 4;

pub fn init() {
    CRYSTAL_START.write(1);
    UART_TX_PIN.write(24);
    UART_RX_PIN.write(25);
    UART_BAUD.write(BAUD_115_200);
    UART_ENABLE.write(UART_ON);
    UART_INTERRUPT.write(ON_RECEIVED);
    UART_START_RX.write(1);
    UART_START_TX.write(1);
    CLOCK_WIDTH.write(WIDTH_32);
    CLOCK_PRESCALE.write(DIVIDE_BY_16);
    CLOCK_START.write(1);
    TIMER_PRESCALE.write(DIVIDE_BY_16);
    TIMER_INTERRUPT.write(ON_COMPARE);
    EDGE_CONFIG.write(RISE_OF_PIN_3);
    EDGE_INTERRUPT.write(1);
}

/// A counter of ticks, which wraps.
pub fn clock() -> u32 {
    CLOCK_CAPTURE.write(1);
    CLOCK_CAPTURED.read()
}

/// Clears the timer's interrupt, and asks for the next.
pub fn wake_in(ticks: u16) {
    TIMER_STOP.write(1);
    TIMER_CLEAR.write(1);
    TIMER_COMPARE.write(ticks.into());
    TIMER_REACHED.write(0);
    TIMER_START.write(1);
}

pub fn acknowledge_sensor() {
    EDGE_SEEN.write(0);
}

pub fn read_byte() -> Option<u8> {
    (UART_RECEIVED.read() != 0).then(|| {
        UART_RECEIVED.write(0);
        UART_RX.read() as u8
    })
}

pub fn write_byte(byte: u8) {
    UART_TX.write(byte.into());
    while UART_SENT.read() == 0 {}
    UART_SENT.write(0);
}
