//! The formats of seismology, and what their readers share.

pub mod agency;
mod events;
pub mod geojson;
pub mod isc;
pub mod ndk;
pub mod nordic;
pub mod quakeml;
pub mod relocated;
pub mod scedc;
pub mod zmap;

use jiff::SignedDuration;

use crate::table::{Cells, Column, TextCells};
use crate::{Role, calendar};

/// The columns of the formats that describe each event apart, and not in a table.
const EVENT_COLUMNS: [(&str, Option<Role>); 10] = [
    ("time", Some(Role::Time)),
    ("latitude", Some(Role::Latitude)),
    ("longitude", Some(Role::Longitude)),
    ("depth", Some(Role::Depth)),
    ("magnitude", Some(Role::Magnitude)),
    ("magnitude_type", None),
    ("id", Some(Role::Id)),
    ("type", None),
    ("agency", None),
    ("description", None),
];

/// A column of text. Every one of these formats gives depths in km.
fn column(name: &str, role: Option<Role>, cells: TextCells) -> Column {
    Column {
        name: name.into(),
        unit: (role == Some(Role::Depth)).then(|| "km".into()),
        role,
        cells: Cells::Text(cells),
    }
}

/// The columns of a format that fixes their names and roles.
fn columns<const N: usize>(
    layout: [(&str, Option<Role>); N],
    cells: [TextCells; N],
) -> Vec<Column> {
    let pairs = layout.into_iter().zip(cells);
    pairs
        .map(|((name, role), cells)| column(name, role, cells))
        .collect()
}

/// The ISO form of the time some seconds after the midnight at MJD `day`, to the microsecond.
pub fn iso_time(day: f64, seconds: f64) -> Option<String> {
    let whole = SignedDuration::try_from_secs_f64(seconds.floor()).ok()?;
    let micros = SignedDuration::from_micros(((seconds - seconds.floor()) * 1e6).round() as i64);
    let time = calendar::civil(day, 1)?.checked_add(whole).ok()?;
    Some(format!("{}Z", time.checked_add(micros).ok()?))
}
