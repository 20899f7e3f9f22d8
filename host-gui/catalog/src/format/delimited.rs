//! Text tables whose cells are parted by commas, semicolons, tabs, bars or spaces.

mod aligned;
mod by_line;
mod footer;
mod layout;
mod record;
mod rows;
mod separator;

use std::borrow::Cow;

use anyhow::{Result, anyhow, bail, ensure};

pub use by_line::LatestRow;
pub use layout::NO_HEADER;

use crate::input::BYTES_FOR_A_THREAD;
use crate::reading::few_of;
use crate::table::{Cells, Column, Table};
use crate::{Reading, fault};
use aligned::Alignment;
use layout::{Layout, is_comment};
use record::Quotes;
use rows::Rows;
use separator::{Separator, trim};

/// Reads text in which every line ends with `\n`.
pub fn read(text: &str, reading: &mut Reading) -> Result<Table> {
    let Some(mut layout) = Layout::detect(text, reading.decimal_comma)? else {
        return Ok(Table::default());
    };
    let (body, note) = footer::cut(&layout, &text[layout.body_offset..]);
    layout.notes.extend(note);
    let rows = match layout.separator {
        Separator::Byte(delimiter) => match read_in_halves(&layout, body, delimiter) {
            Some(rows) => rows,
            None => read_delimited(&layout, (layout.body_line, body), delimiter, reading)?,
        },
        _ => read_spaced(&mut layout, body, reading)?,
    };
    let mut notes = layout.notes;
    if rows.repeated_headers > 0 {
        notes.push("The header is repeated further down, as in joined files.".into());
    }
    let headers = layout.names.into_iter().zip(layout.units);
    let column = |((name, unit), cells)| Column {
        name,
        unit,
        role: None,
        cells: Cells::Text(cells),
    };
    Ok(Table {
        format: layout.separator.format(),
        columns: headers.zip(rows.columns).map(column).collect(),
        lines: rows.lines,
        decimal_comma: reading.decimal_comma || layout.separator == Separator::Byte(b';'),
        notes,
        ..Table::default()
    })
}

/// Reads a large body on two threads. None on any fault, as a cut through a quoted cell gives.
fn read_in_halves(layout: &Layout, body: &str, delimiter: u8) -> Option<Rows> {
    let middle = Some(body.len() / 2).filter(|&middle| middle >= BYTES_FOR_A_THREAD)?;
    let cut = middle + memchr::memchr(b'\n', &body.as_bytes()[middle..])? + 1;
    let (first, second) = body.split_at(cut);
    let second_line = layout.body_line + memchr::memchr_iter(b'\n', first.as_bytes()).count();
    let read = |part| read_delimited(layout, part, delimiter, &mut Reading::default()).ok();
    let (first, second) = rayon::join(
        || read((layout.body_line, first)),
        || read((second_line, second)),
    );
    let mut rows = first?;
    rows.append(second?);
    Some(rows)
}

/// Reads the text that begins on the line of this number.
fn read_delimited(
    layout: &Layout,
    (mut line, mut rest): (usize, &str),
    delimiter: u8,
    reading: &mut Reading,
) -> Result<Rows> {
    let (mut rows, mut cells) = (Rows::new(layout), Vec::new());
    while !rest.is_empty() {
        if rest.starts_with(['#', '%', ' ']) && is_comment(rest.trim_start_matches(' ')) {
            rest = rest.split_once('\n').map_or("", |(_, after)| after);
            line += 1;
            continue;
        }
        let (length, quotes) = record::split(rest, delimiter, &mut cells);
        let (row, after) = rest.split_at(length);
        // A quote that is never closed would swallow the rows after it.
        let is_row = |text: &str| {
            text.starts_with(|c: char| c.is_ascii_digit())
                && text.split(char::from(delimiter)).count() == layout.names.len()
        };
        let holds_rows = |cell: &Cow<'_, str>| cell.lines().skip(1).any(is_row);
        let is_open = match quotes {
            Quotes::OnOneLine => false,
            Quotes::OverLines => cells.iter().any(holds_rows),
            Quotes::Unclosed => true,
        };
        ensure!(
            !is_open,
            "line {line}: a quote is opened and not closed: close or remove it, or fetch the \
             file again if it is truncated"
        );
        if let Err(fault) = rows.push(layout, line, &cells) {
            refuse(
                layout,
                fault,
                rows.is_cut_short(layout, &cells),
                after,
                reading,
            )?;
        }
        line += match quotes {
            Quotes::OverLines => row.matches('\n').count(),
            _ => 1,
        };
        rest = after;
    }
    Ok(rows)
}

