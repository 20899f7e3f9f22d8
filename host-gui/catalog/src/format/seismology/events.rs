//! The table that the readers of bulletins fill, one event at a time.

use std::ops::RangeInclusive;

use super::{EVENT_COLUMNS, column, iso_time};
use crate::table::{Column, Table, TextCells};
use crate::{calendar, cell};

/// The magnitudes that get a column of their own, and the spellings of their types.
const SCALES: [(&str, &str); 4] = [
    ("Mw", "Mw MW mw Mww Mwc Mwb Mwr"),
    ("MS", "MS Ms ms"),
    ("mb", "mb"),
    ("ML", "ML Ml mL ml"),
];

#[derive(Default)]
pub struct Event<'a> {
    pub line: u32,
    pub time: String,
    /// Latitude, longitude, and depth in km.
    pub place: [&'a str; 3],
    /// Each value and type. The first is the event's magnitude.
    pub magnitudes: Vec<[&'a str; 2]>,
    pub id: &'a str,
    pub kind: &'a str,
    pub agency: &'a str,
    pub description: &'a str,
}

#[derive(Default)]
pub struct Events {
    cells: [TextCells; EVENT_COLUMNS.len() + SCALES.len()],
    lines: Vec<u32>,
    has_several_magnitudes: bool,
}

impl Events {
    pub fn push(&mut self, event: &Event<'_>) {
        let on_scale = SCALES.map(|(_, types)| {
            let is_on = |[_, kind]: &&[&str; 2]| types.split(' ').any(|known| known == *kind);
            (event.magnitudes.iter().find(is_on)).map_or("", |[value, _]| value)
        });
        let row = std::iter::once(&*event.time)
            .chain(event.place)
            .chain(event.magnitudes.first().copied().unwrap_or_default())
            .chain([event.id, event.kind, event.agency, event.description])
            .chain(on_scale);
        for (cells, text) in self.cells.iter_mut().zip(row) {
            cells.push(text);
        }
        self.lines.push(event.line);
        self.has_several_magnitudes |= event.magnitudes.len() > 1;
    }

    /// The columns that hold anything. `choice` says which of several magnitudes was put first.
    pub fn into_table(self, format: &'static str, choice: &str) -> Table {
        let scales = SCALES.into_iter().filter(|_| self.has_several_magnitudes);
        let layout = EVENT_COLUMNS
            .into_iter()
            .chain(scales.map(|(name, _)| (name, None)));
        let filled = layout
            .zip(self.cells)
            .filter(|(_, cells)| cells.bytes() > 0);
        let columns = Vec::from_iter(filled.map(|((name, role), cells)| column(name, role, cells)));
        let is_scale = |column: &&Column| SCALES.iter().any(|(name, _)| *name == column.name);
        let filled = |column: &&Column| {
            (0..column.len())
                .filter(|&row| !column.text(row).is_empty())
                .count()
        };
        let scale = (columns.iter().filter(is_scale).max_by_key(filled)).map(|column| &column.name);
        let note = self.has_several_magnitudes.then(|| {
            let remedy = scale.map(|name| format!(" For one type, add `column magnitude={name}`."));
            format!(
                "Of an event's several magnitudes, {choice} is read.{}",
                remedy.unwrap_or_default()
            )
        });
        Table {
            format,
            columns,
            lines: self.lines,
            notes: note.into_iter().collect(),
            ..Table::default()
        }
    }
}

/// The text in these places of a line, which count from 1 as the specifications do.
pub fn places(line: &str, range: RangeInclusive<usize>) -> &str {
    let (start, end) = (range.start() - 1, line.len().min(*range.end()));
    line.get(start..end).unwrap_or_default().trim()
}

/// The ISO time of a year, month, day, hour, minute and second.
///
/// Programs that locate events shift the seconds alone, so those may lie outside their minute.
pub fn time_of(parts: [&str; 6]) -> Option<String> {
    let [year, month, day, hour, minute, second] = parts.map(cell::any_number);
    let whole = |part: Option<f64>, most: f64| {
        part.filter(|part| part.fract() == 0.0 && (0.0..=most).contains(part))
    };
    let [year, month, day] = [whole(year, 9999.0)?, whole(month, 12.0)?, whole(day, 31.0)?];
    let day = calendar::day_start(year as i32, month as i32, day as i32)?;
    let second = second.filter(|second| (-60.0..120.0).contains(second))?;
    iso_time(
        day,
        whole(hour, 24.0)? * 3600.0 + whole(minute, 60.0)? * 60.0 + second,
    )
}
