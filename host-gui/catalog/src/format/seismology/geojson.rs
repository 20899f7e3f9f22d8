//! GeoJSON whose features are events at points.

mod features;

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::{Result, anyhow, ensure};
use serde_json::Value;

use super::{column, iso_time};
use crate::calendar::MJD_OF_UNIX_ZERO;
use crate::format::excerpt;
use crate::table::{Cells, Column, TextCells};
use crate::{Reading, Role, Table, cell, roles};

/// Every property is a column with a cell in every row, so their number must be bounded.
const PROPERTY_LIMIT: usize = 500;
/// Unix times of this size are milliseconds: as seconds they would lie past the year 5000.
const MILLISECONDS: std::ops::Range<f64> = 1e11..1e14;

pub fn recognises(text: &str) -> bool {
    // JSON allows no comment or fence above it, but it must not pass for a table either.
    let is_wrapping = |line: &&str| line.is_empty() || line.starts_with(['#', '/', '`']);
    let first = text.lines().map(str::trim).find(|line| !is_wrapping(line));
    let mut strings = text.split('"').take(2000);
    first.is_some_and(|line| line.starts_with(['{', '[']))
        && strings.any(|word| matches!(word, "FeatureCollection" | "Feature" | "features"))
}

pub fn read(text: &str, reading: &mut Reading) -> Result<Table> {
    let (mut rows, mut number) = (Rows::default(), 0);
    let crs = features::for_each(text, &mut |feature| {
        number += 1;
        match position(feature) {
            Ok(position) => rows.push(feature, position),
            Err(fault) => reading.bad_row(anyhow!("feature {number}: {fault}")),
        }
    })?;
    let mut table = rows.into_table();
    if let Some(crs) = crs.filter(|name| !name.ends_with("CRS84") && !name.ends_with(":4326")) {
        table.notes.push(format!(
            "The coordinates are in {:?}, and are read as degrees of longitude and latitude.",
            excerpt(&crs)
        ));
    }
    Ok(table)
}

/// The coordinates of a feature's point, or what is wrong with it. It may have no place.
fn position(feature: &Value) -> Result<&[Value], String> {
    let geometry = &feature["geometry"];
    if feature["type"] != "Feature" && !feature["properties"].is_object() {
        let shown = excerpt(&feature.to_string());
        return Err(format!("{shown} is not a Feature: correct it"));
    }
    match geometry["coordinates"].as_array() {
        _ if geometry.is_null() => Ok(&[]),
        Some(position)
            if geometry["type"] == "Point"
                && position.len() != 1
                && position.iter().all(is_plain) =>
        {
            Ok(position)
        }
        _ => Err(format!(
            "the geometry {} is not a Point: give each event one",
            excerpt(&geometry.to_string())
        )),
    }
}

fn is_plain(value: &Value) -> bool {
    !value.is_array() && !value.is_object()
}

fn cell_text(value: &Value) -> Cow<'_, str> {
    match value {
        Value::String(text) => text.trim().into(),
        Value::Number(_) | Value::Bool(_) => value.to_string().into(),
        _ => "".into(),
    }
}

/// The features read so far.
#[derive(Default)]
struct Rows {
    count: usize,
    ids: TextCells,
    coordinates: [TextCells; 3],
    /// Each property's name, cells and number of cells.
    properties: Vec<(String, TextCells, usize)>,
    index: HashMap<String, usize>,
}

impl Rows {
    fn push(&mut self, feature: &Value, position: &[Value]) -> Result<()> {
        self.ids.push(&cell_text(&feature["id"]));
        for (axis, cells) in self.coordinates.iter_mut().enumerate() {
            cells.push(&position.get(axis).map(cell_text).unwrap_or_default());
        }
        let properties = feature["properties"].as_object().into_iter().flatten();
        for (name, value) in properties.filter(|(_, value)| is_plain(value)) {
            if !self.index.contains_key(name) {
                ensure!(
                    self.properties.len() < PROPERTY_LIMIT,
                    "its features have over {PROPERTY_LIMIT} different properties: drop some"
                );
                self.index.insert(name.clone(), self.properties.len());
                self.properties
                    .push((name.clone(), TextCells::default(), 0));
            }
            let (_, cells, filled) = &mut self.properties[self.index[name]];
            (*filled..self.count).for_each(|_| cells.push(""));
            cells.push(&cell_text(value));
            *filled = self.count + 1;
        }
        self.count += 1;
        Ok(())
    }

