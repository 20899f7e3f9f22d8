//! Simulated ground motion, as the counts of a converter with an offset.

use heapless::binary_heap::{BinaryHeap, Min};
use libm::{exp, exp10, log, log10};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128PlusPlus;

use crate::{COUNTS_AT_MAGNITUDE_1, MODEL, RATE};

const HOUR: u64 = 3600 * RATE as u64;
/// The one large earthquake: its tick, and its magnitude.
const MAINSHOCK: (u64, f64) = (HOUR, 4.0);

/// Noise, and earthquakes that fade within seconds. They follow the node's model, but every fifth
/// hour is a swarm, with a background of one a minute.
pub fn samples() -> impl Iterator<Item = i32> {
    let mut random = Xoshiro128PlusPlus::seed_from_u64(1);
    let mut aftershocks = Aftershocks::new();
    let mut shaking = 0;
    (0..).map(move |tick: u64| {
        let mean_wait = if tick / HOUR % 5 == 4 { 60 } else { 600 };
        let is_due = aftershocks.peek().is_some_and(|&due| due <= tick);
        if is_due {
            aftershocks.pop();
        }
        if is_due || tick == MAINSHOCK.0 || random.next_u32() < u32::MAX / (mean_wait * RATE) {
            let magnitude = match tick == MAINSHOCK.0 {
                true => MAINSHOCK.1,
                // Gutenberg and Richter's law, from 1 to 3.
                false => 1.0 - log10(0.01 + 0.99 * uniform(&mut random)),
            };
            shaking += (COUNTS_AT_MAGNITUDE_1 * exp10(magnitude - 1.0)) as i32;
            trigger(tick, magnitude, &mut aftershocks, &mut random);
        }
        shaking = shaking * 15 / 16;
        let noise = i32::from(random.next_u32() as i8);
        80_000 + noise * (100 + shaking) / 100
    })
}

/// The ticks of those to come. Any that find no room are left out.
type Aftershocks = BinaryHeap<u64, Min, 64>;

/// A Poisson process, mapped through the inverse of Omori's integral.
fn trigger(tick: u64, magnitude: f64, aftershocks: &mut Aftershocks, random: &mut impl Rng) {
    let productivity = MODEL.k * exp(MODEL.alpha * (magnitude - MODEL.reference_magnitude));
    let expected = productivity * libm::pow(MODEL.c, 1.0 - MODEL.p) / (MODEL.p - 1.0);
    let mut left = 1.0 + log(uniform(random)) / expected;
    while left > 0.0 {
        let days = MODEL.c * (libm::pow(left, 1.0 / (1.0 - MODEL.p)) - 1.0);
        let _ = aftershocks.push(tick.saturating_add((days * MODEL.ticks_per_day) as u64));
        left += log(uniform(random)) / expected;
    }
}

fn uniform(random: &mut impl Rng) -> f64 {
    (f64::from(random.next_u32()) + 0.5) / 4_294_967_296.0
}
