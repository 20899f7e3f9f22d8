//! `evstat analyze`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::builder::{PathBufValueParser, TypedValueParser as _};
use evstat_core::decluster::Method;
use evstat_core::spacetime::Quadrants;

use super::Question;
use super::changes::{self, ChangeFlags};
use super::decluster::{self, DeclusterFlags};
use super::flags::Shared;
use super::ripley::RipleyFlags;
use super::sky::{self, SkyFlags};
use super::spacetime::{self, SpacetimeFlags};
use super::test::{self, TestFlags};
use crate::analysis::overview::{self, Overview, Times};
use crate::analysis::poisson::{Outcome, Tests};
use crate::analysis::ripley::Clustering;
use crate::analysis::runner::Runner;
use crate::analysis::spacetime::Exchangeability;
use crate::analysis::temporal::{self, Temporal};
use crate::analysis::tested::Tested;
use crate::analysis::verdict::Skipped;
use crate::catalog::Catalog;
use crate::catalog::clock::Clock;
use crate::digits::{bounded_p_text, counted, from_ln, grouped, is_at_floor, significant};
use crate::output;
use crate::report::{Grid, Report};

mod declustered;
mod figures;

/// Run every analysis that applies, and give one verdict
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  evstat analyze --example crab\n  \
                        evstat analyze quakes.csv --min-mag 4 --start 1980-01-01")]
pub struct Args {
    /// Write the verdict, tables, figures and settings as one HTML page
    #[arg(long, value_name = "FILE.html")]
    #[arg(value_parser = PathBufValueParser::new().try_map(page_file))]
    report: Option<PathBuf>,

    /// How many catalogs each test simulates [default: 100000, fewer for large catalogs]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=1_000_000_000))]
    simulations: Option<u64>,

    #[command(flatten)]
    ripley: RipleyFlags,
    #[command(flatten)]
    shared: Shared,
    #[command(flatten)]
    tests: TestFlags,
    #[command(flatten)]
    changes: ChangeFlags,

    /// How to decluster a catalog of earthquakes
    #[arg(long, value_parser = decluster::method(), default_value = "gk-largest-first")]
    #[arg(help_heading = "Declustering")]
    method: Method,
    #[command(flatten)]
    decluster: DeclusterFlags,
    #[command(flatten)]
    spacetime: SpacetimeFlags,
    #[command(flatten)]
    sky: SkyFlags,
}

fn page_file(path: PathBuf) -> Result<PathBuf> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    anyhow::ensure!(
        extension == "html" || extension == "htm",
        "the report's file name must end in .html"
    );
    output::in_a_folder(path)
}

impl Args {
    fn settings(&self, clock: Clock) -> Result<overview::Settings> {
        let tests = self.tests.settings(self.simulations, clock)?;
        Ok(overview::Settings {
            decluster: self.decluster.settings(self.method, &tests)?,
            spacetime: self.spacetime.settings(Quadrants::All, tests.alpha),
            sky: self.sky.settings(tests.alpha)?,
            temporal: temporal::Settings {
                tests,
                ripley: self.ripley.settings(self.simulations, clock)?,
                changes: self.changes.settings()?,
            },
        })
    }
}

