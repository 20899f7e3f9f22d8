//! Every analysis that applies to a catalog, and one verdict.

mod figures;
mod report;
mod settings;

use std::path::Path;

use anyhow::{Result, bail, ensure};
use evstat_catalog::message::Usage;
use evstat_catalog::setting::{Field, Settings as _};
use evstat_catalog::{Catalog, Role, Warning, warning};

pub use crate::verdict::{Card, Look, MissingColumns, SecondLook, Tone, Verdict};
pub use settings::Settings;

use crate::analysis::{About, Analysis, Needs, Tab, View};
use crate::changes::Changes;
use crate::decluster::{Declustered, Declustering, Parameters, Plan};
use crate::directions::has_directions;
use crate::fit::{Aftershocks, Background, Fit, Kind};
use crate::magnitudes::{self, Magnitudes};
use crate::or_skipped::OrSkipped;
use crate::poisson::PoissonTests;
use crate::quakes::{QuakeCatalog, QuakeColumns};
use crate::report::Report;
use crate::ripley::RipleyK;
use crate::runner::Runner;
use crate::sky::{self, Sky};
use crate::spacetime::{self, Exchangeability};
use crate::timeline::Timeline;
use crate::verdict::{Cards, Findings, MOST_LOOKS, Subject};

const VIEW: View = View {
    key: "analyze",
    title: "Overview",
    question: "Every analysis that applies, and one verdict",
    place: 0,
};

/// The verdict, and the result of each analysis that applied.
#[non_exhaustive]
pub struct Overview {
    /// Whether anything departs from chance, and what.
    pub verdict: Verdict,
    /// If the events have magnitudes.
    pub magnitudes: Option<Magnitudes>,
    /// Absent if the catalog has directions and no times.
    timeline: Option<Timeline>,
    /// The same events on the clock of the expected rate, if one is given.
    rescaled: Option<Timeline>,
    aftershocks: Option<Aftershocks>,
    findings: Findings,
    declustered: Option<Declustered>,
    /// Those that belong to no section.
    warnings: Vec<Warning>,
}

impl Overview {
    /// The Poisson tests.
    pub fn tests(&self) -> Option<&PoissonTests> {
        self.findings.get()
    }

    /// Clustering in time.
    pub fn ripley(&self) -> Option<&RipleyK> {
        self.findings.get().and_then(OrSkipped::done)
    }

    /// The search for rate changes.
    pub fn changes(&self) -> Option<&Changes> {
        self.findings.get()
    }

    /// The search for a period.
    pub fn period(&self) -> Option<&crate::period::Period> {
        self.findings.get().and_then(OrSkipped::done)
    }

    /// The scan of the sky for an excess.
    pub fn scan(&self) -> Option<&crate::scan::Scan> {
        self.findings.get().and_then(OrSkipped::done)
    }

    /// The space-time test of all events.
    pub fn spacetime(&self) -> Option<&Exchangeability> {
        self.findings.get().and_then(OrSkipped::done)
    }

    /// Clustering on the sky.
    pub fn sky(&self) -> Option<&Sky> {
        self.findings.get().and_then(OrSkipped::done)
    }

    /// The model of aftershocks that is fitted to earthquakes whose rate is not steady.
    pub fn aftershocks(&self) -> Option<&Fit> {
        self.aftershocks.as_ref()?.fit()
    }

    /// The test of that model's background for a change.
    pub fn background(&self) -> Option<&Background> {
        self.aftershocks.as_ref()?.background()
    }

    /// The times that the verdict is about.
    fn tested(&self) -> Option<&Timeline> {
        self.rescaled.as_ref().or(self.timeline.as_ref())
    }

    /// What declustering kept.
    pub fn decluster(&self) -> Option<&Declustering> {
        Some(&self.declustered.as_ref()?.declustering)
    }
}

impl Analysis for Settings {
    type Output = Overview;

    const ABOUT: About = About {
        name: "analyze",
        summary: "Run every analysis that applies, and give one verdict",
        examples: &[
            "analyze --example crab",
            "analyze quakes.csv --min-mag 4 --start 1980-01-01",
        ],
        needs: Needs::TimesOrDirections,
        draws_figures: true,
        tabs: &[Tab::of(VIEW)],
    };

    fn check(&self) -> Result<()> {
        let is_page = |path: &Path| {
            let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
            extension == "html" || extension == "htm"
        };
        ensure!(
            self.page().is_none_or(is_page),
            Usage("the file name of `report` must end in .html".into())
        );
        self.changes.check()
    }

    fn uses(&self, field: &Field, catalog: &Catalog) -> bool {
        let is_of = |fields: Vec<Field>| fields.iter().any(|own| own.name == field.name);
        let has_quakes = QuakeColumns::Declustering.met_by(catalog);
        match Parameters::usage(field, &[self.method], catalog) {
            Some(is_read) => has_quakes && is_read,
            None if field.name == "method" => has_quakes,
            None if field.name == "alpha" => true,
            None if is_of(sky::Settings::default().fields()) => has_directions(catalog),
            None if is_of(spacetime::Settings::default().fields()) => {
                QuakeColumns::Places.met_by(catalog)
            }
            None => catalog.span().is_some(),
        }
    }

    fn inputs(&self) -> Vec<std::path::PathBuf> {
        self.expected.inputs()
    }

