//! Fourier sums of irregular times at many even frequencies: a non-uniform FFT.
//!
//! Each time is spread over 8 points of an even grid by a Kaiser-Bessel kernel, the grid is
//! transformed, and the kernel's own transform is divided out. The FFT is written here because the
//! crates that need no allocator stop at short lengths in single precision.

use core::array::from_fn;
use core::f64::consts::TAU;

use crate::Error;
use crate::error::{require, rules};
use crate::numeric::elementary::{cos_sin, exp, nearest_whole, power_series, sqrt};
use crate::numeric::scratch::Scratch;
use crate::numeric::vector::{LANES, vectorised};

/// The kernel's shape, which suits 8 points and a grid twice as fine as the frequencies need.
const BETA: f64 = 18.64;
/// The power series of I0(BETA sqrt(x)), in rows of four terms.
const KERNEL: [[f64; 4]; 7] = {
    let (mut rows, mut term, mut order) = ([[0.0; 4]; 7], 1.0, 0);
    while order < 28 {
        rows[order / 4][order % 4] = term;
        order += 1;
        term *= 0.25 * BETA * BETA / (order * order) as f64;
    }
    rows
};
/// So many points of the grid fit the first cache.
const CACHED: usize = 1024;
/// Times are turned by their phases so many at a time.
const BATCH: usize = 32;

/// Real and imaginary parts.
pub(super) type Parts<'a> = [&'a mut [f64]; 2];

/// Gives the sum of w exp(2 pi i f t) over weighted times, at a power of two of frequencies, in
/// time n + M log M. The error is about 1e-7 of the root of the sum of the squared weights.
///
/// ```
/// use evstat_core::period::FourierSums;
///
/// let scratch = &mut [0.0; FourierSums::scratch_len(16)];
/// let (mut cosines, mut sines) = ([0.0; 16], [0.0; 16]);
/// let points = [(0.0, 1.0), (0.25, 2.0)].into_iter();
/// FourierSums::new(16, scratch)?.sums(points, 0.0, 1.0, [&mut cosines, &mut sines]);
/// assert!((cosines[1] - 1.0).abs() < 1e-6 && (sines[1] - 2.0).abs() < 1e-6);
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[doc(hidden)]
pub struct FourierSums<'a> {
    grid: Parts<'a>,
    /// The roots of unity of a stage that pairs points h apart stand at h to 2 h.
    roots: Parts<'a>,
    /// One over the kernel's transform, at each frequency.
    corrections: &'a mut [f64],
}

impl<'a> FourierSums<'a> {
    /// The scratch length for so many frequencies.
    pub const fn scratch_len(frequencies: usize) -> usize {
        frequencies.saturating_mul(9).saturating_add(2 * LANES)
    }

    /// Prepares for so many frequencies: a power of two, from 16.
    pub fn new(frequencies: usize, scratch: &'a mut [f64]) -> Result<Self, Error> {
        require(
            frequencies >= 16 && frequencies.is_power_of_two(),
            rules::FREQUENCY_COUNT,
        )?;
        let mut scratch = Scratch::new(scratch, Self::scratch_len(frequencies))?;
        let points = 2 * frequencies;
        let grid = [scratch.take(points + LANES)?, scratch.take(points + LANES)?];
        let (cosines, sines): (&mut [f64], &mut [f64]) =
            (scratch.take(points)?, scratch.take(points)?);
        let corrections: &mut [f64] = scratch.take(frequencies)?;
        vectorised(
            #[inline(always)]
            || {
                let finest = cosines[frequencies..]
                    .iter_mut()
                    .zip(&mut sines[frequencies..]);
                for (index, ((cosine, sine), correction)) in
                    finest.zip(&mut *corrections).enumerate()
                {
                    let turns = f64::from(index as i32) / points as f64;
                    [*cosine, *sine] = cos_sin(turns);
                    let angle = 4.0 * TAU * (turns - 0.25);
                    let root = sqrt(BETA * BETA - angle * angle);
                    *correction = 0.25 * root * exp(-root);
                }
            },
        );
        for index in (1..frequencies).rev() {
            (cosines[index], sines[index]) = (cosines[2 * index], sines[2 * index]);
        }
        Ok(Self {
            grid,
            roots: [cosines, sines],
            corrections,
        })
    }

    /// Writes the sums at `first`, `first + step` and so on, as far as `out` and the plan reach.
    /// Each of the `points` is a time and its weight.
    pub fn sums(
        &mut self,
        mut points: impl Iterator<Item = (f64, f64)>,
        first: f64,
        step: f64,
        out: [&mut [f64]; 2],
    ) {
        let count = self.corrections.len();
        self.grid.iter_mut().for_each(|part| part.fill(0.0));
        loop {
            let (mut times, mut weights, mut filled) = ([0.0; BATCH], [0.0; BATCH], 0);
            for (time, weight) in points.by_ref().take(BATCH) {
                (times[filled], weights[filled]) = (time, weight);
                filled += 1;
            }
            self.spread(
                &times,
                &weights[..filled],
                first + (count / 2) as f64 * step,
                step,
            );
            if filled < BATCH {
                break;
            }
        }
        for part in &mut self.grid {
            let (inside, overhang) = part.split_at_mut(2 * count);
            inside
                .iter_mut()
                .zip(overhang)
                .for_each(|(sum, more)| *sum += *more);
        }
        self.transform();
        let shift = usize::BITS - (2 * count).ilog2();
        let [cosines, sines] = out;
        for (index, ((cosine, sine), correction)) in cosines
            .iter_mut()
            .zip(sines)
            .zip(&*self.corrections)
            .enumerate()
        {
            let place = index.wrapping_sub(count / 2).reverse_bits() >> shift;
            (*cosine, *sine) = (
                correction * self.grid[0][place],
                correction * self.grid[1][place],
            );
        }
    }

