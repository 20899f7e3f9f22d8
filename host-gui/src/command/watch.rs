//! `evstat watch`: its flags, and the start of its work.

mod device;

use std::path::PathBuf;

use anyhow::{Context as _, Result, ensure};

pub use device::News;

use super::device::{DeviceSettings, port_or_program};
use super::flags::Flags;
use super::input::InputFlags;
use super::plot::PlotFlags;
use evstat_analysis::fit::Against;
use evstat_analysis::watch::DetectorSettings;
use evstat_analysis::watch::{Layout, Plan, SavedWatch, Watch};
use evstat_catalog::clock::Duration;
use evstat_catalog::feed::Recording;
use evstat_catalog::feed::{self, Row, Shape};
use evstat_catalog::message::Usage;
use evstat_catalog::setting::Field;
use evstat_catalog::{Catalog, settings};

settings! {
    /// How a watch carries on through a restart, a silence or a transient.
    pub struct Continuity {
        /// Resume from this file if it exists, and save to it
        state: Option<PathBuf> = None => Field::new("State").value_name("FILE");
        /// Let the wall clock run while standard input is silent; lines may be up to LAG late
        live: Option<Duration> = None => Field::new("Lag").value_name("LAG");
        /// When the times begin anew or step back, carry on with the baseline kept
        clock_resets: bool = false => Field::new("Clock resets");
        /// Print the end of each transient too
        ends: bool = false => Field::new("Ends");
    }
}

/// Raise an alarm as soon as the rate changes, in a file, a pipe or a device
#[derive(clap::Args, Default)]
#[command(group = port_or_program())]
#[command(after_help = "Examples:\n  \
    evstat watch quakes.csv --min-mag 3 --false-alarm-every 100y\n  \
    evstat watch quakes.csv --min-mag 3 --against etas --direction up\n  \
    evstat watch curve.csv --counts 64ms --track 20s --direction up\n  \
    evstat watch hits.csv --channels detector,band --coincidence 2 --within 50ms\n  \
    sensor | evstat watch - --time-unit unix --live 2s --state sensor.state\n  \
    evstat watch --port /dev/ttyACM0 --record field.capture")]
#[command(mut_arg("file", |file| file.required_unless_present_any(["port", "exec"])))]
pub struct Args {
    #[command(flatten)]
    pub detector: Flags<DetectorSettings>,

    #[command(flatten)]
    pub continuity: Flags<Continuity>,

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
    pub device: Flags<DeviceSettings>,

    #[command(flatten)]
    pub against: Flags<Against>,

    #[command(flatten)]
    pub input: InputFlags,

    #[command(flatten)]
    pub plot: PlotFlags,
}

impl Args {
    /// The files that are read, which no output may replace.
    pub fn paths(&self) -> Vec<PathBuf> {
        [self.input.paths(), &self.against.inputs()].concat()
    }

    /// The rows for the detector, and their catalog if they have times. The file is read unless
    /// it is `open` already.
    pub fn read(&self, open: Option<&Catalog>) -> Result<(Recording, Option<Catalog>)> {
        let input = &self.input;
        (self.detector).read(&input.source(), input.options(), input.selection(), open)
    }

    /// A detector for a feed, whose `rows` are empty if it is live.
    pub fn begin(
        &self,
        saved: Option<SavedWatch>,
        shape: &Shape,
        rows: &[(usize, Row)],
        layout: Option<Layout>,
        catalog: Option<&Catalog>,
    ) -> Result<Watch> {
        let selection = self.input.selection();
        feed::check_selection(shape.kind, selection)?;
        let settings = self.detector.settings(shape.clock)?;
        let mut watch = match saved.zip(self.continuity.state.as_ref()) {
            Some((saved, path)) => Watch::restore(
                &saved,
                &self.detector,
                &self.against,
                selection,
                shape,
                rows,
                catalog,
            )
            .with_context(|| format!("the state {}", path.display()))?,
            None => {
                let mut plan = Plan::new(settings, shape, rows);
                plan.layout = layout;
                plan.expect(&self.against, shape, rows, catalog)?;
                Watch::new(plan, shape, rows)?.cut_by(selection)?
            }
        };
        ensure!(
            !(self.continuity.clock_resets && watch.plan.has_model()),
            Usage("an expected rate needs one clock: leave out `clock_resets` or `against`".into())
        );
        if let Some(catalog) = catalog {
            watch.take_history(&self.against, catalog)?;
        }
        Ok(watch)
    }
}
