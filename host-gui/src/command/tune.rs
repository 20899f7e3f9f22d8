//! `evstat tune`: its flags, and the flags that it gives.

use anyhow::Result;
use evstat_analysis::groups::Rows;
use evstat_analysis::report::Report;
use evstat_analysis::watch::DetectorSettings;
use evstat_catalog::Catalog;

use super::flags::Flags;
use super::input::{InputFlags, RunFlags};
use super::plot::PlotFlags;

/// Find the detector's settings for a real sensor, from a quiet log of it
#[derive(clap::Args, Default)]
#[command(after_help = "Examples:\n  \
    evstat tune pulses.csv --false-alarm-every 1d\n  \
    evstat tune curve.csv --counts 16ms --direction up --false-alarm-every 1d")]
pub struct Args {
    #[command(flatten)]
    pub detector: Flags<DetectorSettings>,

    #[command(flatten)]
    pub input: InputFlags,

    #[command(flatten)]
    pub plot: PlotFlags,

    #[command(flatten)]
    pub run: RunFlags,
}

impl Args {
    /// The file is read unless it is `open` already.
    pub fn tune(&self, open: Option<&Catalog>, report: &mut Report) -> Result<()> {
        let input = &self.input;
        let (options, selection) = (input.options(), input.selection());
        let table = match open {
            Some(catalog) => catalog.table.clone(),
            None => input.source().table(options)?.into(),
        };
        evstat_render::tune::tune(
            &Rows {
                name: &input.source().name(),
                table,
                options,
                selection,
            },
            &self.detector,
            report,
        )
    }
}
