//! Machine-readable tables of the CDS and the AAS: a byte-by-byte description above fixed columns.

mod field;
mod parts;

use anyhow::{Result, anyhow, bail, ensure};

use super::described::{self, Rows};
use crate::format::excerpt;
use crate::{Reading, Table};
use field::Field;

/// Short rows are filled out, so the table can be much larger than the file.
const SIZE_LIMIT: usize = 2 << 30;

/// The files that a line announces a description of.
fn described_files(line: &str) -> Option<&str> {
    let opening = "byte-by-byte description";
    let start = line.trim_start().get(..opening.len())?;
    let files = line.split_once(':').map_or("", |(_, files)| files.trim());
    start.eq_ignore_ascii_case(opening).then_some(files)
}

/// One description may serve several files, as in `a.dat, b.dat` or `table*.dat`.
fn covers(files: &str, file: &str) -> bool {
    files
        .split([',', ' '])
        .any(|pattern| match pattern.split_once(['*', '?']) {
            Some((start, end)) => file
                .strip_prefix(start)
                .is_some_and(|rest| rest.ends_with(end)),
            None => pattern == file,
        })
}

fn is_rule(line: &str) -> bool {
    let line = line.trim();
    line.len() >= 10 && line.bytes().all(|byte| byte == b'-' || byte == b'=')
}

pub fn recognises(text: &str) -> bool {
    text.lines()
        .take(2000)
        .any(|line| described_files(line).is_some())
}

pub fn read(text: &str, reading: &mut Reading) -> Result<Table> {
    let all: Vec<_> = text.lines().collect();
    let (starts, names): (Vec<_>, Vec<_>) = (all.iter().enumerate())
        .filter_map(|(at, line)| Some((at, described_files(line)?.to_owned())))
        .unzip();
    ensure!(
        !starts.is_empty(),
        "it has no byte-by-byte description: put the ReadMe first, as in `cat ReadMe table1.dat | \
         evstat info -`"
    );
    let wanted = reading.table.as_deref();
    let covering = wanted.and_then(|file| names.iter().position(|files| covers(files, file)));
    let chosen = covering.map_or_else(|| reading.choose_table(&names), Ok)?;
    let file = covering.and(wanted).unwrap_or(&names[chosen]).to_owned();
    // Another whole table may follow.
    let next = (starts[chosen]..all.len()).find(|&at| all[at].starts_with("Title:"));
    let lines = &all[..next.unwrap_or(all.len())];
    let (fields, closing) = field::read(lines, starts[chosen])?;
    let ends_prose = |&at: &usize| is_rule(lines[at]) || lines[at].starts_with("(End)");
    let last_rule = (closing..lines.len()).rfind(ends_prose).unwrap_or(closing);
    let body = (last_rule + 1..lines.len()).filter(|&at| !lines[at].trim().is_empty());
    let body: Vec<_> = body.map(|at| (at + 1, lines[at])).collect();
    ensure!(
        last_rule == closing || !field::is_row(&fields, lines[last_rule - 1]),
        "line {} is a ruled line among the rows: remove it",
        last_rule + 1
    );
    ensure!(
        !body.is_empty(),
        "it describes {file} and holds no rows: put them after it, as in `cat ReadMe {file} | \
         evstat info -`"
    );
    check_count(&lines[..starts[0]], &file, body.len())?;
    check_ending(&fields, &body)?;
    let width: usize = fields.iter().map(|field| field.bytes.len() + 4).sum();
    ensure!(
        width.saturating_mul(body.len()) <= SIZE_LIMIT,
        "its described rows come to more than 2 GiB: split it, or describe fewer columns"
    );

    let mut rows = Rows::new(fields.len());
    for &(number, line) in &body {
        let cells = fields.iter().map(|field| field.cell(line));
        match cells.collect::<Result<Vec<_>>>() {
            Ok(cells) => rows.push(number, &cells, reading)?,
            Err(error) => reading.bad_row(anyhow!("line {number}, {error}"))?,
        }
    }
    let mut table = rows.finish("cds", fields.iter().map(|field| (field.label, field.unit)));
    parts::join_angles(&mut table);
    parts::join_dates(&mut table);
    for column in &mut table.columns {
        // Joined positions have the description of their first part.
        let label = if column.name == "DE" || column.name == "RA" {
            "RAh"
        } else {
            ""
        };
        let named = |name| fields.iter().find(|field| field.label == name);
        if let Some(field) = named(column.name.clone()).or_else(|| named(label.into())) {
            table
                .notes
                .extend(described::heed_description(column, &field.explanation));
        }
    }
    described::mark_position(&mut table);
    Ok(table)
}

/// A ReadMe's summary of files gives each one's length of line and number of rows.
fn check_count(summary: &[&str], file: &str, rows: usize) -> Result<()> {
    let stated = summary.iter().find_map(|line| {
        let mut words = line.split_whitespace();
        (words.next()? == file).then_some(())?;
        words.next()?.parse::<usize>().ok()?;
        words.next()?.parse::<usize>().ok()
    });
    match stated {
        Some(stated) if stated != rows => bail!(
            "the ReadMe gives {file} {stated} rows, and {rows} follow it: fetch the file again, \
             or correct the File Summary if you changed the rows"
        ),
        _ => Ok(()),
    }
}

/// Rows may omit trailing blanks, so only a last row that is the shortest betrays a cut.
fn check_ending(fields: &[Field<'_>], body: &[(usize, &str)]) -> Result<()> {
    if let [others @ .., (number, last)] = body {
        let length = last.chars().count();
        let is_shortest = others.iter().all(|(_, line)| line.chars().count() > length);
        if let Some(field) = fields
            .iter()
            .find(|field| is_shortest && field.is_cut(last))
        {
            bail!(
                "line {number} ends before column {} does ({:?}): the file was cut off, so fetch \
                 it again",
                field.label,
                excerpt(last)
            );
        }
    }
    Ok(())
}
