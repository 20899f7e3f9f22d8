//! `evstat changes`.

use anyhow::Result;
use evstat_core::changes::Options;

use super::Question;
use super::flags::{Shared, describe_times};
use crate::analysis::changes::{self, Blocks, Changes, Estimate, Model, PriorResult, Settings};
use crate::analysis::runner::Runner;
use crate::catalog::Catalog;
use crate::catalog::clock::Clock;
use crate::digits::{counted, from_ln, grouped, significant};
use crate::figure;
use crate::report::{Grid, Report};

/// Find when the rate changed, and how sure that is
#[derive(clap::Args)]
#[command(after_help = "Example:\n  evstat changes --example crab --max-changes 2 --sensitivity")]
pub struct Args {
    #[command(flatten)]
    flags: ChangeFlags,
    #[command(flatten)]
    shared: Shared,
}

// The flags that `analyze` shares.
#[derive(clap::Args)]
#[command(next_help_heading = "Rate changes")]
pub struct ChangeFlags {
    /// Weigh 0 to K changes; at most 50
    #[arg(long, value_name = "K", default_value_t = Options::default().max_changes)]
    max_changes: usize,

    /// The shape of each rate's gamma prior; larger is narrower [default: 2, or 0.2 where a burst
    /// or a dip calls for a wide prior]
    #[arg(long, value_name = "SHAPE", allow_negative_numbers = true)]
    prior_shape: Option<f64>,

    /// The prior's mean rate over the catalog's [default: 1, or enough to reach a burst]
    #[arg(long, value_name = "RATIO", allow_negative_numbers = true)]
    prior_mean_ratio: Option<f64>,

    /// Describe the model with K changes, and take the rate curve from it alone
    #[arg(long, value_name = "K")]
    model: Option<usize>,

    /// Repeat the Bayes factors for one and two changes under nine priors
    #[arg(long)]
    sensitivity: bool,

    /// Also find the Bayesian Blocks
    #[arg(long)]
    blocks: bool,

    /// Add every marginal of the one- and two-change models to the JSON
    #[arg(long)]
    marginals: bool,
}

impl ChangeFlags {
    pub fn settings(&self) -> Result<Settings> {
        let mut options = Options::default();
        options.max_changes = self.max_changes;
        options.prior_shape = self.prior_shape.unwrap_or(options.prior_shape);
        options.prior_mean_ratio = self.prior_mean_ratio.unwrap_or(options.prior_mean_ratio);
        options.check()?;
        let Self {
            model,
            sensitivity,
            blocks,
            marginals,
            ..
        } = *self;
        Ok(Settings {
            options,
            prior_is_given: self.prior_shape.is_some() || self.prior_mean_ratio.is_some(),
            model,
            sensitivity,
            blocks,
            marginals,
        })
    }
}

impl Question for Args {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn check(&self) -> Result<()> {
        self.flags.settings().map(drop)
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<()> {
        let mut settings = self.flags.settings()?;
        settings.marginals |= report.wants_figures;
        let timeline = describe_times(catalog, report)?;
        let mut result = changes::run(&timeline, &settings, runner)?;
        report.draw(|| figure::time::changes(&result, &timeline));
        if !self.flags.marginals {
            result.drop_marginals();
        }
        let clock = timeline.clock;
        record(report, &settings, &result)?;
        report.warn_all(result.warnings(true));
        report.finding(result.finding(clock));
        report.grid(&evidence_grid(&result));
        if let Some(error) = result.ln_evidence_error {
            let error = significant(error, 2);
            report.paragraph(format!(
                "The numerical error of each ln evidence is within {error}."
            ));
        }
        if let Some(model) = result.model(settings.model.unwrap_or(result.needed.max(1))) {
            show_model(report, model, clock);
        }
        show_extras(report, &result, clock);
        Ok(())
    }
}

/// Adds the JSON section and the settings.
pub fn record(report: &mut Report, settings: &Settings, result: &Changes) -> Result<()> {
    report.setting("max_changes", settings.options.max_changes);
    report.setting("prior_shape", result.prior.shape);
    report.setting("prior_mean_ratio", result.prior.mean_ratio);
    report.section("changes", result)
}

fn evidence_grid(result: &Changes) -> Grid {
    let mut grid = Grid::new("rrrr");
    grid.row(["changes", "ln evidence", "Bayes factor", "probability"]);
    for (changes, ln_evidence) in result.ln_evidence.iter().enumerate() {
        grid.row([
            changes.to_string(),
            format!("{ln_evidence:.3}"),
            from_ln(result.ln_bayes_factor[changes]),
            format!("{:.3}", result.probability[changes]),
        ]);
    }
    grid
}

/// Adds a model's rates and change times, in time order.
pub fn show_model(report: &mut Report, model: &Model, clock: Clock) {
    let (factor, unit) = clock.rate_unit();
    let mut grid = Grid::new("lrrr");
    let title = format!("With {}", counted(model.changes, "change"));
    grid.row([title.as_str(), "median", "5 %", "95 %"]);
    let mut row = |name: String, value: &Estimate, show: &dyn Fn(f64) -> String| {
        grid.row([name, show(value.median), show(value.low), show(value.high)]);
    };
    for (index, rate) in model.rates.iter().enumerate() {
        row(format!("rate per {unit}"), rate, &|rate| {
            significant(rate * factor, 3)
        });
        if let Some(time) = model.times.get(index) {
            row(format!("change {}", index + 1), time, &|time| {
                clock.time(time)
            });
        }
    }
    report.grid(&grid);
}

/// Names the prior, and adds the tables that `--sensitivity` and `--blocks` ask for.
pub fn show_extras(report: &mut Report, result: &Changes, clock: Clock) {
    report.paragraph(result.prior.sentence());
    if let Some(priors) = &result.sensitivity {
        report.grid(&sensitivity_grid(priors));
    }
    if let Some(blocks) = &result.blocks {
        report.grid(&blocks_grid(blocks, clock));
    }
}

fn sensitivity_grid(priors: &[PriorResult]) -> Grid {
    let mut grid = Grid::new("rrrr");
    grid.row([
        "prior shape",
        "mean ratio",
        "Bayes factor, 1 change",
        "2 changes",
    ]);
    for prior in priors {
        let settings = [prior.prior_shape, prior.prior_mean_ratio].map(|value| value.to_string());
        let factors = prior.ln_bayes_factor[1..].iter().copied().map(from_ln);
        grid.row(settings.into_iter().chain(factors));
    }
    grid
}

fn blocks_grid(blocks: &Blocks, clock: Clock) -> Grid {
    let (factor, unit) = clock.rate_unit();
    let mut grid = Grid::new("llrr");
    grid.row([
        "Bayesian Block from",
        "to",
        "events",
        &format!("per {unit}"),
    ]);
    for ((edges, &events), rate) in blocks
        .edges
        .windows(2)
        .zip(&blocks.events)
        .zip(&blocks.rates)
    {
        let (from, to) = (clock.time(edges[0]), clock.time(edges[1]));
        grid.row([
            from,
            to,
            grouped(events as u64),
            significant(rate * factor, 3),
        ]);
    }
    grid
}
