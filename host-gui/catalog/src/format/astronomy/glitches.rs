//! The glitch tables of the ATNF Pulsar Catalogue and of Jodrell Bank.

use anyhow::{Result, anyhow, ensure};

use super::described::{self, Rows};
use crate::digits::counted;
use crate::format::{delimited, excerpt};
use crate::table::{Cells, Column, TextCells};
use crate::{Reading, Role, Table, cell, roles};

const ATNF: [(&str, &str); 8] = [
    ("Pulsar", ""),
    ("J2000 name", ""),
    ("Glitch epoch", "mjd"),
    ("dF/F", "ppb"),
    ("dF1/F1", "1e-3"),
    ("Q", ""),
    ("Decay", "d"),
    ("References", ""),
];
const JODRELL: [(&str, &str); 10] = [
    ("Pulsar", ""),
    ("J-name", ""),
    ("No.", ""),
    ("MJD", "mjd"),
    ("MJD error", "d"),
    ("dF/F", "ppb"),
    ("dF/F error", "ppb"),
    ("dF1/F1", "1e-3"),
    ("dF1/F1 error", "1e-3"),
    ("References", ""),
];

fn filled_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines().map(str::trim));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

fn is_atnf_header(line: &str) -> bool {
    line.split_whitespace()
        .take(4)
        .eq(["Name", "J2000", "Glitch", "Epoch"])
}

/// By its header, or by a first row, as when the rows of one pulsar were copied out.
pub fn recognises_atnf(text: &str) -> bool {
    let Some((_, first)) = filled_lines(text).next() else {
        return false;
    };
    let fields: Vec<_> = first.split_whitespace().take(9).collect();
    let is_row = fields.len() == 8
        && fields[1].starts_with('J')
        && fields[1].contains(['+', '-'])
        && cell::number(bare(fields[2])).is_some()
        && fields[2..5].iter().any(|&field| bare(field) != field);
    is_row
        || filled_lines(text)
            .take(5)
            .any(|(_, line)| is_atnf_header(line))
}

/// A value without its uncertainty or the mark of a slow glitch, as in `54050(350)[s]`.
fn bare(field: &str) -> &str {
    let value = field.strip_suffix("[s]").unwrap_or(field);
    match value.split_once('(') {
        // The catalogue leaves a few brackets open.
        Some((value, error)) if error.trim_end_matches(')').parse::<f64>().is_ok() => value,
        _ => value,
    }
}

pub fn read_atnf(text: &str, reading: &mut Reading) -> Result<Table> {
    let header = filled_lines(text)
        .take(5)
        .position(|(_, line)| is_atnf_header(line));
    let is_heading = |line: &str| {
        line.split_whitespace().next() == Some("Name") || line.bytes().all(|b| b == b'_')
    };
    let lines = filled_lines(text).skip(header.unwrap_or(0));
    let mut lines = lines.filter(|(_, line)| !is_heading(line)).peekable();
    let (mut rows, mut continuations) = (Rows::new(ATNF.len()), 0);
    let mut slow = TextCells::default();
    while let Some((number, line)) = lines.next() {
        let mut fields: Vec<_> = line.split_whitespace().collect();
        if fields.len() == ATNF.len() {
            if fields[2..5] == ["-"; 3] {
                continuations += 1;
                continue;
            }
            if fields[0] == "-" && fields[1] == "-" {
                reading.bad_row(anyhow!(
                    "line {number} has a glitch and no pulsar ({:?}): add its names",
                    excerpt(&fields.join(" "))
                ))?;
                continue;
            }
            slow.push(if fields[2].ends_with("[s]") {
                "yes"
            } else {
                "no"
            });
            fields[2..7]
                .iter_mut()
                .for_each(|field| *field = bare(field));
        }
        match lines.peek() {
            Some(_) => rows.push(number, &fields, reading)?,
            None => rows.push_last(number, &fields, reading)?,
        }
    }
    let mut table = rows.finish("atnf", ATNF);
    table.columns.push(Column {
        name: "Slow".into(),
        unit: None,
        role: None,
        cells: Cells::Text(slow),
    });
    table.columns[2].role = Some(Role::Time);
    table.columns[3].role = Some(Role::Size);
    if continuations > 0 {
        table.notes.push(format!(
            "Skipped {} without an epoch: such a row adds a decay to the glitch above it.",
            counted(continuations, "row")
        ));
    }
    Ok(table)
}

