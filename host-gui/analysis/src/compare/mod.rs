//! Each declustering method under each test, as in Luen & Stark (2012), Table 1.

mod report;
mod settings;
mod table;

use anyhow::Result;
use evstat_catalog::digits::listed;
use evstat_catalog::{Warning, warning};
use serde::Serialize;

pub use report::Cut;
pub use settings::Settings;

use crate::decluster::{self, Declustering, KeptVerdict, Method, Plan, judge};
use crate::magnitudes::{Fit, Magnitudes};
use crate::or_skipped::OrSkipped;
use crate::poisson::PoissonTests;
use crate::quakes::QuakeCatalog;
use crate::runner::Runner;
use crate::spacetime::{self, ENOUGH_HITS, Exchangeability};

/// What one method leaves of a catalog, and how that fares.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Row {
    pub method: &'static str,
    /// None if the method cannot run on this catalog.
    pub kept: Option<usize>,
    /// As in [`Declustering`], like the next.
    pub coverage: Option<f64>,
    pub b_value_after: Option<Fit>,
    pub tests: OrSkipped<PoissonTests>,
    pub spacetime: OrSkipped<Exchangeability>,
    pub verdict: OrSkipped<KeptVerdict>,
    #[serde(skip)]
    pub(crate) declustering: Option<Declustering>,
    #[serde(skip)]
    pub(crate) warnings: Vec<Warning>,
}

/// A row for each method. `magnitudes` are those of the whole selection.
pub(crate) fn run(
    catalog: &QuakeCatalog,
    magnitudes: Option<&Magnitudes>,
    settings: &Settings,
    plan: &Plan,
    runner: &Runner,
) -> Result<Vec<Row>> {
    let row = |&method| {
        let mut choice = plan.clone();
        choice.method = method;
        match OrSkipped::new(decluster::run(catalog, magnitudes, &choice, runner))? {
            OrSkipped::Done(declustering) => Row::new(catalog, declustering, settings, runner),
            OrSkipped::Skipped {
                not_applicable,
                code,
            } => Ok(Row::skipped(method, code, &not_applicable)),
        }
    };
    settings.chosen_methods().iter().map(row).collect()
}

impl Row {
    fn new(
        catalog: &QuakeCatalog,
        declustering: Declustering,
        settings: &Settings,
        runner: &Runner,
    ) -> Result<Self> {
        let kept = declustering.kept_of(catalog);
        let mut permuting = settings.spacetime.clone();
        permuting.alpha = settings.tests.alpha;
        let spacetime = OrSkipped::new(spacetime::run(&kept, &permuting, false, runner))?;
        // Unless told otherwise, the paper's table and the verdict count in different quadrants.
        let look = match permuting.quadrants {
            Some(_) => spacetime.clone(),
            None => {
                // The verdict needs this p-value only where it is small.
                permuting.stop_after = permuting.stop_after.or(Some(ENOUGH_HITS));
                permuting.for_verdict(&kept, false, runner)?
            }
        };
        let (tests, verdict) = judge(catalog, &declustering, settings, &look, runner)?;

        let (method, mut warnings) = (declustering.method, Vec::new());
        for (reason, name) in [
            (tests.reason(), "the tests of the times"),
            (spacetime.reason(), "the space-time test"),
        ] {
            warnings.extend(reason.map(|why| {
                warning!(
                    "test_cannot_run",
                    "After {method}, {name} cannot run: {why}."
                )
            }));
        }
        warnings.extend(tests.done().iter().flat_map(|t| t.warnings.clone()));
        warnings.extend(spacetime.done().iter().flat_map(|t| t.warnings.clone()));
        warnings.extend(verdict.done().iter().flat_map(|v| v.warnings.clone()));
        Ok(Self {
            method,
            kept: Some(declustering.kept),
            coverage: declustering.coverage,
            b_value_after: declustering.b_value_after,
            tests,
            spacetime,
            verdict,
            declustering: Some(declustering),
            warnings,
        })
    }

    fn skipped(method: Method, code: &'static str, reason: &str) -> Self {
        let method = method.name();
        Self {
            method,
            kept: None,
            coverage: None,
            b_value_after: None,
            tests: OrSkipped::skipped(code, reason),
            spacetime: OrSkipped::skipped(code, reason),
            verdict: OrSkipped::skipped(code, reason),
            declustering: None,
            warnings: vec![warning!(
                "method_cannot_run",
                "The method {method} cannot run: {reason}."
            )],
        }
    }

    /// The paper's two verdicts: whether the Poisson tests reject, and whether the space-time
    /// test does.
    pub(crate) fn rejections(&self) -> [Option<bool>; 2] {
        [
            self.tests.done().map(|tests| tests.reject),
            self.spacetime.done().map(|test| test.reject),
        ]
    }

    /// Whether the kept events fail by the rule of `analyze`. None if they were not tested.
    pub(crate) fn fails(&self) -> Option<bool> {
        self.verdict.done().map(|verdict| verdict.finding)
    }
}

/// Which of the methods pass, fail or were not tested on one catalog. It names each, as others
/// may not have been asked for.
pub(crate) fn finding(rows: &[Row]) -> String {
    let named = |is_wanted: &dyn Fn(&Row) -> bool| {
        let wanted = rows.iter().filter(|row| is_wanted(row));
        listed(&Vec::from_iter(wanted.map(|row| row.method)))
    };
    let covers_most = |row: &Row| row.declustering.iter().any(Declustering::covers_most);
    let groups = [
        (
            named(&|row| row.fails() == Some(false) && !covers_most(row)),
            "The events kept by",
            " pass, which is no proof that they are Poisson.",
        ),
        (
            named(&|row| row.fails() == Some(false) && covers_most(row)),
            "No test rejects the events kept by",
            ", but that says little, as the windows cover most of the region and time.",
        ),
        (
            named(&|row| row.fails() == Some(true)),
            "The events kept by",
            " fail.",
        ),
        (
            named(&|row| row.fails().is_none() && row.kept.is_some()),
            "The events kept by",
            " cannot be tested.",
        ),
        (
            named(&|row| row.kept.is_none()),
            "Nothing is known of",
            ", which could not run.",
        ),
    ];
    let sentences = groups.iter().filter(|(methods, ..)| !methods.is_empty());
    let sentences = sentences.map(|(methods, before, after)| format!("{before} {methods}{after}"));
    Vec::from_iter(sentences).join(" ")
}
