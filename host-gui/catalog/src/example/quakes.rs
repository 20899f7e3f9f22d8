//! Thirty years of simulated earthquakes.

use anyhow::Result;
use evstat_core::simulate::{Etas, EtasEvent};

use crate::table::{Cells, Column, Table};
use crate::{Bounds, Role};

/// 1990-01-01 and 2020-01-01, as MJD.
const WINDOW: (f64, f64) = (47_892.0, 58_849.0);

pub fn table() -> Result<Table> {
    let (start, end) = WINDOW;
    let mut buffer = vec![EtasEvent::default(); 4096];
    let events = Etas::default().simulate(start, end, 1, &mut buffer)?;
    let column = |name: &str, unit: Option<&str>, role, values| Column {
        name: name.into(),
        unit: unit.map(Into::into),
        role,
        cells: Cells::Numbers(values),
    };
    // Cut to a real catalog's digits. Rounding would leave the least magnitude half its share.
    let cut = |value: fn(&EtasEvent) -> f64, steps: f64| {
        events
            .iter()
            .map(|event| (value(event) * steps).floor() / steps)
            .collect()
    };
    let ids = (1..=events.len()).map(|id| id as f64).collect();
    let parents = cut(|e| e.parent.map_or(0, |index| index + 1).into(), 1.0);
    Ok(Table {
        format: "example",
        columns: vec![
            column(
                "mjd",
                Some("mjd"),
                Some(Role::Time),
                cut(|e| e.quake.time, 1e7),
            ),
            column(
                "latitude",
                None,
                Some(Role::Latitude),
                cut(|e| e.quake.latitude, 1e3),
            ),
            column(
                "longitude",
                None,
                Some(Role::Longitude),
                cut(|e| e.quake.longitude, 1e3),
            ),
            column(
                "depth",
                Some("km"),
                Some(Role::Depth),
                cut(|e| e.quake.depth, 10.0),
            ),
            column(
                "magnitude",
                None,
                Some(Role::Magnitude),
                cut(|e| e.quake.magnitude, 100.0),
            ),
            column("id", None, Some(Role::Id), ids),
            column("parent", None, None, parents),
        ],
        bounds: Bounds::new(Some(start), Some(end), Vec::new()),
        notes: vec![
            "Simulated, not observed: a steady background with aftershocks (ETAS). \
             `where` parent=0 keeps the true background."
                .into(),
        ],
        ..Table::default()
    })
}
