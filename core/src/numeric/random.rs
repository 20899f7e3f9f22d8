//! The generator of each replicate, and the basic draws.

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::elementary::ln;

/// What the draws are for. Each purpose has its own stream, so that testing a simulated
/// catalog with the seed that made it does not replay that catalog.
#[derive(Clone, Copy, Debug)]
pub enum Purpose {
    Catalog = 1,
    Counts = 2,
    WaitingTimes = 3,
    Envelope = 4,
    Mesh = 5,
    Posterior = 6,
    Sources = 11,
    DeTest = 12,
    Permutation = 20,
    Partition = 21,
    Dither = 30,
    Scales = 40,
    Bootstrap = 50,
    Ranks = 60,
    StressRelease = 61,
    Scan = 70,
}

/// A stream of random numbers.
#[derive(Clone, Debug)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The stream of one replicate.
    #[inline(always)]
    pub fn new(seed: u64, purpose: Purpose, replicate: u64) -> Self {
        let key = scramble(scramble(scramble(seed) ^ purpose as u64).wrapping_add(replicate));
        Self(Xoshiro256PlusPlus::seed_from_u64(key))
    }

    /// 64 random bits.
    #[inline(always)]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform between 0 and 1, both excluded.
    #[inline(always)]
    pub fn uniform(&mut self) -> f64 {
        unit_interval(self.bits())
    }

    /// Uniform on `0..bound`, with a bias below `bound` / 2^64.
    #[inline(always)]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// Puts the values in a random order, as Fisher and Yates do.
    #[inline(always)]
    pub fn shuffle<T>(&mut self, values: &mut [T]) {
        for last in (1..values.len()).rev() {
            values.swap(last, self.below(last + 1));
        }
    }

    /// Exponential with mean 1.
    #[inline(always)]
    pub fn exponential(&mut self) -> f64 {
        -ln(self.uniform())
    }

    /// Standard normal, by Marsaglia's polar method.
    pub fn normal(&mut self) -> f64 {
        loop {
            let (x, y) = (2.0 * self.uniform() - 1.0, 2.0 * self.uniform() - 1.0);
            let square = x * x + y * y;
            if square < 1.0 {
                return x * libm::sqrt(-2.0 * ln(square) / square);
            }
        }
    }

    /// Gamma with a positive, finite shape and scale 1 (Marsaglia & Tsang 2000).
    pub fn gamma(&mut self, shape: f64) -> f64 {
        let (shape, boost) = if shape < 1.0 {
            (shape + 1.0, libm::pow(self.uniform(), 1.0 / shape))
        } else {
            (shape, 1.0)
        };
        let mode = shape - 1.0 / 3.0;
        let spread = 1.0 / libm::sqrt(9.0 * mode);
        loop {
            let normal = self.normal();
            let root = 1.0 + spread * normal;
            let cube = root * root * root;
            if cube >= f64::MIN_POSITIVE
                && ln(self.uniform()) < 0.5 * normal * normal + mode * (1.0 - cube + ln(cube))
            {
                return mode * cube * boost;
            }
        }
    }
}

/// Maps 64 random bits to the open interval from 0 to 1.
#[inline(always)]
pub fn unit_interval(bits: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | (bits >> 12)) - (1.0 - f64::EPSILON / 2.0)
}

/// A bijection that spreads every input bit over the output: one step of SplitMix64.
#[inline(always)]
fn scramble(value: u64) -> u64 {
    rand_xoshiro::SplitMix64::seed_from_u64(value).next_u64()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uniforms_avoid_both_ends() {
        assert!(unit_interval(0) > 0.0 && unit_interval(u64::MAX) < 1.0);
    }

    #[test]
    fn gamma_draws_have_the_right_mean_and_variance() {
        let draws = 200_000.0;
        for shape in [0.3, 1.0, 7.5, 1e6] {
            let mut random = Random::new(3, Purpose::Catalog, 0);
            let (mut sum, mut squares) = (0.0, 0.0);
            for _ in 0..draws as usize {
                let standard = (random.gamma(shape) - shape) / libm::sqrt(shape);
                sum += standard;
                squares += standard * standard;
            }
            assert!(sum.abs() < 4.0 * libm::sqrt(draws), "{shape}");
            let variance_error = libm::sqrt((2.0 + 6.0 / shape) / draws);
            assert!(
                (squares / draws - 1.0).abs() < 4.0 * variance_error,
                "{shape}"
            );
        }
    }
}
