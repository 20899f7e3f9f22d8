//! Many events: every lag of an event in one vector addition.
//!
//! The events up to `k` cells after one in cell `q` are those of the cells before `q + k`,
//! and those of cell `q + k` whose phase within it is no greater. Visited in order of
//! phase, the latter are simply the ones seen so far.

use core::mem::take;

use super::{PHASE_BITS, Weights, tick_of, window};
use crate::Error;
use crate::numeric::scratch::{Scratch, words};

/// Rows are padded to whole vectors of this many counts.
const VECTOR: usize = 16;

pub struct ByPhase<'a> {
    cells: usize,
    row_len: usize,
    ticks: &'a mut [i64],
    /// For each lag: the result, and the partners of the events in the cells so far.
    counts: &'a mut [i64],
    sums: &'a mut [i64],
    /// The phase, then the inverted cell, so that of equal phases the later event comes first.
    order: &'a mut [u64],
    buckets: &'a mut [u32],
    /// The number of events before each cell, continued for a row beyond the window.
    before: &'a mut [u32],
    /// The events seen so far in each cell, continued likewise.
    seen: &'a mut [u32],
    /// For each cell and lag, the partners of its events in the cell that far on.
    partial: &'a mut [u32],
}

impl<'a> ByPhase<'a> {
    pub const fn scratch_len(events: usize, cells: usize, lags: usize) -> usize {
        let row_len = lags.next_multiple_of(VECTOR);
        2 * (events + lags)
            + words::<u32>(events)
            + 2 * words::<u32>(cells + row_len + 1)
            + words::<u32>(cells * row_len + VECTOR)
    }

    pub fn new(
        events: usize,
        cells: usize,
        lags: usize,
        scratch: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let row_len = lags.next_multiple_of(VECTOR);
        Ok(Self {
            cells,
            row_len,
            ticks: scratch.take(events)?,
            counts: scratch.take(lags)?,
            sums: scratch.take(lags)?,
            order: scratch.take(events)?,
            buckets: scratch.take(events)?,
            before: scratch.take(cells + row_len + 1)?,
            seen: scratch.take(cells + row_len + 1)?,
            partial: scratch.take_aligned(cells * row_len)?,
        })
    }

    /// The count at each lag, for sorted epochs.
    #[inline(always)]
    pub fn count(&mut self, epochs: &[f64], weights: Weights) -> &[i64] {
        let (ticks, counts) = (take(&mut self.ticks), take(&mut self.counts));
        for (tick, &epoch) in ticks.iter_mut().zip(epochs) {
            *tick = tick_of(epoch, self.cells);
        }
        self.count_ticks(ticks, weights, counts);
        (self.ticks, self.counts) = (ticks, counts);
        self.counts
    }

    #[inline(always)]
    fn count_ticks(&mut self, ticks: &[i64], weights: Weights, counts: &mut [i64]) {
        let (mut cursor, mut fullest) = (0, 1);
        for (cell, before) in (0i64..).zip(self.before.iter_mut()) {
            let previous = cursor;
            advance(&mut cursor, ticks, |tick| tick >> PHASE_BITS < cell);
            *before = cursor as u32;
            fullest = fullest.max(cursor - previous);
        }
        // The sums below count each event's partners from the first event on.
        let events = ticks.len() as i64;
        counts.fill(-events * (events + 1));
        if weights == Weights::EdgeCorrected {
            self.subtract_uncorrected(ticks, counts);
        }
        self.sort_by_phase(ticks);
        self.seen.fill(0);
        // A pass is short enough that no partial count overflows.
        let pass_len = u32::MAX as usize / fullest;
        for first in (0..ticks.len()).step_by(pass_len) {
            self.partial.fill(0);
            for &key in self.order[first..].iter().take(pass_len) {
                let cell = !key as u32 as usize;
                let row = &mut self.partial[cell * self.row_len..][..self.row_len];
                let seen = &self.seen[cell + 1..][..self.row_len];
                let seen = seen.as_chunks::<VECTOR>().0;
                for (sums, seen) in row.as_chunks_mut::<VECTOR>().0.iter_mut().zip(seen) {
                    *sums = core::array::from_fn(|lane| sums[lane].wrapping_add(seen[lane]));
                }
                self.seen[cell] += 1;
            }
            self.add_rows(first == 0, weights, counts);
        }
    }

