//! The four ways to apply the windows of Gardner & Knopoff (1974).

use core::cmp::Ordering;

use super::Options;
use super::clusters::{Clusters, outranks};
use super::index::{Index, Visitor};
use super::tree::Separation;
use crate::Quake;
use crate::numeric::scratch::count_up;

pub(super) struct GardnerKnopoff<'a, 'b> {
    pub quakes: &'a [Quake],
    pub options: &'b Options<'b>,
    pub index: Index<'a>,
    pub clusters: &'b mut Clusters<'a>,
}

impl GardnerKnopoff<'_, '_> {
    /// The radius and the length of an event's window.
    fn window(&self, event: usize) -> (f64, f64) {
        let window = self.options.windows.at(self.quakes[event].magnitude);
        (window.km * self.options.distance_scale, window.days)
    }

    pub fn linked(&mut self) {
        for event in 0..self.quakes.len() {
            let (km, days) = self.window(event);
            let mut claim = Claim {
                clusters: self.clusters,
                by: event,
                may_take: |_| true,
            };
            self.index
                .search(event, km, self.index.after(event, days), &mut claim);
        }
    }

    pub fn biggest(&mut self) {
        for event in 0..self.quakes.len() {
            let (km, days) = self.window(event);
            let mut link = Link {
                root: self.clusters.root(event),
                clusters: self.clusters,
            };
            self.index
                .search(event, km, self.index.after(event, days), &mut link);
        }
    }

    pub fn mainshock(&mut self) {
        let quakes = self.quakes;
        for event in 0..quakes.len() {
            if !self.clusters.is_root(event) {
                continue;
            }
            let (km, days) = self.window(event);
            let span = self.index.after(event, days);
            let mut largest = Largest { quakes, event };
            if self.options.foreshock_rule {
                self.index.search(event, km, span.clone(), &mut largest);
            }
            if largest.event != event {
                self.clusters.attach(event, largest.event);
                continue;
            }
            let may_take = |other: usize| quakes[other].magnitude < quakes[event].magnitude;
            let mut claim = Claim {
                clusters: self.clusters,
                by: event,
                may_take,
            };
            self.index.search(event, km, span, &mut claim);
        }
    }

    pub fn largest_first(&mut self, order: &mut [u32]) {
        let quakes = self.quakes;
        count_up(order);
        order.sort_unstable_by(|&one, &other| {
            let magnitude = |event: u32| quakes[event as usize].magnitude;
            let falling = magnitude(other).partial_cmp(&magnitude(one));
            falling.unwrap_or(Ordering::Equal).then(one.cmp(&other))
        });
        for event in order.iter().map(|&event| event as usize) {
            if !self.clusters.is_root(event) {
                continue;
            }
            let (km, days) = self.window(event);
            let first = self
                .index
                .first_before(event, days * self.options.foreshock_fraction);
            let span = first..self.index.after(event, days).end;
            // An event that outranks this one has had its turn, and is kept.
            let may_take = |other| outranks(quakes, event, other);
            let mut claim = Claim {
                clusters: self.clusters,
                by: event,
                may_take,
            };
            self.index.search(event, km, span, &mut claim);
        }
    }
}

/// Takes the events that no other has taken, if `may_take` allows.
struct Claim<'a, 'b, F> {
    clusters: &'b mut Clusters<'a>,
    by: usize,
    may_take: F,
}

impl<F: Fn(usize) -> bool> Visitor for Claim<'_, '_, F> {
    fn is_settled(&mut self, event: usize) -> bool {
        !self.clusters.is_root(event)
    }

    fn visit(&mut self, event: usize, _: Separation) {
        if (self.may_take)(event) {
            self.clusters.attach(event, self.by);
        }
    }
}

/// Merges the clusters of all events with that of `root`.
struct Link<'a, 'b> {
    clusters: &'b mut Clusters<'a>,
    root: usize,
}

impl Visitor for Link<'_, '_> {
    fn is_settled(&mut self, event: usize) -> bool {
        self.clusters.root(event) == self.root
    }

    fn visit(&mut self, event: usize, _: Separation) {
        let other = self.clusters.root(event);
        self.root = self.clusters.merge(self.root, other);
    }
}

/// Finds the largest event, and the earliest of equals.
struct Largest<'a> {
    quakes: &'a [Quake],
    event: usize,
}

impl Visitor for Largest<'_> {
    fn visit(&mut self, event: usize, _: Separation) {
        if outranks(self.quakes, event, self.event) {
            self.event = event;
        }
    }
}
