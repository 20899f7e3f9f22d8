//! Parts a line into cells.

use std::borrow::Cow;

use super::record;
use crate::{calendar, cell};

/// What parts the cells of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Byte(u8),
    Spaces,
    /// Spaces, except between a date and its time of day.
    SpacesOutsideDates,
    /// The line is one cell.
    Nothing,
}

impl Separator {
    pub fn format(self) -> &'static str {
        match self {
            Self::Byte(b',') => "csv",
            Self::Byte(b'\t') => "tsv",
            Self::Byte(_) => "delimited",
            _ => "text",
        }
    }

    /// Splits a line for the separators that are not a byte.
    pub fn split_unquoted<'t>(self, line: &'t str, cells: &mut Vec<Cow<'t, str>>) {
        cells.clear();
        let mut rest = trim(line);
        if self == Self::Nothing {
            cells.push(trim(rest.trim_matches('"')).into());
            return;
        }
        while !rest.is_empty() {
            let quoted = rest.strip_prefix('"').and_then(|inner| inner.find('"'));
            let mut end = quoted.map_or_else(|| word_end(rest), |length| length + 2);
            if self == Self::SpacesOutsideDates {
                end = date_end(rest).unwrap_or(end);
            }
            let cell = &rest[..end];
            cells.push(trim(quoted.map_or(cell, |_| cell.trim_matches('"'))).into());
            rest = rest[end..].trim_start();
        }
    }

    pub fn split(self, line: &str) -> Vec<String> {
        let mut cells = Vec::new();
        match self {
            Self::Byte(delimiter) => drop(record::split(line, delimiter, &mut cells)),
            _ => self.split_unquoted(line, &mut cells),
        }
        cells.into_iter().map(Into::into).collect()
    }

    /// As `split`, with a unit in brackets kept beside its name.
    ///
    /// Tabs that only line the names up with the table's `width` columns are dropped.
    pub fn split_header(self, line: &str, width: usize) -> Vec<String> {
        let mut names = self.split(line.trim_start_matches(['#', '%', ' ']));
        let named = names.iter().filter(|name| !name.is_empty()).count();
        if self == Self::Byte(b'\t') && named == width {
            names.retain(|name| !name.is_empty());
        }
        if !matches!(self, Self::Byte(_)) {
            names.dedup_by(|unit, name| {
                let is_unit = unit.starts_with(['(', '[']);
                if is_unit {
                    *name = format!("{name} {unit}");
                }
                is_unit
            });
        }
        names
    }
}

fn word_end(text: &str) -> usize {
    text.find(char::is_whitespace).unwrap_or(text.len())
}

/// The end of the longest date of several words, such as `31 Jan 2024 6:00 PM`, that leads the text.
fn date_end(text: &str) -> Option<usize> {
    let (mut end, mut found) = (word_end(text), None);
    let may_lead = |word: &str| word.len() <= 2 || cell::number(word).is_none();
    for _ in (0..5).take_while(|_| may_lead(&text[..word_end(text)])) {
        let next = text[end..].trim_start();
        let word = &next[..word_end(next)];
        end = text.len() - next.len() + word.len();
        // A number after a date is another column, even if it could be a zone or a packed time.
        let is_clock = word.contains(':') && !word.starts_with(['+', '-']);
        let fits = is_clock || word.starts_with(char::is_alphabetic) || word.len() == 4;
        if fits && !word.starts_with(['+', '-']) && calendar::is_date(&text[..end]) {
            found = Some(end);
        }
    }
    found
}

pub fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}'),
    }
}
