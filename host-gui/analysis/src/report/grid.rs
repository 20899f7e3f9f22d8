//! Aligned tables of text.

use textwrap::core::display_width;

use crate::terminal::escape;

/// Rows of cells in aligned columns.
#[derive(Clone, Debug)]
pub struct Grid {
    alignment: String,
    has_headings: bool,
    rows: Vec<Vec<String>>,
}

impl Grid {
    /// `alignment` has an `l` or an `r` for each column, as in `"lrr"`.
    pub fn new(alignment: impl Into<String>) -> Self {
        Self {
            alignment: alignment.into(),
            has_headings: true,
            rows: Vec::new(),
        }
    }

    /// A list of facts, whose first row is like the others.
    pub fn without_headings(alignment: &'static str) -> Self {
        Self {
            has_headings: false,
            ..Self::new(alignment)
        }
    }

    pub fn has_headings(&self) -> bool {
        self.has_headings
    }

    /// Adds a row. The first usually holds the headings.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        self.rows.push(cells.into_iter().map(Into::into).collect());
    }

    pub fn rows(&self) -> &[Vec<String>] {
        &self.rows
    }

    /// The rows, with empty cells where one is short.
    pub fn full_rows(&self) -> impl Iterator<Item = Vec<&str>> {
        self.rows.iter().map(|row| {
            let cells = row.iter().map(String::as_str).chain(std::iter::repeat(""));
            cells.take(self.alignment.len()).collect()
        })
    }

    pub fn is_right_aligned(&self, column: usize) -> bool {
        self.alignment.as_bytes().get(column) == Some(&b'r')
    }

    /// The same table, with each cell changed.
    pub fn map(&self, change: &dyn Fn(&str) -> String) -> Self {
        let mut changed = self.clone();
        changed
            .rows
            .iter_mut()
            .flatten()
            .for_each(|cell| *cell = change(cell));
        changed
    }

    /// The lines for a terminal, with a left-aligned last column wrapped to fit `line_width`.
    pub fn lines(&self, line_width: usize) -> Vec<String> {
        let escaped = |row: &Vec<String>| row.iter().map(|cell| escape(cell)).collect();
        let rows: Vec<Vec<_>> = self.rows.iter().map(escaped).collect();
        let width = |column: usize| {
            let cells = rows.iter().filter_map(|row| row.get(column));
            cells.map(|cell| display_width(cell)).max().unwrap_or(0)
        };
        let widths: Vec<_> = (0..self.alignment.len()).map(width).collect();
        let render = |row: &Vec<String>| {
            let mut line = String::new();
            for (column, (cell, side)) in row.iter().zip(self.alignment.chars()).enumerate() {
                let padding = " ".repeat(widths[column] - display_width(cell));
                if side == 'r' {
                    line += &format!("{padding}{cell}  ");
                } else if column + 1 < widths.len() {
                    line += &format!("{cell}{padding}  ");
                } else {
                    let indent = display_width(&line);
                    let wrapped = textwrap::wrap(cell, line_width.saturating_sub(indent).max(16));
                    line += &wrapped.join(&format!("\n{:indent$}", ""));
                }
            }
            line.trim_end().to_owned()
        };
        rows.iter().map(render).collect()
    }
}
