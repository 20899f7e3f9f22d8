//! `period` as a command, a view and a part of the verdict.

use anyhow::{Context as _, Result};
use evstat_catalog::Catalog;
use evstat_catalog::digits::{counted, grouped, p_text, significant};
use evstat_core::period::MAX_HARMONICS;

use super::{Period, Settings, figures, run};
use crate::analysis::{About, Analysis, Needs, Tab, View};
use crate::figure::Figure;
use crate::or_skipped::OrSkipped;
use crate::report::{Grid, Report};
use crate::runner::Runner;
use crate::verdict::{Evidence, Look, Subject, Topic, overall_text};

/// A verdict's search is quick, and most pulses show in two harmonics.
const HARMONICS_IN_VERDICT: usize = 2;

const VIEW: View = View {
    key: "period",
    title: "Periods",
    question: "Do the events keep a period?",
    place: 32,
};

impl Analysis for Settings {
    type Output = Period;

    const ABOUT: About = About {
        name: "period",
        summary: "Look for a period, with Z squared or the H-test",
        examples: &[
            "period --example crab",
            "period photons.evt --periods 10s,30s",
            "period quakes.csv --period 1d",
        ],
        needs: Needs::Times,
        draws_figures: true,
        tabs: &[Tab::of(VIEW)],
    };

    fn inputs(&self) -> Vec<std::path::PathBuf> {
        self.expected.inputs()
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<Period> {
        let timeline = self.expected.describe(catalog, None, runner, report)?;
        let result =
            run(catalog, &timeline, self, MAX_HARMONICS, runner).context(catalog.name.clone())?;
        report.warn_all(&result.warnings);
        report.section("period", &result)?;
        report.finding(result.finding());
        report.grid(&summary(&result));
        report.draw(|| figures::all(&result));
        Ok(result)
    }

    fn evidence(self, subject: &Subject<'_>, runner: &Runner) -> Result<Option<Box<dyn Evidence>>> {
        let (Some(catalog), Some(timeline)) = (subject.catalog, subject.timeline) else {
            return Ok(None);
        };
        Ok(Some(Box::new(OrSkipped::new(run(
            catalog,
            timeline,
            &self,
            HARMONICS_IN_VERDICT,
            runner,
        ))?)))
    }
}

impl Evidence for OrSkipped<Period> {
    fn topic(&self) -> Topic {
        Topic::Times
    }

    fn looks(&self) -> Vec<Look> {
        Vec::from_iter(
            self.done()
                .map(|found| Look::new("period", "the search for a period", found.p_global)),
        )
    }

    fn sentence(&self, looks: f64) -> Option<String> {
        let found = self.done()?;
        Some(found.claim(&overall_text(found.p_global * looks)))
    }

    fn remark(&self) -> Option<String> {
        Some(format!("The search covered {}.", self.done()?.covered()))
    }

    fn record(&self, report: &mut Report, is_unsteady: bool) -> Result<()> {
        report.warn_all(
            self.done()
                .filter(|_| is_unsteady)
                .into_iter()
                .flat_map(|found| &found.warnings),
        );
        report.section("period", self)
    }

    fn rows(&self, grid: &mut Grid) {
        match self {
            Self::Done(found) => grid.row([
                "period, corrected H".into(),
                significant(found.corrected_statistic, 3),
                p_text(found.p_global),
                format!("at {}", found.clock.duration(found.best)),
            ]),
            Self::Skipped { not_applicable, .. } => grid.row(["period", "-", "-", not_applicable]),
        }
    }

    fn figures(&self, _: &Subject<'_>, _: &Runner) -> Result<Vec<Figure>> {
        let mut figures = self.done().map(figures::all).unwrap_or_default();
        // The profile of a peak of noise looks like a pulse.
        figures.retain(|figure| {
            figure.name != "profile" || self.done().is_some_and(|found| found.reject)
        });
        Ok(figures)
    }
}

fn summary(result: &Period) -> Grid {
    let mut grid = Grid::without_headings("ll");
    let error = result.error.map_or(String::new(), |error| {
        format!(" +- {}", result.clock.duration(error))
    });
    grid.row([
        if result.searched.is_some() {
            "Best period"
        } else {
            "Period"
        },
        &(result.shown(result.best) + &error),
    ]);
    let name = if result.is_h_test { "H" } else { "Z squared" };
    grid.row([name, &significant(result.statistic, 5)]);
    let mut corrected = format!(
        "{}, with {}",
        significant(result.corrected_statistic, 4),
        counted(result.harmonics, "harmonic")
    );
    if result.is_h_test {
        corrected += &format!(" of up to {}", result.most_harmonics);
    }
    grid.row(["After gaps and clusters", &corrected]);
    grid.row([
        "Continuum",
        &format!(
            "{} times the power of independent events",
            significant(result.continuum, 3)
        ),
    ]);
    grid.row(["p of that period alone", &p_text(result.p_single)]);
    if result.searched.is_some() {
        grid.row(["Searched", &result.covered()]);
        grid.row(["Trial frequencies", &grouped(result.trials)]);
        grid.row(["Global p", &p_text(result.p_global)]);
    }
    for named in &result.calendar {
        grid.row([format!("p of {} alone", named.name), p_text(named.p_single)]);
    }
    for other in result
        .related
        .iter()
        .filter(|other| other.relation == "alias")
    {
        grid.row([
            "Alias".into(),
            result.shown(other.period)
                + if other.is_excluded {
                    ", ruled out"
                } else {
                    ", not ruled out"
                },
        ]);
    }
    grid
}
