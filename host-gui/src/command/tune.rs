//! `evstat tune`: its flags, and the flags that it gives.

use anyhow::Result;
use evstat_analysis::report::Report;
use evstat_analysis::tune;
use evstat_analysis::watch::DetectorSettings;
use evstat_catalog::setting::Settings;
use evstat_catalog::{Catalog, feed};

use super::flags::{self, Flags};
use super::input::{InputFlags, RunFlags};
use super::plot::PlotFlags;

/// The settings that choose a stretch of one log, and do not carry over to another.
const OF_THE_LOG: [&str; 5] = ["start", "end", "gap", "sessions", "merge"];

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
        let (recording, catalog) =
            (self.detector).read(&input.source(), options, selection, open)?;
        feed::check_selection(recording.shape.kind, selection)?;
        let tuning = tune::run(&recording, &self.detector)?;
        input.record(report);
        if let Some(catalog) = &catalog {
            report.describe(catalog, None);
        }
        report.warn_all(&recording.shape.warnings);
        let flags = [words(options), words(selection), words(&tuning.settings)].concat();
        let command = super::line(&[&["watch".into(), "FILE".into()], &flags[..]].concat());
        tuning.report(&flags, &command, report)
    }
}

/// The flags of the settings that are given.
fn words(settings: &dyn Settings) -> Vec<String> {
    let mut words = Vec::new();
    settings.read(&mut |field, slot| {
        if OF_THE_LOG.contains(&field.name) {
            return;
        }
        let values = match slot.json() {
            serde_json::Value::Array(items) => {
                Vec::from_iter(items.iter().filter_map(|item| Some(item.as_str()?.into())))
            }
            _ => Vec::from_iter(slot.spelled()),
        };
        words.extend(values.iter().flat_map(|value| flags::words(&field, value)));
    });
    words
}
