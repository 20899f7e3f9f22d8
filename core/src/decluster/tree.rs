//! A k-d tree of epicentres, in which a leaf lists its events in time order.
//!
//! Places are unit vectors, so poles and the date line are nothing special.

use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::Quake;
use crate::quakes::EARTH_RADIUS_KM;

pub(super) type Point = [f64; 3];

/// A box of the tree. Node `i` has the children `2i` and `2i + 1`, and the root is 1.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Node {
    low: Point,
    high: Point,
    /// The node's part of the list of events.
    start: u32,
    end: u32,
}

impl Node {
    pub fn slots(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn nearest(&self, to: Point) -> Point {
        core::array::from_fn(|axis| {
            let above_low = if to[axis] < self.low[axis] {
                self.low[axis]
            } else {
                to[axis]
            };
            if above_low > self.high[axis] {
                self.high[axis]
            } else {
                above_low
            }
        })
    }
}

/// The distance between two epicentres, as the square of the chord.
#[derive(Clone, Copy)]
pub(super) struct Separation(pub f64);

impl Separation {
    pub fn between(one: Point, other: Point) -> Self {
        let [x, y, z] = core::array::from_fn(|axis| one[axis] - other[axis]);
        Self(x * x + y * y + z * z)
    }

    /// Along the great circle.
    pub fn km(self) -> f64 {
        2.0 * EARTH_RADIUS_KM * libm::asin((libm::sqrt(self.0) / 2.0).min(1.0))
    }
}

pub(super) fn epicentre(quake: &Quake) -> Point {
    let (z, from_axis) = libm::sincos(quake.latitude.to_radians());
    let (y, x) = libm::sincos(quake.longitude.to_radians());
    [from_axis * x, from_axis * y, z]
}

/// Halves each box across its widest side, until the nodes run out or that side is `narrow`.
pub(super) fn grow(nodes: &mut [Node], events: &mut [u32], points: &[Point], narrow: f64) {
    nodes.fill(Node::zeroed());
    nodes[1].end = events.len() as u32;
    for at in 1..nodes.len() {
        let Node { start, end, .. } = nodes[at];
        let events = &mut events[nodes[at].slots()];
        let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        for &event in events.iter() {
            for (axis, &value) in points[event as usize].iter().enumerate() {
                low[axis] = if value < low[axis] { value } else { low[axis] };
                high[axis] = if value > high[axis] {
                    value
                } else {
                    high[axis]
                };
            }
        }
        (nodes[at].low, nodes[at].high) = (low, high);
        let width = |axis: usize| high[axis] - low[axis];
        let axis = (1..3).fold(0, |widest, axis| {
            if width(axis) > width(widest) {
                axis
            } else {
                widest
            }
        });
        if 2 * at >= nodes.len() || width(axis) <= narrow {
            events.sort_unstable();
            continue;
        }
        let half = events.len() / 2;
        let coordinate = |event: &u32| points[*event as usize][axis];
        events.select_nth_unstable_by(half, |one, other| {
            coordinate(one).total_cmp(&coordinate(other))
        });
        let middle = start + half as u32;
        (nodes[2 * at].start, nodes[2 * at].end) = (start, middle);
        (nodes[2 * at + 1].start, nodes[2 * at + 1].end) = (middle, end);
    }
}
