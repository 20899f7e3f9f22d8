//! Finds an event's parent without trying every earlier one.
//!
//! Events join a k-d tree of epicentres in the order of time. For each class of magnitude, a box
//! knows its latest event and its largest. With its distance, they bound the proximity of all in it.

use core::array::from_fn;
use core::f64::consts::{LOG2_10, LOG10_2};

use bytemuck::{Pod, Zeroable};

use super::{Link, Metric};
use crate::decluster::tree::{Node, Point, Separation, epicentre, grow};
use crate::numeric::scratch::{Scratch, count_up, words};
use crate::quakes::EARTH_RADIUS_KM;
use crate::{Error, Quake};

const DAYS_PER_YEAR: f64 = 365.25;
/// Closer epicentres count as this far apart, or repeated ones would be infinitely near.
const LEAST_KM: f64 = 0.1;
/// About the most events of a leaf.
const LEAF: usize = 24;
/// Each class begins so far above the least b M.
const CLASSES: [f64; 4] = [0.0, 0.7, 1.6, 2.7];

/// An event in its leaf.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Slot {
    point: Point,
    time: f64,
    /// 10^(-b M).
    weight: f64,
}

/// What a box has been given so far, by class.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Past {
    latest: [f64; CLASSES.len()],
    least_weight: [f64; CLASSES.len()],
}

pub(super) struct Search<'a> {
    quakes: &'a [Quake],
    metric: Metric,
    smallest: f64,
    points: &'a [Point],
    nodes: &'a [Node],
    pasts: &'a mut [Past],
    /// The events, leaf by leaf, and in each by time.
    events: &'a [u32],
    slots: &'a mut [Slot],
    leaf_of: &'a [u32],
    /// How many events each leaf has been given.
    filled: &'a mut [u32],
}

/// At most 0.09 below the logarithm to base 2, and never above it.
#[inline(always)]
fn log2_or_less(value: f64) -> f64 {
    value.to_bits() as i64 as f64 / (1u64 << 52) as f64 - 1023.0
}

impl<'a> Search<'a> {
    const fn nodes(events: usize) -> usize {
        2 * (events / LEAF + 1).next_power_of_two()
    }

    pub const fn scratch_len(events: usize) -> usize {
        let nodes = Self::nodes(events);
        (words::<Node>(nodes)
            .saturating_add(words::<Past>(nodes))
            .saturating_add(words::<u32>(nodes)))
        .saturating_add(words::<Point>(events))
        .saturating_add(words::<Slot>(events))
        .saturating_add(words::<u32>(events).saturating_mul(2))
    }

    pub fn new(
        quakes: &'a [Quake],
        metric: Metric,
        scratch: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let (count, boxes) = (quakes.len(), Self::nodes(quakes.len()));
        let points = scratch.take::<Point>(count)?;
        points
            .iter_mut()
            .zip(quakes)
            .for_each(|(point, quake)| *point = epicentre(quake));
        let (events, leaf_of, nodes) = (
            scratch.take(count)?,
            scratch.take::<u32>(count)?,
            scratch.take::<Node>(boxes)?,
        );
        count_up(events);
        // Even repeated epicentres are split, so that no leaf is long.
        grow(nodes, events, points, -1.0);
        for (leaf, node) in nodes.iter().enumerate().skip(boxes / 2) {
            events[node.slots()]
                .iter()
                .for_each(|&event| leaf_of[event as usize] = leaf as u32);
        }
        let (pasts, filled) = (scratch.take(boxes)?, scratch.take(boxes)?);
        pasts.fill(Past {
            latest: [f64::NEG_INFINITY; CLASSES.len()],
            least_weight: [f64::INFINITY; CLASSES.len()],
        });
        filled.fill(0);
        let smallest = quakes
            .iter()
            .fold(f64::INFINITY, |least, quake| least.min(quake.magnitude));
        Ok(Self {
            quakes,
            metric,
            smallest,
            points,
            nodes,
            pasts,
            events,
            slots: scratch.take(count)?,
            leaf_of,
            filled,
        })
    }

    /// Makes an event a possible parent. They come in their order.
    pub fn add(&mut self, event: usize) {
        let Quake {
            time, magnitude, ..
        } = self.quakes[event];
        let (weight, mut at) = (
            libm::exp10(-self.metric.b_value * magnitude),
            self.leaf_of[event] as usize,
        );
        self.slots[self.nodes[at].slots().start + self.filled[at] as usize] = Slot {
            point: self.points[event],
            time,
            weight,
        };
        self.filled[at] += 1;
        let class = CLASSES[1..]
            .partition_point(|&from| from <= self.metric.b_value * (magnitude - self.smallest));
        while at > 0 {
            let past = &mut self.pasts[at];
            (past.latest[class], past.least_weight[class]) =
                (time, past.least_weight[class].min(weight));
            at /= 2;
        }
    }

    fn link(&self, event: usize, parent: usize) -> Link {
        let (earlier, km) = (
            &self.quakes[parent],
            Separation::between(self.points[event], self.points[parent]).km(),
        );
        let half = 0.5 * self.metric.b_value * earlier.magnitude;
        Link {
            parent: Some(parent as u32),
            log_time: libm::log10((self.quakes[event].time - earlier.time) / DAYS_PER_YEAR) - half,
            log_distance: self.metric.dimension * libm::log10(km.max(LEAST_KM)) - half,
        }
    }

    /// The link of an event, whose `latest` possible parent is a first guess.
    pub fn nearest(&self, event: usize, latest: usize) -> Link {
        let (point, time, half) = (
            self.points[event],
            self.quakes[event].time,
            0.5 * self.metric.dimension,
        );
        let floor = (LEAST_KM / EARTH_RADIUS_KM) * (LEAST_KM / EARTH_RADIUS_KM);
        // Bounds are logarithms to base 2, in days and in chords, which are shorter than arcs.
        let bound = |weighted_days: f64, to: Point| {
            log2_or_less(weighted_days)
                + half * log2_or_less(Separation::between(point, to).0.max(floor))
        };
        let units = libm::log10(DAYS_PER_YEAR)
            - self.metric.dimension * libm::log10(EARTH_RADIUS_KM)
            + 1e-9 * LOG10_2;
        let of_box = |at: usize| {
            let past = &self.pasts[at];
            let each: [f64; CLASSES.len()] =
                from_fn(|class| (time - past.latest[class]) * past.least_weight[class]);
            (
                at,
                bound(
                    each.into_iter()
                        .fold(f64::INFINITY, |a, b| if b < a { b } else { a }),
                    self.nodes[at].nearest(point),
                ),
            )
        };
        let log = |link: Link| link.log_time + link.log_distance;
        let mut best = self.link(event, latest);
        let mut limit = LOG2_10 * (log(best) + units);
        let mut pending = heapless::Vec::<(usize, f64), 64>::from_iter([of_box(1)]);
        while let Some((at, least)) = pending.pop() {
            if least > limit {
                continue;
            }
            if 2 * at < self.nodes.len() {
                let (left, right) = (of_box(2 * at), of_box(2 * at + 1));
                pending.extend(if left.1 < right.1 {
                    [right, left]
                } else {
                    [left, right]
                });
                continue;
            }
            let start = self.nodes[at].slots().start;
            for place in (start..start + self.filled[at] as usize).rev() {
                let slot = &self.slots[place];
                if bound((time - slot.time) * slot.weight, slot.point) <= limit {
                    let link = self.link(event, self.events[place] as usize);
                    if (log(link), link.parent) < (log(best), best.parent) {
                        (best, limit) = (link, LOG2_10 * (log(link) + units));
                    }
                }
            }
        }
        best
    }
}
