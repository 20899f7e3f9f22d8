//! The part of `analyze`'s report on what declustering keeps.

use anyhow::Result;
use serde_json::json;

use super::{spacetime_row, test_rows};
use crate::analysis::declustered::Declustered;
use crate::analysis::tested::Tested;
use crate::command::decluster;
use crate::report::{Grid, Report};

pub fn show(report: &mut Report, declustered: &Declustered) -> Result<()> {
    let Declustered {
        declustering,
        tests,
        spacetime,
        ..
    } = declustered;
    decluster::record(report, declustering)?;
    report.warn_all(tests.done().into_iter().flat_map(|tests| &tests.warnings));
    report.section(
        "declustered",
        &json!({ "tests": tests, "spacetime": spacetime }),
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
    Ok(())
}
