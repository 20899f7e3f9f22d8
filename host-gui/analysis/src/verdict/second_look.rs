//! Tests the times again, without the pauses or the dead time that their waits show.

use anyhow::Result;
use evstat_catalog::Duration;
use evstat_catalog::setting::Settings;
use serde::Serialize;

use super::{Findings, Look, OF_RATE, Subject, overall};
use crate::changes::Changes;
use crate::or_skipped::OrSkipped;
use crate::poisson::PoissonTests;
use crate::ripley::RipleyK;
use crate::runner::Runner;
use crate::timeline::Timeline;

/// Enough for any finding, since this look only explains the first.
const MOST_SIMULATIONS: u64 = 10_000;

/// The verdict on the times without what the instrument did. It takes no part in the verdict's
/// p-value, as the data chose what to leave out.
#[derive(Serialize)]
#[non_exhaustive]
pub struct SecondLook {
    /// Whether each likely pause was made a gap.
    pub without_pauses: bool,
    /// Whether the dead time was taken out of each wait.
    pub without_dead_time: bool,
    /// Whether the times still depart from chance.
    pub finding: bool,
    /// The smallest p-value times the number of looks.
    pub p: f64,
    /// Each test.
    pub looks: Vec<Look>,
    #[serde(skip)]
    pub(super) timeline: Timeline,
    #[serde(skip)]
    pub(super) findings: Findings,
}

impl SecondLook {
    /// `first` are the findings on the `recorded` times. None if there is nothing to leave out.
    pub(crate) fn new(
        recorded: &Timeline,
        first: &Findings,
        settings: &dyn Settings,
        runner: &Runner,
    ) -> Result<Option<Self>> {
        let (Some(tests), Some(changes)) = (first.get::<PoissonTests>(), first.get::<Changes>())
        else {
            return Ok(None);
        };
        let without_pauses = !recorded.artefacts.pauses.is_empty();
        // Dead time cannot explain a change of rate, whose dates its removal would lose.
        let timeline = match recorded.artefacts.dead_time.filter(|_| changes.needed == 0) {
            _ if without_pauses => recorded.without_pauses(),
            Some(dead) => recorded.without_dead_time(dead.length),
            None => return Ok(None),
        };
        let mut settings = settings.duplicate();
        let ripley = first.get::<OrSkipped<RipleyK>>().and_then(OrSkipped::done);
        if ripley.is_some_and(|k| k.simulations.min(tests.simulations) > MOST_SIMULATIONS) {
            settings.put("simulations", Some(MOST_SIMULATIONS));
        }
        // What the user chose for the whole window may not fit the shorter one.
        settings.put("widths", Vec::<Duration>::new());
        settings.put("intervals", None::<u32>);
        settings.put("interval", None::<Duration>);
        let gathered = timeline.and_then(|timeline| {
            let findings = Findings::gather(&Subject::derived(&timeline), &*settings, runner)?;
            Ok((timeline, findings))
        });
        let OrSkipped::Done((timeline, findings)) = OrSkipped::new(gathered)? else {
            return Ok(None);
        };
        let looks = findings.looks(OF_RATE);
        let p = overall(&looks, looks.len() as f64);
        Ok(Some(Self {
            without_pauses,
            without_dead_time: !without_pauses,
            finding: p <= tests.alpha,
            p,
            looks,
            timeline,
            findings,
        }))
    }
}
