//! The masks, times and sky coordinates that astropy spreads over plain columns.

use super::yaml::Node;
use crate::calendar::JD_OF_MJD_ZERO;
use crate::format::astronomy::described;
use crate::format::astronomy::described::position;
use crate::table::{Cells, Column, TextCells};
use crate::timescale::TimeScale;
use crate::{Role, Table, cell};

/// Applies what the header's `__serialized_columns__` says.
pub fn interpret(table: &mut Table, objects: Option<&Node>) {
    let objects = objects.map_or(&[][..], |objects| &objects.children);
    if !objects.is_empty() {
        apply_masks(table);
    }
    let of_class = |class: &str| -> Vec<_> {
        objects
            .iter()
            .filter(|(_, object)| object.text_of("__class__").ends_with(class))
            .collect()
    };
    let times = of_class(".Time");
    for (name, time) in &times {
        if let Some(column) = read_time(table, name, time) {
            table.columns[column].role = (times.len() == 1).then_some(Role::Time);
        }
    }
    if let [(name, place)] = of_class(".SkyCoord")[..] {
        read_place(table, name, place);
    }
    let rows = table.len();
    table
        .columns
        .iter_mut()
        .for_each(|column| to_degrees(column, rows));
}

fn apply_masks(table: &mut Table) {
    for mask in (0..table.columns.len()).rev() {
        let name = table.columns[mask].name.strip_suffix(".mask");
        if let Some(data) = name
            .and_then(|name| position(table, name))
            .filter(|&data| data < mask)
        {
            let (rows, mask) = (table.len(), table.columns.remove(mask));
            described::blank(&mut table.columns[data], rows, |row, _| {
                mask.text(row) == "True"
            });
        }
    }
}

/// Gives a time's column its unit, and returns it.
fn read_time(table: &mut Table, name: &str, time: &Node) -> Option<usize> {
    let halves =
        position(table, &format!("{name}.jd1")).zip(position(table, &format!("{name}.jd2")));
    let (column, format) = match halves.filter(|(days, rest)| days < rest) {
        Some((days, rest)) => {
            let rest = table.columns.remove(rest);
            rewrite(&mut table.columns[days], table.lines.len(), |row, days| {
                Some(days - JD_OF_MJD_ZERO + cell::number(&rest.text(row))?)
            });
            table.columns[days].name = name.into();
            (days, "mjd")
        }
        None => (position(table, name)?, time.text_of("format")),
    };
    let unit = match format {
        "mjd" | "jd" | "unix" => Some(format),
        "decimalyear" => Some("year"),
        "gps" | "cxcsec" | "unix_tai" => Some("s"),
        _ => None,
    };
    table.columns[column].unit = unit.map(Into::into);
    let scale = TimeScale::named(time.text_of("scale")).unwrap_or(TimeScale::UNKNOWN);
    table.time_scales.push((name.into(), scale));
    if scale != TimeScale::UTC {
        table
            .notes
            .push(format!("The column {name} is {}.", scale.phrase()));
    }
    Some(column)
}

fn read_place(table: &mut Table, name: &str, place: &Node) {
    let equinox = place
        .get("equinox")
        .map_or("", |time| time.text_of("value"));
    let axes = match place.text_of("frame") {
        "icrs" => [("ra", Role::Ra), ("dec", Role::Dec)],
        "fk5" if equinox.is_empty() || equinox.starts_with("J2000") => {
            [("ra", Role::Ra), ("dec", Role::Dec)]
        }
        "galactic" => [("l", Role::Glon), ("b", Role::Glat)],
        frame => {
            table.notes.push(format!("The coordinates {name} ({frame}) are neither J2000 nor galactic, so they have no role."));
            return;
        }
    };
    for (axis, role) in axes {
        if let Some(column) = position(table, &format!("{name}.{axis}")) {
            table.columns[column].role = Some(role);
        }
    }
}

/// Puts positions into degrees. No other format has `hourangle`.
fn to_degrees(column: &mut Column, rows: usize) {
    let per_degree = match column.unit.as_deref() {
        Some("hourangle") => 1.0 / 15.0,
        Some("arcmin") => 60.0,
        Some("arcsec") => 3600.0,
        Some("mas") => 3.6e6,
        _ => return,
    };
    let has = |role: Role| column.role == Some(role) || role.rank(&column.name).is_some();
    if Role::ALL
        .into_iter()
        .any(|role| role.is_celestial() && has(role))
    {
        rewrite(column, rows, |_, angle| Some(angle / per_degree));
        column.unit = Some("deg".into());
    }
}

/// Changes a column's numbers, and leaves other text to be reported where it is used.
fn rewrite(column: &mut Column, rows: usize, change: impl Fn(usize, f64) -> Option<f64>) {
    let mut cells = TextCells::default();
    for row in 0..rows {
        let text = column.text(row);
        match cell::number(&text).map(|number| change(row, number)) {
            Some(changed) => cells.push(&changed.unwrap_or(f64::NAN).to_string()),
            None => cells.push(&text),
        }
    }
    column.cells = Cells::Text(cells);
}
