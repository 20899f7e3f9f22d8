//! `evstat power`.

use anyhow::Result;
use clap::value_parser;
use evstat_core::sky::MAX_EVENTS;

use super::simulate::models::{InstrumentFlags, RayFlags, SkyFlags};
use crate::cli::progress::Progress;
use crate::command::input::RunFlags;
use crate::command::plot::PlotFlags;
use evstat_analysis::figure::Figure;
use evstat_analysis::mock::Model;
use evstat_analysis::power::{self, DECISIVE, Settings, paper};
use evstat_analysis::report::{Grid, Report};
use evstat_catalog::digits::{counted, grouped, trimmed};

const MOST_SAMPLES: u64 = 1_000_000;

/// Find how many events it takes to detect clustering on the sky
#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(arg_required_else_help = true, subcommand_value_name = "MODEL")]
#[command(subcommand_help_heading = "Models")]
#[command(
    after_help = "Examples:\n  evstat power sky --sources 5 --background 0.8 --events 100,300\n  \
                  evstat power cosmic-rays --density 3e-5 --exposure auger\n  \
                  evstat power --paper"
)]
pub struct Args {
    #[command(subcommand)]
    kind: Option<Kind>,

    /// Run the grid of models of Khanin & Mortlock (2014), at 69 and 690 events
    #[arg(long, required = true)]
    paper: bool,

    /// The samples of each of the paper's models at 69 events; a tenth as many at 690
    #[arg(long, value_name = "N", default_value_t = paper::SAMPLES)]
    #[arg(value_parser = value_parser!(u64).range(1..=MOST_SAMPLES))]
    samples: u64,

    #[command(flatten)]
    run: RunFlags,

    #[command(flatten)]
    plot: PlotFlags,
}

#[derive(clap::Subcommand)]
enum Kind {
    /// An isotropic sky, or a few smeared sources
    #[command(after_help = "Example:\n  evstat power sky --sources 5 --events 100,300")]
    Sky {
        #[command(flatten)]
        model: SkyFlags,
        #[command(flatten)]
        study: StudyFlags,
    },
    /// Ultra-high-energy protons from a population of sources
    #[command(after_help = "Example:\n  evstat power cosmic-rays --density 3e-5 --exposure auger")]
    CosmicRays {
        #[command(flatten)]
        model: RayFlags,
        #[command(flatten)]
        study: StudyFlags,
    },
}

#[derive(clap::Args)]
struct StudyFlags {
    /// The sample sizes to try
    #[arg(
        long,
        value_name = "N,N,...",
        value_delimiter = ',',
        default_value = "30,100,300,1000"
    )]
    #[arg(value_parser = value_parser!(u32).range(3..=MAX_EVENTS as i64))]
    events: Vec<u32>,

    /// How many catalogs of each size to simulate
    #[arg(long, value_name = "N", default_value_t = 200)]
    #[arg(value_parser = value_parser!(u64).range(1..=MOST_SAMPLES))]
    samples: u64,

    /// Judge each catalog by the mean of ln B over this many partitions
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = value_parser!(u64).range(1..=MOST_SAMPLES))]
    partitions: u64,

    #[command(flatten)]
    instrument: InstrumentFlags,

    #[command(flatten)]
    run: RunFlags,

    #[command(flatten)]
    plot: PlotFlags,
}

pub fn run(args: Args) -> Result<()> {
    match args.kind {
        Some(Kind::Sky { model, study }) => one_model(&model.model(), &study),
        Some(Kind::CosmicRays { model, study }) => one_model(&model.model()?, &study),
        None => paper_grid(args.samples, &args.run, &args.plot),
    }
}

fn one_model(model: &Model, flags: &StudyFlags) -> Result<()> {
    let exposure = flags.instrument.exposure()?;
    let settings = Settings {
        sizes: flags.events.iter().map(|&events| events as usize).collect(),
        samples: flags.samples,
        partitions: flags.partitions,
        exposure: exposure.exposure(),
    };
    let result = power::run(model, &settings, &flags.run.runner(Progress::default())?)?;

    let mut report = flags.run.report();
    report.warn_all(model.source_list().iter().flat_map(|list| &list.warnings));
    report.setting("exposure", exposure.name());
    report.setting("samples", flags.samples);
    report.setting("partitions", flags.partitions);
    report.section("power", &result)?;
    report.paragraph(format!(
        "Simulated: {}. Exposure: {}. {} of each size, with {} of each.",
        model.phrase(),
        exposure.name(),
        counted(flags.samples as usize, "sample"),
        counted(flags.partitions as usize, "partition")
    ));
    report.paragraph(result.finding());
    let mut grid = Grid::new("rrrr");
    grid.row([
        "events",
        &format!("ln B > {DECISIVE}"),
        "95 % interval",
        "median ln B",
    ]);
    for study in &result.studies {
        grid.row([
            grouped(study.events as u64),
            percent(study.rate),
            span(study.rate_interval),
            format!("{:.1}", study.median_ln_bayes_factor),
        ]);
    }
    report.grid(&grid);
    deliver(report, &flags.plot, || power::figures::power(&result))
}

fn paper_grid(samples: u64, flags: &RunFlags, plot: &PlotFlags) -> Result<()> {
    let result = paper::run(samples, &flags.runner(Progress::default())?)?;

    let mut report = flags.report();
    report.setting("exposure", "auger");
    report.setting("samples", samples);
    report.setting("partitions", 1);
    report.section("power", &result)?;
    report.paragraph(format!(
        "Simulated: the grid of Khanin & Mortlock (2014), as Auger would see it. How often does \
         ln B pass {DECISIVE}? Each density pools the models of three indices, three smearings \
         and three thresholds; --json lists them."
    ));
    let mut grid = Grid::new("rlrrrr");
    grid.row([
        "events",
        "sources/Mpc^3",
        "samples",
        "detected",
        "paper",
        "range of models",
    ]);
    for pooled in &result.pooled {
        let density = pooled.log10_density;
        grid.row([
            pooled.events.to_string(),
            density.map_or("isotropic".into(), |log| format!("10^{log}")),
            grouped(pooled.samples),
            percent(pooled.rate),
            pooled.paper_rate.map(percent).unwrap_or_default(),
            density.map(|_| span(pooled.rate_range)).unwrap_or_default(),
        ]);
    }
    report.grid(&grid);
    report.paragraph("The sources are a clustered mock, not the paper's Las Damas catalogs, so the rates need not agree.");
    deliver(report, plot, || power::figures::paper_grid(&result))
}

/// A plot that cannot be written does not cost the result of a long run.
fn deliver(mut report: Report, plot: &PlotFlags, figure: impl FnOnce() -> Figure) -> Result<()> {
    report.wants_figures = plot.wanted();
    report.draw(|| [figure()]);
    let plotted = plot.write(&report, &[]);
    if let Some(path) = plot.path().filter(|_| plotted.is_ok()) {
        report.paragraph(format!("Wrote the plot to {}.", path.display()));
    }
    plotted.and(super::print::print(&report))
}

fn percent(share: f64) -> String {
    format!("{} %", trimmed(100.0 * share, 3))
}

fn span([low, high]: [f64; 2]) -> String {
    format!("{} to {}", trimmed(100.0 * low, 3), percent(high))
}
