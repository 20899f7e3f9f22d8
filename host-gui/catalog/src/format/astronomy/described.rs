//! What the readers of astronomers' text tables share: columns with a description, filled by row.

use anyhow::{Result, anyhow};

use super::units;
use crate::digits::counted;
use crate::format::excerpt;
use crate::table::{Cells, Column, Table, TextCells};
use crate::{Reading, Role, roles};

/// A table that grows by rows of text.
pub struct Rows {
    cells: Vec<TextCells>,
    lines: Vec<u32>,
}

impl Rows {
    pub fn new(width: usize) -> Self {
        Self {
            cells: (0..width).map(|_| TextCells::default()).collect(),
            lines: Vec::new(),
        }
    }

    /// Adds a row, which is bad unless it has a cell for each column.
    pub fn push(
        &mut self,
        line: usize,
        row: &[impl AsRef<str>],
        reading: &mut Reading,
    ) -> Result<()> {
        if row.len() != self.cells.len() {
            return reading.bad_row(self.misfit(line, row));
        }
        for (column, cell) in self.cells.iter_mut().zip(row) {
            column.push(cell.as_ref());
        }
        self.lines.push(line as u32);
        Ok(())
    }

    /// As `push`, for the file's last row: if that is short, the file was cut off.
    pub fn push_last(
        &mut self,
        line: usize,
        row: &[impl AsRef<str>],
        reading: &mut Reading,
    ) -> Result<()> {
        if row.len() < self.cells.len() {
            return Err(self.misfit(line, row));
        }
        self.push(line, row, reading)
    }

    fn misfit(&self, line: usize, row: &[impl AsRef<str>]) -> anyhow::Error {
        let shown: Vec<_> = row.iter().map(AsRef::as_ref).collect();
        anyhow!(
            "line {line} has {} where the table has {} ({:?}): correct it, or fetch the file \
             again if it was cut off",
            counted(row.len(), "cell"),
            self.cells.len(),
            excerpt(&shown.join(" "))
        )
    }

    /// The table, given each column's name and unit.
    pub fn finish<'h>(
        self,
        format: &'static str,
        headers: impl IntoIterator<Item = (&'h str, &'h str)>,
    ) -> Table {
        let column = |((name, unit), cells): ((&str, &str), _)| Column {
            name: name.into(),
            unit: Some(unit)
                .filter(|unit| !unit.trim_matches('-').is_empty())
                .map(Into::into),
            role: None,
            cells: Cells::Text(cells),
        };
        let mut table = Table {
            format,
            columns: headers.into_iter().zip(self.cells).map(column).collect(),
            lines: self.lines,
            ..Table::default()
        };
        units::apply_factors(&mut table);
        units::mark_elapsed_years(&mut table);
        table
    }
}

/// The column with exactly this name. `RAs` and `RAS` differ in these tables.
pub fn position(table: &Table, name: &str) -> Option<usize> {
    table.columns.iter().position(|column| column.name == name)
}

/// Empties the cells of the rows that pass the test.
pub fn blank(column: &mut Column, rows: usize, test: impl Fn(usize, &str) -> bool) {
    let kept = |row| {
        Some(column.text(row))
            .filter(|text| !test(row, text))
            .unwrap_or_default()
    };
    column.cells = Cells::Text((0..rows).map(kept).collect());
}

/// Renames a column whose description contradicts its name, so that no role is guessed for it.
///
/// Returns a note for the user.
pub fn heed_description(column: &mut Column, description: &str) -> Option<String> {
    let name = column.name.clone();
    if [Role::Ra, Role::Dec]
        .iter()
        .any(|role| role.rank(&name).is_some())
    {
        let equinox = ["1950", "1900", "1875", "1855"]
            .into_iter()
            .find(|year| description.contains(year))?;
        if name.contains("2000") || description.contains("J2000") {
            return None;
        }
        (column.name, column.role) = (format!("{name}_B{equinox}"), None);
        return Some(format!(
            "{name} is for the equinox {equinox} and not J2000, so it has no role, and is called {}.",
            column.name
        ));
    }
    if ["jd", "mjd"].contains(&&*roles::key(&name)) {
        let packed = description.replace(' ', "");
        let (_, after) = ["JD-", "Date-", "date-"]
            .iter()
            .find_map(|mark| packed.split_once(mark))?;
        let offset = after
            .split(|c: char| !c.is_ascii_digit() && c != '.')
            .next()?
            .trim_end_matches('.');
        if offset.len() < 5 || (offset == "2400000.5" && name.eq_ignore_ascii_case("mjd")) {
            return None;
        }
        (column.name, column.unit) = (format!("{name}-{offset}"), Some("d".into()));
        return Some(format!(
            "{name} counts days from {offset}. Use it with `column time={}`.",
            column.name
        ));
    }
    None
}

/// Gives `ra` and `dec` to the first of the CDS's standard pairs of labels that the table has.
pub fn mark_position(table: &mut Table) {
    const PAIRS: [[&str; 2]; 8] = [
        ["_RAJ2000", "_DEJ2000"],
        ["_RA.icrs", "_DE.icrs"],
        ["RAdeg", "DEdeg"],
        ["RA_ICRS", "DE_ICRS"],
        ["RAJ2000", "DEJ2000"],
        ["RA2000", "DE2000"],
        ["RA", "DE"],
        ["_RA", "_DE"],
    ];
    let both = |[ra, dec]: [&str; 2]| position(table, ra).zip(position(table, dec));
    if let Some((ra, dec)) = PAIRS.into_iter().find_map(both) {
        table.columns[ra].role = Some(Role::Ra);
        table.columns[dec].role = Some(Role::Dec);
    }
}
