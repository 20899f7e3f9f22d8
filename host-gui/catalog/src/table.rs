//! What every format is read into: the file's own columns, not yet interpreted.

use std::borrow::Cow;

use anyhow::{Result, anyhow};

use super::channels::Channels;
use super::reading::Skipped;
use super::timescale::{self, TimeScale};
use super::{Bounds, Role, roles, spelling};
use crate::fault;
use crate::message::Usage;

/// The rows of a file, stored by column.
#[derive(Debug, Default)]
#[doc(hidden)]
pub struct Table {
    /// The format's name.
    pub format: &'static str,
    pub columns: Vec<Column>,
    /// The line on which each row stands. Empty if the format has no lines.
    pub lines: Vec<u32>,
    /// For a column of numbers that are times: the digits that each leaves out.
    pub lows: Vec<(usize, Vec<f64>)>,
    /// The observation window, if the file states one.
    pub bounds: Bounds,
    /// The time scale of each named column for which the file states one.
    pub time_scales: Vec<(String, TimeScale)>,
    /// The MJD from which times that are not tied to the calendar count, if the file states it.
    pub time_origin: Option<f64>,
    /// The step of the clock, if the file states it.
    pub time_step: Option<f64>,
    /// The time of the trigger, in the unit of the time column, if the file states it.
    pub trigger: Option<f64>,
    /// The detector's name, if the file states it.
    pub detector: Option<String>,
    /// The energies of the detector's channels, if the file or its mission fixes them.
    pub channels: Option<Channels>,
    /// If the format says that the rows are bins: where in its bin a time lies, from 0 to 1.
    pub bin_position: Option<f64>,
    /// Whether the format implies that a comma in a number is the decimal mark.
    pub decimal_comma: bool,
    /// Sentences for the user: credit, and what was skipped or assumed.
    pub notes: Vec<String>,
    /// What the reader found that may mislead.
    pub warnings: Vec<crate::Warning>,
    /// Of each file's bytes as read. An example has none.
    pub sha256: Vec<[u8; 32]>,
    /// If several files are joined: the first row and the name of each.
    pub files: Vec<(usize, String)>,
    /// The `channels` of each of those files, if all have them.
    pub channels_of_files: Vec<Channels>,
    pub skipped: Skipped,
}

/// One column of a [`Table`].
#[derive(Clone, Debug)]
pub struct Column {
    /// Empty if the file has no header.
    pub name: String,
    pub unit: Option<String>,
    /// The role that the format gives this column.
    pub role: Option<Role>,
    pub cells: Cells,
}

/// The values of a column.
#[derive(Clone, Debug)]
pub enum Cells {
    Text(TextCells),
    /// NaN stands for a missing value.
    Numbers(Vec<f64>),
}

/// Many short strings in one allocation.
#[derive(Clone, Debug, Default)]
pub struct TextCells {
    arena: String,
    ends: Vec<u32>,
}

impl TextCells {
    #[inline]
    pub fn push(&mut self, cell: &str) {
        self.arena.push_str(cell);
        self.ends.push(self.arena.len() as u32);
    }

    /// The length of all cells together.
    pub fn bytes(&self) -> usize {
        self.arena.len()
    }

    pub(super) fn append(&mut self, later: &Self) {
        let offset = self.arena.len() as u32;
        self.arena.push_str(&later.arena);
        self.ends.extend(later.ends.iter().map(|end| offset + end));
    }

    #[inline]
    pub fn get(&self, row: usize) -> &str {
        let start = row.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.arena[start as usize..self.ends[row] as usize]
    }
}

impl<Cell: AsRef<str>> FromIterator<Cell> for TextCells {
    fn from_iter<Iter: IntoIterator<Item = Cell>>(cells: Iter) -> Self {
        let mut all = Self::default();
        cells.into_iter().for_each(|cell| all.push(cell.as_ref()));
        all
    }
}

impl Column {
    pub fn len(&self) -> usize {
        match &self.cells {
            Cells::Text(cells) => cells.ends.len(),
            Cells::Numbers(numbers) => numbers.len(),
        }
    }

    /// The unit that the file gives, apart or as part of the name.
    pub fn stated_unit(&self) -> Option<&str> {
        self.unit.as_deref().or(roles::split_unit(&self.name).1)
    }

