//! How a catalog is read.

use anyhow::Result;
use serde::Serialize;
use serde_json::{Map, Value};

use crate::analysis::{About, Analysis, Needs, Tab, View};
use crate::directions::directions;
use crate::figure::{self, sky::Frame};
use crate::magnitudes;
use crate::or_skipped::code_of;
use crate::report::{Grid, Report};
use crate::runner::Runner;
use crate::timeline::Timeline;
use evstat_catalog::digits::{counted, grouped, trimmed};
use evstat_catalog::{Catalog, Role};
use evstat_catalog::{Warning, settings};

settings! {
    /// It has none of its own.
    pub struct Settings {}
}

const VIEW: View = View {
    key: "info",
    title: "Catalog",
    question: "What the file holds",
    place: 100,
};

/// A column of the file. The figures are over the selected events.
#[derive(Serialize)]
struct ColumnSummary {
    name: String,
    role: Option<String>,
    unit: Option<String>,
    min: Option<f64>,
    max: Option<f64>,
    missing: Option<usize>,
    /// From west to east, if the longitudes straddle the meridian at which their numbers jump.
    #[serde(skip_serializing_if = "Option::is_none")]
    arc: Option<(f64, f64)>,
}

#[derive(Serialize)]
struct EventType {
    name: String,
    events: usize,
}

impl Analysis for Settings {
    type Output = ();

    const POOLS_PULSARS: bool = true;

    const ABOUT: About = About {
        name: "info",
        summary: "Show how a catalog is read: its format, columns, ranges, window and completeness",
        examples: &["info quakes.csv --min-mag 4"],
        needs: Needs::Roles(&[]),
        draws_figures: true,
        tabs: &[Tab {
            only: Some(&[]),
            ..Tab::of(VIEW)
        }],
    };

    fn answer(&self, catalog: &Catalog, _: &Runner, report: &mut Report) -> Result<()> {
        let describe = || {
            // A catalog that the analyses of times refuse is still worth describing.
            let timeline = Timeline::new(catalog)
                .inspect_err(|error| {
                    report.warn(Warning::new(
                        code_of(error),
                        format!("{}.", error.root_cause()),
                    ))
                })
                .ok();
            report.describe(catalog, timeline.as_ref());
            timeline
        };
        let summarise =
            || Vec::from_iter((0..catalog.table.columns.len()).map(|i| summary(catalog, i)));
        let (timeline, (magnitudes, columns)) = rayon::join(describe, || {
            rayon::join(|| magnitudes::run(catalog), summarise)
        });
        report.section("columns", &columns)?;
        report.section("first_row", &first_row(catalog))?;
        let types = catalog.event_types().into_iter();
        let types = Vec::from_iter(types.map(|(name, events)| EventType { name, events }));
        if !types.is_empty() {
            report.section("event_types", &types)?;
        }
        report.grid(&overview(catalog, timeline.as_ref(), &types));
        report.grid(&column_grid(catalog, &columns));
        report.draw(|| timeline.map(|timeline| figure::time::events(catalog, &timeline)));
        if let Some(magnitudes) = magnitudes {
            report.section("magnitudes", &magnitudes)?;
            report.paragraph(magnitudes.finding());
            if let Some(warning) = magnitudes.warning() {
                report.warn(warning);
            }
            report.draw(|| [figure::quakes::frequency_magnitude(&magnitudes)]);
        }
        report.draw(|| figure::quakes::map(catalog));
        report.draw(|| {
            let found = directions(catalog).ok()?;
            Some(figure::sky::by_energy(
                &found.directions,
                &found.energies,
                Frame::Equatorial,
            ))
        });
        Ok(())
    }
}

fn summary(catalog: &Catalog, column: usize) -> ColumnSummary {
    let role = catalog.role_of(column);
    let values = role.and_then(|role| catalog.values(role));
    let (mut min, mut max, mut present) = (f64::INFINITY, f64::NEG_INFINITY, 0);
    for &value in values.unwrap_or_default() {
        // A missing value fails both comparisons.
        min = if value < min { value } else { min };
        max = if value > max { value } else { max };
        present += usize::from(!value.is_nan());
    }
    ColumnSummary {
        name: catalog.table.label(column),
        role: role.map(|role| role.to_string()),
        unit: match role {
            Some(Role::Time) => Some(catalog.clock.unit.name().into()),
            Some(Role::Depth) => Some("km".into()),
            Some(role) if role.is_celestial() => Some("deg".into()),
            _ => catalog.table.columns[column].stated_unit().map(Into::into),
        },
        min: (present > 0).then_some(min),
        max: (present > 0).then_some(max),
        missing: values.map(|values| values.len() - present),
        arc: (values.filter(|_| role == Some(Role::Longitude) && max - min > 180.0)).and_then(arc),
    }
}

