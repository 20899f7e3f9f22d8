//! GeoJSON whose features are events at points.

mod features;

use anyhow::{Result, anyhow};
use serde_json::Value;

use super::column;
use crate::format::excerpt;
use crate::format::json::properties::{Properties, cell_text, is_plain, read_unix_times};
use crate::table::TextCells;
use crate::{Reading, Role, Table, cell, roles};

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

/// The features read so far.
#[derive(Default)]
struct Rows {
    ids: TextCells,
    coordinates: [TextCells; 3],
    properties: Properties,
}

impl Rows {
    fn push(&mut self, feature: &Value, position: &[Value]) -> Result<()> {
        self.ids.push(&cell_text(&feature["id"]));
        for (axis, cells) in self.coordinates.iter_mut().enumerate() {
            cells.push(&position.get(axis).map(cell_text).unwrap_or_default());
        }
        let properties = feature["properties"].as_object().into_iter().flatten();
        for (name, value) in properties.filter(|(_, value)| is_plain(value)) {
            self.properties.set(name, &cell_text(value))?;
        }
        self.properties.end_row();
        Ok(())
    }

    fn into_table(self) -> Table {
        let rows = self.properties.rows();
        let mut columns = self.properties.into_columns();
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
