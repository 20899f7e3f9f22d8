//! VizieR's exports with tabs, semicolons or bars: comments, names, units, dashes, then rows.

use anyhow::{Result, bail, ensure};

use super::described::{self, Rows};
use crate::format::excerpt;
use crate::{Reading, Table};

/// The separator, if the line is the dashes under a header. A lone column has none.
fn separator_of_rule(line: &str) -> Option<char> {
    let mut marks = line.chars().filter(|c| !"-\"".contains(*c));
    let separator = marks.next().unwrap_or('\t');
    let is_rule =
        line.contains('-') && "\t;|,".contains(separator) && marks.all(|c| c == separator);
    is_rule.then_some(separator)
}

pub fn recognises(text: &str) -> bool {
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    let is_comment = |line: &&str| line.starts_with('#');
    let is_signed =
        |line: &str| line.contains("VizieR Astronomical Server") || line.starts_with("#RESOURCE=");
    let mut body = lines.clone().skip_while(is_comment);
    lines.take_while(is_comment).any(is_signed)
        && (body.clone().next().is_none()
            || body
                .by_ref()
                .take(3)
                .any(|line| separator_of_rule(line).is_some()))
}

/// One table of an export.
#[derive(Default)]
struct Part<'t> {
    name: &'t str,
    /// Each column's name and description.
    descriptions: Vec<(&'t str, &'t str)>,
    /// The header and the rows, with their line numbers.
    lines: Vec<(usize, &'t str)>,
}

fn parts(text: &str) -> Vec<Part<'_>> {
    let (mut parts, mut part) = (Vec::new(), Part::default());
    for (number, line) in (1..).zip(text.lines()) {
        if line.starts_with("#Table") || line.starts_with("#RESOURCE") {
            parts.push(std::mem::take(&mut part));
        } else if let Some(name) = line.strip_prefix("#Name:") {
            part.name = name.trim();
        } else if let Some(column) = line.strip_prefix("#Column") {
            part.descriptions
                .extend(column.trim_start().split_once(char::is_whitespace));
        } else if !line.starts_with('#') {
            // The row of units is blank if no column has one.
            let may_be_units = part.lines.len() == 1;
            if may_be_units || !line.trim().is_empty() {
                part.lines.push((number, line));
            }
        }
    }
    parts.push(part);
    parts.retain(|part| !part.lines.is_empty() || !part.descriptions.is_empty());
    parts
}

/// Splits at separators outside quotes.
fn cells(line: &str, separator: char) -> Vec<&str> {
    let (mut cells, mut rest) = (Vec::new(), Some(line));
    while let Some(text) = rest {
        let quoted = text.strip_prefix('"').filter(|_| separator != '\t');
        let from = quoted
            .and_then(|inner| inner.find('"'))
            .map_or(0, |at| at + 2);
        let end = text[from..]
            .find(separator)
            .map_or(text.len(), |at| from + at);
        cells.push(&text[..end]);
        rest = text.get(end + 1..);
    }
    cells
}

fn bare(cell: &str) -> &str {
    let cell = cell.trim();
    let unquoted = cell
        .strip_prefix('"')
        .and_then(|inner| inner.strip_suffix('"'));
    unquoted.map_or(cell, str::trim)
}

pub fn read(text: &str, reading: &mut Reading) -> Result<Table> {
    let parts = parts(text);
    ensure!(
        !parts.is_empty(),
        "this VizieR export has no table: check the query, and fetch it again"
    );
    let names: Vec<_> = parts.iter().map(|part| part.name.to_owned()).collect();
    let part = &parts[reading.choose_table(&names)?];
    let mut head = part.lines.iter().take(3).enumerate().skip(1);
    let Some((rule, separator)) =
        head.find_map(|(at, (_, line))| Some((at, separator_of_rule(line)?)))
    else {
        bail!(
            "the table {} has no header with dashes under it: it is empty or cut off, so fetch it again",
            part.name
        );
    };
    let row = |index: usize| -> Vec<_> {
        cells(part.lines[index].1, separator)
            .into_iter()
            .map(bare)
            .collect()
    };
    let (names, mut units) = (row(0), if rule == 2 { row(1) } else { Vec::new() });
    units.resize(names.len(), "");
    let body = &part.lines[rule + 1..];
    check_ending(text, body, part.lines[rule].1.len())?;
    let mut rows = Rows::new(names.len());
    for (index, &(number, _)) in part.lines.iter().enumerate().skip(rule + 1) {
        match index + 1 == part.lines.len() {
            true => rows.push_last(number, &row(index), reading)?,
            false => rows.push(number, &row(index), reading)?,
        }
    }
    let mut table = rows.finish("vizier", names.into_iter().zip(units));
    for (column, (name, description)) in table.columns.iter_mut().zip(&part.descriptions) {
        if column.name == *name {
            table
                .notes
                .extend(described::heed_description(column, description));
        }
    }
    described::mark_position(&mut table);
    let comments = text.lines().filter(|line| line.starts_with('#'));
    let limit = comments
        .filter_map(|line| line.split_once("-out.max="))
        .find_map(|(_, most)| most.trim().parse().ok());
    if limit == Some(body.len()) {
        table.notes.push(format!(
            "The query was limited to {} rows and gave as many, so the catalog may have more.",
            body.len()
        ));
    }
    Ok(table)
}

/// VizieR pads rows to one length, and ends with an empty line.
fn check_ending(text: &str, body: &[(usize, &str)], width: usize) -> Result<()> {
    if let [others @ .., (number, last)] = body {
        let ends_the_file = text
            .strip_suffix('\n')
            .is_some_and(|text| text.ends_with(last));
        let is_padded = !others.is_empty() && others.iter().all(|(_, line)| line.len() >= width);
        ensure!(
            !(ends_the_file && is_padded && last.len() < width),
            "line {number} is shorter than every other row ({:?}): the file was cut off, so fetch \
             it again",
            excerpt(last)
        );
    }
    Ok(())
}
