//! The report of a cross-check.

use anyhow::Result;
use evstat_core::stream::Rules;
use evstat_core::wire::Finding;
use serde_json::{Value, json};

use crate::link::{Batch, BatchCheck, Outcome, Pair, Scale, Teller};
use evstat_analysis::figure;
use evstat_analysis::report::{Grid, Report};
use evstat_analysis::watch::Timebase;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{counted, significant};

/// The text shows this many alarms, and this many differences.
const SHOWN: usize = 10;

/// What a check found, with a report that so far tells what was checked.
pub struct Check {
    pub report: Report,
    pub outcome: Outcome,
    pub clock: Clock,
    pub base: Box<dyn Timebase>,
    pub teller: Teller,
}

impl Check {
    /// For events that the device has timed.
    pub fn on_device_clock(report: Report, outcome: Outcome) -> Self {
        let scale = Scale::of(outcome.hello.as_ref());
        Self {
            report,
            outcome,
            clock: scale.clock,
            base: Box::new(scale),
            teller: Teller::default(),
        }
    }

    /// Adds the warnings, the JSON, the figure and what the device is.
    pub fn describe(&mut self) -> Result<()> {
        let Self {
            report,
            outcome,
            clock,
            base,
            teller,
        } = self;
        let is_dead = |pair: &&Pair| matches!(pair.device, Some(Finding::DeadChannel(_)));
        for pair in outcome.findings.iter().filter(is_dead) {
            let notice = teller.notice(pair, &**base);
            report.warn_all(notice.and_then(|notice| notice.words(*clock).err()));
        }
        report.warn_all(outcome.warnings());
        report.section("crosscheck", &section(outcome, teller, &**base))?;
        report.draw(|| figure::stream::detector(outcome.trace.as_ref()?, &**base, *clock));
        if let Some(hello) = &outcome.hello {
            report.paragraph(format!(
                "Device: {}, with room for {} change times and {} events.",
                hello.board.escape_debug(),
                hello.hull_capacity,
                hello.ring_capacity
            ));
        }
        if let Some(rule) = outcome.rule {
            report.paragraph(format!(
                "It has {} in {}, and an alarm takes {} of the detectors.",
                counted(rule.detectors.into(), "detector"),
                counted(rule.bands.into(), "band"),
                rule.needed
            ));
        }
        Ok(())
    }

    /// One end's alarm in a table.
    pub fn cell(&self, pair: &Pair, finding: Option<Finding>) -> String {
        let Some(alarm) = self.teller.alarm(pair, finding, &*self.base) else {
            return "-".into();
        };
        let statistic = significant(alarm.found.statistic, 3);
        let (time, noun) = (self.clock.time(alarm.found.time), alarm.found.noun());
        format!("{time} {noun}{} ({statistic})", alarm.place())
    }

    /// The whole report, short enough for a terminal.
    pub fn conclude(mut self) -> Result<Report> {
        self.describe()?;
        let (mut report, outcome) = (std::mem::take(&mut self.report), &self.outcome);
        report.finding(outcome.finding());
        for difference in outcome.differences.iter().take(SHOWN).skip(1) {
            report.paragraph(difference.finding());
        }
        if outcome.alarms().next().is_some() {
            report.grid(&alarms(&self));
        }
        if outcome.alarms().count().max(outcome.differences.len()) > SHOWN {
            report.paragraph(format!("Only the first {SHOWN} are shown; --json has all."));
        }
        if !outcome.batches.is_empty() {
            report.grid(&batches(outcome));
        }
        Ok(report)
    }
}

fn section(outcome: &Outcome, teller: &Teller, base: &dyn Timebase) -> Value {
    let shown = |pair: &Pair| {
        let [device, host] =
            [pair.device, pair.host].map(|finding| teller.alarm(pair, finding, base));
        json!({"input": pair.input, "device": device, "host": host})
    };
    let device = outcome.hello.as_ref().map(|hello| {
        json!({
            "board": hello.board.as_str(),
            "hull_capacity": hello.hull_capacity,
            "ring_capacity": hello.ring_capacity,
            "ticks_per_second": hello.ticks_per_second,
            "rules": if hello.config.rules == Rules::V1 { 1 } else { 2 },
        })
    });
    let mut section = json!({
        "compared": outcome.compared,
        "differences": outcome.differences.len(),
        "unchecked": outcome.unchecked,
        "details": outcome.differences,
        "device": device,
        "alarms": Vec::from_iter(outcome.alarms().map(shown)),
        "batch": outcome.batches,
        "damaged_frames": outcome.damaged_frames,
        "queue_overflows": outcome.queue_overflows,
        "checkpoints": outcome.checkpoints,
    });
    if let Some(rule) = outcome.rule {
        let findings = || outcome.findings.iter();
        let alarms = findings().filter(|pair| matches!(pair.either(), Some(Finding::Alarm { .. })));
        let dead = findings().filter_map(|pair| match pair.device? {
            Finding::DeadChannel(channel) => Some(teller.name(channel.into())),
            _ => None,
        });
        section["channels"] = json!({
            "detectors": rule.detectors,
            "bands": rule.bands,
            "coincidence": rule.needed,
            "within": rule.within as f64 * base.tick(),
            "alarms": Vec::from_iter(alarms.map(shown)),
            "dead": Vec::from_iter(dead),
        });
    }
    section
}

fn alarms(check: &Check) -> Grid {
    let mut grid = Grid::new("rll");
    grid.row(["Input", "Device's alarm (statistic)", "Host's alarm"]);
    for pair in check.outcome.alarms().take(SHOWN) {
        grid.row([
            pair.input.to_string(),
            check.cell(pair, pair.device),
            check.cell(pair, pair.host),
        ]);
    }
    grid
}

fn batches(outcome: &Outcome) -> Grid {
    let mut grid = Grid::new("ll");
    grid.row(["Batch method", "Result"]);
    for batch in &outcome.batches {
        grid.row([batch.method.into(), result(batch)]);
    }
    grid
}

pub fn result(batch: &BatchCheck) -> String {
    let events = counted(batch.events, "event");
    match batch.result {
        Batch::Same => format!("the same {} on {events}", counted(batch.values, "value")),
        Batch::Different => format!("different on {events}"),
        Batch::TooLarge => format!("skipped: the device lacks the memory for {events}"),
        Batch::Unsupported => "skipped: the device lacks this method".into(),
        Batch::NotApplicable => format!("skipped: both ends refuse {events}"),
        Batch::Lost => "not compared: a frame was lost".into(),
    }
}
