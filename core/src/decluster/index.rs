//! Finds the events near a place within a span of time.
//!
//! Places are unit vectors, so poles and the date line are nothing special. A k-d tree cuts
//! them into leaves, and a leaf lists its events in time order.

use core::f64::consts::FRAC_PI_2;
use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::numeric::scratch::{Scratch, count_up, words};
use crate::quakes::EARTH_RADIUS_KM;
use crate::{Error, Quake};

/// Keeps an event on a window's edge inside it despite rounding: 9 microseconds.
const SLACK_DAYS: f64 = 1e-10;
/// The same for places, in Earth radii: under a micrometre.
const SLACK_CHORD: f64 = 1e-13;

/// A span with no more events than this is quicker to read through than to look up.
const SHORT_SPAN: usize = 24;

pub(super) type Point = [f64; 3];

/// A box of the tree. Node `i` has the children `2i` and `2i + 1`, and the root is 1.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Node {
    low: Point,
    high: Point,
    /// The node's part of `Index::events`.
    start: u32,
    end: u32,
}

impl Node {
    fn slots(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    fn nearest(&self, to: Point) -> Point {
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

/// What a search does with the events that it meets.
///
/// Searches remember runs of events that were settled together, and pass over a whole run when
/// its first event is settled. That keeps a dense sequence from costing its length squared.
/// So events that are once settled together must stay alike: all settled, or none.
pub(super) trait Visitor {
    /// Whether there is nothing to do for this event, wherever it lies.
    fn is_settled(&mut self, _event: usize) -> bool {
        false
    }

    /// Meets an unsettled event inside the circle.
    fn visit(&mut self, event: usize, separation: Separation);
}

/// The distance between two epicentres, as the square of the chord.
#[derive(Clone, Copy)]
pub(super) struct Separation(f64);

impl Separation {
    fn between(one: Point, other: Point) -> Self {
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

/// The test of whether an epicentre is within `km` of `centre`.
pub(super) fn within(centre: Point, km: f64) -> impl Fn(Point) -> bool {
    let reach = chord(km);
    move |point| Separation::between(centre, point).0 <= reach * reach
}

fn chord(km: f64) -> f64 {
    2.0 * libm::sin((km / (2.0 * EARTH_RADIUS_KM)).min(FRAC_PI_2)) + SLACK_CHORD
}

pub(super) struct Index<'a> {
    quakes: &'a [Quake],
    points: &'a [Point],
    nodes: &'a [Node],
    /// The events, leaf by leaf.
    events: &'a [u32],
    /// For each slot of `events`, the last slot of a run that was settled together with it.
    run_ends: &'a mut [u32],
}

impl<'a> Index<'a> {
    const fn most_nodes(events: usize) -> usize {
        2 * (events.isqrt() / 2).next_power_of_two()
    }

    pub const fn scratch_len(events: usize) -> usize {
        words::<Point>(events)
            .saturating_add(words::<u32>(events).saturating_mul(2))
            .saturating_add(words::<Node>(Self::most_nodes(events)))
    }

    /// `usual_km` is the radius of most searches. Only the speed depends on it.
    pub fn new(
        quakes: &'a [Quake],
        usual_km: f64,
        scratch: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let points = scratch.take::<Point>(quakes.len())?;
        for (point, quake) in points.iter_mut().zip(quakes) {
            *point = epicentre(quake);
        }
        let (events, run_ends) = (scratch.take(quakes.len())?, scratch.take(quakes.len())?);
        count_up(events);
        count_up(run_ends);
        let nodes = scratch.take::<Node>(Self::most_nodes(quakes.len()))?;
        grow(nodes, events, points, 2.0 * chord(usual_km));
        Ok(Self {
            quakes,
            points,
            nodes,
            events,
            run_ends,
        })
    }

    /// The events that follow `event` by at most `days`.
    pub fn after(&self, event: usize, days: f64) -> Range<usize> {
        let (time, later) = (self.quakes[event].time, &self.quakes[event + 1..]);
        let is_inside = |quake: &Quake| quake.time - time <= days + SLACK_DAYS;
        // Most windows are short, so look nearby first.
        let mut bound = 8;
        while later.get(bound).is_some_and(is_inside) {
            bound *= 2;
        }
        event + 1..event + 1 + later[..bound.min(later.len())].partition_point(is_inside)
    }

    /// The events that follow `event` by less than `days`.
    pub fn sooner_than(&self, event: usize, days: f64) -> Range<usize> {
        self.after(event, (days - 2.0 * SLACK_DAYS).max(0.0))
    }

    /// The first event that precedes `event` by at most `days`, or else `event`.
    pub fn first_before(&self, event: usize, days: f64) -> usize {
        let time = self.quakes[event].time;
        self.quakes[..event].partition_point(|quake| time - quake.time > days + SLACK_DAYS)
    }

    /// Visits the unsettled events of `span` within `km` of `centre`, in no set order.
    pub fn search(
        &mut self,
        centre: usize,
        km: f64,
        span: Range<usize>,
        visitor: &mut impl Visitor,
    ) {
        if span.is_empty() {
            return;
        }
        let (centre, radius) = (self.points[centre], chord(km));
        let circle = Circle {
            centre,
            limit: radius * radius,
        };
        if span.len() <= SHORT_SPAN {
            for event in span {
                circle.offer(event, self.points[event], visitor);
            }
            return;
        }
        let mut at = 1;
        while at > 0 {
            let node = &self.nodes[at];
            if Separation::between(centre, node.nearest(centre)).0 <= circle.limit {
                if self.nodes.get(2 * at).is_some_and(|child| child.end > 0) {
                    at *= 2;
                    continue;
                }
                self.search_leaf(node.slots(), &circle, &span, visitor);
            }
            // Climb while this is a right child, then step to the sibling. The root gives 0.
            at >>= at.trailing_ones();
            at += usize::from(at > 0);
        }
    }

    fn search_leaf(
        &mut self,
        leaf: Range<usize>,
        circle: &Circle,
        span: &Range<usize>,
        visitor: &mut impl Visitor,
    ) {
        let events = &self.events[..leaf.end];
        let in_span = |slot: usize| {
            let event = events.get(slot).map(|&event| event as usize);
            event.filter(|&event| event < span.end)
        };
        let earlier = events[leaf.start..].partition_point(|&event| (event as usize) < span.start);
        let mut slot = leaf.start + earlier;
        while let Some(event) = in_span(slot) {
            if !visitor.is_settled(event) {
                circle.offer(event, self.points[event], visitor);
                slot += 1;
                continue;
            }
            let mut member = slot;
            slot = self.run_ends[slot] as usize + 1;
            while in_span(slot).is_some_and(|event| visitor.is_settled(event)) {
                slot = self.run_ends[slot] as usize + 1;
            }
            while member < slot {
                member =
                    core::mem::replace(&mut self.run_ends[member], slot as u32 - 1) as usize + 1;
            }
        }
    }
}

struct Circle {
    centre: Point,
    /// The square of the chord to the edge.
    limit: f64,
}

impl Circle {
    #[inline(always)]
    fn offer(&self, event: usize, point: Point, visitor: &mut impl Visitor) {
        let separation = Separation::between(self.centre, point);
        if separation.0 <= self.limit && !visitor.is_settled(event) {
            visitor.visit(event, separation);
        }
    }
}

/// Halves each box across its widest side, until the nodes run out or that side is `narrow`.
fn grow(nodes: &mut [Node], events: &mut [u32], points: &[Point], narrow: f64) {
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
