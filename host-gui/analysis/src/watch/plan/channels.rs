//! The coincidence that a plan asks of its channels.

use anyhow::{Result, bail, ensure};
use evstat_core::stream::CoincidenceConfig;

use super::Plan;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::counted;
use evstat_catalog::message::Usage;

impl Plan {
    /// The channels and their coincidence, in ticks. None for a single stream.
    pub fn rule(&self) -> Result<Option<CoincidenceConfig>> {
        let settings = &self.settings;
        let Some(layout) = &self.layout else {
            ensure!(
                !settings.has_channels,
                Usage(
                    "this takes one stream: leave out `channels`, and choose one with `where`"
                        .into()
                )
            );
            return Ok(None);
        };
        let (detectors, needed) = (layout.detectors.len(), settings.coincidence.unwrap_or(1));
        if needed as usize > detectors {
            bail!(Usage(format!(
                "a coincidence of {needed} cannot be had from {} ({}): lower `coincidence`",
                counted(detectors, "detector"),
                layout.detectors.join(", ")
            )));
        }
        ensure!(
            needed == 1 || settings.within.or(settings.bin).is_some(),
            Usage("a coincidence of events needs a window: add `within`".into())
        );
        ensure!(
            (settings.within.zip(settings.false_alarm_every)).is_none_or(|(w, every)| w < every),
            Usage(
                "`within` must be shorter than the time between false alarms: shorten it, or \
                   lengthen `false_alarm_every`"
                    .into()
            )
        );
        let within = settings.within.unwrap_or(0.0) / self.tick * (1.0 + 1e-9);
        let bands = layout.bands_each() as u16;
        let rule = CoincidenceConfig::new(detectors as u8, bands, needed as u8, within as u64);
        Ok(Some(rule.step((self.grain() / self.tick).round() as u64)))
    }

    /// A sentence with a space before it, or nothing for a single stream.
    pub(super) fn channels_in_words(&self, clock: Clock) -> String {
        let Some(layout) = &self.layout else {
            return String::new();
        };
        let named = |names: &[String], noun| {
            format!("{} ({})", counted(names.len(), noun), names.join(", "))
        };
        let mut channels = named(&layout.detectors, "detector");
        if !layout.bands.is_empty() {
            channels += &format!(" times {}", named(&layout.bands, "band"));
        }
        let window = match (self.settings.within, self.settings.bin) {
            (Some(within), _) => format!("within {}", clock.duration(within)),
            (None, Some(_)) => "in the same bin".into(),
            (None, None) => "at once".into(),
        };
        let rule = match self.settings.coincidence {
            Some(needed) => {
                let band = if layout.bands.is_empty() {
                    ""
                } else {
                    " in one band"
                };
                format!(
                    "an alarm takes {}{band} {window}",
                    counted(needed as usize, "detector")
                )
            }
            None => "each channel raises its own alarms".into(),
        };
        let sentence = format!(" The channels are {channels}, and {rule}.");
        crate::terminal::escape(&sentence).to_string()
    }
}
