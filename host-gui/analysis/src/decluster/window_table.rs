//! A user's own windows, from a small text file.

use std::path::Path;

use anyhow::{Context as _, Result, bail, ensure};
use evstat_catalog::fault;
use evstat_core::decluster::WindowRow;

const LAYOUT: &str = "write a magnitude, a distance in km and a time in days on each line";

/// Windows by rising magnitude.
#[derive(Clone, Debug)]
pub struct WindowTable {
    pub rows: Vec<WindowRow>,
}

impl WindowTable {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let text = std::fs::read_to_string(path).context("cannot read it");
        let rows = text.and_then(|text| parse(&text));
        Ok(Self {
            rows: rows.with_context(|| format!("the window table {name}"))?,
        })
    }
}

fn parse(text: &str) -> Result<Vec<WindowRow>> {
    let mut rows: Vec<WindowRow> = Vec::new();
    for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
        let content = line.split('#').next().unwrap_or_default();
        let cells = content.split(|c: char| c.is_whitespace() || ",;\"".contains(c));
        let cells: Vec<_> = cells.filter(|cell| !cell.is_empty()).collect();
        if cells.is_empty() || (rows.is_empty() && is_header(&cells)) {
            continue;
        }
        let finite = |cell: &&str| cell.parse().ok().filter(|value: &f64| value.is_finite());
        let values: Option<Vec<_>> = cells.iter().map(finite).collect();
        let Some(&[magnitude, km, days]) = values.as_deref() else {
            bail!(fault!(
                "bad_table",
                "line {number}: {LAYOUT}, under the header magnitude,km,days or none"
            ));
        };
        ensure!(
            km >= 0.0 && days >= 0.0,
            fault!(
                "bad_table",
                "line {number}: a distance or time is negative: {LAYOUT}"
            )
        );
        ensure!(
            rows.last().is_none_or(|last| last.magnitude < magnitude),
            fault!(
                "bad_table",
                "line {number}: the magnitudes must rise from line to line"
            )
        );
        rows.push(WindowRow {
            magnitude,
            km,
            days,
        });
    }
    ensure!(
        !rows.is_empty(),
        fault!("bad_table", "it holds no windows: {LAYOUT}")
    );
    Ok(rows)
}

/// Any other header may mean another order or other units.
fn is_header(cells: &[&str]) -> bool {
    let header = cells.join(",").to_lowercase();
    ["magnitude,km,days", "mag,km,days", "m,km,days"].contains(&header.as_str())
}
