//! The widths, and the counts of pairs on the circle at each.
//!
//! Short widths have few pairs, and each is visited. At long widths the circle is cut into cells,
//! and two events are a pair when their cells are at most three apart. That is a width of 3.5
//! cells on average, and doubling it merges the cells in twos. So all widths together take time
//! proportional to the number of events.

use crate::numeric::scratch::{Scratch, words};
use crate::ripley::pairs::{self, Weights};
use crate::{Error, Events};

/// Below the last of these, the rounding of a simulated time would show.
pub const MOST_WIDTHS: usize = 42;

/// The cells at the longest width.
const FEWEST_CELLS: u64 = 16;

/// Cells are merged into so many at a time.
const MERGED: usize = FEWEST_CELLS as usize / 2;

/// The most cells between the two events of a pair.
const REACH: usize = 3;

/// At the shortest width, at most one steady catalog in this many has a pair.
const RARITY: f64 = 500.0;

/// The events whose close partners are sought together.
const LISTED: usize = if usize::BITS > 32 { 256 } else { 1 };

/// Widths that double, the shortest first.
#[derive(Clone, Copy, Debug)]
pub struct Ladder {
    len: usize,
    /// How many widths, from the shortest, use the exact separations.
    exact: usize,
}

impl Ladder {
    pub const fn new(events: usize) -> Self {
        let all_pairs = events as f64 * (events as f64 - 1.0) / 2.0;
        let (mut len, mut in_cells) = (0, 0);
        while len < MOST_WIDTHS {
            let cells = FEWEST_CELLS << len;
            len += 1;
            if cells / 4 <= events as u64 {
                in_cells = len;
            }
            if RARITY * all_pairs * (2 * REACH + 1) as f64 <= cells as f64 {
                break;
            }
        }
        Self {
            len,
            exact: len - in_cells,
        }
    }

    pub const fn len(self) -> usize {
        self.len
    }

    /// A width, as a share of the window.
    pub const fn share(self, index: usize) -> f64 {
        (REACH as f64 + 0.5) / self.cells(index) as f64
    }

    const fn cells(self, index: usize) -> u64 {
        FEWEST_CELLS << (self.len - 1 - index)
    }

    /// The cells at the shortest width that uses them.
    const fn most_cells(self) -> usize {
        if self.exact == self.len {
            return 0;
        }
        self.cells(self.exact) as usize
    }

    /// The count at one width, in one pass however closely the events cluster.
    pub fn count(self, events: Events, index: usize) -> i64 {
        if index < self.exact {
            return on_circle(events, self.share(index) * events.duration());
        }
        let (times, cells) = (events.times(), self.cells(index) as i64);
        // Past the last event, the first ones come round again.
        let cell = |event: usize| {
            let (event, turn) = match event.checked_sub(times.len()) {
                Some(again) => (again, cells),
                None => (event, 0),
            };
            ((times[event] / events.duration() * cells as f64) as i64).min(cells - 1) + turn
        };
        let (mut beyond, mut count) = (0, 0);
        for event in 0..times.len() {
            let last = cell(event) + REACH as i64;
            while cell(beyond) <= last {
                beyond += 1;
            }
            count += (beyond - event - 1) as i64;
        }
        count
    }
}

/// The pairs at most `width` apart on the circle, for a width below half of it.
pub fn on_circle(events: Events, width: f64) -> i64 {
    let (times, duration) = (events.times(), events.duration());
    pairs::within(times, duration, width, Weights::Plain) / 2 + across_ends(times, duration, width)
}

#[inline(always)]
fn across_ends(times: &[f64], duration: f64, width: f64) -> i64 {
    let partners = |late: &f64| times.partition_point(|early| duration - late + early <= width);
    let counts = times.iter().rev().map(partners);
    counts.take_while(|&count| count > 0).sum::<usize>() as i64
}

/// Counts a simulated catalog at all widths at once.
pub struct Counter<'a> {
    ladder: Ladder,
    /// The events in each cell, and after those the first cells again.
    cells: &'a mut [u32],
}