    /// Adds the partial counts, and with `whole_cells` the partners in the cells before.
    #[inline(always)]
    fn add_rows(&mut self, whole_cells: bool, weights: Weights, counts: &mut [i64]) {
        let edge = i64::from(weights == Weights::EdgeCorrected);
        self.sums.fill(0);
        for (cell, row) in self.partial.chunks_exact(self.row_len).enumerate() {
            // Partners weigh one more for the events within a lag of the start, and for those
            // within two of the end. A running sum gives both.
            let (to_end, index) = (self.cells - cell, (self.cells - cell - 1) / 2);
            if let Some(count) = counts.get_mut(index).filter(|_| to_end % 2 == 0) {
                *count = count.wrapping_sub(edge * self.sums[index]);
            }
            let held = (self.before[cell + 1] - self.before[cell]) * u32::from(whole_cells);
            let partners = row.iter().zip(&self.before[cell + 1..]);
            for (sum, (&partial, &before)) in self.sums.iter_mut().zip(partners) {
                *sum += (u64::from(held) * u64::from(before) + u64::from(partial)) as i64;
            }
            if let Some(count) = counts.get_mut(cell) {
                *count = count.wrapping_add(edge * self.sums[cell]);
            }
        }
        for (count, sum) in counts.iter_mut().zip(&*self.sums) {
            *count = count.wrapping_add((2 + edge) * sum);
        }
    }

    /// An event at `t` has extra weight only with partners after `2t`, and after the
    /// midpoint of `t` and the window's end. This takes off the earlier ones.
    #[inline(always)]
    fn subtract_uncorrected(&self, ticks: &[i64], counts: &mut [i64]) {
        let window = window(self.cells);
        let first_of = |cell: usize| self.before[cell] as usize;
        let (mut cursor, mut sum) = (0, 0);
        for (cell, count) in counts.iter_mut().enumerate() {
            for &tick in &ticks[first_of(cell)..first_of(cell + 1)] {
                advance(&mut cursor, ticks, |later| later <= 2 * tick);
                sum += cursor as i64;
            }
            *count -= sum;
        }
        let (mut counted_from, mut sum) = (self.cells, 0);
        for (index, count) in counts.iter_mut().enumerate() {
            let cell = self.cells.saturating_sub(2 * (index + 1));
            let mut cursor = first_of((cell + self.cells) / 2);
            for &tick in &ticks[first_of(cell)..first_of(counted_from)] {
                advance(&mut cursor, ticks, |later| 2 * later <= window + tick);
                sum += cursor as i64;
            }
            counted_from = cell;
            *count -= sum;
        }
    }

    /// A bucket sort, which takes linear time because simulated phases are uniform.
    #[inline(always)]
    fn sort_by_phase(&mut self, ticks: &[i64]) {
        let events = ticks.len() as u64;
        let bucket_of = |tick: i64| ((u64::from(tick as u32) * events) >> PHASE_BITS) as usize;
        self.buckets.fill(0);
        for &tick in ticks {
            self.buckets[bucket_of(tick)] += 1;
        }
        let mut start = 0;
        for bucket in self.buckets.iter_mut() {
            (*bucket, start) = (start, start + *bucket);
        }
        for &tick in ticks {
            let next = &mut self.buckets[bucket_of(tick)];
            let cell = (tick >> PHASE_BITS) as u32;
            self.order[*next as usize] = ((tick as u64) << PHASE_BITS) | u64::from(!cell);
            *next += 1;
        }
        // A bubble pass each way, without branches, leaves the insertion sort little to mispredict.
        let mut carried = self.order[0];
        for index in 1..self.order.len() {
            let key = self.order[index];
            self.order[index - 1] = carried.min(key);
            carried = carried.max(key);
        }
        for index in (0..self.order.len() - 1).rev() {
            let key = self.order[index];
            self.order[index + 1] = carried.max(key);
            carried = carried.min(key);
        }
        self.order[0] = carried;
        for index in 1..self.order.len() {
            let key = self.order[index];
            let mut place = index;
            while place > 0 && self.order[place - 1] > key {
                self.order[place] = self.order[place - 1];
                place -= 1;
            }
            self.order[place] = key;
        }
    }
}

/// Moves `cursor` past the items that `passes`, which are a prefix of `items`.
#[inline(always)]
fn advance(cursor: &mut usize, items: &[i64], passes: impl Fn(i64) -> bool) {
    // Steps are short and random, so counting four at once saves a mispredicted branch.
    while let Some(next) = items[*cursor..].first_chunk::<4>() {
        let passed: usize = next.iter().map(|&item| usize::from(passes(item))).sum();
        *cursor += passed;
        if passed < next.len() {
            return;
        }
    }
    while items.get(*cursor).is_some_and(|&item| passes(item)) {
        *cursor += 1;
    }
}