    /// The scale of a heading such as `MJD (TDB)`. ET may be a zone, and UT mostly means UTC.
    pub fn scale_in_heading(&self) -> Option<TimeScale> {
        TimeScale::named(self.stated_unit()?).filter(|scale| !["ET", "UT"].contains(&scale.name()))
    }

    /// The cell as the file has it, without quotes or padding.
    pub fn text(&self, row: usize) -> Cow<'_, str> {
        match &self.cells {
            Cells::Text(cells) => cells.get(row).into(),
            Cells::Numbers(numbers) => spelling::spelled(numbers[row]).into(),
        }
    }
}

impl Table {
    /// The number of rows.
    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, Column::len)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the format gives its times as doubles, which have no further digits.
    pub(super) fn has_binary_times(&self) -> bool {
        let mut times = (self.columns.iter()).filter(|column| column.role == Some(Role::Time));
        times.any(|column| matches!(column.cells, Cells::Numbers(_)))
    }

    /// The scale that a column of its own gives: unknown, unless every row names the same.
    pub fn scale_in_column(&self) -> Option<TimeScale> {
        let column = self
            .columns
            .iter()
            .find(|column| column.name == timescale::COLUMN)?;
        let (first, unknown) = (column.text(0), TimeScale::UNKNOWN);
        let is_uniform = (1..self.len()).all(|row| column.text(row) == first);
        // The column may mean something else, such as how long a flare lasts.
        let named = TimeScale::named(&first).or((first == unknown.name()).then_some(unknown))?;
        Some(if is_uniform { named } else { unknown })
    }

    pub(super) fn lows_of(&self, column: usize) -> Option<&[f64]> {
        Some(&self.lows.iter().find(|(own, _)| *own == column)?.1)
    }

    pub fn time_scale(&self, column: &str) -> Option<TimeScale> {
        let mut scales = self.time_scales.iter();
        let (_, scale) = scales.find(|(name, _)| name.eq_ignore_ascii_case(column))?;
        Some(*scale)
    }

    /// A column's name, or its number if it has none.
    pub fn label(&self, column: usize) -> String {
        match self.columns[column].name.as_str() {
            "" => (column + 1).to_string(),
            name => name.into(),
        }
    }

    /// What [`find`](Self::find) takes to mean this column and no other.
    pub fn unique_label(&self, column: usize) -> String {
        let label = self.label(column);
        let is_plain = label != "none" && label.trim() == label && !label.contains('\n');
        match self.find(&label) {
            Ok(found) if found == column && is_plain => label,
            _ => (column + 1).to_string(),
        }
    }

    /// The columns, as a phrase.
    pub fn column_names(&self) -> String {
        let labels: Vec<_> = (0..self.columns.len()).map(|i| self.label(i)).collect();
        format!("the columns {}", labels.join(", "))
    }

    /// The column that a user means by a name, a number from 1, or a role's name.
    pub fn find(&self, name: &str) -> Result<usize> {
        let key = roles::key(name);
        let position = |test: &dyn Fn(&Column) -> bool| self.columns.iter().position(test);
        let numbered = name.parse::<usize>().ok().and_then(|n| n.checked_sub(1));
        position(&|column| column.name == name)
            .or(numbered.filter(|&index| index < self.columns.len()))
            .or_else(|| position(&|column| roles::key(&column.name) == key))
            .or_else(|| position(&|column| roles::is_synonym(&key, &column.name)))
            .ok_or_else(|| {
                let names = self.column_names();
                Usage(format!(
                    "there is no column \"{name}\": choose among {names}"
                ))
                .into()
            })
    }

    /// A row's line, or its number if the format has no lines.
    pub fn place(&self, row: usize) -> String {
        let file = self.files.iter().rfind(|(first, _)| *first <= row);
        let place = match self.lines.get(row) {
            Some(line) => format!("line {line}"),
            None => format!("row {}", row + 1 - file.map_or(0, |(first, _)| *first)),
        };
        file.map_or(place.clone(), |(_, name)| format!("{place} of {name}"))
    }

    /// An error that names a cell's place and text before the `complaint`.
    pub fn bad_cell(&self, row: usize, column: usize, complaint: &str) -> anyhow::Error {
        let place = self.place(row);
        let text: String = self.columns[column].text(row).chars().take(60).collect();
        anyhow!(fault!(
            "bad_row",
            "{place}, column {}: {text:?} {complaint}",
            self.label(column)
        ))
    }
}
