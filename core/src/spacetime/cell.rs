//! The exact search of one cell, in whole numbers.
//!
//! At a time that K events precede, each of those weighs n - K and each other event -K.
//! Then n C - S K is the weight of the quadrant.

use core::cmp::Reverse;

use super::grid::Grid;
use super::ranks::View;

/// A corner, as the numbers of events at or below it on each axis.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    /// |n C - S K|.
    pub scaled: u64,
    pub x: usize,
    pub y: usize,
    pub time: usize,
}

impl Corner {
    /// The corner that takes every event.
    pub const fn whole(events: usize) -> Self {
        Self {
            scaled: 0,
            x: events,
            y: events,
            time: events,
        }
    }

    fn merit(&self) -> impl Ord {
        (self.scaled, Reverse((self.time, self.x, self.y)))
    }
}

/// The best corner so far among those that reach a floor.
pub struct Record {
    pub floor: u64,
    pub corner: Option<Corner>,
}

impl Record {
    fn offer(&mut self, corner: Corner) {
        if corner.scaled >= self.floor
            && self.corner.is_none_or(|best| corner.merit() > best.merit())
        {
            self.floor = corner.scaled;
            self.corner = Some(corner);
        }
    }
}

/// A cell's least ranks, and the counts below them.
#[derive(Clone, Copy)]
pub struct Cell {
    pub x: usize,
    pub y: usize,
    pub time: usize,
    /// The ranks in its row.
    pub height: usize,
    /// S.
    pub inside: i64,
    /// C.
    pub early: i64,
}

impl Cell {
    /// Offers `record` the cell's best corners.
    #[inline(never)]
    pub fn search(&self, view: &View<'_>, grid: &mut Grid<'_>, record: &mut Record) {
        let shape = grid.shape;
        let events = shape.events as i64;
        let rows = self.y..self.y + self.height;
        let row = &grid.by_y[rows.clone()];
        let sums = &mut grid.sums[..row.len()];
        let mut early = self.early;
        for time in shape.span(self.time, shape.slab) {
            let event = grid.by_time[time];
            early += i64::from(event.x < self.x as f32 && event.y < self.y as f32);
            if !view.time_ends_ties(time) {
                continue;
            }
            let taken = time as i64 + 1;
            let weight = |rank: i64| events * i64::from(rank < taken) - taken;
            let mut sum = 0;
            for (slot, event) in sums.iter_mut().zip(row) {
                sum += weight(event.time as i64) * i64::from(event.x < self.x as f32);
                *slot = sum;
            }
            let Some(mut extremes) = self.extremes(view, sums) else {
                return;
            };
            let mut is_stale = false;
            let mut below = events * early - taken * self.inside;
            for x in shape.span(self.x, shape.column) {
                let point = view.at_x(x);
                let weight = weight(point.time as i64);
                below += weight * i64::from(point.y < self.y);
                if rows.contains(&point.y) {
                    for sum in &mut sums[point.y - self.y..] {
                        *sum += weight;
                    }
                    is_stale = true;
                }
                if view.x_ends_ties(x) {
                    if core::mem::take(&mut is_stale) {
                        extremes = self.extremes(view, sums).unwrap_or(extremes);
                    }
                    for (sum, y) in extremes {
                        record.offer(Corner {
                            scaled: (below + sum).unsigned_abs(),
                            x: x + 1,
                            y: y + 1,
                            time: time + 1,
                        });
                    }
                }
            }
        }
    }

    /// The least and the greatest sum at which ties allow a corner, each with its first y.
    fn extremes(&self, view: &View<'_>, sums: &[i64]) -> Option<[(i64, usize); 2]> {
        let sums = sums.iter().copied().zip(self.y..);
        let mut allowed = sums.filter(|&(_, y)| view.y_ends_ties(y));
        let first = allowed.next()?;
        Some(allowed.fold([first; 2], |[least, greatest], next| {
            [
                if next.0 < least.0 { next } else { least },
                if next.0 > greatest.0 { next } else { greatest },
            ]
        }))
    }
}
