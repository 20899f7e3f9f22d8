//! Reads a text table one line at a time, in constant memory.

use anyhow::{Result, ensure};

use super::Rows;
use super::layout::Layout;
use super::record::{self, Quotes};
use super::separator::Separator;
use crate::table::{Cells, Table};

/// A table that holds only the latest row.
pub struct LatestRow {
    pub table: Table,
    layout: Layout,
}

impl LatestRow {
    /// From the lines up to the first row. None if they hold no row yet.
    pub fn begin(head: &str, options: &crate::ReadOptions) -> Result<Option<Self>> {
        let mut reading = crate::Reading::default();
        reading.decimal_comma = options.decimal_comma;
        let table = super::read(head, &mut reading)?;
        let layout = Layout::detect(head, options.decimal_comma)?.filter(|_| !table.is_empty());
        Ok(layout.map(|layout| Self { table, layout }))
    }

    /// Replaces the row. False if the line is blank, a comment or a header.
    pub fn read(&mut self, number: usize, line: &str) -> Result<bool> {
        let (mut rows, mut cells) = (Rows::new(&self.layout), Vec::new());
        match self.layout.separator {
            _ if super::is_comment(line.trim_start()) => {}
            Separator::Byte(delimiter) => ensure!(
                record::split(line, delimiter, &mut cells).1 != Quotes::Unclosed,
                "line {number}: a quote is opened and not closed"
            ),
            separator => separator.split_unquoted(line, &mut cells),
        }
        rows.push(&self.layout, number, &cells)?;
        for (column, cells) in self.table.columns.iter_mut().zip(rows.columns) {
            column.cells = Cells::Text(cells);
        }
        self.table.lines = rows.lines;
        Ok(!self.table.is_empty())
    }
}
