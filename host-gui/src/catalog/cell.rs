//! Numbers and missing values, as people write them.

mod angle;
mod quantity;

use std::borrow::Cow;
use std::sync::OnceLock;

use anyhow::Result;

pub use quantity::QuantityReader;

use super::precise::Precise;
use super::table::{Cells, Table};

/// Whether the text is one of the usual spellings of "no value".
pub fn is_missing(text: &str) -> bool {
    const WORDS: [&str; 19] = [
        "nan",
        "-nan",
        "na",
        "n/a",
        "n.a.",
        "n.d.",
        "#n/a",
        "#na",
        "<na>",
        "nat",
        "null",
        "(null)",
        "none",
        "nil",
        "missing",
        "unknown",
        "undefined",
        "indef",
        "\\n",
    ];
    let is_filler = |c| {
        matches!(
            c,
            '.' | '-' | '?' | '*' | '\u{2013}' | '\u{2014}' | '\u{2026}' | '\u{2212}'
        )
    };
    text.chars().all(is_filler)
        || (!text.ends_with(|c: char| c.is_ascii_digit())
            && WORDS.iter().any(|word| text.eq_ignore_ascii_case(word)))
}

/// The first values that a column holds.
pub fn sample(table: &Table, column: usize) -> impl Iterator<Item = Cow<'_, str>> {
    let cells = (0..table.len()).map(move |row| table.columns[column].text(row));
    cells.filter(|text| !is_missing(text)).take(20)
}

/// Whether the text is an angle in any spelling, with or without a hemisphere.
pub fn is_angle(text: &str) -> bool {
    [super::Role::Latitude, super::Role::Longitude]
        .into_iter()
        .any(|role| angle::parse(text, role).is_some())
}

/// A finite number with a decimal point. It may have a Unicode minus or Fortran's `D` exponent.
pub fn number(text: &str) -> Option<f64> {
    if let Some(value) = short_decimal(text) {
        return Some(value);
    }
    let respelled = || {
        const MINUS_SIGNS: [char; 2] = ['\u{2212}', '\u{2013}'];
        (text.contains(MINUS_SIGNS) || text.contains('D')).then_some(())?;
        text.replace(MINUS_SIGNS, "-")
            .replace('D', "e")
            .parse()
            .ok()
    };
    let value: f64 = text.parse().ok().or_else(respelled)?;
    // Adding zero turns -0 into 0, which would otherwise sort apart.
    value.is_finite().then_some(value + 0.0)
}

/// The usual cell, such as `-117.25`. Its digits and their scale are exact, so that their quotient
/// is correctly rounded.
fn short_decimal(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    (unsigned.len() <= 15).then_some(())?;
    let (mut digits, mut scale) = (0i64, 0i64);
    for byte in unsigned.bytes() {
        match byte {
            b'0'..=b'9' => (digits, scale) = (digits * 10 + i64::from(byte - b'0'), scale * 10),
            b'.' if scale == 0 => scale = 1,
            _ => return None,
        }
    }
    let signed = if unsigned.len() < text.len() {
        -digits
    } else {
        digits
    };
    (!matches!(unsigned, "" | ".")).then(|| signed as f64 / scale.max(1) as f64)
}

/// A number in which a comma, if there is one, is the decimal mark.
fn comma_number(text: &str) -> Option<f64> {
    number(&text.replacen(',', ".", 1))
}

/// A number whose marked thousands cannot be mistaken: `1,234.5`, `1.234,5`, `1 234`.
fn grouped_number(text: &str) -> Option<f64> {
    let mark = text
        .chars()
        .find(|&c| c.is_whitespace() || ",.'".contains(c))?;
    let decimal = text
        .rfind([',', '.'])
        .filter(|&at| !text[at..].starts_with(mark));
    if decimal.is_none() && ",.".contains(mark) && text.matches(mark).count() == 1 {
        return None;
    }
    let (whole, fraction) = text.split_at(decimal.unwrap_or(text.len()));
    let mut groups = whole.trim_start_matches(['-', '\u{2212}']).split(mark);
    let regular = (1..=3).contains(&groups.next()?.len()) && groups.all(|group| group.len() == 3);
    comma_number(&(whole.replace(mark, "") + fraction)).filter(|_| regular)
}

/// The shortest text that reads as the value, or nothing if that is missing.
pub fn spelled(value: f64) -> String {
    match value.is_nan() {
        true => String::new(),
        false => value.to_string(),
    }
}

