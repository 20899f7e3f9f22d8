//! `evstat power`.

use anyhow::Result;
use clap::value_parser;
use evstat_analysis::Runner;
use evstat_analysis::power::{Design, MOST_SAMPLES, paper, paper_grid};
use evstat_analysis::report::Report;
use evstat_analysis::simulate::{RayModel, SkyModel};

use crate::cli::progress::Progress;
use crate::command::flags::Flags;
use crate::command::input::RunFlags;
use crate::command::plot::PlotFlags;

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
        model: Flags<SkyModel>,
        #[command(flatten)]
        study: StudyFlags,
    },
    /// Ultra-high-energy protons from a population of sources
    #[command(after_help = "Example:\n  evstat power cosmic-rays --density 3e-5 --exposure auger")]
    CosmicRays {
        #[command(flatten)]
        model: Flags<RayModel>,
        #[command(flatten)]
        study: StudyFlags,
    },
}

#[derive(clap::Args)]
struct StudyFlags {
    #[command(flatten)]
    design: Flags<Design>,

    #[command(flatten)]
    run: RunFlags,

    #[command(flatten)]
    plot: PlotFlags,
}

pub fn run(args: Args) -> Result<()> {
    let (model, flags) = match args.kind {
        Some(Kind::Sky { model, study }) => (model.model(), study),
        Some(Kind::CosmicRays { model, study }) => (model.model()?, study),
        None => {
            return deliver(&args.run, &args.plot, |runner, report| {
                paper_grid(args.samples, runner, report)
            });
        }
    };
    deliver(&flags.run, &flags.plot, |runner, report| {
        flags.design.study(&model, runner, report)
    })
}

/// A plot that cannot be written does not cost the result of a long run.
fn deliver(
    run: &RunFlags,
    plot: &PlotFlags,
    study: impl FnOnce(&Runner, &mut Report) -> Result<()>,
) -> Result<()> {
    let mut report = run.report();
    report.wants_figures = plot.wanted();
    study(&run.runner(Progress::default())?, &mut report)?;
    let plotted = plot.write(&report, &[]);
    if let Some(path) = plot.path().filter(|_| plotted.is_ok()) {
        report.paragraph(format!("Wrote the plot to {}.", path.display()));
    }
    plotted.and(super::print::print(&report))
}
