//! `test` as a command, a view and a part of the verdict.

use anyhow::Result;
use evstat_catalog::Catalog;

use super::{Outcome, PoissonTests, Settings, figures, run};
use crate::analysis::{About, Analysis, Needs, Tab, View};
use crate::figure;
use crate::figure::Figure;
use crate::or_skipped::OrSkipped;
use crate::report::{Grid, Report};
use crate::runner::Runner;
use crate::verdict::{Evidence, Look, Subject, Topic};
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{bounded_p_text, counted, significant, trimmed};

const VIEW: View = View {
    key: "test",
    title: "Poisson tests",
    question: "Are the events random at a steady rate?",
    place: 10,
};

impl Analysis for Settings {
    type Output = PoissonTests;

    const ABOUT: About = About {
        name: "test",
        summary: "Test whether the events are Poisson at a constant rate",
        examples: &["test --example crab"],
        needs: Needs::Times,
        draws_figures: true,
        tabs: &[Tab::of(VIEW)],
    };

    fn inputs(&self) -> Vec<std::path::PathBuf> {
        self.expected.inputs()
    }

    fn answer(
        &self,
        catalog: &Catalog,
        runner: &Runner,
        report: &mut Report,
    ) -> Result<PoissonTests> {
        let timeline = self
            .expected
            .describe(catalog, self.simulations, runner, report)?;
        let tests = run(&timeline, self, runner)?;
        record(report, &tests)?;
        report.finding(tests.finding());
        report.grid(&grid(&tests));
        report.paragraph(footnote(&tests, timeline.clock));
        report.draw(|| [figure::time::cumulative(&timeline)]);
        report.try_draw(|| figures::statistics(&timeline, &tests, runner))?;
        Ok(tests)
    }

    fn evidence(self, subject: &Subject<'_>, runner: &Runner) -> Result<Option<Box<dyn Evidence>>> {
        let Some(timeline) = subject.timeline else {
            return Ok(None);
        };
        Ok(Some(Box::new(run(timeline, &self, runner)?)))
    }
}

impl Evidence for PoissonTests {
    fn topic(&self) -> Topic {
        Topic::Times
    }

    fn looks(&self) -> Vec<Look> {
        let mut combined = Look::new("poisson", "the Poisson tests", self.p_bonferroni);
        combined.p_is_bound = self.p_is_bound();
        let waits = self.waiting_times.done().map(|test| {
            Look::new("waiting_times", "the waiting times", test.p).simulated(self.simulations)
        });
        let count = self
            .p_count
            .map(|p| Look::new("count", "the number of events", p));
        std::iter::once(combined)
            .chain(waits)
            .chain(count)
            .collect()
    }

    fn record(&self, report: &mut Report, _: bool) -> Result<()> {
        record(report, self)
    }

    fn rows(&self, grid: &mut Grid) {
        for ((name, outcome), effect) in rows(self).zip(self.effects()) {
            match outcome {
                OrSkipped::Skipped { not_applicable, .. } => {
                    grid.row([name, "-", "-", not_applicable])
                }
                OrSkipped::Done(test) => {
                    let p = bounded_p_text(test.p, test.p_is_bound);
                    grid.row([name, &significant(test.statistic, 4), &p, &effect]);
                }
            }
        }
    }

    fn figures(&self, subject: &Subject<'_>, runner: &Runner) -> Result<Vec<Figure>> {
        let drawn = subject
            .timeline
            .map(|timeline| figures::statistics(timeline, self, runner));
        Ok(Vec::from_iter(drawn.transpose()?.flatten()))
    }
}

/// Adds the `tests` section, its settings and its warnings.
pub fn record(report: &mut Report, tests: &PoissonTests) -> Result<()> {
    report.setting("intervals", tests.intervals);
    report.setting("simulations", tests.simulations);
    report.setting("alpha", tests.alpha);
    report.warn_all(&tests.warnings);
    report.section("tests", tests)
}

pub fn rows(tests: &PoissonTests) -> impl Iterator<Item = (&'static str, &Outcome)> {
    tests
        .in_verdict()
        .into_iter()
        .chain([("waiting times", &tests.waiting_times)])
}

/// A row for each test.
fn grid(tests: &PoissonTests) -> Grid {
    let mut grid = Grid::new("lrrll");
    grid.row(["Test", "Statistic", "p", "95 % interval of p", ""]);
    for (row, (name, outcome)) in rows(tests).enumerate() {
        let Some(test) = outcome.done() else {
            grid.row([name, "-", "-", "does not apply"]);
            continue;
        };
        let interval = match test.p_interval {
            Some([low, high]) => format!("{} to {}", significant(low, 3), significant(high, 3)),
            None => "not simulated".into(),
        };
        let rejects = row < tests.in_verdict().len() && test.p <= tests.threshold;
        let mark = if rejects { "rejects" } else { "" };
        grid.row([
            name,
            &significant(test.statistic, 4),
            &bounded_p_text(test.p, test.p_is_bound),
            &interval,
            mark,
        ]);
    }
    grid
}

/// The settings behind the [`grid`], and why any test does not apply.
fn footnote(tests: &PoissonTests, clock: Clock) -> String {
    let mut sentences = vec![format!(
        "{} of {}; {}. A test rejects at p <= {}, its share of the level {}; the waiting times \
         are no part of that verdict.",
        counted(tests.intervals as usize, "interval"),
        clock.duration(tests.interval_length),
        counted(tests.simulations as usize, "simulation"),
        trimmed(tests.threshold, 3),
        tests.alpha,
    )];
    sentences.extend_from_slice(&tests.notes);
    for (name, outcome) in rows(tests) {
        if let Outcome::Skipped { not_applicable, .. } = outcome {
            sentences.push(format!("The {name} test does not apply: {not_applicable}."));
        }
    }
    sentences.join(" ")
}
