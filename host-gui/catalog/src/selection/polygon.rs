//! Reads polygons from GeoJSON (RFC 7946) or a table of corners.

mod ring;

use std::path::Path;

use anyhow::{Context as _, Result, bail, ensure};
use serde_json::Value;
use sha2::{Digest as _, Sha256};

use super::area::Holds;
use crate::assignment::Roles;
use crate::cell::{NumberReader, QuantityReader};
use crate::{ReadOptions, Role, Table, fault, input, source};
use ring::{Ring, Side};

/// Longitudes and latitudes.
type Corners = Vec<[f64; 2]>;

/// Whether a place is in one of the file's polygons, and a digest of their corners.
pub fn read(path: &Path) -> Result<(Holds, String)> {
    let built = || -> Result<(Holds, String)> {
        let outlines = outlines(path)?;
        let rings = |rings: &Vec<Corners>| rings.iter().map(|ring| Ring::new(ring)).collect();
        let polygons: Vec<Vec<Ring>> = outlines.iter().map(rings).collect::<Result<_>>()?;
        let holds = move |longitude, latitude| {
            polygons.iter().any(|rings| {
                let mut sides = rings.iter().map(|ring| ring.side([longitude, latitude]));
                sides.next().is_some_and(|border| border != Side::Outside)
                    && sides.all(|hole| hole != Side::Inside)
            })
        };
        let digest = Sha256::digest(serde_json::to_vec(&outlines)?);
        let digest = digest.iter().map(|byte| format!("{byte:02x}")).collect();
        Ok((Box::new(holds), digest))
    };
    built()
        .map_err(|error| fault!("bad_polygon", "the polygon {}: {error:#}", path.display()).into())
}

/// Of each polygon the border, and then its holes.
fn outlines(path: &Path) -> Result<Vec<Vec<Corners>>> {
    let file = std::fs::File::open(path).context("cannot open it")?;
    let (bytes, _) = input::read(file, |bytes| Ok(bytes.to_vec()))?;
    let text = input::decode(&bytes).map_or(String::new(), |(text, _)| text.into());
    let text = text.trim_start_matches('\u{feff}').trim_start();
    if !text.starts_with('{') {
        let table = source::read(&bytes[..], &ReadOptions::default())?;
        return Ok(vec![vec![corners(&table)?]]);
    }
    let mut found = Vec::new();
    gather(
        &serde_json::from_str(text).context("it is not valid JSON")?,
        &mut found,
    )?;
    ensure!(
        !found.is_empty(),
        "it holds no Polygon or MultiPolygon: give one, or a table of corners"
    );
    Ok(found)
}

fn gather(object: &Value, found: &mut Vec<Vec<Corners>>) -> Result<()> {
    let items = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let corner = |position: &Value| position[0].as_f64().zip(position[1].as_f64());
    let ring = |ring: &Value| {
        let corners = ring.as_array()?.iter();
        corners
            .map(|position| corner(position).map(Into::into))
            .collect()
    };
    let polygon = |rings: &Value| {
        let rings: Option<Vec<Corners>> = items(rings).iter().map(ring).collect();
        (rings.filter(|rings| !rings.is_empty()))
            .context("its coordinates are no rings: write [[[longitude, latitude], ...]]")
    };
    match object["type"].as_str() {
        Some("Polygon") => found.push(polygon(&object["coordinates"])?),
        Some("MultiPolygon") => {
            for rings in items(&object["coordinates"]) {
                found.push(polygon(&rings)?);
            }
        }
        Some("Feature") => gather(&object["geometry"], found)?,
        _ => {
            for member in [items(&object["features"]), items(&object["geometries"])].concat() {
                gather(&member, found)?;
            }
        }
    }
    Ok(())
}

fn corners(table: &Table) -> Result<Corners> {
    let roles = Roles::assign(table, &[(Role::Time, "none".into())])?;
    let values = |role| {
        let &(_, column) = roles.others.iter().find(|(held, _)| *held == role)?;
        let reader = QuantityReader::new(table, column, role);
        Some((0..table.len()).map(|row| reader.number(row)).collect())
    };
    let named = [[Role::Longitude, Role::Latitude], [Role::Ra, Role::Dec]]
        .into_iter()
        .find_map(|[longitude, latitude]| values(longitude).zip(values(latitude)));
    let (longitudes, latitudes): (Result<Vec<f64>>, Result<Vec<f64>>) = match named {
        Some(named) => named,
        None => {
            let longitude = evident_longitude(table)?;
            (numbers(table, longitude), numbers(table, 1 - longitude))
        }
    };
    let corners = Vec::from_iter(
        longitudes?
            .into_iter()
            .zip(latitudes?)
            .map(<[f64; 2]>::from),
    );
    if let Some(row) = (corners.iter()).position(|corner| corner.iter().any(|it| it.is_nan())) {
        bail!("{} lacks a coordinate: fill it in", table.place(row));
    }
    Ok(corners)
}

fn numbers(table: &Table, column: usize) -> Result<Vec<f64>> {
    let reader = NumberReader::new(table, column);
    (0..table.len()).map(|row| reader.number(row)).collect()
}

/// Both orders are usual, so only a value past 90 degrees tells them apart.
fn evident_longitude(table: &Table) -> Result<usize> {
    let passes_90 = |&column: &usize| {
        numbers(table, column).is_ok_and(|values| values.iter().any(|value| value.abs() > 90.0))
    };
    let found = (table.columns.len() == 2).then(|| (0..2).find(passes_90));
    found.flatten().context(
        "it does not say which column is which: head them latitude and longitude, or ra and dec",
    )
}
