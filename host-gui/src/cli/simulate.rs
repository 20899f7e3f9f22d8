//! `evstat simulate`: writes a catalog. Bare times are written as drawn, in constant memory.

mod etas;
pub mod models;
mod sky;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail};
use evstat_core::simulate::{Steps, Uniform};

use crate::output;
use evstat_catalog::message::Usage;
use evstat_catalog::{Time, TimeUnit};

/// Write a simulated catalog
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  evstat simulate poisson --rate 2 --end 500 -o steady.csv\n  \
                        evstat simulate steps --rates 1,3 --changes 200 --end 500 -o step.csv\n  \
                        evstat simulate etas --end 3650 -o quakes.csv\n  \
                        evstat simulate sky --events 100 --sources 3 -o sky.csv\n  \
                        evstat simulate cosmic-rays --events 69 --exposure auger -o rays.csv"
)]
pub struct Args {
    #[command(subcommand)]
    kind: Kind,
}

#[derive(clap::Subcommand)]
enum Kind {
    /// Random events at a steady rate
    #[command(group = clap::ArgGroup::new("size").required(true))]
    #[command(after_help = "Example:\n  evstat simulate poisson --rate 2 --end 500 -o steady.csv")]
    Poisson {
        /// The mean number of events in a unit of time
        #[arg(long, value_name = "R", group = "size", allow_negative_numbers = true)]
        rate: Option<f64>,

        /// Exactly this many events, in place of a rate
        #[arg(long, value_name = "N", group = "size")]
        events: Option<u64>,

        #[command(flatten)]
        common: Common,
    },
    /// Random events at a rate that changes in steps
    #[command(after_help = "Example:\n  evstat simulate steps --rates 1,3 --changes 200 --end 500")]
    Steps {
        /// The rate of each stretch, in events a unit of time
        #[arg(long, value_name = "R,R,...", value_delimiter = ',', required = true)]
        #[arg(allow_hyphen_values = true)]
        rates: Vec<f64>,

        /// When the rate changes: one time fewer than there are rates
        #[arg(long, value_name = "T,T,...", value_delimiter = ',', required = true)]
        #[arg(allow_hyphen_values = true)]
        changes: Vec<String>,

        #[command(flatten)]
        common: Common,
    },
    /// Earthquakes with aftershocks in space and time, each with its true parent
    Etas(etas::Args),
    /// Directions on the sky: isotropic, or smeared about a few sources
    #[command(after_help = "Example:\n  evstat simulate sky --events 100 --sources 3 -o sky.csv")]
    Sky {
        #[command(flatten)]
        model: models::SkyFlags,
        #[command(flatten)]
        common: sky::Common,
    },
    /// Ultra-high-energy protons from a population of sources, as an observatory records them
    #[command(after_help = "Example:\n  evstat simulate cosmic-rays --events 69 --exposure auger")]
    CosmicRays {
        #[command(flatten)]
        model: models::RayFlags,
        #[command(flatten)]
        common: sky::Common,
    },
}

// The flags of every kind that has times.
#[derive(clap::Args)]
struct Common {
    /// When the window starts: a number, or a date if the unit is mjd, jd, unix or year
    #[arg(
        long,
        value_name = "T",
        default_value = "0",
        allow_hyphen_values = true
    )]
    start: String,

    /// When the window ends (excluded)
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    end: String,

    /// The unit of times and rates: s, ms, us, d, mjd, jd, unix or year
    #[arg(long, value_name = "U", default_value = "d")]
    time_unit: TimeUnit,

    /// The seed of all random numbers
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    match args.kind {
        Kind::Etas(args) => etas::run(&args),
        Kind::Sky { model, common } => sky::run(&model.model(), &common),
        Kind::CosmicRays { model, common } => sky::run(&model.model()?, &common),
        Kind::Poisson {
            rate: Some(rate),
            common,
            ..
        } => {
            let ((start, end), rates) = (common.window()?, [rate]);
            let times = Steps::new(start, end, &rates, &[], common.seed)?;
            common.write(&format!("poisson --rate {rate:?}"), times)
        }
        Kind::Poisson { events, common, .. } => {
            let ((start, end), events) = (common.window()?, events.unwrap_or(0));
            let times = Uniform::new(start, end, events, common.seed)?;
            common.write(&format!("poisson --events {events}"), times)
        }
        Kind::Steps {
            rates,
            changes,
            common,
        } => {
            let (start, end) = common.window()?;
            let changes = changes.iter().map(|text| common.time(text));
            let changes = changes.collect::<Result<Vec<_>, _>>()?;
            let times = Steps::new(start, end, &rates, &changes, common.seed)?;
            let kind = format!(
                "steps --rates {} --changes {}",
                list(&rates),
                list(&changes)
            );
            common.write(&kind, times)
        }
    }
}

fn list(numbers: &[f64]) -> String {
    let texts: Vec<_> = numbers.iter().map(|number| format!("{number:?}")).collect();
    texts.join(",")
}

impl Common {
    fn time(&self, text: &str) -> Result<f64, Usage> {
        Ok(Time::read(text, self.time_unit)?.high)
    }

    fn window(&self) -> Result<(f64, f64)> {
        let (start, end) = (self.time(&self.start)?, self.time(&self.end)?);
        if end <= start {
            bail!(Usage(format!(
                "the window from {} to {} is empty: give an --end after --start",
                self.start, self.end
            )));
        }
        Ok((start, end))
    }

    /// Writes the times with all their digits.
    fn write(&self, kind: &str, mut times: impl Iterator<Item = f64>) -> Result<()> {
        self.write_rows(kind, "", |out| {
            Ok(times.try_for_each(|time| writeln!(out, "{time:?}"))?)
        })
    }

    /// Writes rows under the command that makes them again. `columns` follow that of the times.
    fn write_rows(
        &self,
        kind: &str,
        columns: &str,
        rows: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        let (start, end) = self.window()?;
        let (unit, seed) = (self.time_unit.name(), self.seed);
        output::write(self.output.as_deref(), &[], |out| {
            writeln!(
                out,
                "# Simulated, not observed: evstat simulate {kind} --start {start:?} --end {end:?} \
                 --time-unit {unit} --seed {seed}"
            )?;
            writeln!(out, "time_{unit}{columns}")?;
            rows(out)
        })
    }
}
