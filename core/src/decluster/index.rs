//! Finds the events near a place within a span of time.

use core::f64::consts::FRAC_PI_2;
use core::ops::Range;

use super::tree::{Node, Point, Separation, epicentre, grow};
use crate::numeric::scratch::{Scratch, count_up, words};
use crate::quakes::EARTH_RADIUS_KM;
use crate::{Error, Quake};

/// Keeps an event on a window's edge inside it despite rounding: 9 microseconds.
const SLACK_DAYS: f64 = 1e-10;
/// The same for places, in Earth radii: under a micrometre.
const SLACK_CHORD: f64 = 1e-13;

/// A span with no more events than this is quicker to read through than to look up.
const SHORT_SPAN: usize = 24;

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
                if self
                    .nodes
                    .get(2 * at)
                    .is_some_and(|child| !child.slots().is_empty())
                {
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
