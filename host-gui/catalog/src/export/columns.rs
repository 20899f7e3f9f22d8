//! CSV with every column of the file that the events came from.
//!
//! A format or a flag may have given those columns a meaning that a bare CSV would lose. Then the
//! values as evstat understood them come first, under the names of their roles.

use std::borrow::Cow;
use std::io::Write;

use anyhow::Result;

use super::{CsvWriter, iso, moment};
use crate::clock::TimeUnit;
use crate::times::TimeColumns;
use crate::timescale::{self, TimeScale};
use crate::{Catalog, ReadOptions, Reading, Role, Selection, cell, format, roles};

/// How many rows are read back at once.
const TRIAL_ROWS: usize = 10_000;

/// Where a written column gets its cells.
#[derive(Clone, Copy)]
enum Field<'a> {
    Own(usize),
    Numbers(&'a [f64]),
    Dates(&'a [f64]),
    Constant(&'static str),
}

type Layout<'a> = Vec<(String, Field<'a>)>;

#[doc(hidden)]
impl Catalog {
    /// Writes the `events` in the file's order, each followed by its cells of the `added` columns.
    pub fn write_csv(
        &self,
        out: &mut dyn Write,
        mut events: Vec<usize>,
        added: &[&str],
        added_cells: impl Fn(usize) -> Vec<String>,
    ) -> Result<()> {
        events.sort_by_key(|&event| self.rows[event]);
        let mut layout = self.own_layout();
        let mut trials = events.chunks(TRIAL_ROWS);
        if !trials.all(|events| self.reads_back(&layout, events).unwrap_or(false)) {
            layout = self.layout_by_role();
        }
        let states_scale = layout.iter().any(|(name, _)| name == timescale::COLUMN);
        if let Some(scale) = self.foreign_scale().filter(|_| !states_scale) {
            layout.push((timescale::COLUMN.into(), Field::Constant(scale.name())));
        }
        self.write_rows(out, &layout, &events, added, added_cells)
    }

    /// The scale of the times, unless it is UTC.
    pub(super) fn foreign_scale(&self) -> Option<TimeScale> {
        self.clock.scale.filter(|&scale| scale != TimeScale::UTC)
    }

    /// Whether the file gave its times as calendar dates in UTC.
    pub(super) fn has_dates(&self) -> bool {
        self.clock.unit == TimeUnit::Mjd
            && self.foreign_scale().is_none()
            && !matches!(self.roles.time, None | Some(TimeColumns::Numbers(_)))
    }

    fn write_rows(
        &self,
        out: &mut dyn Write,
        layout: &Layout<'_>,
        events: &[usize],
        added: &[&str],
        added_cells: impl Fn(usize) -> Vec<String>,
    ) -> Result<()> {
        let mut writer = CsvWriter::new(out);
        writer.row(header(layout, added))?;
        for &event in events {
            let cells = layout.iter().map(|&(_, field)| self.cell(field, event));
            writer.row(cells.chain(added_cells(event).into_iter().map(Cow::from)))?;
        }
        Ok(())
    }

    /// The file's cell, with a point for a decimal comma.
    pub(super) fn own_cell(&self, column: usize, event: usize) -> Cow<'_, str> {
        let text = self.table.columns[column].text(self.rows[event]);
        let has_comma = self.table.decimal_comma && text.contains(',');
        let pointed = has_comma.then(|| text.replacen(',', ".", 1));
        let is_id = || self.role_of(column) == Some(Role::Id);
        let pointed = pointed.filter(|text| cell::number(text).is_some() && !is_id());
        pointed.map_or(text, Cow::from)
    }

    fn cell(&self, field: Field<'_>, event: usize) -> Cow<'_, str> {
        match field {
            Field::Own(column) => self.own_cell(column, event),
            Field::Numbers(values) => cell::spelled(values[event]).into(),
            Field::Constant(text) => text.into(),
            Field::Dates(times) => moment(times[event]).map(iso).unwrap_or_default().into(),
        }
    }

    /// Whether evstat, without flags, finds the same events in what this layout writes.
    fn reads_back(&self, layout: &Layout<'_>, events: &[usize]) -> Result<bool> {
        let mut bytes = Vec::new();
        self.write_rows(&mut bytes, layout, events, &[], |_| Vec::new())?;
        let options = ReadOptions::default();
        let table = format::read(&bytes, None, &mut Reading::default())?;
        let copy = Self::from_table(String::new(), table.into(), &options, &Selection::default())?;
        let same = |role| match (self.values(role), copy.values(role)) {
            (Some(own), Some(read)) => (copy.rows.iter().zip(read)).all(|(&row, &read)| {
                let own = own[events[row]];
                own == read || (own.is_nan() && read.is_nan())
            }),
            (own, read) => own.is_none() && read.is_none(),
        };
        Ok(copy.len() == events.len()
            && copy.table.len() == events.len()
            && copy.clock.unit == self.clock.unit
            && copy.column_of(Role::Id) == self.column_of(Role::Id)
            && Role::ALL.into_iter().all(same))
    }

    fn own_layout(&self) -> Layout<'_> {
        let columns = 0..self.table.columns.len();
        let named = |column| (self.heading(column), Field::Own(column));
        columns.map(named).collect()
    }

    fn layout_by_role(&self) -> Layout<'_> {
        let (mut layout, mut replaced) = (Vec::new(), Vec::new());
        for role in Role::ALL {
            let column = self.column_of(role);
            let field = match (self.values(role), column) {
                (Some(times), _) if role == Role::Time && self.writes_dates(times) => {
                    Field::Dates(times)
                }
                (Some(values), _) => Field::Numbers(values),
                (None, Some(column)) => Field::Own(column),
                (None, None) => continue,
            };
            let unit = match (role, field) {
                (_, Field::Own(_) | Field::Dates(_)) => None,
                (Role::Time, _) if self.clock.unit == TimeUnit::Unknown => None,
                (Role::Time, _) => Some(self.clock.unit.name()),
                (Role::Depth, _) => Some("km"),
                (Role::Energy | Role::Size, _) => self.stated_unit(role),
                _ => None,
            };
            layout.push((with_unit(&role.to_string(), unit), field));
            replaced.extend(column.filter(|&column| self.says_no_more(column, field)));
        }
        for column in (0..self.table.columns.len()).filter(|column| !replaced.contains(column)) {
            let mut name = self.heading(column);
            if roles::is_known(&name) {
                name.insert_str(0, "original_");
            }
            layout.push((name, Field::Own(column)));
        }
        layout
    }

    fn writes_dates(&self, sorted: &[f64]) -> bool {
        let mut ends = sorted.first().into_iter().chain(sorted.last());
        self.has_dates() && ends.all(|&time| moment(time).is_some())
    }

    /// Whether the file's column would only repeat the field.
    fn says_no_more(&self, column: usize, field: Field<'_>) -> bool {
        (0..self.len()).all(|event| {
            let own = self.own_cell(column, event);
            match field {
                Field::Numbers(values) if values[event].is_nan() => cell::is_missing(&own),
                Field::Numbers(values) => cell::number(&own) == Some(values[event]),
                _ => own == self.cell(field, event),
            }
        })
    }

    fn heading(&self, index: usize) -> String {
        let column = &self.table.columns[index];
        let name = match (column.name.as_str(), self.role_of(index)) {
            ("", Some(role)) if self.is_only_column_of_its_role(index) => role.to_string(),
            ("", _) => format!("column_{}", index + 1),
            (name, _) => name.into(),
        };
        // Other programs know these formats by their header.
        if matches!(self.table.format, "comcat" | "hmtk" | "csep") {
            return name;
        }
        let named_unit = roles::split_unit(&name).1;
        let unit = column.unit.as_deref();
        with_unit(&name, unit.filter(|_| unit != named_unit))
    }

    fn is_only_column_of_its_role(&self, index: usize) -> bool {
        let mut others = (0..self.table.columns.len()).filter(|&other| other != index);
        others.all(|other| self.role_of(other) != self.role_of(index))
    }
}

fn with_unit(name: &str, unit: Option<&str>) -> String {
    unit.map_or_else(|| name.into(), |unit| format!("{name} ({unit})"))
}

/// An added name that the file already has gets a number, as in `cluster_2`.
fn header(layout: &Layout<'_>, added: &[&str]) -> Vec<String> {
    let mut names: Vec<_> = layout.iter().map(|(name, _)| name.clone()).collect();
    for &name in added {
        let numbered = (2..).map(|number| format!("{name}_{number}"));
        let mut choices = std::iter::once(name.to_owned()).chain(numbered);
        let free = choices.find(|free| !names.iter().any(|n| n.eq_ignore_ascii_case(free)));
        names.extend(free);
    }
    names
}
