//! A periodogram over a range of frequencies, and the p-value of its highest peak.

use core::array::from_fn;
use core::f64::consts::PI;

use super::fourier::FourierSums;
use super::phases::{Continuum, NEIGHBOURS, Phases, Trial};
use super::statistic::Statistic;
use crate::Error;
use crate::error::{require, rules};
use crate::numeric::scratch::Scratch;
use crate::numeric::vector::vectorised;

/// The bounds on the frequencies of one FFT. Longer ones would leave the cache.
const BLOCK_LEN: [usize; 2] = [1 << 15, 1 << 18];

/// A grid of trial frequencies, in blocks that can be worked on in any order.
#[derive(Clone, Copy, Debug)]
pub struct Search<'a> {
    phases: Phases<'a>,
    statistic: Statistic,
    range: [f64; 2],
    step: f64,
    trials: u64,
    /// The frequencies of one FFT, of which `margin` at each end only serve the continuum.
    block_len: usize,
    margin: usize,
}

/// A part of a periodogram.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Block<'s> {
    /// Its first frequency.
    pub first: f64,
    /// The textbook statistic at each frequency.
    pub plain: &'s [f64],
    /// That after the pattern and the continuum. It only screens: [`Search::refine`] decides.
    pub corrected: &'s [f64],
}

impl<'a> Search<'a> {
    /// From the lower to the higher frequency of the `range`.
    pub fn new(phases: Phases<'a>, range: [f64; 2], statistic: Statistic) -> Result<Self, Error> {
        statistic.check()?;
        range.iter().try_for_each(|&end| phases.check(end))?;
        require(range[0] < range[1], rules::FREQUENCY_RANGE)?;
        let oversampling = 2 * statistic.harmonics().max(2);
        let steps = libm::ceil((range[1] - range[0]) * phases.pattern.span() * oversampling as f64);
        let step = 1.0 / (phases.pattern.span() * oversampling as f64);
        let reach = libm::ceil(phases.band(range[1]) / step) as usize;
        let margin = reach.min(oversampling * NEIGHBOURS / 2);
        let wanted = (steps as usize).saturating_add(2 * margin);
        let longest =
            (2 * phases.events() as usize).clamp(BLOCK_LEN[0].max(8 * margin), BLOCK_LEN[1]);
        let block_len = wanted.clamp(16, longest).next_power_of_two();
        Ok(Self {
            phases,
            statistic,
            range,
            step,
            trials: steps as u64,
            block_len,
            margin,
        })
    }

    /// The number of trial frequencies.
    pub const fn trials(&self) -> u64 {
        self.trials
    }

    /// The distance between two of them.
    pub const fn step(&self) -> f64 {
        self.step
    }

    const fn per_block(&self) -> u64 {
        (self.block_len - 2 * self.margin) as u64
    }

    /// The number of blocks.
    pub const fn blocks(&self) -> u64 {
        self.trials.div_ceil(self.per_block())
    }

    /// The scratch length of [`block`](Self::block), which is at most 5 million.
    pub const fn scratch_len(&self) -> usize {
        FourierSums::scratch_len(self.block_len) + 10 * self.block_len
    }

