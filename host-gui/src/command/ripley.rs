//! `evstat ripley`.

use anyhow::Result;

use super::Question;
use super::flags::{Shared, describe_times};
use crate::analysis::ripley::{self, Clustering, Settings, WidthRange};
use crate::analysis::runner::Runner;
use crate::catalog::Catalog;
use crate::catalog::clock::{Clock, Duration};
use crate::digits::{counted, grouped, significant};
use crate::figure;
use crate::report::{Grid, Report};

/// The level at which the text calls clustering significant.
const ALPHA: f64 = 0.05;

/// The text shows about this many of the default widths.
const SHOWN_WIDTHS: usize = 10;

/// Look for clustering in time, with Ripley's K and at every scale
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  evstat ripley --example crab\n  \
                        evstat ripley quakes.csv --widths 1h,1d,30d,1y")]
pub struct Args {
    #[command(flatten)]
    flags: RipleyFlags,

    /// How many steady catalogs to simulate [default: 100000 for Ripley's K and 20000 for the pairs
    /// at every scale, fewer above 500 events]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=1_000_000_000))]
    simulations: Option<u64>,

    #[command(flatten)]
    shared: Shared,
}

// The flags that `analyze` takes too.
#[derive(clap::Args)]
pub struct RipleyFlags {
    /// The separations within which pairs are counted, up to half the window, as in 1h,10d,2y
    /// [default: 100 even steps up to a quarter of the window]
    #[arg(
        long,
        value_name = "W,W,...",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    widths: Vec<Duration>,
}

impl RipleyFlags {
    pub fn settings(&self, simulations: Option<u64>, clock: Clock) -> Result<Settings> {
        let widths = self.widths.iter().map(|width| width.resolve(clock));
        Ok(Settings {
            widths: widths.collect::<Result<_, _>>()?,
            simulations,
        })
    }
}

impl Question for Args {
    fn shared(&self) -> &Shared {
        &self.shared
    }

    fn answer(&self, catalog: &Catalog, runner: &Runner, report: &mut Report) -> Result<()> {
        let timeline = describe_times(catalog, report)?;
        let settings = self.flags.settings(self.simulations, timeline.clock)?;
        let result = ripley::run(&timeline, &settings, runner)?;
        report.setting("simulations", result.simulations);
        report.section("ripley", &result)?;
        report.finding(result.finding(ALPHA));
        report.grid(&scales_summary(&result));
        report.grid(&summary(&result));
        let step = if settings.widths.is_empty() {
            result.widths.len() / SHOWN_WIDTHS
        } else {
            1
        };
        report.grid(&curve(&result, step));
        report.draw(|| figure::time::clustering(&result));
        Ok(())
    }
}

/// The look at logarithmic widths.
fn scales_summary(result: &Clustering) -> Grid {
    let scales = &result.scales;
    let mut grid = Grid::without_headings("ll");
    let extent = WidthRange {
        from: scales.widths[0],
        to: scales.widths[scales.widths.len() - 1],
    };
    let widths = counted(scales.widths.len(), "width");
    let extent = result.ranges_phrase(&[extent]);
    grid.row(["Pairs at every scale", &format!("{widths}, {extent}")]);
    let clearest = format!(
        "{} within {} ({} expected)",
        grouped(scales.pairs),
        result.clock.duration(scales.width),
        scales.expected_phrase()
    );
    grid.row(["Clearest excess", &clearest]);
    grid.row(["Global p", &p_cell(&scales.p_phrase(), scales.p_interval)]);
    let simulations = simulations_cell(scales.simulations, scales.scaled_down);
    grid.row(["Simulations", &simulations]);
    grid
}

/// The look at even or listed widths.
fn summary(result: &Clustering) -> Grid {
    let mut grid = Grid::without_headings("ll");
    let largest = format!(
        "{:.2} at {} ({} tried)",
        result.largest_z,
        result.clock.duration(result.width_of_largest_z),
        counted(result.widths.len(), "width")
    );
    grid.row(["Ripley's largest z", &largest]);
    grid.row(["Global p", &p_cell(&result.p_phrase(), result.p_interval)]);
    grid.row(["Above 2 sigma", &result.ranges_phrase(&result.above)]);
    grid.row(["Below 2 sigma", &result.ranges_phrase(&result.below)]);
    let simulations = simulations_cell(result.simulations, result.scaled_down);
    grid.row(["Simulations", &simulations]);
    grid
}

fn p_cell(phrase: &str, interval: [f64; 2]) -> String {
    let p = phrase.trim_start_matches(['p', ' ', '=']);
    let [low, high] = interval.map(|p| significant(p, 2));
    format!("{p} (95 % interval {low} to {high})")
}

fn simulations_cell(simulations: u64, scaled_down: bool) -> String {
    let mut cell = grouped(simulations);
    if scaled_down {
        cell += ", scaled down for a large catalog (see --simulations)";
    }
    cell
}

/// Every `step`th width, and that of the largest z.
fn curve(result: &Clustering, step: usize) -> Grid {
    let mut grid = Grid::new("lrrrl");
    grid.row(["Width", "K / 2w", "z", "2-sigma envelope", ""]);
    for (index, &width) in result.widths.iter().enumerate() {
        if (index + 1) % step != 0 && width != result.width_of_largest_z {
            continue;
        }
        let (low, high) = (result.envelope.low[index], result.envelope.high[index]);
        let z = result.z[index];
        let side = match (z < low, z > high) {
            (true, _) => "below",
            (_, true) => "above",
            _ => "",
        };
        grid.row([
            result.clock.duration(width),
            significant(result.k[index] / (2.0 * width), 4),
            format!("{z:.2}"),
            format!("{low:.2} to {high:.2}"),
            side.into(),
        ]);
    }
    grid
}
