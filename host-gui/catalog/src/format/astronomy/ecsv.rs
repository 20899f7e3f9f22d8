//! Astropy's Enhanced CSV: a YAML header in comments, above cells parted by spaces or commas.

mod objects;
mod yaml;

use std::borrow::Cow;

use anyhow::{Context as _, Result, anyhow, ensure};

use super::described::{self, Rows};
use crate::format::excerpt;
use crate::{Reading, Table};
use yaml::Node;

const HEADER_LIMIT: usize = 1 << 20;

pub fn recognises(text: &str) -> bool {
    let comment = text.trim_start().strip_prefix('#');
    comment.is_some_and(|comment| comment.trim_start().starts_with("%ECSV"))
}

/// The header's YAML, with its lines where the file has them.
fn header(text: &str) -> Result<Node> {
    let mut yaml = String::new();
    for line in text
        .lines()
        .take_while(|line| line.starts_with('#') || line.trim().is_empty())
    {
        let line = line.strip_prefix('#').unwrap_or_default();
        // Gaia's archive puts the mark of a block of text below its key, which YAML forbids.
        if line.trim() == "|" && yaml.trim_end_matches([' ', '\n']).ends_with(':') {
            yaml.insert_str(yaml.trim_end().len(), " |");
        } else if !line.starts_with('#') && !line.trim_start().starts_with("%ECSV") {
            yaml.push_str(line.strip_prefix(' ').unwrap_or(line));
        }
        yaml.push('\n');
        ensure!(
            yaml.len() <= HEADER_LIMIT,
            "its ECSV header is over 1 MiB long: drop the table's meta"
        );
    }
    Node::parse(&yaml).map_err(|error| {
        anyhow!("its ECSV header cannot be read ({error}): write or fetch the file again")
    })
}

pub fn read(text: &str, reading: &mut Reading) -> Result<Table> {
    let header = header(text)?;
    let columns = header
        .get("datatype")
        .context("its ECSV header lists no columns: write or fetch the file again")?;
    let columns: Vec<_> = columns.children.iter().map(|(_, column)| column).collect();
    let delimiter = match header.text_of("delimiter").as_bytes() {
        &[byte] => char::from(byte),
        _ => ' ',
    };
    let mut records = Records {
        rest: text,
        line: 1,
        delimiter,
    };
    let (line, names) = records
        .next()?
        .context("it ends after its ECSV header: it was cut off, so fetch it again")?;
    let declared = || columns.iter().map(|column| column.text_of("name"));
    ensure!(
        names
            .iter()
            .map(|name| name.trim())
            .eq(declared().map(str::trim)),
        "line {line} names other columns ({:?}) than the ECSV header does ({:?}): make them agree",
        excerpt(&names.join(" ")),
        excerpt(&declared().collect::<Vec<_>>().join(" "))
    );
    let mut rows = Rows::new(names.len());
    while let Some((line, cells)) = records.next()? {
        match records.rest.trim_start().is_empty() {
            true => rows.push_last(line, &cells, reading)?,
            false => rows.push(line, &cells, reading)?,
        }
    }
    let mut table = rows.finish(
        "ecsv",
        declared().zip(columns.iter().map(|column| column.text_of("unit"))),
    );
    for (column, declared) in table.columns.iter_mut().zip(&columns) {
        table.notes.extend(described::heed_description(
            column,
            declared.text_of("description"),
        ));
    }
    objects::interpret(
        &mut table,
        header
            .get("meta")
            .and_then(|meta| meta.get("__serialized_columns__")),
    );
    Ok(table)
}

/// The rows. Unlike in CSV, several spaces are one delimiter.
struct Records<'t> {
    rest: &'t str,
    line: usize,
    delimiter: char,
}

impl<'t> Records<'t> {
    /// A row's line and cells.
    fn next(&mut self) -> Result<Option<(usize, Vec<Cow<'t, str>>)>> {
        loop {
            let Some((line, rest)) = self.rest.split_once('\n') else {
                return Ok(None);
            };
            if !line.trim().is_empty() && !line.trim_start().starts_with('#') {
                break;
            }
            (self.rest, self.line) = (rest, self.line + 1);
        }
        let (line, mut cells) = (self.line, Vec::new());
        loop {
            self.rest = self.rest.trim_start_matches(' ');
            if self.delimiter != ' ' || !self.rest.starts_with('\n') {
                cells.push(self.cell()?);
            }
            let mut after = self.rest.chars();
            let end = after.next();
            self.rest = after.as_str();
            if end != Some(self.delimiter) {
                self.line += 1;
                return Ok(Some((line, cells)));
            }
        }
    }

    /// Reads up to the next delimiter or end of line.
    fn cell(&mut self) -> Result<Cow<'t, str>> {
        let ends = [self.delimiter, '\n'];
        let Some(inner) = self.rest.strip_prefix('"') else {
            let (cell, rest) = self
                .rest
                .split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
            self.rest = rest;
            return Ok(cell.trim().into());
        };
        let unclosed = || {
            format!(
                "line {}: a quote is opened and not closed: close it, or fetch the file again",
                self.line
            )
        };
        let mut end = inner.find('"').with_context(unclosed)?;
        while inner[end..].starts_with("\"\"") {
            end += 2 + inner[end + 2..].find('"').with_context(unclosed)?;
        }
        ensure!(inner[end + 1..].starts_with(ends), unclosed());
        self.line += inner[..end].matches('\n').count();
        self.rest = &inner[end + 1..];
        Ok(inner[..end].trim().replace("\"\"", "\"").into())
    }
}
