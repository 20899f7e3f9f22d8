//! A seismometer node that reports swarms of earthquakes, but not ordinary aftershocks: samples,
//! picker, detector, wire. `docs/instruments.md` is the guide.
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
use evstat_core::stream::{
    AftershockDetector, AftershockModel, Config, Direction, Pick, Picker, PickerConfig, Threshold,
};
use evstat_core::wire::{Device, Input};

/// Samples a second. A sample's number is its tick.
const RATE: u32 = 20;
const MONTH: u64 = 30 * 86_400 * RATE as u64;
/// Averages over 1 s and 30 s, above 1 Hz.
const PICKER: PickerConfig = PickerConfig::new(RATE, 30 * RATE, 4.0, 1.5)
    .high_pass(1.0, RATE as f64, 2)
    .remove_offset(true);
const DETECTOR: Config = Config::new(Threshold::FalseAlarmEvery(MONTH)).direction(Direction::Up);
/// What is ordinary here. `evstat fit` gives it from a catalog of the node's picks.
const MODEL: AftershockModel = AftershockModel {
    mu: 144.0,
    k: 0.008,
    c: 0.01,
    alpha: 1.84,
    p: 1.5,
    reference_magnitude: 1.0,
    ticks_per_day: 86_400.0 * RATE as f64,
};
/// The peak of an earthquake of magnitude 1, about 30 times the noise.
const COUNTS_AT_MAGNITUDE_1: f64 = 3000.0;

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
    // Borrowed where it was made, as a move would take its 3 KiB of stack twice over.
    let mut made = AftershockDetector::new(DETECTOR, MODEL);
    let detector: &mut AftershockDetector = unwrap!(made.as_mut());
    let mut device = Device::new(uart::Uart::start(), "seismometer", RATE).checkpoint_every(100);
    device.start(detector);

    let (mut picked, mut at_rest, mut peak) = (0, 0, 0);
    for tick in 0.. {
        let sample = SAMPLES.receive().await;
        let Ok(()) = device.poll(detector);
        let inputs: &[Input] = match unwrap!(picker.sample(tick, sample.into())) {
            Some(Pick::On(tick)) => {
                (picked, peak) = (tick, sample.abs_diff(at_rest));
                continue;
            }
            // Only now is its size known. No other earthquake could be picked meanwhile.
            Some(Pick::Off(to)) => &[
                Input::Quake {
                    tick: picked,
                    magnitude: magnitude(peak),
                },
                Input::DeadTime { from: picked, to },
            ],
            None if picker.is_picking() => {
                peak = peak.max(sample.abs_diff(at_rest));
                continue;
            }
            None if tick % (60 * RATE as u64) == 0 => &[Input::Advance(tick)],
            None => {
                at_rest = sample;
                continue;
            }
        };
        let log = |finding| defmt::println!("{}", finding);
        unwrap!(device.feed(detector, inputs.iter().copied(), log));
    }
}

/// A local magnitude, for sources that are all about as far away.
fn magnitude(peak: u32) -> f64 {
    1.0 + libm::log10(f64::from(peak.max(1)) / COUNTS_AT_MAGNITUDE_1)
}

#[panic_handler]
fn reset(_: &core::panic::PanicInfo) -> ! {
    cortex_m::peripheral::SCB::sys_reset()
}
