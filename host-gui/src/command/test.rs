//! `evstat test`.

use anyhow::Result;
use clap::value_parser;

use super::Question;
use super::flags::{Shared, describe_times};
use crate::analysis::poisson::{self, Intervals, Outcome, Settings, Tests};
use crate::analysis::runner::Runner;
use crate::catalog::Catalog;
use crate::catalog::clock::{Clock, Duration};
use crate::digits::{bounded_p_text, counted, significant, trimmed};
use crate::figure;
use crate::report::{Grid, Report};

/// Test whether the events are Poisson at a constant rate
#[derive(clap::Args)]
#[command(after_help = "Example:\n  evstat test --example crab")]
pub struct Args {
    #[command(flatten)]
    flags: TestFlags,

    /// How many catalogs to simulate [default: 100000, fewer above 5000 events]
    #[arg(long, value_name = "N", help_heading = "Poisson tests")]
    #[arg(value_parser = value_parser!(u64).range(1..=1_000_000_000_000))]
    simulations: Option<u64>,

    #[command(flatten)]
    shared: Shared,
}

// `--simulations` is not here, because a command with several analyses shares it among them.
#[derive(clap::Args)]
pub struct TestFlags {
    /// Count the events in K equal intervals [default: one an event]
    #[arg(long, value_name = "K", help_heading = "Poisson tests")]
    #[arg(value_parser = value_parser!(u32).range(2..))]
    intervals: Option<u32>,

    /// Count them in intervals of this length, such as 10d
    #[arg(long, value_name = "DURATION", help_heading = "Poisson tests")]
    #[arg(conflicts_with = "intervals")]
    interval: Option<Duration>,

    /// The accepted chance of rejecting events that are Poisson
    #[arg(long, value_name = "LEVEL", help_heading = "Poisson tests")]
    #[arg(default_value_t = poisson::DEFAULT_ALPHA, value_parser = level)]
    alpha: f64,
}

impl TestFlags {
    pub fn settings(&self, simulations: Option<u64>, clock: Clock) -> Result<Settings> {
        let intervals = match (self.intervals, self.interval) {
            (Some(count), _) => Intervals::Count(count),
            (None, Some(length)) => Intervals::Length(length.resolve(clock)?),
            (None, None) => Intervals::OnePerEvent,
        };
        Ok(Settings {
            intervals,
            simulations,
            alpha: self.alpha,
        })
    }
}

pub fn level(text: &str) -> Result<f64, &'static str> {
    let level = text
        .parse()
        .ok()
        .filter(|&level| 0.0 < level && level < 1.0);
    level.ok_or("write a number between 0 and 1, such as 0.05")
}

impl Question for Args {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<()> {
        let timeline = describe_times(catalog, report)?;
        let clock = timeline.clock;
        let settings = self.flags.settings(self.simulations, clock)?;
        let tests = poisson::run(&timeline, &settings, runner)?;
        record(report, &tests)?;
        report.finding(tests.finding());
        report.grid(&grid(&tests));
        report.paragraph(footnote(&tests, clock));
        report.draw(|| [figure::time::cumulative(&timeline)]);
        report.try_draw(|| {
            let statistics = poisson::simulated(&timeline, &tests, runner)?;
            Ok(figure::simulated::statistics(&statistics))
        })
    }
}

/// Adds the `tests` section, its settings and its warnings.
pub fn record(report: &mut Report, tests: &Tests) -> Result<()> {
    report.setting("intervals", tests.intervals);
    report.setting("simulations", tests.simulations);
    report.setting("alpha", tests.alpha);
    for warning in &tests.warnings {
        report.warn(warning);
    }
    report.section("tests", tests)
}

pub fn rows(tests: &Tests) -> impl Iterator<Item = (&'static str, &Outcome)> {
    tests
        .in_verdict()
        .into_iter()
        .chain([("waiting times", &tests.waiting_times)])
}

/// A row for each test.
fn grid(tests: &Tests) -> Grid {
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
fn footnote(tests: &Tests, clock: Clock) -> String {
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
        if let Outcome::Skipped { not_applicable } = outcome {
            sentences.push(format!("The {name} test does not apply: {not_applicable}."));
        }
    }
    sentences.join(" ")
}