fn is_web_page(text: &str) -> bool {
    let start = text
        .trim_start()
        .get(..14)
        .unwrap_or_default()
        .to_ascii_lowercase();
    ["<!doctype html", "<html", "<table"]
        .iter()
        .any(|tag| start.starts_with(tag))
}

/// The web page, or a table with its headings.
pub fn recognises_jodrell(text: &str) -> bool {
    let has_headings = |text: &str| {
        let text = text.to_lowercase();
        text.contains("mjd") && (text.contains("df/f") || text.contains("\u{3b4}\u{3bd}/\u{3bd}"))
    };
    match text.trim_start().starts_with(['<', '{', '[']) {
        true => is_web_page(text) && has_headings(text) && text.contains("J-name"),
        false => text.lines().take(10).any(has_headings),
    }
}

pub fn read_jodrell(text: &str, reading: &mut Reading) -> Result<Table> {
    let mut table = match is_web_page(text) {
        true => read_web_page(text, reading)?,
        false => delimited::read(text, reading)?,
    };
    table.format = "jodrell";
    let rows = table.len();
    for column in &mut table.columns {
        described::blank(column, rows, |_, text| text == "X");
    }
    let is_size = |name: &str| roles::key(roles::split_unit(name).0) == "dff";
    if let Some(size) = table
        .columns
        .iter_mut()
        .find(|column| is_size(&column.name))
    {
        size.role = Some(Role::Size);
    }
    Ok(table)
}

/// Each glitch is a row with a running number, among rows of headings and remarks.
fn read_web_page(page: &str, reading: &mut Reading) -> Result<Table> {
    let lower = page.to_ascii_lowercase();
    ensure!(
        lower.rfind("</table") > lower.rfind("<tr"),
        "the page ends inside its table: it was cut off, so fetch it again"
    );
    let starts: Vec<_> = lower
        .match_indices("<tr")
        .map(|(at, _)| at)
        .chain([page.len()])
        .collect();
    let (mut rows, mut line, mut counted_to) = (Rows::new(JODRELL.len()), 1, 0);
    for bounds in starts.windows(2) {
        line += page[counted_to..bounds[0]].matches('\n').count();
        counted_to = bounds[0];
        let cells = cells_of(&page[bounds[0]..bounds[1]]);
        let is_number = |column: usize| {
            cells
                .get(column)
                .is_some_and(|text| cell::number(text).is_some())
        };
        if is_number(4) || (is_number(0) && is_number(3)) {
            let filled = cells.iter().rposition(|cell| !cell.is_empty()).unwrap_or(0);
            let end = cells.len().min(1 + filled.max(JODRELL.len()));
            rows.push(line, &cells[1..end], reading)?;
        }
    }
    Ok(rows.finish("jodrell", JODRELL))
}

/// The texts of an HTML row's cells.
fn cells_of(row: &str) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for (tag, text) in row.split('<').filter_map(|piece| piece.split_once('>')) {
        match &*tag
            .split_whitespace()
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase()
        {
            "td" | "th" => cells.push(String::new()),
            "/tr" | "/table" => break,
            _ => {}
        }
        if let Some(cell) = cells.last_mut() {
            cell.push_str(&text.replace("&nbsp;", " ").replace("&amp;", "&"));
        }
    }
    let tidy = |cell: &String| cell.split_whitespace().collect::<Vec<_>>().join(" ");
    cells.iter().map(tidy).collect()
}
