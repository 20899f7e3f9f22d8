//! When events could have been seen, and what that alone does to their phases.

use core::f64::consts::{PI, TAU};

use super::fourier::{FourierSums, Parts};
use crate::Error;
use crate::error::{require, rules};
use crate::numeric::elementary::{cos_sin, nearest_whole};
use crate::numeric::vector::vectorised;

/// Up to so many steps of the rate, summing them at each frequency beats an FFT.
const FEW_STEPS: usize = 8;
/// No direction counts as narrower than this, where steady phases have a variance of 1/2.
const LEAST_VARIANCE: f64 = 0.01;

/// The expected rate without any period of the source: gaps, sessions, exposure or a model.
#[derive(Clone, Copy, Debug)]
pub struct Pattern<'a> {
    knots: &'a [[f64; 2]],
    total: f64,
}

impl<'a> Pattern<'a> {
    /// Each knot is a time and the events expected up to it, in any unit. The rate is even between
    /// two knots, and zero in a gap.
    pub fn new(knots: &'a [[f64; 2]]) -> Result<Self, Error> {
        require(
            knots.as_flattened().iter().all(|value| value.is_finite()),
            Error::NotFinite,
        )?;
        require(knots.is_sorted_by(|a, b| a[0] <= b[0]), Error::Unsorted)?;
        require(knots.is_sorted_by(|a, b| a[1] <= b[1]), rules::PATTERN)?;
        let unscaled = Self { knots, total: 1.0 };
        let total: f64 = unscaled.pieces().map(|[.., share]| share).sum();
        require(
            total.is_normal() && unscaled.span().is_normal(),
            Error::EmptyWindow,
        )?;
        Ok(Self { knots, total })
    }

    /// The first and the last time.
    pub(super) fn ends(&self) -> [f64; 2] {
        [self.knots.first(), self.knots.last()].map(|knot| knot.map_or(0.0, |knot| knot[0]))
    }

    /// The time from its first knot to its last.
    pub fn span(&self) -> f64 {
        let [start, end] = self.ends();
        end - start
    }

    /// The start, the end and the share of the events of each piece that has any.
    fn pieces(&self) -> impl Iterator<Item = [f64; 3]> {
        let pieces = self.knots.windows(2).map(|pair| {
            [
                pair[0][0],
                pair[1][0],
                (pair[1][1] - pair[0][1]) / self.total,
            ]
        });
        pieces.filter(|&[start, end, share]| share > 0.0 && end > start)
    }

    /// The length of an even observation that is as concentrated in time.
    pub(super) fn live_time(&self) -> f64 {
        1.0 / self
            .pieces()
            .map(|[start, end, share]| share * share / (end - start))
            .sum::<f64>()
    }

    /// The mean of exp(2 pi i f t): the spectral window.
    pub(super) fn mean(&self, frequency: f64) -> [f64; 2] {
        self.pieces().fold([0.0; 2], |sum, [start, end, share]| {
            let turns = frequency * (end - start);
            let sinc = if turns.abs() < 1e-9 {
                1.0
            } else {
                cos_sin(0.5 * turns)[1] / (PI * turns)
            };
            let [cosine, sine] = cos_sin(frequency * start.midpoint(end));
            [sum[0] + share * sinc * cosine, sum[1] + share * sinc * sine]
        })
    }

    /// The share of a signal's power that also appears so far from it in frequency, as an alias.
    pub fn leakage(&self, offset: f64) -> f64 {
        let [cosine, sine] = self.mean(offset);
        cosine * cosine + sine * sine
    }

    /// [`mean`](Self::mean) at even, positive frequencies. By parts, it is a Fourier sum over the
    /// steps of the rate.
    pub(super) fn means(&self, plan: &mut FourierSums<'_>, first: f64, step: f64, out: Parts<'_>) {
        let steps = self.pieces().flat_map(|[start, end, share]| {
            let rate = share / (end - start);
            [(start, -rate), (end, rate)]
        });
        let [real, imaginary] = out;
        if self.pieces().nth(FEW_STEPS / 2).is_some() {
            plan.sums(steps, first, step, [real, imaginary]);
        } else {
            real.fill(0.0);
            imaginary.fill(0.0);
            for (time, weight) in steps {
                vectorised(
                    #[inline(always)]
                    || {
                        for (index, (x, y)) in real.iter_mut().zip(&mut *imaginary).enumerate() {
                            let [cosine, sine] =
                                cos_sin((first + f64::from(index as i32) * step) * time);
                            (*x, *y) = (*x + weight * cosine, *y + weight * sine);
                        }
                    },
                );
            }
        }
        for (index, (x, y)) in real.iter_mut().zip(imaginary).enumerate() {
            let factor = 1.0 / (TAU * (first + f64::from(index as i32) * step));
            (*x, *y) = (factor * *y, -factor * *x);
        }
    }

    /// Writes the share of the events that each of some even bins of phase expects.
    pub(super) fn fold(&self, frequency: f64, shares: &mut [f64]) {
        let (bins, mut everywhere) = (shares.len(), 0.0);
        shares.fill(0.0);
        for [start, end, share] in self.pieces() {
            let cycles = frequency * (end - start);
            let (whole, per_bin) = (libm::floor(cycles), share / (cycles * bins as f64));
            everywhere += whole * per_bin;
            let place = phase(frequency * start) * bins as f64;
            let (mut bin, mut rest) = (place as usize, (cycles - whole) * bins as f64);
            let mut room = (bin + 1) as f64 - place;
            while rest > 0.0 {
                shares[bin % bins] += per_bin * rest.min(room);
                (rest, room, bin) = (rest - room, 1.0, bin + 1);
            }
        }
        shares.iter_mut().for_each(|share| *share += everywhere);
    }
}

/// The part of a cycle, from 0 to 1.
#[inline(always)]
pub(super) fn phase(turns: f64) -> f64 {
    turns - nearest_whole(turns - 0.5)
}

/// One harmonic, after what the pattern accounts for.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Residual {
    /// The score statistic: chi-square with 2 degrees of freedom, and the term of Z² where the
    /// pattern has no power.
    pub power: f64,
    /// The cosine's and the sine's part in the rate, as shares of its mean.
    pub amplitude: [f64; 2],
}

impl Residual {
    /// From the events' Fourier `sum`, and the pattern's mean at the frequency and at twice it.
    /// Those two give the covariance of a phase's cosine and sine.
    #[inline(always)]
    pub fn new(sum: [f64; 2], events: f64, mean: [f64; 2], twice: [f64; 2]) -> Self {
        let [x, y] = [sum[0] / events - mean[0], sum[1] / events - mean[1]];
        let (xx, yy) = (
            0.5 + 0.5 * twice[0] - mean[0] * mean[0],
            0.5 - 0.5 * twice[0] - mean[1] * mean[1],
        );
        let xy = 0.5 * twice[1] - mean[0] * mean[1];
        let ridge = LEAST_VARIANCE * (1.0 - 4.0 * (xx * yy - xy * xy));
        let (xx, yy) = (xx + ridge, yy + ridge);
        let inverse = 1.0 / (xx * yy - xy * xy);
        let amplitude = [(yy * x - xy * y) * inverse, (xx * y - xy * x) * inverse];
        Self {
            power: events * (x * amplitude[0] + y * amplitude[1]),
            amplitude,
        }
    }
}
