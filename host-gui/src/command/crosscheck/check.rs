//! The report of a cross-check.

use anyhow::Result;
use evstat_core::stream;
use serde_json::{Value, json};

use crate::link::{Batch, BatchCheck, Outcome, Scale};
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
        }
    }

    /// Adds the warnings, the JSON, the figure and what the device is.
    pub fn describe(&mut self) -> Result<()> {
        let Self {
            report,
            outcome,
            clock,
            base,
        } = self;
        report.warn_all(outcome.warnings());
        report.section("crosscheck", &section(outcome, &**base))?;
        report.draw(|| figure::stream::detector(outcome.trace.as_ref()?, &**base, *clock));
        if let Some(hello) = &outcome.hello {
            report.paragraph(format!(
                "Device: {}, with room for {} change times and {} events.",
                hello.board.escape_debug(),
                hello.hull_capacity,
                hello.ring_capacity
            ));
        }
        Ok(())
    }

    /// One end's alarm in a table.
    pub fn cell(&self, alarm: Option<stream::Alarm>) -> String {
        let Some(alarm) = alarm.map(|alarm| self.base.alarm(&alarm)) else {
            return "-".into();
        };
        let statistic = significant(alarm.statistic, 3);
        format!(
            "{} {} ({statistic})",
            self.clock.time(alarm.time),
            alarm.noun()
        )
    }

    /// The whole report, short enough for a terminal.
    pub fn conclude(mut self) -> Result<Report> {
        self.describe()?;
        let (mut report, outcome) = (std::mem::take(&mut self.report), &self.outcome);
        report.finding(outcome.finding());
        for difference in outcome.differences.iter().take(SHOWN).skip(1) {
            report.paragraph(difference.finding());
        }
        if !outcome.alarms.is_empty() {
            report.grid(&alarms(&self));
        }
        if outcome.alarms.len().max(outcome.differences.len()) > SHOWN {
            report.paragraph(format!("Only the first {SHOWN} are shown; --json has all."));
        }
        if !outcome.batches.is_empty() {
            report.grid(&batches(outcome));
        }
        Ok(report)
    }
}

fn section(outcome: &Outcome, base: &dyn Timebase) -> Value {
    let alarms = outcome.alarms.iter().map(|pair| {
        let [device, host] =
            [pair.device, pair.host].map(|alarm| alarm.as_ref().map(|alarm| base.alarm(alarm)));
        json!({"input": pair.input, "device": device, "host": host})
    });
    let device = outcome.hello.as_ref().map(|hello| {
        json!({
            "board": hello.board.as_str(),
            "hull_capacity": hello.hull_capacity,
            "ring_capacity": hello.ring_capacity,
            "ticks_per_second": hello.ticks_per_second,
        })
    });
    json!({
        "compared": outcome.compared,
        "differences": outcome.differences.len(),
        "unchecked": outcome.unchecked,
        "details": outcome.differences,
        "device": device,
        "alarms": alarms.collect::<Vec<_>>(),
        "batch": outcome.batches,
        "damaged_frames": outcome.damaged_frames,
        "queue_overflows": outcome.queue_overflows,
    })
}

fn alarms(check: &Check) -> Grid {
    let mut grid = Grid::new("rll");
    grid.row(["Input", "Device's alarm (statistic)", "Host's alarm"]);
    for pair in check.outcome.alarms.iter().take(SHOWN) {
        grid.row([
            pair.input.to_string(),
            check.cell(pair.device),
            check.cell(pair.host),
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
