//! Tries the settings on the log itself: is it quiet, and do they keep their promise there?

use anyhow::Result;
use evstat_core::stream::{Alarm, Baseline, Config, Direction, Threshold};
use evstat_core::tuning::Dispersion;
use serde::Serialize;

use super::dispersion_setting;
use super::log::{Live, Log};
use crate::watch::Timebase;

/// A quiet log is taken for one with a burst once in so many.
const LOGS_PER_FALSE_BURST: u64 = 1000;
/// One burst sways at most two of so many parts of the log, and so not their median.
const PARTS: u64 = 5;
/// The events that the search for a burst remembers, at least.
const LEAST_MEMORY: f64 = 200.0;
/// The trial asks for so many false alarms, with this many events between them at least.
const TRIAL_ALARMS: f64 = 30.0;
const TRIAL_EVENTS: f64 = 200.0;

/// The log replayed with an interval so short that false alarms can be counted.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Trial {
    /// In the catalog's unit.
    pub false_alarm_every: f64,
    pub expected: f64,
    pub alarms: usize,
}

impl Trial {
    /// Whether there are clearly over twice as many as asked for.
    pub fn has_failed(&self) -> bool {
        let most = 2.0 * self.expected;
        self.alarms as f64 > most + 2.0 * most.sqrt()
    }
}

pub fn trial(
    log: &Log,
    live: &Live,
    mut config: Config,
    found: Option<Dispersion>,
) -> Result<Trial> {
    let factor = found.map_or(1.0, |found| found.factor);
    let least = (TRIAL_EVENTS * factor / live.rate()).max(30.0 * config.resolution as f64);
    let interval = (live.ticks as f64 / TRIAL_ALARMS).max(least);
    config.threshold = Threshold::FalseAlarmEvery(interval as u64);
    if let Some(found) = found {
        config.dispersion = dispersion_setting(&found, config, live.rate())?;
    }
    Ok(Trial {
        false_alarm_every: interval * log.sequencer.tick(),
        expected: live.ticks as f64 / interval,
        alarms: log.replay(config)?.0.len(),
    })
}

/// A change that is no noise, and the ticks that hold it with a margin.
pub struct Change {
    pub alarm: Alarm,
    pub span: [u64; 2],
}

/// A burst would pass for dispersion or drift and so hide itself, were they those of the whole log.
pub fn first_change(log: &Log, live: &Live, tuned: Config) -> Result<Option<Change>> {
    let interval = live.ticks.saturating_mul(LOGS_PER_FALSE_BURST);
    let mut config = Config::new(Threshold::FalseAlarmEvery(interval))
        .direction(Direction::Both)
        .resolution(tuned.resolution)
        .hold_off(tuned.hold_off);
    let block = live.block(tuned.resolution);
    let (mut dispersions, mut memories) = (Vec::new(), Vec::new());
    for part in live.scatter(block, PARTS) {
        let needed = part
            .dispersion()
            .map(|found| dispersion_setting(&found, config, live.rate()));
        dispersions.push(needed.transpose()?.unwrap_or(1.0));
        // A part shows no drift that is slow against half of its length.
        let longest = (live.ticks / PARTS / 2) as f64;
        memories.push(
            part.drift()
                .map_or(longest, |drift| longest.min(drift.memory * block as f64)),
        );
    }
    // A part may be too short to show a dispersion that the whole has.
    config.dispersion = median(dispersions).max(tuned.dispersion.min(1.3));
    if let Baseline::Tracking { memory } = tuned.baseline {
        let least = median(memories).max(LEAST_MEMORY * config.dispersion / live.rate());
        config.baseline = Baseline::Tracking {
            memory: memory.max(least as u64),
        };
    }
    let (alarms, transient) = log.replay(config)?;
    let Some(&alarm) = alarms.first() else {
        return Ok(None);
    };
    let turn = alarms
        .iter()
        .find(|later| later.direction != alarm.direction);
    let ends = [
        (transient.filter(|transient| transient.onset == alarm.onset))
            .map(|transient| transient.end),
        turn.map(|turn| turn.onset),
    ];
    let end = ends.into_iter().flatten().min();
    // Its edges are uncertain, and may be soft.
    let margin = (end.unwrap_or(alarm.time).saturating_sub(alarm.onset) / 2).max(tuned.resolution);
    let end = end.map_or(u64::MAX, |end| end + margin).min(log.end());
    Ok(Some(Change {
        alarm,
        span: [alarm.onset.saturating_sub(margin), end],
    }))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
