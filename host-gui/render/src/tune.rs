//! The answer of `tune`, which is a list of flags.

use anyhow::Result;
use evstat_analysis::groups::Rows;
use evstat_analysis::report::Report;
use evstat_analysis::watch::DetectorSettings;
use evstat_catalog::feed::{self, Recording};
use evstat_catalog::setting::Settings;

use crate::flags;

/// The settings that choose a stretch of one log, and do not carry over to another.
const OF_THE_LOG: [&str; 5] = ["start", "end", "gap", "sessions", "merge"];

pub fn tune(input: &Rows<'_>, detector: &DetectorSettings, report: &mut Report) -> Result<()> {
    let (options, selection) = (input.options, input.selection);
    let (recording, catalog) = Recording::of_table(
        input.name,
        input.table.clone(),
        options,
        selection,
        &detector.count_column(),
    )?;
    feed::check_selection(recording.shape.kind, selection)?;
    let tuning = evstat_analysis::tune::run(&recording, detector)?;
    report.record_selection(selection, options);
    if let Some(catalog) = &catalog {
        report.describe(catalog, None);
    }
    report.warn_all(&recording.shape.warnings);
    let flags = [words(options), words(selection), words(&tuning.settings)].concat();
    let command = flags::line(&[&["watch".into(), "FILE".into()], &flags[..]].concat());
    tuning.report(&flags, &command, report)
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
