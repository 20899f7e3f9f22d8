//! Reads the column of a role, in the units that the analyses use.

use anyhow::Result;

use super::angle::{self, Notation};
use super::{NumberReader, is_missing, sample};
use crate::roles::key;
use crate::table::Cells;
use crate::{Role, Table};

/// Gives depths in km and angles in degrees, north and east being positive.
pub struct QuantityReader<'a> {
    numbers: NumberReader<'a>,
    role: Role,
    divisor: f64,
    /// Whether the heading says degrees, as a sexagesimal right ascension must to be in them.
    says_degrees: bool,
    side: Option<Side>,
}

/// Where the hemisphere is named, if not in the angle's own cell.
#[derive(Clone, Copy)]
enum Side {
    /// The heading says south or west.
    Heading,
    /// The next column holds these letters, of the positive side and of the negative.
    NextColumn([char; 2]),
}

impl<'a> QuantityReader<'a> {
    pub fn new(table: &'a Table, column: usize, role: Role) -> Self {
        let heading = &table.columns[column];
        let unit = heading.stated_unit().unwrap_or_default();
        let says = |word| key(unit).starts_with(word) || key(&heading.name).ends_with(word);
        Self {
            numbers: NumberReader::new(table, column),
            role,
            divisor: role.divisor(unit),
            says_degrees: ["deg", "dms", "ddmm"].into_iter().any(says)
                || matches!(unit, "d" | "\u{b0}"),
            side: side(table, column, role),
        }
    }

    /// The row's value, or NaN if it is missing.
    #[inline]
    pub fn number(&self, row: usize) -> Result<f64> {
        match self.usual_number(row) {
            Some(value) => Ok(value),
            None => self.any_number(row),
        }
    }

    /// The value of a plain decimal that no mark of thousands or hemisphere can alter.
    #[inline]
    fn usual_number(&self, row: usize) -> Option<f64> {
        let NumberReader { table, column, .. } = self.numbers;
        let (Cells::Text(cells), None) = (&table.columns[column].cells, self.side) else {
            return None;
        };
        let text = cells.get(row);
        if matches!(text.as_bytes(), [.., b'.', _, _, _]) {
            return None;
        }
        Some(super::short_decimal(text)? / self.divisor)
    }

    fn any_number(&self, row: usize) -> Result<f64> {
        let NumberReader { table, column, .. } = self.numbers;
        let value = match &table.columns[column].cells {
            Cells::Text(cells) if self.role.is_angle() => self.angle(row, cells.get(row))?,
            _ => match self.numbers.number(row) {
                Ok(value) => value / self.divisor,
                Err(fault) => self.with_unit(row).ok_or(fault)?,
            },
        };
        let is_negative = match self.side {
            None => return Ok(value),
            Some(Side::Heading) => true,
            Some(Side::NextColumn([positive, negative])) => {
                let letter = table.columns[column + 1].text(row);
                let is = |side: char| letter.starts_with([side, side.to_ascii_lowercase()]);
                if value > 0.0 && !is(positive) && !is(negative) {
                    let complaint = format!("is neither {positive} nor {negative}: correct it");
                    return Err(table.bad_cell(row, column + 1, &complaint));
                }
                is(negative)
            }
        };
        if is_negative && value < 0.0 {
            return Err(self
                .numbers
                .bad(row, "is negative and also marked south or west: keep one"));
        }
        Ok(if is_negative { 0.0 - value } else { value })
    }

    /// The value of a cell that names its unit, such as `18 km` or `ML 2.3`.
    fn with_unit(&self, row: usize) -> Option<f64> {
        let NumberReader { table, column, .. } = self.numbers;
        let text = table.columns[column].text(row);
        let (number, unit) = split_off_unit(&text);
        let value = match table.decimal_comma {
            true => super::comma_number(number),
            false => super::number(number),
        }?;
        match (self.role, key(unit).as_str()) {
            (Role::Depth, "km" | "kms" | "\u{43a}\u{43c}") => Some(value),
            (Role::Depth, "m") => Some(value / 1000.0),
            (Role::Magnitude, scale) if scale.starts_with('m') && scale.len() <= 4 => {
                Role::Magnitude.rank(scale).map(|_| value)
            }
            (Role::Energy, name) if name.ends_with("ev") => {
                let first = sample(table, column).next()?;
                let usual = table.columns[column].stated_unit();
                (usual.unwrap_or(split_off_unit(&first).1) == unit).then_some(value)
            }
            _ => None,
        }
    }

    fn angle(&self, row: usize, text: &str) -> Result<f64> {
        // In 12D30 the letter stands for degrees, and in 1.2D1 for an exponent.
        let is_plain = || !text.contains('D') || angle::parse(text, self.role).is_none();
        let plain = || super::number(text).filter(|_| is_plain());
        if let Some(value) = super::short_decimal(text).or_else(plain) {
            return Ok(value / self.divisor);
        }
        let is_ra = self.role == Role::Ra;
        let hours = match angle::parse(text, self.role) {
            Some((value, Notation::Decimal)) => return Ok(value / self.divisor),
            Some((value, Notation::Hours)) if is_ra => value,
            Some((value, Notation::Sexagesimal)) if is_ra && !self.says_degrees => value,
            Some((value, Notation::Sexagesimal | Notation::Degrees)) => return Ok(value),
            None if is_missing(text) => return Ok(f64::NAN),
            _ => {
                return Err(self.numbers.bad(
                    row,
                    "is not an angle such as -33.5 or -33:30:00: correct it",
                ));
            }
        };
        if hours.abs() > 24.0 {
            let complaint = "is past 24 hours: if the column is in degrees, add (deg) to its name";
            return Err(self.numbers.bad(row, complaint));
        }
        Ok(hours * 15.0)
    }
}

/// The number, and the letters after or before it.
fn split_off_unit(text: &str) -> (&str, &str) {
    let number = text.trim_end_matches(char::is_alphabetic);
    if number.len() < text.len() {
        return (number.trim(), &text[number.len()..]);
    }
    let number = text.trim_start_matches(char::is_alphabetic);
    (number.trim(), &text[..text.len() - number.len()])
}

fn side(table: &Table, column: usize, role: Role) -> Option<Side> {
    let [positive, negative] = angle::hemispheres(role)?;
    let names = |text: &str, letter| {
        let word = match letter {
            'N' => "north",
            'S' => "south",
            'E' => "east",
            _ => "west",
        };
        text.eq_ignore_ascii_case(word) || text.eq_ignore_ascii_case(&word[..1])
    };
    let unit = key(table.columns[column].stated_unit().unwrap_or_default());
    let bare = unit.trim_start_matches("degrees").trim_start_matches("deg");
    if names(bare, negative) {
        return Some(Side::Heading);
    }
    // Under any other heading, the letters may be grades or codes.
    const HEADINGS: [&str; 7] = ["ns", "ew", "we", "hem", "dir", "lat", "lon"];
    let next = key(&table.columns.get(column + 1)?.name);
    let fits = next.is_empty() || HEADINGS.iter().any(|start| next.starts_with(start));
    let cells = || sample(table, column + 1);
    let letters = cells().filter(|text| names(text, positive) || names(text, negative));
    (fits && 2 * letters.count() > cells().count())
        .then_some(Side::NextColumn([positive, negative]))
}