/// Takes each word for a cell, unless that leaves rows ragged which are lined up under the header.
fn read_spaced(layout: &mut Layout, body: &str, reading: &mut Reading) -> Result<Rows> {
    let (mut rows, mut cells) = (Rows::new(layout), Vec::new());
    let (mut header, mut offset) = (layout.header.take(), 0);
    for (number, line) in (layout.body_line..).zip(body.split_inclusive('\n')) {
        offset += line.len();
        if is_comment(trim(line)) {
            continue;
        }
        layout.separator.split_unquoted(line, &mut cells);
        let Err(fault) = rows.push(layout, number, &cells) else {
            continue;
        };
        let cut_short = rows.is_cut_short(layout, &cells);
        // A last row that is the first to be short is truncated, however well it is aligned.
        if !(cut_short && holds_no_row(&body[offset..]))
            && let Some(alignment) = header.take().and_then(|text| Alignment::find(&text, body))
        {
            return read_aligned(layout, body, &alignment);
        }
        refuse(layout, fault, cut_short, &body[offset..], reading)?;
    }
    Ok(rows)
}

fn read_aligned(layout: &mut Layout, body: &str, alignment: &Alignment) -> Result<Rows> {
    if layout.names != alignment.names {
        // Without its place, a unit would be lost, or go to another column.
        let units = layout.unit_row.as_deref().unwrap_or_default();
        let mut cells = Vec::new();
        alignment.split(units, &mut cells);
        layout.units = cells.iter().map(|cell| layout::bare_unit(cell)).collect();
        layout.units.resize(alignment.names.len(), None);
        layout.names.clone_from(&alignment.names);
    }
    layout.least_width = 0;
    let note = "Some cells are blank or have spaces, so the columns go by their alignment.";
    layout.notes.push(note.into());
    let (mut rows, mut cells) = (Rows::new(layout), Vec::new());
    for (number, line) in (layout.body_line..).zip(body.lines()) {
        if !is_comment(trim(line)) {
            alignment.split(line, &mut cells);
            rows.push(layout, number, &cells)?;
        }
    }
    Ok(rows)
}

fn holds_no_row(text: &str) -> bool {
    text.lines().all(|line| trim(line).is_empty())
}

/// A ragged row is a bad row, unless it is the last and cut short.
fn refuse(
    layout: &Layout,
    fault: anyhow::Error,
    cut_short: bool,
    after: &str,
    reading: &mut Reading,
) -> Result<()> {
    if cut_short && holds_no_row(after) {
        bail!(
            "{fault}, and is the last: the file seems truncated. Fetch it again, or remove the line"
        );
    }
    let skipped = reading.bad_row(anyhow!(
        "{fault}: correct it, or start it with # to skip it"
    ));
    skipped.map_err(|advice| {
        let lines = after.lines().map(trim);
        let lines = lines.filter(|line| !line.is_empty() && !is_comment(line));
        let widths = lines.take(1000).map(|line| {
            let cells = layout.separator.split(line);
            let filled = cells.iter().rposition(|cell| !cell.is_empty());
            (cells.len(), filled.map_or(0, |last| last + 1))
        });
        let widths = Vec::from_iter(widths);
        let is_ragged = |&&(all, filled): &&(usize, usize)| {
            all < layout.least_width || filled > layout.names.len()
        };
        if widths.iter().filter(is_ragged).count() < few_of(widths.len()) {
            return advice;
        }
        anyhow!(match layout.separator {
            Separator::Byte(_) => fault!(
                "bad_row",
                "{fault}, and many rows are as ragged: give each a cell for every heading, and \
                 quote the cells that hold the separator"
            ),
            _ => fault!(
                "unknown_format",
                "{fault}, and many rows are as ragged. It seems to have fixed columns, in a format \
                 that evstat does not know: export it as CSV, or put a heading above each column"
            ),
        })
    })
}
