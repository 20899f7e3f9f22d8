//! Sums of von Mises-Fisher kernels, on ladders of concentrations that double.
//!
//! Doubling the concentration squares a kernel, so a ladder costs one exponential a pair.

use super::lanes::{Lanes, Wide};
use crate::numeric::elementary::{LEAST_POWER, exp_each, ln};
use crate::numeric::vector::{LANES, Plain, vectorised};

pub type Vector = [f64; 3];

/// The ladders that share one pass over the pairs.
pub const LADDERS: usize = 4;
/// Each squaring doubles the rounding error, which this keeps near 1e-10.
pub const MAX_RUNGS: usize = 20;
/// A value for each rung of each ladder.
pub type Rungs = [[f64; LADDERS]; MAX_RUNGS];

const SQUARINGS: usize = 4;
/// Nothing beside the nearest kernel's 1, yet a normal number after `SQUARINGS` squarings.
const FLOOR: f64 = 1.0 / (1u64 << 63) as f64;
/// So many sums, of at most `MAX_EVENTS` each, can be multiplied without overflow.
const FACTORS: usize = 48;
/// The kernels that climb a ladder together, few enough to stay in the first-level cache.
const TILE: usize = 128;
/// Below this concentration, `small_exp` errs by under 2e-11 of the exponent.
const SMALL: f64 = 1.0 / 32.0;

/// One minus the cosine of the angle between two unit vectors, accurate at small angles.
#[inline(always)]
pub fn separation(a: Vector, b: Vector) -> f64 {
    let (x, y, z) = (a[0] - b[0], a[1] - b[1], a[2] - b[2]);
    0.5 * (x * x + y * y + z * z)
}

/// The kernels of one partition, with two rows of working space for each.
pub struct Kernels<'a> {
    pub centres: &'a [Vector],
    pub separations: &'a mut [Lanes],
    pub terms: &'a mut [Lanes],
}

impl Kernels<'_> {
    /// The sum over `points` of the separation from the nearest centre.
    pub fn total_nearest(&mut self, points: &[Vector]) -> f64 {
        vectorised(
            #[inline(always)]
            || {
                let mut total = 0.0;
                for chunk in points.chunks(LANES) {
                    total += self.measure(chunk)[..chunk.len()].iter().sum::<f64>();
                }
                total
            },
        )
    }

    /// The sum over `points` of ln sum exp(-concentration (separation - nearest separation)),
    /// at the concentrations `starts[ladder] * 2^rung`.
    pub fn ln_sums(&mut self, points: &[Vector], starts: [f64; LADDERS], rungs: usize) -> Rungs {
        #[cfg(feature = "std")]
        if let Some(set) = crate::numeric::vector::instruction_set() {
            use fearless_simd::{SimdBase, dispatch, f64x8};
            return dispatch!(set, simd => self.ln_sums_on(f64x8::splat(simd, 0.0), points, starts, rungs));
        }
        self.ln_sums_on(Plain([0.0; LANES]), points, starts, rungs)
    }

    #[inline(always)]
    fn ln_sums_on<W: Wide>(
        &mut self,
        zero: W,
        points: &[Vector],
        starts: [f64; LADDERS],
        rungs: usize,
    ) -> Rungs {
        let blocks = rungs.div_ceil(SQUARINGS);
        let mut totals = [[0.0; LADDERS]; MAX_RUNGS];
        for group in points.chunks(FACTORS) {
            let mut products = [[[1.0; LANES]; LADDERS]; MAX_RUNGS];
            for chunk in group.chunks(LANES) {
                let nearest = zero.with(self.measure(chunk));
                // A lane without a point gets the factor 1.
                let mut used = [0.0; LANES];
                used[..chunk.len()].fill(1.0);
                let used = zero.with(used);
                for (ladder, &start) in starts.iter().enumerate() {
                    let mut sums = [[zero; SQUARINGS]; MAX_RUNGS / SQUARINGS];
                    for tile in self.separations.chunks(TILE) {
                        let terms = &mut self.terms[..tile.len()];
                        first_rung(terms, tile, start, nearest);
                        for sums in &mut sums[..blocks] {
                            climb(terms, sums);
                        }
                    }
                    for (products, &sum) in products.iter_mut().zip(sums[..blocks].as_flattened()) {
                        let factor = sum * used + (zero.all(1.0) - used);
                        products[ladder] = (zero.with(products[ladder]) * factor).lanes();
                    }
                }
            }
            let mut whole = [1.0; LADDERS * MAX_RUNGS];
            for (whole, &[a, b, c, d, e, f, g, h]) in
                whole.iter_mut().zip(products[..rungs].as_flattened())
            {
                *whole = ((a * e) * (c * g)) * ((b * f) * (d * h));
            }
            for (total, &product) in totals[..rungs].as_flattened_mut().iter_mut().zip(&whole) {
                *total += ln(product);
            }
        }
        totals
    }

    /// Finds the separations of up to `LANES` points from every centre, and returns the least.
    #[inline(always)]
    fn measure(&mut self, chunk: &[Vector]) -> Lanes {
        let (mut x, mut y, mut z) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
        for (lane, point) in chunk.iter().enumerate().take(LANES) {
            [x[lane], y[lane], z[lane]] = *point;
        }
        let mut nearest = [f64::INFINITY; LANES];
        for (&centre, row) in self.centres.iter().zip(self.separations.iter_mut()) {
            let mut found = [0.0; LANES];
            for lane in 0..LANES {
                found[lane] = separation([x[lane], y[lane], z[lane]], centre);
                nearest[lane] = if found[lane] < nearest[lane] {
                    found[lane]
                } else {
                    nearest[lane]
                };
            }
            *row = found;
        }
        nearest
    }
}

#[inline(always)]
fn first_rung<W: Wide>(terms: &mut [Lanes], separations: &[Lanes], concentration: f64, nearest: W) {
    let scale = nearest.all(concentration);
    let rows = terms.iter_mut().zip(separations);
    if concentration < SMALL {
        for (terms, &row) in rows {
            *terms = small_exp(scale * (nearest - nearest.with(row))).lanes();
        }
    } else {
        for (terms, &row) in rows {
            *terms = (scale * (nearest - nearest.with(row))).lanes();
        }
        exp_each(terms.as_flattened_mut(), 0.0, |power| power >= LEAST_POWER);
    }
}

#[inline(always)]
fn small_exp<W: Wide>(x: W) -> W {
    let square = x * x;
    let low = x.all(0.5) + x * x.all(1.0 / 6.0);
    let high = x.all(1.0 / 24.0) + x * x.all(1.0 / 120.0) + square * x.all(1.0 / 720.0);
    x.all(1.0) + (x + square * (low + square * high))
}

/// Adds the terms of the next rungs to `sums`, and leaves those of the rung after.
#[inline(always)]
fn climb<W: Wide>(terms: &mut [Lanes], sums: &mut [W; SQUARINGS]) {
    let mut held = *sums;
    let floor = held[0].all(FLOOR);
    for row in terms {
        let mut terms = floor.with(*row).larger(floor);
        for sum in &mut held {
            *sum = *sum + terms;
            terms = terms * terms;
        }
        *row = terms.lanes();
    }
    *sums = held;
}
