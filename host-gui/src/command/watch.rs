//! `evstat watch`: its flags, and the start of its work.

mod device;
mod flags;

use std::path::PathBuf;

use anyhow::{Context as _, Result};

pub use device::News;
pub use flags::DetectorFlags;

use super::device::DeviceFlags;
use super::flags::InputFlags;
use super::plot::PlotFlags;
use crate::analysis::watch::{Plan, SavedWatch, Watch};
use crate::catalog::clock::Duration;
use crate::catalog::feed::{self, Row, Shape};

/// Raise an alarm as soon as the rate changes, in a file, a pipe or a device
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    evstat watch quakes.csv --min-mag 3 --false-alarm-every 100y\n  \
    evstat watch curve.csv --counts 64ms --track 20s --direction up\n  \
    sensor | evstat watch - --time-unit unix --live 2s --state sensor.state\n  \
    evstat watch --port /dev/ttyACM0 --record field.capture")]
#[command(mut_arg("file", |file| file.required_unless_present_any(["port", "exec"])))]
pub struct Args {
    #[command(flatten)]
    pub detector: DetectorFlags,

    /// Resume from this file if it exists, and save to it
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,

    /// Let the wall clock run while standard input is silent; lines may be up to LAG late
    #[arg(long, value_name = "LAG")]
    pub live: Option<Duration>,

    /// Print each alarm as one line of JSON, and nothing else
    #[arg(long)]
    pub json: bool,

    /// Accepted as by the analyses; the detector draws no random numbers
    #[arg(long, value_name = "N", hide = true)]
    seed: Option<u64>,

    /// Accepted as by the analyses; the detector needs one thread
    #[arg(long, value_name = "N", hide = true)]
    threads: Option<u16>,

    #[command(flatten)]
    pub device: DeviceFlags,

    #[command(flatten)]
    pub input: InputFlags,

    #[command(flatten)]
    pub plot: PlotFlags,
}

impl Args {
    /// A detector for a feed, whose `rows` are empty if it is live.
    pub fn begin(
        &self,
        saved: Option<SavedWatch>,
        shape: &Shape,
        rows: &[(usize, Row)],
    ) -> Result<Watch> {
        let selection = self.input.selection();
        feed::check_selection(shape.kind, &selection)?;
        let settings = self.detector.settings(shape.clock)?;
        match saved.zip(self.state.as_ref()) {
            Some((saved, path)) => Watch::restore(&saved, &settings, &selection, shape, rows)
                .with_context(|| format!("the state {}", path.display())),
            None => Watch::new(Plan::new(settings, shape, rows), shape, rows),
        }
    }
}
