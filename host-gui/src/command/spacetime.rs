//! `evstat spacetime`.

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;
use evstat_core::spacetime::Quadrants;

use super::Question;
use super::flags::Shared;
use super::test::level;
use crate::analysis::poisson::DEFAULT_ALPHA;
use crate::analysis::quakes::{Needs, QuakeCatalog};
use crate::analysis::runner::Runner;
use crate::analysis::spacetime::{self, Exchangeability, Settings};
use crate::catalog::Catalog;
use crate::digits::{bounded_p_text, grouped, significant};
use crate::figure;
use crate::report::{Grid, Report};

/// Test whether an event's place says anything about its time
#[derive(clap::Args)]
#[command(after_help = "Example:\n  evstat spacetime --example quakes --quadrants all")]
pub struct Args {
    #[command(flatten)]
    flags: SpacetimeFlags,

    /// The accepted chance of rejecting times that are unrelated to places
    #[arg(long, value_name = "LEVEL", help_heading = "Space-time test")]
    #[arg(default_value_t = DEFAULT_ALPHA, value_parser = level)]
    alpha: f64,

    #[command(flatten)]
    shared: Shared,
}

// The flags that `compare` and `analyze` take too.
#[derive(clap::Args)]
pub struct SpacetimeFlags {
    /// How often to shuffle the times [default: 10000, fewer for large catalogs]
    #[arg(long, value_name = "N", help_heading = "Space-time test")]
    #[arg(value_parser = value_parser!(u64).range(1..=1_000_000_000))]
    permutations: Option<u64>,

    /// Count the events south-west of each corner, as Luen & Stark do, or in all four
    /// directions [default: lower-left; in analyze, all]
    #[arg(long, value_parser = quadrants(), help_heading = "Space-time test")]
    quadrants: Option<Quadrants>,

    /// Stop once this many shuffles reach the observed statistic; p stays valid
    #[arg(long, value_name = "HITS", help_heading = "Space-time test")]
    #[arg(value_parser = value_parser!(u64).range(1..=1_000_000_000))]
    stop_after: Option<u64>,
}

fn quadrants() -> impl TypedValueParser<Value = Quadrants> {
    PossibleValuesParser::new(["lower-left", "all"]).map(|name| match name.as_str() {
        "all" => Quadrants::All,
        _ => Quadrants::LowerLeft,
    })
}

impl SpacetimeFlags {
    /// `usual` are the command's own default quadrants. No histogram is asked for.
    pub fn settings(&self, usual: Quadrants, alpha: f64) -> Settings {
        Settings {
            quadrants: self.quadrants.unwrap_or(usual),
            permutations: self.permutations,
            stop_after: self.stop_after,
            alpha,
            histogram: false,
        }
    }
}

impl Question for Args {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<()> {
        let quakes = QuakeCatalog::new(catalog, Needs::Places)?;
        let settings = Settings {
            histogram: report.wants_json || report.wants_figures,
            ..self.flags.settings(Quadrants::LowerLeft, self.alpha)
        };
        let result = spacetime::run(&quakes, &settings, runner)?;

        report.describe(catalog, None);
        report.warn_all(&quakes.warnings);
        record(report, &result)?;
        report.finding(result.finding());
        report.grid(&summary(&result));
        report.draw(|| figure::simulated::spacetime(&result));
        report.draw(|| figure::quakes::map(catalog));
        Ok(())
    }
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
        permutations += ", scaled down for a large catalog (see --permutations)";
    }
    grid.row(["Permutations", &permutations]);
    grid
}
