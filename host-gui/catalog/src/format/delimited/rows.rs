//! Gathers the cells of rows into columns.

use std::borrow::Cow;

use anyhow::{Result, bail};
use rayon::prelude::*;

use super::layout::{Layout, is_comment, is_rule};
use crate::digits::counted;
use crate::format::excerpt;
use crate::table::TextCells;

/// The rows read so far.
pub struct Rows {
    pub columns: Vec<TextCells>,
    pub lines: Vec<u32>,
    pub repeated_headers: usize,
}

impl Rows {
    pub fn new(layout: &Layout) -> Self {
        Self {
            columns: layout.names.iter().map(|_| TextCells::default()).collect(),
            lines: Vec::new(),
            repeated_headers: 0,
        }
    }

    /// Keeps the trimmed cells if they are an event's. A ragged row is an error, and is not kept.
    pub fn push(&mut self, layout: &Layout, line: usize, row: &[Cow<'_, str>]) -> Result<()> {
        let last_filled = row.iter().rposition(|cell| !cell.is_empty());
        let filled = last_filled.map_or(0, |last| last + 1);
        // A spreadsheet quotes a comment that has commas.
        if filled == 0 || (filled == 1 && is_comment(&row[0])) || is_rule(row) {
            return Ok(());
        }
        let width = self.columns.len();
        let mut pairs = row.iter().zip(&layout.names);
        if filled <= width
            && row.len() >= layout.least_width
            && pairs.all(|(cell, name)| cell.strip_prefix('\u{feff}').unwrap_or(cell) == name)
        {
            self.repeated_headers += 1;
            return Ok(());
        }
        if filled > width || row.len() < layout.least_width {
            let shown = excerpt(&row.join(" "));
            let cells = counted(row.len(), "cell");
            bail!("line {line} has {cells} where the table has {width} ({shown:?})");
        }
        for (index, column) in self.columns.iter_mut().enumerate() {
            column.push(row.get(index).map_or("", |cell| cell));
        }
        self.lines.push(line as u32);
        Ok(())
    }

    pub fn append(&mut self, later: Self) {
        let pairs = self.columns.par_iter_mut().zip(later.columns);
        pairs.for_each(|(column, later)| column.append(&later));
        self.lines.extend(later.lines);
        self.repeated_headers += later.repeated_headers;
    }

    /// Whether a ragged row is the beginning of one, and not a footer such as `Total: 12`.
    pub fn is_cut_short(&self, layout: &Layout, row: &[Cow<'_, str>]) -> bool {
        let is_numeric = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit() || c == '-');
        let before = self.lines.len().checked_sub(1);
        let above = before.map(|before| self.columns[0].get(before));
        row.len() < layout.least_width && (is_numeric(&row[0]) || !above.is_some_and(is_numeric))
    }
}
