//! A seismometer node that reports swarms of earthquakes: samples, picker, detector, wire.
//! `docs/instruments.md` is the guide.
#![no_std]
#![no_main]

#[allow(dead_code)]
#[path = "../../src/board.rs"]
mod board;
mod ground;
mod uart;

use defmt::unwrap;
use defmt_rtt as _;
use embassy_executor::Spawner;
use embassy_sync::{blocking_mutex::raw::CriticalSectionRawMutex, channel::Channel};
use evstat_core::stream::{Config, Detector, Direction, Pick, Picker, PickerConfig, Threshold};
use evstat_core::wire::{Device, Input};

/// Samples a second. A sample's number is its tick.
const RATE: u32 = 20;
const MONTH: u64 = 30 * 86_400 * RATE as u64;
/// Averages over 1 s and 30 s, above 1 Hz.
const PICKER: PickerConfig = PickerConfig::new(RATE, 30 * RATE, 4.0, 1.5)
    .high_pass(1.0, RATE as f64, 2)
    .remove_offset(true);
const DETECTOR: Config = Config::new(Threshold::FalseAlarmEvery(MONTH)).direction(Direction::Up);

static SAMPLES: Channel<CriticalSectionRawMutex, i32, 64> = Channel::new();

/// Simulates the ground as fast as the node takes it. Await your converter here instead.
#[embassy_executor::task]
async fn digitizer() {
    for sample in ground::samples() {
        SAMPLES.send(sample).await;
    }
}

#[embassy_executor::main]
async fn main(spawner: Spawner) {
    spawner.spawn(unwrap!(digitizer()));
    let mut picker = unwrap!(Picker::new(PICKER));
    let mut detector: Detector = unwrap!(Detector::new(DETECTOR));
    let mut device = Device::new(uart::Uart::start(), "seismometer", RATE).checkpoint_every(100);
    device.start(&mut detector);

    let mut picked = 0;
    for tick in 0.. {
        let sample = SAMPLES.receive().await;
        let Ok(()) = device.poll(&mut detector);
        let input = match unwrap!(picker.sample(tick, sample.into())) {
            Some(Pick::On(tick)) => {
                picked = tick;
                Input::Event(tick)
            }
            // No other earthquake could be picked meanwhile.
            Some(Pick::Off(to)) => Input::DeadTime { from: picked, to },
            None if tick % (60 * RATE as u64) == 0 && !picker.is_picking() => Input::Advance(tick),
            None => continue,
        };
        unwrap!(
            device.feed(&mut detector, [input], |finding| defmt::println!(
                "{}", finding
            ))
        );
    }
}

#[panic_handler]
fn reset(_: &core::panic::PanicInfo) -> ! {
    cortex_m::peripheral::SCB::sys_reset()
}
