//! Families of nearest neighbours (Zaliapin & Ben-Zion 2013).
//!
//! The proximity of an event to a strictly earlier one is t r^d 10^(-b M), with t in years, r the
//! epicentral distance in km and M the earlier one's magnitude. Its parent has the least. Links
//! below a threshold form clusters, and each keeps its largest event.
//!
//! ```
//! use evstat_core::decluster::Label;
//! use evstat_core::decluster::nearest::{self, Link, Metric};
//! use evstat_core::{Quake, Quakes};
//!
//! let quake = |time, longitude, magnitude| Quake { time, longitude, magnitude, ..Quake::default() };
//! let quakes = [quake(0.0, 0.0, 6.0), quake(50.0, 9.0, 3.0), quake(51.0, 0.05, 3.0)];
//! let (quakes, scratch) = (Quakes::new(&quakes)?, &mut [0.0; nearest::scratch_len(3)]);
//! let (mut links, mut labels) = ([Link::default(); 3], [Label::default(); 3]);
//! nearest::link(quakes, Metric::default(), &mut links, scratch)?;
//! assert_eq!(links[2].parent(), Some(0));
//! assert_eq!(nearest::families(quakes, &links, -5.0, &mut labels, scratch)?, 2);
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod mixture;
mod search;
#[cfg(test)]
mod tests;

pub use mixture::{Mixture, Mode};

use super::Label;
use super::clusters::Clusters;
use crate::error::{require, rules};
use crate::numeric::scratch::Scratch;
use crate::{Error, Quakes};
use search::Search;

/// How distance and magnitude enter a proximity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Metric {
    /// The fractal dimension d of the epicentres; 1.6 by default.
    pub dimension: f64,
    /// The b-value; 1 by default.
    pub b_value: f64,
}

impl Default for Metric {
    fn default() -> Self {
        Self {
            dimension: 1.6,
            b_value: 1.0,
        }
    }
}

impl Metric {
    /// Refuses a setting that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        require((0.1..=3.0).contains(&self.dimension), rules::DIMENSION)?;
        require((0.0..=3.0).contains(&self.b_value), rules::PROXIMITY_B)
    }
}

/// An event's tie to its parent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Link {
    parent: Option<u32>,
    log_time: f64,
    log_distance: f64,
}

impl Link {
    /// Its index. An event with no earlier one has none.
    pub fn parent(self) -> Option<usize> {
        self.parent.map(|parent| parent as usize)
    }

    /// The logarithms to base 10 of the rescaled time t 10^(-b M / 2), and of the rescaled
    /// distance r^d 10^(-b M / 2).
    pub fn rescaled(self) -> Option<[f64; 2]> {
        self.parent.map(|_| [self.log_time, self.log_distance])
    }

    /// Their sum, the logarithm of the proximity.
    pub fn log_proximity(self) -> Option<f64> {
        self.rescaled().map(|[time, distance]| time + distance)
    }
}

/// The scratch length for [`link`] and [`families`].
pub const fn scratch_len(events: usize) -> usize {
    Search::scratch_len(events)
}

/// Writes each event's exact link. Of equally near events, the earliest is the parent.
pub fn link(
    quakes: Quakes<'_>,
    metric: Metric,
    links: &mut [Link],
    scratch: &mut [f64],
) -> Result<(), Error> {
    metric.check()?;
    let (quakes, needed) = (quakes.as_slice(), quakes.as_slice().len());
    let links = links
        .get_mut(..needed)
        .ok_or(Error::BufferTooShort { needed })?;
    require(
        quakes.iter().all(|quake| quake.magnitude.abs() <= 30.0),
        rules::PROXIMITY_MAGNITUDES,
    )?;
    let mut search = Search::new(
        quakes,
        metric,
        &mut Scratch::new(scratch, scratch_len(needed))?,
    )?;
    let mut known = 0;
    for (event, link) in links.iter_mut().enumerate() {
        while quakes[known].time < quakes[event].time {
            search.add(known);
            known += 1;
        }
        *link = known
            .checked_sub(1)
            .map_or(Link::default(), |latest| search.nearest(event, latest));
    }
    Ok(())
}

/// Labels the clusters of the links whose log proximity is below the `threshold`, and returns how
/// many events are kept.
pub fn families(
    quakes: Quakes<'_>,
    links: &[Link],
    threshold: f64,
    labels: &mut [Label],
    scratch: &mut [f64],
) -> Result<usize, Error> {
    let (quakes, needed) = (quakes.as_slice(), quakes.as_slice().len());
    let short = Error::BufferTooShort { needed };
    let (links, labels) = (
        links.get(..needed).ok_or(short)?,
        labels.get_mut(..needed).ok_or(short)?,
    );
    require(!threshold.is_nan(), Error::NotFinite)?;
    let mut clusters = Clusters::new(
        quakes,
        Scratch::new(scratch, scratch_len(needed))?.take(needed)?,
    );
    for (event, link) in links.iter().enumerate() {
        let is_close = link.log_proximity().is_some_and(|log| log < threshold);
        if let Some(parent) = link.parent().filter(|&parent| is_close && parent < event) {
            let root = clusters.root(parent);
            clusters.merge(root, event);
        }
    }
    Ok(clusters.label(labels))
}