    /// Adds the points to the grid, shifted so that the `middle` frequency becomes zero.
    fn spread(&mut self, times: &[f64; BATCH], weights: &[f64], middle: f64, step: f64) {
        let points = 2 * self.corrections.len();
        let [real, imaginary] = &mut self.grid;
        vectorised(
            #[inline(always)]
            || {
                let (mut turned, mut places) = ([[0.0; BATCH]; 2], [0.0; BATCH]);
                for index in 0..BATCH {
                    [turned[0][index], turned[1][index]] = cos_sin(middle * times[index]);
                    // The kernel begins three points before the time.
                    let turns = step * times[index] - 3.0 / points as f64 - 0.5;
                    places[index] = (turns - nearest_whole(turns) + 0.5) * points as f64;
                }
                for (index, weight) in weights.iter().enumerate() {
                    let cell = (places[index] as usize).min(points - 1);
                    let kernel = kernel(places[index] - cell as f64);
                    for (part, turned) in [&mut *real, &mut *imaginary].into_iter().zip(&turned) {
                        let (cells, value) =
                            (&mut part[cell..cell + LANES], weight * turned[index]);
                        for lane in 0..LANES {
                            cells[lane] += value * kernel[lane];
                        }
                    }
                }
            },
        );
    }

    /// The FFT by decimation in frequency, which leaves its results in bit-reversed order.
    fn transform(&mut self) {
        let points = 2 * self.corrections.len();
        let ([real, imaginary], roots) = (&mut self.grid, &self.roots);
        let cached = CACHED.min(points);
        vectorised(
            #[inline(always)]
            || {
                // Depth first, so that each part is finished while it is in a cache.
                for start in (0..points).step_by(cached) {
                    let mut len = if start == 0 {
                        points
                    } else {
                        1 << start.trailing_zeros()
                    };
                    while len > 4 {
                        let part = start..start + len.max(cached);
                        stage(
                            [&mut real[part.clone()], &mut imaginary[part]],
                            len / 2,
                            roots,
                        );
                        len /= 2;
                    }
                    let part = start..start + cached;
                    last_two_stages([&mut real[part.clone()], &mut imaginary[part]]);
                }
            },
        );
    }
}

/// The kernel at the 8 points of the grid, for a time so far past the fourth.
#[inline(always)]
fn kernel(offset: f64) -> [f64; LANES] {
    let mut values = [0.0; LANES];
    for (value, point) in values
        .iter_mut()
        .zip([-3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0])
    {
        let distance = 0.25 * (point - offset);
        *value = power_series(&KERNEL, 1.0 - distance * distance);
    }
    values
}

#[inline(always)]
fn stage([real, imaginary]: Parts<'_>, half: usize, roots: &Parts<'_>) {
    let (cosines, sines) = (
        roots[0][half..2 * half].as_chunks::<4>().0,
        roots[1][half..2 * half].as_chunks::<4>().0,
    );
    let groups = real
        .chunks_exact_mut(2 * half)
        .zip(imaginary.chunks_exact_mut(2 * half));
    for (real, imaginary) in groups {
        let (real_low, real_high) = real.as_chunks_mut::<4>().0.split_at_mut(half / 4);
        let (imaginary_low, imaginary_high) =
            imaginary.as_chunks_mut::<4>().0.split_at_mut(half / 4);
        let pairs = real_low
            .iter_mut()
            .zip(real_high)
            .zip(imaginary_low.iter_mut().zip(imaginary_high));
        for (((a, b), (c, d)), (&cosine, &sine)) in pairs.zip(cosines.iter().zip(sines)) {
            let (x, y): ([f64; 4], [f64; 4]) = (from_fn(|i| a[i] - b[i]), from_fn(|i| c[i] - d[i]));
            (*a, *c) = (from_fn(|i| a[i] + b[i]), from_fn(|i| c[i] + d[i]));
            *b = from_fn(|i| x[i] * cosine[i] - y[i] * sine[i]);
            *d = from_fn(|i| x[i] * sine[i] + y[i] * cosine[i]);
        }
    }
}

/// Their roots of unity are 1 and i.
#[inline(always)]
fn last_two_stages([real, imaginary]: Parts<'_>) {
    for (x, y) in real
        .as_chunks_mut::<4>()
        .0
        .iter_mut()
        .zip(imaginary.as_chunks_mut::<4>().0)
    {
        let paired = |v: &[f64; 4]| [v[0] + v[2], v[1] + v[3], v[0] - v[2], v[1] - v[3]];
        let (a, b) = (paired(x), paired(y));
        *x = [a[0] + a[1], a[0] - a[1], a[2] - b[3], a[2] + b[3]];
        *y = [b[0] + b[1], b[0] - b[1], b[2] + a[3], b[2] - a[3]];
    }
}