    /// Computes one block. Beyond the last it is empty.
    pub fn block<'s>(&self, index: u64, scratch: &'s mut [f64]) -> Result<Block<'s>, Error> {
        let done = index.saturating_mul(self.per_block()).min(self.trials);
        let count = (self.trials - done).min(self.per_block()) as usize;
        let first = self.range[0] + done as f64 * self.step;
        let before = ((first / self.step - 0.5) as usize).min(self.margin);
        let (len, lowest) = (
            before + count + self.margin,
            first - before as f64 * self.step,
        );

        let mut scratch = Scratch::new(scratch, self.scratch_len())?;
        let mut plan = FourierSums::new(
            self.block_len,
            scratch.take(FourierSums::scratch_len(self.block_len))?,
        )?;
        let buffers: &mut [f64] = scratch.take(6 * len)?;
        let zeros: &mut [f64] = scratch.take(4 * count)?;
        zeros.fill(0.0);
        let (of_plain, of_corrected) = zeros.split_at_mut(2 * count);
        let ((plain, plain_sum), (corrected, corrected_sum)) = (
            of_plain.split_at_mut(count),
            of_corrected.split_at_mut(count),
        );
        for harmonic in 1..=self.statistic.harmonics() {
            let (order, penalty) = (harmonic as f64, self.statistic.penalty(harmonic));
            let mut parts = buffers.chunks_exact_mut(len);
            let parts = from_fn(|_| from_fn(|_| parts.next().unwrap_or_default()));
            self.phases
                .powers(&mut plan, order * lowest, order * self.step, parts);
            let (terms, rest) = buffers.split_at_mut(len);
            let (powers, rest) = rest.split_at_mut(len);
            let (sums, rest) = rest.split_at_mut(len + 1);
            let (around, counts) = rest[..2 * count].split_at_mut(count);
            sums[0] = 0.0;
            for (index, power) in powers.iter().enumerate() {
                sums[index + 1] = sums[index] + power;
            }
            // A peak is one independent frequency wide on each side, and is not its own neighbour.
            let per_independent = 1.0 / (order * self.step * self.phases.pattern.span());
            let (own, per_frequency) =
                ((per_independent - 0.5) as usize, 1.0 / (order * self.step));
            for (index, (around, terms)) in around.iter_mut().zip(&mut *counts).enumerate() {
                let reach =
                    (self.phases.band(first + index as f64 * self.step) * per_frequency) as usize;
                let within = |reach: usize| {
                    let (from, to) = (
                        (before + index).saturating_sub(reach),
                        (before + index + reach + 1).min(len),
                    );
                    (sums[to] - sums[from], to - from)
                };
                let (wide, narrow) = (within(reach.max(own + 1)), within(own));
                (*around, *terms) = (wide.0 - narrow.0, (wide.1 - narrow.1).max(1) as f64);
            }
            let counted = ((self.phases.nyquist / order - first) / self.step + 1.0) as usize;
            powers[before + counted.min(count)..].fill(0.0);
            vectorised(
                #[inline(always)]
                || {
                    for ((best, sum), term) in
                        plain.iter_mut().zip(&mut *plain_sum).zip(&terms[before..])
                    {
                        *sum += term;
                        *best = best.max(*sum - penalty);
                    }
                    let inputs = powers[before..].iter().zip(around.iter().zip(&*counts));
                    for ((best, sum), (&power, (&around, &terms))) in
                        corrected.iter_mut().zip(&mut *corrected_sum).zip(inputs)
                    {
                        let neighbours = (terms / per_independent).clamp(1.0, NEIGHBOURS as f64);
                        *sum += Continuum::new(around, terms, neighbours).correct(power, harmonic);
                        *best = best.max(*sum - penalty);
                    }
                },
            );
        }
        Ok(Block {
            first,
            plain,
            corrected,
        })
    }

    /// Climbs from a frequency of the grid to the top of its peak, and tests that. The scratch
    /// length is [`Phases::SCRATCH_LEN`].
    pub fn refine(&self, near: f64, scratch: &mut [f64]) -> Result<Trial, Error> {
        let inside = |frequency: f64| frequency.max(self.range[0]).min(self.range[1]);
        let at = |frequency| {
            (
                inside(frequency),
                self.phases.score(inside(frequency), self.statistic),
            )
        };
        let mut best = at(near);
        for reach in [0.5, 0.1].map(|share| share * self.step) {
            let (low, high) = (at(best.0 - reach), at(best.0 + reach));
            let bend = 2.0 * best.1 - low.1 - high.1;
            let shift = if bend > 0.0 {
                0.5 * (high.1 - low.1) / bend
            } else {
                0.0
            };
            for other in [low, high, at(best.0 + reach * shift.clamp(-3.0, 3.0))] {
                if other.1 > best.1 {
                    best = other;
                }
            }
        }
        self.phases.test(best.0, self.statistic, scratch)
    }

    /// The chance that the corrected statistic reaches this value anywhere in the range, by the
    /// number of peaks expected above it.
    pub fn p_global(&self, corrected: f64) -> f64 {
        // Rice's formula counts upcrossings, which grow rare again far below the typical value.
        let value = corrected.max(2.0 * self.statistic.least_harmonics() as f64);
        let bandwidth = (self.range[1] - self.range[0]) * libm::sqrt(4.0 * PI) * self.phases.spread;
        let (single, peaks) = (
            self.statistic.p(corrected),
            self.statistic.upcrossings(value, bandwidth),
        );
        single - (1.0 - single) * libm::expm1(-peaks)
    }

    /// The corrected statistic whose global p-value is `p`.
    pub fn threshold(&self, p: f64) -> f64 {
        crate::numeric::root::rising([0.0, 2000.0], |value| self.p_global(value) <= p)
    }
}
