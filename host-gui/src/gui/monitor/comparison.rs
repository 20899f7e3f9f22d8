//! The device's and the host's results, side by side.

use anyhow::Result;

use crate::command::crosscheck::{Check, result};
use crate::gui::table::DIFFERENT;
use crate::link::{Batch, Mismatch, Pair};
use evstat_analysis::report::{Grid, Report};
use evstat_catalog::digits::grouped;

pub fn report(mut check: Check, finding: &str) -> Result<Report> {
    check.describe()?;
    let grids = [differences(&check), batches(&check), alarms(&check)];
    let mut report = check.report;
    report.lead(finding);
    for grid in grids.iter().filter(|grid| grid.rows().len() > 1) {
        report.grid(grid);
    }
    Ok(report)
}

fn differences(check: &Check) -> Grid {
    let mut grid = Grid::new("lrlll");
    grid.row(["Bits", "Input", "Value", "Device", "Host"]);
    for difference in &check.outcome.differences {
        let Mismatch {
            field,
            device,
            host,
        } = &difference.mismatch;
        let input = difference.input.map_or("-".into(), grouped);
        grid.row([DIFFERENT, &input, field, device, host]);
    }
    grid
}

fn alarms(check: &Check) -> Grid {
    let mut grid = Grid::new("lrll");
    grid.row([
        "Bits",
        "Input",
        "Device's alarm (statistic)",
        "Host's alarm",
    ]);
    for pair in check.outcome.alarms() {
        let [device, host] = [pair.device, pair.host].map(|finding| check.cell(pair, finding));
        grid.row([verdict(pair), &grouped(pair.input), &device, &host]);
    }
    grid
}

fn verdict(pair: &Pair) -> &'static str {
    match pair.mismatch() {
        _ if !pair.is_recomputed => "unchecked",
        Some(_) => DIFFERENT,
        None => "same",
    }
}

fn batches(check: &Check) -> Grid {
    let mut grid = Grid::new("lll");
    grid.row(["Bits", "Batch method", "Result"]);
    for batch in &check.outcome.batches {
        let verdict = match batch.result {
            Batch::Same => "same",
            Batch::Different => DIFFERENT,
            _ => "unchecked",
        };
        grid.row([verdict, batch.method, &result(batch)]);
    }
    grid
}
