//! Counts the ordered pairs of events that lie within a lag of each other.
//!
//! For an earlier event `a` and a later `b`, `d` apart in a window `T`, both orders
//! together weigh `2 + [d > a] + [d > T - b]` under Carlin et al.'s equations 2 and 3.
//! A pair exactly one lag apart is within it.

mod by_pair;
mod by_phase;
mod staircase;
#[cfg(test)]
mod tests;

use core::ops::Range;

use super::envelope::{ABREAST, Recorder};
use crate::numeric::scratch::Scratch;
use crate::numeric::vector::vectorised;
use crate::simulate::epochs::uniform_epochs;
use crate::{Error, Events};
use by_pair::ByPair;
use by_phase::ByPhase;
use staircase::staircase;

/// The most even lags.
pub const MOST_LAGS: usize = 1000;

/// Keeps every weighted count within an `i64`.
const MOST_EVENTS: usize = 1_000_000_000;

/// Simulated times are whole ticks: the cell in the high bits, the phase within it in these.
const PHASE_BITS: u32 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weights {
    Plain,
    EdgeCorrected,
}

/// Refuses events whose pairs say nothing.
pub fn check(events: Events) -> Result<(), Error> {
    events.require(2)?;
    if events.len() > MOST_EVENTS {
        return Err(Error::TooManyEvents { limit: MOST_EVENTS });
    }
    if events.times().first() == events.times().last() {
        return Err(Error::AllTimesEqual);
    }
    Ok(())
}

/// The end of the cell with this index, when `cells` of them fill `span`.
pub fn even_lag(span: f64, cells: usize, index: usize) -> f64 {
    // Multiplying first keeps round lags round, which matters for rounded times.
    let product = span * (index + 1) as f64;
    match index + 1 {
        end if end == cells => span,
        _ if product.is_finite() => product / cells as f64,
        end => span / cells as f64 * end as f64,
    }
}

/// The count at any one lag, in a time proportional to the number of sorted times.
pub fn within(times: &[f64], duration: f64, lag: f64, weights: Weights) -> i64 {
    let is_close = |early: f64, late: f64| late - early <= lag;
    // Each event passes with itself, and with all before it.
    let events = times.len() as i64;
    let mut count = 2 * staircase(times, times, is_close) - events * (events + 1);
    if weights == Weights::EdgeCorrected {
        let first = &times[..times.partition_point(|&time| time < lag)];
        count += staircase(first, times, is_close)
            - staircase(first, times, |early, late| late - early <= early);

        let last = &times[times.partition_point(|&time| duration - time >= lag)..];
        let is_far = |&time: &f64| last.first().is_none_or(|&late| !is_close(time, late));
        let near = &times[times.partition_point(is_far)..];
        count += staircase(near, last, is_close)
            - staircase(near, last, |early, late| late - early <= duration - late);
    }
    count
}

/// Simulated catalogs, counted at lags of 1, 2, ... cells, where cells fill the window.
pub struct EvenPairs<'a> {
    cells: usize,
    kernel: Kernel<'a>,
}

enum Kernel<'a> {
    ByPair(ByPair<'a>),
    ByPhase(ByPhase<'a>),
}

/// Visiting pairs is the cheaper way up to about three events in four cells.
const fn is_sparse(events: usize, cells: usize) -> bool {
    events <= cells - cells / 4
}

impl<'a> EvenPairs<'a> {
    pub const fn scratch_len(events: usize, cells: usize, lags: usize) -> usize {
        if events > MOST_EVENTS || lags > MOST_LAGS {
            // Refused before any scratch is used.
            0
        } else if is_sparse(events, cells) {
            ByPair::scratch_len(events, lags)
        } else {
            ByPhase::scratch_len(events, cells, lags)
        }
    }

    pub fn new(
        events: usize,
        cells: usize,
        lags: usize,
        scratch: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let kernel = if is_sparse(events, cells) {
            Kernel::ByPair(ByPair::new(events, cells, lags, scratch)?)
        } else {
            Kernel::ByPhase(ByPhase::new(events, cells, lags, scratch)?)
        };
        Ok(Self { cells, kernel })
    }

    /// Records the counts of each replicate. `epochs` is room for one catalog.
    pub fn simulate(
        &mut self,
        seed: u64,
        replicates: Range<u64>,
        weights: Weights,
        epochs: &mut [f64],
        recorder: &mut Recorder<'_>,
    ) {
        let window = window(self.cells) as f64;
        match &mut self.kernel {
            Kernel::ByPair(kernel) => vectorised(
                #[inline(always)]
                || {
                    for first in replicates.clone().step_by(ABREAST) {
                        let used = (replicates.end - first).min(ABREAST as u64) as usize;
                        for lane in 0..used {
                            uniform_epochs(seed, first + lane as u64, window, epochs);
                            kernel.load(lane, epochs);
                        }
                        recorder.add_abreast(kernel.count(weights), used);
                    }
                },
            ),
            Kernel::ByPhase(kernel) => vectorised(
                #[inline(always)]
                || {
                    for replicate in replicates {
                        uniform_epochs(seed, replicate, window, epochs);
                        recorder.add(kernel.count(epochs, weights));
                    }
                },
            ),
        }
    }
}

/// The length of a window of so many cells in ticks, the unit of simulated epochs.
#[inline(always)]
fn window(cells: usize) -> i64 {
    (cells as i64) << PHASE_BITS
}

/// The nearest tick inside the window.
#[inline(always)]
fn tick_of(epoch: f64, cells: usize) -> i64 {
    // Adding this rounds to a whole number in the low bits; a cast would not vectorise.
    const ROUNDER: f64 = (1u64 << 52) as f64;
    (((epoch + ROUNDER).to_bits() - ROUNDER.to_bits()) as i64).min(window(cells) - 1)
}
