//! What each analysis contributes to a verdict.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use evstat_catalog::Catalog;
use evstat_catalog::digits::is_at_floor;
use evstat_catalog::setting::Settings;
use serde::Serialize;

use crate::figure::Figure;
use crate::quakes::QuakeCatalog;
use crate::registry::ANALYSES;
use crate::report::{Grid, Report};
use crate::runner::Runner;
use crate::timeline::Timeline;

/// The events on which a verdict is sought. An analysis takes no part if what it needs is absent.
#[derive(Clone, Copy, Default)]
pub struct Subject<'a> {
    /// Absent for events that evstat derived from a catalog, such as those that declustering keeps.
    pub catalog: Option<&'a Catalog>,
    pub timeline: Option<&'a Timeline>,
    pub places: Option<&'a QuakeCatalog>,
    pub wants_figures: bool,
}

impl<'a> Subject<'a> {
    /// Times that evstat derived from a catalog.
    pub fn derived(timeline: &'a Timeline) -> Self {
        Self {
            timeline: Some(timeline),
            ..Self::default()
        }
    }
}

/// Which property of the events a test is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Times,
    /// Places together with times.
    Places,
    Directions,
}

/// One test of a verdict.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Look {
    /// Names the test for a program, and stays the same in later releases.
    pub id: &'static str,
    /// Names it in a sentence.
    pub name: &'static str,
    /// Its own p-value, before the Bonferroni correction.
    pub p: f64,
    /// Whether `p` is the least that its simulation can give, so that the true one may be lower.
    pub p_is_bound: bool,
}

impl Look {
    pub(crate) fn new(id: &'static str, name: &'static str, p: f64) -> Self {
        Self {
            id,
            name,
            p,
            p_is_bound: false,
        }
    }

    /// The same, for a p-value from so many replicates.
    pub(crate) fn simulated(self, replicates: u64) -> Self {
        let p_is_bound = is_at_floor(self.p, replicates);
        Self { p_is_bound, ..self }
    }
}

/// An analysis's result, as part of a verdict.
pub trait Evidence: Any + Send + Sync {
    fn topic(&self) -> Topic;

    fn looks(&self) -> Vec<Look>;

    /// What it found and by how much, for when one of its looks rejects. The analyses whose
    /// sentences depend on each other leave this to the verdict, which has so many `looks`.
    fn sentence(&self, _looks: f64) -> Option<String> {
        None
    }

    /// What the verdict must say of its reach, whatever it found.
    fn remark(&self) -> Option<String> {
        None
    }

    /// Adds its JSON section, settings and warnings. `is_unsteady` is the verdict on the times.
    fn record(&self, report: &mut Report, is_unsteady: bool) -> Result<()>;

    /// Adds rows of a name, a statistic, a p-value and a remark.
    fn rows(&self, _: &mut Grid) {}

    fn figures(&self, subject: &Subject<'_>, runner: &Runner) -> Result<Vec<Figure>>;
}

/// The evidence of every analysis that applies, in the order of the registry.
pub struct Findings(Vec<Box<dyn Evidence>>);

impl Findings {
    /// Each analysis inherits the `settings` that it has a namesake of.
    pub fn gather(subject: &Subject<'_>, settings: &dyn Settings, runner: &Runner) -> Result<Self> {
        Self::gather_in_view(subject, settings, runner, |_| {})
    }

    /// The same, and shows what is known before the first analysis and after each.
    pub fn gather_in_view(
        subject: &Subject<'_>,
        settings: &dyn Settings,
        runner: &Runner,
        show: impl Fn(&Self) + Sync,
    ) -> Result<Self> {
        let findings = Self(Vec::new());
        show(&findings);
        // An analysis that ends early waits for those before it, which keeps the registry's order.
        let state = Mutex::new((findings, 0, BTreeMap::new()));
        runner.side_by_side(ANALYSES.len(), |place, runner| {
            let evidence = (ANALYSES[place].evidence)(settings, subject, runner)?;
            let mut state = state.lock().unwrap_or_else(PoisonError::into_inner);
            let (findings, next, waiting) = &mut *state;
            waiting.insert(place, evidence);
            while let Some(evidence) = waiting.remove(next) {
                *next += 1;
                if let Some(evidence) = evidence {
                    findings.0.push(evidence);
                    show(findings);
                }
            }
            Ok(())
        })?;
        Ok(state.into_inner().unwrap_or_else(PoisonError::into_inner).0)
    }

    /// The evidence of this type.
    pub fn get<T: Evidence>(&self) -> Option<&T> {
        (self.0.iter()).find_map(|evidence| (&**evidence as &dyn Any).downcast_ref())
    }

    pub fn about<'a>(&'a self, topics: &'a [Topic]) -> impl Iterator<Item = &'a dyn Evidence> {
        let all = self.0.iter().map(|evidence| &**evidence);
        all.filter(|evidence| topics.contains(&evidence.topic()))
    }

    pub fn looks(&self, topics: &[Topic]) -> Vec<Look> {
        self.about(topics).flat_map(Evidence::looks).collect()
    }
}
