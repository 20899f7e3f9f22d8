//! The lines of a byte-by-byte description.

use std::ops::Range;

use anyhow::{Context as _, Result, bail, ensure};

use super::is_rule;
use crate::cell;
use crate::format::excerpt;

const COLUMN_LIMIT: usize = 10_000;

/// One described column.
pub struct Field<'t> {
    /// From 0.
    pub bytes: Range<usize>,
    pub unit: &'t str,
    pub label: &'t str,
    pub explanation: String,
    is_numeric: bool,
    /// Whether it may be blank, and the value that stands for none.
    null: Option<&'t str>,
    /// Whether the byte before it, and the one after, belong to no column.
    margins: [bool; 2],
}

/// The fields of the description announced at `start`, and the index of the rule that ends it.
pub fn read<'t>(lines: &[&'t str], start: usize) -> Result<(Vec<Field<'t>>, usize)> {
    let mut fields: Vec<Field<'_>> = Vec::new();
    let mut label_indent = usize::MAX;
    for (at, line) in lines.iter().enumerate().skip(start + 1) {
        let indent = line.len() - line.trim_start().len();
        if is_rule(line) && !fields.is_empty() {
            let ranges: Vec<_> = fields.iter().map(|field| field.bytes.clone()).collect();
            let is_free = |byte| !ranges.iter().any(|range| range.contains(&byte));
            for field in &mut fields {
                let before = field.bytes.start.checked_sub(1);
                field.margins = [before.is_some_and(is_free), is_free(field.bytes.end)];
            }
            return Ok((fields, at));
        } else if fields.is_empty() && line.trim_start().starts_with("Bytes") {
            label_indent = line.find("Units").unwrap_or(usize::MAX);
        } else if indent < label_indent
            && line.trim_start().starts_with(|c: char| c.is_ascii_digit())
        {
            fields.push(Field::parse(line).with_context(|| {
                format!(
                    "line {} is not bytes, format, unit and label ({:?}): correct it",
                    at + 1,
                    excerpt(line)
                )
            })?);
            ensure!(
                fields.len() <= COLUMN_LIMIT,
                "it describes over 10,000 columns: drop some"
            );
        } else if let Some(field) = fields.last_mut() {
            field.explanation.push_str(line);
        }
    }
    bail!("the byte-by-byte description does not end: the file was cut off, so fetch it again")
}

/// Whether the line has numbers wherever they are described, and at least one.
pub fn is_row(fields: &[Field<'_>], line: &str) -> bool {
    let numbers = || {
        fields
            .iter()
            .filter(|field| field.is_numeric)
            .map(|field| field.cell(line))
    };
    numbers().all(|cell| cell.is_ok())
        && numbers().flatten().any(|cell| !cell.is_empty())
        && fields.iter().all(|field| !field.is_cut(line))
        && !line.starts_with("     ")
}

fn word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()))
}

/// Descriptions count bytes of ASCII. Other text lines up by its characters.
fn slice(line: &str, range: Range<usize>) -> &str {
    let offset = |at: usize| match line.as_bytes().get(..at).map(<[u8]>::is_ascii) {
        Some(true) => at,
        Some(false) => line
            .char_indices()
            .nth(at)
            .map_or(line.len(), |(offset, _)| offset),
        None => line.len(),
    };
    &line[offset(range.start)..offset(range.end)]
}

impl<'t> Field<'t> {
    fn parse(line: &'t str) -> Option<Self> {
        let (bytes, rest) = line.split_at(line.find(char::is_alphabetic)?);
        let (first, last) = bytes.split_once('-').unwrap_or((bytes, bytes));
        // A count of repeats may stand before the format, as in `5-19 3F5.2`.
        let ((first, _), (last, repeats)) = (word(first), word(last));
        let (first, last) = (
            first.parse::<u32>().ok()? as usize,
            last.parse::<u32>().ok()? as usize,
        );
        let (format, rest) = word(rest);
        let (unit, rest) = word(rest);
        let (label, explanation) = word(rest);
        let flags = explanation.trim_start().trim_start_matches('*');
        // Limits come first, in brackets that may face either way.
        let flags = match flags.strip_prefix(['[', ']']) {
            Some(limits) => limits.split_once(['[', ']']).map_or("", |(_, rest)| rest),
            None => flags,
        };
        let null = flags.trim_start().strip_prefix('?');
        (first >= 1 && last >= first && !label.is_empty()).then(|| Self {
            bytes: first - 1..last,
            unit,
            label,
            explanation: explanation.into(),
            is_numeric: format.starts_with(['I', 'F', 'E', 'D']) && repeats.trim().is_empty(),
            null: null.map(|null| {
                null.strip_prefix('=')
                    .map_or("", |value| word(value).0.trim_matches('"'))
            }),
            margins: [false; 2],
        })
    }

    /// The text in a row, empty if it stands for no value.
    pub fn cell<'l>(&self, line: &'l str) -> Result<&'l str> {
        let Range { start, end } = self.bytes;
        let text = slice(line, start..end).trim();
        if self.null == Some(text) {
            return Ok("");
        }
        if !self.is_numeric {
            return Ok(text);
        }
        let number = cell::number(text);
        let is_digit =
            |at: usize| slice(line, at..at + 1).starts_with(|c: char| c.is_ascii_digit());
        let has_sign = || {
            slice(line, start - 1..start) == "-"
                && is_digit(start)
                && slice(line, start.saturating_sub(2)..start - 1)
                    .trim()
                    .is_empty()
        };
        let spills = (self.margins[0] && (is_digit(start - 1) || has_sign()))
            || (self.margins[1] && is_digit(end));
        let is_blank = cell::is_missing(text);
        ensure!(
            is_blank || (number.is_some() && !spills),
            "column {}: {:?} is not a number within bytes {}-{end}: correct it, or line the row up \
             with the description",
            self.label,
            excerpt(slice(
                line,
                start - usize::from(spills && start > 0)..end + usize::from(spills)
            )),
            start + 1
        );
        let is_null = is_blank || number == self.null.and_then(cell::number);
        Ok(if is_null { "" } else { text })
    }

    /// Whether the line ends inside this number, or before one that must be there.
    pub fn is_cut(&self, line: &str) -> bool {
        let text = slice(line, self.bytes.clone());
        self.is_numeric
            && text.chars().count() < self.bytes.len()
            && (self.null.is_none() || !text.trim().is_empty())
    }
}
