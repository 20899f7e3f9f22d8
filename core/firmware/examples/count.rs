//! Counts the detector's instructions for `measure`, under QEMU's `-icount`, where SysTick
//! advances by the same amount for each. It writes its figures to the UART as 64-bit words.
#![no_std]
#![no_main]

#[allow(dead_code)]
#[path = "../src/board.rs"]
mod board;

use core::hint::black_box;

use cortex_m::peripheral::{SCB, SYST, syst::SystClkSource};
use evstat_core::stream::{
    AftershockDetector, AftershockModel, Baseline, Config, Detector, Threshold,
};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128PlusPlus;

const SYSTICK_MASK: u32 = (1 << 24) - 1;
const CALIBRATION_TURNS: u32 = 100_000;
/// The length of each simulated stream.
const EVENTS: u32 = 100_000;
const QUAKES: u32 = 5000;
const BINS: u32 = 2000;
/// A microsecond clock, and one false alarm a day.
const CONFIG: Config = Config::new(Threshold::FalseAlarmEvery(86_400_000_000));

#[cortex_m_rt::entry]
fn main() -> ! {
    unsafe extern "C" {
        static _ram_end: u32;
    }
    // SAFETY: this program leaves the RAM for data all but unused, and `run` never returns. On the
    // M0 that is more room than the stack has, which the aftershock-aware detector needs.
    unsafe { cortex_m::asm::bootstrap(&raw const _ram_end, run as *const u32) }
}

extern "C" fn run() -> ! {
    board::init();
    if let Some(mut core) = cortex_m::Peripherals::take() {
        core.SYST.set_clock_source(SystClkSource::Core);
        core.SYST.set_reload(SYSTICK_MASK);
        core.SYST.clear_current();
        core.SYST.enable_counter();
        for figure in count().unwrap_or_default() {
            figure.to_le_bytes().into_iter().for_each(board::write_byte);
        }
    }
    loop {
        cortex_m::asm::wfi();
    }
}

fn count() -> Option<[u64; 14]> {
    let calibration = time(|| two_instructions_times(CALIBRATION_TURNS));
    let steady = stream(|_| 1.0)?;
    let bursts = stream(|index| match index % 10_000 {
        2000..2020 => 1000.0,
        4000..4300 => 4.0,
        6000..6020 => 0.05,
        8000..9000 => 1.4,
        _ => 1.0,
    })?;
    let drift = stream(|index| 1.0 + 0.3 * libm::sinf(index as f32 / 15_000.0))?;
    let aware = aftershocks()?;
    Some([
        2 * u64::from(CALIBRATION_TURNS),
        calibration,
        EVENTS.into(),
        steady.total,
        bursts.alarms + drift.alarms,
        size_of::<Detector>() as u64,
        steady.worst,
        bursts.worst,
        drift.worst,
        modelled_background()? / u64::from(BINS),
        digest()?,
        (size_of::<AftershockDetector>() - size_of::<Detector>()) as u64,
        aware.total / u64::from(QUAKES),
        aware.worst,
    ])
}

#[derive(Default)]
struct Cost {
    total: u64,
    worst: u64,
    alarms: u64,
}

fn exponential(random: &mut Xoshiro128PlusPlus) -> f32 {
    -libm::logf(((random.next_u32() >> 8) + 1) as f32 / (1 << 24) as f32)
}

/// Poisson events, with `rate` giving the events a millisecond at each.
#[inline(never)]
fn stream(rate: fn(u32) -> f32) -> Option<Cost> {
    let mut detector: Detector = Detector::new(black_box(CONFIG)).ok()?;
    let mut random = Xoshiro128PlusPlus::seed_from_u64(0);
    let (mut cost, mut tick) = (Cost::default(), 0);
    for index in 0..EVENTS {
        tick += (0.5 + 1000.0 * exponential(&mut random) / rate(index)) as u64;
        let one = time(|| take(&mut detector, tick));
        (cost.total, cost.worst) = (cost.total + one, cost.worst.max(one));
    }
    cost.alarms = detector.status().alarms;
    Some(cost)
}

#[inline(never)]
fn take(detector: &mut Detector, tick: u64) {
    black_box(&detector.event(tick));
}

/// Earthquakes of Southern California's model, each after a wait drawn at the present rate.
#[inline(never)]
fn aftershocks() -> Option<Cost> {
    const DAY: u64 = 86_400_000;
    let model = AftershockModel {
        mu: 0.18,
        k: 0.021,
        c: 0.008,
        alpha: 1.6,
        p: 1.1,
        reference_magnitude: 3.0,
        ticks_per_day: DAY as f64,
    };
    let config = Config::new(Threshold::FalseAlarmEvery(36_500 * DAY));
    let mut made = AftershockDetector::new(black_box(config), black_box(model));
    let detector: &mut AftershockDetector = made.as_mut().ok()?;
    let mut random = Xoshiro128PlusPlus::seed_from_u64(0);
    let (mut cost, mut tick) = (Cost::default(), 0);
    for index in 0..QUAKES {
        // A swarm now and then, so that the worst case has alarms.
        let factor = if index % 1000 < 970 { 1.0 } else { 20.0 };
        tick += (f64::from(exponential(&mut random)) / (factor * detector.expected_rate())) as u64;
        let magnitude = black_box(3.0 + f64::from(exponential(&mut random)) / 2.3);
        let one = time(|| _ = black_box(&black_box(&mut *detector).event(tick, magnitude)));
        (cost.total, cost.worst) = (cost.total + one, cost.worst.max(one));
    }
    (detector.status().alarms > 0).then_some(cost)
}

/// Bins of 16 ms and about 8 counts, each with a rate of its own.
#[inline(never)]
fn modelled_background() -> Option<u64> {
    let config = CONFIG.baseline(Baseline::Known { rate: 5e-4 });
    let mut detector: Detector = Detector::new(black_box(config)).ok()?;
    let mut random = Xoshiro128PlusPlus::seed_from_u64(0);
    let mut total = 0;
    for bin in 1..=BINS {
        let mean = 8.0 + bin as f32 / 1000.0;
        let (mut left, mut count) = (mean - exponential(&mut random), 0);
        while left > 0.0 {
            (left, count) = (left - exponential(&mut random), count + 1);
        }
        let rate = black_box(f64::from(mean) / 16_000.0);
        total += time(|| take_bin(&mut detector, rate, 16_000 * u64::from(bin), count));
    }
    Some(total)
}

#[inline(never)]
fn take_bin(detector: &mut Detector, rate: f64, end: u64, count: u64) {
    black_box(&detector.set_rate(rate));
    black_box(&detector.counts(end, count));
}

/// A digest takes every slot of the hulls, in use or not.
#[inline(never)]
fn digest() -> Option<u64> {
    let detector: Detector = Detector::new(black_box(CONFIG)).ok()?;
    let detector = black_box(&detector);
    Some(time(|| _ = black_box(detector.digest())))
}

fn time(work: impl FnOnce()) -> u64 {
    let before = SYST::get_current();
    work();
    (before.wrapping_sub(SYST::get_current()) & SYSTICK_MASK).into()
}

fn two_instructions_times(turns: u32) {
    // SAFETY: it only counts its own register down.
    unsafe { core::arch::asm!("2: subs r0, #1", "bne 2b", inout("r0") turns => _) }
}

#[panic_handler]
fn reset(_: &core::panic::PanicInfo) -> ! {
    SCB::sys_reset()
}
