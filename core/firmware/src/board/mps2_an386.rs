//! Arm's MPS2 with the AN386 image: a Cortex-M4F at 25 MHz. The sensor is pin 0 of GPIO 0.

use super::{Irq, Register};

pub const NAME: &str = "mps2-an386 (Cortex-M4F)";
pub const TICKS_PER_SECOND: u32 = 1_000_000;
pub const QUEUE_LEN: usize = 1024;
/// A logger that loses a frame can check again after at most so many inputs.
pub const CHECKPOINT_EVERY: u32 = 4096;
pub const RING_LEN: usize = 512;
pub const SCRATCH_LEN: usize = 24 * 1024;
pub const TAKES_TABLES: bool = true;

pub const UART_IRQ: Irq = Irq(0);
pub const SENSOR_IRQ: Irq = Irq(6);
pub const TIMER_IRQ: Irq = Irq(8);

const CYCLES_PER_SECOND: u32 = 25_000_000;
const CYCLES_PER_TICK: u32 = CYCLES_PER_SECOND / TICKS_PER_SECOND;

const TIMER_CONTROL: Register = Register(0x4000_0000);
const TIMER_VALUE: Register = Register(0x4000_0004);
const TIMER_RELOAD: Register = Register(0x4000_0008);
const TIMER_CLEAR: Register = Register(0x4000_000c);
const UART_DATA: Register = Register(0x4000_4000);
const UART_STATE: Register = Register(0x4000_4004);
const UART_CONTROL: Register = Register(0x4000_4008);
const UART_CLEAR: Register = Register(0x4000_400c);
const UART_DIVIDER: Register = Register(0x4000_4010);
const GPIO_INTERRUPT: Register = Register(0x4001_0020);
const GPIO_ON_EDGE: Register = Register(0x4001_0028);
const GPIO_ON_RISE: Register = Register(0x4001_0030);
const GPIO_CLEAR: Register = Register(0x4001_0038);
const COUNTER: Register = Register(0x4002_8018);
const COUNTER_PRESCALE: Register = Register(0x4002_801c);

const TIMER_RUN_AND_INTERRUPT: u32 = 0b1001;
const UART_BOTH_WAYS_AND_INTERRUPT: u32 = 0b1011;
const UART_SENDING: u32 = 0b01;
const UART_RECEIVED: u32 = 0b10;

pub fn init() {
    UART_DIVIDER.write(CYCLES_PER_SECOND / 115_200);
    UART_CONTROL.write(UART_BOTH_WAYS_AND_INTERRUPT);
    COUNTER_PRESCALE.write(CYCLES_PER_TICK - 1);
    TIMER_RELOAD.write(u32::MAX);
    GPIO_ON_EDGE.write(1);
    GPIO_ON_RISE.write(1);
    GPIO_INTERRUPT.write(1);
}

/// A counter of ticks, which wraps.
pub fn clock() -> u32 {
    COUNTER.read()
}

/// Clears the timer's interrupt, and asks for the next.
pub fn wake_in(ticks: u16) {
    TIMER_CONTROL.write(0);
    TIMER_CLEAR.write(1);
    TIMER_VALUE.write(u32::from(ticks) * CYCLES_PER_TICK);
    TIMER_CONTROL.write(TIMER_RUN_AND_INTERRUPT);
}

pub fn acknowledge_sensor() {
    GPIO_CLEAR.write(1);
}

pub fn read_byte() -> Option<u8> {
    UART_CLEAR.write(UART_RECEIVED);
    (UART_STATE.read() & UART_RECEIVED != 0).then(|| UART_DATA.read() as u8)
}

pub fn write_byte(byte: u8) {
    while UART_STATE.read() & UART_SENDING != 0 {}
    UART_DATA.write(byte.into());
}
