//! The cells into which the ranks are cut, and the arrays that a search works in.
//!
//! A column is a range of x, a row a range of y and a slab a range of time. A band is as
//! many neighbouring columns as a vector has lanes. Columns and rows are cut back to the first
//! and last rank at which ties allow a corner, which keeps the bounds tight where places coincide.

use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::lanes::{LANES, Lanes, Vector};
use super::ranks::View;
use crate::Error;
use crate::numeric::scratch::{Scratch, words};

/// Added to a bound where ties allow no corner.
pub const BARRED: f32 = f32::NEG_INFINITY;

#[inline(always)]
pub fn bar_unless(allowed: bool) -> f32 {
    if allowed { 0.0 } else { BARRED }
}

/// The sizes of the cells, in ranks.
#[derive(Clone, Copy)]
pub struct Shape {
    pub events: usize,
    pub column: usize,
    /// The least height of a row.
    pub row: usize,
    pub slab: usize,
}

impl Shape {
    /// The statistic and a cell's slack both grow as the root of the number of events.
    const fn new(events: usize) -> Self {
        let root = events.isqrt();
        let bands = root / 8 + 1;
        Self {
            events,
            column: events.div_ceil(bands * LANES),
            row: root / 2 + 1,
            slab: root / 4 + 1,
        }
    }

    const fn tallest_row(&self) -> usize {
        8 * self.row
    }

    /// The height of the next row in the band from `x`, after one whose bounds fell short of the
    /// level by `room`. Any height gives the same result, but a tall row saves work where it passes.
    #[inline(always)]
    pub fn next_height(&self, last: usize, x: usize, room: f32) -> usize {
        // A rank more adds about a quarter of the band's reach to a bound. Half of the room
        // is spent so, after a reserve for the departure's own drift.
        let reach = (x + self.column * LANES) as f32 / self.events as f32;
        let growth = 2.0 * (room - 0.15 * self.row as f32) / reach;
        ((last as f32 + growth) as usize).clamp(self.row, self.tallest_row())
    }

    const fn slabs(&self) -> usize {
        self.events.div_ceil(self.slab)
    }

    /// At most `width` ranks from `start`.
    #[inline(always)]
    pub fn span(&self, start: usize, width: usize) -> Range<usize> {
        start..(start + width).min(self.events)
    }
}

/// An event, in the order of y.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct InRow {
    pub x: f32,
    pub time: f32,
    pub slab: u32,
    pub bar: f32,
}

/// An event, in the order of time.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct InSlab {
    pub x: f32,
    pub y: f32,
    pub bar: f32,
}

/// One event of each column of a band.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct InColumns {
    pub y: Lanes,
    pub time: Lanes,
    pub bar: Lanes,
}

/// Counts of events at the lower left and upper right corners of a band's cells in one row.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Counts {
    pub inner: Lanes,
    pub outer: Lanes,
}

pub struct Grid<'a> {
    pub shape: Shape,
    pub by_y: &'a mut [InRow],
    pub by_time: &'a mut [InSlab],
    /// The events of the band at hand.
    pub band: &'a mut [InColumns],
    /// The counts of each slab alone, for the band and row at hand.
    pub slabs: &'a mut [Counts],
    /// The share of the events that precede each slab, and a last 1.
    pub shares: &'a [f32],
    /// Running sums along a row, for the exact search.
    pub sums: &'a mut [i64],
}

impl<'a> Grid<'a> {
    pub const fn scratch_len(events: usize) -> usize {
        let shape = Shape::new(events);
        words::<Lanes>(1)
            + words::<InColumns>(shape.column)
            + words::<Counts>(shape.slabs())
            + words::<f32>(shape.slabs() + 1)
            + words::<InRow>(events)
            + words::<InSlab>(events)
            + words::<i64>(shape.tallest_row())
    }

    pub fn new(events: usize, scratch: &mut Scratch<'a>) -> Result<Self, Error> {
        let shape = Shape::new(events);
        let shares = scratch.take(shape.slabs() + 1)?;
        for (slab, share) in shares.iter_mut().enumerate() {
            *share = (slab * shape.slab).min(events) as f32 / events as f32;
        }
        Ok(Self {
            shape,
            shares,
            band: scratch.take_aligned(shape.column)?,
            slabs: scratch.take(shape.slabs())?,
            by_y: scratch.take(events)?,
            by_time: scratch.take(events)?,
            sums: scratch.take(shape.tallest_row())?,
        })
    }

    pub fn load(&mut self, view: &View<'_>) {
        for event in 0..view.len() {
            let point = view.point(event);
            let x = point.x as i32 as f32;
            self.by_y[point.y] = InRow {
                x,
                time: point.time as i32 as f32,
                slab: point.time as u32 / self.shape.slab as u32,
                bar: bar_unless(view.y_ends_ties(point.y)),
            };
            self.by_time[point.time] = InSlab {
                x,
                y: point.y as i32 as f32,
                bar: bar_unless(view.time_ends_ties(point.time)),
            };
        }
    }

    /// Adds the events of these rows that lie before each lane's `limit` in x to one of their
    /// slab's counts, and gives their number.
    #[inline(always)]
    pub fn take_in<V: Vector>(
        &mut self,
        rows: Range<usize>,
        limit: V,
        counts: impl Fn(&mut Counts) -> &mut Lanes,
    ) -> V {
        let (one, mut total) = (limit.all(1.0), limit.all(0.0));
        for event in &self.by_y[rows] {
            let counted = one.where_less(limit.all(event.x), limit);
            counted.add_to(counts(&mut self.slabs[event.slab as usize]));
            total = total + counted;
        }
        total
    }

    /// The row of at most this height that begins at the first corner from `start` on.
    #[inline(always)]
    pub fn row(&self, start: usize, height: usize) -> Range<usize> {
        let is_barred = |event: &&InRow| event.bar == BARRED;
        let first = start + self.by_y[start..].iter().take_while(is_barred).count();
        let rows = self.shape.span(first, height);
        first..rows.end - self.by_y[rows].iter().rev().take_while(is_barred).count()
    }

    /// Loads the band whose least x is `start`, and gives each column's least x and the x after
    /// its last. Both are 0 for a column without a corner, and None says that all are such.
    pub fn load_band(&mut self, view: &View<'_>, start: usize) -> Option<[Lanes; 2]> {
        let (mut left, mut right) = ([0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            let all = self
                .shape
                .span(start + lane * self.shape.column, self.shape.column);
            let has_corner = |&x: &usize| view.x_ends_ties(x);
            let mut columns = match (all.clone().find(has_corner), all.rev().find(has_corner)) {
                (Some(first), Some(last)) => first..last + 1,
                _ => 0..0,
            };
            (left[lane], right[lane]) = (columns.start as f32, columns.end as f32);
            for events in self.band.iter_mut() {
                (events.y[lane], events.time[lane], events.bar[lane]) = match columns.next() {
                    Some(x) => {
                        let point = view.at_x(x);
                        let bar = bar_unless(view.x_ends_ties(x));
                        (point.y as i32 as f32, point.time as i32 as f32, bar)
                    }
                    None => (f32::INFINITY, 0.0, BARRED),
                };
            }
        }
        self.slabs.fill(Counts::zeroed());
        (right != [0.0; LANES]).then_some([left, right])
    }
}
