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

use super::{packed, ucd, units};
use crate::checks::equinox_note;
use crate::table::{Cells, Column, Table};
use crate::{Reading, Role, roles, warning};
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
    only(holds_events)
        .or_else(|| only(|hdu| !window::holds_intervals(hdu)))
        .or_else(|| only(|hdu| !window::holds_intervals(hdu) && !detector::holds_bounds(hdu)))
}

fn holds_events(hdu: &Hdu<'_>) -> bool {
    hdu.name() == "EVENTS" || hdu.says("HDUCLAS1", "EVENTS")
}

/// The only column whose name makes it the events' time, unless that implies an origin of its own.
fn timed_by_name(fields: &[fields::Field<'_>]) -> Option<usize> {
    const CALENDARS: [&str; 7] = ["jd", "date", "year", "yyyy", "unix", "utc", "epoch"];
    let is_time = |&index: &usize| {
        let (field, key) = (&fields[index], roles::key(&fields[index].name));
        field.is_numeric()
            && (key == "met" || Role::Time.rank(&field.name).is_some())
            && !CALENDARS.iter().any(|word| key.contains(word))
            && field
                .unit()
                .is_none_or(|unit| units::seconds(&unit).is_some())
    };
    let mut found = (0..fields.len()).filter(is_time);
    found.next().filter(|_| found.next().is_none())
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
    let has_intervals = !window::holds_intervals(hdu) && units.iter().any(window::holds_intervals);
    let main = match timed[..] {
        [only] => Some(only),
        [] if has_intervals => timed_by_name(&fields),
        _ => fields.iter().position(|field| field.is_named("TIME")),
    };
    let mut table = Table {
        format: "fits",
        ..Table::default()
    };
    for (index, field) in fields.iter().enumerate() {
        let role = (Some(index) == main).then_some(Role::Time);
        let (unit, cells) = if (field.is_time() || role.is_some()) && field.is_numeric() {
            let axis = Axis::read(field, keywords)?;
            table.notes.push(axis.note.clone());
            if role.is_some() {
                let (bounds, note) = window::read(units, keywords, &axis)?;
                table.bounds = bounds;
                table.time_origin = axis.origin;
                if hdu.name() == "RATE" || hdu.says("HDUCLAS1", "LIGHTCURVE") {
                    table.bin_position = Some(keywords.moment("TIMEPIXR")?.unwrap_or(0.5));
                }
                table.time_step = axis.step(keywords);
                table
                    .notes
                    .extend(axis.frame_note(keywords).filter(|_| holds_events(hdu)));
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
    if has_intervals && table.bounds.start.is_none() {
        table.warnings.push(warning!(
            "window_unused",
            "The file's good-time intervals are not applied, as it does not say which column they \
             are for. Rename that column TIME, or give `start`, `end` and `gap`."
        ));
    }
    units::apply_factors(&mut table);
    table.detector = detector::name(keywords);
    table.channels = detector::channels(units, keywords, &table.columns);
    let descriptor = |field: &fields::Field<'_>| field.text("TUCD").unwrap_or_default();
    let descriptors: Vec<_> = fields.iter().map(descriptor).collect();
    ucd::assign_roles(&mut table.columns, &descriptors);
    let has_ra = table
        .columns
        .iter()
        .any(|column| Role::Ra.rank(&column.name).is_some());
    // FITS Standard 4.0, section 8.3: FK4 implies this equinox.
    let frame = keywords.text("RADESYS").or(keywords.text("RADECSYS"));
    let implied = frame
        .filter(|frame| frame.starts_with("FK4"))
        .map(|_| "B1950".into());
    let equinox =
        (keywords.text("EQUINOX").or(implied)).filter(|year| has_ra && !year.contains("2000"));
    table.notes.extend(equinox.as_deref().map(equinox_note));
    let arrays: Vec<_> = arrays.into_iter().map(|field| field.name).collect();
    table.notes.extend(packed::arrays_note(&arrays));
    Ok(table)
}
