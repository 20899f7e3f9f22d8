//! Each declustering method under each test, as in Luen & Stark (2012), Table 1.

use anyhow::Result;
use evstat_core::decluster::Method;
use serde::Serialize;

use super::decluster::{self, Declustering, method_name};
use super::declustered::{KeptVerdict, judge};
use super::magnitudes::{Fit, Magnitudes};
use super::overview::{ENOUGH_HITS, exchangeability};
use super::poisson::Tests;
use super::quakes::QuakeCatalog;
use super::runner::Runner;
use super::spacetime::{self, Exchangeability};
use super::temporal;
use super::tested::Tested;
use crate::digits::listed;

#[derive(Clone, Debug)]
pub struct Settings {
    pub methods: Vec<Method>,
    /// Its own method is not used.
    pub decluster: decluster::Settings,
    pub temporal: temporal::Settings,
    /// For the paper's table.
    pub spacetime: spacetime::Settings,
    /// For the verdict, which is that of `analyze`.
    pub verdict_spacetime: spacetime::Settings,
}

/// What one method leaves of a catalog, and how that fares.
#[derive(Clone, Debug, Serialize)]
pub struct Row {
    pub method: &'static str,
    /// None if the method cannot run on this catalog.
    pub kept: Option<usize>,
    /// As in [`Declustering`], like the next.
    pub coverage: Option<f64>,
    pub b_value_after: Option<Fit>,
    pub tests: Tested<Tests>,
    pub spacetime: Tested<Exchangeability>,
    pub verdict: Tested<KeptVerdict>,
    #[serde(skip)]
    pub declustering: Option<Declustering>,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

/// A row for each method. `magnitudes` are those of the whole selection.
pub fn run(
    catalog: &QuakeCatalog,
    magnitudes: Option<&Magnitudes>,
    settings: &Settings,
    runner: &Runner,
) -> Result<Vec<Row>> {
    settings.decluster.options.check()?;
    let row = |&method| {
        let mut choice = settings.decluster.clone();
        choice.options.method = method;
        match Tested::new(decluster::run(catalog, magnitudes, &choice, runner))? {
            Tested::Done(declustering) => Row::new(catalog, declustering, settings, runner),
            Tested::Skipped { not_applicable } => Ok(Row::skipped(method, &not_applicable)),
        }
    };
    settings.methods.iter().map(row).collect()
}

impl Row {
    fn new(
        catalog: &QuakeCatalog,
        declustering: Declustering,
        settings: &Settings,
        runner: &Runner,
    ) -> Result<Self> {
        let kept = declustering.kept_of(catalog);
        let spacetime = Tested::new(spacetime::run(&kept, &settings.spacetime, runner))?;
        // The verdict needs this p-value only where it is small.
        let mut brief = settings.verdict_spacetime;
        brief.stop_after = brief.stop_after.or(Some(ENOUGH_HITS));
        let look = match brief.quadrants == settings.spacetime.quadrants {
            true => spacetime.clone(),
            false => exchangeability(&kept, brief, runner)?,
        };
        let (tests, verdict) = judge(
            catalog,
            &declustering,
            &settings.temporal,
            look.done(),
            runner,
        )?;

        let (method, mut warnings) = (declustering.method, Vec::new());
        for (reason, name) in [
            (tests.reason(), "the tests of the times"),
            (spacetime.reason(), "the space-time test"),
        ] {
            warnings.extend(reason.map(|why| format!("After {method}, {name} cannot run: {why}.")));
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

    fn skipped(method: Method, reason: &str) -> Self {
        let method = method_name(method);
        Self {
            method,
            kept: None,
            coverage: None,
            b_value_after: None,
            tests: Tested::skipped(reason),
            spacetime: Tested::skipped(reason),
            verdict: Tested::skipped(reason),
            declustering: None,
            warnings: vec![format!("The method {method} cannot run: {reason}.")],
        }
    }

    /// The paper's two verdicts: whether the Poisson tests reject, and whether the space-time
    /// test does.
    pub fn rejections(&self) -> [Option<bool>; 2] {
        [
            self.tests.done().map(|tests| tests.reject),
            self.spacetime.done().map(|test| test.reject),
        ]
    }

    /// Whether the kept events fail by the rule of `analyze`. None if they were not tested.
    pub fn fails(&self) -> Option<bool> {
        self.verdict.done().map(|verdict| verdict.finding)
    }
}

/// Which of the methods pass, fail or were not tested on one catalog. It names each, as others
/// may not have been asked for.
pub fn finding(rows: &[Row]) -> String {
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
