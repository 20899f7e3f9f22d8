//! `spacetime` as a command, a tab and a part of the verdict.

use anyhow::Result;
use evstat_catalog::{Catalog, Role};

use super::{Exchangeability, FULL_PERMUTATIONS, Quadrants, Settings, run};
use crate::analysis::{About, Analysis, Needs, Tab};
use crate::figure::Figure;
use crate::figure::{self, distribution::histogram};
use crate::or_skipped::OrSkipped;
use crate::quakes::{QuakeCatalog, QuakeColumns};
use crate::report::{Grid, Report};
use crate::runner::Runner;
use crate::verdict::MOST_LOOKS;
use crate::verdict::{Evidence, Look, Subject, Topic};
use evstat_catalog::digits::{bounded_p_text, counted, grouped, significant};

/// Larger catalogs get the test in a verdict only on request, as it would take minutes.
const MOST_IN_VERDICT: usize = 50_000;
/// Unless told otherwise, a verdict's permutations stop at this many hits.
pub const ENOUGH_HITS: u64 = 100;

impl Analysis for Settings {
    type Output = Exchangeability;

    const ABOUT: About = About {
        name: "spacetime",
        summary: "Test whether an event's place says anything about its time",
        examples: &["spacetime --example quakes --quadrants all"],
        needs: Needs::Roles(&[Role::Time, Role::Latitude, Role::Longitude]),
        draws_figures: true,
        tabs: &[Tab {
            title: "Space-time test of all events",
            place: 3,
            ..Tab::of(crate::quakes::VIEW)
        }],
    };

    fn answer(
        &self,
        catalog: &Catalog,
        runner: &Runner,
        report: &mut Report,
    ) -> Result<Exchangeability> {
        let quakes = QuakeCatalog::new(catalog, QuakeColumns::Places)?;
        let result = run(
            &quakes,
            self,
            report.wants_json || report.wants_figures,
            runner,
        )?;
        report.describe(catalog, None);
        report.warn_all(&quakes.warnings);
        record(report, &result)?;
        report.finding(result.finding());
        report.grid(&summary(&result));
        report.draw(|| permutations(&result));
        report.draw(|| figure::quakes::map(catalog));
        Ok(result)
    }

    fn evidence(self, subject: &Subject<'_>, runner: &Runner) -> Result<Option<Box<dyn Evidence>>> {
        let Some(places) = subject.places else {
            return Ok(None);
        };
        Ok(Some(Box::new(self.for_verdict(
            places,
            subject.wants_figures,
            runner,
        )?)))
    }
}

impl Settings {
    /// The test in all four quadrants, with no more permutations than a verdict needs.
    pub(crate) fn for_verdict(
        mut self,
        quakes: &QuakeCatalog,
        histogram: bool,
        runner: &Runner,
    ) -> Result<OrSkipped<Exchangeability>> {
        let events = quakes.events.len();
        self.quadrants = self.quadrants.or(Some(Quadrants::All));
        if self.permutations.is_none() {
            if events > MOST_IN_VERDICT {
                let most = counted(MOST_IN_VERDICT, "event");
                let reason = format!("over {most} it needs `permutations`");
                return Ok(OrSkipped::skipped("too_many_events", reason));
            }
            let for_size = (4_000 / events.max(1) as u64 * 100).max(200);
            let for_level = (MOST_LOOKS / self.alpha).ceil() as u64;
            self.permutations = Some(for_size.max(for_level).min(FULL_PERMUTATIONS));
            self.stop_after = self.stop_after.or(Some(ENOUGH_HITS));
        }
        OrSkipped::new(run(quakes, &self, histogram, runner))
    }
}

impl OrSkipped<Exchangeability> {
    /// Without what was kept only for a figure, so that the JSON is the same without figures.
    pub(crate) fn without_histogram(&self) -> Self {
        let mut test = self.clone();
        if let Self::Done(test) = &mut test {
            test.permuted_statistics.clear();
        }
        test
    }
}

impl Evidence for OrSkipped<Exchangeability> {
    fn topic(&self) -> Topic {
        Topic::Places
    }

    fn looks(&self) -> Vec<Look> {
        Vec::from_iter(self.done().map(|test| {
            let mut look = Look::new("spacetime", "the space-time test", test.p);
            look.p_is_bound = test.hits == 0;
            look
        }))
    }

    fn record(&self, report: &mut Report, _: bool) -> Result<()> {
        match self.without_histogram() {
            Self::Done(test) => record(report, &test),
            skipped => report.section("spacetime", &skipped),
        }
    }

    fn rows(&self, grid: &mut Grid) {
        match self {
            Self::Skipped { not_applicable, .. } => {
                grid.row(["space-time", "-", "-", not_applicable])
            }
            Self::Done(test) => grid.row([
                "space-time",
                &significant(test.statistic, 4),
                &bounded_p_text(test.p, test.hits == 0),
                &counted(test.permutations as usize, "permutation"),
            ]),
        }
    }

    fn figures(&self, _: &Subject<'_>, _: &Runner) -> Result<Vec<Figure>> {
        Ok(Vec::from_iter(self.done().and_then(permutations)))
    }
}

/// The statistic among those of the permutations. None if they were not kept.
fn permutations(test: &Exchangeability) -> Option<Figure> {
    let values = &test.permuted_statistics;
    let label = counted(values.len(), "permutation");
    let panel = || histogram("Romano's phi", values, &label, test.statistic);
    (!values.is_empty()).then(|| Figure::new("spacetime", "The space-time test", panel()))
}

/// Adds the `spacetime` section, its settings and its warnings.
pub fn record(report: &mut Report, result: &Exchangeability) -> Result<()> {
    report.setting("quadrants", result.quadrants);
    report.setting("permutations", result.most_permutations);
    report.setting("alpha", result.alpha);
    if let Some(hits) = result.stop_after {
        report.setting("stop_after", hits);
    }
    report.warn_all(&result.warnings);
    report.section("spacetime", result)
}

/// The result in a few lines.
fn summary(result: &Exchangeability) -> Grid {
    let mut grid = Grid::without_headings("ll");
    let statistic = format!(
        "{} (n^2 phi = {}, {} quadrants)",
        significant(result.statistic, 4),
        grouped(result.scaled_statistic),
        result.quadrants
    );
    grid.row(["Romano's phi", &statistic]);
    let [low, high] = result.p_interval.map(|p| significant(p, 2));
    let p = bounded_p_text(result.p, result.hits == 0);
    let p = format!("{p} (95 % interval {low} to {high})");
    grid.row(["Permutation p", &p]);
    if let Some(phrase) = result.corner_phrase() {
        grid.row(["Largest departure", &phrase]);
    }
    let mut permutations = grouped(result.permutations);
    if result.permutations < result.most_permutations {
        permutations += &format!(", stopped early at hit {}", grouped(result.hits));
    } else if result.scaled_down {
        permutations += ", scaled down for a large catalog (see `permutations`)";
    }
    grid.row(["Permutations", &permutations]);
    grid
}