    fn into_table(self) -> Table {
        let rows = self.count;
        let padded = |(name, mut cells, filled): (String, TextCells, usize)| {
            (filled..rows).for_each(|_| cells.push(""));
            column(&name, None, cells)
        };
        let mut columns: Vec<_> = self.properties.into_iter().map(padded).collect();
        read_unix_times(&mut columns, rows);
        let named = |keys: &[&str]| {
            columns
                .iter()
                .position(|c| keys.contains(&&*roles::key(&c.name)))
        };
        // A map server makes up the feature's own id.
        let event_id = named(&["publicid", "eventid", "unid"]);
        if let Some(ids) = event_id {
            columns[ids].role = Some(Role::Id);
        }
        // A property says that it is a depth. A third coordinate may be a height.
        let has_depth = columns.iter().any(|c| Role::Depth.rank(&c.name).is_some());
        let [longitudes, latitudes, thirds] = self.coordinates;
        let signs = (0..rows).filter_map(|row| cell::number(thirds.get(row)));
        let (count, negative) = signs.fold((0, 0), |(n, m), z| (n + 1, m + usize::from(z < 0.0)));
        let is_depth = !has_depth && 2 * negative <= count;
        let note = (count > 0 && !has_depth).then(|| match is_depth {
            true => "The third coordinate is read as the depth in km.".into(),
            false => "The third coordinate, z, is mostly negative and may be a height. If it is \
                      the depth in km, add `column depth=z`."
                .into(),
        });
        for (name, role, cells) in [
            ("longitude", Some(Role::Longitude), longitudes),
            ("latitude", Some(Role::Latitude), latitudes),
            (
                if is_depth { "depth" } else { "z" },
                is_depth.then_some(Role::Depth),
                thirds,
            ),
            ("id", event_id.is_none().then_some(Role::Id), self.ids),
        ] {
            if (0..rows).any(|row| !cells.get(row).is_empty()) {
                let is_taken = columns.iter().any(|other| roles::key(&other.name) == name);
                let prefix = if is_taken { "feature " } else { "" };
                columns.push(column(&format!("{prefix}{name}"), role, cells));
            }
        }
        Table {
            format: "geojson",
            columns,
            notes: note.into_iter().collect(),
            ..Table::default()
        }
    }
}

/// Turns milliseconds since 1970 into dates.
///
/// Near 1970 they are small, and the USGS's time of the last update shows the unit.
fn read_unix_times(columns: &mut [Column], rows: usize) {
    let is_time = |c: &Column| Role::Time.rank(&c.name).is_some() && c.stated_unit().is_none();
    let in_milliseconds = |column: &Column| {
        let numbers = (0..rows).filter_map(|row| cell::number(&column.text(row)));
        MILLISECONDS.contains(&numbers.map(f64::abs).fold(0.0, f64::max))
    };
    let by_update = columns
        .iter()
        .any(|c| c.name == "updated" && in_milliseconds(c));
    for column in columns.iter_mut().filter(|column| is_time(column)) {
        if !(in_milliseconds(column) || (by_update && column.name == "time")) {
            continue;
        }
        let mut dates = TextCells::default();
        for text in (0..rows).map(|row| column.text(row)) {
            let date = cell::number(&text).and_then(|milliseconds| {
                let day = (milliseconds / 86_400e3).floor();
                iso_time(
                    MJD_OF_UNIX_ZERO + day,
                    (milliseconds - day * 86_400e3) / 1e3,
                )
            });
            dates.push(date.as_deref().unwrap_or(&text));
        }
        column.cells = Cells::Text(dates);
    }
}