impl<'a> Counter<'a> {
    pub const fn scratch_len(ladder: Ladder) -> usize {
        words::<u32>(ladder.most_cells().saturating_add(REACH))
    }

    pub fn new(ladder: Ladder, scratch: &mut Scratch<'a>) -> Result<Self, Error> {
        let cells = scratch.take(ladder.most_cells().saturating_add(REACH))?;
        Ok(Self { ladder, cells })
    }

    /// For sorted epochs from 0 to 1. Counts past the ladder's length are zero.
    #[inline(always)]
    pub fn count(&mut self, epochs: &[f64]) -> [i64; MOST_WIDTHS] {
        let mut counts = [0; MOST_WIDTHS];
        let (exact, in_cells) = counts[..self.ladder.len].split_at_mut(self.ladder.exact);
        self.count_exactly(epochs, exact);
        self.count_in_cells(epochs, in_cells);
        counts
    }

    #[inline(always)]
    fn count_exactly(&self, epochs: &[f64], counts: &mut [i64]) {
        let Some(longest) = counts.len().checked_sub(1) else {
            return;
        };
        let limit = self.ladder.share(longest);
        // How many partners an event has is a toss-up, so no branch asks. Those of some events
        // whose latest partner was close enough stay in a list, to try the next.
        let mut open = [(0, 0); LISTED];
        for first in (0..epochs.len()).step_by(LISTED) {
            let rest = &epochs[first..];
            let mut len = rest.len().min(LISTED);
            for (event, slot) in open.iter_mut().enumerate() {
                slot.0 = event;
            }
            let mut ahead = 0;
            while len > 0 {
                let mut kept = 0;
                ahead += 1;
                for index in 0..len {
                    let event = open[index % LISTED].0;
                    let late = rest.get(event + ahead).unwrap_or(&f64::INFINITY);
                    let separation = late - rest[event];
                    // Halving a float lowers its exponent field by one.
                    let halvings = limit.to_bits().wrapping_sub(separation.to_bits()) >> 52;
                    open[kept % LISTED] = (event, halvings as usize);
                    kept += usize::from(separation <= limit);
                }
                len = kept;
                for &(_, halvings) in &open[..len] {
                    counts[longest.saturating_sub(halvings)] += 1;
                }
            }
        }
        let mut shorter = 0;
        for count in counts.iter_mut() {
            shorter += *count;
            *count = shorter;
        }
        for (index, count) in counts.iter_mut().enumerate().rev() {
            match across_ends(epochs, 1.0, self.ladder.share(index)) {
                0 => break,
                across => *count += across,
            }
        }
    }

    #[inline(always)]
    fn count_in_cells(&mut self, epochs: &[f64], counts: &mut [i64]) {
        let mut len = self.ladder.most_cells();
        if len == 0 {
            return;
        }
        let cells = &mut *self.cells;
        cells.fill(0);
        for epoch in epochs {
            cells[((epoch * len as f64) as i64 as usize).min(len - 1)] += 1;
        }
        for count in counts {
            cells.copy_within(..REACH, len);
            // Twice the pairs, and each event once with itself.
            let mut doubled = 0;
            let from = |start: usize| &cells[start..start + len];
            let ahead = from(1).iter().zip(from(2)).zip(from(REACH));
            for (&held, ((first, second), third)) in from(0).iter().zip(ahead) {
                doubled += u64::from(held) * u64::from(held + 2 * (first + second + third));
            }
            *count = (doubled as i64 - epochs.len() as i64) / 2;
            len /= 2;
            // Through a copy, which shows the compiler that it may use vectors.
            for first in (0..len).step_by(MERGED) {
                let (twos, mut merged) = (&cells[2 * first..][..2 * MERGED], [0; MERGED]);
                for (sum, two) in merged.iter_mut().zip(twos.as_chunks::<2>().0) {
                    *sum = two[0] + two[1];
                }
                cells[first..first + MERGED].copy_from_slice(&merged);
            }
        }
    }
}
