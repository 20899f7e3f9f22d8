//! Reasenberg's (1985) linking of events by their zones of interaction.

use libm::{exp10, log1p, sqrt};

use super::clusters::Clusters;
use super::index::{Index, Visitor};
use super::tree::Separation;
use crate::error::{require, rules};
use crate::numeric::scratch::count_up;
use crate::{Error, Quake};

/// The settings of Reasenberg's (1985) method, with the defaults of Luen & Stark (2012).
///
/// An event links to the later ones within a look-ahead time and a few crack radii. Each cluster
/// keeps its largest event. Where a depth is unknown, the distance is that of the epicentres.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reasenberg {
    /// The shortest look-ahead, in days; 1 by default.
    pub tau_min: f64,
    /// The longest look-ahead, in days; 10 by default.
    pub tau_max: f64,
    /// The chance of seeing a cluster's next event within the look-ahead; 0.95 by default.
    pub probability: f64,
    /// The part of a cluster's largest magnitude by which the completeness rises during the
    /// cluster; 0.5 by default.
    pub xk: f64,
    /// The catalog's magnitude of completeness; 1.5 by default.
    pub xmeff: f64,
    /// How many crack radii an event reaches; 10 by default.
    pub rfact: f64,
    /// The error of an epicentre, in km; 1.5 by default.
    pub epicentral_error: f64,
    /// The error of a depth, in km; 2 by default.
    pub depth_error: f64,
}

impl Default for Reasenberg {
    fn default() -> Self {
        Self {
            tau_min: 1.0,
            tau_max: 10.0,
            probability: 0.95,
            xk: 0.5,
            xmeff: 1.5,
            rfact: 10.0,
            epicentral_error: 1.5,
            depth_error: 2.0,
        }
    }
}

/// In km (Kanamori & Anderson 1975).
fn crack_radius(magnitude: f64) -> f64 {
    0.011 * exp10(0.4 * magnitude)
}

impl Reasenberg {
    pub(super) fn check(&self) -> Result<(), Error> {
        let at_least = |value: f64, least: f64| value >= least && value.is_finite();
        require(at_least(self.tau_min, f64::MIN_POSITIVE), rules::TAU_MIN)?;
        require(at_least(self.tau_max, self.tau_min), rules::TAU_MAX)?;
        require(
            self.probability > 0.0 && self.probability < 1.0,
            rules::LOOK_AHEAD_PROBABILITY,
        )?;
        require((0.0..=1.0).contains(&self.xk), rules::XK)?;
        require(self.xmeff.is_finite(), rules::XMEFF)?;
        require(at_least(self.rfact, f64::MIN_POSITIVE), rules::RFACT)?;
        require(
            at_least(self.epicentral_error, 0.0),
            rules::EPICENTRAL_ERROR,
        )?;
        require(at_least(self.depth_error, 0.0), rules::DEPTH_ERROR)
    }

    /// The part of the distance between two epicentres that is put down to their errors.
    fn allowance(&self) -> f64 {
        1.5 * self.epicentral_error
    }

    /// The farthest epicentre that an event of this magnitude can link to.
    pub(super) fn reach(&self, magnitude: f64) -> f64 {
        self.rfact * crack_radius(magnitude) + self.allowance()
    }

    /// The look-ahead at `time`, for a cluster whose largest event so far is `largest`.
    fn look_ahead(&self, time: f64, largest: &Quake) -> f64 {
        let above_completeness = ((1.0 - self.xk) * largest.magnitude - self.xmeff).max(0.0);
        let wait = -log1p(-self.probability) * (time - largest.time);
        let tau = wait / exp10(2.0 * (above_completeness - 1.0) / 3.0);
        tau.max(self.tau_min).min(self.tau_max)
    }

    /// `largest` holds, at each cluster's root, the largest of its events that have had their
    /// turn.
    pub(super) fn link<'a>(
        &self,
        quakes: &'a [Quake],
        index: &mut Index<'_>,
        clusters: &mut Clusters<'a>,
        largest: &mut [u32],
    ) {
        count_up(largest);
        for (event, quake) in quakes.iter().enumerate() {
            let root = clusters.root(event);
            if quake.magnitude >= quakes[largest[root] as usize].magnitude {
                largest[root] = event as u32;
            }
            let main = largest[root] as usize;
            let tau = if main == event {
                self.tau_min
            } else {
                self.look_ahead(quake.time, &quakes[main])
            };
            let span = index.sooner_than(event, tau);
            let zones = [(event, self.rfact), (main, 1.0)];
            for &(centre, radii) in &zones[..1 + usize::from(tau > self.tau_min)] {
                let mut zone = Zone {
                    settings: self,
                    quakes,
                    now: event,
                    depth: quakes[centre].depth,
                    km: radii * crack_radius(quakes[centre].magnitude),
                    root: clusters.root(event),
                    clusters,
                    largest,
                };
                index.search(centre, zone.km + self.allowance(), span.clone(), &mut zone);
            }
        }
    }
}

/// Merges the clusters of the events in a zone of interaction with that of `root`.
struct Zone<'a, 'b> {
    settings: &'b Reasenberg,
    quakes: &'a [Quake],
    /// The event whose turn it is.
    now: usize,
    depth: f64,
    km: f64,
    root: usize,
    clusters: &'b mut Clusters<'a>,
    largest: &'b mut [u32],
}

impl Visitor for Zone<'_, '_> {
    fn is_settled(&mut self, event: usize) -> bool {
        self.clusters.root(event) == self.root
    }

    fn visit(&mut self, event: usize, separation: Separation) {
        // An unknown depth makes this NaN. The search has already judged the epicentres alone.
        let down = (self.quakes[event].depth - self.depth).abs() - self.settings.depth_error;
        if down > 0.0 {
            let across = (separation.km() - self.settings.allowance()).max(0.0);
            if sqrt(across * across + down * down) > self.km {
                return;
            }
        }
        let other = self.clusters.root(event);
        let (ours, theirs) = (self.largest[self.root], self.largest[other]);
        // Of equals, the latest restarts the clock.
        let rank = |event: u32| (self.quakes[event as usize].magnitude, event);
        let is_theirs = theirs as usize <= self.now && rank(theirs) > rank(ours);
        self.root = self.clusters.merge(self.root, other);
        self.largest[self.root] = if is_theirs { theirs } else { ours };
    }
}
