//! Tests the times again, without the pauses and the dead time that their waits show.

use anyhow::Result;
use serde::Serialize;

use super::{Look, looks_in_time, overall};
use crate::analysis::overview::Times;
use crate::analysis::runner::Runner;
use crate::analysis::temporal;
use crate::analysis::tested::Tested;

/// Enough for any finding, since this look only explains the first.
const MOST_SIMULATIONS: u64 = 10_000;

/// It takes no part in the verdict's p-value, as the data chose what to leave out.
#[derive(Serialize)]
pub struct SecondLook {
    pub without_pauses: bool,
    pub without_dead_time: bool,
    pub finding: bool,
    pub p: f64,
    pub looks: Vec<Look>,
    #[serde(skip)]
    pub(super) times: Times,
}

impl SecondLook {
    /// None if there is nothing to leave out.
    pub fn new(
        first: &Times,
        settings: &temporal::Settings,
        runner: &Runner,
    ) -> Result<Option<Self>> {
        let artefacts = &first.timeline.artefacts;
        let without_pauses = !artefacts.pauses.is_empty();
        // Dead time cannot explain a change of rate, whose dates its removal would lose.
        let dead_time = (artefacts.dead_time).filter(|_| first.temporal.changes.needed == 0);
        let timeline = match dead_time {
            _ if without_pauses => first.timeline.without_pauses(),
            Some(dead) => first.timeline.without_dead_time(dead.length),
            None => return Ok(None),
        };
        let mut settings = settings.clone();
        let of_ripley = (first.temporal.ripley.as_ref()).map_or(0, |k| k.simulations);
        if first.temporal.tests.simulations.min(of_ripley) > MOST_SIMULATIONS {
            settings.tests.simulations = Some(MOST_SIMULATIONS);
            settings.ripley.simulations = Some(MOST_SIMULATIONS);
        }
        // What the user chose for the whole window may not fit the shorter one.
        settings.ripley.widths.clear();
        settings.tests.intervals = crate::analysis::poisson::Intervals::OnePerEvent;
        (settings.changes.sensitivity, settings.changes.blocks) = (false, false);
        let times = timeline.and_then(|timeline| {
            let temporal = temporal::run(&timeline, &settings, runner)?;
            Ok(Times { timeline, temporal })
        });
        let Tested::Done(times) = Tested::new(times)? else {
            return Ok(None);
        };
        let looks = looks_in_time(&times, None);
        let p = overall(&looks, looks.len() as f64);
        Ok(Some(Self {
            without_pauses,
            without_dead_time: !without_pauses,
            finding: p <= settings.tests.alpha,
            p,
            looks,
            times,
        }))
    }
}