fn other_mark(mark: char) -> char {
    if mark == ',' { '.' } else { ',' }
}

/// A number in any spelling, for telling what a cell is. A [`NumberReader`] gives its value.
pub fn any_number(text: &str) -> Option<f64> {
    comma_number(text).or_else(|| grouped_number(text))
}

/// Reads the numbers of one column.
pub struct NumberReader<'a> {
    table: &'a Table,
    column: usize,
    decimal_comma: OnceLock<bool>,
    thousands_mark: OnceLock<Option<char>>,
}

impl<'a> NumberReader<'a> {
    pub fn new(table: &'a Table, column: usize) -> Self {
        Self {
            table,
            column,
            decimal_comma: OnceLock::new(),
            thousands_mark: OnceLock::new(),
        }
    }

    /// The row's number, or NaN if it is missing.
    pub fn number(&self, row: usize) -> Result<f64> {
        let text = match &self.table.columns[self.column].cells {
            Cells::Numbers(numbers) => return Ok(numbers[row]),
            Cells::Text(cells) => cells.get(row),
        };
        if let [_, .., mark @ (b',' | b'.'), _, _, _] = *text.as_bytes()
            && self.thousands_mark() == Some(mark.into())
            && !text.trim_start_matches('-').starts_with('0')
            // With a zero for decimals, it has the form that cannot be mistaken.
            && let Some(value) = grouped_number(&format!("{text}{}0", other_mark(mark.into())))
        {
            return Ok(value);
        }
        if let Some(value) = number(text).or_else(|| grouped_number(text)) {
            return Ok(value);
        }
        if is_missing(text) {
            return Ok(f64::NAN);
        }
        let complaint = match comma_number(text) {
            Some(value) if *self.decimal_comma.get_or_init(|| self.has_decimal_commas()) => {
                return Ok(value);
            }
            Some(_) => {
                "has a comma that may mark decimals or thousands: write it with a decimal point"
            }
            None => "is not a finite number: correct it",
        };
        Err(self.bad(row, complaint))
    }

    /// The same with all its digits.
    pub fn precise(&self, row: usize) -> Result<Precise> {
        let value = self.number(row)?;
        Ok(match &self.table.columns[self.column].cells {
            Cells::Numbers(_) => value.into(),
            Cells::Text(cells) => Precise::of_decimal(cells.get(row), value),
        })
    }

    /// An error that names the row's cell.
    pub fn bad(&self, row: usize, complaint: &str) -> anyhow::Error {
        self.table.bad_cell(row, self.column, complaint)
    }

    /// The mark of thousands, if a cell such as `1.234,5` shows it for those such as `12.000`.
    fn thousands_mark(&self) -> Option<char> {
        *self.thousands_mark.get_or_init(|| {
            let column = &self.table.columns[self.column];
            let marks = |text: &str| text.bytes().filter(|byte| b",.".contains(byte)).count();
            let mut cells = (0..self.table.len()).map(|row| column.text(row));
            let grouped = cells.find(|text| marks(text) > 1 && grouped_number(text).is_some())?;
            grouped.chars().find(|&c| c == ',' || c == '.')
        })
    }

    /// True if points mark thousands, or if there is none and some comma cannot be marking them.
    fn has_decimal_commas(&self) -> bool {
        let column = &self.table.columns[self.column];
        let cells = || (0..self.table.len()).map(|row| column.text(row));
        let settles = |text: &str| {
            let parts = text.trim_start_matches('-').split_once(',');
            parts.is_some_and(|(whole, rest)| whole.len() > 3 || whole == "0" || rest.len() != 3)
        };
        self.thousands_mark() == Some('.')
            || (!cells().any(|text| text.contains('.') && !is_missing(&text))
                && (self.table.decimal_comma || cells().any(|text| settles(&text))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_decimals_are_those_of_the_standard_library() {
        for step in 0..100_000u64 {
            let digits = (step.pow(3) + step).to_string();
            let (whole, fraction) = digits.split_at(step as usize % (digits.len() + 1));
            let text = format!("-{whole}.{fraction}");
            assert_eq!(number(&text), text.parse().ok(), "{text}");
        }
        for text in ["", "-", ".", "-.", "1.2.3", "--1"] {
            assert_eq!(number(text), None, "{text}");
        }
    }
}
