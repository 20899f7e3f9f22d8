//! Simulated ground motion, as the counts of a converter with an offset.

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128PlusPlus;

use crate::RATE;

const HOUR: u64 = 3600 * RATE as u64;

/// Noise, and an earthquake every 10 minutes on average. Every fifth hour is a swarm, with one a
/// minute. Each begins at 30 times the noise, and fades within seconds.
pub fn samples() -> impl Iterator<Item = i32> {
    let mut random = Xoshiro128PlusPlus::seed_from_u64(1);
    let mut shaking = 0;
    (0..).map(move |tick: u64| {
        let mean_wait = if tick / HOUR % 5 == 4 { 60 } else { 600 };
        if random.next_u32() < u32::MAX / (mean_wait * RATE) {
            shaking = 3000;
        }
        shaking = shaking * 15 / 16;
        let noise = i32::from(random.next_u32() as i8);
        80_000 + noise * (100 + shaking) / 100
    })
}
