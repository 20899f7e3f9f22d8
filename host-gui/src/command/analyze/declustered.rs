//! The part of `analyze`'s report on what declustering keeps.

use anyhow::Result;
use serde_json::json;

use super::{spacetime_row, test_rows};
use crate::analysis::declustered::Declustered;
use crate::analysis::tested::Tested;
use crate::command::decluster;
use crate::digits::bounded_p_text;
use crate::report::{Grid, Report};

pub fn show(report: &mut Report, declustered: &Declustered) -> Result<()> {
    let Declustered {
        quakes,
        declustering,
        tests,
        spacetime,
        verdict,
    } = declustered;
    decluster::record(report, quakes, declustering)?;
    report.warn_all(tests.done().into_iter().flat_map(|tests| &tests.warnings));
    report.warn_all(verdict.done().into_iter().flat_map(|it| &it.warnings));
    // The overview gathers them before the history is added.
    report.warn_all(&quakes.warnings);
    report.section(
        "declustered",
        &json!({ "tests": tests, "spacetime": spacetime, "verdict": verdict }),
    )?;
    let mut grid = Grid::new("lrrl");
    grid.row([
        &format!("After {}", declustering.method),
        "Statistic",
        "p",
        "",
    ]);
    match tests {
        Tested::Done(tests) => test_rows(&mut grid, tests),
        Tested::Skipped { not_applicable } => grid.row(["Poisson tests", "-", "-", not_applicable]),
    }
    spacetime_row(&mut grid, spacetime);
    report.grid(&grid);
    if let Some(verdict) = verdict.done() {
        let mut grid = Grid::new("lr");
        grid.row(["The verdict on the kept events", "p"]);
        for look in &verdict.looks {
            grid.row([look.name, &bounded_p_text(look.p, look.p_is_bound)]);
        }
        report.grid(&grid);
    }
    Ok(())
}
