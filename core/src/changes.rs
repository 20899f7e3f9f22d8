//! Bayesian evidence for rate changes (Carlin, Melatos & Vukcevic), for any number of them.
//!
//! The rate is constant between changes. Each rate has a gamma prior and integrates out in closed
//! form; the change times are uniform and are integrated by a recursion over a mesh. Up to
//! 2,000 events the mesh is a quadrature rule, good to 1e-6 in ln evidence. Above that
//! it follows the posterior mass, and [`Evidence::ln_error`] states the error.
//!
//! The default prior is the paper's, which suits rates within a few times their mean. Where there
//! may be bursts or deep dips, ask [`WidePrior::replacing`] for another.
//!
//! ```
//! use evstat_core::{Events, changes};
//!
//! let times: [f64; 40] = core::array::from_fn(|i| if i < 30 { i } else { 10 * i - 270 } as f64);
//! let mut options = changes::Options::default();
//! options.max_changes = 2;
//! let mut scratch = [0.0; changes::compact_scratch_len(40, 2)];
//! let evidence = changes::evidence(Events::new(&times, 130.0)?, &options, &mut scratch)?;
//! assert_eq!(evidence.most_probable(), 1);
//! # Ok::<(), evstat_core::Error>(())
//! ```

mod cells;
mod draws;
mod evidence;
mod mesh;
mod model;
mod panels;
mod posterior;
mod recursion;
mod solve;
#[cfg(test)]
mod tests;
mod wide;

pub use draws::{Draws, Parameter, RateBand};
pub use evidence::Evidence;
pub use posterior::{Interval, Posterior};
pub use wide::{WidePrior, prior_distorts};

use crate::error::rules;
use crate::{Error, Events};

/// The largest [`Options::max_changes`].
pub const MAX_CHANGES: usize = 50;

/// Up to this many events the evidence is exact, unless the prior's scale (its mean over its
/// shape) is more than about ten times the mean rate.
const EXACT_EVENTS: usize = 2000;

/// The models to compare, and their prior.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The evidence is found for 0 to this many changes. The default is 10.
    pub max_changes: usize,
    /// The shape k of each rate's gamma prior. The default is 2, as in the paper.
    pub prior_shape: f64,
    /// The prior's mean over the catalog's mean rate. The default is 1, as in the paper.
    pub prior_mean_ratio: f64,
    /// Seeds posterior draws, and the mesh of a large catalog.
    pub seed: u64,
    /// Fits the mesh to a [`WidePrior`], which makes the edges of bursts sharp.
    pub(crate) wide_prior: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_changes: 10,
            prior_shape: 2.0,
            prior_mean_ratio: 1.0,
            seed: 0,
            wide_prior: false,
        }
    }
}

impl Options {
    /// Refuses a setting that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        let rule = if !(1..=MAX_CHANGES).contains(&self.max_changes) {
            rules::MAX_CHANGES
        } else if !(1e-3..=1e6).contains(&self.prior_shape) {
            rules::PRIOR_SHAPE
        } else if !(1e-6..=1e10).contains(&self.prior_mean_ratio) {
            rules::PRIOR_MEAN_RATIO
        } else {
            return Ok(());
        };
        Err(rule)
    }
}

/// A scratch length that serves [`evidence`] and [`Posterior::new`] for any times and prior.
pub const fn scratch_len(events: usize, max_changes: usize) -> usize {
    solve::worst_case_len(events, max_changes)
}

/// A far smaller scratch length for firmware. It serves [`evidence`] under the default prior when
/// the events are few and not in tight bursts; otherwise that returns [`Error::BufferTooShort`].
/// The buffer's length never changes a result.
pub const fn compact_scratch_len(events: usize, max_changes: usize) -> usize {
    let nodes = events.saturating_mul(6).saturating_add(32);
    solve::exact_len(events, nodes, max_changes, false)
}

/// The evidence for each number of changes. It needs one event or more.
pub fn evidence(
    events: Events<'_>,
    options: &Options,
    scratch: &mut [f64],
) -> Result<Evidence, Error> {
    // By reference, which keeps a copy of the solution off the stack.
    match &solve::solve(events, options, scratch, false) {
        Ok(solution) => Ok(solution.evidence.clone()),
        Err(error) => Err(*error),
    }
}
