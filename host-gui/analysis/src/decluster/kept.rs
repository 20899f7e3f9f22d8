//! What declustering leaves of a catalog, and how that fares under the tests.

use anyhow::{Context as _, Result};
use serde::Serialize;

use evstat_catalog::digits::{listed, significant};
use evstat_catalog::setting::Settings;
use evstat_catalog::{Duration, Warning};

use super::{Declustering, MEANING_OF_FAILURE, MEANING_OF_PASS, Plan, run};
use crate::magnitudes::Magnitudes;
use crate::or_skipped::OrSkipped;
use crate::poisson::PoissonTests;
use crate::quakes::QuakeCatalog;
use crate::runner::Runner;
use crate::spacetime::{self, Exchangeability};
use crate::verdict::{Evidence as _, FEW_EVENTS, Findings, Look, OF_RATE, Subject};
use crate::verdict::{floor_warnings, overall, overall_phrase};

/// What declustering leaves, and how that fares.
pub struct Declustered {
    /// All the events.
    pub quakes: QuakeCatalog,
    pub declustering: Declustering,
    pub tests: OrSkipped<PoissonTests>,
    pub spacetime: OrSkipped<Exchangeability>,
    pub verdict: OrSkipped<KeptVerdict>,
}

/// The kept events by the rule of the raw ones: the same tests, and the Bonferroni correction.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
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
    pub(crate) warnings: Vec<Warning>,
}

impl Declustered {
    /// The tests inherit the `asking` analysis's settings.
    pub(crate) fn new(
        quakes: QuakeCatalog,
        magnitudes: Option<&Magnitudes>,
        plan: &Plan,
        asking: &dyn Settings,
        wants_figures: bool,
        runner: &Runner,
    ) -> Result<Self> {
        let declustering = run(&quakes, magnitudes, plan, runner)?;
        let mut permuting = spacetime::Settings::default();
        permuting.inherit(asking);
        let kept = declustering.kept_of(&quakes);
        let (of_times, spacetime) = runner.both(
            |runner| OrSkipped::new(test_kept(&quakes, &declustering, asking, runner)),
            |runner| permuting.for_verdict(&kept, wants_figures, runner),
        )?;
        let (tests, verdict) = combine(of_times, &spacetime);
        Ok(Self {
            quakes,
            declustering,
            tests,
            spacetime,
            verdict,
        })
    }

    /// What was kept, whether it passes, and what that can mean.
    pub(crate) fn finding(&self) -> String {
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
pub fn judge(
    whole: &QuakeCatalog,
    declustering: &Declustering,
    asking: &dyn Settings,
    spacetime: &OrSkipped<Exchangeability>,
    runner: &Runner,
) -> Result<(OrSkipped<PoissonTests>, OrSkipped<KeptVerdict>)> {
    let of_times = OrSkipped::new(test_kept(whole, declustering, asking, runner))?;
    Ok(combine(of_times, spacetime))
}

/// One verdict from the tests of the kept events' times and that of their places.
fn combine(
    of_times: OrSkipped<(PoissonTests, Vec<Look>)>,
    spacetime: &OrSkipped<Exchangeability>,
) -> (OrSkipped<PoissonTests>, OrSkipped<KeptVerdict>) {
    match of_times {
        OrSkipped::Done((tests, mut looks)) => {
            looks.extend(spacetime.looks());
            let verdict = KeptVerdict::new(&tests, looks);
            (OrSkipped::Done(tests), OrSkipped::Done(verdict))
        }
        OrSkipped::Skipped {
            not_applicable,
            code,
        } => (
            OrSkipped::skipped(code, &not_applicable),
            OrSkipped::skipped(code, &not_applicable),
        ),
    }
}

/// Every analysis of the kept events' times, as far as its p-value.
fn test_kept(
    whole: &QuakeCatalog,
    declustering: &Declustering,
    asking: &dyn Settings,
    runner: &Runner,
) -> Result<(PoissonTests, Vec<Look>)> {
    let (kept, mut settings) = (declustering.kept_of(whole), asking.duplicate());
    // deTest's events are tested in the intervals that they were picked for.
    let timeline = match declustering.intervals {
        Some(count) => {
            settings.put("intervals", Some(count));
            settings.put("interval", None::<Duration>);
            kept.timeline_in_window_of(whole)?
        }
        None => kept.timeline()?,
    };
    let findings = Findings::gather(
        &Subject::derived(&timeline),
        &*settings,
        &runner.for_p_values(),
    )?;
    let tests = findings
        .get::<PoissonTests>()
        .context("the Poisson tests did not run")?;
    Ok((tests.clone(), findings.looks(OF_RATE)))
}

impl KeptVerdict {
    fn new(tests: &PoissonTests, looks: Vec<Look>) -> Self {
        let count = looks.len() as f64;
        let p = overall(&looks, count);
        let finding = p <= tests.alpha;
        Self {
            finding,
            p,
            dispersion: tests.index_of_dispersion,
            alpha: tests.alpha,
            warnings: match finding {
                true => Vec::new(),
                false => floor_warnings(tests, &looks, count),
            },
            looks,
        }
    }

    /// Whether `p` is the least that the simulations can give.
    pub(crate) fn p_is_bound(&self) -> bool {
        let least = self.looks.iter().min_by(|a, b| a.p.total_cmp(&b.p));
        least.is_some_and(|look| look.p_is_bound)
    }

    /// The looks that reject after the Bonferroni correction.
    pub(crate) fn failed(&self) -> Vec<&'static str> {
        let count = self.looks.len() as f64;
        self.named(|p| p * count <= self.alpha)
    }

    /// The looks that reject on their own, and not after the correction.
    pub(crate) fn hints(&self) -> Vec<&'static str> {
        let count = self.looks.len() as f64;
        self.named(|p| p <= self.alpha && p * count > self.alpha)
    }

    fn named(&self, is_wanted: impl Fn(f64) -> bool) -> Vec<&'static str> {
        let wanted = self.looks.iter().filter(|look| is_wanted(look.p));
        wanted.map(|look| look.name).collect()
    }
}