/// The western and eastern ends of longitudes that lie within half a circle.
fn arc(longitudes: &[f64]) -> Option<(f64, f64)> {
    let first = *longitudes.iter().find(|value| !value.is_nan())?;
    let signed = |degrees: f64| degrees - 360.0 * (degrees / 360.0).round();
    let (mut west, mut east) = ((0.0, first), (0.0, first));
    for &longitude in longitudes {
        let offset = signed(longitude - first);
        west = if offset < west.0 {
            (offset, longitude)
        } else {
            west
        };
        east = if offset > east.0 {
            (offset, longitude)
        } else {
            east
        };
    }
    (east.0 - west.0 <= 180.0).then_some((west.1, east.1))
}

/// The selected event that comes first in the file.
fn first_row(catalog: &Catalog) -> Map<String, Value> {
    const KEYS: [(Role, &str); 11] = [
        (Role::Time, "time"),
        (Role::Latitude, "latitude"),
        (Role::Longitude, "longitude"),
        (Role::Depth, "depth_km"),
        (Role::Magnitude, "magnitude"),
        (Role::Ra, "ra"),
        (Role::Dec, "dec"),
        (Role::Glon, "glon"),
        (Role::Glat, "glat"),
        (Role::Energy, "energy"),
        (Role::Size, "size"),
    ];
    let event = catalog.first_in_file();
    let mut row = Map::new();
    for (role, key) in KEYS {
        let value = catalog.values(role).map(|values| values[event]);
        let Some(value) = value.filter(|value| !value.is_nan()) else {
            continue;
        };
        row.insert(key.into(), value.into());
        if let Some(utc) = catalog.clock.utc(value).filter(|_| role == Role::Time) {
            row.insert("time_utc".into(), utc.into());
        }
    }
    row
}

fn overview(catalog: &Catalog, timeline: Option<&Timeline>, types: &[EventType]) -> Grid {
    let (table, clock) = (&catalog.table, catalog.clock);
    let mut grid = Grid::without_headings("ll");
    let (rows, columns) = (
        counted(table.len(), "row"),
        counted(table.columns.len(), "column"),
    );
    grid.row(["Format", &format!("{}, {rows}, {columns}", table.format)]);
    if let Some(timeline) = timeline {
        let window = timeline.window();
        let (start, end) = (window.start(), window.end());
        grid.row([
            "Window",
            &format!("{start} to {end} (unit: {})", clock.unit.name()),
        ]);
        grid.row(["Mean rate", &clock.rate(timeline.events().rate())]);
        if let Some(step) = timeline.resolution {
            grid.row(["Resolution", &clock.duration(step)]);
        }
    }
    if !types.is_empty() {
        let counts = types.iter().map(|kind| {
            let name = if kind.name.is_empty() {
                "not stated"
            } else {
                &kind.name
            };
            format!("{name} ({})", grouped(kind.events as u64))
        });
        grid.row(["Event types", &Vec::from_iter(counts).join(", ")]);
    }
    grid
}

fn column_grid(catalog: &Catalog, columns: &[ColumnSummary]) -> Grid {
    let mut grid = Grid::new("lllrl");
    grid.row(["Column", "Role", "Unit", "Missing", "Range"]);
    for (index, column) in columns.iter().enumerate() {
        let show = |value| match catalog.role_of(index) {
            Some(Role::Time) => catalog.clock.time(value),
            _ => trimmed(value, 6),
        };
        let range = column.arc.or(column.min.zip(column.max));
        grid.row([
            column.name.clone(),
            column.role.clone().unwrap_or("-".into()),
            column.unit.clone().unwrap_or_default(),
            column
                .missing
                .map(|count| grouped(count as u64))
                .unwrap_or_default(),
            range
                .map(|(min, max)| format!("{} to {}", show(min), show(max)))
                .unwrap_or_default(),
        ]);
    }
    grid
}