impl Question for Args {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn page(&self) -> Option<&Path> {
        self.report.as_deref()
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<()> {
        let settings = self.settings(catalog.clock)?;
        let mut drawn = settings.clone();
        drawn.temporal.changes.marginals |= report.wants_figures;
        drawn.spacetime.histogram = report.wants_figures;
        let mut result = overview::run(catalog, &drawn, runner)?;
        report.try_draw(|| figures::all(catalog, &result, self.sky.frame, runner))?;
        drop_figure_data(&mut result, &settings);

        report.describe(catalog, result.times.as_ref().map(|times| &times.timeline));
        report.warn_all(&result.warnings);
        report.warn_all(&result.verdict.warnings);
        report.section("verdict", &result.verdict)?;
        report.lead(&result.verdict.text);
        if let Some(times) = &result.times {
            show_times(report, times, &result, &settings.temporal)?;
        }
        match &result.sky {
            Some(Tested::Done(found)) => {
                self.sky.record(report, found)?;
                report.grid(&sky::summary(found));
            }
            Some(skipped) => report.section("sky", skipped)?,
            None => {}
        }
        if let Some(magnitudes) = &result.magnitudes {
            report.section("magnitudes", magnitudes)?;
            report.paragraph(match &result.declustered {
                Some(kept) => decluster::b_values(magnitudes, &kept.declustering),
                None => magnitudes.finding(),
            });
        }
        if let Some(declustered) = &result.declustered {
            self.decluster
                .record(report, &[self.method], &settings.decluster);
            declustered::show(report, declustered)?;
        }
        if let Some(skipped) = Skipped::paragraph(&result.verdict.skipped, catalog) {
            report.paragraph(skipped);
        }
        Ok(())
    }
}

/// The output is the same with figures as without.
fn drop_figure_data(result: &mut Overview, settings: &overview::Settings) {
    if let Some(times) = &mut result.times
        && !settings.temporal.changes.marginals
    {
        times.temporal.changes.drop_marginals();
    }
    let after = result
        .declustered
        .iter_mut()
        .map(|kept| &mut kept.spacetime);
    for test in result.spacetime.iter_mut().chain(after) {
        if let Tested::Done(test) = test {
            test.permuted_statistics.clear();
        }
    }
}

fn show_times(
    report: &mut Report,
    times: &Times,
    overview: &Overview,
    settings: &temporal::Settings,
) -> Result<()> {
    let (result, clock) = (&times.temporal, times.timeline.clock);
    test::record(report, &result.tests)?;
    if let Some(ripley) = &result.ripley {
        report.section("ripley", ripley)?;
    }
    changes::record(report, &settings.changes, &result.changes)?;
    // A pause reads as two changes, which the verdict has set aside.
    let unsteady = overview.verdict.unsteady && times.timeline.artefacts.pauses.is_empty();
    report.warn_all(result.changes.warnings(unsteady));
    let mut grid = summary(result);
    if let Some(test) = &overview.spacetime {
        spacetime_row(&mut grid, test);
        match test {
            Tested::Done(test) => spacetime::record(report, test)?,
            skipped => report.section("spacetime", skipped)?,
        }
    }
    report.grid(&grid);
    report.paragraph(footnote(result, clock));
    let shown = settings.changes.model.unwrap_or(result.changes.needed);
    let found = unsteady && (1..=3).contains(&shown);
    let brief = settings.changes.model.is_some() || found;
    if let Some(model) = result.changes.model(shown).filter(|_| brief) {
        changes::show_model(report, model, clock);
    }
    changes::show_extras(report, &result.changes, clock);
    Ok(())
}

fn test_rows(grid: &mut Grid, tests: &Tests) {
    for ((name, outcome), effect) in test::rows(tests).zip(tests.effects()) {
        match outcome {
            Outcome::Skipped { not_applicable } => grid.row([name, "-", "-", not_applicable]),
            Outcome::Done(test) => {
                let p = bounded_p_text(test.p, test.p_is_bound);
                grid.row([name, &significant(test.statistic, 4), &p, &effect]);
            }
        }
    }
}

fn spacetime_row(grid: &mut Grid, test: &Tested<Exchangeability>) {
    match test {
        Tested::Skipped { not_applicable } => grid.row(["space-time", "-", "-", not_applicable]),
        Tested::Done(test) => grid.row([
            "space-time",
            &significant(test.statistic, 4),
            &bounded_p_text(test.p, test.hits == 0),
            &counted(test.permutations as usize, "permutation"),
        ]),
    }
}

fn ripley_rows(grid: &mut Grid, ripley: &Clustering) {
    let p = |p, simulations| bounded_p_text(p, is_at_floor(p, simulations));
    let (scales, clock) = (&ripley.scales, ripley.clock);
    grid.row([
        "Ripley's K, largest z",
        &significant(ripley.largest_z, 3),
        &p(ripley.p_global, ripley.simulations),
        &format!(
            "at a width of {}",
            clock.duration(ripley.width_of_largest_z)
        ),
    ]);
    grid.row([
        "pairs at every scale",
        &significant(scales.largest_score, 3),
        &p(scales.p_global, scales.simulations),
        &format!(
            "{} times within {}",
            significant(scales.pairs as f64 / scales.expected_pairs, 3),
            clock.duration(scales.width)
        ),
    ]);
}

fn summary(result: &Temporal) -> Grid {
    let mut grid = Grid::new("lrrl");
    grid.row(["Test", "Statistic", "p", ""]);
    test_rows(&mut grid, &result.tests);
    match &result.ripley {
        Some(ripley) => ripley_rows(&mut grid, ripley),
        None => grid.row(["Ripley's K", "-", "-", "it needs two counted events"]),
    }
    let changes = &result.changes;
    for (number, &ln_factor) in changes.ln_bayes_factor.iter().enumerate().skip(1) {
        let best = number == changes.most_probable;
        if number <= 2 || best {
            let name = format!("Bayes factor, {}", counted(number, "change"));
            grid.row([
                name.as_str(),
                &from_ln(ln_factor),
                "",
                if best { "the most probable" } else { "" },
            ]);
        }
    }
    grid
}

fn footnote(result: &Temporal, clock: Clock) -> String {
    let tests = &result.tests;
    let mut sentences = vec![format!(
        "Counts in {} of {}; {}.",
        counted(tests.intervals as usize, "interval"),
        clock.duration(tests.interval_length),
        counted(tests.simulations as usize, "simulation"),
    )];
    sentences.extend_from_slice(&tests.notes);
    if let Some(ripley) = result.ripley.as_ref().filter(|ripley| ripley.scaled_down) {
        let simulations = grouped(ripley.simulations);
        sentences.push(format!(
            "Ripley's K is scaled down to {simulations} simulations."
        ));
    }
    if let Some(error) = result.changes.ln_evidence_error {
        let error = significant(error, 2);
        sentences.push(format!(
            "The numerical error of ln Bayes factors is within {error}."
        ));
    }
    sentences.push("The commands test, ripley and changes show more.".into());
    sentences.join(" ")
}
