//! What declustering leaves of a catalog, and how that fares under the tests.

use anyhow::Result;

use super::decluster::{self, Declustering};
use super::overview::{Settings, exchangeability};
use super::poisson::Tests;
use super::quakes::QuakeCatalog;
use super::runner::Runner;
use super::spacetime::Exchangeability;
use super::tested::Tested;
use super::verdict::FEW_EVENTS;
use crate::digits::p_phrase;

/// What declustering leaves, and how that fares.
pub struct Declustered {
    pub quakes: QuakeCatalog,
    pub declustering: Declustering,
    pub tests: Tested<Tests>,
    pub spacetime: Tested<Exchangeability>,
}

impl Declustered {
    pub fn new(
        _: &crate::catalog::Catalog,
        quakes: QuakeCatalog,
        _: Option<&super::magnitudes::Magnitudes>,
        settings: &Settings,
        runner: &Runner,
    ) -> Result<Self> {
        let declustering = decluster::run(&quakes, &settings.decluster, runner)?;
        let kept = declustering.kept_of(&quakes);
        Ok(Self {
            tests: declustering.test_kept(&kept, &quakes, settings.temporal.tests, runner)?,
            spacetime: exchangeability(&kept, settings.spacetime, runner)?,
            quakes,
            declustering,
        })
    }

    pub fn finding(&self) -> String {
        let outcome = |reject, name: &str, p| {
            let verb = if reject { "fail" } else { "pass" };
            format!("{verb} {name} ({})", p_phrase(p))
        };
        let in_time = (self.tests.done())
            .map(|tests| outcome(tests.reject, "the Poisson tests", tests.p_bonferroni));
        let in_space =
            (self.spacetime.done()).map(|test| outcome(test.reject, "the space-time test", test.p));
        let outcomes: Vec<_> = in_time.into_iter().chain(in_space).collect();
        let fate = match outcomes.is_empty() {
            true => "cannot be tested".into(),
            false if self.declustering.kept < FEW_EVENTS => {
                outcomes.join(" and ") + ", but are too few to say much"
            }
            false => outcomes.join(" and "),
        };
        format!("{} The kept events {fate}.", self.declustering.finding())
    }
}
