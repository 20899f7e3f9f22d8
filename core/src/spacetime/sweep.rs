//! Sweeps the cells a band at a time, and searches the few that their bounds leave.
//!
//! Bounds are rounded, but only screen, with a margin: whole numbers decide.

use core::ops::ControlFlow;

use super::bounds::Cells;
use super::cell::{Cell, Corner, Record};
use super::grid::Grid;
use super::lanes::{LANES, Vector};
use super::ranks::View;
use crate::numeric::vector::Plain;

/// A bound takes under 16 roundings, each of at most n / 2^24.
const MARGIN_PER_EVENT: f32 = 1.0 / (1 << 19) as f32;

/// Whether any corner reaches `floor`.
pub fn reaches(view: &View<'_>, grid: &mut Grid<'_>, floor: u64) -> bool {
    let corner = None;
    let mut record = Record { floor, corner };
    grid.load(view);
    search(view, grid, &mut record, true);
    record.corner.is_some()
}

/// The best corner, if it reaches `floor`.
pub fn largest(view: &View<'_>, grid: &mut Grid<'_>, floor: u64) -> Option<Corner> {
    let corner = None;
    let mut record = Record { floor, corner };
    grid.load(view);
    // A high floor from the start spares the search a slow climb.
    if let Some(cell) = most_promising(view, grid, level(floor, view.len())) {
        cell.search(view, grid, &mut record);
    }
    search(view, grid, &mut record, false);
    record.corner
}

/// No cell whose bound is below this holds a corner that reaches `floor`.
#[inline(always)]
fn level(floor: u64, events: usize) -> f32 {
    floor as f32 / events as f32 - events as f32 * MARGIN_PER_EVENT
}

fn most_promising(view: &View<'_>, grid: &mut Grid<'_>, mut level: f32) -> Option<Cell> {
    let mut best = None;
    sweep(view, grid, level, &mut |_, cell, bound| {
        if bound >= level {
            (best, level) = (Some(cell), bound);
        }
        ControlFlow::Continue(level)
    });
    best
}

fn search(view: &View<'_>, grid: &mut Grid<'_>, record: &mut Record, stop_at_first: bool) {
    sweep(
        view,
        grid,
        level(record.floor, view.len()),
        &mut |grid, cell, _| {
            cell.search(view, grid, record);
            if stop_at_first && record.corner.is_some() {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(level(record.floor, view.len()))
        },
    );
}

/// Takes a cell and its bound, and answers with the level that later cells must reach.
type Visitor<'a> = dyn FnMut(&mut Grid<'_>, Cell, f32) -> ControlFlow<(), f32> + 'a;

/// Visits each cell whose bounds reach `level`.
fn sweep(view: &View<'_>, grid: &mut Grid<'_>, level: f32, visit: &mut Visitor<'_>) {
    #[cfg(feature = "std")]
    if let Some(set) = crate::numeric::vector::instruction_set() {
        use fearless_simd::{SimdBase, dispatch, f32x16};
        let _ =
            dispatch!(set, simd => sweep_on(f32x16::splat(simd, 0.0), view, grid, level, visit));
        return;
    }
    let _ = sweep_on(Plain([0.0; LANES]), view, grid, level, visit);
}

#[inline(always)]
fn sweep_on<V: Vector>(
    zero: V,
    view: &View<'_>,
    grid: &mut Grid<'_>,
    mut level: f32,
    visit: &mut Visitor<'_>,
) -> ControlFlow<()> {
    let shape = grid.shape;
    // Wide quadrants vary most, so a hit comes soonest from this end.
    for x in (0..shape.events).step_by(shape.column * LANES).rev() {
        let Some([left, right]) = grid.load_band(view, x) else {
            continue;
        };
        let (left, right) = (zero.with(left), zero.with(right));
        let (mut inner, mut outer) = (zero, zero);
        let (mut last, mut height) = (0..0, shape.row);
        while last.end < shape.events {
            let rows = grid.row(last.end, height);
            inner = inner + grid.take_in(last.start..rows.start, left, |slab| &mut slab.inner);
            outer = outer + grid.take_in(last.end..rows.end, right, |slab| &mut slab.outer);
            let mut cells = Cells::new(rows.clone(), left, inner, outer);
            while let Some(bounds) = cells.next_survivors(grid, level) {
                for (lane, bound) in bounds.lanes().into_iter().enumerate() {
                    if bound >= level {
                        level = visit(grid, cells.cell(lane, shape.slab), bound)?;
                    }
                }
                cells.advance(grid);
            }
            height = shape.next_height(rows.len(), x, level - cells.highest_bound());
            last = rows;
        }
    }
    ControlFlow::Continue(())
}
