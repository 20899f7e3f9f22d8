//! What declustering leaves of a catalog, and how that fares under the tests.

use anyhow::Result;
use serde::Serialize;

use super::decluster::{self, Declustering, MEANING_OF_FAILURE, MEANING_OF_PASS};
use super::magnitudes::Magnitudes;
use super::overview::{Settings, Times, exchangeability};
use super::poisson::{Intervals, Tests};
use super::quakes::QuakeCatalog;
use super::runner::Runner;
use super::spacetime::Exchangeability;
use super::temporal;
use super::tested::Tested;
use super::verdict::{FEW_EVENTS, Look, floor_warnings, looks_in_time, overall_phrase};
use crate::catalog::Catalog;
use crate::digits::{listed, significant};

/// What declustering leaves, and how that fares.
pub struct Declustered {
    /// All the events.
    pub quakes: QuakeCatalog,
    pub declustering: Declustering,
    pub tests: Tested<Tests>,
    pub spacetime: Tested<Exchangeability>,
    pub verdict: Tested<KeptVerdict>,
}

/// The kept events by the rule of the raw ones: the same tests, and the Bonferroni correction.
#[derive(Clone, Debug, Serialize)]
pub struct KeptVerdict {
    /// Whether they depart from chance, at the level `alpha` over all looks.
    pub finding: bool,
    /// The smallest p-value times the number of looks.
    pub p: f64,
    pub looks: Vec<Look>,
    /// The variance of the intervals' counts over their mean, which is 1 for a Poisson process.
    pub dispersion: Option<f64>,
    #[serde(skip)]
    alpha: f64,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

impl Declustered {
    /// `quakes` and `magnitudes` are those of `catalog`.
    pub fn new(
        catalog: &Catalog,
        quakes: QuakeCatalog,
        magnitudes: Option<&Magnitudes>,
        settings: &Settings,
        runner: &Runner,
    ) -> Result<Self> {
        let quakes = quakes.with_history(catalog, settings.decluster.history_from.as_deref())?;
        let declustering = decluster::run(&quakes, magnitudes, &settings.decluster, runner)?;
        let spacetime =
            exchangeability(&declustering.kept_of(&quakes), settings.spacetime, runner)?;
        let (tests, verdict) = judge(
            &quakes,
            &declustering,
            &settings.temporal,
            spacetime.done(),
            runner,
        )?;
        Ok(Self {
            quakes,
            declustering,
            tests,
            spacetime,
            verdict,
        })
    }

    /// What was kept, whether it passes, and what that can mean.
    pub fn finding(&self) -> String {
        let found = &self.declustering;
        let Some(verdict) = self.verdict.done() else {
            return format!("{} The kept events cannot be tested.", found.finding());
        };
        let mut sentences = vec![found.finding()];
        let mut evidence = overall_phrase(&verdict.looks, verdict.looks.len() as f64);
        if let Some(dispersion) = verdict.dispersion {
            let dispersion = significant(dispersion, 2);
            evidence += &format!("; their counts have {dispersion} times the Poisson variance");
        }
        if verdict.finding {
            sentences.push(format!(
                "The kept events fail by the same rule ({evidence}), as shown by {}.",
                listed(&verdict.failed())
            ));
            sentences.push(MEANING_OF_FAILURE.into());
            return sentences.join(" ");
        }
        sentences.push(match found.coverage_text().filter(|_| found.covers_most()) {
            Some(share) => format!(
                "The kept events are not rejected ({evidence}), but that says little: the windows \
                 cover most of the region and time ({share}), which erases real changes of rate."
            ),
            None if found.kept < FEW_EVENTS => format!(
                "The kept events are not rejected ({evidence}), but they are too few to say much."
            ),
            None => format!(
                "The kept events pass by the same rule ({evidence}). {MEANING_OF_PASS}"
            ),
        });
        let hints = verdict.hints();
        if !hints.is_empty() {
            sentences.push(format!(
                "They show a hint of a departure in {}, but among this many tests that can be \
                 chance.",
                listed(&hints)
            ));
        }
        sentences.join(" ")
    }
}

/// The Poisson tests of the events that are kept of `whole`, and the verdict on them.
pub(super) fn judge(
    whole: &QuakeCatalog,
    declustering: &Declustering,
    settings: &temporal::Settings,
    spacetime: Option<&Exchangeability>,
    runner: &Runner,
) -> Result<(Tested<Tests>, Tested<KeptVerdict>)> {
    Ok(
        match Tested::new(kept_times(whole, declustering, settings, runner))? {
            Tested::Done(times) => {
                let verdict = KeptVerdict::new(&times, spacetime);
                (Tested::Done(times.temporal.tests), Tested::Done(verdict))
            }
            Tested::Skipped { not_applicable } => (
                Tested::skipped(&not_applicable),
                Tested::skipped(&not_applicable),
            ),
        },
    )
}

/// Every analysis of the kept events' times, as far as its p-value.
fn kept_times(
    whole: &QuakeCatalog,
    declustering: &Declustering,
    settings: &temporal::Settings,
    runner: &Runner,
) -> Result<Times> {
    let (kept, mut settings) = (declustering.kept_of(whole), settings.clone());
    // deTest's events are tested in the intervals that they were picked for.
    let timeline = match declustering.intervals {
        Some(count) => {
            settings.tests.intervals = Intervals::Count(count);
            kept.timeline_in_window_of(whole)?
        }
        None => kept.timeline()?,
    };
    // A window that events bound can shrink, and a width may be at most half of it.
    let widest = timeline.events().duration() / 2.0;
    settings.ripley.widths.retain(|&width| width <= widest);
    (settings.changes.sensitivity, settings.changes.blocks) = (false, false);
    let temporal = temporal::run(&timeline, &settings, &runner.for_p_values())?;
    Ok(Times { timeline, temporal })
}

impl KeptVerdict {
    fn new(times: &Times, spacetime: Option<&Exchangeability>) -> Self {
        let (looks, tests) = (looks_in_time(times, spacetime), &times.temporal.tests);
        let count = looks.len() as f64;
        let p = looks.iter().fold(1f64, |p, look| p.min(look.p * count));
        let finding = p <= tests.alpha;
        let conditional = tests.conditional.done();
        Self {
            finding,
            p,
            looks,
            dispersion: conditional.map(|test| test.statistic / f64::from(tests.intervals - 1)),
            alpha: tests.alpha,
            warnings: match finding {
                true => Vec::new(),
                false => floor_warnings(times, spacetime, count),
            },
        }
    }

    /// Whether `p` is the least that the simulations can give.
    pub fn p_is_bound(&self) -> bool {
        let least = self.looks.iter().min_by(|a, b| a.p.total_cmp(&b.p));
        least.is_some_and(|look| look.p_is_bound)
    }

    /// The looks that reject after the Bonferroni correction.
    pub fn failed(&self) -> Vec<&'static str> {
        let count = self.looks.len() as f64;
        self.named(|p| p * count <= self.alpha)
    }

    /// The looks that reject on their own, and not after the correction.
    pub fn hints(&self) -> Vec<&'static str> {
        let count = self.looks.len() as f64;
        self.named(|p| p <= self.alpha && p * count > self.alpha)
    }

    fn named(&self, is_wanted: impl Fn(f64) -> bool) -> Vec<&'static str> {
        let wanted = self.looks.iter().filter(|look| is_wanted(look.p));
        wanted.map(|look| look.name).collect()
    }
}