    fn page(&self) -> Option<&Path> {
        self.report.as_deref()
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<Overview> {
        let runner = &runner.for_a_verdict();
        let plan = self
            .decluster
            .plan(self.method, &self.tests, catalog.clock)?;
        let overview = self.overview(catalog, &plan, report.wants_figures, runner)?;
        report.try_draw(|| figures::all(catalog, &overview, runner))?;
        report::tell(report, catalog, &overview, self, &plan)?;
        Ok(overview)
    }
}

impl Settings {
    fn overview(
        &self,
        catalog: &Catalog,
        plan: &Plan,
        wants_figures: bool,
        runner: &Runner,
    ) -> Result<Overview> {
        let sky_alone = has_directions(catalog) && catalog.values(Role::Time).is_none();
        let timeline = (!sky_alone)
            .then(|| Timeline::seeded(catalog, runner.seed))
            .transpose()?;
        let gather = |columns: QuakeColumns| {
            (columns
                .met_by(catalog)
                .then(|| QuakeCatalog::new(catalog, columns)))
            .transpose()
        };
        let (places, quakes) = (
            gather(QuakeColumns::Places)?,
            gather(QuakeColumns::Declustering)?,
        );
        let magnitudes = magnitudes::run(catalog);
        let mut warnings = Vec::from_iter(magnitudes.as_ref().and_then(Magnitudes::warning));
        if let Some(gathered) = quakes.as_ref().or(places.as_ref()) {
            warnings.extend_from_slice(&gathered.warnings);
        }
        if quakes.is_none() && QuakeColumns::Declustering.has_columns(catalog) {
            warnings.push(warning!(
                "unknown_time_unit",
                "The events are not declustered, as the unit of their times is not known. Give \
                 `time_unit`."
            ));
        }

        let mut against = self.expected.clone();
        let has_history = matches!(against.kind(), Some(Kind::Omori | Kind::Etas))
            || !against.inputs().is_empty();
        against.options.history_from = plan.history_from.clone().filter(|_| has_history);
        let rescaled = match &timeline {
            Some(timeline) => against.rescale(catalog, timeline, self.simulations, runner)?,
            None if against.against.is_some() => bail!(Usage(
                "`against` is a rate in time, and the catalog has no times: leave it out".into()
            )),
            None => None,
        };
        let tested = rescaled.as_ref().or(timeline.as_ref());
        let subject = Subject {
            catalog: Some(catalog),
            timeline: tested,
            // A model of the rate says nothing of places, and aftershocks would fail their test.
            places: places.as_ref().filter(|_| rescaled.is_none()),
            wants_figures,
        };
        against.options.history_from = plan.history_from.clone();
        let judge = |runner: &Runner| {
            let (findings, verdict) = self.judge(catalog, &subject, runner)?;
            let aftershocks = match (&timeline, &rescaled) {
                (Some(timeline), None) if verdict.unsteady => {
                    let alpha = self.tests.alpha;
                    Aftershocks::find(catalog, timeline, &against.options, alpha, runner)?
                }
                _ => None,
            };
            Ok((findings, verdict, aftershocks))
        };
        let decluster = |runner: &Runner| {
            let Some(quakes) = quakes.filter(|_| rescaled.is_none()) else {
                return Ok(None);
            };
            let quakes = quakes.with_history(catalog, plan.history_from.as_ref())?;
            let magnitudes = magnitudes.as_ref();
            Declustered::new(quakes, magnitudes, plan, self, wants_figures, runner).map(Some)
        };
        let ((findings, mut verdict, aftershocks), declustered) = runner.both(judge, decluster)?;

        if verdict.unsteady && magnitudes.as_ref().is_some_and(|it| it.shortage.is_none()) {
            warnings.extend(magnitudes::drift(catalog));
        }
        if let Some(aftershocks) = &aftershocks {
            verdict.text += &format!(" {}", aftershocks.text);
            verdict.cards.extend(aftershocks.card.clone());
        }
        // Declustering makes even a Poisson catalog too regular, so its tests are no part of the
        // verdict's p.
        if let Some(declustered) = &declustered {
            verdict.text += &format!(" {}", declustered.finding());
        }
        Ok(Overview {
            verdict,
            magnitudes,
            timeline,
            rescaled,
            aftershocks,
            findings,
            declustered,
            warnings,
        })
    }

    /// Makes the tests of the verdict, and shows its cards as they are answered.
    fn judge(
        &self,
        catalog: &Catalog,
        subject: &Subject<'_>,
        runner: &Runner,
    ) -> Result<(Findings, Verdict)> {
        let alpha = self.tests.alpha;
        let findings = Findings::gather_in_view(subject, self, runner, |findings| {
            let so_far = Cards {
                subject,
                findings,
                alpha,
                count: MOST_LOOKS,
                is_whole: false,
                second_look: None,
            };
            runner.answered(&so_far.all());
        })?;
        let second_look = match subject.timeline {
            Some(timeline) => SecondLook::new(timeline, &findings, self, runner)?,
            None => None,
        };
        let missing = MissingColumns::all(catalog);
        let mut verdict = Verdict::new(subject.timeline, &findings, alpha, second_look, missing);
        verdict.cards = Cards {
            subject,
            findings: &findings,
            alpha,
            count: verdict.looks.len() as f64,
            is_whole: true,
            second_look: verdict.second_look.as_ref(),
        }
        .all();
        runner.answered(&verdict.cards);
        Ok((findings, verdict))
    }
}
