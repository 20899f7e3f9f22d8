//! The prior of the rates that a result rests on.

use evstat_core::Events;
use evstat_core::changes::{self, Options};
use serde::Serialize;

use evstat_catalog::digits::trimmed;
use evstat_catalog::{Warning, warning};

/// Where a prior comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[serde(rename_all = "lowercase")]
pub enum PriorKind {
    /// That of Carlin, Melatos & Vukcevic.
    Paper,
    /// Chosen to reach the catalog's bursts and dips.
    Wide,
    /// The user's.
    Given,
}

/// The gamma prior of each rate.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Prior {
    pub kind: PriorKind,
    pub shape: f64,
    /// Its mean over the catalog's mean rate.
    pub mean_ratio: f64,
    /// Whether it would shift the rate of a burst or a dip by over half a standard error.
    pub distorts: bool,
}

impl Prior {
    pub(crate) fn new(kind: PriorKind, options: &Options, events: Events<'_>) -> Self {
        Self {
            kind,
            shape: options.prior_shape,
            mean_ratio: options.prior_mean_ratio,
            distorts: changes::prior_distorts(events, options),
        }
    }

    /// Which prior it is, and why.
    pub(crate) fn sentence(&self) -> String {
        let which = match self.kind {
            PriorKind::Paper => "the prior of Carlin, Melatos & Vukcevic",
            PriorKind::Wide => "a wide prior, as a burst or a dip calls for one",
            PriorKind::Given => "the prior given",
        };
        format!(
            "The rates have {which} (gamma, shape {}, mean ratio {}).",
            trimmed(self.shape, 6),
            trimmed(self.mean_ratio, 6)
        )
    }

    /// What to make of a prior that distorts a rate.
    pub(crate) fn warning(&self) -> Option<Warning> {
        let remedy = match self.kind {
            PriorKind::Given => "Leave out `prior_shape` and `prior_mean_ratio` to have one chosen",
            PriorKind::Wide => "Its events are tied: check for duplicate rows and rounded times",
            PriorKind::Paper => "It is too weak for a wide prior to find, or its events are tied",
        };
        self.distorts.then(|| {
            warning!(
                "unsuitable_prior",
                "The prior does not suit a burst or a dip in these events, whose true rate may lie \
                 outside its interval. {remedy}."
            )
        })
    }
}
