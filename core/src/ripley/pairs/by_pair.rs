//! Few events: a histogram of the close pairs, for a catalog in each lane of a vector.

use super::{PHASE_BITS, Weights, tick_of};
use crate::Error;
use crate::numeric::scratch::{Scratch, words};
use crate::ripley::envelope::{ABREAST, Abreast};

const QUEUE_LEN: usize = 64;

/// A row for each lag from 0, and one for the pairs that are too far apart. With a power of two, a
/// mask stands in for a bounds check.
const fn histogram_len(lags: usize) -> usize {
    (lags + 2).next_power_of_two()
}

pub struct ByPair<'a> {
    window_cells: usize,
    lags: usize,
    /// Each event's tick in 32-bit parts, of which a vector holds twice as many.
    cells: &'a mut [Abreast],
    /// Less 2^31, as vectors compare only signed numbers.
    phases: &'a mut [Abreast],
    /// Pairs that wait for the histogram: their places in it, and their weights.
    places: &'a mut [Abreast],
    weights: &'a mut [Abreast],
    histogram: &'a mut [Abreast],
}

impl<'a> ByPair<'a> {
    pub const fn scratch_len(events: usize, lags: usize) -> usize {
        words::<Abreast>(2 * events + 2 * QUEUE_LEN + histogram_len(lags))
    }

    pub fn new(
        events: usize,
        window_cells: usize,
        lags: usize,
        scratch: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let (cells, phases) = (scratch.take(events)?, scratch.take(events)?);
        // A lane that is never loaded must hold a catalog too.
        cells.fill([0; ABREAST]);
        phases.fill([0; ABREAST]);
        Ok(Self {
            window_cells,
            lags,
            cells,
            phases,
            places: scratch.take(QUEUE_LEN)?,
            weights: scratch.take(QUEUE_LEN)?,
            histogram: scratch.take(histogram_len(lags))?,
        })
    }

    /// Puts sorted epochs into a lane.
    #[inline(always)]
    pub fn load(&mut self, lane: usize, epochs: &[f64]) {
        for ((cells, phases), &epoch) in self.cells.iter_mut().zip(&mut *self.phases).zip(epochs) {
            let tick = tick_of(epoch, self.window_cells);
            cells[lane] = (tick >> PHASE_BITS) as i32;
            phases[lane] = tick as i32 ^ i32::MIN;
        }
    }

    /// The counts of every lane, a row for each lag.
    #[inline(always)]
    pub fn count(&mut self, weights: Weights) -> &[Abreast] {
        let (too_far, window) = (self.lags as i32 + 1, self.window_cells as i32);
        let edge = -i32::from(weights == Weights::EdgeCorrected);
        self.histogram[..=self.lags].fill([0; ABREAST]);
        let mut queued = 0;
        for event in 0..self.cells.len() {
            let own = Ticks {
                cells: self.cells[event],
                phases: self.phases[event],
            };
            // A partner weighs one more after `doubled`, and one more after `midpoint`.
            let (doubled, midpoint) = (own.doubled(), own.midpoint(window));
            for (cells, phases) in self.cells[event + 1..]
                .iter()
                .zip(&self.phases[event + 1..])
            {
                let [mut lags, mut places, mut weights] = [[0; ABREAST]; 3];
                for lane in 0..ABREAST {
                    // The time since an earlier tick in cells, rounded up.
                    let since = |earlier: &Ticks| {
                        cells[lane] - earlier.cells[lane]
                            + i32::from(phases[lane] > earlier.phases[lane])
                    };
                    // Minus one if the time is positive. A boolean would leave the lanes.
                    let is_after = |earlier| -since(earlier) >> 31;
                    lags[lane] = since(&own).min(too_far);
                    places[lane] = lags[lane] * ABREAST as i32 + lane as i32;
                    weights[lane] = 2 - ((is_after(&doubled) + is_after(&midpoint)) & edge);
                }
                if lags == [too_far; ABREAST] {
                    break;
                }
                (self.places[queued], self.weights[queued]) = (places, weights);
                queued += 1;
                if queued == QUEUE_LEN {
                    drain(self.places, self.weights, self.histogram);
                    queued = 0;
                }
            }
        }
        drain(&self.places[..queued], self.weights, self.histogram);
        let mut totals = [0; ABREAST];
        for row in &mut self.histogram[..=self.lags] {
            for lane in 0..ABREAST {
                totals[lane] += row[lane];
            }
            *row = totals;
        }
        &self.histogram[1..=self.lags]
    }
}

#[inline(always)]
fn drain(places: &[Abreast], weights: &[Abreast], histogram: &mut [Abreast]) {
    let histogram = histogram.as_flattened_mut();
    let Some(mask) = histogram.len().checked_sub(1) else {
        return;
    };
    for (places, weights) in places.iter().zip(weights) {
        for (&place, &weight) in places.iter().zip(weights) {
            let held = &mut histogram[place as usize & mask];
            // The row of the pairs that are too far apart is never cleared.
            *held = held.wrapping_add(weight);
        }
    }
}

/// One tick of each lane.
#[derive(Clone, Copy)]
struct Ticks {
    cells: Abreast,
    phases: Abreast,
}

impl Ticks {
    #[inline(always)]
    fn doubled(mut self) -> Self {
        for (cell, phase) in self.cells.iter_mut().zip(&mut self.phases) {
            (*cell, *phase) = (2 * *cell + i32::from(*phase >= 0), (*phase << 1) ^ i32::MIN);
        }
        self
    }

    /// Half way to the end of a window of so many cells, rounded down.
    #[inline(always)]
    fn midpoint(mut self, window: i32) -> Self {
        for (cell, phase) in self.cells.iter_mut().zip(&mut self.phases) {
            let (sum, half) = (*cell + window, (*phase ^ i32::MIN) as u32 >> 1);
            (*cell, *phase) = (sum >> 1, ((sum << 31) | half as i32) ^ i32::MIN);
        }
        self
    }
}
