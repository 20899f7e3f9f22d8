//! FITS event lists and tables, binary or ASCII (FITS Standard 4.0, and OGIP/93-003 for time).
//!
//! The fitsrs crate is not used: as of 0.4 it applies no TSCAL or TZERO, on which Fermi's times
//! rest, and hands over an ASCII table as bytes. What it would save is the parsing of cards.

mod detector;
mod fields;
mod header;
mod time;
mod window;

use anyhow::{Context as _, Result, ensure};

use super::{packed, ucd};
use crate::checks::equinox_note;
use crate::table::{Cells, Column, Table};
use crate::{Reading, Role};
use header::Hdu;
use time::{Axis, Keywords};

pub fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(b"SIMPLE  =")
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Table> {
    let units = header::units(bytes)?;
    let tables: Vec<_> = units.iter().filter(|hdu| hdu.is_table()).collect();
    ensure!(
        !tables.is_empty(),
        "it is a FITS file without a table, such as an image: give an event list or a catalog"
    );
    let names: Vec<_> = tables.iter().map(|hdu| hdu.name()).collect();
    let chosen = match evident(&tables).filter(|_| reading.table.is_none()) {
        Some(index) => index,
        None => reading.choose_table(&names)?,
    };
    let name = &names[chosen];
    let mut table = table(&units, tables[chosen]).with_context(|| format!("table {name}"))?;
    if tables.len() > 1 {
        let note = format!("Table {name} is read, of {}.", names.join(", "));
        table.notes.insert(0, note);
    }
    Ok(table)
}

/// The only table of events, or else the only one that is not of good times or of channels.
fn evident(tables: &[&Hdu<'_>]) -> Option<usize> {
    let only = |test: fn(&Hdu<'_>) -> bool| {
        let mut found = (0..tables.len()).filter(|&index| test(tables[index]));
        found.next().filter(|_| found.next().is_none())
    };
    only(|hdu| hdu.name() == "EVENTS" || hdu.says("HDUCLAS1", "EVENTS"))
        .or_else(|| only(|hdu| !window::holds_intervals(hdu)))
        .or_else(|| only(|hdu| !window::holds_intervals(hdu) && !detector::holds_bounds(hdu)))
}

fn table(units: &[Hdu<'_>], hdu: &Hdu<'_>) -> Result<Table> {
    let keywords = Keywords {
        table: hdu,
        primary: &units[0],
    };
    let (arrays, fields): (Vec<_>, Vec<_>) = fields::fields(hdu)?
        .into_iter()
        .partition(|field| field.is_array());
    let timed: Vec<_> = (0..fields.len()).filter(|&i| fields[i].is_time()).collect();
    let main = match timed[..] {
        [only] => Some(only),
        _ => fields.iter().position(|field| field.is_named("TIME")),
    };
    let mut table = Table {
        format: "fits",
        ..Table::default()
    };
    for (index, field) in fields.iter().enumerate() {
        let role = (Some(index) == main).then_some(Role::Time);
        let (unit, cells) = if field.is_time() && field.is_numeric() {
            let axis = Axis::read(field, keywords)?;
            table.notes.push(axis.note.clone());
            if role.is_some() {
                let (bounds, note) = window::read(units, keywords, &axis)?;
                table.bounds = bounds;
                table.time_origin = axis.origin;
                // A damaged TIMEDEL is no reason to refuse the events.
                let step = keywords.moment("TIMEDEL").ok().flatten();
                table.time_step = step.map(|step| step * (axis.keyword_seconds / axis.seconds));
                if hdu.name() == "RATE" || hdu.says("HDUCLAS1", "LIGHTCURVE") {
                    table.bin_position = Some(keywords.moment("TIMEPIXR")?.unwrap_or(0.5));
                }
                table.notes.extend(note);
                table.trigger = axis.trigger(keywords);
            }
            (axis.unit, Cells::Numbers(axis.times))
        } else {
            (field.unit(), field.cells()?)
        };
        let name = field.name.clone();
        if let Some(scale) = field.scale().or(keywords.scale()) {
            table.time_scales.push((name.clone(), scale));
        }
        table.columns.push(Column {
            name,
            unit,
            role,
            cells,
        });
    }
    table.detector = detector::name(keywords);
    table.channels = detector::channels(units, keywords, &table.columns);
    let descriptor = |field: &fields::Field<'_>| field.text("TUCD").unwrap_or_default();
    let descriptors: Vec<_> = fields.iter().map(descriptor).collect();
    ucd::assign_roles(&mut table.columns, &descriptors);
    let has_ra = table
        .columns
        .iter()
        .any(|column| Role::Ra.rank(&column.name).is_some());
    let equinox = keywords
        .text("EQUINOX")
        .filter(|year| has_ra && !year.contains("2000"));
    table.notes.extend(equinox.as_deref().map(equinox_note));
    let arrays: Vec<_> = arrays.into_iter().map(|field| field.name).collect();
    table.notes.extend(packed::arrays_note(&arrays));
    Ok(table)
}
