//! Sorts earthquakes into clusters, and keeps one event of each.
//!
//! The methods are those of Luen & Stark (2012, section 4), and the largest-first form of
//! Gardner & Knopoff's that hazard toolkits use. Events with equal times are taken in the
//! order given. The method of nearest neighbours is in [`nearest`].
//!
//! ```
//! use evstat_core::decluster::{self, Label, Options, Role};
//! use evstat_core::{Quake, Quakes};
//!
//! let quake = |time, magnitude| Quake { time, magnitude, ..Quake::default() };
//! let quakes = [quake(0.0, 3.0), quake(1.0, 5.0), quake(9.0, 4.0), quake(900.0, 4.0)];
//! let mut labels = [Label::default(); 4];
//! let mut scratch = [0.0; decluster::scratch_len(4)];
//! let options = Options::default();
//! let kept = decluster::decluster(Quakes::new(&quakes)?, &options, &mut labels, &mut scratch)?;
//! assert_eq!(kept, 2);
//! let roles = [Role::Foreshock, Role::Mainshock, Role::Aftershock, Role::Single];
//! assert_eq!(labels.map(Label::role), roles);
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod clusters;
mod coverage;
mod detest;
mod gardner_knopoff;
mod index;
pub mod nearest;
mod reasenberg;
#[cfg(test)]
mod tests;
mod tree;
mod windows;

pub use clusters::{Label, Role};
#[doc(hidden)]
pub use coverage::coverage;
pub use detest::DeTest;
pub use reasenberg::Reasenberg;
pub use windows::{WindowRow, Windows};

use crate::error::{require, rules};
use crate::numeric::scratch::{Scratch, words};
use crate::{Error, Quakes};
use clusters::Clusters;
use gardner_knopoff::GardnerKnopoff;
use index::Index;

/// A way to decluster.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// GKl: removes every event in the window of an earlier one. It joins the cluster of the
    /// earliest such event, so a cluster keeps its first event, which need not be its largest.
    GkLinked,
    /// GKlb: windows link events into clusters, and each keeps its largest.
    GkBiggest,
    /// GKm: in time order, removes an event that is in the window of a larger, kept one, or
    /// that has a larger one in its own window (the foreshock rule).
    GkMainshock,
    /// In order of falling magnitude, each unclaimed event is kept and claims the unclaimed
    /// events in its window, which also reaches back in time.
    #[default]
    GkLargestFirst,
    /// See [`Reasenberg`].
    Reasenberg,
    /// A straw man: see [`DeTest`].
    DeTest,
}

/// The method and its settings.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Largest first by default.
    pub method: Method,
    /// The windows of the Gardner-Knopoff methods; the 1974 table by default.
    pub windows: Windows<'a>,
    /// Multiplies the windows' distances; 1 by default.
    pub distance_scale: f64,
    /// Whether [`Method::GkMainshock`] removes foreshocks, as it does by default.
    pub foreshock_rule: bool,
    /// The part of its length by which a window of [`Method::GkLargestFirst`] reaches back;
    /// 1 by default.
    pub foreshock_fraction: f64,
    /// The settings of [`Method::Reasenberg`].
    pub reasenberg: Reasenberg,
    /// The settings of [`Method::DeTest`].
    pub detest: DeTest,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            method: Method::default(),
            windows: Windows::default(),
            distance_scale: 1.0,
            foreshock_rule: true,
            foreshock_fraction: 1.0,
            reasenberg: Reasenberg::default(),
            detest: DeTest::default(),
        }
    }
}

impl Options<'_> {
    /// Refuses a setting that is out of range, whether or not the method uses it.
    pub fn check(&self) -> Result<(), Error> {
        require(
            self.distance_scale > 0.0 && self.distance_scale.is_finite(),
            rules::DISTANCE_SCALE,
        )?;
        require(
            (0.0..=1.0).contains(&self.foreshock_fraction),
            rules::FORESHOCK_FRACTION,
        )?;
        self.windows.check()?;
        self.reasenberg.check()?;
        self.detest.check()
    }
}

/// The scratch length for [`decluster`], whatever the method.
pub const fn scratch_len(events: usize) -> usize {
    // Beside the index: the clusters, and one number an event for the method.
    let linking = Index::scratch_len(events).saturating_add(words::<u32>(events).saturating_mul(2));
    let thinning = detest::scratch_len(events);
    if linking > thinning {
        linking
    } else {
        thinning
    }
}

/// Writes each event's label at its position in `labels`, and returns how many are kept.
pub fn decluster(
    quakes: Quakes<'_>,
    options: &Options<'_>,
    labels: &mut [Label],
    scratch: &mut [f64],
) -> Result<usize, Error> {
    options.check()?;
    let quakes = quakes.as_slice();
    let needed = quakes.len();
    let labels = labels
        .get_mut(..needed)
        .ok_or(Error::BufferTooShort { needed })?;
    let mut scratch = Scratch::new(scratch, scratch_len(needed))?;
    if quakes.is_empty() {
        return Ok(0);
    }
    if options.method == Method::DeTest {
        return options.detest.thin(quakes, labels, scratch);
    }
    let mut clusters = Clusters::new(quakes, scratch.take(needed)?);
    let spare = scratch.take(needed)?;
    let smallest = quakes.iter().map(|quake| quake.magnitude);
    let smallest = smallest.fold(f64::INFINITY, f64::min);
    if options.method == Method::Reasenberg {
        let settings = &options.reasenberg;
        let mut index = Index::new(quakes, settings.reach(smallest), &mut scratch)?;
        settings.link(quakes, &mut index, &mut clusters, spare);
    } else {
        let km = options.windows.at(smallest).km * options.distance_scale;
        let mut method = GardnerKnopoff {
            quakes,
            options,
            index: Index::new(quakes, km, &mut scratch)?,
            clusters: &mut clusters,
        };
        match options.method {
            Method::GkLinked => method.linked(),
            Method::GkBiggest => method.biggest(),
            Method::GkMainshock => method.mainshock(),
            _ => method.largest_first(spare),
        }
    }
    Ok(clusters.label(labels))
}
